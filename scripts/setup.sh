# shellcheck shell=bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Sourced by the project's scripts: installs packages and configures builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Without dpkg-dev, Meson would install into a library folder that Debian does not search.
# shellcheck disable=SC2034 # for those who source this
build_packages=(gcc libc6-dev dpkg-dev meson ninja-build pkg-config libglib2.0-dev
  libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev libpng-dev libjpeg-dev)
# shellcheck disable=SC2034
pipeline_packages=(gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good)
# shellcheck disable=SC2034
decoder_packages=(gstreamer1.0-libav gstreamer1.0-plugins-bad)
# shellcheck disable=SC2034
pipewire_packages=(dbus-daemon dbus-bin pipewire wireplumber gstreamer1.0-pipewire)
# shellcheck disable=SC2034
gl_packages=(gstreamer1.0-gl libgl1-mesa-dri libglx-mesa0 libegl-mesa0)
# shellcheck disable=SC2034
benchmark_packages=(g++ libopencv-dev libavfilter-dev)

fail() {
  echo "${0##*/}: $*" >&2
  exit 1
}

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# If SWF_APT_STAMP names a file, this happens only once for each set of architectures.
update_package_lists() {
  local architectures

  architectures="architectures: $(dpkg --print-foreign-architectures)"
  [ "$(cat "${SWF_APT_STAMP:-/dev/null}" 2>/dev/null)" != "$architectures" ] || return 0
  if as_root apt-get update -qq >&2; then
    echo "$architectures" >"${SWF_APT_STAMP:-/dev/null}"
  else
    echo "The package lists could not be updated; trying the old ones" >&2
  fi
}

# Installs those of the Debian packages that are missing. Elsewhere it names them and carries on.
need_packages() {
  local package missing=()

  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. You need what Debian calls: $*" >&2
    return
  fi
  for package; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
      missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0

  [ "$(id -u)" = 0 ] || command -v sudo >/dev/null ||
    fail "there is no sudo here; as root, run: apt-get install ${missing[*]}"
  echo "Installing ${missing[*]}" >&2
  # Steps of CI run side by side, and take turns here.
  {
    flock 9
    update_package_lists
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
      "${missing[@]}" >&2 9<&- || fail "could not install ${missing[*]}"
  } 9<"$root/scripts/setup.sh"
}

# configure DIRECTORY [MESON-OPTION...]: quiet unless it fails.
configure() {
  local directory=$1 log again=()

  shift
  [ ! -f "$directory/build.ninja" ] || again=(--reconfigure)
  log=$(meson setup "${again[@]}" "$directory" "$root" "$@" 2>&1) || {
    echo "$log" >&2
    fail "could not configure $directory"
  }
}
