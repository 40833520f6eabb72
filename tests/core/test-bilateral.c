/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/plain-cases.h"

#include <math.h>

static void
plain_bilateral (const PlainPlane *plane, PlainWindow window, PlainResult *results)
{
  for (int i = 0; i < plane->width * plane->height; i++) {
    PlainResult result = { 0, 0 };

    for (int dy = window.top; dy <= window.bottom; dy++) {
      for (int dx = window.left; dx <= window.right; dx++) {
        double sample = plain_sample (plane, i % plane->width + dx, i / plane->width + dy);
        double x = dx / plane->sigma_x, y = dy / plane->sigma_y;
        double range = (sample - plane->samples[i]) / plane->max / plane->sigma_range;
        double squares = x * x + y * y + range * range;
        /* exp () is slow where it underflows. */
        double weight = squares < 200 ? exp (-squares / 2) : 0;

        result.sum += weight * sample;
        result.weight += weight;
      }
    }
    results[i] = result;
  }
}

static const PlainKernel bilateral = { "bilateral", FALSE, plain_bilateral };

static void
follows_the_plain_statement (void)
{
  plain_check_random (&bilateral, 120, 16);
}

static void
holds_at_the_ends_of_its_ranges (void)
{
  static const PlainCase cases[] = {
    { "GRAY8", 20, 4, "smooth", "radius=64 sigma-space=1000 sigma-range=0.2" },
    { "YUY2", 10, 4, "smooth", "radius=64 sigma-space=9 sigma-range=100" },
    { "RGB", 40, 9, "smooth", "radius=5 sigma-space=0.01 sigma-range=100" },
    { "GRAY16_LE", 40, 9, "smooth", "radius=5 sigma-space=1000 sigma-range=0.0001" },
    { "GRAY8", 40, 9, "smooth", "radius=5 sigma-space=1000 sigma-range=0.0001" },
    { "GRAY8", 40, 9, "smooth", "radius=5 sigma-space=0.01 sigma-range=0.0001" },
    { "GRAY8", 40, 9, "enhance", "radius=5 sigma-space=1000 sigma-range=100 amount=100" },
  };

  plain_check_cases (&bilateral, cases, G_N_ELEMENTS (cases), 3);
}

/* Each pair lies on either side of a limit of fixed-point weights. */
static void
holds_where_fixed_point_ends (void)
{
  static const PlainCase cases[] = {
    { "GRAY8", 40, 9, "smooth", "radius=10 sigma-space=1000 sigma-range=0.2" },
    { "GRAY8", 40, 9, "smooth", "radius=11 sigma-space=1000 sigma-range=0.2" },
    { "GRAY8", 40, 9, "smooth", "radius=7 sigma-space=1000 sigma-range=0.6 window=centered" },
    { "GRAY8", 40, 9, "smooth", "radius=7 sigma-space=1000 sigma-range=0.7 window=centered" },
    { "GRAY8", 40, 9, "enhance", "radius=7 sigma-space=2 sigma-range=0.016" },
    { "GRAY8", 40, 9, "enhance", "radius=7 sigma-space=2 sigma-range=0.014" },
  };

  plain_check_cases (&bilateral, cases, G_N_ELEMENTS (cases), 3);
}

static void
leaves_no_seam_between_strips (void)
{
  static const PlainCase cases[] = {
    { "GRAY8", 14000, 1, "enhance", "radius=2" },
    { "RGB", 1500, 1, "smooth", "radius=7" },
  };

  plain_check_cases (&bilateral, cases, G_N_ELEMENTS (cases), 1);
}

/* Weights are off by up to 1/1500, which tells most on noise over the whole range. */
static void
is_precise_to_12_bits (void)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (int i = 0; i < 24; i++) {
    g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY16_LE"), 40, 12);
    g_autoptr (SwfFilter) filter = test_filter_new ("smooth",
        "kernel=bilateral window=centered radius=%d sigma-space=%d", 1 + i / 2, 1 + i % 5);

    g_assert_true (swf_filter_set (filter, "sigma-range", pow (4, -(i % 6)), NULL));
    test_picture_fill_random (in, rand);
    g_assert_cmpfloat (plain_centered_error (&bilateral, filter, in), <=, 16);
  }
}

/* A lone bright or dark pixel gives each of many neighbours a tiny weight. Rounding those alike
 * would add up. */
static void
is_precise_at_specks (void)
{
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), 10 * 16, 3);

  TEST_FOR_EACH_SAMPLE (in, 0, x, y)
    test_picture_set (in, 0, x, y, x % 16 == 8 && y == 1 ? 25 * (1 + x / 16) : 0);
  for (int i = 0; i < 16; i++) {
    g_autoptr (SwfFilter) filter = test_filter_new (
        "smooth", "kernel=bilateral window=centered radius=%d sigma-space=20", i % 2 ? 7 : 15);

    g_assert_true (swf_filter_set (filter, "sigma-range", 0.01 * pow (1.3, i), NULL));
    g_assert_cmpfloat (plain_centered_error (&bilateral, filter, in), <=, 0.8);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/bilateral/follows-the-plain-statement", follows_the_plain_statement);
  g_test_add_func ("/bilateral/holds-at-the-ends-of-its-ranges", holds_at_the_ends_of_its_ranges);
  g_test_add_func ("/bilateral/holds-where-fixed-point-ends", holds_where_fixed_point_ends);
  g_test_add_func ("/bilateral/leaves-no-seam-between-strips", leaves_no_seam_between_strips);
  test_add_for_each_cpu ("/bilateral/is-precise-to-12-bits", is_precise_to_12_bits);
  test_add_for_each_cpu ("/bilateral/is-precise-at-specks", is_precise_at_specks);
  return g_test_run ();
}
