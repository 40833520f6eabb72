/* A pool of video frames that may run out of memory. GStreamer's own aborts the process instead.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/video/video.h>

/* The pool reports a failure as an error of `owner`. An upstream element that borrows it would give
 * no cause. */
GstBufferPool *gst_swf_pool_new (GstElement *owner);

/* Posts the error for a frame of `info` that could not be allocated. */
void gst_swf_post_out_of_memory (GstElement *element, const GstVideoInfo *info);
