#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Builds the four Debian packages of debian/, from a copy of the sources.
# Usage: scripts/build-deb.sh [FOLDER], which is where they go; the default is the current one.
set -euo pipefail
# shellcheck source=scripts/setup.sh
. "$(dirname "$0")/setup.sh"

destination=$(realpath -e "${1:-.}")
need_packages "${build_packages[@]}" build-essential debhelper libpipewire-0.3-dev

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
umask 022

mkdir "$work/swf"
cd "$root"
cp -r COPYING README.md meson.build meson_options.txt core debian docs examples gst scripts tests tools \
  "$work/swf"
cd "$work/swf"
export DEB_BUILD_OPTIONS=${DEB_BUILD_OPTIONS-nocheck noautodbgsym}
dpkg-buildpackage --build=binary --no-sign >&2 || fail "could not build the packages"

packages=("$work"/*.deb)
cp "${packages[@]}" "$destination"
echo "To install them: sudo apt-get install ${packages[*]/#"$work"/$destination}"
