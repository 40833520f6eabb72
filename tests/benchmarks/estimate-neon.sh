#!/usr/bin/env bash
# Cross-builds speed-functions, and estimates its cycles on Arm cores with qemu and llvm-mca.
# Like .ci/neon, this adds the arm64 architecture to the system's packages.
# Usage: estimate-neon.sh [PATTERN] [OPTION...]; --help lists the options.
# SPDX-License-Identifier: LGPL-2.1-or-later
set -euo pipefail
# shellcheck source=scripts/setup.sh
. "$(dirname "$0")/../../scripts/setup.sh"

[ "$(uname -m)" != aarch64 ] || fail "this machine can time NEON: run build/tests/speed-functions"
need_packages llvm-19
"$root/.ci/neon" functions >&2
python3 "$root/tests/benchmarks/functions/estimate.py" "$root/build-neon/tests/speed-functions" "$@"
