#!/usr/bin/env bash
# Runs a command as root in an overlay of this system, whose changes are dropped when it ends.
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# Usage: unshare --mount tests/support/throwaway-root.sh FOLDER HIDDEN COMMAND...
#   FOLDER  appears as /mnt, where the command starts
#   HIDDEN  is a folder that appears empty
set -euo pipefail

folder=$1 hidden=$2
shift 2
layers=$folder/layers
system=$layers/system

mkdir -p "$layers"
mount -t tmpfs tmpfs "$layers"
mkdir "$layers/upper" "$layers/work" "$system"
mount -t overlay overlay -o "lowerdir=/,upperdir=$layers/upper,workdir=$layers/work" "$system"
mount --rbind /dev "$system/dev"
mount --rbind /proc "$system/proc"
[ ! -d "$system$hidden" ] || mount -t tmpfs tmpfs "$system$hidden"
mount --bind "$folder" "$system/mnt"
exec chroot "$system" env -i -C /mnt PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root LC_ALL=C.UTF-8 "$@"
