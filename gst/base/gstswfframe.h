/* Maps a buffer as a libswf picture. */
#pragma once

#include "swf.h"

#include <gst/video/video.h>

/* Zero is a frame that is not mapped. */
typedef struct {
  GstVideoFrame video;
  SwfPicture picture;
} GstSwfFrame;

/* Checks that the buffer really holds a frame of `info`. If it does not, or cannot be mapped, posts
 * an error on `element` and returns FALSE. The caller keeps the buffer alive. */
gboolean gst_swf_frame_map (GstSwfFrame *frame, GstElement *element, const GstVideoInfo *info,
    GstBuffer *buffer, GstMapFlags flags);
void gst_swf_frame_unmap (GstSwfFrame *frame);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstSwfFrame, gst_swf_frame_unmap)

/* Posts an error of swf_filter_process () on `element`. */
void gst_swf_post_error (GstElement *element, const GError *error);
