/* Buffer memory that may fail to be had. GStreamer's own allocator aborts the process instead. */
#pragma once

#include <gst/video/video.h>

/* Puts the fallible allocator in an allocation query that names no allocator but the default. */
void gst_swf_allocation_prepare (GstQuery *query);
/* Offers upstream GstVideoMeta, and a pool with the fallible allocator, whose failure is an error
 * of `element`. */
gboolean gst_swf_allocation_propose (GstElement *element, GstQuery *query);
/* Posts the error for a frame of `info` that could not be allocated. */
void gst_swf_allocation_post_error (GstElement *element, const GstVideoInfo *info);
