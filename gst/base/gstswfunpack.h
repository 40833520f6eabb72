/* Formats that libswf cannot address, by way of GStreamer's unpack and pack functions.
 *
 * The samples go into planes with the format's own depth and subsampling. So the result is that of
 * a native format with the same samples.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "swf.h"

#include <gst/video/video.h>

/* The memory for one picture's planes. It is kept from frame to frame, and starts as zero. */
typedef struct {
  guint8 *data; /* one unpacked row, and then the planes */
  gsize size;
} GstSwfPlanes;

void gst_swf_planes_clear (GstSwfPlanes *planes);

/* Points the components of `picture`, which has its size, into `planes`. `left` is as for
 * unpacking. Returns FALSE if there is no memory. */
gboolean gst_swf_planes_lay_out (
    GstSwfPlanes *planes, const GstVideoFormatInfo *format, int left, SwfPicture *picture);

/* Fills the picture from the part of `frame` that starts at (left, top). */
void gst_swf_planes_unpack (
    GstSwfPlanes *planes, const GstVideoFrame *frame, int left, int top, const SwfPicture *picture);
void gst_swf_planes_pack (GstSwfPlanes *planes, const SwfPicture *picture, GstVideoFrame *frame);
