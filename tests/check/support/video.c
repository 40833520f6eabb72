/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "video.h"

#define FPS 30

GstVideoInfo
check_info (const char *format, int width, int height)
{
  GstVideoInfo info;

  fail_unless (
      gst_video_info_set_format (&info, gst_video_format_from_string (format), width, height));
  if (GST_VIDEO_INFO_IS_YUV (&info))
    gst_video_colorimetry_from_string (&info.colorimetry, GST_VIDEO_COLORIMETRY_BT709);
  info.fps_n = FPS;
  return info;
}

GstBuffer *
check_buffer_new (const GstVideoInfo *info, int index)
{
  GstBuffer *buffer = gst_buffer_new_wrapped (g_malloc0 (info->size), info->size);

  GST_BUFFER_PTS (buffer) = index * (GST_SECOND / FPS);
  GST_BUFFER_DURATION (buffer) = GST_SECOND / FPS;
  return buffer;
}

gboolean
check_needs_even_width (const char *format)
{
  return g_str_equal (format, "UYVP") || g_str_has_suffix (format, "_10LE32");
}

gboolean
check_is_addressable (const GstVideoFormatInfo *format)
{
  gboolean is_little_endian =
      GST_VIDEO_FORMAT_INFO_IS_LE (format) || format->format == format->unpack_format;

  /* The table has Cb and Cr of VYUY swapped. */
  if (format->format == GST_VIDEO_FORMAT_VYUY || GST_VIDEO_FORMAT_INFO_IS_COMPLEX (format) ||
      format->depth[0] < 8 || (format->depth[0] > 8 && !is_little_endian))
    return FALSE;
  for (guint c = 0; c < format->n_components; c++) {
    if (format->pixel_stride[c] == 0)
      return FALSE;
    for (guint other = 0; other < c; other++)
      if (format->plane[c] == format->plane[other] && format->poffset[c] == format->poffset[other])
        return FALSE;
  }
  return TRUE;
}

static guint8 *
sample_address (const GstVideoFrame *frame, int c, int x, int y)
{
  /* GStreamer puts the Cr of P010 and P016 one byte after Cb, though it is two. */
  int correction =
      GST_VIDEO_FRAME_COMP_DEPTH (frame, c) > 8 && GST_VIDEO_FRAME_COMP_POFFSET (frame, c) % 2;

  return GST_VIDEO_FRAME_COMP_DATA (frame, c) + correction +
      y * GST_VIDEO_FRAME_COMP_STRIDE (frame, c) + x * GST_VIDEO_FRAME_COMP_PSTRIDE (frame, c);
}

int
check_get (const GstVideoFrame *frame, int c, int x, int y)
{
  const guint8 *at = sample_address (frame, c, x, y);

  return GST_VIDEO_FRAME_COMP_DEPTH (frame, c) == 8
      ? *at
      : GST_READ_UINT16_LE (at) >> frame->info.finfo->shift[c];
}

void
check_set (GstVideoFrame *frame, int c, int x, int y, int value)
{
  guint16 stored = value << frame->info.finfo->shift[c];

  memcpy (
      sample_address (frame, c, x, y), &stored, GST_VIDEO_FRAME_COMP_DEPTH (frame, c) == 8 ? 1 : 2);
}

static int
scene_sample (int c, int x, int y, int index, int depth)
{
  guint64 hash = ((guint64) x << 40 | (guint64) y << 20 | (guint64) index << 2 | c) + 1;

  for (int round = 0; round < 2; round++)
    hash = (hash ^ hash >> 31) * G_GUINT64_CONSTANT (0x9e3779b97f4a7c15);

  int block = 60 + (x / 19 * 3 + y / 13 * 5 + c * 2) % 7 * 20;
  int noise = (int) (hash >> 52) + (int) (hash >> 40 & 0xfff) - 0xfff;

  return (block * 256 + noise) >> (16 - depth);
}

void
check_paint_scene (GstBuffer *buffer, const GstVideoInfo *info, int index)
{
  GstVideoFrame frame;

  fail_unless (gst_video_frame_map (&frame, info, buffer, GST_MAP_WRITE));
  CHECK_FOR_EACH_SAMPLE (&frame, c, x, y)
    check_set (&frame, c, x, y,
        scene_sample (c, x, y, index, (int) GST_VIDEO_FRAME_COMP_DEPTH (&frame, c)));
  gst_video_frame_unmap (&frame);
}

GstBuffer *
check_scene_new (const GstVideoInfo *info, int index)
{
  GstBuffer *buffer = check_buffer_new (info, index);

  check_paint_scene (buffer, info, index);
  return buffer;
}

int
check_difference (
    GstBuffer *a, const GstVideoInfo *a_info, GstBuffer *b, const GstVideoInfo *b_info)
{
  GstVideoFrame first, second;
  int largest = 0;

  fail_unless (gst_video_frame_map (&first, a_info, a, GST_MAP_READ));
  fail_unless (gst_video_frame_map (&second, b_info, b, GST_MAP_READ));
  CHECK_FOR_EACH_SAMPLE (&first, c, x, y)
    if (c < (int) GST_VIDEO_FRAME_N_COMPONENTS (&second))
      largest = MAX (largest, abs (check_get (&first, c, x, y) - check_get (&second, c, x, y)));
  gst_video_frame_unmap (&first);
  gst_video_frame_unmap (&second);
  return largest;
}

/* Keeps the text alone: a message on the bus would keep its element alive. */
static GstBusSyncReply
keep_error (GstBus *bus, GstMessage *message, gpointer errors)
{
  g_autoptr (GError) error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (message, &error, NULL);
    g_async_queue_push (errors, g_strdup (error->message));
  }
  gst_message_unref (message);
  return GST_BUS_DROP;
}

GstHarness *
check_harness_new (const char *launch, const GstVideoInfo *info)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) element = gst_parse_launch (launch, &error);
  g_autoptr (GstBus) bus = gst_bus_new ();
  GAsyncQueue *errors = g_async_queue_new_full (g_free);

  fail_if (error != NULL, "%s: %s", launch, error ? error->message : "");
  gst_object_ref_sink (element);
  g_object_set_data_full (G_OBJECT (bus), "errors", errors, (GDestroyNotify) g_async_queue_unref);
  gst_bus_set_sync_handler (bus, keep_error, errors, NULL);
  gst_element_set_bus (element, bus);

  GstHarness *harness = gst_harness_new_with_element (element, "sink", "src");

  check_harness_set_info (harness, info);
  return harness;
}

void
check_harness_set_info (GstHarness *harness, const GstVideoInfo *info)
{
  gst_harness_set_src_caps (harness, gst_video_info_to_caps (info));
}

GstVideoInfo
check_harness_out_info (GstHarness *harness)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (harness->sinkpad);
  GstVideoInfo info;

  fail_unless (caps && gst_video_info_from_caps (&info, caps));
  return info;
}

GstBuffer *
check_process (GstHarness *harness, GstBuffer *buffer)
{
  fail_unless_equals_int (gst_harness_push (harness, buffer), GST_FLOW_OK);

  GstBuffer *out = gst_harness_pull (harness);

  fail_unless (out != NULL);
  return out;
}

char *
check_pop_error (GstHarness *harness)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (harness->element);
  char *text = g_async_queue_timeout_pop (
      g_object_get_data (G_OBJECT (bus), "errors"), 10 * G_TIME_SPAN_SECOND);

  fail_unless (text != NULL, "no error was posted");
  return text;
}
