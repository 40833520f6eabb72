#!/usr/bin/env bash
# Installs a stand-in for the single package of 1.0.0, and upgrades it to the packages in the current
# folder. It changes the system, so .ci/packages runs it in a throwaway root.
# SPDX-License-Identifier: LGPL-2.1-or-later
set -euo pipefail

# To dpkg, a package is its name, its version and its paths.
old=$(mktemp -d)
chmod 755 "$old"
libdir=usr/lib/$(dpkg-architecture -qDEB_HOST_MULTIARCH)
sed "s|LIBDIR|$libdir|" "$(dirname "$0")/1.0.0/package-files.txt" | while read -r path target; do
  mkdir -p "$old/${path%/*}"
  if [ -n "$target" ]; then ln -s "$target" "$old/$path"; else touch "$old/$path"; fi
done
mkdir "$old/DEBIAN"
cat >"$old/DEBIAN/control" <<END
Package: gstreamer1.0-swf
Version: 1.0.0
Architecture: $(dpkg --print-architecture)
Maintainer: The swf authors
Description: side-window filters for GStreamer
END
dpkg-deb --build "$old" "$old.deb" >/dev/null
dpkg --install "$old.deb"

export DEBIAN_FRONTEND=noninteractive
apt-get install -y -qq --no-install-recommends --no-remove \
  "$PWD"/{gstreamer1.0-swf,swf-tools,libswf1,libswf-dev}_*.deb

for path in "$libdir"/{libswf.so,libswf.so.1,pkgconfig/swf.pc,gstreamer-1.0/libgstswf.so} usr/include/swf/swf.h; do
  [ -s "/$path" ] || { echo "/$path was not upgraded" >&2 && exit 1; }
done
[ ! -e "/$libdir/libswf.so.1.0.0" ] || { echo "the old library is left" >&2 && exit 1; }
