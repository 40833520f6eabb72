/* Decodes the benchmark's frames.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bench.h"

#include <map>

/* More than any processor's cache holds for one core. */
static const gsize clip_bytes = 96 << 20;
static const gsize most_frames = 48;

extern const char *bench_clip_path;

const guint8 *
Clip::data (size_t index) const
{
  GstBuffer *buffer = frames[index % frames.size ()].get ();
  GstMapInfo map;

  /* System memory stays where it is when unmapped. */
  gst_buffer_map (buffer, &map, GST_MAP_READ);
  gst_buffer_unmap (buffer, &map);
  return map.data;
}

[[noreturn]] static void
give_up (GstElement *pipeline)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  g_autoptr (GstMessage) message = gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR);
  g_autoptr (GError) error = nullptr;

  if (message)
    gst_message_parse_error (message, &error, nullptr);
  g_printerr ("%s: %s\n", bench_clip_path, error ? error->message : "it has no frame of video");
  exit (1);
}

static Clip
decode (const char *format, int width, int height)
{
  g_autofree char *description = g_strdup_printf (
      "filesrc name=file ! decodebin ! videoscale ! videoconvert ! "
      "video/x-raw,format=%s,width=%d,height=%d ! appsink name=sink sync=false max-buffers=1",
      format, width, height);
  g_autoptr (GstElement) pipeline = gst_parse_launch (description, nullptr);
  g_autoptr (GstElement) file = gst_bin_get_by_name (GST_BIN (pipeline), "file");
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  Clip clip;

  gst_video_info_set_format (&clip.info, gst_video_format_from_string (format), width, height);
  clip.info.fps_n = 30;
  g_object_set (file, "location", bench_clip_path, nullptr);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  while (clip.frames.size () < CLAMP (clip_bytes / clip.info.size, 3, most_frames)) {
    g_autoptr (GstSample) sample = nullptr;
    GstBuffer *copy = gst_buffer_new_allocate (nullptr, clip.info.size, nullptr);
    std::shared_ptr<GstBuffer> owner (copy, gst_buffer_unref);
    GstVideoFrame from, to;

    g_signal_emit_by_name (sink, "try-pull-sample", 10 * GST_SECOND, &sample);
    if (!sample)
      break;
    gst_video_frame_map (&from, &clip.info, gst_sample_get_buffer (sample), GST_MAP_READ);
    gst_video_frame_map (&to, &clip.info, copy, GST_MAP_WRITE);
    gst_video_frame_copy (&to, &from);
    gst_video_frame_unmap (&from);
    gst_video_frame_unmap (&to);
    clip.frames.push_back (owner);
  }
  if (clip.frames.empty ())
    give_up (pipeline);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return clip;
}

Clip
bench_clip (const char *format, int width, int height)
{
  static std::map<std::tuple<std::string, int, int>, Clip> decoded;
  Clip &clip = decoded[{ format, width, height }];

  if (clip.frames.empty ())
    clip = decode (format, width, height);
  return clip;
}
