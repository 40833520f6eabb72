/* Every element before a pipewiresink that serves as a camera, and behind a pipewiresrc that views
 * it. Viewers come and go while properties change.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support.h"

#include <unistd.h>

#define N_FRAMES 6

static char *
next_digest (GAsyncQueue *digests, GstElement *camera, GstElement *viewer)
{
  for (GstClockTime waited = 0; waited < PATIENCE; waited += 50 * GST_MSECOND) {
    char *digest = g_async_queue_timeout_pop (digests, 50 * G_TIME_SPAN_MILLISECOND);

    neighbours_check_bus (camera);
    neighbours_check_bus (viewer);
    if (digest)
      return digest;
  }
  ck_abort_msg ("no frame came");
}

/* Frames are lost on the way if the machine is busy, but none may be changed. */
static void
assert_was_sent (const char *seen, GAsyncQueue *digests, GHashTable *sent)
{
  for (char *digest; (digest = g_async_queue_try_pop (digests));)
    g_hash_table_add (sent, digest);
  fail_unless (g_hash_table_contains (sent, seen), "the viewer got %s, which was not sent", seen);
}

static void
animate (GstElement *pipeline)
{
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (pipeline), "element");

  neighbours_animate (element);
}

GST_START_TEST (a_viewer_gets_the_frames_of_a_filtered_camera)
{
  if (!neighbours_have ("pipewiresink pipewiresrc"))
    return;

  const char *element = promises_element (__i__);
  g_autofree char *node = g_strdup_printf ("swf-test-%d", getpid ());
  g_autoptr (GstElement) camera = neighbours_parse (
      "videotestsrc is-live=true pattern=ball ! video/x-raw,format=YUY2,width=160,height=120 ! "
      "element.sink %s name=element ! pipewiresink name=sink mode=provide sync=false "
      "stream-properties=p,media.class=Video/Source,node.name=%s",
      element, node);
  g_autoptr (GAsyncQueue) digests = neighbours_tap (camera, "sink", "sink", FALSE);
  g_autoptr (GHashTable) sent = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  animate (camera);
  gst_element_set_state (camera, GST_STATE_PLAYING);
  /* The camera runs with nobody watching. */
  for (int i = 0; i < 3; i++)
    g_hash_table_add (sent, next_digest (digests, camera, camera));

  for (int visit = 0; visit < 2; visit++) {
    g_autoptr (GstElement) viewer = neighbours_parse (
        "pipewiresrc target-object=%s ! video/x-raw ! element.sink %s name=element ! "
        "fakesink name=sink",
        node, element);
    g_autoptr (GAsyncQueue) seen = neighbours_tap (viewer, "element", "sink", TRUE),
                            shown = neighbours_tap (viewer, "sink", "sink", FALSE);

    animate (viewer);
    gst_element_set_state (viewer, GST_STATE_PLAYING);
    for (int i = 0; i < N_FRAMES; i++) {
      g_autofree char *digest = next_digest (seen, camera, viewer);

      assert_was_sent (digest, digests, sent);
      g_free (next_digest (shown, camera, viewer));
    }
    neighbours_stop (viewer);
  }
  neighbours_stop (camera);
}
GST_END_TEST

static void
add_tests (TCase *tcase)
{
  promises_add (tcase, a_viewer_gets_the_frames_of_a_filtered_camera);
}

PROMISES_MAIN (pipewire, add_tests)
