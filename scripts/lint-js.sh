#!/bin/sh
# Lints and type-checks the pages' own JavaScript, and checks that the built libraries
# which they embed are their makers', unchanged.
set -eu
cd "$(dirname "$0")/.."
scripts/setup.sh js
modules=.tools/js/node_modules

cp scripts/js/eslint.config.js .tools/js/
$modules/.bin/eslint --config .tools/js/eslint.config.js --max-warnings 0 cmd/cyclemark/internal
$modules/.bin/tsc --project scripts/js

lib=cmd/cyclemark/internal/player/lib
cmp $modules/hls.js/dist/hls.min.js $lib/hls-*.js
cmp $modules/media-chrome/dist/iife/index.js $lib/media-chrome-*.js
cmp $modules/tus-js-client/dist/tus.min.js cmd/cyclemark/internal/pages/lib/tus-*.js
