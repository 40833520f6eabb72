/* Carries the plugin inside the program, so that no file has to be installed beside it.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include <gst/gst.h>

GST_PLUGIN_STATIC_DECLARE (swf);

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);
  GST_PLUGIN_STATIC_REGISTER (swf);

  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline =
      gst_parse_launch ("videotestsrc num-buffers=10 ! swfdenoise ! fakesink", &error);

  if (error) {
    g_printerr ("%s\n", error->message);
    return 1;
  }
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  g_autoptr (GstMessage) end = gst_bus_timed_pop_filtered (
      GST_ELEMENT_BUS (pipeline), GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);

  gst_element_set_state (pipeline, GST_STATE_NULL);
  g_print ("swfdenoise ran until %s\n", GST_MESSAGE_TYPE_NAME (end));
  return GST_MESSAGE_TYPE (end) != GST_MESSAGE_EOS;
}
