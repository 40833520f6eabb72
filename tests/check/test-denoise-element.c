/* swfdenoise among stock elements. The core's tests have the picture quality.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/video.h"

#include <math.h>

enum { WIDTH = 320, HEIGHT = 240, SIGMA = 10, N_FRAMES = 6 };

static GstBuffer *
noisy_ramp_new (const GstVideoInfo *info, int index, GRand *rand)
{
  GstBuffer *buffer = check_buffer_new (info, index);
  GstVideoFrame frame;

  ck_assert (gst_video_frame_map (&frame, info, buffer, GST_MAP_WRITE));
  CHECK_FOR_EACH_SAMPLE (&frame, c, x, y) {
    /* Three uniform numbers from -1 to 1 add up to a variance of 1. */
    double noise = 2 * (g_rand_double (rand) + g_rand_double (rand) + g_rand_double (rand)) - 3;

    check_set (&frame, c, x, y, (int) lround ((c == 0 ? 80 + x / 4 : 128) + SIGMA * noise));
  }
  gst_video_frame_unmap (&frame);
  return buffer;
}

/* Takes the buffer. */
static double
luma_error (GstBuffer *buffer, const GstVideoInfo *info)
{
  GstVideoFrame frame;
  double sum = 0;

  ck_assert (gst_video_frame_map (&frame, info, buffer, GST_MAP_READ));
  CHECK_FOR_EACH_SAMPLE (&frame, c, x, y) {
    int error = c == 0 ? check_get (&frame, c, x, y) - (80 + x / 4) : 0;

    sum += error * error;
  }
  gst_video_frame_unmap (&frame);
  gst_buffer_unref (buffer);
  return sqrt (sum / (WIDTH * HEIGHT));
}

static double
noise_level (GstHarness *harness)
{
  double level;

  g_object_get (harness->element, "noise-level", &level, NULL);
  return level;
}

GST_START_TEST (noise_level_is_there_from_the_first_frame)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  GstVideoInfo info = check_info ("YUY2", WIDTH, HEIGHT);
  g_autoptr (GstHarness) harness = check_harness_new ("swfdenoise", &info);

  g_assert_cmpfloat (noise_level (harness), ==, 0);
  g_assert_cmpfloat (
      luma_error (check_process (harness, noisy_ramp_new (&info, 0, rand)), &info), <, SIGMA / 3.0);
  g_assert_cmpfloat_with_epsilon (noise_level (harness), SIGMA, 0.1 * SIGMA);
}
GST_END_TEST

GST_START_TEST (strength_0_is_passthrough)
{
  GstVideoInfo info = check_info ("I420", WIDTH, HEIGHT);
  g_autoptr (GstHarness) harness = check_harness_new ("swfdenoise strength=0", &info);
  g_autoptr (GstBuffer) in = check_scene_new (&info, 0);
  g_autoptr (GstBuffer) out = check_process (harness, gst_buffer_ref (in));

  ck_assert (in == out);
}
GST_END_TEST

/* JPEG takes away the finest noise, which is where a simple measure looks. */
GST_START_TEST (mjpeg_does_not_hide_the_noise)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  GstVideoInfo info = check_info ("I420", WIDTH, HEIGHT);
  g_autoptr (GstHarness) camera = gst_harness_new_parse ("jpegenc quality=60 ! jpegdec");
  g_autoptr (GstHarness) harness = check_harness_new ("swfdenoise", &info);

  gst_harness_set_src_caps (camera, gst_video_info_to_caps (&info));
  for (int i = 0; i < N_FRAMES; i++) {
    GstBuffer *decoded = gst_harness_push_and_pull (camera, noisy_ramp_new (&info, i, rand));
    double before = luma_error (gst_buffer_ref (decoded), &info);
    double after = luma_error (check_process (harness, decoded), &info);

    g_assert_cmpfloat_with_epsilon (noise_level (harness), before, 0.2 * before);
    g_assert_cmpfloat (after, <, before / (i + 1 < N_FRAMES ? 1.8 : 3));
  }
}
GST_END_TEST

/* The first has a patch of snow, which is a part of the picture. */
static const char *const clean_patterns[] = { "smpte", "ball", "gradient", "colors", "pinwheel",
  "checkers-1", "circular", "spokes" };

static GstHarness *
source_new (const char *pattern)
{
  g_autofree char *launch =
      g_strdup_printf ("videotestsrc pattern=%s num-buffers=%d horizontal-speed=2 ! "
                       "capsfilter caps=video/x-raw,format=I420,width=%d,height=%d",
          pattern, N_FRAMES, WIDTH, HEIGHT);
  GstHarness *source = gst_harness_new_parse (launch);

  gst_harness_play (source);
  return source;
}

GST_START_TEST (test_patterns_pass_unchanged)
{
  GstVideoInfo info = check_info ("I420", WIDTH, HEIGHT);
  g_autoptr (GstHarness) source = source_new (clean_patterns[__i__]);
  g_autoptr (GstHarness) harness = check_harness_new ("swfdenoise", &info);

  for (int i = 0; i < N_FRAMES; i++) {
    g_autoptr (GstBuffer) in = gst_harness_pull (source);
    g_autoptr (GstBuffer) out = check_process (harness, gst_buffer_ref (in));

    g_assert_cmpint (check_difference (in, &info, out, &info), <=, 1);
  }
}
GST_END_TEST

GST_START_TEST (snow_is_all_noise)
{
  GstVideoInfo info = check_info ("I420", WIDTH, HEIGHT);
  g_autoptr (GstHarness) source = source_new ("snow");
  g_autoptr (GstHarness) harness = check_harness_new ("swfdenoise", &info);

  for (int i = 0; i < N_FRAMES; i++) {
    gst_buffer_unref (check_process (harness, gst_harness_pull (source)));
    g_assert_cmpfloat (noise_level (harness), >, 55);
  }
}
GST_END_TEST

static Suite *
denoise_suite (void)
{
  Suite *suite = suite_create ("denoise");
  TCase *tests = tcase_create ("element");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, noise_level_is_there_from_the_first_frame);
  tcase_add_test (tests, strength_0_is_passthrough);
  tcase_add_test (tests, mjpeg_does_not_hide_the_noise);
  tcase_add_test (tests, snow_is_all_noise);
  tcase_add_loop_test (tests, test_patterns_pass_unchanged, 0, G_N_ELEMENTS (clean_patterns));
  return suite;
}

GST_CHECK_MAIN (denoise)
