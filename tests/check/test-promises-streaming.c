/* What every element promises about timing, metas, allocation, properties and history. */
#include "support/promises.h"

#include <gst/controller/gstdirectcontrolbinding.h>
#include <gst/controller/gstinterpolationcontrolsource.h>

GST_START_TEST (timestamps_flags_and_metas_carry_over)
{
  const GstBufferFlags flags = GST_BUFFER_FLAG_MARKER | GST_BUFFER_FLAG_DROPPABLE;
  GstVideoInfo info = promises_info (promises_element (__i__));
  g_autoptr (GstHarness) harness = check_harness_new (promises_element (__i__), &info);
  g_autoptr (GstCaps) clock = gst_caps_new_empty_simple ("timestamp/x-ntp");

  for (int index = 3; index < 6; index++) {
    g_autoptr (GstBuffer) in = check_scene_new (&info, index);

    GST_BUFFER_OFFSET (in) = index;
    GST_BUFFER_FLAG_SET (in, index == 4 ? flags : 0);
    gst_buffer_add_video_region_of_interest_meta (in, "face", index, 2, 3, 4);
    gst_buffer_add_reference_timestamp_meta (in, clock, index, 1);

    g_autoptr (GstBuffer) out = check_process (harness, gst_buffer_ref (in));
    GstVideoRegionOfInterestMeta *region = gst_buffer_get_video_region_of_interest_meta (out);

    fail_unless_equals_uint64 (GST_BUFFER_PTS (out), GST_BUFFER_PTS (in));
    fail_unless_equals_uint64 (GST_BUFFER_DURATION (out), GST_BUFFER_DURATION (in));
    fail_unless_equals_uint64 (GST_BUFFER_OFFSET (out), index);
    fail_unless_equals_int (GST_BUFFER_FLAGS (out) & flags, index == 4 ? flags : 0);
    fail_unless (region && region->x == (guint) index);
    fail_unless_equals_int (
        gst_buffer_get_n_meta (out, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE), 1);
    fail_unless (gst_buffer_get_reference_timestamp_meta (out, clock) != NULL);
  }
  fail_unless_equals_int (gst_harness_buffers_received (harness), 3);
}
GST_END_TEST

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

GST_START_TEST (the_number_of_threads_changes_nothing)
{
  const char *element = promises_element (__i__);
  GstVideoInfo small = promises_info (element),
               info = check_info (GST_VIDEO_INFO_NAME (&small), 130, 301);
  g_autoptr (GstHarness) one = check_harness_new (element, &info),
                         many = check_harness_new (element, &info);

  g_object_set (one->element, "n-threads", 1, NULL);
  g_object_set (many->element, "n-threads", 7, NULL);

  g_autoptr (GstBuffer) a = promises_play (one, &info, 0, 3), b = promises_play (many, &info, 0, 3);

  info = check_harness_out_info (one);
  fail_unless (check_difference (a, &info, b, &info) == 0, "%s", element);
}
GST_END_TEST

/* Every element has one of these, and a value of 1 to 3 suits it. */
static const char *
find_strength (GstElement *element)
{
  return g_object_class_find_property (G_OBJECT_GET_CLASS (element), "radius") ? "radius" : "sigma";
}

GST_START_TEST (a_controller_sets_the_properties_of_its_frame)
{
  const char *element = promises_element (__i__);
  GstVideoInfo info = promises_info (element);
  g_autoptr (GstHarness) harness = check_harness_new (element, &info);
  g_autoptr (GstControlSource) source = gst_interpolation_control_source_new ();
  const char *property = find_strength (harness->element);

  gst_object_add_control_binding (GST_OBJECT (harness->element),
      gst_direct_control_binding_new_absolute (GST_OBJECT (harness->element), property, source));
  for (int index = 0; index < 3; index++) {
    GstBuffer *in = check_scene_new (&info, index);
    g_autofree char *launch = g_strdup_printf ("%s %s=%d", element, property, index + 1);

    gst_timed_value_control_source_set (
        GST_TIMED_VALUE_CONTROL_SOURCE (source), GST_BUFFER_PTS (in), index + 1);
    GST_BUFFER_FLAG_SET (in, GST_BUFFER_FLAG_DISCONT);

    g_autoptr (GstBuffer) out = check_process (harness, in);

    promises_assert_as_new (launch, harness, &info, index, out);
  }
}
GST_END_TEST

static gpointer
flip_strength (gpointer element)
{
  for (int i = 0; !g_object_get_data (element, "done"); i++) {
    gst_util_set_object_arg (element, find_strength (element), i % 2 ? "1" : "3");
    g_usleep (20);
  }
  return NULL;
}

GST_START_TEST (a_frame_sees_one_set_of_properties)
{
  const char *element = promises_element (__i__);
  GstVideoInfo info = promises_info (element);
  g_autoptr (GstHarness) harness = check_harness_new (element, &info);
  g_autoptr (GPtrArray) outs = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_buffer_unref);
  GThread *thread = NULL;

  /* The first two frames show what each value gives. */
  for (int index = 0; index < 40; index++) {
    GstBuffer *in = check_scene_new (&info, 0);

    if (index < 2)
      gst_util_set_object_arg (
          G_OBJECT (harness->element), find_strength (harness->element), index ? "1" : "3");
    else if (!thread)
      thread = g_thread_new ("flip", flip_strength, harness->element);
    GST_BUFFER_FLAG_SET (in, GST_BUFFER_FLAG_DISCONT);
    g_ptr_array_add (outs, check_process (harness, in));
  }
  g_object_set_data (G_OBJECT (harness->element), "done", thread);
  g_thread_join (thread);

  info = check_harness_out_info (harness);
  for (guint i = 2; i < outs->len; i++)
    fail_unless (check_difference (outs->pdata[i], &info, outs->pdata[0], &info) == 0 ||
            check_difference (outs->pdata[i], &info, outs->pdata[1], &info) == 0,
        "%s", element);
}
GST_END_TEST

GST_START_TEST (settings_that_change_nothing_mean_passthrough)
{
  static const char *const cases[][2] = { { "swfenhance", "amount" },
    { "swfdenoise", "strength" } };
  GstVideoInfo info = promises_info (cases[__i__][0]);
  g_autoptr (GstHarness) harness = check_harness_new (cases[__i__][0], &info);

  for (int index = 0; index < 5; index++) {
    g_autoptr (GstBuffer) in = check_scene_new (&info, index);

    g_object_set (harness->element, cases[__i__][1], (double) (index % 2), NULL);

    g_autoptr (GstBuffer) out = check_process (harness, gst_buffer_ref (in));

    fail_unless_equals_int (
        gst_buffer_peek_memory (out, 0) == gst_buffer_peek_memory (in, 0), index % 2 == 0);
    if (index % 2)
      promises_assert_as_new (cases[__i__][0], harness, &info, index, out);
  }
}
GST_END_TEST

static void
flush (GstHarness *harness)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  fail_unless (gst_harness_push_event (harness, gst_event_new_flush_start ()));
  fail_unless (gst_harness_push_event (harness, gst_event_new_flush_stop (TRUE)));
  fail_unless (gst_harness_push_event (harness, gst_event_new_segment (&segment)));
}

GST_START_TEST (a_flush_a_discontinuity_or_new_caps_drop_the_history)
{
  const char *element = promises_element (__i__);

  for (int cause = 0; cause < 3; cause++) {
    GstVideoInfo info = promises_info (element);
    g_autoptr (GstHarness) harness = check_harness_new (element, &info);
    GstBuffer *in = check_scene_new (&info, 4);

    gst_buffer_unref (promises_play (harness, &info, 0, 3));
    if (cause == 0) {
      flush (harness);
    } else if (cause == 1) {
      GST_BUFFER_FLAG_SET (in, GST_BUFFER_FLAG_DISCONT);
    } else {
      info.fps_n++;
      check_harness_set_info (harness, &info);
    }

    g_autoptr (GstBuffer) out = check_process (harness, in);

    promises_assert_as_new (element, harness, &info, 4, out);
  }
}
GST_END_TEST

GST_START_TEST (qos_drops_a_late_frame_and_keeps_the_history)
{
  const char *element = promises_element (__i__);
  GstVideoInfo info = promises_info (element);
  g_autoptr (GstHarness) late = check_harness_new (element, &info),
                         prompt = check_harness_new (element, &info);
  GstBuffer *dropped = check_scene_new (&info, 4);

  gst_buffer_unref (promises_play (late, &info, 0, 3));
  gst_buffer_unref (promises_play (prompt, &info, 0, 3));
  gst_harness_push_upstream_event (
      late, gst_event_new_qos (GST_QOS_TYPE_UNDERFLOW, 1.5, GST_MSECOND, GST_BUFFER_PTS (dropped)));
  fail_unless_equals_int (gst_harness_push (late, dropped), GST_FLOW_OK);

  g_autoptr (GstBuffer) a = promises_play (late, &info, 8, 8),
                        b = promises_play (prompt, &info, 8, 8);

  info = check_harness_out_info (late);
  fail_unless_equals_uint64 (GST_BUFFER_PTS (a), GST_BUFFER_PTS (b));
  fail_unless (check_difference (a, &info, b, &info) == 0, "%s", element);
}
GST_END_TEST

static void
add_tests (TCase *tcase)
{
  promises_add (tcase, timestamps_flags_and_metas_carry_over);
  promises_add (tcase, upstream_is_offered_a_pool_and_video_meta);
  promises_add (tcase, a_padded_pool_from_downstream_is_used);
  promises_add (tcase, the_number_of_threads_changes_nothing);
  promises_add (tcase, a_controller_sets_the_properties_of_its_frame);
  promises_add (tcase, a_frame_sees_one_set_of_properties);
  tcase_add_loop_test (tcase, settings_that_change_nothing_mean_passthrough, 0, 2);
  promises_add (tcase, a_flush_a_discontinuity_or_new_caps_drop_the_history);
  promises_add (tcase, qos_drops_a_late_frame_and_keeps_the_history);
}

PROMISES_MAIN (streaming, add_tests)
