#!/bin/sh
# binary.sh FOLDER: build the command that is shipped, for GOOS and GOARCH, and put it there with its LICENSE.
set -eu
go=${GO:-go}
export CGO_ENABLED=0
"$go" build -trimpath -ldflags=-s -o "$1/" ./cmd/bipole

# The binary holds Go and other people's modules, whose licences must travel with it.
{
	cat LICENSE
	{
		echo "Go $("$go" env GOROOT)"
		"$go" list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/bipole
	} | sort -u | while read -r name folder; do
		for file in "$folder"/LICEN[CS]E*; do
			[ ! -f "$file" ] || { printf '\n\n==== %s ====\n\n' "$name" && cat "$file"; }
		done
	done
} >"$1/LICENSE"
