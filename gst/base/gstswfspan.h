/* When a buffer or a gap is shown.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/video/video.h>

typedef struct {
  GstClockTimeDiff start; /* in running time, or GST_CLOCK_STIME_NONE */
  GstClockTime length; /* likewise, or GST_CLOCK_TIME_NONE */
  GstClockTime position; /* in stream time, or GST_CLOCK_TIME_NONE */
} GstSwfSpan;

#define GST_SWF_NO_SPAN \
  ((GstSwfSpan){ GST_CLOCK_STIME_NONE, GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE })

GstSwfSpan gst_swf_span_in_segment (
    const GstSegment *segment, GstClockTime time, GstClockTime duration);
/* A buffer without a duration lasts as the frame rate says. */
GstSwfSpan gst_swf_span_of (GstBuffer *buffer, const GstSegment *segment, const GstVideoInfo *info);

/* Whether `buffer` starts a new video. `last` is the span of the buffer before it in the same
 * segment, or GST_SWF_NO_SPAN, and becomes this one's. */
gboolean gst_swf_span_follow (
    GstSwfSpan *last, GstBuffer *buffer, const GstSegment *segment, const GstVideoInfo *info);
