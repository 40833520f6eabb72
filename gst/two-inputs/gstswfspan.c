#include "gstswfspan.h"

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
