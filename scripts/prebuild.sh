#!/bin/sh
# Builds the addon for Linux on x64 and arm64 into prebuilds/, which `npm pack` ships and git ignores.
set -eu
cd "$(dirname "$0")/.."
for tool in cmake x86_64-linux-gnu-g++ aarch64-linux-gnu-g++; do
  command -v $tool >/dev/null && continue
  echo "$tool is missing. On an x64 Debian: apt install cmake make g++ g++-aarch64-linux-gnu" >&2
  exit 1
done
for target in x64:x86_64 arm64:aarch64; do
  arch=${target%:*} tools=${target#*:}-linux-gnu
  scripts/cmake-build.sh "build-$arch" "--CDCMAKE_CXX_COMPILER=$tools-g++"
  mkdir -p "prebuilds/linux-$arch"
  "$tools-strip" --strip-unneeded -o "prebuilds/linux-$arch/chirpd.node" "build-$arch/Release/chirpd.node"
done
