/* swftonemap's caps, and the colour that it reads from them.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/video.h"

#include <math.h>

#define SIZE ", width=16, height=8, framerate=30/1"
#define MASTERING \
  ", mastering-display-info=(string)35400:14600:8500:39850:6550:2300:15635:16450:10000000:1, " \
  "content-light-level=(string)1000:400"

/* `in` and `out` are the fields of raw video; `out` is what downstream asks for, or NULL. */
static GstHarness *
harness_new (const char *in, const char *out)
{
  g_autofree char *in_caps = g_strconcat ("video/x-raw, ", in, SIZE, NULL);
  g_autofree char *out_caps = g_strconcat ("video/x-raw, ", out, NULL);
  GstHarness *harness = gst_harness_new ("swftonemap");

  if (out)
    gst_harness_set_sink_caps_str (harness, out_caps);
  gst_harness_set_src_caps_str (harness, in_caps);
  return harness;
}

static GstBuffer *
flat_buffer_new (GstHarness *harness, const int samples[3])
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (harness->srcpad);
  GstVideoFrame frame;
  GstVideoInfo info;

  fail_unless (gst_video_info_from_caps (&info, caps));

  GstBuffer *buffer = check_buffer_new (&info, 0);

  fail_unless (gst_video_frame_map (&frame, &info, buffer, GST_MAP_WRITE));
  CHECK_FOR_EACH_SAMPLE (&frame, c, x, y)
    check_set (&frame, c, x, y, c < 3 ? samples[c] : 0);
  gst_video_frame_unmap (&frame);
  return buffer;
}

static void
assert_maps (const char *in, const int samples[3], const char *out, const int *expected)
{
  g_autoptr (GstHarness) harness = harness_new (in, out);
  g_autoptr (GstBuffer) buffer = check_process (harness, flat_buffer_new (harness, samples));
  GstVideoInfo info = check_harness_out_info (harness);
  GstVideoFrame frame;

  fail_unless (gst_video_frame_map (&frame, &info, buffer, GST_MAP_READ));
  CHECK_FOR_EACH_SAMPLE (&frame, c, x, y)
    fail_unless (ABS (check_get (&frame, c, x, y) - expected[c]) <= 1,
        "%s: component %d is %d, not %d", in, c, check_get (&frame, c, x, y), expected[c]);
  gst_video_frame_unmap (&frame);
}

static const struct {
  const char *in, *asked, *out;
} negotiations[] = {
  { "format=I420_10LE, colorimetry=bt2100-pq, chroma-site=mpeg2" MASTERING, NULL,
      "format=I420, colorimetry=bt709, chroma-site=mpeg2" },
  { "format=P010_10LE, colorimetry=bt2100-hlg", NULL, "format=NV12, colorimetry=bt709" },
  { "format=I422_12LE, colorimetry=bt2100-pq", NULL, "format=Y42B, colorimetry=bt709" },
  { "format=I420_12LE, colorimetry=bt2100-hlg", NULL, "format=I420, colorimetry=bt709" },
  { "format=I420, colorimetry=bt2100-hlg", NULL, "format=I420, colorimetry=bt709" },
  { "format=RGBA64_LE, colorimetry=1:1:1:1", NULL, "format=RGBA, colorimetry=sRGB" },
  { "format=GRAY16_LE, colorimetry=1:0:1:0", NULL, "format=GRAY8, colorimetry=1:3:5:1" },
  { "format=P010_10LE, colorimetry=bt2100-pq, chroma-site=mpeg2" MASTERING,
      "format={ GRAY8, I420_10LE, BGRx }", "format=BGRx, colorimetry=sRGB" },
  { "format=YUY2, colorimetry=bt601", NULL, "format=YUY2, colorimetry=bt601" },
  { "format=YUY2, colorimetry=bt601", "colorimetry=bt709; video/x-raw, pixel-aspect-ratio=1/1",
      "format=YUY2, colorimetry=bt601, pixel-aspect-ratio=1/1" },
  { "format=I420_10LE" MASTERING, NULL, "format=I420_10LE" },
  { "format=I420_10LE, colorimetry=bt2020-10", "format=I420", "format=I420, colorimetry=bt709" },
};

GST_START_TEST (output_caps_are_true)
{
  g_autoptr (GstHarness) harness = harness_new (negotiations[__i__].in, negotiations[__i__].asked);
  g_autofree char *text = g_strconcat ("video/x-raw, ", negotiations[__i__].out, SIZE, NULL);
  g_autoptr (GstCaps) expected = gst_caps_from_string (text);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (harness->sinkpad);
  g_autofree char *found = gst_caps_to_string (caps);

  fail_unless (caps && gst_caps_is_equal (caps, expected), "%s is not %s", found, text);
}
GST_END_TEST;

GST_START_TEST (hdr_never_comes_out)
{
  static const char *const cases[][2] = {
    { "format=I420_10LE, colorimetry=bt2100-pq", "format=I420_10LE" },
    { "format=I420_10LE, colorimetry=bt2100-pq", "colorimetry=bt2100-pq" },
    { "format=I420_10LE", "colorimetry=bt2100-pq" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GstHarness) harness = harness_new (cases[i][0], cases[i][1]);

    fail_unless_equals_int (
        gst_harness_push (harness, gst_buffer_new_and_alloc (16 * 8 * 3)), GST_FLOW_NOT_NEGOTIATED);
  }
}
GST_END_TEST;

/* The grey card of ITU-R BT.2408 is 26 cd/m²: 38% of PQ and of HLG, and 0.128 of white. */
GST_START_TEST (every_curve_gives_the_same_grey)
{
  const char *i420 = "format=I420, colorimetry=bt709";
  const int grey[] = { 109, 128, 128 };

  assert_maps ("format=I420_10LE, colorimetry=bt2100-pq", (int[]){ 397, 512, 512 }, i420, grey);
  assert_maps ("format=P010_10LE, colorimetry=bt2100-hlg", (int[]){ 397, 512, 512 }, i420, grey);
  assert_maps ("format=P012_LE, colorimetry=1:6:14:7", (int[]){ 1556, 2048, 2048 }, i420, grey);
  assert_maps ("format=I420_10LE, colorimetry=0:0:14:0", (int[]){ 397, 512, 512 }, i420, grey);
  assert_maps ("format=GRAY16_LE, colorimetry=1:1:1:1", (int[]){ 8394, 0, 0 }, i420, grey);
  assert_maps ("format=ARGB64, colorimetry=1:1:1:1", (int[]){ 8394, 8394, 8394 }, i420, grey);
  assert_maps ("format=RGB, colorimetry=sRGB", (int[]){ 100, 100, 100 }, i420, grey);
  assert_maps ("format=I420_10LE", (int[]){ 436, 512, 512 }, i420, grey);
  assert_maps ("format=GRAY16_LE", (int[]){ 27832, 0, 0 }, i420, grey);
}
GST_END_TEST;

/* 60, 25 and 10 cd/m² of the red, green and blue of BT.709, as HDR10 and as sRGB. */
GST_START_TEST (primaries_and_matrix_come_from_the_caps)
{
  assert_maps ("format=Y444_10LE, colorimetry=bt2100-pq", (int[]){ 408, 475, 536 }, "format=RGB",
      (int[]){ 148, 98, 63 });
}
GST_END_TEST;

/* A grey of 600 cd/m² is white if the caps say that nothing is brighter. */
GST_START_TEST (light_levels_come_from_the_caps)
{
#define DISPLAY ", mastering-display-info=(string)35400:14600:8500:39850:6550:2300:15635:16450:"
  static const struct {
    const char *fields;
    int luma;
  } cases[] = {
    { "", 210 },
    { ", content-light-level=(string)600:200", 234 },
    { DISPLAY "6000000:1", 234 },
    { DISPLAY "6000000:1, content-light-level=(string)0:0", 234 },
    { DISPLAY "100000000:1, content-light-level=(string)600:200", 234 },
    /* Some phones state this level in the wrong unit. */
    { DISPLAY "600:1", 210 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *in =
        g_strconcat ("format=I420_10LE, colorimetry=bt2100-pq", cases[i].fields, NULL);

    assert_maps (in, (int[]){ 674, 512, 512 }, "format=I420", (int[]){ cases[i].luma, 128, 128 });
  }
}
GST_END_TEST;

GST_START_TEST (padding_does_not_become_alpha)
{
  assert_maps ("format=BGRx", (int[]){ 90, 80, 70 }, "format=RGBA", (int[]){ 90, 80, 70, 255 });
}
GST_END_TEST;

GST_START_TEST (metas_of_the_old_color_are_dropped)
{
  static const char *color_tags[] = { GST_META_TAG_VIDEO_COLORSPACE_STR, NULL },
                    *no_tags[] = { NULL };
  gboolean is_hdr = __i__;
  const char *color = is_hdr ? "HdrColorMeta" : "SdrColorMeta",
             *plain = is_hdr ? "HdrMeta" : "SdrMeta";
  g_autoptr (GstHarness) harness =
      harness_new (is_hdr ? "format=I420, colorimetry=bt2100-hlg" : "format=I420", NULL);
  GstBuffer *in = flat_buffer_new (harness, (int[]){ 100, 128, 128 });

  gst_meta_register_custom (color, color_tags, NULL, NULL, NULL);
  gst_meta_register_custom (plain, no_tags, NULL, NULL, NULL);
  gst_buffer_add_custom_meta (in, color);
  gst_buffer_add_custom_meta (in, plain);

  g_autoptr (GstBuffer) out = check_process (harness, in);

  fail_unless (gst_buffer_get_custom_meta (out, plain));
  fail_unless_equals_int (gst_buffer_get_custom_meta (out, color) == NULL, is_hdr);
}
GST_END_TEST;

GST_START_TEST (the_paper_preset_loads)
{
  g_autoptr (GstElement) element = gst_element_factory_make ("swftonemap", NULL);
  double sigma_range, epsilon;
  int radius;

  g_object_set (element, "sigma-range", 1.0, "epsilon", 1.0, NULL);
  fail_unless (gst_preset_load_preset (GST_PRESET (element), "paper"));
  g_object_get (element, "radius", &radius, "sigma-range", &sigma_range, "epsilon", &epsilon, NULL);
  fail_unless (radius == 5 && fabs (sigma_range - 0.3) < 1e-9 && fabs (epsilon - 0.1) < 1e-9);
}
GST_END_TEST;

static Suite *
tonemap_suite (void)
{
  Suite *suite = suite_create ("tonemap");
  TCase *tcase = tcase_create ("tonemap");

  suite_add_tcase (suite, tcase);
  tcase_add_loop_test (tcase, output_caps_are_true, 0, G_N_ELEMENTS (negotiations));
  tcase_add_test (tcase, hdr_never_comes_out);
  tcase_add_test (tcase, every_curve_gives_the_same_grey);
  tcase_add_test (tcase, primaries_and_matrix_come_from_the_caps);
  tcase_add_test (tcase, light_levels_come_from_the_caps);
  tcase_add_test (tcase, padding_does_not_become_alpha);
  tcase_add_loop_test (tcase, metas_of_the_old_color_are_dropped, 0, 2);
  tcase_add_test (tcase, the_paper_preset_loads);
  return suite;
}

GST_CHECK_MAIN (tonemap);
