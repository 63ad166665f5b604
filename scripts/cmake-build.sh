#!/bin/sh
# A development build through cmake-js, on the running Node's own headers. Usage: cmake-build.sh FOLDER [OPTION...]
set -eu
cd "$(dirname "$0")/.."
npm_config_nodedir=${npm_config_nodedir:-$(node -p 'path.resolve(process.execPath, "../..")')} \
  exec node_modules/.bin/cmake-js build --log-level error --parallel "$(nproc)" --directory native --out "$@"
