#!/usr/bin/env bash
# Builds one Debian package with the programs, the plugin, its presets, libswf and its header.
# Usage: scripts/build-deb.sh [FOLDER], which is where it goes; the default is the current one.
set -euo pipefail
# shellcheck source=scripts/setup.sh
. "$(dirname "$0")/setup.sh"

destination=$(realpath -e "${1:-.}")
need_packages "${build_packages[@]}" libpipewire-0.3-dev

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
package=gstreamer1.0-swf
tree=$work/debian/$package
umask 022

configure "$work/build" --prefix=/usr --strip -Dtests=disabled -Dexamples=disabled
meson install -C "$work/build" --quiet --destdir "$tree"
install -D -m 644 "$root/COPYING" "$tree/usr/share/doc/$package/copyright"
cp -r "$root/README.md" "$root/docs" "$tree/usr/share/doc/$package/"
rm -r "$tree/usr/share/doc/$package/docs/figures"

version=$(sed -n 's/^Version: //p' "$tree"/usr/lib/*/pkgconfig/swf.pc)
mkdir "$tree/DEBIAN"
echo "activate-noawait ldconfig" >"$tree/DEBIAN/triggers"
echo "libswf ${version%%.*} $package (>= $version)" >"$tree/DEBIAN/shlibs"

# dpkg-shlibdeps wants to stand in a source package.
cd "$work"
touch debian/control
depends=$(dpkg-shlibdeps -O "$tree"/usr/lib/*/gstreamer-1.0/*.so "$tree"/usr/lib/*/libswf.so "$tree"/usr/bin/*)

cat >"$tree/DEBIAN/control" <<END
Package: $package
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: The swf authors
Section: video
Priority: optional
Installed-Size: $(du -sk "$tree" | cut -f1)
Depends: ${depends#shlibs:Depends=}
Recommends: gstreamer1.0-plugins-base, gstreamer1.0-plugins-good, gstreamer1.0-plugins-bad,
 gstreamer1.0-plugins-ugly, gstreamer1.0-libav, gstreamer1.0-pipewire
Suggests: gstreamer1.0-tools, libglib2.0-dev
Description: side-window filters for GStreamer
 Denoising, smoothing, enhancement and tone mapping that keep edges, in real
 time. Includes the programs swf-camera and swf-convert, and the C library
 libswf with its header.
END
dpkg-deb --root-owner-group --build "$tree" "$destination"
