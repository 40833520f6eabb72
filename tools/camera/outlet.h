/* A place where cleaned frames go: the PipeWire node, or a loopback device.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "modes.h"

#include <gst/video/video.h>

typedef struct Outlet Outlet;

struct Outlet {
  /* Called from one thread at a time, with frames of any size and format, watched or not. */
  void (*deliver) (Outlet *outlet, const GstVideoFrame *frame);

  /* The outlet calls this, from any thread, when its viewers want frames, and with NULL when the
   * last has gone. */
  void (*demand) (Outlet *outlet, const Mode *mode);
  gpointer owner;

  GstVideoConverter *converter;
  GstVideoInfo from, to;
};

/* Frames as a webcam gives them: BT.601 in limited range. */
GstVideoInfo outlet_format (GstVideoFormat format, Mode mode);

/* Crops the frame to the shape of `to`, and scales and converts it into `pixels`. */
void outlet_draw (
    Outlet *outlet, const GstVideoFrame *frame, const GstVideoInfo *to, guint8 *pixels);

void outlet_deliver_black (Outlet *outlet);
