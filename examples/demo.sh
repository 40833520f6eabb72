#!/usr/bin/env bash
# Shows video before and after swfdenoise, side by side. Installs and builds what it needs.
set -euo pipefail
# shellcheck source=scripts/setup.sh
. "$(dirname "$0")/../scripts/setup.sh"

usage="Usage: $0 [INPUT [OUTPUT]]
INPUT is a video, a picture or a camera such as /dev/video0; without it, or as \"\", a generated scene.
With OUTPUT, or with no display, the result goes to a WebM file (swf-demo.webm by default)."

case ${1-} in -h | --help) echo "$usage" && exit ;; esac
[ $# -le 2 ] || fail "too many arguments; the usage is [INPUT [OUTPUT]]"
input=${1-}
output=${2-}
[ -n "$output${DISPLAY-}${WAYLAND_DISPLAY-}" ] || output=swf-demo.webm

if [ -n "$input" ]; then
  [ -e "$input" ] || fail "$input does not exist"
  [ ! -d "$input" ] || fail "$input is a folder, not a video, a picture or a camera"
  [ -r "$input" ] || fail "$input may not be read"
fi

packages=("${build_packages[@]}" "${pipeline_packages[@]}")
[ ! -f "$input" ] || packages+=("${decoder_packages[@]}")
[ -n "$output" ] || packages+=(gstreamer1.0-x)
need_packages "${packages[@]}"

build=${BUILD_DIR:-$root/build}
[ -f "$build/build.ninja" ] || {
  echo "Building swf in $build" >&2
  configure "$build"
}
log=$(ninja -C "$build" gst/libgstswf.so examples/swf-demo 2>&1) || {
  echo "$log" >&2
  fail "could not build swf"
}

GST_PLUGIN_PATH=$build/gst exec "$build/examples/swf-demo" "$input" "$output"
