/* Colour on soft edges in YUV, where luma and chroma must move together.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/shapes.h"

#include <math.h>

enum { SIZE = 48 };

static TestPicture *
run (const char *effect, const char *options, const TestPicture *in)
{
  g_autoptr (SwfFilter) filter = test_filter_new (effect, "%s", options);

  return test_filter_run (filter, in, NULL);
}

static double
level_of (const TestPicture *picture)
{
  return 1 << (picture->layout->depth - 8);
}

/* The colour of chroma sample (x, y), with the mean luma of its pixels, in 8-bit levels. */
static void
color_at (const TestPicture *picture, int x, int y, double color[3])
{
  int width = 1 << picture->layout->x_subsampling, height = 1 << picture->layout->y_subsampling;

  color[0] = 0;
  for (int i = 0; i < width * height; i++)
    color[0] += test_picture_get (picture, 0, x * width + i % width, y * height + i / width) /
        (width * height * level_of (picture));
  for (int c = 1; c < 3; c++)
    color[c] = test_picture_get (picture, c, x, y) / level_of (picture);
}

/* A disc of one colour on another, with a soft outline and light noise. */
static TestPicture *
soft_disc_new (const char *layout, const double colors[2][3], double blur, GRand *rand)
{
  TestPicture *picture = test_picture_new (test_layout (layout), SIZE, SIZE);

  for (int c = 0; c < 3; c++) {
    int width = c ? 1 << picture->layout->x_subsampling : 1;
    int height = c ? 1 << picture->layout->y_subsampling : 1;

    TEST_FOR_EACH_SAMPLE (picture, c, x, y) {
      double share = 0;

      for (int row = y * height; row < (y + 1) * height; row++)
        for (int column = x * width; column < (x + 1) * width; column++)
          share +=
              erfc ((hypot (column, row) - 0.7 * SIZE) / (blur * G_SQRT2)) / (2 * width * height);
      test_picture_set (picture, c, x, y,
          level_of (picture) *
              (colors[0][c] + share * (colors[1][c] - colors[0][c]) + test_rand_normal (rand)));
    }
  }
  return picture;
}

/* The farthest that any sample lies from a mixture of the two colours, in 8-bit levels. */
static double
false_color (const TestPicture *picture, const double colors[2][3])
{
  double farthest = 0;

  TEST_FOR_EACH_SAMPLE (picture, 1, x, y) {
    double color[3], square = 0, product = 0, step_square = 0;

    color_at (picture, x, y, color);
    for (int c = 0; c < 3; c++) {
      square += pow (color[c] - colors[0][c], 2);
      product += (color[c] - colors[0][c]) * (colors[1][c] - colors[0][c]);
      step_square += pow (colors[1][c] - colors[0][c], 2);
    }
    farthest = fmax (farthest, square - product * product / step_square);
  }
  return sqrt (farthest);
}

static void
soft_edges_stay_mixtures_of_their_colors (void)
{
  static const double pairs[][2][3] = { { { 81, 90, 240 }, { 170, 166, 16 } },
    { { 41, 240, 110 }, { 210, 16, 146 } }, { { 235, 128, 128 }, { 81, 90, 240 } } };
  static const char *const layouts[] = { "Y444", "I420", "YUY2", "P010_10LE" };
  static const char *const filters[][2] = { { "smooth", "" }, { "smooth", "kernel=median" },
    { "smooth", "kernel=gaussian radius=7" }, { "detexture", "" } };
  g_autoptr (GRand) rand = test_rand_new ();

  for (int i = 0; i < 12; i++) {
    g_autoptr (TestPicture) in =
        soft_disc_new (layouts[i % 4], pairs[i % 3], i < 8 ? 1 : 2.5, rand);
    g_autoptr (TestPicture) apart = run ("smooth", "kernel=median selection=per-channel", in);

    g_assert_cmpfloat (false_color (apart, pairs[i % 3]), >, 10);
    for (gsize j = 0; j < G_N_ELEMENTS (filters); j++) {
      g_autoptr (TestPicture) out = run (filters[j][0], filters[j][1], in);

      g_assert_cmpfloat (false_color (out, pairs[i % 3]), <, 10);
    }
  }
}

static void
luma_texture_does_not_enter_an_edge_of_color (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) in =
      shapes_paint_clean ("I420", (Shapes){ { 120, 80, 180 }, { 120, 170, 90 } });
  g_autoptr (TestPicture) plain = run ("smooth", "", in);

  TEST_FOR_EACH_SAMPLE (in, 0, x, y)
    test_picture_set (in, 0, x, y, 120 + 15 * test_rand_normal (rand));

  g_autoptr (TestPicture) out = run ("smooth", "", in);

  g_assert_cmpfloat (shapes_error (out, plain, 1), <, 0.5);
}

/* What follow_luma () adds to `filtered`, which is the colour of sample (x, y) before it. */
static void
plain_correction (const TestPicture *in, int x, int y, const double filtered[3], double added[3])
{
  double own[3], luma_variance = 4, chroma_variance = 0, covariance[3] = { 0 }, contrast = 0;

  color_at (in, x, y, own);
  for (int cell = 0; cell < 9; cell++) {
    double other[3];

    color_at (in, x + cell % 3 - 1, y + cell / 3 - 1, other);
    luma_variance += pow (other[0] - own[0], 2) / 8;
    for (int c = 1; c < 3; c++) {
      chroma_variance += pow (other[c] - own[c], 2) / 8;
      covariance[c] += (other[c] - own[c]) * (other[0] - own[0]) / 8;
    }
  }

  double change = filtered[0] - own[0], explained = 0, steepness = 1, square = 0;

  for (int c = 1; c < 3; c++) {
    double slope = covariance[c] / luma_variance;

    added[c] = own[c] + slope * change - filtered[c];
    square += added[c] * added[c];
    explained += slope * covariance[c];
    steepness += slope * slope;
    contrast += fabs (test_picture_get (in, c, x + 1, y) - test_picture_get (in, c, x - 1, y)) +
        fabs (test_picture_get (in, c, x, y + 1) - test_picture_get (in, c, x, y - 1));
  }

  double allowed =
      2.25 * (chroma_variance - explained) * (1 + change * change / luma_variance) + steepness;
  double strength = CLAMP (contrast / level_of (in) / 24 - 1, 0, 1);

  for (int c = 1; c < 3; c++)
    added[c] *= square > allowed && strength > 0
        ? (1 - allowed / square) * explained / chroma_variance * strength
        : 0;
}

/* Under flat luma nothing is corrected, which gives the chroma as the kernel left it. */
static void
follows_the_plain_statement (void)
{
  static const char *const layouts[] = { "I420", "NV21", "UYVY", "I422_10LE", "P016_LE" };
  g_autoptr (GRand) rand = test_rand_new ();
  double most_added = 0;

  for (int round = 0; round < 20; round++) {
    g_autoptr (TestPicture) in = test_picture_new (test_layout (layouts[round % 5]),
        g_rand_int_range (rand, 1, 200), g_rand_int_range (rand, 1, 24));

    /* Bursts of waves that all components share, between flat stretches. */
    for (int c = 0; c < 3; c++)
      TEST_FOR_EACH_SAMPLE (in, c, x, y) {
        int column = c ? 2 * x : x, row = c ? y << in->layout->y_subsampling : y;
        double wave = column % 150 < 50 ? tanh (3 * sin (0.2 * column + 0.1 * row)) : 0;

        test_picture_set (
            in, c, x, y, level_of (in) * (128 + (90 - 70 * c) * wave + test_rand_normal (rand)));
      }

    g_autoptr (TestPicture) flat = test_picture_with_flat_luma (in);
    g_autoptr (TestPicture) out = run ("smooth", "", in), before = run ("smooth", "", flat);

    TEST_FOR_EACH_SAMPLE (in, 1, x, y) {
      double got[3], filtered[3], added[3];

      color_at (out, x, y, got);
      color_at (before, x, y, filtered);
      filtered[0] = got[0];
      plain_correction (in, x, y, filtered, added);
      for (int c = 1; c < 3; c++)
        g_assert_cmpfloat_with_epsilon (
            got[c], filtered[c] + added[c], 0.52 / level_of (in) + 0.01);
      most_added = fmax (most_added, fabs (added[2]));
    }
  }
  g_assert_cmpfloat (most_added, >, 4);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/chroma/soft-edges-stay-mixtures", soft_edges_stay_mixtures_of_their_colors);
  g_test_add_func ("/chroma/luma-texture-stays-out", luma_texture_does_not_enter_an_edge_of_color);
  test_add_for_each_cpu ("/chroma/follows-the-plain-statement", follows_the_plain_statement);
  return g_test_run ();
}
