/* Changes a property while the pipeline plays. Usage: live-properties [SINK]
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include <gst/gst.h>

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);

  g_autoptr (GError) error = NULL;
  g_autofree char *launch =
      g_strconcat ("videotestsrc is-live=true ! swfsmooth name=filter ! videoconvert ! ",
          argc > 1 ? argv[1] : "autovideosink", NULL);
  g_autoptr (GstElement) pipeline = gst_parse_launch (launch, &error);

  if (error) {
    g_printerr ("%s\n", error->message);
    return 1;
  }

  g_autoptr (GstElement) filter = gst_bin_get_by_name (GST_BIN (pipeline), "filter");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  g_autoptr (GstMessage) failure = NULL;

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (guint radius = 1; radius <= 16 && !failure; radius *= 2) {
    /* Any thread may do this. The next frame is the first to see it. */
    g_object_set (filter, "radius", radius, NULL);
    g_print ("radius %u\n", radius);
    failure = gst_bus_timed_pop_filtered (bus, 400 * GST_MSECOND, GST_MESSAGE_ERROR);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);

  if (failure) {
    gst_message_parse_error (failure, &error, NULL);
    g_printerr ("%s\n", error->message);
  }
  return failure != NULL;
}
