/* Denoises frames that the application makes itself, and takes them back.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include <gst/app/app.h>

enum { WIDTH = 320, HEIGHT = 240, GREY = 120, N_FRAMES = 10 };

static GstBuffer *
make_noisy_frame (int index)
{
  guint8 *pixels = g_malloc (WIDTH * HEIGHT);
  GstBuffer *frame = gst_buffer_new_wrapped (pixels, WIDTH * HEIGHT);

  for (int i = 0; i < WIDTH * HEIGHT; i++)
    pixels[i] = GREY + g_random_int_range (0, 16) - g_random_int_range (0, 16);
  GST_BUFFER_PTS (frame) = index * GST_SECOND / 30;
  return frame;
}

static double
mean_error (GstBuffer *frame)
{
  GstMapInfo map;
  double sum = 0;

  gst_buffer_map (frame, &map, GST_MAP_READ);
  for (int i = 0; i < WIDTH * HEIGHT; i++)
    sum += ABS (map.data[i] - GREY);
  gst_buffer_unmap (frame, &map);
  return sum / (WIDTH * HEIGHT);
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);

  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline = gst_parse_launch (
      "appsrc name=in format=time caps=video/x-raw,format=GRAY8,width=320,height=240,framerate=30/1"
      " ! swfdenoise ! appsink name=out sync=false",
      &error);

  if (error) {
    g_printerr ("%s\n", error->message);
    return 1;
  }

  g_autoptr (GstElement) in = gst_bin_get_by_name (GST_BIN (pipeline), "in");
  g_autoptr (GstElement) out = gst_bin_get_by_name (GST_BIN (pipeline), "out");
  int index = 0;

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (; index < N_FRAMES; index++) {
    GstBuffer *frame = make_noisy_frame (index);
    double before = mean_error (frame);

    /* There is no frame of delay, so each push is answered by its own frame. */
    gst_app_src_push_buffer (GST_APP_SRC (in), frame);

    g_autoptr (GstSample) sample =
        gst_app_sink_try_pull_sample (GST_APP_SINK (out), 30 * GST_SECOND);

    if (!sample)
      break;
    g_print ("frame %d: error %.2f before, %.2f after\n", index, before,
        mean_error (gst_sample_get_buffer (sample)));
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return index < N_FRAMES;
}
