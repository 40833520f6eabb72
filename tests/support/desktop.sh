#!/usr/bin/env bash
# Runs a command in a private desktop: an X server, a session bus, PipeWire and WirePlumber.
# The desktop sees no hardware and none of the user's settings, and ends with the command.
# SPDX-License-Identifier: LGPL-2.1-or-later
#
# Usage: tests/support/desktop.sh [--headless] [--portal] COMMAND...
#   --headless  leaves out the X server
#   --portal    adds the camera portal, with access already granted
#
# Each service leaves NAME.pid and NAME.log in $XDG_RUNTIME_DIR.
set -euo pipefail
# shellcheck source=scripts/setup.sh
. "$(dirname "$0")/../../scripts/setup.sh"

headless=false portal=false
while [ $# -gt 0 ]; do
  case $1 in
    --headless) headless=true ;;
    --portal) portal=true ;;
    *) break ;;
  esac
  shift
done
[ $# -gt 0 ] || fail "the usage is [--headless] [--portal] COMMAND..."
! { $headless && $portal; } || fail "the portal needs an X server"

packages=("${pipewire_packages[@]}")
$headless || packages+=(xvfb)
! $portal || packages+=(xdg-desktop-portal xdg-desktop-portal-gtk)
need_packages "${packages[@]}"

desktop=$(mktemp -d)
services=()
# shellcheck disable=SC2317 # the trap calls it
finish() {
  kill "${services[@]}" 2>/dev/null || true
  wait
  rm -rf "$desktop"
}
trap finish EXIT

# start NAME COMMAND...
start() {
  service=$1
  shift
  "$@" >"$desktop/$service.log" 2>&1 </dev/null &
  services+=($!)
  echo $! >"$desktop/$service.pid"
}

# await CHECK...: repeats the check until the service that was started last passes it.
await() {
  local deadline=$((SECONDS + 120))

  until "$@" >/dev/null 2>&1; do
    if ! kill -0 "${services[-1]}" 2>/dev/null || [ $SECONDS -gt $deadline ]; then
      cat "$desktop/$service.log" >&2
      fail "$service did not start"
    fi
    sleep 0.05
  done
}

# call NAME PATH METHOD ARGUMENT...
call() {
  dbus-send --session --print-reply --dest="$1" "${@:2}"
}

on_bus() {
  call org.freedesktop.DBus / org.freedesktop.DBus.GetNameOwner "string:$1"
}

# WirePlumber creates the default metadata once it is connected and has read its scripts.
session_is_managed() {
  [[ $(pw-cli ls Metadata) == *'"default"'* ]]
}

start_display() {
  start xvfb Xvfb -displayfd 3 -nolisten tcp -noreset -screen 0 1280x1024x24 3>"$desktop/display"
  await grep -q '[0-9]' "$desktop/display"
  DISPLAY=:$(<"$desktop/display")
  export DISPLAY
}

# This bus activates nothing, so that no service outlives the desktop. It also stands in for the
# system bus, where PipeWire would look for RealtimeKit and Bluetooth.
start_bus() {
  export DBUS_SESSION_BUS_ADDRESS=unix:path=$desktop/bus DBUS_SYSTEM_BUS_ADDRESS=unix:path=$desktop/bus
  cat >"$desktop/bus.conf" <<END
<busconfig>
  <type>session</type>
  <listen>$DBUS_SESSION_BUS_ADDRESS</listen>
  <policy context="default">
    <allow send_destination="*"/> <allow receive_sender="*"/> <allow own="*"/>
  </policy>
</busconfig>
END
  start dbus dbus-daemon --nofork --config-file="$desktop/bus.conf"
  await on_bus org.freedesktop.DBus
}

# WirePlumber 0.4 is configured in Lua, and 0.5 in JSON.
hide_hardware() {
  local settings=$XDG_CONFIG_HOME/wireplumber

  mkdir -p "$settings"/{main.lua.d,bluetooth.lua.d,wireplumber.conf.d}
  if [ -d /usr/share/wireplumber/main.lua.d ]; then
    printf '%s_monitor.enabled = false\n' alsa v4l2 libcamera >"$settings/main.lua.d/89-no-hardware.lua"
    : >"$settings/bluetooth.lua.d/90-enable-all.lua"
  else
    echo "wireplumber.profiles.main = { hardware.audio = disabled, hardware.bluetooth = disabled," \
      "hardware.video-capture = disabled }" >"$settings/wireplumber.conf.d/no-hardware.conf"
  fi
}

start_permission_store() {
  local store=org.freedesktop.impl.portal.PermissionStore

  start permission-store /usr/libexec/xdg-permission-store
  await on_bus $store
  # A program outside a sandbox has the empty application ID.
  call $store /org/freedesktop/impl/portal/PermissionStore $store.SetPermission \
    string:devices boolean:true string:camera string: array:string:yes >/dev/null
}

# The portal offers cameras only if some backend could show the access dialog.
start_portal() {
  start portal-gtk /usr/libexec/xdg-desktop-portal-gtk
  await on_bus org.freedesktop.impl.portal.desktop.gtk
  start portal env XDG_CURRENT_DESKTOP=gnome /usr/libexec/xdg-desktop-portal
  await call org.freedesktop.portal.Desktop /org/freedesktop/portal/desktop \
    org.freedesktop.DBus.Properties.Get string:org.freedesktop.portal.Camera string:version
}

unset DISPLAY WAYLAND_DISPLAY XAUTHORITY PIPEWIRE_REMOTE PIPEWIRE_RUNTIME_DIR PULSE_SERVER
export XDG_RUNTIME_DIR=$desktop XDG_CONFIG_HOME=$desktop/config XDG_DATA_HOME=$desktop/data \
  XDG_STATE_HOME=$desktop/state NO_AT_BRIDGE=1 GSETTINGS_BACKEND=memory GIO_USE_VFS=local

$headless || start_display
start_bus
! $portal || start_permission_store
start pipewire pipewire
await pw-cli info 0
hide_hardware
start wireplumber wireplumber
await session_is_managed
! $portal || start_portal

"$@"
