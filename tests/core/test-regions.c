/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/support.h"

#include <math.h>

static gboolean
holds (SwfRegion region, int x, int y)
{
  return x >= region.x && x < (gint64) region.x + region.width && y >= region.y &&
      y < (gint64) region.y + region.height;
}

/* Whether one region holds all of the pixels that a sample stands for. */
static gboolean
is_selected (const TestPicture *picture, int c, int x, int y, const SwfRegion *regions, int n)
{
  const SwfPicture *p = &picture->picture;
  int xs = p->components[c].x_subsampling, ys = p->components[c].y_subsampling;
  int right = MIN (((x + 1) << xs) - 1, p->width - 1),
      bottom = MIN (((y + 1) << ys) - 1, p->height - 1);

  for (int i = 0; i < n; i++)
    if (holds (regions[i], x << xs, y << ys) && holds (regions[i], right, bottom))
      return TRUE;
  return FALSE;
}

static void
inside_is_as_in_the_whole_picture_and_outside_is_unchanged (void)
{
  static const char *const options[] = { "radius=2", "radius=5 iterations=2",
    "radius=3 kernel=median", "radius=4 kernel=guided" };
  g_autoptr (GRand) rand = test_rand_new ();

  for (int round = 0; round < 60; round++) {
    g_autoptr (SwfFilter) filter =
        test_filter_new (round % 3 ? "smooth" : "enhance", "%s", options[round % 4]);
    g_autoptr (TestPicture) in = test_picture_new (test_random_layout (rand),
        g_rand_int_range (rand, 1, 260), g_rand_int_range (rand, 1, 160));
    SwfRegion regions[40];
    int n = round % 10 ? round % 5 : (int) G_N_ELEMENTS (regions), size = n > 4 ? 4 : 90;

    test_picture_fill_random (in, rand);
    /* A chroma row of an interlaced 4:2:0 frame stands for rows that are not neighbours. */
    if (round % 2 && !in->layout->y_subsampling)
      in->picture.scan = SWF_SCAN_INTERLEAVED;
    for (int i = 0; i < n; i++)
      regions[i] =
          (SwfRegion){ g_rand_int_range (rand, -20, 240), g_rand_int_range (rand, -20, 140),
            g_rand_int_range (rand, -2, size), g_rand_int_range (rand, -2, size) };

    g_autoptr (TestPicture) whole = test_filter_run (filter, in, NULL);

    g_assert_true (swf_filter_set_regions (filter, regions, n, NULL));

    g_autoptr (TestPicture) out = test_filter_run (filter, in, NULL);

    for (int c = 0; c < test_picture_n_components (in); c++)
      TEST_FOR_EACH_SAMPLE (in, c, x, y)
        if (!is_selected (in, c, x, y, regions, n))
          test_picture_set (whole, c, x, y, test_picture_get (in, c, x, y));
    g_assert_cmpfloat (test_picture_difference (out, whole), ==, 0);
  }
}

static void
extreme_rectangles_are_harmless (void)
{
  const SwfRegion nothing[] = { { G_MAXINT, G_MAXINT, G_MAXINT, G_MAXINT },
    { G_MININT, G_MININT, G_MAXINT, G_MAXINT }, { 5, 5, G_MININT, G_MININT } };
  const SwfRegion everything = { -1, -1, G_MAXINT, G_MAXINT };
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("smooth", "radius=2");
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("YUY2"), 41, 30);

  test_picture_fill_random (in, rand);

  g_autoptr (TestPicture) whole = test_filter_run (filter, in, NULL);

  swf_filter_set_regions (filter, nothing, G_N_ELEMENTS (nothing), NULL);

  g_autoptr (TestPicture) unchanged = test_filter_run (filter, in, NULL);

  swf_filter_set_regions (filter, &everything, 1, NULL);

  g_autoptr (TestPicture) filtered = test_filter_run (filter, in, NULL);

  g_assert_cmpfloat (test_picture_difference (unchanged, in), ==, 0);
  g_assert_cmpfloat (test_picture_difference (filtered, whole), ==, 0);
}

/* The error that is left in the middle of a region after some frames of a still, noisy texture. */
static double
denoise_under_a_trembling_region (gboolean with_history)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("denoise", "sigma=8");
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), 320, 240), out = NULL;
  double squares = 0;

  for (int frame = 0; frame < 10; frame++) {
    TEST_FOR_EACH_SAMPLE (in, 0, x, y)
      test_picture_set (in, 0, x, y, 100 + (x * x + 3 * y * y) % 41 + 8 * test_rand_normal (rand));
    swf_filter_set_regions (
        filter, &(SwfRegion){ 120 + frame % 3 * 7, 80 + frame % 2 * 9, 80, 80 }, 1, NULL);
    if (!with_history)
      swf_filter_reset (filter);
    g_clear_pointer (&out, test_picture_free);
    out = test_filter_run (filter, in, NULL);
  }
  for (int y = 100; y < 150; y++)
    for (int x = 140; x < 190; x++)
      squares += pow (test_picture_get (out, 0, x, y) - 100 - (x * x + 3 * y * y) % 41, 2);
  return sqrt (squares / (50 * 50));
}

static void
a_region_that_moves_a_little_keeps_its_history (void)
{
  g_assert_cmpfloat (
      denoise_under_a_trembling_region (TRUE), <, 0.7 * denoise_under_a_trembling_region (FALSE));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/regions/inside-is-as-in-the-whole-picture-and-outside-is-unchanged",
      inside_is_as_in_the_whole_picture_and_outside_is_unchanged);
  g_test_add_func ("/regions/extreme-rectangles-are-harmless", extreme_rectangles_are_harmless);
  g_test_add_func ("/regions/a-region-that-moves-a-little-keeps-its-history",
      a_region_that_moves_a_little_keeps_its_history);
  return g_test_run ();
}
