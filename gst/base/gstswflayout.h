/* Where a frame's planes lie in a mapped buffer.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/video/video.h>

/* Whether the memory that is mapped holds every plane of a picture of this size. GStreamer checks
 * that only for a buffer with no GstVideoMeta. */
gboolean gst_swf_layout_holds (const GstVideoFrame *frame, int width, int height);

/* Copies a picture of this size between two frames of one format, which is not tiled. */
void gst_swf_layout_copy (const GstVideoFrame *from, GstVideoFrame *to, int width, int height);
