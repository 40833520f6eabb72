#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Shows video before and after a filter, side by side. Installs and builds what it needs.
set -euo pipefail
# shellcheck source=scripts/setup.sh
. "$(dirname "$0")/../scripts/setup.sh"

usage="Usage: $0 [--filter \"ELEMENTS\"] [--dark] [INPUT [OUTPUT]]
INPUT is a video, a picture or a camera such as /dev/video0; without it, or as \"\", a generated scene.
With OUTPUT, or with no display, the result goes to a WebM file (swf-demo.webm by default).
  --filter \"ELEMENTS\"  shows these GStreamer elements instead of swfdenoise
  --dark               shows swflowlight, and takes the light out of the generated scene"

options=() operands=()
while [ $# -gt 0 ]; do
  case $1 in
    -h | --help) echo "$usage" && exit ;;
    --dark | --filter=*) options+=("$1") ;;
    --filter)
      [ $# -ge 2 ] || fail "--filter needs elements, as in --filter \"swfsmooth radius=4\""
      options+=("--filter=$2")
      shift
      ;;
    --) operands+=("${@:2}") && break ;;
    *) operands+=("$1") ;;
  esac
  shift
done
[ ${#operands[@]} -le 2 ] || fail "too many arguments; see --help"
input=${operands[0]-}
output=${operands[1]-}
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
[ -f "$build/build.ninja" ] || echo "Building swf in $build" >&2
# A build that was configured before the packages came has no demo.
grep -qs examples/swf-demo "$build/build.ninja" || configure "$build"
log=$(ninja -C "$build" examples/swf-demo 2>&1) || {
  echo "$log" >&2
  fail "could not build swf"
}

GST_PRESET_PATH=${GST_PRESET_PATH:-$root/gst/presets} exec "$build/examples/swf-demo" "${options[@]}" -- "$input" "$output"
