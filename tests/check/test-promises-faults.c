/* What every element promises about bad buffers, memory and state changes.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/promises.h"
#include "support/usage.h"

#include <gst/app/app.h>
#include <malloc.h>
#include <sys/resource.h>

/* Takes the buffer. */
static void
assert_refused (
    const char *element, const GstVideoInfo *info, GstBuffer *buffer, const char *reason)
{
  g_autoptr (GstHarness) harness = check_harness_new (element, info);

  gst_harness_push (harness, buffer);

  g_autofree char *message = check_pop_error (harness);

  fail_unless (strstr (message, reason) != NULL, "%s said: %s", element, message);
  fail_unless_equals_int (gst_harness_buffers_received (harness), 0);
}

static GstVideoMeta *
add_meta (GstBuffer *buffer, const GstVideoInfo *info)
{
  return gst_buffer_add_video_meta (
      buffer, 0, GST_VIDEO_INFO_FORMAT (info), info->width, info->height);
}

static gboolean
refuse_to_map (GstVideoMeta *meta, guint plane, GstMapInfo *map, gpointer *data, int *stride,
    GstMapFlags flags)
{
  return FALSE;
}

GST_START_TEST (a_bad_buffer_is_an_error_and_nothing_is_pushed)
{
  const char *element = promises_element (__i__);
  GstVideoInfo info = promises_info (element);
  GstBuffer *bad[6];

  for (gsize i = 0; i < G_N_ELEMENTS (bad); i++)
    bad[i] = check_scene_new (&info, 0);

  gst_buffer_set_size (bad[0], (gssize) info.size - 1);
  assert_refused (element, &info, bad[0], "too short");
  add_meta (bad[1], &info);
  gst_buffer_set_size (bad[1], (gssize) info.size - 1);
  assert_refused (element, &info, bad[1], "too short");
  add_meta (bad[2], &info)->stride[0] *= 2;
  assert_refused (element, &info, bad[2], "too short");
  add_meta (bad[3], &info)->width--;
  assert_refused (element, &info, bad[3], "video meta describes");
  add_meta (bad[4], &info)->map = refuse_to_map;
  assert_refused (element, &info, bad[4], "cannot be mapped");
  gst_buffer_remove_all_memory (bad[5]);
  assert_refused (element, &info, bad[5], "too short");
}
GST_END_TEST

/* The sanitizers bring their own heap, and need all of the address space. */
#ifndef __SANITIZE_ADDRESS__

/* Leaves room for half a frame. Returns the limit that there was. */
static struct rlimit
tighten_memory (const GstVideoInfo *info)
{
  struct rlimit before;

  getrlimit (RLIMIT_AS, &before);
  fail_if (setrlimit (RLIMIT_AS,
      &(struct rlimit){
          check_bytes_in_use (CHECK_ADDRESS_SPACE) + info->size / 2, before.rlim_max }));
  return before;
}

GST_START_TEST (memory_that_cannot_be_had_is_an_error_that_names_the_size)
{
  const char *element = promises_element (__i__);
  GstVideoInfo small = promises_info (element),
               info = check_info (GST_VIDEO_INFO_NAME (&small), 16384, 16384);
  GstBuffer *in = check_buffer_new (&info, 0);
  struct rlimit before = tighten_memory (&info);

  assert_refused (element, &info, in, "16384x16384");
  setrlimit (RLIMIT_AS, &before);
}
GST_END_TEST

GST_START_TEST (so_is_memory_that_upstream_cannot_have_from_our_pool)
{
  const char *element = promises_element (__i__);
  GstVideoInfo info = check_info ("I420", 16384, 16384);
  g_autoptr (GstHarness) harness = check_harness_new (element, &info);
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&info);
  g_autoptr (GstQuery) query = gst_query_new_allocation (caps, TRUE);
  g_autoptr (GstBufferPool) pool = NULL;
  GstBuffer *buffer;

  fail_unless (gst_pad_peer_query (harness->srcpad, query));
  gst_query_parse_nth_allocation_pool (query, 0, &pool, NULL, NULL, NULL);
  fail_unless (gst_buffer_pool_set_active (pool, TRUE));

  struct rlimit before = tighten_memory (&info);

  fail_unless_equals_int (gst_buffer_pool_acquire_buffer (pool, &buffer, NULL), GST_FLOW_ERROR);
  setrlimit (RLIMIT_AS, &before);

  g_autofree char *message = check_pop_error (harness);

  fail_unless (strstr (message, "16384x16384") != NULL, "%s", message);
}
GST_END_TEST

static gssize
heap_after_playing (GstHarness *harness, const GstVideoInfo *info, int first, int last)
{
  gst_buffer_unref (promises_play (harness, info, first, last));

  struct mallinfo2 heap = mallinfo2 ();

  return (gssize) (heap.uordblks + heap.hblkhd);
}

GST_START_TEST (memory_stays_flat)
{
  const char *element = promises_element (__i__);
  GstVideoInfo info = promises_info (element);
  g_autoptr (GstHarness) harness = check_harness_new (element, &info);
  gssize warm = heap_after_playing (harness, &info, 0, 50);
  gssize growth = heap_after_playing (harness, &info, 51, 550) - warm;

  /* Room for one more buffer in a pool, but not for 64 bytes a frame. */
  fail_unless (growth < 32000, "%s grew by %" G_GSSIZE_FORMAT " bytes", element, growth);
}
GST_END_TEST

/* malloc is set to keep what is freed, as it comes to by itself in a long run. */
GST_START_TEST (history_goes_back_to_the_system_at_a_stop)
{
  mallopt (M_MMAP_THRESHOLD, 32 << 20);
  mallopt (M_TRIM_THRESHOLD, 1 << 30);
  mallopt (M_PERTURB, 0); /* Meson has it write to what is freed */

  GstVideoInfo info = check_info ("I420", 1280, 720);
  GstHarness *harness = check_harness_new ("swfdenoise", &info);

  gst_buffer_unref (promises_play (harness, &info, 0, 2));

  gint64 playing = check_bytes_in_use (CHECK_RESIDENT);

  gst_harness_teardown (harness);
  fail_unless (playing - check_bytes_in_use (CHECK_RESIDENT) > 4 * (gint64) info.size);
}
GST_END_TEST

#endif

/* The sink changes state at once: a pipeline that is told to pause just as its preroll ends can
 * stay in that change for ever, whatever its elements. It drops frames, since an appsink that waits
 * for room can hold the lock that its own change to PLAYING needs. */
GST_START_TEST (any_order_of_state_changes_works)
{
  g_autofree char *launch =
      g_strdup_printf ("videotestsrc ! video/x-raw,width=64,height=48 ! %s ! "
                       "appsink name=sink async=false sync=false max-buffers=1 drop=true",
          promises_element (__i__));
  g_autoptr (GstElement) pipeline = gst_object_ref_sink (gst_parse_launch (launch, NULL));
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_autoptr (GRand) rand = g_rand_new_with_seed (__i__);

  for (int i = 0; i < 60; i++) {
    GstState state = g_rand_int_range (rand, GST_STATE_NULL, GST_STATE_PLAYING + 1);

    fail_unless (gst_element_set_state (pipeline, state) == GST_STATE_CHANGE_SUCCESS, "%s", launch);
    for (int n = g_rand_int_range (rand, 0, 4); state == GST_STATE_PLAYING && n > 0; n--) {
      g_autoptr (GstSample) sample =
          gst_app_sink_try_pull_sample (GST_APP_SINK (sink), 60 * GST_SECOND);

      fail_unless (sample != NULL, "%s stalled", launch);
    }
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST

static void
add_tests (TCase *tcase)
{
  promises_add (tcase, a_bad_buffer_is_an_error_and_nothing_is_pushed);
#ifndef __SANITIZE_ADDRESS__
  promises_add (tcase, memory_that_cannot_be_had_is_an_error_that_names_the_size);
  promises_add (tcase, so_is_memory_that_upstream_cannot_have_from_our_pool);
  promises_add (tcase, memory_stays_flat);
  tcase_add_test (tcase, history_goes_back_to_the_system_at_a_stop);
#endif
  promises_add (tcase, any_order_of_state_changes_works);
}

PROMISES_MAIN (faults, add_tests)
