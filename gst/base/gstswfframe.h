/* Maps a buffer as a libswf picture.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "gstswfunpack.h"

/* Zero is a frame that is not mapped. */
typedef struct {
  GstVideoFrame video;
  SwfPicture picture;
  int left, top; /* where the picture starts in `video`, which a crop meta makes larger */
  GstSwfPlanes *planes; /* what the picture points into, or NULL if that is the buffer */
} GstSwfFrame;

/* Checks that the buffer really holds a frame of `info`. If it does not, or cannot be mapped, posts
 * an error on `element` and returns FALSE. The caller keeps the buffer alive. `planes` is used if
 * the format is not native. */
gboolean gst_swf_frame_map (GstSwfFrame *frame, GstElement *element, const GstVideoInfo *info,
    GstBuffer *buffer, GstMapFlags flags, GstSwfPlanes *planes);
/* Brings what was written to the picture into the buffer. */
void gst_swf_frame_finish (GstSwfFrame *frame);
void gst_swf_frame_unmap (GstSwfFrame *frame);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstSwfFrame, gst_swf_frame_unmap)

/* The crop meta that cuts a frame of `info` out of the buffer's larger picture, or NULL. A crop
 * within the frame is not one: it is for the sink. */
const GstVideoCropMeta *gst_swf_frame_find_crop (GstBuffer *buffer, const GstVideoInfo *info);
/* Whether downstream, which may or may not read GstVideoMeta, would find the frame in the buffer.
 */
gboolean gst_swf_frame_can_pass (GstBuffer *buffer, const GstVideoInfo *info, gboolean reads_meta);
/* Copies the frame from one layout to another. Fails as gst_swf_frame_map () does. */
gboolean gst_swf_frame_copy (GstElement *element, const GstVideoInfo *info, GstBuffer *from,
    GstBuffer *to, GstSwfPlanes *planes);

/* Posts an error of swf_filter_process () on `element`. */
void gst_swf_post_error (GstElement *element, const GError *error);
