/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/plain-cases.h"

#include <math.h>

/* Weighs each column of the window, then the columns, so that large radii stay quick. */
static void
plain_gaussian (const PlainPlane *plane, PlainWindow window, PlainResult *results)
{
  g_autofree PlainResult *columns = g_new0 (PlainResult, plane->width);
  double across[65] = { 0 }, down[65] = { 0 };

  for (int i = 0; i < (int) G_N_ELEMENTS (across); i++) {
    across[i] = exp (-i * i / (2 * plane->sigma_x * plane->sigma_x));
    down[i] = exp (-i * i / (2 * plane->sigma_y * plane->sigma_y));
  }
  for (int y = 0; y < plane->height; y++) {
    for (int x = 0; x < plane->width; x++) {
      columns[x] = (PlainResult){ 0, 0 };
      for (int dy = window.top; dy <= window.bottom; dy++) {
        columns[x].sum += down[ABS (dy)] * plain_sample (plane, x, y + dy);
        columns[x].weight += down[ABS (dy)];
      }
    }
    for (int x = 0; x < plane->width; x++) {
      PlainResult result = { 0, 0 };

      for (int dx = window.left; dx <= window.right; dx++) {
        PlainResult column = columns[CLAMP (x + dx, 0, plane->width - 1)];

        result.sum += across[ABS (dx)] * column.sum;
        result.weight += across[ABS (dx)] * column.weight;
      }
      results[y * plane->width + x] = result;
    }
  }
}

static const PlainKernel gaussian = { "gaussian", FALSE, plain_gaussian };

static void
follows_the_plain_statement (void)
{
  plain_check_random (&gaussian, 300, 64);
}

static void
holds_at_the_ends_of_its_ranges (void)
{
  static const PlainCase cases[] = {
    { "GRAY8", 70, 9, "smooth", "radius=1 sigma-space=1000" },
    { "YUY2", 70, 9, "smooth", "radius=64 sigma-space=0.01" },
    { "GRAY16_LE", 70, 9, "smooth", "radius=64 sigma-space=1000" },
    { "GRAY8", 70, 9, "smooth", "radius=64 sigma-space=1000 window=centered" },
    { "GRAY8", 70, 9, "enhance", "radius=5 sigma-space=0.01 amount=100 threshold=0" },
    { "RGB", 70, 9, "enhance", "radius=5 sigma-space=1000 amount=100 threshold=0" },
  };

  plain_check_cases (&gaussian, cases, G_N_ELEMENTS (cases), 4);
}

/* Each pair of radii lies on either side of the limit of fixed-point samples. */
static void
holds_where_fixed_point_ends (void)
{
  static const PlainCase cases[] = {
    { "GRAY8", 90, 8, "enhance", "radius=32 sigma-space=1000 amount=5 threshold=0" },
    { "GRAY8", 90, 8, "enhance", "radius=33 sigma-space=1000 amount=5 threshold=0" },
    { "RGB", 70, 8, "smooth", "radius=32 sigma-space=20" },
    { "RGB", 70, 8, "smooth", "radius=33 sigma-space=20" },
    { "Y444_10LE", 70, 12, "smooth", "radius=8 sigma-space=1000" },
    { "Y444_10LE", 70, 12, "smooth", "radius=9 sigma-space=1000" },
    { "Y444_10LE", 70, 12, "smooth", "radius=8 sigma-space=3 window=centered" },
    { "Y444_10LE", 70, 12, "smooth", "radius=8 sigma-space=0.01" },
  };

  plain_check_cases (&gaussian, cases, G_N_ELEMENTS (cases), 6);
}

static void
leaves_no_seam_between_strips (void)
{
  static const PlainCase cases[] = {
    { "GRAY8", 2000, 3, "smooth", "radius=7" },
    { "GRAY8", 1024, 5, "smooth", "radius=12" },
    { "GRAY8", 2000, 3, "enhance", "radius=7 window=centered" },
    { "YUY2", 1801, 3, "smooth", "radius=7" },
    { "ARGB64", 1100, 2, "enhance", "radius=30 sigma-space=20" },
  };

  plain_check_cases (&gaussian, cases, G_N_ELEMENTS (cases), 2);
}

static void
is_precise_to_a_level_of_any_depth (void)
{
  static const char *const layouts[] = { "GRAY8", "Y444_10LE", "I420_12LE", "GRAY16_LE" };
  g_autoptr (GRand) rand = test_rand_new ();

  for (int i = 0; i < 64; i++) {
    g_autoptr (TestPicture) in = test_picture_new (test_layout (layouts[i % 4]), 50, 20);
    g_autoptr (SwfFilter) filter = test_filter_new ("smooth",
        "kernel=gaussian window=centered radius=%d sigma-space=%d", 1 + i * i / 64, 1 + i % 9);

    test_picture_fill_random (in, rand);
    g_assert_cmpfloat (plain_centered_error (&gaussian, filter, in), <=, 0.75);
  }
}

/* Where bytes are smoothed, a flat window's mean is exact only once it is rounded. */
static void
a_step_of_bytes_is_kept_exactly (void)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (int radius = 1; radius <= 32; radius++) {
    g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), 62 + radius % 4, 4);
    g_autoptr (TestPicture) out = test_picture_new (in->layout, in->picture.width, 4);
    g_autoptr (SwfFilter) filter =
        test_filter_new ("smooth", "kernel=gaussian radius=%d sigma-space=%d", radius,
            g_rand_int_range (rand, 1, 2 * radius + 1));
    int left = g_rand_int_range (rand, 0, 256);

    TEST_FOR_EACH_SAMPLE (in, 0, x, y)
      test_picture_set (in, 0, x, y, x < 30 ? left : 255);
    g_assert_true (swf_filter_process (filter, &in->picture, NULL, &out->picture, NULL));
    g_assert_cmpfloat (test_picture_difference (in, out), ==, 0);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/gaussian/follows-the-plain-statement", follows_the_plain_statement);
  g_test_add_func ("/gaussian/holds-at-the-ends-of-its-ranges", holds_at_the_ends_of_its_ranges);
  g_test_add_func ("/gaussian/holds-where-fixed-point-ends", holds_where_fixed_point_ends);
  g_test_add_func ("/gaussian/leaves-no-seam-between-strips", leaves_no_seam_between_strips);
  test_add_for_each_cpu (
      "/gaussian/is-precise-to-a-level-of-any-depth", is_precise_to_a_level_of_any_depth);
  test_add_for_each_cpu ("/gaussian/a-step-of-bytes-is-kept", a_step_of_bytes_is_kept_exactly);
  return g_test_run ();
}
