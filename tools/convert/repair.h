/* Completes what decoders leave open, so that encoders and muxers take every frame.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/video/video.h>

/* It starts out as zeros. */
typedef struct {
  /* Set by the caller. */
  gboolean is_linear; /* The samples are linear light, whatever the caps say. */
  GstBufferList *packets; /* If given, the frames take these times; avdec_gif loses them. */

  GstVideoOrientationMethod orientation; /* from the tags before the first frame */

  guint n_frames;
  gboolean started, lacks_times;
  GstVideoFieldOrder field_order;
  GstClockTime last_time, step;
} Repair;

/* Makes an element after which frames have rising times, caps have a rate and a field order where
 * one can be found, and no tag asks to turn the picture. */
GstElement *repair_new (Repair *repair);
