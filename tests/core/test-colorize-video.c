/* The frames after the one that has marks.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/footage.h"
#include "support/strokes.h"

#include <math.h>

#define WIDTH 160
#define HEIGHT 96
#define DISC_RADIUS 20

static const Tint red = { -30, 70 }, blue = { 60, -40 }, grey = { 0, 0 };

/* A bright disc in front of dark scenery. Both have texture that moves with them. */
typedef struct {
  int seed;
  double disc_x, disc_y, pan, brightening;
} Shot;

static const Shot start = { 1, 45, 40 };

static double
distance_from_rim (Shot shot, int x, int y)
{
  return hypot (x - shot.disc_x, y - shot.disc_y) - DISC_RADIUS;
}

static TestPicture *
frame_new (Shot shot, double noise, GRand *rand)
{
  g_autoptr (TestPicture) clean = test_picture_new (test_layout ("GRAY8"), WIDTH, HEIGHT);

  TEST_FOR_EACH_SAMPLE (clean, 0, x, y)
    test_picture_set (clean, 0, x, y,
        shot.brightening +
            (distance_from_rim (shot, x, y) < 0
                    ? 120 + test_scenery (shot.seed + 50, x - shot.disc_x, y - shot.disc_y) / 2
                    : test_scenery (shot.seed, x - shot.pan, y) / 2));
  return test_noisy_copy (clean, noise, rand);
}

/* Gives the filter a frame on which every pixel is marked, so that all later error is carrying's.
 */
static void
mark (SwfFilter *filter, Shot shot, Tint disc, Tint ground)
{
  g_autoptr (TestPicture) in = frame_new (shot, 0, NULL);
  g_autoptr (TestPicture) layer = strokes_layer_new (WIDTH, HEIGHT);

  TEST_FOR_EACH_SAMPLE (layer, 0, x, y)
    if (x || y)
      strokes_paint (layer, x, y, 1, 1, distance_from_rim (shot, x, y) < 0 ? disc : ground);
  test_picture_free (strokes_colorize (filter, in, layer));
}

static SwfFilter *
marked_filter_new (void)
{
  SwfFilter *filter = test_filter_new ("colorize", "radius=3");

  mark (filter, start, red, blue);
  return filter;
}

/* Shows the filter a frame, and counts the pixels that are more than `levels` off. */
static int
count_wrong (
    SwfFilter *filter, const TestPicture *in, Shot shot, Tint disc, Tint ground, double levels)
{
  g_autoptr (TestPicture) out = strokes_colorize (filter, in, NULL);
  int n = 0;

  TEST_FOR_EACH_SAMPLE (out, 0, x, y)
    n += strokes_distance (strokes_tint_at (out, x, y),
             distance_from_rim (shot, x, y) < 0 ? disc : ground) > levels;
  return n;
}

static void
assert_shows (SwfFilter *filter, Shot shot, Tint disc, Tint ground)
{
  g_autoptr (TestPicture) in = frame_new (shot, 0, NULL);

  g_assert_cmpint (count_wrong (filter, in, shot, disc, ground, 0.5), ==, 0);
}

/* The disc ends up clear of where it began, and scenery comes in at the side and from behind it. */
static void
color_follows_motion (void)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (int noise = 0; noise <= 3; noise += 3) {
    g_autoptr (SwfFilter) filter = marked_filter_new ();

    for (int i = 1; i <= 12; i++) {
      Shot shot = { start.seed, start.disc_x + 4.3 * i, start.disc_y + 1.4 * i, -1.7 * i };
      g_autoptr (TestPicture) in = frame_new (shot, noise, rand);

      /* Fewer than half of the pixels on the disc's rim. */
      g_assert_cmpint (count_wrong (filter, in, shot, red, blue, 10), <, 60);
    }
  }
}

static void
a_still_shot_keeps_its_color (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = marked_filter_new ();
  g_autoptr (TestPicture) clean = frame_new (start, 0, NULL);

  for (int i = 0; i < 40; i++) {
    g_autoptr (TestPicture) in = test_noisy_copy (clean, 3, rand);

    g_assert_cmpint (count_wrong (filter, in, start, red, blue, 2), ==, 0);
  }
}

static void
a_fade_is_no_cut (void)
{
  g_autoptr (SwfFilter) filter = marked_filter_new ();
  Shot shot = start;

  for (int i = 0; i < 3; i++) {
    shot.brightening += 9;
    assert_shows (filter, shot, red, blue);
  }
}

static void
a_cut_ends_the_color_until_new_marks (void)
{
  const Shot other = { 2, 110, 55 };
  g_autoptr (SwfFilter) filter = marked_filter_new ();

  assert_shows (filter, start, red, blue);
  assert_shows (filter, other, grey, grey);
  assert_shows (filter, other, grey, grey);
  mark (filter, other, blue, red);
  assert_shows (filter, other, blue, red);
}

static void
new_marks_replace_the_color_and_empty_ones_keep_it (void)
{
  g_autoptr (SwfFilter) filter = marked_filter_new ();
  g_autoptr (TestPicture) in = frame_new (start, 0, NULL);
  g_autoptr (TestPicture) empty = strokes_layer_new (WIDTH, HEIGHT);

  test_picture_free (strokes_colorize (filter, in, empty));
  assert_shows (filter, start, red, blue);
  mark (filter, start, grey, red);
  assert_shows (filter, start, grey, red);
}

static void
a_reset_drops_the_color (void)
{
  g_autoptr (SwfFilter) filter = marked_filter_new ();

  swf_filter_reset (filter);
  assert_shows (filter, start, grey, grey);
}

/* Returns the last of a few frames, of which the first has strokes. */
static TestPicture *
play (SwfFilter *filter, int width, int height, int n_frames)
{
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), width, height);
  g_autoptr (TestPicture) layer = strokes_layer_new (width, height);
  TestPicture *out = NULL;

  strokes_paint (layer, width / 8, height / 8, width / 2 + 1, 2, red);
  strokes_paint (layer, width / 2, height * 3 / 4, 2, height / 5 + 1, blue);
  for (int i = 0; i < n_frames; i++) {
    g_clear_pointer (&out, test_picture_free);
    test_paint_scenery (in, 3, 2.4 * i, -1.3 * i);
    out = strokes_colorize (filter, in, i ? NULL : layer);
  }
  return out;
}

static TestPicture *
play_new (int n_threads, int width, int height, int n_frames)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("colorize", "n-threads=%d", n_threads);

  return play (filter, width, height, n_frames);
}

static void
the_number_of_threads_changes_nothing (void)
{
  g_autoptr (TestPicture) one = play_new (1, 250, 210, 3), many = play_new (5, 250, 210, 3);

  g_assert_cmpfloat (strokes_largest_distance (one, 0, 0, 250, 210, grey), >, 50);
  g_assert_cmpfloat (test_picture_difference (one, many), ==, 0);
}

static void
an_earlier_shot_leaves_no_trace (void)
{
  g_autoptr (SwfFilter) filter = marked_filter_new ();

  assert_shows (filter, start, red, blue);

  g_autoptr (TestPicture) used = play (filter, WIDTH, HEIGHT, 3),
                          fresh = play_new (0, WIDTH, HEIGHT, 3);

  g_assert_cmpfloat (test_picture_difference (used, fresh), ==, 0);
}

static void
agrees_with_the_portable_code_at_any_size (void)
{
  static const int sizes[][2] = { { 1, 1 }, { 3, 40 }, { 40, 2 }, { 16, 16 }, { 17, 33 },
    { 101, 70 } };
  SwfCpu cpu = swf_cpu ();

  for (gsize i = 0; i < G_N_ELEMENTS (sizes); i++) {
    g_autoptr (TestPicture) out = play_new (1, sizes[i][0], sizes[i][1], 3);

    swf_cpu_force (SWF_CPU_PORTABLE);

    g_autoptr (TestPicture) portable = play_new (1, sizes[i][0], sizes[i][1], 3);

    swf_cpu_force (cpu);
    for (int c = 0; c < 3; c++)
      g_assert_cmpfloat (test_error (out, portable, c).largest, <=, 1);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_for_each_cpu ("/colorize/color-follows-motion", color_follows_motion);
  test_add_for_each_cpu ("/colorize/agrees-with-the-portable-code-at-any-size",
      agrees_with_the_portable_code_at_any_size);
  g_test_add_func ("/colorize/a-still-shot-keeps-its-color", a_still_shot_keeps_its_color);
  g_test_add_func ("/colorize/a-fade-is-no-cut", a_fade_is_no_cut);
  g_test_add_func (
      "/colorize/a-cut-ends-the-color-until-new-marks", a_cut_ends_the_color_until_new_marks);
  g_test_add_func ("/colorize/new-marks-replace-the-color-and-empty-ones-keep-it",
      new_marks_replace_the_color_and_empty_ones_keep_it);
  g_test_add_func ("/colorize/a-reset-drops-the-color", a_reset_drops_the_color);
  g_test_add_func (
      "/colorize/the-number-of-threads-changes-nothing", the_number_of_threads_changes_nothing);
  g_test_add_func ("/colorize/an-earlier-shot-leaves-no-trace", an_earlier_shot_leaves_no_trace);
  return g_test_run ();
}
