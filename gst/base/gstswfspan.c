/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfspan.h"

/* A gap that is within either of these is short. QoS skips twice the time by which a frame was
 * late, which is well under a second on a machine that is merely overloaded. */
#define SHORT_GAP_TIME GST_SECOND
#define SHORT_GAP_FRAMES 4

GstSwfSpan
gst_swf_span_in_segment (const GstSegment *segment, GstClockTime time, GstClockTime duration)
{
  GstSwfSpan span = GST_SWF_NO_SPAN;
  guint64 start;

  if (segment->format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID (time))
    return span;
  span.position = gst_segment_to_stream_time (segment, GST_FORMAT_TIME, time);
  if (GST_CLOCK_TIME_IS_VALID (duration)) {
    span.length = (GstClockTime) ((double) duration / ABS (segment->rate));
    time += segment->rate < 0 ? duration : 0;
  }

  int sign = gst_segment_to_running_time_full (segment, GST_FORMAT_TIME, time, &start);

  if (sign)
    span.start = sign * (GstClockTimeDiff) start;
  return span;
}

GstSwfSpan
gst_swf_span_of (GstBuffer *buffer, const GstSegment *segment, const GstVideoInfo *info)
{
  GstClockTime duration = GST_BUFFER_DURATION (buffer);

  if (!GST_CLOCK_TIME_IS_VALID (duration) && info->fps_n > 0)
    duration =
        gst_util_uint64_scale_int (GST_SECOND, info->fps_d, GST_VIDEO_INFO_FIELD_RATE_N (info));
  return gst_swf_span_in_segment (segment, GST_BUFFER_PTS (buffer), duration);
}

/* An element that drops frames, for QoS or for a full queue, marks the next as DISCONT. The video
 * goes on all the same, and an effect finds a cut by itself. Where the timestamps show that no
 * frame is missing, the flag can only mean a splice. */
static gboolean
discont_is_break (GstSwfSpan previous, GstSwfSpan span)
{
  if (!GST_CLOCK_STIME_IS_VALID (previous.start) || !GST_CLOCK_STIME_IS_VALID (span.start))
    return TRUE;

  GstClockTimeDiff frame =
      GST_CLOCK_TIME_IS_VALID (previous.length) ? (GstClockTimeDiff) previous.length : 0;
  GstClockTimeDiff gap = span.start - previous.start - frame;

  /* A camera's timestamps jitter, so a missing frame may leave less than its length. */
  return gap <= frame / 4 || (gap > SHORT_GAP_TIME && gap / SHORT_GAP_FRAMES > frame);
}

gboolean
gst_swf_span_follow (
    GstSwfSpan *last, GstBuffer *buffer, const GstSegment *segment, const GstVideoInfo *info)
{
  GstSwfSpan previous = *last;
  GstSegment plain;

  /* appsrc sends a segment of bytes by default, though its buffers may have timestamps. */
  gst_segment_init (&plain, GST_FORMAT_TIME);
  *last = gst_swf_span_of (buffer, segment->format == GST_FORMAT_TIME ? segment : &plain, info);
  return GST_BUFFER_IS_DISCONT (buffer) && discont_is_break (previous, *last);
}
