#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Installs the peers, builds, and prints the tables of docs/performance.md.
set -euo pipefail
# shellcheck source=scripts/setup.sh
. "$(dirname "$0")/../../scripts/setup.sh"

usage="Usage: $0 FOLDER [BENCHMARK...]
FOLDER holds the clips; docs/performance.md says which. A BENCHMARK is a name such as speed-box or
quality-denoise, and the default is all. Speed is timed on \$CLIP, or else on the folder's largest video."

case ${1-} in "" | -h | --help) echo "$usage" && exit ;; esac
folder=$1
shift
[ -d "$folder" ] || fail "$folder is not a folder"

all=(speed-functions)
for source in "$root"/tests/benchmarks/{speed,quality}-*; do
  name=${source##*/}
  all+=("${name%.*}")
done
[ $# -gt 0 ] || set -- "${all[@]}"
for name; do
  [[ " ${all[*]} " = *" $name "* ]] || fail "there is no benchmark $name; there are ${all[*]}"
done

need_packages "${build_packages[@]}" "${pipeline_packages[@]}" "${decoder_packages[@]}" \
  "${benchmark_packages[@]}" ffmpeg python3-gi gir1.2-gst-plugins-base-1.0 python3-opencv \
  python3-matplotlib python3-scipy python3-skimage gstreamer1.0-plugins-ugly libpipewire-0.3-dev

# The video with the most pixels in a frame.
largest_video() {
  local file

  for file in "$folder"/*.{264,h264,mp4,mov,mkv,webm,y4m}; do
    [ ! -f "$file" ] || printf '%d\t%s\n' "$(ffprobe -v error -select_streams v:0 -of csv=p=0 \
      -show_entries stream=width,height "$file" | awk -F, 'NR == 1 { print $1 * $2 }')" "$file"
  done | sort -n | tail -n 1 | cut -f 2-
}

clip=${CLIP:-$(largest_video)}
[ -n "$clip" ] || fail "$folder holds no video"

build=${BUILD_DIR:-$root/build}
configure "$build" -Dbenchmarks=true -Dtests=enabled
meson compile -C "$build" >&2

for name; do
  printf '\n## %s\n\n' "$name"
  if [[ $name = speed-* ]]; then input=$clip; else input=$folder; fi
  if [ "$name" = speed-functions ]; then
    "$build/tests/$name"
  elif [ -f "$root/tests/benchmarks/$name.py" ]; then
    GST_PLUGIN_PATH=$build/gst /usr/bin/python3 "$root/tests/benchmarks/$name.py" "$input"
  else
    "$build/tests/benchmarks/$name" "$input"
  fi
done
