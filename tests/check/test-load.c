/* Many elements at once, and more video than they can take.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/promises.h"

static int
count_threads (void)
{
  g_autoptr (GDir) tasks = g_dir_open ("/proc/self/task", 0, NULL);
  int n = 0;

  while (g_dir_read_name (tasks))
    n++;
  return n;
}

GST_START_TEST (threads_do_not_multiply_with_elements)
{
  static const char *const launches[] = { "swfsmooth", "swfdenoise n-threads=64",
    "swfenhance n-threads=8" };
  g_autoptr (GPtrArray) harnesses =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_harness_teardown);
  GstVideoInfo info = check_info ("I420", 64, 256);
  int before = count_threads ();

  for (int i = 0; i < 24; i++) {
    g_ptr_array_add (harnesses, check_harness_new (launches[i % 3], &info));
    gst_buffer_unref (promises_play (harnesses->pdata[i], &info, 0, 1));
  }
  fail_unless_equals_int (count_threads () - before, g_get_num_processors () - 1);
}
GST_END_TEST

enum { N_LIVE_FRAMES = 45 };

/* Makes any machine take three frame times for each frame. */
static GstPadProbeReturn
dawdle (GstPad *pad, GstPadProbeInfo *info, gpointer count)
{
  ++*(int *) count;
  g_usleep (G_USEC_PER_SEC / 10);
  return GST_PAD_PROBE_OK;
}

/* An element that fell behind would put out every frame, later and later. */
GST_START_TEST (an_overloaded_live_pipeline_drops_frames)
{
  g_autofree char *launch = g_strdup_printf (
      "videotestsrc is-live=true num-buffers=%d ! video/x-raw,width=64,height=48,framerate=30/1 ! "
      "queue ! %s name=filter ! fakesink sync=true qos=true",
      N_LIVE_FRAMES, promises_element (__i__));
  g_autoptr (GstElement) pipeline = gst_object_ref_sink (gst_parse_launch (launch, NULL));
  g_autoptr (GstElement) filter = gst_bin_get_by_name (GST_BIN (pipeline), "filter");
  int n_processed = 0, n_reported = 0;

  gst_pad_add_probe (filter->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, dawdle, &n_processed, NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (;;) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
        GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR | GST_MESSAGE_QOS);

    fail_if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR, "%s", launch);
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS)
      break;
    n_reported += GST_MESSAGE_SRC (message) == GST_OBJECT (filter);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
  fail_unless (
      n_processed > 0 && n_processed < N_LIVE_FRAMES / 2, "%s: %d frames", launch, n_processed);
  fail_unless_equals_int (n_processed + n_reported, N_LIVE_FRAMES);
}
GST_END_TEST

static void
add_tests (TCase *tcase)
{
  tcase_add_test (tcase, threads_do_not_multiply_with_elements);
  promises_add (tcase, an_overloaded_live_pipeline_drops_frames);
}

PROMISES_MAIN (load, add_tests)
