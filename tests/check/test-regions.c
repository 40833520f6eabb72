/* The properties "region" and "roi-type", on every element that has them.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/promises.h"

static const char *const elements[] = { "swfsmooth", "swfenhance", "swfdenoise", "swfdetexture" };

/* The smallest rectangle that holds every luma sample that the element changes, as "x,y,w,h". The
 * frame has two faces and a car. */
static void
assert_changes (const char *element, const char *properties, const char *expected)
{
  g_autofree char *launch = g_strdup_printf ("%s %s", element, properties);
  GstVideoInfo info = check_info ("NV12", 160, 120);
  g_autoptr (GstHarness) harness = check_harness_new (launch, &info);
  g_autoptr (GstBuffer) in = check_scene_new (&info, 0);
  int left = G_MAXINT, top = G_MAXINT, right = -1, bottom = -1;
  GstVideoFrame before, after;

  gst_buffer_add_video_region_of_interest_meta (in, "face", 21, 30, 40, 41);
  gst_buffer_add_video_region_of_interest_meta (in, "face", 50, 60, 500, 30);
  gst_buffer_add_video_region_of_interest_meta (in, "car", -10, -10, 40, 50);

  g_autoptr (GstBuffer) out = check_process (harness, gst_buffer_ref (in));

  fail_unless (gst_video_frame_map (&before, &info, in, GST_MAP_READ));
  fail_unless (gst_video_frame_map (&after, &info, out, GST_MAP_READ));
  CHECK_FOR_EACH_SAMPLE (&before, c, x, y) {
    if (c == 0 && check_get (&before, c, x, y) != check_get (&after, c, x, y)) {
      left = MIN (left, x);
      top = MIN (top, y);
      right = MAX (right, x);
      bottom = MAX (bottom, y);
    }
  }
  gst_video_frame_unmap (&before);
  gst_video_frame_unmap (&after);

  g_autofree char *changed = right < 0
      ? g_strdup ("nothing")
      : g_strdup_printf ("%d,%d,%d,%d", left, top, right + 1 - left, bottom + 1 - top);

  fail_unless (g_str_equal (changed, expected), "%s changed %s, not %s", launch, changed, expected);
}

GST_START_TEST (only_what_is_selected_changes)
{
  assert_changes (elements[__i__], "region=<>", "0,0,160,120");
  assert_changes (elements[__i__], "region=<11,20,50,61>", "11,20,50,61");
  assert_changes (elements[__i__], "region=<-30,90,80,900>", "0,90,50,30");
  assert_changes (elements[__i__], "region=<160,0,10,10>", "nothing");
  assert_changes (elements[__i__], "region=<10,10,0,0>", "nothing");
  assert_changes (elements[__i__], "roi-type=face", "21,30,139,60");
  assert_changes (elements[__i__], "roi-type=car", "0,0,30,40");
  assert_changes (elements[__i__], "roi-type=dog", "nothing");
  assert_changes (elements[__i__], "roi-type=face region=<0,0,100,58>", "21,30,40,28");
}
GST_END_TEST

GST_START_TEST (a_region_of_the_wrong_length_is_refused)
{
  g_autoptr (GstElement) element =
      gst_object_ref_sink (gst_parse_launch ("swfsmooth region=<1,2,3,4>", NULL));
  g_auto (GValue) region = G_VALUE_INIT;

  ASSERT_WARNING (gst_util_set_object_arg (G_OBJECT (element), "region", "<5,6>"));
  g_object_get_property (G_OBJECT (element), "region", g_value_init (&region, GST_TYPE_ARRAY));
  fail_unless_equals_int (gst_value_array_get_size (&region), 4);
  fail_unless_equals_int (g_value_get_int (gst_value_array_get_value (&region, 2)), 3);
}
GST_END_TEST

static void
add_tests (TCase *tcase)
{
  tcase_add_loop_test (tcase, only_what_is_selected_changes, 0, G_N_ELEMENTS (elements));
  tcase_add_test (tcase, a_region_of_the_wrong_length_is_refused);
}

PROMISES_MAIN (regions, add_tests)
