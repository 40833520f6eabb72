/* What every element promises about the formats that it unpacks, and about the limit on size.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/promises.h"

#include <math.h>

GST_START_TEST (decoders_and_capture_cards_need_no_converter)
{
  static const char *const wanted[] = { "Y41B", "NV24", "VUYA", "AYUV64", "GRAY16_BE", "Y210",
    "Y410", "v210", "P012_LE", "I422_12LE", "Y444_12LE", "A444_10LE", "GBR_10LE", "GBR_12LE" };
  g_auto (GStrv) formats = promises_all_formats (promises_element (__i__));

  for (gsize i = 0; i < G_N_ELEMENTS (wanted); i++)
    fail_unless (g_strv_contains ((const char *const *) formats, wanted[i]), "%s", wanted[i]);
}
GST_END_TEST

/* An addressable format of the same model and subsampling, with the least depth that is enough. */
static const char *
find_twin (GStrv addressable, const GstVideoFormatInfo *format)
{
  const GstVideoFormatInfo *best = NULL;

  for (char **name = addressable; *name; name++) {
    const GstVideoFormatInfo *twin =
        gst_video_format_get_info (gst_video_format_from_string (*name));

    if (twin->unpack_format == format->unpack_format && twin->depth[0] >= format->depth[0] &&
        MIN (twin->n_components, 3) == MIN (format->n_components, 3) &&
        twin->w_sub[1] == format->w_sub[1] && twin->h_sub[1] == format->h_sub[1] &&
        (!best || twin->depth[0] < best->depth[0] ||
            (twin->depth[0] == best->depth[0] && best->n_components != format->n_components &&
                twin->n_components == format->n_components)))
      best = twin;
  }
  return best ? best->name : NULL;
}

static void
unpack_row (const GstVideoFrame *frame, int y, gpointer row)
{
  frame->info.finfo->unpack_func (
      frame->info.finfo, 0, row, frame->data, frame->info.stride, 0, y, frame->info.width);
}

#define MAX_WIDTH 512

/* The formats unpack alike. */
static GstBuffer *
repack (GstBuffer *buffer, const GstVideoInfo *info, const GstVideoInfo *new_info)
{
  GstBuffer *repacked = check_buffer_new (new_info, 0);
  guint16 row[4 * MAX_WIDTH] = { 0 };
  GstVideoFrame from, to;

  fail_unless (gst_video_frame_map (&from, info, buffer, GST_MAP_READ));
  fail_unless (gst_video_frame_map (&to, new_info, repacked, GST_MAP_WRITE));
  for (int y = 0; y < info->height; y++) {
    unpack_row (&from, y, row);
    new_info->finfo->pack_func (
        new_info->finfo, 0, row, 0, to.data, to.info.stride, 0, y, info->width);
  }
  gst_video_frame_unmap (&from);
  gst_video_frame_unmap (&to);
  return repacked;
}

/* The largest difference, in levels of `a`'s depth, in any component that both have. */
static double
unpacked_difference (
    GstBuffer *a, const GstVideoInfo *a_info, GstBuffer *b, const GstVideoInfo *b_info)
{
  const GstVideoFormatInfo *format = a_info->finfo;
  gboolean is_deep = format->depth[0] > 8;
  guint16 rows[2][4 * MAX_WIDTH];
  GstVideoFrame frames[2];
  double largest = 0;

  fail_unless_equals_int (format->unpack_format, b_info->finfo->unpack_format);
  fail_unless (gst_video_frame_map (&frames[0], a_info, a, GST_MAP_READ));
  fail_unless (gst_video_frame_map (&frames[1], b_info, b, GST_MAP_READ));
  for (int y = 0; y < a_info->height; y++) {
    unpack_row (&frames[0], y, rows[0]);
    unpack_row (&frames[1], y, rows[1]);
    for (guint c = 0; c < MIN (format->n_components, b_info->finfo->n_components); c++)
      for (int i = (int) (c + 1) % 4; i < 4 * a_info->width; i += 4) {
        int difference =
            is_deep ? rows[0][i] - rows[1][i] : ((guint8 *) rows[0])[i] - ((guint8 *) rows[1])[i];

        largest =
            MAX (largest, ldexp (abs (difference), (int) format->depth[c] - (is_deep ? 16 : 8)));
      }
  }
  gst_video_frame_unmap (&frames[0]);
  gst_video_frame_unmap (&frames[1]);
  return largest;
}

static void
assert_like_twin (const char *launch, const char *format, const char *twin, int width, int height)
{
  GstVideoInfo info = check_info (format, width, height),
               twin_info = check_info (twin, width, height);
  g_autoptr (GstHarness) harness = check_harness_new (launch, &info),
                         twin_harness = check_harness_new (launch, &twin_info);
  g_autoptr (GstBuffer) scene = check_scene_new (&twin_info, 0),
                        in = repack (scene, &twin_info, &info);
  g_autoptr (GstBuffer) out = check_process (harness, gst_buffer_ref (in)),
                        expected = check_process (twin_harness, repack (in, &info, &twin_info));
  GstVideoInfo out_info = check_harness_out_info (harness),
               expected_info = check_harness_out_info (twin_harness);
  double difference = unpacked_difference (out, &out_info, expected, &expected_info);

  /* Formats fill the bits below their depth in different ways, and RGB16 has to round. */
  fail_unless (difference < 1, "%s: %dx%d %s is %g levels from %s", launch, width, height, format,
      difference, twin);
}

/* Calls `check` for each format that is not addressable and has a twin of its depth, or of 8 bits.
 */
static void
for_each_packed_format (
    const char *element, void (*check) (const char *, const char *, const char *))
{
  g_auto (GStrv) formats = promises_all_formats (element), addressable = promises_formats (element);
  int n_checked = 0;

  for (char **name = formats; *name; name++) {
    const GstVideoFormatInfo *format =
        gst_video_format_get_info (gst_video_format_from_string (*name));
    const char *twin = find_twin (addressable, format);

    if (check_is_addressable (format) || !twin ||
        check_info (twin, 2, 2).finfo->depth[0] != MAX (format->depth[0], 8))
      continue;
    check (element, *name, twin);
    n_checked++;
  }
  fail_unless (n_checked > 30);
}

static void
check_one_size (const char *element, const char *format, const char *twin)
{
  assert_like_twin (element, format, twin, 38, 21);
}

GST_START_TEST (an_unpacked_format_gives_what_a_native_one_does)
{
  for_each_packed_format (promises_element (__i__), check_one_size);
}
GST_END_TEST

/* The widths end in each place of a group of pixels, and the last size spans several tiles. */
static void
check_many_sizes (const char *element, const char *format, const char *twin)
{
  int step = 1 + check_needs_even_width (format);

  for (int width = step; width <= 7; width += step)
    assert_like_twin (element, format, twin, width, 8 - width);
  assert_like_twin (element, format, twin, 262 + step, 131);
}

GST_START_TEST (so_it_does_at_any_size)
{
  for_each_packed_format ("swfsmooth", check_many_sizes);
}
GST_END_TEST

/* Also those with no twin. */
GST_START_TEST (every_format_plays)
{
  const char *element = promises_element (__i__);
  g_auto (GStrv) formats = promises_all_formats (element);
  GstVideoInfo info = promises_info (element);
  g_autoptr (GstHarness) harness = check_harness_new (element, &info);

  for (int i = 0; formats[i]; i++) {
    info = check_info (formats[i], 12, 8);
    check_harness_set_info (harness, &info);
    gst_buffer_unref (check_process (harness, check_buffer_new (&info, i)));
  }
}
GST_END_TEST

GST_START_TEST (a_short_buffer_is_an_error_in_every_layout)
{
  static const char *const formats[] = { "v210", "Y210", "GRAY16_BE", "NV12_10LE40", "NV12_4L4" };

  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++) {
    GstVideoInfo info = check_info (formats[i], 48, 32);
    g_autoptr (GstHarness) harness = check_harness_new (promises_element (__i__), &info);

    for (int missing = 0; missing < 2; missing++) {
      GstBuffer *in = check_buffer_new (&info, missing);

      gst_buffer_add_video_meta (in, 0, GST_VIDEO_INFO_FORMAT (&info), info.width, info.height);
      gst_buffer_set_size (in, (gssize) info.size - missing);
      gst_harness_push (harness, in);
    }

    g_autofree char *message = check_pop_error (harness);

    fail_unless (strstr (message, "too short"), "%s", message);
    fail_unless_equals_int (gst_harness_buffers_received (harness), 1);
  }
}
GST_END_TEST

GST_START_TEST (a_width_that_gstreamer_cannot_pack_is_an_error)
{
  GstVideoInfo info = check_info (__i__ ? "UYVP" : "NV12_10LE32", 9, 4);
  g_autoptr (GstHarness) harness = check_harness_new ("swfsmooth", &info);

  fail_unless_equals_int (gst_harness_push (harness, check_buffer_new (&info, 0)), GST_FLOW_ERROR);

  g_autofree char *message = check_pop_error (harness);

  fail_unless (strstr (message, "even number"), "%s", message);
}
GST_END_TEST

GST_START_TEST (larger_caps_are_refused)
{
  GstVideoInfo info = promises_info (promises_element (__i__));
  g_autoptr (GstHarness) harness = check_harness_new (promises_element (__i__), &info);

  for (int i = 0; i < 3; i++) {
    GstVideoInfo large =
        check_info (GST_VIDEO_INFO_NAME (&info), 16384 + (i == 1), 16384 + (i == 2));
    g_autoptr (GstCaps) caps = gst_video_info_to_caps (&large);

    fail_unless_equals_int (gst_pad_peer_query_accept_caps (harness->srcpad, caps), i == 0);
  }
}
GST_END_TEST

/* The text of the first error, or NULL at the end of the stream. */
static char *
play_too_wide (const char *between, const char *element)
{
  g_autofree char *launch =
      g_strdup_printf ("videotestsrc num-buffers=1 ! video/x-raw,format=I420,width=16400,height=2 "
                       "! %s %s ! fakesink",
          between, element);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline = gst_object_ref_sink (gst_parse_launch (launch, &error));

  fail_unless (error == NULL, "%s does not link", launch);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (
      GST_ELEMENT_BUS (pipeline), 60 * GST_SECOND, GST_MESSAGE_ERROR | GST_MESSAGE_EOS);

  gst_element_set_state (pipeline, GST_STATE_NULL);
  fail_unless (message != NULL, "%s hangs", launch);
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS)
    return NULL;
  gst_message_parse_error (message, &error, NULL);
  return g_strdup (error->message);
}

GST_START_TEST (the_error_names_the_limit_and_a_scaler_meets_it)
{
  static const char *const betweens[] = { "", "queue !", "videoconvert !", "decodebin !" };
  const char *element = promises_element (__i__);

  for (gsize i = 0; i < G_N_ELEMENTS (betweens); i++) {
    g_autofree char *error = play_too_wide (betweens[i], element);

    fail_unless (error && strstr (error, "16400x2") && strstr (error, "at most 16384"), "%s %s: %s",
        betweens[i], element, error);
  }
  fail_unless_equals_string (play_too_wide ("videoscale ! queue !", element), NULL);
}
GST_END_TEST

static void
add_tests (TCase *tcase)
{
  promises_add (tcase, decoders_and_capture_cards_need_no_converter);
  promises_add (tcase, an_unpacked_format_gives_what_a_native_one_does);
  tcase_add_test (tcase, so_it_does_at_any_size);
  promises_add (tcase, every_format_plays);
  promises_add (tcase, a_short_buffer_is_an_error_in_every_layout);
  tcase_add_loop_test (tcase, a_width_that_gstreamer_cannot_pack_is_an_error, 0, 2);
  promises_add (tcase, larger_caps_are_refused);
  promises_add (tcase, the_error_names_the_limit_and_a_scaler_meets_it);
}

PROMISES_MAIN (formats, add_tests)
