#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Installs what the tests need, builds in build/ (or $BUILD_DIR), and runs the tests.
# Usage: tests/run.sh [TEST...]
set -euo pipefail
# shellcheck source=scripts/setup.sh
. "$(dirname "$0")/../scripts/setup.sh"

need_packages "${build_packages[@]}" "${pipeline_packages[@]}" python3-gi gir1.2-gstreamer-1.0 \
  libpipewire-0.3-dev "${pipewire_packages[@]}"

build=${BUILD_DIR:-$root/build}
configure "$build" -Dtests=enabled
meson compile -C "$build"

status=0
rm -f "$build/meson-logs/testlog.json"
meson test -C "$build" --no-rebuild --print-errorlogs "$@" || status=$?
python3 "$root/tests/summary.py" "$build/meson-logs/testlog.json"
exit "$status"
