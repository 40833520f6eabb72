/* Finds the real camera, or makes the user's own source.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

/* Our own PipeWire node, which must never be taken for a camera. */
#define NODE_NAME "swf-camera"

typedef struct {
  const char *device; /* --device, or NULL for the best */
  const char *source; /* --source, which replaces the search */
  const char *loopback; /* our own V4L2 device, or NULL */
} CameraChoice;

typedef struct {
  char *name;
  GstElement *element; /* not streaming */
  GstCaps *caps;
  gboolean caps_are_exact; /* Otherwise the element may turn out not to have some of them. */
} Camera;

Camera *camera_find (const CameraChoice *choice, GError **error);
void camera_free (Camera *camera);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Camera, camera_free)

/* Prints the cameras, the default first. Returns how many there are. */
guint cameras_print (const CameraChoice *choice);
