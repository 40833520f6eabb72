/* Asks GstDeviceMonitor for the machine's cameras.
 *
 * It runs in a child process. PipeWire's provider can corrupt the heap when it is stopped (seen in
 * 0.3.65), and if it is left running, it keeps a dead connection after PipeWire restarts.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

/* The hidden option with which the child is started. */
#define DEVICES_OPTION "report-devices"

typedef struct {
  GstStructure *report; /* owns the rest */
  const char *name, *node, *path, *driver, *priority; /* "" if unknown */
  const GstCaps *caps;
} Device;

/* An array of Device. */
GArray *devices_list (void);

/* Returns a floating source element, or NULL. */
GstElement *device_create_element (const Device *device);

/* The child's side: writes the devices to standard output, and exits. */
G_GNUC_NORETURN void devices_report (void);
