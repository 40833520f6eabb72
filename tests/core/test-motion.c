/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/motion.h"
#include "support/footage.h"
#include "support/support.h"

#include <math.h>

typedef struct {
  const char *format;
  int width, height;
  double x, y, sigma;
} Pan;

static void
search (SwfMotion *motion, const TestPicture *previous, const TestPicture *current, double sigma,
    int n_threads)
{
  SwfImage before = swf_image_from_picture (&previous->picture),
           now = swf_image_from_picture (&current->picture);
  SwfTeam *team = swf_team_new ();

  swf_team_set_threads (team, n_threads);
  g_assert_true (swf_motion_search (motion, team, before.channels, now.channels, sigma, NULL));
  swf_team_free (team);
}

/* How far a block's vector is from that of a picture that moved by (x, y), in pixels. */
static double
miss (const SwfMotion *motion, int column, int row, double x, double y)
{
  SwfVector vector = swf_motion_vector (motion, column, row);

  return hypot (ldexp (vector.x, -SWF_MOTION_SHIFT) + x, ldexp (vector.y, -SWF_MOTION_SHIFT) + y);
}

/* The share of blocks within `tolerance`, among those that were in view before. */
static double
share_found (Pan pan, double tolerance)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) previous =
      test_picture_new (test_layout (pan.format), pan.width, pan.height);
  g_autoptr (TestPicture) moved = test_picture_new (previous->layout, pan.width, pan.height);
  SwfMotion motion = { 0 };
  int found = 0, n = 0;

  test_paint_scenery (previous, 1, 0, 0);
  test_paint_scenery (moved, 1, pan.x, pan.y);

  g_autoptr (TestPicture) current = test_noisy_copy (moved, pan.sigma, rand);
  int margin = 2 + (int) MAX (fabs (pan.x), fabs (pan.y)) / 8;

  search (&motion, previous, current, pan.sigma, 1);
  for (int row = margin; row < motion.rows - margin; row++)
    for (int column = margin; column < motion.columns - margin; column++, n++)
      found += miss (&motion, column, row, pan.x, pan.y) <= tolerance;
  swf_motion_clear (&motion);
  g_test_message ("%d of %d", found, n);
  return (double) found / n;
}

static void
finds_fractions_of_a_pixel (void)
{
  g_assert_cmpfloat (share_found ((Pan){ "GRAY8", 160, 96, 1.3, -2.6 }, 0.125), >, 0.6);
  g_assert_cmpfloat (share_found ((Pan){ "P010_10LE", 160, 96, -0.5, 0.25 }, 0.125), >, 0.6);
  g_assert_cmpfloat (share_found ((Pan){ "YUY2", 160, 96, 3.4, 1.7, 8 }, 0.3), >, 0.6);
}

static void
finds_fast_pans_in_large_pictures (void)
{
  g_assert_cmpfloat (share_found ((Pan){ "GRAY8", 720, 432, -41.5, 23 }, 0.25), >, 0.85);
}

static void
still_pictures_stay_still (void)
{
  g_assert_cmpfloat (share_found ((Pan){ "GRAY8", 160, 96 }, 0), ==, 1);
  g_assert_cmpfloat (share_found ((Pan){ "GRAY8", 160, 96, 0, 0, 8 }, 0), >, 0.7);
}

static void
follows_an_object_apart_from_its_background (void)
{
  g_autoptr (TestPicture) previous = test_picture_new (test_layout ("GRAY8"), 192, 128);
  g_autoptr (TestPicture) current = test_picture_new (previous->layout, 192, 128);
  SwfMotion motion = { 0 };

  for (int i = 0; i < 2; i++)
    TEST_FOR_EACH_SAMPLE (current, 0, x, y) {
      int u = x - 60 - 9 * i, v = y - 40;
      gboolean inside = u >= 0 && u < 56 && v >= 0 && v < 56;

      /* The light changes, too. */
      test_picture_set (i ? current : previous, 0, x, y,
          3 * i + (inside ? test_scenery (2, 2 * u, 2 * v) : test_scenery (1, 2 * x, 2 * y)));
    }
  search (&motion, previous, current, 0, 1);
  g_assert_cmpfloat (miss (&motion, 96 / motion.block_size, 68 / motion.block_size, 9, 0), <, 0.1);
  g_assert_cmpfloat (miss (&motion, 24 / motion.block_size, 68 / motion.block_size, 0, 0), <, 0.1);
  swf_motion_clear (&motion);
}

static void
any_size_gives_the_same_on_any_threads_and_processor (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  SwfCpu cpu = swf_cpu ();
  /* One starts afresh each time, and the other keeps what the last size left in its memory. */
  SwfMotion plain = { 0 }, fast = { 0 };

  for (int i = 0; i < 20; i++) {
    int width = g_rand_int_range (rand, 1, i % 2 ? 20 : 200),
        height = g_rand_int_range (rand, 1, i % 3 ? 120 : 9);
    g_autoptr (TestPicture) previous = test_picture_new (test_random_layout (rand), width, height);
    g_autoptr (TestPicture) current = test_picture_new (previous->layout, width, height);

    test_picture_fill_random (previous, rand);
    test_picture_fill_random (current, rand);
    swf_cpu_force (SWF_CPU_PORTABLE);
    search (&plain, previous, current, i, 1);
    swf_cpu_force (cpu);
    search (&fast, previous, current, i, 2);
    g_assert_cmpint (fast.columns, ==, (width + fast.block_size - 1) / fast.block_size);
    g_assert_cmpint (fast.rows, ==, (height + fast.block_size - 1) / fast.block_size);
    for (int block = 0; block < fast.columns * fast.rows; block++) {
      g_assert_cmpint (fast.vectors[block].x, ==, plain.vectors[block].x);
      g_assert_cmpint (fast.vectors[block].y, ==, plain.vectors[block].y);
      g_assert_cmpint (fast.is_alone[block], ==, plain.is_alone[block]);
      g_assert_cmpint (fast.leeways[block], ==, plain.leeways[block]);
    }
    swf_motion_clear (&plain);
  }
  swf_motion_clear (&fast);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/motion/finds-fractions-of-a-pixel", finds_fractions_of_a_pixel);
  g_test_add_func ("/motion/finds-fast-pans-in-large-pictures", finds_fast_pans_in_large_pictures);
  g_test_add_func ("/motion/still-pictures-stay-still", still_pictures_stay_still);
  g_test_add_func ("/motion/follows-an-object-apart-from-its-background",
      follows_an_object_apart_from_its_background);
  test_add_for_each_cpu ("/motion/any-size-gives-the-same-on-any-threads-and-processor",
      any_size_gives_the_same_on_any_threads_and_processor);
  return g_test_run ();
}
