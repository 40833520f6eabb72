/* What every element promises about pools, padded and cropped buffers, and passthrough.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/promises.h"

GST_START_TEST (upstream_is_offered_a_pool_and_video_meta)
{
  GstVideoInfo info = promises_info (promises_element (__i__));
  g_autoptr (GstHarness) harness = check_harness_new (promises_element (__i__), &info);
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&info);
  g_autoptr (GstQuery) query = gst_query_new_allocation (caps, TRUE);

  gst_buffer_unref (promises_play (harness, &info, 0, 0));
  fail_unless (gst_pad_peer_query (harness->srcpad, query));
  fail_unless (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL));
  fail_unless (gst_query_get_n_allocation_pools (query) > 0);
}
GST_END_TEST

static GstPadProbeReturn
offer_padded_pool (GstPad *pad, GstPadProbeInfo *probe, gpointer pool)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (probe);
  GstVideoAlignment padding = { .padding_top = 2, .padding_left = 8, .padding_right = 22 };
  GstVideoInfo info;
  GstCaps *caps;

  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;
  gst_query_parse_allocation (query, &caps, NULL);
  fail_unless (gst_video_info_from_caps (&info, caps) && gst_video_info_align (&info, &padding));

  GstStructure *config = gst_buffer_pool_get_config (pool);

  gst_buffer_pool_config_set_params (config, caps, info.size, 0, 0);
  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
  gst_buffer_pool_config_set_video_alignment (config, &padding);
  gst_buffer_pool_set_config (pool, config);
  gst_query_add_allocation_pool (query, pool, info.size, 0, 0);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

GST_START_TEST (a_padded_pool_from_downstream_is_used)
{
  const char *element = promises_element (__i__);
  GstVideoInfo info = promises_info (element),
               first = check_info (GST_VIDEO_INFO_NAME (&info), 8, 8);
  g_autoptr (GstBufferPool) pool = gst_video_buffer_pool_new ();
  g_autoptr (GstHarness) harness = check_harness_new (element, &first);

  gst_buffer_unref (promises_play (harness, &first, 0, 0));
  gst_pad_add_probe (harness->sinkpad,
      GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_PUSH, offer_padded_pool, pool, NULL);
  check_harness_set_info (harness, &info);

  g_autoptr (GstBuffer) out = promises_play (harness, &info, 1, 1);

  fail_unless (out->pool == pool, "%s", element);
  fail_unless (gst_buffer_get_video_meta (out)->stride[0] > info.width);
  promises_assert_as_new (element, harness, &info, 1, out);
}
GST_END_TEST

/* What downstream answers to an allocation query. */
typedef struct {
  GstBufferPool *pool;
  guint size, min_buffers;
  gboolean reads_metas; /* video and crop */
} Offer;

static GstPadProbeReturn
answer_with_offer (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (probe);
  const Offer *offer = data;

  if (GST_QUERY_TYPE (query) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;
  gst_query_add_allocation_pool (query, offer->pool, offer->size, offer->min_buffers, 0);
  if (offer->reads_metas) {
    gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
    gst_query_add_allocation_meta (query, GST_VIDEO_CROP_META_API_TYPE, NULL);
  }
  return GST_PAD_PROBE_HANDLED;
}

/* The offer must outlive the harness. */
static GstHarness *
harness_with_offer (const char *launch, const GstVideoInfo *info, Offer *offer)
{
  GstVideoInfo first = check_info ("I420", 8, 8);
  GstHarness *harness = check_harness_new (launch, &first);

  gst_buffer_unref (promises_play (harness, &first, 0, 0));
  gst_pad_add_probe (harness->sinkpad,
      GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_PUSH, answer_with_offer, offer,
      NULL);
  check_harness_set_info (harness, info);
  return harness;
}

static GstQuery *
ask_for_allocation (GstHarness *harness, const GstVideoInfo *info)
{
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (info);
  GstQuery *query = gst_query_new_allocation (caps, TRUE);

  fail_unless (gst_pad_peer_query (harness->srcpad, query));
  return query;
}

static gboolean
names_an_allocator (GstBufferPool *pool)
{
  g_autoptr (GstStructure) config = gst_buffer_pool_get_config (pool);
  GstAllocator *allocator;

  return gst_buffer_pool_config_get_allocator (config, &allocator, NULL) && allocator;
}

GST_START_TEST (no_neighbour_is_handed_our_allocator)
{
  GstVideoInfo info = promises_info (promises_element (__i__));
  g_autoptr (GstBufferPool) theirs = gst_video_buffer_pool_new (), ours = NULL;
  Offer offer = { theirs, info.size };
  g_autoptr (GstHarness) harness = harness_with_offer (promises_element (__i__), &info, &offer);
  g_autoptr (GstBuffer) out = promises_play (harness, &info, 1, 1);
  g_autoptr (GstQuery) query = ask_for_allocation (harness, &info);

  fail_unless (out->pool == theirs);
  fail_if (names_an_allocator (theirs));
  gst_query_parse_nth_allocation_pool (query, 0, &ours, NULL, NULL, NULL);
  fail_if (names_an_allocator (ours));
  for (guint i = 0; i < gst_query_get_n_allocation_params (query); i++) {
    g_autoptr (GstAllocator) allocator = NULL;

    gst_query_parse_nth_allocation_param (query, i, &allocator, NULL);
    fail_unless (allocator == NULL);
  }
}
GST_END_TEST

/* A plain pool makes buffers of just the size that it is told. */
GST_START_TEST (a_pool_with_no_size_or_too_small_a_one_gives_whole_frames)
{
  const char *element = promises_element (__i__);
  GstVideoInfo info = promises_info (element);

  for (guint size = 0; size < 2; size++) {
    g_autoptr (GstBufferPool) pool = gst_buffer_pool_new ();
    Offer offer = { pool, size };
    g_autoptr (GstHarness) harness = harness_with_offer (element, &info, &offer);
    g_autoptr (GstBuffer) out = promises_play (harness, &info, 1, 1);

    fail_unless_equals_int (out->pool == pool, size > 0);
    promises_assert_as_new (element, harness, &info, 1, out);
  }
}
GST_END_TEST

/* Frame `index` of the scene at (left, top) of a larger picture, as a decoder's padding or
 * videocrop leaves it. */
static GstBuffer *
embedded_scene_new (const GstVideoInfo *info, int index, int left, int top)
{
  GstVideoInfo large =
      check_info (GST_VIDEO_INFO_NAME (info), left + info->width + 20, top + info->height + 6);
  g_autoptr (GstBuffer) scene = check_scene_new (info, index);
  GstBuffer *buffer = check_buffer_new (&large, index);
  GstVideoFrame from, to;

  gst_buffer_add_video_meta (buffer, 0, GST_VIDEO_INFO_FORMAT (info), large.width, large.height);
  fail_unless (gst_video_frame_map (&from, info, scene, GST_MAP_READ));
  fail_unless (gst_video_frame_map (&to, &large, buffer, GST_MAP_WRITE));
  CHECK_FOR_EACH_SAMPLE (&from, c, x, y)
    check_set (&to, c, x + (left >> info->finfo->w_sub[c]), y + (top >> info->finfo->h_sub[c]),
        check_get (&from, c, x, y));
  gst_video_frame_unmap (&from);
  gst_video_frame_unmap (&to);
  if (left || top) {
    GstVideoCropMeta *crop = gst_buffer_add_video_crop_meta (buffer);

    *crop = (GstVideoCropMeta){ crop->meta, left, top, info->width, info->height };
  }
  return buffer;
}

static const char *const layouts[] = { "I420", "NV12", "YUY2", "BGRx", "P010_10LE", "AV12" };

GST_START_TEST (a_crop_meta_tells_which_part_is_the_frame)
{
  const char *element = promises_element (__i__);

  for (gsize i = 0; i < 2 * G_N_ELEMENTS (layouts); i++) {
    GstVideoInfo info = check_info (layouts[i / 2], 45, 31);
    g_autoptr (GstHarness) harness = check_harness_new (element, &info);
    g_autoptr (GstBuffer) out =
        check_process (harness, embedded_scene_new (&info, 0, 32 + i % 2, 10 + i % 2));

    fail_if (gst_buffer_get_video_crop_meta (out));
    promises_assert_as_new (element, harness, &info, 0, out);
  }
}
GST_END_TEST

GST_START_TEST (a_crop_within_the_frame_carries_over)
{
  const char *element = promises_element (__i__);
  GstVideoInfo info = promises_info (element);
  g_autoptr (GstHarness) harness = check_harness_new (element, &info);
  GstBuffer *in = embedded_scene_new (&info, 0, 0, 0);
  GstVideoCropMeta *crop = gst_buffer_add_video_crop_meta (in);

  *crop = (GstVideoCropMeta){ crop->meta, 2, 4, 30, 20 };

  g_autoptr (GstBuffer) out = check_process (harness, in);

  crop = gst_buffer_get_video_crop_meta (out);
  fail_unless (crop && crop->y == 4);
  promises_assert_as_new (element, harness, &info, 0, out);
}
GST_END_TEST

#define IDLE "swfsmooth region=<0,0,0,0>"

GST_START_TEST (passthrough_copies_just_what_downstream_could_not_read)
{
  GstVideoInfo info = check_info (layouts[__i__], 45, 31);

  for (int kind = 0; kind < 4; kind++) {
    gboolean is_cropped = kind / 2;
    Offer offer = { .reads_metas = kind % 2 };
    g_autoptr (GstHarness) harness = harness_with_offer (IDLE, &info, &offer);
    g_autoptr (GstBuffer) in = embedded_scene_new (&info, 1, 33 * is_cropped, 10 * is_cropped);
    g_autoptr (GstBuffer) out = check_process (harness, gst_buffer_ref (in));
    g_autoptr (GstBuffer) expected = check_scene_new (&info, 1);
    gboolean is_copy = gst_buffer_peek_memory (out, 0) != gst_buffer_peek_memory (in, 0);

    fail_unless_equals_int (is_copy, is_cropped || !offer.reads_metas);
    fail_unless (!is_copy || gst_buffer_get_size (out) == info.size);
    fail_if (gst_buffer_get_video_crop_meta (out));
    fail_unless_equals_int (check_difference (expected, &info, out, &info), 0);
  }
}
GST_END_TEST

GST_START_TEST (passthrough_tells_upstream_only_how_many_buffers_downstream_holds)
{
  GstVideoInfo info = promises_info ("swfenhance");
  g_autoptr (GstBufferPool) theirs = gst_video_buffer_pool_new ();
  Offer offer = { theirs, info.size, 5, TRUE };
  g_autoptr (GstHarness) harness = harness_with_offer ("swfenhance", &info, &offer);

  for (int is_idle = FALSE; is_idle <= TRUE; is_idle++) {
    g_object_set (harness->element, "amount", is_idle ? 0.0 : 1.0, NULL);
    gst_pad_check_reconfigure (harness->srcpad);
    gst_buffer_unref (promises_play (harness, &info, 1 + is_idle, 1 + is_idle));
    fail_unless_equals_int (gst_pad_check_reconfigure (harness->srcpad), is_idle);

    g_autoptr (GstQuery) query = ask_for_allocation (harness, &info);
    g_autoptr (GstBufferPool) pool = NULL;
    guint min_buffers;

    gst_query_parse_nth_allocation_pool (query, 0, &pool, NULL, &min_buffers, NULL);
    fail_unless (pool != theirs);
    fail_unless_equals_int (min_buffers, is_idle ? 5 : 0);
    fail_if (gst_query_find_allocation_meta (query, GST_VIDEO_CROP_META_API_TYPE, NULL));
  }
}
GST_END_TEST

static void
add_tests (TCase *tcase)
{
  promises_add (tcase, upstream_is_offered_a_pool_and_video_meta);
  promises_add (tcase, a_padded_pool_from_downstream_is_used);
  promises_add (tcase, no_neighbour_is_handed_our_allocator);
  promises_add (tcase, a_pool_with_no_size_or_too_small_a_one_gives_whole_frames);
  promises_add (tcase, a_crop_meta_tells_which_part_is_the_frame);
  promises_add (tcase, a_crop_within_the_frame_carries_over);
  tcase_add_loop_test (
      tcase, passthrough_copies_just_what_downstream_could_not_read, 0, G_N_ELEMENTS (layouts));
  tcase_add_test (tcase, passthrough_tells_upstream_only_how_many_buffers_downstream_holds);
}

PROMISES_MAIN (allocation, add_tests)
