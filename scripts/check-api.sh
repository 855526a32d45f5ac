#!/bin/sh
# Fails if the exported API has changed in a way that could break a program
# written against a release. scripts/api/ has each release's export data, so no
# history is needed.
#
#   scripts/check-api.sh                  compare with every release
#   scripts/check-api.sh record NAME      record the working tree as a release
set -eu
cd "$(dirname "$0")/.."
scripts/setup.sh apidiff
module=$(go list -m)

if [ "${1:-}" = record ]; then
	GOFLAGS=-trimpath .tools/apidiff -m -w "scripts/api/${2:?name the release}.zip" "$module"
	# Internal packages are not compared, and are most of the file.
	scripts/setup.sh zip
	zip -q -d "scripts/api/$2.zip" '*/internal/*'
	exit
fi

for release in scripts/api/*.zip; do
	[ -f "$release" ] || { echo "check-api: scripts/api/ has no release" >&2; exit 1; }
	# apidiff exits with 0 whatever it finds, and names each internal package that it skips.
	report=$(.tools/apidiff -m -incompatible "$release" "$module" 2>&1) || { echo "$report" >&2; exit 1; }
	if echo "$report" | grep -v -e '^Ignoring internal package' -e '^$' >&2; then
		echo "check-api: these changes break programs written against $(basename "$release" .zip)" >&2
		exit 1
	fi
done
