/* What every element promises about timing, metas, properties and history.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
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
  GObjectClass *klass = G_OBJECT_GET_CLASS (element);

  if (g_object_class_find_property (klass, "radius"))
    return "radius";
  return g_object_class_find_property (klass, "sigma") ? "sigma" : "strength";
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

/* The manual leaves out text and rectangles alone. */
GST_START_TEST (every_number_switch_and_choice_follows_a_controller)
{
  g_autoptr (GstObject) element =
      gst_object_ref_sink (gst_element_factory_make (promises_element (__i__), NULL));
  guint n_specs;
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (element), &n_specs);

  for (guint i = 0; i < n_specs; i++) {
    GParamSpec *spec = specs[i];

    if (!g_str_has_prefix (g_type_name (spec->owner_type), "GstSwf") ||
        !(spec->flags & G_PARAM_WRITABLE))
      continue;
    fail_unless (spec->flags & GST_PARAM_MUTABLE_PLAYING, "%s", spec->name);
    if (spec->value_type == G_TYPE_STRING || spec->value_type == GST_TYPE_ARRAY)
      continue;

    g_autoptr (GstControlSource) source = gst_interpolation_control_source_new ();
    g_auto (GValue) lowest = G_VALUE_INIT, highest = G_VALUE_INIT;

    fail_unless (gst_object_add_control_binding (
        element, gst_direct_control_binding_new (element, spec->name, source)));
    for (int end = 0; end < 2; end++) {
      gst_timed_value_control_source_set (GST_TIMED_VALUE_CONTROL_SOURCE (source), end, end);
      gst_object_sync_values (element, end);
      g_object_get_property (G_OBJECT (element), spec->name, end ? &highest : &lowest);
    }
    fail_unless (g_param_values_cmp (spec, &lowest, &highest) < 0, "%s", spec->name);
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

GST_START_TEST (a_flush_a_splice_or_new_caps_drop_the_history)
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

static GstBuffer *
frame_after_gap (const GstVideoInfo *info, int index)
{
  GstBuffer *buffer = check_scene_new (info, index);

  GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  return buffer;
}

GST_START_TEST (frames_that_upstream_drops_leave_the_history)
{
  const char *element = promises_element (__i__);

  for (int next = 5; next < 34; next += 14) {
    GstVideoInfo info = promises_info (element);
    g_autoptr (GstHarness) marked = check_harness_new (element, &info),
                           unmarked = check_harness_new (element, &info);
    GstSegment bytes;

    /* As from an appsrc with its default format. */
    gst_segment_init (&bytes, GST_FORMAT_BYTES);
    if (next == 19)
      fail_unless (gst_harness_push_event (marked, gst_event_new_segment (&bytes)));
    gst_buffer_unref (promises_play (marked, &info, 0, 3));
    gst_buffer_unref (promises_play (unmarked, &info, 0, 3));

    g_autoptr (GstBuffer) a = check_process (marked, frame_after_gap (&info, next)),
                          b = promises_play (unmarked, &info, next, next);

    info = check_harness_out_info (marked);
    fail_unless (GST_BUFFER_IS_DISCONT (a));
    fail_unless (check_difference (a, &info, b, &info) == 0, "%s", element);
  }
}
GST_END_TEST

GST_START_TEST (a_gap_that_is_long_backward_untimed_or_between_segments_drops_it)
{
  enum { LONG, BACKWARD, UNTIMED, NEW_SEGMENT, N_KINDS };
  const char *element = promises_element (__i__);
  GstVideoInfo info = promises_info (element);
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  for (int kind = 0; kind < N_KINDS; kind++) {
    g_autoptr (GstHarness) harness = check_harness_new (element, &info);
    int index = kind == LONG ? 36 : kind == BACKWARD ? 1 : 5;
    GstBuffer *in = frame_after_gap (&info, index);

    gst_buffer_unref (promises_play (harness, &info, 0, 3));
    if (kind == UNTIMED)
      GST_BUFFER_PTS (in) = GST_CLOCK_TIME_NONE;
    if (kind == NEW_SEGMENT)
      fail_unless (gst_harness_push_event (harness, gst_event_new_segment (&segment)));

    g_autoptr (GstBuffer) out = check_process (harness, in);

    promises_assert_as_new (element, harness, &info, index, out);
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
  promises_add (tcase, the_number_of_threads_changes_nothing);
  promises_add (tcase, a_controller_sets_the_properties_of_its_frame);
  promises_add (tcase, every_number_switch_and_choice_follows_a_controller);
  promises_add (tcase, a_frame_sees_one_set_of_properties);
  tcase_add_loop_test (tcase, settings_that_change_nothing_mean_passthrough, 0, 2);
  promises_add (tcase, a_flush_a_splice_or_new_caps_drop_the_history);
  promises_add (tcase, frames_that_upstream_drops_leave_the_history);
  promises_add (tcase, a_gap_that_is_long_backward_untimed_or_between_segments_drops_it);
  promises_add (tcase, qos_drops_a_late_frame_and_keeps_the_history);
}

PROMISES_MAIN (streaming, add_tests)
