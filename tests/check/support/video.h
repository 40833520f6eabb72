/* What the elements' tests share: frames, harnesses and pipelines.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/check/gstcheck.h>
#include <gst/check/gstharness.h>
#include <gst/video/video.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHarness, gst_harness_teardown)

/* 30 frames a second, with the same colorimetry at every size. */
GstVideoInfo check_info (const char *format, int width, int height);
/* Zeroed, and stamped as frame number `index`. */
GstBuffer *check_buffer_new (const GstVideoInfo *info, int index);

/* Whether GStreamer's own functions for the format go past the end of an odd row. */
gboolean check_needs_even_width (const char *format);
/* Whether GstVideoFormatInfo tells where each sample is, as the functions below need. */
gboolean check_is_addressable (const GstVideoFormatInfo *format);
/* Samples are in levels of the frame's depth; component 3 is alpha. */
int check_get (const GstVideoFrame *frame, int c, int x, int y);
void check_set (GstVideoFrame *frame, int c, int x, int y, int value);

/* NOLINTBEGIN(bugprone-macro-parentheses): c, x and y are declared */
#define CHECK_FOR_EACH_SAMPLE(frame, c, x, y) \
  for (int c = 0; (c) < (int) GST_VIDEO_FRAME_N_COMPONENTS (frame); (c)++) \
    for (int y = 0; (y) < GST_VIDEO_FRAME_COMP_HEIGHT (frame, c); (y)++) \
      for (int x = 0; (x) < GST_VIDEO_FRAME_COMP_WIDTH (frame, c); (x)++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Paints blocks under noise that differs with `index`. Formats of one model, depth and subsampling
 * get the same samples. */
void check_paint_scene (GstBuffer *buffer, const GstVideoInfo *info, int index);
GstBuffer *check_scene_new (const GstVideoInfo *info, int index);
/* The largest difference in any component that both have. */
int check_difference (
    GstBuffer *a, const GstVideoInfo *a_info, GstBuffer *b, const GstVideoInfo *b_info);

/* `launch` is one element and its properties. The harness is on its pads "sink" and "src", has a
 * bus, and has sent the caps of `info`. */
GstHarness *check_harness_new (const char *launch, const GstVideoInfo *info);
void check_harness_set_info (GstHarness *harness, const GstVideoInfo *info);
GstVideoInfo check_harness_out_info (GstHarness *harness);
/* Pushes a buffer, which it takes, and returns the one that comes out. */
GstBuffer *check_process (GstHarness *harness, GstBuffer *buffer);
/* Waits for an error on the element's bus and returns its text. */
char *check_pop_error (GstHarness *harness);
