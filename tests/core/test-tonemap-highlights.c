/* What tone mapping makes of bright and vivid light, and of gradients finer than its output.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/light.h"

#include <math.h>

enum { WIDTH = 96, HEIGHT = 48 };

/* Of linear BT.709 light, in degrees. */
static double
oklab_hue (const double rgb[3])
{
  double l = cbrt (0.41222 * rgb[0] + 0.53633 * rgb[1] + 0.05145 * rgb[2]);
  double m = cbrt (0.21190 * rgb[0] + 0.68070 * rgb[1] + 0.10740 * rgb[2]);
  double s = cbrt (0.08830 * rgb[0] + 0.28172 * rgb[1] + 0.62998 * rgb[2]);

  return atan2 (0.0259 * l + 0.78277 * m - 0.80867 * s, 1.978 * l - 2.42859 * m + 0.45059 * s) *
      180 / G_PI;
}

/* The light that comes out for a lamp of `level` × `color` in a room of 40 cd/m². */
static void
map_lamp (const char *options, const double color[3], double level, double shown[3])
{
  g_autoptr (TestPicture) in = test_pq_new ("ARGB64", 21, 12);
  const double light[3] = { level * color[0], level * color[1], level * color[2] };

  test_pq_fill (in, 0, 0, 21, 12, 40);
  for (int i = 0; i < 4; i++)
    test_pq_set (in, 10 + i % 2, 6 + i / 2, light);

  g_autoptr (TestPicture) out = test_tone_map_once (options, in, "RGBF32");

  for (int c = 0; c < 3; c++)
    shown[c] = test_picture_get (out, c, 10, 6);
}

static void
hue_stays_as_it_is_seen (void)
{
  /* A flame, lamps of five colours, and the primaries of BT.2020, which lie outside BT.709. */
  static const double colors[][3] = { { 1, 0.25, 0.02 }, { 0.02, 0.02, 1 }, { 0.2, 0.4, 1 },
    { 1, 0, 0 }, { 0.7, 0, 1 }, { 0.1, 1, 0 }, { 1.66, -0.124, -0.018 }, { -0.587, 1.133, -0.1 },
    { -0.072, -0.008, 1.118 } };
  static const char *const options[] = { "", "saturation=0.5", "saturation=1.5" };

  for (gsize i = 0; i < G_N_ELEMENTS (colors); i++)
    for (gsize j = 0; j < G_N_ELEMENTS (options); j++)
      for (int level = 30; level < 10000; level *= 4) {
        double shown[3];

        map_lamp (options[j], colors[i], level, shown);
        g_assert_cmpfloat (fabs (remainder (oklab_hue (shown) - oklab_hue (colors[i]), 360)), <, 3);
      }
}

static void
a_brighter_lamp_is_paler_but_keeps_its_color (void)
{
  const double blue[3] = { 0.02, 0.02, 1 };
  double dim[3], bright[3];

  map_lamp ("", blue, 400, dim);
  map_lamp ("", blue, 8000, bright);
  g_assert_cmpfloat (bright[2], >, dim[2]);
  g_assert_cmpfloat (bright[1], >, dim[1] + 0.1);
  g_assert_cmpfloat (bright[1], <, 0.6);
}

/* A shadow of 2 cd/m² beside a highlight with stripes of ±30%, which are `period` pixels apart. */
static TestPicture *
highlight_new (double light, int period)
{
  TestPicture *picture = test_pq_new ("I420_10LE", WIDTH, HEIGHT);

  for (int x = 0; x < WIDTH; x++)
    test_pq_fill (picture, x, 0, 1, HEIGHT,
        x < WIDTH / 2 ? 2 : light * (1 + 0.3 * cos (2 * G_PI * x / period)));
  return picture;
}

static void
a_highlight_keeps_its_texture (void)
{
  for (int period = 2; period <= 16; period *= 2) {
    g_autoptr (TestPicture) in = highlight_new (2000, period);
    g_autoptr (TestPicture) out = test_tone_map_once ("dither=false", in, "GRAY8");
    double crest = test_picture_get (out, 0, 64, 9);

    /* 22 levels of limited range. */
    g_assert_cmpfloat (crest - test_picture_get (out, 0, 64 + period / 2, 9), >=, 22.0 * 255 / 219);
    g_assert_cmpfloat (crest, <, 250);
  }
}

/* Maps a room with a small lamp of `light`, whose peak is said to be `stated`, both in cd/m². */
static TestPicture *
map_with_peak (SwfFilter *filter, double light, double stated)
{
  g_autoptr (TestPicture) in = test_pq_new ("GRAY16_LE", WIDTH, HEIGHT);
  SwfColor color = *in->picture.color;

  color.peak = (float) (stated / TEST_WHITE);
  in->picture.color = &color;
  test_pq_fill (in, 0, 0, WIDTH, HEIGHT, 40);
  test_pq_fill (in, 0, 0, 8, 8, light);
  return test_tone_map (filter, in, "GRAY8");
}

static double
lamp_level (SwfFilter *filter, double light, double stated)
{
  g_autoptr (TestPicture) out = map_with_peak (filter, light, stated);

  g_assert_cmpfloat_with_epsilon (test_picture_get (out, 0, 50, 30), 130, 1);
  return test_picture_get (out, 0, 2, 2);
}

static void
the_stated_peak_becomes_white (void)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("tonemap", "dither=false adaptation-time=0");

  g_assert_cmpfloat (lamp_level (filter, 600, 0), <, 240);
  g_assert_cmpfloat (lamp_level (filter, 600, 600), >=, 253);
  g_assert_cmpfloat (lamp_level (filter, 400, 600), <, 248);
  g_assert_cmpfloat (lamp_level (filter, 600, 1e9), ==, lamp_level (filter, 600, 0));
}

static void
a_peak_that_the_picture_exceeds_is_given_up (void)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("tonemap", "dither=false adaptation-time=0.2");
  double unstated = lamp_level (filter, 1000, 0);

  swf_filter_reset (filter);
  g_assert_cmpfloat (lamp_level (filter, 1000, 300), ==, unstated);

  /* Within a shot, nothing jumps. */
  swf_filter_reset (filter);
  lamp_level (filter, 600, 600);

  double level = 255;

  for (int frame = 0; frame < 40; frame++) {
    double next = lamp_level (filter, 1000, 600);

    g_assert_cmpfloat_with_epsilon (next, level, 7);
    level = next;
  }
  g_assert_cmpfloat_with_epsilon (level, unstated, 1);
}

/* The root mean square error of means over 16 × 16 pixels, in a sky that spans three levels. */
static double
banding (const char *options)
{
  g_autoptr (TestPicture) in = test_pq_new ("GRAY16_LE", 512, 16);
  double squares = 0;

  for (int x = 0; x < 512; x++)
    test_pq_fill (in, x, 0, 1, 16, 40 + x / 230.0);

  g_autoptr (TestPicture) exact = test_tone_map_once (options, in, "GRAY16_LE");
  g_autoptr (TestPicture) out = test_tone_map_once (options, in, "GRAY8");

  for (int left = 0; left < 512; left += 16) {
    double sum = 0;

    for (int i = 0; i < 256; i++) {
      double error = test_picture_get (out, 0, left + i % 16, i / 16) -
          test_picture_get (exact, 0, left + i % 16, i / 16) / 257;

      g_assert_cmpfloat (fabs (error), <, 1);
      sum += error;
    }
    squares += pow (sum / 256, 2);
  }
  return sqrt (squares / 32);
}

static void
dither_hides_bands (void)
{
  g_assert_cmpfloat (banding (""), <, 0.04);
  g_assert_cmpfloat (banding ("dither=false"), >, 0.2);
}

static void
dither_is_steady_and_leaves_black_and_grey (void)
{
  g_autoptr (TestPicture) in = highlight_new (500, 32);

  test_pq_fill (in, 0, 0, WIDTH, 8, 0);

  g_autoptr (SwfFilter) filter = swf_filter_new ("tonemap", NULL);
  g_autoptr (TestPicture) first = test_tone_map (filter, in, "I420");
  g_autoptr (TestPicture) second = test_tone_map (filter, in, "I420");

  g_assert_cmpfloat (test_picture_difference (first, second), ==, 0);
  TEST_FOR_EACH_SAMPLE (first, 0, x, y) {
    g_assert_true (y >= 8 || test_picture_get (first, 0, x, y) == 0);
    g_assert_cmpfloat (test_picture_get (first, 1 + y % 2, x / 2, y / 2), ==, 128);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_for_each_cpu ("/tonemap/hue-stays-as-it-is-seen", hue_stays_as_it_is_seen);
  g_test_add_func (
      "/tonemap/a-brighter-lamp-is-paler", a_brighter_lamp_is_paler_but_keeps_its_color);
  g_test_add_func ("/tonemap/a-highlight-keeps-its-texture", a_highlight_keeps_its_texture);
  g_test_add_func ("/tonemap/the-stated-peak-becomes-white", the_stated_peak_becomes_white);
  g_test_add_func (
      "/tonemap/a-wrong-peak-is-given-up", a_peak_that_the_picture_exceeds_is_given_up);
  test_add_for_each_cpu ("/tonemap/dither-hides-bands", dither_hides_bands);
  test_add_for_each_cpu ("/tonemap/dither-is-steady", dither_is_steady_and_leaves_black_and_grey);
  return g_test_run ();
}
