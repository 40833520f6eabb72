/* Plays a file through swfdenoise. Usage: playbin FILE [SINK]
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include <gst/gst.h>

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);
  if (argc < 2) {
    g_printerr ("Usage: %s FILE [SINK]\n", argv[0]);
    return 2;
  }

  g_autoptr (GstElement) player = gst_element_factory_make ("playbin", NULL);
  g_autofree char *uri = gst_filename_to_uri (argv[1], NULL);
  GstElement *filter = gst_element_factory_make ("swfdenoise", NULL);

  if (!player || !filter) {
    g_printerr ("%s is not installed\n", player ? "swfdenoise" : "playbin");
    return 1;
  }
  /* playbin takes the filter, and converts any format that the filter lacks. */
  g_object_set (player, "uri", uri, "video-filter", filter, NULL);
  if (argc > 2)
    g_object_set (player, "video-sink", gst_element_factory_make (argv[2], NULL), NULL);
  gst_element_set_state (player, GST_STATE_PLAYING);

  g_autoptr (GstBus) bus = gst_element_get_bus (player);
  g_autoptr (GstMessage) end =
      gst_bus_timed_pop_filtered (bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  g_autoptr (GError) error = NULL;
  double noise;

  if (GST_MESSAGE_TYPE (end) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (end, &error, NULL);
    g_printerr ("%s\n", error->message);
  } else {
    g_object_get (filter, "noise-level", &noise, NULL);
    g_print ("noise level %.1f\n", noise);
  }
  gst_element_set_state (player, GST_STATE_NULL);
  return error != NULL;
}
