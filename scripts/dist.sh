#!/bin/sh
# Builds release archives, Debian packages and their checksums into dist/.
#
#   scripts/dist.sh VERSION [OS/ARCH...]      (default: all six)
set -eu
cd "$(dirname "$0")/.."

version=$1
shift
[ $# -gt 0 ] || set -- linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
case "$*" in *windows/*) scripts/setup.sh zip ;; esac
dist=$PWD/dist
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 130' INT TERM
umask 022

# build FOLDER, for the GOOS and GOARCH of the environment
build() {
	CGO_ENABLED=0 go build -trimpath -o "$1/" \
		-ldflags "-s -w -X github.com/cyclemark/cyclemark/internal/version.linked=$version" ./cmd/...
}

# The modules linked into the commands ask for their notices to travel along. River's
# licence also asks that its source can be found.
collect_licences() {
	cp LICENSE "$1/"
	for os in linux darwin windows; do
		GOOS=$os go list -deps -f '{{$folder := .Dir}}{{with .Module}}{{if not .Main}}{{.Path}}@{{.Version}} {{.Dir}}
{{.Path}}@{{.Version}} {{$folder}}{{end}}{{end}}' ./cmd/...
	done | sort -u >"$work/folders"
	{
		echo 'The commands contain these Go modules, unchanged. "go mod download NAME@VERSION" gets the source of each.'
		{ echo "Go $(go env GOROOT)" && cat "$work/folders"; } | while read -r module folder; do
			for file in "$folder"/LICEN[CS]E* "$folder"/Licen[cs]e* "$folder"/COPYING* "$folder"/NOTICE* "$folder"/PATENTS \
				"$folder"/licenses/* "$folder"/THIRD_PARTY_LICENSES/*; do
				[ ! -f "$file" ] || { printf '\n======== %s %s\n\n' "$module" "${file##*/}" && cat "$file"; }
			done
		done
		printf '\ncyclemark also contains these JavaScript libraries, unchanged.\n'
		for file in cmd/cyclemark/internal/*/lib/*-LICENSE.txt; do
			printf '\n======== %s\n\n' "${file##*/}" && cat "$file"
		done
	} >"$1/THIRD-PARTY-LICENSES"
	while read -r module _; do
		grep -qF "======== $module " "$1/THIRD-PARTY-LICENSES" || { echo "dist: no licence was found for $module" >&2 && exit 1; }
	done <"$work/folders"
}

# package_deb FOLDER ARCH
package_deb() {
	tree=$work/deb-$2
	mkdir -p "$tree/DEBIAN" "$tree/usr/share/doc/cyclemark"
	scripts/install.sh "$1" "$tree/usr/bin" "$tree/usr" "$work/host"
	mv "$tree/usr/share/zsh/site-functions" "$tree/usr/share/zsh/vendor-completions"
	cp -R "$work/common/." "$tree/usr/share/doc/cyclemark/"
	mv "$tree/usr/share/doc/cyclemark/LICENSE" "$tree/usr/share/doc/cyclemark/copyright"
	cat >"$tree/DEBIAN/control" <<-END
		Package: cyclemark
		Version: $(echo "$version" | tr - +)
		Architecture: $2
		Maintainer: ${MAINTAINER:-Cyclemark <cyclemark@localhost>}
		Installed-Size: $(du -sk "$tree/usr" | cut -f1)
		Depends: ffmpeg
		Section: video
		Priority: optional
		Description: invisible watermark for video and audio
		 Gives each person on a list their own marked copy of a film or recording, or
		 a link to one, and names the recipient from a short, edited piece of a leak.
	END
	dpkg-deb --root-owner-group -Zgzip --build "$tree" "$dist/cyclemark_${version}_$2.deb" >/dev/null
}

rm -rf "$dist"
mkdir -p "$dist" "$work/common"
build "$work/host"
collect_licences "$work/common"
cp -R README.md docs "$work/common/"

for target in "$@"; do
	os=${target%/*} arch=${target#*/}
	name=cyclemark_${version}_${os}_$arch
	echo "$name"
	(export GOOS="$os" GOARCH="$arch" && build "$work/$name")
	if [ "$os" = linux ] && command -v dpkg-deb >/dev/null; then
		package_deb "$work/$name" "$arch"
	elif [ "$os" = linux ]; then
		echo "dist: no .deb for $arch: dpkg-deb is not installed" >&2
	fi
	cp -R "$work/common/." "$work/$name/"
	if [ "$os" = windows ]; then
		(cd "$work" && zip -qr "$dist/$name.zip" "$name")
	else
		tar -C "$work" -czf "$dist/$name.tar.gz" "$name"
	fi
done

cd "$dist"
if command -v sha256sum >/dev/null; then sha256sum cyclemark_*; else shasum -a 256 cyclemark_*; fi >SHA256SUMS
