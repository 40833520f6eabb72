/* Tone mapping pixel by pixel: layouts, curves, primaries, saturation and float radiance.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/light.h"

#include <math.h>
#include <string.h>

/* More than any picture spans, so that nothing is compressed. */
#define NO_COMPRESSION "contrast=100000"

static TestPicture *
random_picture (GRand *rand)
{
  /* Some are wider than one run of pixels. */
  int width = g_rand_int_range (rand, 1, g_rand_int_range (rand, 0, 4) ? 70 : 1100);
  TestPicture *picture = test_picture_new (
      test_random_layout (rand), width, g_rand_int_range (rand, 1, width < 70 ? 90 : 8));

  test_picture_fill_random (picture, rand);
  return picture;
}

/* Random YUV lies far outside RGB, and that passes too. */
static void
sdr_that_fits_is_unchanged (void)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (int round = 0; round < 60; round++) {
    g_autoptr (TestPicture) in = random_picture (rand);
    g_autoptr (TestPicture) out = test_tone_map_once (NO_COMPRESSION, in, in->layout->name);

    g_assert_cmpfloat (test_picture_difference (in, out), <, test_picture_max (in) / 1000.0);
  }
}

static void
sets_and_threads_agree (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  SwfCpu cpu = swf_cpu ();

  for (int round = 0; round < 60; round++) {
    g_autoptr (TestPicture) in = random_picture (rand), pq = test_pq_new ("GRAY8", 1, 1);
    const char *layout = test_random_layout (rand)->name;

    in->picture.color = g_rand_boolean (rand) ? pq->picture.color : NULL;
    in->picture.limited_range = g_rand_boolean (rand);
    in->picture.scan = g_rand_boolean (rand) ? SWF_SCAN_INTERLEAVED : SWF_SCAN_PROGRESSIVE;

    /* A near tie of side windows could go either way. */
    g_autofree char *options = g_strdup_printf ("window=centered radius=%d", round % 2 ? 3 : 9);
    g_autofree char *alone = g_strconcat (options, " n-threads=1", NULL);
    g_autoptr (TestPicture) out = test_tone_map_once (alone, in, layout);
    g_autoptr (TestPicture) threaded = test_tone_map_once (options, in, layout);

    swf_cpu_force (SWF_CPU_PORTABLE);

    g_autoptr (TestPicture) portable = test_tone_map_once (options, in, layout);

    swf_cpu_force (cpu);
    g_assert_cmpfloat (test_picture_difference (out, threaded), ==, 0);
    g_assert_cmpfloat (test_picture_difference (out, portable), <=, test_picture_max (out) / 255.0);
  }
}

static void
dim_hdr_keeps_its_light (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) in = test_pq_new ("ARGB64", 40, 10);
  double light[10][40][3] = { 0 };

  TEST_FOR_EACH_SAMPLE (in, 0, x, y) {
    for (int c = 0; c < 3; c++)
      light[y][x][c] = g_rand_double_range (rand, 0.1, 100);
    test_pq_set (in, x, y, light[y][x]);
  }

  g_autoptr (TestPicture) out = test_tone_map_once (NO_COMPRESSION " dither=false", in, "RGB");

  for (int c = 0; c < 3; c++)
    TEST_FOR_EACH_SAMPLE (out, c, x, y)
      g_assert_cmpfloat_with_epsilon (
          test_picture_get (out, c, x, y), 255 * pow (light[y][x][c] / TEST_WHITE, 1 / 2.4), 1);
}

static TestPicture *
map_one_color (const char *from, const double light[3], const char *to, const char *options)
{
  g_autoptr (TestPicture) in = test_pq_new (from, 37, 3);

  TEST_FOR_EACH_SAMPLE (in, 0, x, y)
    test_pq_set (in, x, y, light);
  return test_tone_map_once (options, in, to);
}

static void
yuv_follows_its_matrix (void)
{
  static const char *const layouts[] = { "I420_10LE", "I422_10LE", "Y444_10LE", "P010_10LE" };
  /* Signals of 0.6, 0.4 and 0.2 give these by BT.709. */
  const double expected[3] = { 109.2, 96.7, 155.8 };
  double light[3];

  for (int c = 0; c < 3; c++)
    light[c] = TEST_WHITE * pow (0.6 - 0.2 * c, 2.4);
  for (int i = 0; i < 4; i++)
    for (int j = 0; j < 4; j++) {
      g_autoptr (TestPicture) out = map_one_color (
          layouts[i], light, (const char *[]){ "I420", "NV21", "YUY2", "AYUV" }[j], "dither=false");

      for (int c = 0; c < 3; c++)
        TEST_FOR_EACH_SAMPLE (out, c, x, y)
          g_assert_cmpfloat_with_epsilon (test_picture_get (out, c, x, y), expected[c], 1.2);
    }
}

static void
chroma_is_interpolated_for_a_finer_output (void)
{
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("I420"), 24, 12);

  for (int c = 0; c < 3; c++)
    TEST_FOR_EACH_SAMPLE (in, c, x, y)
      test_picture_set (in, c, x, y, 100 + 4 * (c == 1 ? x : c == 2 ? y : 0));

  g_autoptr (TestPicture) out = test_tone_map_once ("", in, "Y444");

  for (int i = 1; i < 11; i++) {
    g_assert_cmpfloat (test_picture_get (out, 1, i, 5), ==, 99 + 2 * i);
    g_assert_cmpfloat (test_picture_get (out, 2, 5, i), ==, 99 + 2 * i);
  }
}

/* How far apart the darkest and the brightest pixel are in the cell of 2×2 that holds (x, y). */
static double
cell_contrast (const TestPicture *picture, int x, int y)
{
  double least = G_MAXDOUBLE, most = 0;

  for (int k = 0; k < 4; k++) {
    double luma = test_picture_get (picture, 0, MIN ((x & ~1) + k % 2, picture->picture.width - 1),
        MIN ((y & ~1) + k / 2, picture->picture.height - 1));

    least = MIN (least, luma);
    most = MAX (most, luma);
  }
  return most - least;
}

/* Into 8-bit 4:2:0, some pixels are interpolated; into 10 bits, none is. The light is pale and
 * below the shoulder, and pixels differ by anything from nothing to five stops. */
static void
interpolated_pixels_are_near_mapped_ones (void)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (int round = 0; round < 12; round++) {
    int width = g_rand_int_range (rand, 1, round < 8 ? 70 : 1100);
    g_autoptr (TestPicture) in =
        test_pq_new (round % 2 ? "I420_10LE" : "P010_10LE", width, g_rand_int_range (rand, 1, 8));

    for (int c = 0; c < 3; c++)
      TEST_FOR_EACH_SAMPLE (in, c, x, y)
        test_picture_set (in, c, x, y,
            c ? g_rand_int_range (rand, 508, 517)
              : 500 - g_rand_int_range (rand, 0, 2 << x / 4 % 8));

    const char *options = NO_COMPRESSION " dither=false";
    g_autoptr (TestPicture) deep = test_tone_map_once (options, in, "I420_10LE");
    g_autoptr (TestPicture) out = test_tone_map_once (options, in, round % 3 ? "I420" : "NV21");

    for (int c = 0; c < 3; c++)
      TEST_FOR_EACH_SAMPLE (out, c, x, y) {
        double expected = c ? 128 + (test_picture_get (deep, c, x, y) - 512) * 255 / 1023
                            : test_picture_get (deep, c, x, y) * 255 / 1023;

        g_assert_cmpfloat_with_epsilon (test_picture_get (out, c, x, y), expected,
            0.7 + (c ? 0.3 : MAX (0.8, 0.05 * cell_contrast (out, x, y))));
      }
  }
}

/* A pixel that was mapped under one tone curve and interpolated under the next would jump. */
static void
interpolated_pixels_follow_the_curve_smoothly (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) in = test_pq_new ("I420_10LE", 96, 48);
  g_autoptr (TestPicture) before = NULL;

  for (int c = 0; c < 3; c++)
    TEST_FOR_EACH_SAMPLE (in, c, x, y)
      test_picture_set (in, c, x, y,
          c ? g_rand_int_range (rand, 480, 545) : 80 + 4 * x + g_rand_int_range (rand, 0, 100));
  for (int step = 0; step < 8; step++) {
    g_autofree char *options = g_strdup_printf ("dither=false contrast=%d", 100 + 3 * step);
    TestPicture *out = test_tone_map_once (options, in, "I420");

    g_assert_cmpfloat (before ? test_picture_difference (before, out) : 0, <=, 1);
    g_clear_pointer (&before, test_picture_free);
    before = out;
  }
}

static void
saturation_scales_color (void)
{
  const double light[3] = { 40, 25, 15 };
  double spread[3];

  for (int i = 0; i < 3; i++) {
    g_autofree char *options = g_strdup_printf ("saturation=%d", i);
    g_autoptr (TestPicture) out = map_one_color ("ARGB64", light, "RGBF32", options);

    spread[i] = test_picture_get (out, 0, 0, 0) - test_picture_get (out, 2, 0, 0);
    g_assert_cmpfloat_with_epsilon (
        spread[i], i * (light[0] - light[2]) / TEST_WHITE, i < 2 ? 0.001 : 0.02);
  }
}

/* Rises by 16 stops from left to right. */
static TestPicture *
radiance_new (const char *layout, double scale)
{
  TestPicture *picture = test_picture_new (test_layout (layout), 96, 48);

  for (int c = 0; c < test_picture_n_components (picture); c++)
    TEST_FOR_EACH_SAMPLE (picture, c, x, y)
      test_picture_set (picture, c, x, y, scale * (c + 1) * exp2 (x / 6.0));
  return picture;
}

static void
radiance_has_any_scale (void)
{
  g_autoptr (SwfFilter) filter = swf_filter_new ("tonemap", NULL);

  /* Each change is a cut. */
  for (int decades = -30; decades <= 30; decades += 20) {
    g_autoptr (TestPicture) in = radiance_new ("RGBF32", pow (10, decades));
    g_autoptr (TestPicture) out = test_tone_map (filter, in, "RGB");
    g_autoptr (TestPicture) fresh = test_tone_map_once ("", in, "RGB");

    g_assert_cmpfloat (test_picture_difference (out, fresh), ==, 0);
    g_assert_cmpfloat (test_picture_get (out, 1, 48, 0), >, 40);
    g_assert_cmpfloat_with_epsilon (test_picture_get (out, 1, 90, 0), 180, 50);
  }
}

static void
radiance_may_hold_anything (void)
{
  static const double odd[] = { 0, -1, NAN, -INFINITY, 1e-44, INFINITY, G_MAXFLOAT };
  g_autoptr (TestPicture) clean = radiance_new ("GRAYF32", 1);
  g_autoptr (TestPicture) expected = test_tone_map_once ("radius=3", clean, "GRAY8");

  for (gsize i = 0; i < G_N_ELEMENTS (odd); i++) {
    g_autoptr (TestPicture) in = radiance_new ("GRAYF32", 1), all = radiance_new ("RGBF32", 1);

    test_picture_set (in, 0, 48, 24, odd[i]);
    for (int c = 0; c < 3; c++)
      TEST_FOR_EACH_SAMPLE (all, c, x, y)
        test_picture_set (all, c, x, y, odd[i]);

    g_autoptr (TestPicture) out = test_tone_map_once ("radius=3", in, "GRAY8");
    g_autoptr (TestPicture) flat = test_tone_map_once ("", all, "RGBF32");

    g_assert_cmpfloat_with_epsilon (test_picture_get (out, 0, 48, 24), odd[i] > 1 ? 255 : 0, 1);
    TEST_FOR_EACH_SAMPLE (out, 0, x, y) {
      g_assert_true (
          test_picture_get (flat, 0, x, y) >= 0 && test_picture_get (flat, 0, x, y) <= 1);
      if (x != 48 || y != 24)
        g_assert_cmpfloat_with_epsilon (
            test_picture_get (out, 0, x, y), test_picture_get (expected, 0, x, y), 5);
    }
  }
}

static void
malformed_colors_are_named (void)
{
  const struct {
    SwfColor color;
    const char *cause;
  } cases[] = {
    { { (const float[]){ 1 }, 1 }, "two entries" },
    { { (const float[]){ 0, 1, 0.5f }, 3 }, "falls" },
    { { (const float[]){ 0, NAN }, 2 }, "range" },
    { { (const float[]){ 1, 1 }, 2 }, "never rises" },
    { { .system_gamma = -1 }, "system gamma" },
    { { .peak = NAN }, "peak" },
    { { .red = { 0.6, 0.3 }, .white = { 0.3, 0.3 } }, "primaries" },
  };
  g_autoptr (SwfFilter) filter = swf_filter_new ("tonemap", NULL);
  g_autoptr (TestPicture) in = test_pq_new ("RGB", 4, 4), out = test_pq_new ("RGB", 4, 4);

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;

    in->picture.color = &cases[i].color;
    g_assert_false (swf_filter_process (filter, &in->picture, NULL, &out->picture, &error));
    g_assert_error (error, SWF_ERROR, SWF_ERROR_PICTURE);
    g_assert_nonnull (strstr (error->message, cases[i].cause));
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_for_each_cpu ("/tonemap/sdr-that-fits-is-unchanged", sdr_that_fits_is_unchanged);
  test_add_for_each_cpu ("/tonemap/sets-and-threads-agree", sets_and_threads_agree);
  test_add_for_each_cpu ("/tonemap/dim-hdr-keeps-its-light", dim_hdr_keeps_its_light);
  test_add_for_each_cpu ("/tonemap/yuv-follows-its-matrix", yuv_follows_its_matrix);
  test_add_for_each_cpu (
      "/tonemap/chroma-is-interpolated", chroma_is_interpolated_for_a_finer_output);
  test_add_for_each_cpu ("/tonemap/interpolated-pixels", interpolated_pixels_are_near_mapped_ones);
  g_test_add_func (
      "/tonemap/interpolated-pixels-are-steady", interpolated_pixels_follow_the_curve_smoothly);
  test_add_for_each_cpu ("/tonemap/saturation-scales-color", saturation_scales_color);
  test_add_for_each_cpu ("/tonemap/radiance-has-any-scale", radiance_has_any_scale);
  test_add_for_each_cpu ("/tonemap/radiance-may-hold-anything", radiance_may_hold_anything);
  g_test_add_func ("/tonemap/malformed-colors-are-named", malformed_colors_are_named);
  return g_test_run ();
}
