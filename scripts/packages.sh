#!/bin/sh
# Install the Debian packages of the named groups that are missing, as root or
# through a sudo that asks for no password. Where that cannot be done, or
# BIPOLE_INSTALL=no, say what is missing; that is a failure only under CI=true.
set -eu

needs() { # prints "package: what needs it"
	case $1 in
	test) cat <<-END ;;
		mesa-vulkan-drivers: the Vulkan backend's tests
		vulkan-validationlayers: the Vulkan backend's tests
		libvulkan-dev: the test of the Vulkan binding against the C headers
		gcc: the test of the Vulkan binding against the C headers
		libc6-dev: the test of the Vulkan binding against the C headers
		spirv-tools: the validation of the shaders
		spirv-cross: the translation of the shaders for Metal
		gdal-bin: the tests that have GDAL write and read files
		python3-gdal: the validation of COGs
	END
	test-all) cat <<-END ;;
		otb-bin: the tests against Orfeo ToolBox's filters
		chromium: the test of the comparison page, and those on SwiftShader
		slurmctld: the test on a Slurm cluster
		slurmd: the test on a Slurm cluster
		slurm-client: the test on a Slurm cluster
		munge: the test on a Slurm cluster
		iproute2: the test on a Slurm cluster
	END
	view) cat <<-END ;;
		gcc: building the viewer
		libc6-dev: building the viewer
		libgl-dev: building the viewer
		libxcursor-dev: building the viewer
		libxi-dev: building the viewer
		libxinerama-dev: building the viewer
		libxrandr-dev: building the viewer
		libxxf86vm-dev: building the viewer
		mesa-vulkan-drivers: drawing the viewer's window
	END
	test-view) cat <<-END ;;
		vulkan-validationlayers: the viewer's tests
		xvfb: the viewer's tests
		xdotool: the viewer's tests
	END
	test-arm64) cat <<-END ;;
		qemu-user: the tests of the arm64 build
		libc6-arm64-cross: the tests of the arm64 build
	END
	generate) cat <<-END ;;
		glslc: compiling the shaders
		spirv-tools: the validation of the shaders
	END
	dist) echo "zip: the archive for Windows" ;;
	wheel) cat <<-END ;;
		python3-pip: building the wheel
		python3-hatchling: building the wheel
	END
	python) cat <<-END ;;
		python3-venv: installing the wheel
		python3-numpy: the Python package
		python3-pytest: the Python package's tests
		python3-xarray: the Python package's tests
		python3-rioxarray: the Python package's tests
		python3-dask: the Python package's tests
		python3-distributed: the Python package's tests
		mypy: checking the Python package
		flake8: checking the Python package
	END
	bench) cat <<-END ;;
		otb-bin: the comparison with Orfeo ToolBox
		time: the measurement of peak memory
		g++: the comparison with OpenCV
		libopencv-calib3d-dev: the comparison with OpenCV
		libopencv-video-dev: the comparison with OpenCV
	END
	*) echo "packages.sh: no group $1" >&2 && exit 2 ;;
	esac
}

missing() {
	for group; do needs "$group"; done | while IFS= read -r line; do
		dpkg-query -W -f '${Status}' "${line%%:*}" 2>/dev/null | grep -q 'ok installed' || echo "$line"
	done
}

names() { echo "$1" | cut -d: -f1 | sort -u | xargs; }

lacking=$(missing "$@")
[ -n "$lacking" ] || exit 0

as_root="sudo -n"
[ "$(id -u)" != 0 ] || as_root=""
if [ "${BIPOLE_INSTALL:-yes}" != no ] && $as_root apt-get --version >/dev/null 2>&1; then
	echo "installing $(names "$lacking")"
	# shellcheck disable=SC2046 # one word for each package
	$as_root apt-get update -qq &&
		$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $(names "$lacking") >/dev/null || true
	lacking=$(missing "$@")
	[ -n "$lacking" ] || exit 0
fi

echo "These Debian packages are missing. Unless the system has its own, what needs them is skipped:"
echo "$lacking" | sed 's/^/  /'
echo "To install them: sudo apt-get install $(names "$lacking")"
[ "${CI:-}" != true ]
