/* The frame that has marks.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/colorize/solver.h"
#include "support/footage.h"
#include "support/plain-colorize.h"

#include <math.h>

static const Tint red = { -30, 70 }, blue = { 60, -40 }, grey = { 0, 0 };

static TestPicture *
colorize_once (const char *options, const TestPicture *in, const TestPicture *marks)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("colorize", "%s", options);

  return strokes_colorize (filter, in, marks);
}

static TestPicture *
random_layer (int width, int height, GRand *rand)
{
  TestPicture *layer = strokes_layer_new (width, height);

  for (int i = 0; i < 4; i++) {
    int x = g_rand_int_range (rand, 0, width), y = g_rand_int_range (rand, 0, height);

    strokes_paint (layer, x, y, 1 + 2 * i, 2, (Tint){ i % 2 ? -100 : 100, i / 2 ? -100 : 100 });
  }
  return layer;
}

static void
assert_solves (const TestPicture *in, const TestPicture *layer, int radius, SwfWindow window)
{
  g_autoptr (SwfFilter) filter =
      test_filter_new ("colorize", "radius=%d window=%d", radius, window);
  g_autoptr (TestPicture) out = strokes_colorize (filter, in, layer);
  g_autofree Tint *exact = plain_colorize (in, layer, radius, window);
  double largest = 0;

  TEST_FOR_EACH_SAMPLE (in, 0, x, y)
    largest = fmax (
        largest, strokes_distance (strokes_tint_at (out, x, y), exact[y * in->picture.width + x]));
  g_test_message ("%dx%d, radius %d, window %d: %.2f levels", in->picture.width, in->picture.height,
      radius, window, largest);
  g_assert_cmpfloat (largest, <, 1);
}

static void
is_within_a_level_of_a_direct_solve (void)
{
  static const struct {
    int width, height, radius;
  } cases[] = { { 45, 50, 3 }, { 33, 40, 3 }, { 70, 61, 1 }, { 35, 37, 2 }, { 18, 35, 5 },
    { 13, 20, 8 }, { 1, 40, 3 }, { 40, 1, 3 }, { 2, 2, 3 }, { 1, 1, 1 } };
  g_autoptr (GRand) rand = test_rand_new ();

  for (gsize i = 0; i < 2 * G_N_ELEMENTS (cases); i++) {
    int width = cases[i / 2].width, height = cases[i / 2].height;
    g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), width, height);
    g_autoptr (TestPicture) layer = random_layer (width, height, rand);

    if (i % 2)
      test_picture_fill_random (in, rand);
    else
      test_paint_scenery (in, g_rand_int_range (rand, 0, 1000), 0, 0);
    assert_solves (
        in, layer, cases[i / 2].radius, i % 3 == 2 ? SWF_WINDOW_CENTERED : SWF_WINDOW_SIDE);
  }
}

/* Flat islands behind steep edges have only their own pixels in their windows. */
static void
regions_that_reach_no_mark_take_the_color_around_them (void)
{
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), 120, 60);
  g_autoptr (TestPicture) layer = strokes_layer_new (120, 60);

  test_paint_box (in, 0, 0, 0, 60, 60, 20);
  test_paint_box (in, 0, 60, 0, 60, 60, 110);
  for (int left = 0; left < 120; left += 60) {
    for (int size = 1; size <= 5; size++)
      test_paint_box (in, 0, left + 9 * size, 10, size, size, 255);
    test_paint_box (in, 0, left + 15, 24, 30, 30, 255);
    test_paint_box (in, 0, left + 24, 33, 12, 12, 0);
    strokes_paint (layer, left + 20, 2, 10, 2, left ? blue : red);
  }

  g_autoptr (TestPicture) out = colorize_once ("", in, layer);

  g_assert_cmpfloat (strokes_largest_distance (out, 0, 0, 60, 60, red), <, 3);
  g_assert_cmpfloat (strokes_largest_distance (out, 60, 0, 60, 60, blue), <, 3);
}

/* Each cell is a system of its own, and there are too many for the solver's last level. */
static void
marks_may_cut_the_picture_into_many_cells (void)
{
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), 80, 80);
  g_autoptr (TestPicture) layer = strokes_layer_new (80, 80);

  test_paint_scenery (in, 1, 0, 0);
  for (int i = 0; i < 80; i += 4) {
    strokes_paint (layer, i, 0, 1, 80, red);
    strokes_paint (layer, 0, i, 80, 1, blue);
  }
  assert_solves (in, layer, 1, SWF_WINDOW_SIDE);
}

static void
mirror (TestPicture *picture, int n_components)
{
  int last = picture->picture.width - 1;

  for (int c = 0; c < n_components; c++)
    for (int y = 0; y < picture->picture.height; y++)
      for (int x = 0; x < last - x; x++) {
        double left = test_picture_get (picture, c, x, y);

        test_picture_set (picture, c, x, y, test_picture_get (picture, c, last - x, y));
        test_picture_set (picture, c, last - x, y, left);
      }
}

/* A mosaic is all traps, and the hardest picture for the solver. This one is too large for a direct
 * solve, but a mirror image has the same equations in other blocks. Each may be a level off. */
static void
converges_on_a_mosaic_with_few_marks (void)
{
  enum { WIDTH = 270, HEIGHT = 200, CELL = 6 };
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), WIDTH, HEIGHT);
  g_autoptr (TestPicture) layer = random_layer (WIDTH, HEIGHT, rand);

  for (int y = 0; y < HEIGHT; y += CELL)
    for (int x = 0; x < WIDTH; x += CELL)
      test_paint_box (in, 0, x, y, CELL, CELL, g_rand_int_range (rand, 0, 256));

  g_autoptr (TestPicture) out = colorize_once ("", in, layer);

  mirror (in, 1);
  mirror (layer, 4);

  g_autoptr (TestPicture) mirrored = colorize_once ("", in, layer);

  mirror (mirrored, 3);
  for (int c = 1; c < 3; c++)
    g_assert_cmpfloat (test_error (out, mirrored, c).largest, <, 2);
}

static gsize
lay_out_grid (SwfGrid *grid, gpointer base)
{
  float **planes[] = { &grid->luma, &grid->given, &grid->chroma[0], &grid->chroma[1] };
  SwfArena arena = { base, 0 };

  for (gsize i = 0; i < G_N_ELEMENTS (planes); i++)
    *planes[i] = swf_grid_take_plane (grid, &arena);
  return arena.used;
}

/* A mosaic that uses up the element's rounds is too large for a quick test, so this one gets fewer.
 */
static void
the_solver_says_when_it_gives_up (void)
{
  enum { SIZE = 120, CELL = 3 };
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  SwfGrid grid = { SIZE, SIZE, swf_grid_stride (SIZE) };
  g_autofree gpointer memory = g_malloc0 (lay_out_grid (&grid, NULL));
  SwfTeam *team = swf_team_new ();
  SwfSolver solver = { 0 };
  gboolean is_solved;

  lay_out_grid (&grid, memory);
  for (int y = 0; y < SIZE; y++)
    for (int x = 0, i = y * grid.stride; x < SIZE; x++, i++)
      grid.luma[i] = x % CELL ? grid.luma[i - 1]
          : y % CELL          ? grid.luma[i - grid.stride]
                              : 36.0f * g_rand_int_range (rand, 0, 8);
  swf_grid_repeat_edges (&grid, grid.luma);
  grid.given[0] = grid.given[(SIZE - 1) * (grid.stride + 1)] = 1;
  grid.chroma[0][0] = 100;
  g_assert_true (swf_solver_weigh (&solver, &grid, 1, SWF_WINDOW_SIDE, team, NULL));
  for (int rounds = 1; rounds <= 100; rounds += 99) {
    g_assert_true (swf_solver_solve (&solver, &grid, rounds, team, &is_solved, NULL));
    g_assert_cmpint (is_solved, ==, rounds > 1);
  }
  swf_solver_clear (&solver);
  swf_team_free (team);
}

static gboolean
is_in_disc (int x, int y)
{
  return hypot (x - 40, y - 32) < 20;
}

/* The mean distance from the true colours. */
static double
leakage (const char *options, const TestPicture *in, const TestPicture *layer)
{
  g_autoptr (TestPicture) out = colorize_once (options, in, layer);
  double sum = 0;

  TEST_FOR_EACH_SAMPLE (out, 0, x, y)
    sum += strokes_distance (strokes_tint_at (out, x, y), is_in_disc (x, y) ? red : blue);
  return sum / (in->picture.width * in->picture.height);
}

static void
side_windows_leak_less_over_weak_edges (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), 80, 64);
  g_autoptr (TestPicture) layer = strokes_layer_new (80, 64);

  strokes_paint (layer, 34, 31, 12, 2, red);
  strokes_paint (layer, 4, 10, 2, 44, blue);
  strokes_paint (layer, 74, 10, 2, 44, blue);
  for (int step = 4; step <= 16; step *= 2) {
    TEST_FOR_EACH_SAMPLE (in, 0, x, y)
      test_picture_set (
          in, 0, x, y, 120 + step * (is_in_disc (x, y) + test_rand_normal (rand) / 6));
    g_assert_cmpfloat (
        leakage ("window=side", in, layer), <, 0.7 * leakage ("window=centered", in, layer));
  }
}

/* Two halves of unlike luma, without colour. */
static TestPicture *
halves_new (const char *layout)
{
  TestPicture *picture = test_picture_new (test_layout (layout), 64, 32);

  for (int c = 0; c < test_picture_n_components (picture); c++)
    for (int left = 0; left < 64; left += 32)
      test_paint_box (picture, c, left, 0, 32, 32,
          c > 0 && picture->picture.model == SWF_MODEL_YUV ? 128 : 90 + 2 * left);
  if (picture->picture.alpha.data)
    test_paint_box (picture, TEST_ALPHA, 0, 0, 64, 32, 255);
  return picture;
}

static void
assert_colors_halves (const TestPicture *in, const TestPicture *marks, Tint left, Tint right)
{
  g_autoptr (TestPicture) out = colorize_once ("", in, marks);

  g_assert_cmpfloat (strokes_largest_distance (out, 0, 0, 32, 32, left), <, 1);
  g_assert_cmpfloat (strokes_largest_distance (out, 32, 0, 32, 32, right), <, 1);
}

static void
a_layer_marks_where_it_is_not_transparent (void)
{
  g_autoptr (TestPicture) in = halves_new ("GRAY8");
  g_autoptr (TestPicture) layer = strokes_layer_new (64, 32);

  strokes_paint (layer, 8, 8, 3, 12, red);
  strokes_paint (layer, 50, 8, 3, 12, grey);
  assert_colors_halves (in, layer, red, grey);

  /* A brush of little opacity, with a rim of less. */
  test_paint_box (layer, TEST_ALPHA, 7, 7, 5, 14, 20);
  test_paint_box (layer, TEST_ALPHA, 8, 8, 3, 12, 90);
  test_paint_box (layer, TEST_ALPHA, 50, 8, 3, 12, 90);
  assert_colors_halves (in, layer, red, grey);
}

static void
a_copy_marks_where_it_clearly_differs (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) in = halves_new ("GRAY8");

  for (int has_alpha = 0; has_alpha < 2; has_alpha++) {
    g_autoptr (TestPicture) copy = halves_new (has_alpha ? "AYUV" : "Y444");

    for (int c = 0; c < 3; c++)
      TEST_FOR_EACH_SAMPLE (copy, c, x, y)
        test_picture_set (copy, c, x, y,
            test_picture_get (copy, c, x, y) + g_rand_int_range (rand, -1, 2) * (c ? 2 : 10));
    assert_colors_halves (in, copy, grey, grey);

    /* The pale rim of a soft stroke is no mark. */
    strokes_paint (copy, 7, 7, 5, 14, (Tint){ red.cb / 2, red.cr / 2 });
    strokes_paint (copy, 8, 8, 3, 12, red);
    assert_colors_halves (in, copy, red, red);

    /* Nor are the ripples that JPEG leaves near it. */
    strokes_paint (copy, 17, 8, 2, 12, (Tint){ 4, -5 });
    assert_colors_halves (in, copy, red, red);

    /* White paint has no chroma, and keeps its side grey. */
    strokes_paint (copy, 50, 8, 3, 12, grey);
    test_paint_box (copy, 0, 50, 8, 3, 12, 255);
    assert_colors_halves (in, copy, red, grey);
  }
}

static void
marks_of_another_size_are_stretched_over_the_frame (void)
{
  static const int sizes[][2] = { { 16, 8 }, { 50, 45 }, { 320, 160 } };
  g_autoptr (TestPicture) in = halves_new ("GRAY8");

  for (gsize i = 0; i < G_N_ELEMENTS (sizes); i++) {
    int width = sizes[i][0], height = sizes[i][1];
    g_autoptr (TestPicture) layer = strokes_layer_new (width, height);

    strokes_paint (layer, width / 4, height / 4, 1, height / 2, red);
    strokes_paint (layer, width * 3 / 4, height / 4, 1, height / 2, blue);
    assert_colors_halves (in, layer, red, blue);
  }
}

static void
a_stroke_in_rgb_comes_out_as_it_was_painted (void)
{
  static const double paint[3] = { 160, 72, 62 }; /* of luma 90 */
  g_autoptr (TestPicture) in = halves_new ("BGRA");
  g_autoptr (TestPicture) copy = halves_new ("RGB");
  g_autoptr (SwfFilter) filter = test_filter_new ("colorize", "radius=3");

  for (int c = 0; c < 3; c++)
    test_paint_box (copy, c, 8, 8, 3, 12, paint[c]);

  g_autoptr (TestPicture) out = test_filter_run (filter, in, copy);

  for (int c = 0; c < 3; c++)
    g_assert_cmpfloat_with_epsilon (test_picture_get (out, c, 25, 28), paint[c], 1.1);
}

static double
luma_of (const TestPicture *picture, int x, int y)
{
  if (picture->picture.model != SWF_MODEL_RGB)
    return test_picture_get (picture, 0, x, y);
  return 0.2126 * test_picture_get (picture, 0, x, y) +
      0.7152 * test_picture_get (picture, 1, x, y) + 0.0722 * test_picture_get (picture, 2, x, y);
}

/* RGB has to round, and cannot hold strong colour near black and white. */
static void
luma_and_alpha_are_unchanged (void)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (int i = 0; i < 30; i++) {
    g_autoptr (TestPicture) in = test_picture_new (test_random_layout (rand), 37, 19);
    g_autoptr (TestPicture) layer = random_layer (37, 19, rand);
    g_autoptr (SwfFilter) filter = test_filter_new ("colorize", "radius=2");

    test_picture_fill_random (in, rand);
    for (int frame = 0; frame < 3; frame++) {
      g_autoptr (TestPicture) out = test_filter_run (filter, in, frame == 1 ? layer : NULL);

      TEST_FOR_EACH_SAMPLE (in, 0, x, y) {
        g_assert_cmpfloat_with_epsilon (luma_of (out, x, y), luma_of (in, x, y), 0.55);
        if (in->picture.alpha.data)
          g_assert_cmpfloat (test_picture_get (out, TEST_ALPHA, x, y), ==,
              test_picture_get (in, TEST_ALPHA, x, y));
      }
    }
  }
}

static void
without_marks_the_picture_is_grey (void)
{
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("I420"), 40, 30);
  g_autoptr (TestPicture) empty = strokes_layer_new (40, 30);

  test_paint_scenery (in, 1, 0, 0);
  for (int i = 0; i < 3; i++) {
    g_autoptr (TestPicture) out = colorize_once ("", in, (TestPicture *[]){ NULL, empty, in }[i]);

    g_assert_cmpfloat (strokes_largest_distance (out, 0, 0, 40, 30, grey), ==, 0);
  }
}

static void
float_samples_are_refused (void)
{
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAYF32"), 8, 8);
  g_autoptr (TestPicture) out = test_picture_new (test_layout ("I420"), 8, 8);
  g_autoptr (SwfFilter) filter = test_filter_new ("colorize", "radius=3");
  g_autoptr (GError) error = NULL;

  g_assert_false (swf_filter_process (filter, &in->picture, NULL, &out->picture, &error));
  g_assert_error (error, SWF_ERROR, SWF_ERROR_PICTURE);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_for_each_cpu (
      "/colorize/is-within-a-level-of-a-direct-solve", is_within_a_level_of_a_direct_solve);
  test_add_for_each_cpu ("/colorize/regions-that-reach-no-mark-take-the-color-around-them",
      regions_that_reach_no_mark_take_the_color_around_them);
  g_test_add_func (
      "/colorize/side-windows-leak-less-over-weak-edges", side_windows_leak_less_over_weak_edges);
  g_test_add_func ("/colorize/a-layer-marks-where-it-is-not-transparent",
      a_layer_marks_where_it_is_not_transparent);
  g_test_add_func (
      "/colorize/a-copy-marks-where-it-clearly-differs", a_copy_marks_where_it_clearly_differs);
  g_test_add_func ("/colorize/marks-of-another-size-are-stretched-over-the-frame",
      marks_of_another_size_are_stretched_over_the_frame);
  g_test_add_func ("/colorize/a-stroke-in-rgb-comes-out-as-it-was-painted",
      a_stroke_in_rgb_comes_out_as_it_was_painted);
  g_test_add_func ("/colorize/luma-and-alpha-are-unchanged", luma_and_alpha_are_unchanged);
  g_test_add_func (
      "/colorize/without-marks-the-picture-is-grey", without_marks_the_picture_is_grey);
  g_test_add_func ("/colorize/marks-may-cut-the-picture-into-many-cells",
      marks_may_cut_the_picture_into_many_cells);
  g_test_add_func (
      "/colorize/converges-on-a-mosaic-with-few-marks", converges_on_a_mosaic_with_few_marks);
  g_test_add_func ("/colorize/the-solver-says-when-it-gives-up", the_solver_says_when_it_gives_up);
  g_test_add_func ("/colorize/float-samples-are-refused", float_samples_are_refused);
  return g_test_run ();
}
