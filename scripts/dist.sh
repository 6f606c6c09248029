#!/bin/sh
# dist.sh PLATFORM...: fill dist/ with an archive and a wheel for each platform, a .deb for each Linux one, and their checksums.
set -eu
umask 022
version=$(bin/bipole version | cut -d' ' -f2)
version=${version#v}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
rm -rf dist
mkdir dist
dist=$PWD/dist

deb() { # FOLDER ARCHITECTURE
	root=$work/deb-$2
	ZSH_FOLDER=vendor-completions scripts/install.sh "$1" "$root/usr"
	mkdir -p "$root/DEBIAN" "$root/usr/share/doc/bipole"
	cp -R README.md docs "$root/usr/share/doc/bipole/"
	cp "$1/LICENSE" "$root/usr/share/doc/bipole/copyright"
	case $version in [0-9]*) number=$(echo "$version" | tr - '~') ;; *) number=0~$version ;; esac
	cat >"$root/DEBIAN/control" <<-END
		Package: bipole
		Version: $number
		Architecture: $2
		Maintainer: ${MAINTAINER:-The bipole authors}
		Installed-Size: $(du -sk "$root/usr" | cut -f1)
		Depends: libc6
		Suggests: libvulkan1, gdal-bin
		Section: science
		Priority: optional
		Description: enhance and despeckle SAR scenes on a CPU or a GPU
		 Runs the BCS/FCS model and other models of the visual cortex on rasters
		 of any size, and keeps their no-data and georeferencing.
	END
	dpkg-deb --root-owner-group -Zgzip --build "$root" "$dist/bipole_${number}_$2.deb" >/dev/null
}

for platform; do
	os=${platform%/*} architecture=${platform#*/}
	name=bipole-$version-$os-$architecture
	mkdir "$work/$name"
	GOOS=$os GOARCH=$architecture scripts/binary.sh "$work/$name"
	GOOS=$os GOARCH=$architecture BIPOLE_BUILT=$work/$name "${PYTHON:-python3}" -m pip -q wheel --no-build-isolation --no-deps -w "$dist" ./python
	cp -R README.md docs "$work/$name/"
	if [ "$os" = windows ]; then
		(cd "$work" && zip -qr "$dist/$name.zip" "$name")
	else
		tar -C "$work" -czf "$dist/$name.tar.gz" "$name"
	fi
	[ "$os" != linux ] || deb "$work/$name" "$architecture"
done
chmod 644 dist/*.whl # Hatchling may leave them private.
(cd dist && sha256sum bipole* >SHA256SUMS && cat SHA256SUMS)
