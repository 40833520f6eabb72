/* Completes what decoders leave open, so that encoders and muxers take every frame.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "repair.h"

/* For a bare stream of frames, as in FFmpeg. */
#define ASSUMED_FPS 25

static GstVideoOrientationMethod
parse_orientation (const char *tag)
{
  static const char *const tags[] = {
    [GST_VIDEO_ORIENTATION_90R] = "rotate-90",
    [GST_VIDEO_ORIENTATION_180] = "rotate-180",
    [GST_VIDEO_ORIENTATION_90L] = "rotate-270",
    [GST_VIDEO_ORIENTATION_HORIZ] = "flip-rotate-0",
    [GST_VIDEO_ORIENTATION_VERT] = "flip-rotate-180",
    [GST_VIDEO_ORIENTATION_UL_LR] = "flip-rotate-90",
    [GST_VIDEO_ORIENTATION_UR_LL] = "flip-rotate-270",
  };

  for (gsize method = 0; method < G_N_ELEMENTS (tags); method++) {
    if (g_strcmp0 (tags[method], tag) == 0)
      return (GstVideoOrientationMethod) method;
  }
  return GST_VIDEO_ORIENTATION_IDENTITY;
}

static GstEvent *
take_orientation (Repair *repair, GstEvent *event)
{
  g_autofree char *orientation = NULL;
  GstTagList *tags;

  gst_event_parse_tag (event, &tags);
  if (!gst_tag_list_get_string (tags, GST_TAG_IMAGE_ORIENTATION, &orientation))
    return event;
  if (!repair->started)
    repair->orientation = parse_orientation (orientation);
  tags = gst_tag_list_copy (tags);
  gst_tag_list_remove_tag (tags, GST_TAG_IMAGE_ORIENTATION);
  gst_event_unref (event);
  return gst_event_new_tag (tags);
}

static GstEvent *
complete_caps (const Repair *repair, const GstCaps *original)
{
  g_autoptr (GstCaps) caps = gst_caps_copy (original);

  if (repair->lacks_times)
    gst_caps_set_simple (caps, "framerate", GST_TYPE_FRACTION, ASSUMED_FPS, 1, NULL);
  if (repair->is_linear)
    gst_caps_set_simple (caps, "colorimetry", G_TYPE_STRING, "1:1:1:1", NULL);
  if (repair->field_order != GST_VIDEO_FIELD_ORDER_UNKNOWN)
    gst_caps_set_simple (caps, "interlace-mode", G_TYPE_STRING, "interleaved", "field-order",
        G_TYPE_STRING, gst_video_field_order_to_string (repair->field_order), NULL);
  return gst_event_new_caps (caps);
}

static GstPadProbeReturn
repair_event (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstEvent *event = info->data;
  GstCaps *caps;

  if (GST_EVENT_TYPE (event) == GST_EVENT_TAG) {
    info->data = take_orientation (data, event);
  } else if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS) {
    gst_event_parse_caps (event, &caps);
    info->data = complete_caps (data, caps);
    gst_event_unref (event);
  }
  return GST_PAD_PROBE_OK;
}

/* MPEG-2 and H.264 flag the field order on each frame, but encoders read it from the caps. */
static void
study_first_frame (Repair *repair, GstPad *pad, GstBuffer *buffer)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  GstVideoInfo info;

  repair->step = GST_SECOND / ASSUMED_FPS;
  if (!caps || !gst_video_info_from_caps (&info, caps))
    return;
  if (info.fps_n > 0)
    repair->step = gst_util_uint64_scale (GST_SECOND, info.fps_d, info.fps_n);
  repair->lacks_times = info.fps_n == 0 && !GST_BUFFER_DURATION_IS_VALID (buffer);
  if (GST_VIDEO_INFO_FIELD_ORDER (&info) == GST_VIDEO_FIELD_ORDER_UNKNOWN &&
      (info.interlace_mode == GST_VIDEO_INTERLACE_MODE_INTERLEAVED ||
          (info.interlace_mode == GST_VIDEO_INTERLACE_MODE_MIXED &&
              GST_BUFFER_FLAG_IS_SET (buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED))))
    repair->field_order = GST_BUFFER_FLAG_IS_SET (buffer, GST_VIDEO_BUFFER_FLAG_TFF)
        ? GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
        : GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
  /* repair_event () completes them on their way. */
  gst_pad_send_event (pad, gst_event_new_caps (caps));
}

static GstClockTime
rising_time (const Repair *repair, GstClockTime time)
{
  if (!repair->started)
    return GST_CLOCK_TIME_IS_VALID (time) ? time : 0;
  if (!GST_CLOCK_TIME_IS_VALID (time) || time + repair->step < repair->last_time)
    return repair->last_time + repair->step;
  /* A whole step for a repeated time would delay all later frames against the sound. */
  return time > repair->last_time ? time : repair->last_time + MAX (repair->step / 8, GST_MSECOND);
}

static GstPadProbeReturn
repair_frame (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Repair *repair = data;
  GstBuffer *buffer = info->data;
  GstClockTime time = GST_BUFFER_PTS (buffer), duration = GST_BUFFER_DURATION (buffer);

  if (!repair->started)
    study_first_frame (repair, pad, buffer);
  if (repair->packets && repair->n_frames < gst_buffer_list_length (repair->packets)) {
    const GstBuffer *packet = gst_buffer_list_get (repair->packets, repair->n_frames++);

    time = GST_BUFFER_PTS (packet);
    duration = GST_BUFFER_DURATION (packet);
  }
  time = rising_time (repair, time);
  if (!GST_CLOCK_TIME_IS_VALID (duration) || duration == 0)
    duration = repair->step;
  if (time != GST_BUFFER_PTS (buffer) || duration != GST_BUFFER_DURATION (buffer)) {
    info->data = buffer = gst_buffer_make_writable (buffer);
    GST_BUFFER_PTS (buffer) = time;
    GST_BUFFER_DURATION (buffer) = duration;
  }
  repair->last_time = time;
  repair->started = TRUE;
  return GST_PAD_PROBE_OK;
}

GstElement *
repair_new (Repair *repair)
{
  GstElement *element = gst_element_factory_make ("identity", NULL);
  GstPad *pad = element->sinkpads->data;

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, repair_event, repair, NULL);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, repair_frame, repair, NULL);
  return element;
}
