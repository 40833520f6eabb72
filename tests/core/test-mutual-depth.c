/* What swfmutual does for a depth camera: outlines, time, thin things and holes.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/shapes.h"

#include <math.h>

enum { WIDTH = SHAPES_WIDTH, HEIGHT = SHAPES_HEIGHT, N_PIXELS = WIDTH * HEIGHT };

static const Shapes color = { { 60, 120, 140 }, { 120, 130, 110 }, .weave = 12, .noise = 2 };
static const Shapes blank = { { 120, 120, 120 }, { 120, 120, 120 }, .noise = 2 };
static const Shapes disc = { { 2400 }, { 1500 } };

static TestPicture *
depth_new (void)
{
  return test_picture_new (test_layout ("GRAY16_LE"), WIDTH, HEIGHT);
}

static TestPicture *
run_once (const char *options, const TestPicture *in, const TestPicture *guide)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("mutual", "%s", options);

  return test_filter_run (filter, in, guide);
}

/* Noise of deviation 1 that runs smoothly between random values `grain` pixels apart. */
static void
make_coarse_noise (double noise[N_PIXELS], int grain, GRand *rand)
{
  int columns = WIDTH / grain + 2, n_knots = columns * (HEIGHT / grain + 2);
  g_autofree double *knots = g_new0 (double, n_knots);

  for (int i = 0; i < n_knots; i++)
    knots[i] = test_rand_normal (rand);
  for (int i = 0; i < N_PIXELS; i++) {
    const double *knot = knots + i / WIDTH / grain * columns + i % WIDTH / grain;
    double across = G_PI_2 * (i % WIDTH % grain) / grain,
           down = G_PI_2 * (i / WIDTH % grain) / grain;

    noise[i] = cos (down) * (cos (across) * knot[0] + sin (across) * knot[1]) +
        sin (down) * (cos (across) * knot[columns] + sin (across) * knot[columns + 1]);
  }
}

/* ---- Outlines */

static int
count_wrong (const TestPicture *depth, const TestPicture *truth)
{
  int n = 0;

  TEST_FOR_EACH_SAMPLE (depth, 0, x, y)
    n += fabs (test_picture_get (depth, 0, x, y) - test_picture_get (truth, 0, x, y)) > 50;
  return n;
}

/* Each pixel reads the depth from `shift` pixels to its right, give or take `raggedness`. */
static TestPicture *
misplace (const TestPicture *truth, int shift, double raggedness, GRand *rand)
{
  TestPicture *depth = depth_new ();
  double dx[N_PIXELS], dy[N_PIXELS];

  make_coarse_noise (dx, 4, rand);
  make_coarse_noise (dy, 4, rand);
  TEST_FOR_EACH_SAMPLE (depth, 0, x, y)
    test_picture_set (depth, 0, x, y,
        5 * test_rand_normal (rand) +
            test_picture_get (truth, 0, x + shift + (int) lrint (raggedness * dx[y * WIDTH + x]),
                y + (int) lrint (raggedness * dy[y * WIDTH + x])));
  return depth;
}

static void
moves_outlines_onto_the_guides_edges (void)
{
  static const int faults[][2] = { { 0, 1 }, { 0, 2 }, { 1, 0 }, { 4, 0 }, { 3, 1 } };
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) truth = shapes_paint_clean ("GRAY16_LE", disc);

  for (gsize i = 0; i < G_N_ELEMENTS (faults); i++) {
    g_autoptr (TestPicture) guide = shapes_paint (i % 2 ? "RGB" : "NV12", color, rand);
    g_autoptr (TestPicture) in = misplace (truth, faults[i][0], faults[i][1], rand);
    g_autoptr (TestPicture) out = run_once ("", in, guide);
    g_autoptr (TestPicture) left = run_once ("snap-distance=0", in, guide);

    g_assert_cmpfloat (count_wrong (out, truth), <, 0.2 * count_wrong (in, truth));
    g_assert_cmpfloat (count_wrong (left, truth), >, 0.8 * count_wrong (in, truth));
  }
}

static void
leaves_outlines_that_are_right_or_unseen (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) truth = shapes_paint_clean ("GRAY16_LE", disc);
  g_autoptr (TestPicture) in = misplace (truth, 0, 0, rand);

  for (int i = 0; i < 2; i++) {
    g_autoptr (TestPicture) guide = shapes_paint ("RGB", i ? blank : color, rand);
    g_autoptr (TestPicture) out = run_once ("snap-distance=16", in, guide);

    g_assert_cmpint (count_wrong (out, truth), ==, 0);
  }
}

static void
takes_a_guide_of_another_size (void)
{
  static const int sizes[][2] = { { 2 * WIDTH, 2 * HEIGHT }, { 250, 100 }, { 72, 48 } };
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) truth = shapes_paint_clean ("GRAY16_LE", disc);
  g_autoptr (TestPicture) colors = shapes_paint ("RGB", color, rand);
  g_autoptr (TestPicture) in = misplace (truth, 4, 0, rand);

  for (gsize i = 0; i < G_N_ELEMENTS (sizes); i++) {
    g_autoptr (TestPicture) guide =
        test_picture_new (test_layout ("BGRA"), sizes[i][0], sizes[i][1]);

    for (int c = 0; c < 3; c++)
      TEST_FOR_EACH_SAMPLE (guide, c, x, y)
        test_picture_set (guide, c, x, y,
            test_picture_get (colors, c, (2 * x + 1) * WIDTH / (2 * sizes[i][0]),
                (2 * y + 1) * HEIGHT / (2 * sizes[i][1])));

    g_autoptr (TestPicture) out = run_once ("", in, guide);

    g_assert_cmpfloat (count_wrong (out, truth), <, 0.2 * count_wrong (in, truth));
  }
}

/* A decoder gives a PNG of depth in RGB, and a video of it in YUV. */
static void
takes_depth_in_a_color_format (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) guide = shapes_paint ("RGB", color, rand);
  g_autoptr (TestPicture) grey =
      shapes_paint ("GRAY8", (Shapes){ { 60 }, { 170 }, .noise = 4, .shift = 3 }, rand);
  g_autoptr (TestPicture) expected = run_once ("", grey, guide);

  for (int is_rgb = 0; is_rgb < 2; is_rgb++) {
    g_autoptr (TestPicture) in =
        test_picture_new (test_layout (is_rgb ? "BGRA" : "NV12"), WIDTH, HEIGHT);

    for (int c = 0; c < 3; c++)
      TEST_FOR_EACH_SAMPLE (in, c, x, y)
        test_picture_set (in, c, x, y, is_rgb || c == 0 ? test_picture_get (grey, 0, x, y) : 128);

    g_autoptr (TestPicture) out = run_once ("", in, guide);

    for (int c = 0; c < 3; c++)
      TEST_FOR_EACH_SAMPLE (out, c, x, y)
        g_assert_cmpfloat (test_picture_get (out, c, x, y), ==,
            is_rgb || c == 0 ? test_picture_get (expected, 0, x, y) : 128);
  }
}

static void
thin_things_keep_their_depth (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) in = depth_new ();

  /* Poles of 1 to 4 pixels, upright and slanted, that the guide shows faintly or not at all. */
  for (int i = 0; i < 32; i++) {
    int width = 1 + i % 4, slant = i / 4 % 2, contrast = i / 8 % 2 * 10, step = i < 16 ? 1000 : 60;
    g_autoptr (TestPicture) guide = shapes_paint ("Y444", blank, rand);

    TEST_FOR_EACH_SAMPLE (in, 0, x, y) {
      gboolean is_pole = (guint) (x - 20 - slant * y) < (guint) width;

      test_picture_set (in, 0, x, y, 2000 - is_pole * step + 5 * test_rand_normal (rand));
      test_picture_set (guide, 0, x, y, test_picture_get (guide, 0, x, y) + is_pole * contrast);
    }

    g_autoptr (TestPicture) out = run_once (i % 3 ? "" : "radius=5 iterations=5", in, guide);

    for (int y = 0; y < HEIGHT; y++)
      g_assert_cmpfloat_with_epsilon (
          test_picture_get (out, 0, 20 + slant * y, y), 2000 - step, 20);
  }
}

static void
a_lone_wild_reading_goes (void)
{
  g_autoptr (TestPicture) wall = shapes_paint_clean ("GRAY16_LE", (Shapes){ { 900 }, { 900 } });
  g_autoptr (TestPicture) in = shapes_paint_clean ("GRAY16_LE", (Shapes){ { 900 }, { 900 } });

  test_picture_set (in, 0, 30, 30, 5000);
  test_picture_set (in, 0, 60, 10, 300);

  g_autoptr (TestPicture) out = run_once ("", in, NULL);

  g_assert_cmpfloat (test_picture_difference (out, wall), ==, 0);
}

/* ---- Holes */

static void
marks_for_no_reading_are_never_blended (void)
{
  static const char *const options[] = { "fill-holes=1", "", "window=centered",
    "keep-thin=0 radius=5 iterations=4" };
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) guide = shapes_paint ("RGB", color, rand);
  g_autoptr (TestPicture) in = depth_new ();

  for (gsize i = 0; i < G_N_ELEMENTS (options); i++) {
    g_autoptr (SwfFilter) filter = test_filter_new ("mutual", "%s", options[i]);

    for (int frame = 0; frame < 3; frame++) {
      TEST_FOR_EACH_SAMPLE (in, 0, x, y) {
        gboolean is_hole = y < 2 || y == 40 || x > 80 || g_rand_int_range (rand, 0, 20) == 0;

        test_picture_set (in, 0, x, y,
            is_hole ? 65535 * g_rand_boolean (rand) : 1500 + 5 * test_rand_normal (rand));
      }

      g_autoptr (TestPicture) out = test_filter_run (filter, in, guide);

      TEST_FOR_EACH_SAMPLE (in, 0, x, y) {
        double before = test_picture_get (in, 0, x, y), after = test_picture_get (out, 0, x, y);

        if (i > 0 && (before == 0 || before == 65535))
          g_assert_cmpfloat (after, ==, before);
        else
          g_assert_cmpfloat_with_epsilon (after, 1500, 25);
      }
    }
  }
}

/* One hole lies across an outline between two slanted surfaces, and another on the frame's border.
 */
static void
holes_follow_the_slope_around_them (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) guide = shapes_paint ("Y444", blank, rand);
  g_autoptr (TestPicture) truth = depth_new (), in = depth_new ();

  TEST_FOR_EACH_SAMPLE (in, 0, x, y) {
    gboolean is_hole = (x > 20 && x < 60 && y > 15 && y < 50) || x > 84;
    double depth = x < 36 ? 1000 + 5 * x - 3 * y : 2000 - 4 * x + 8 * y;

    test_picture_set (truth, 0, x, y, depth);
    test_picture_set (in, 0, x, y, is_hole ? 0 : depth + 2 * test_rand_normal (rand));
    test_picture_set (guide, 0, x, y, test_picture_get (guide, 0, x, y) + 60 * (x < 36));
  }

  g_autoptr (TestPicture) out = run_once ("fill-holes=1", in, guide);

  /* A flat fill is off by over 100. */
  g_assert_cmpfloat (test_picture_difference (out, truth), <, 50);
  g_assert_cmpfloat (shapes_error (out, truth, 0), <, 2.5);
}

/* A projector beside the camera leaves a shadow on one side of each object. */
static void
a_ragged_rim_beside_a_shadow_is_put_right (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) truth = shapes_paint_clean ("GRAY16_LE", disc);
  g_autoptr (TestPicture) guide = shapes_paint ("RGB", color, rand);
  g_autoptr (TestPicture) in = misplace (truth, 2, 2, rand);
  int n_wrong = count_wrong (in, truth);

  TEST_FOR_EACH_SAMPLE (in, 0, x, y)
    if (test_picture_get (truth, 0, x - 14, y) < test_picture_get (truth, 0, x, y))
      test_picture_set (in, 0, x, y, 0);

  g_autoptr (TestPicture) out = run_once ("fill-holes=1", in, guide);

  g_assert_cmpfloat (count_wrong (out, truth), <, 0.2 * n_wrong);
}

/* ---- Time */

typedef struct {
  double (*depth) (int x, int y, int frame);
  int grain; /* of the noise, whose deviation is 10 at a depth of 2000 and grows with its square */
  double contrast; /* of what is nearer than that, in the guide */
} Film;

/* Leaves the error of the last frame's pixels, in deviations of their noise. */
static void
play (const char *options, Film film, int n_frames, double errors[N_PIXELS])
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("mutual", "%s", options);
  g_autoptr (TestPicture) in = depth_new ();
  g_autoptr (TestPicture) guide = test_picture_new (test_layout ("GRAY16_LE"), WIDTH, HEIGHT);

  for (int frame = 0; frame < n_frames; frame++) {
    make_coarse_noise (errors, film.grain, rand);
    TEST_FOR_EACH_SAMPLE (in, 0, x, y) {
      double depth = film.depth (x, y, frame);

      test_picture_set (in, 0, x, y, depth + depth * depth / 4e5 * errors[y * WIDTH + x]);
      test_picture_set (guide, 0, x, y, 200 - film.contrast * (depth < 2000));
    }

    g_autoptr (TestPicture) out = test_filter_run (filter, in, guide);

    TEST_FOR_EACH_SAMPLE (in, 0, x, y) {
      double depth = film.depth (x, y, frame);

      errors[y * WIDTH + x] = (test_picture_get (out, 0, x, y) - depth) / (depth * depth / 4e5);
    }
  }
}

/* The mean of a power of the errors in some columns. */
static double
moment (const double errors[N_PIXELS], int left, int right, int power)
{
  double sum = 0;

  for (int y = 0; y < HEIGHT; y++)
    for (int x = left; x < right; x++)
      sum += pow (errors[y * WIDTH + x], power);
  return sum / (HEIGHT * (right - left));
}

static double
two_walls (int x, int y, int frame)
{
  return x < WIDTH / 2 ? 1000 : 4000;
}

static void
averages_coarse_noise_on_near_and_far_walls (void)
{
  double averaged[N_PIXELS], single[N_PIXELS];

  play ("", (Film){ two_walls, 6 }, 24, averaged);
  play ("temporal=0", (Film){ two_walls, 6 }, 2, single);
  for (int left = 0; left < WIDTH; left += WIDTH / 2) {
    g_assert_cmpfloat (sqrt (moment (averaged, left, left + WIDTH / 2, 2)), <, 0.4);
    g_assert_cmpfloat (sqrt (moment (single, left, left + WIDTH / 2, 2)), >, 0.55);
  }
}

/* These stand still for 12 frames. A board then covers columns 28 to 48 in frame 17. */
static double
far_board (int x, int y, int frame)
{
  return 2000 - 30 * ((guint) (x - 8 - 4 * MAX (frame - 12, 0)) < 20);
}

static double
near_board (int x, int y, int frame)
{
  return far_board (x, y, frame) < 2000 ? 1500 : 2000;
}

static double
creeping_wall (int x, int y, int frame)
{
  return 2000 - 5 * MAX (frame - 12, 0);
}

static void
leaves_no_trails (void)
{
  const Film films[] = { { near_board, 6 }, { far_board, 1 }, { far_board, 4, .contrast = 40 },
    { creeping_wall, 1 }, { creeping_wall, 4 } };
  double errors[N_PIXELS];

  for (gsize i = 0; i < G_N_ELEMENTS (films); i++) {
    play ("", films[i], 18, errors);
    /* Where the board has just been, and where it has just come. Coarse noise hides a creep for a
     * while; a plain mean would lag by 2. */
    for (int left = 16; left <= 36; left += 20)
      g_assert_cmpfloat (fabs (moment (errors, left, left + 10, 1)), <, i == 4 ? 1.2 : 0.5);
  }
}

static void
a_reset_forgets_the_mean (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("mutual", "temporal=1");
  Shapes noisy = { { 2400 }, { 1500 }, .noise = 30 };

  for (int frame = 0; frame < 4; frame++) {
    g_autoptr (TestPicture) in = shapes_paint ("GRAY16_LE", noisy, rand);
    g_autoptr (TestPicture) alone = run_once ("", in, NULL);

    if (frame == 3)
      swf_filter_reset (filter);

    g_autoptr (TestPicture) out = test_filter_run (filter, in, NULL);

    g_assert_cmpint (test_picture_difference (out, alone) == 0, ==, frame % 3 == 0);
  }
}

/* ---- Any input */

static void
any_picture_gives_one_result_on_any_threads (void)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (int round = 0; round < 12; round++) {
    int width = round < 2 ? 130 : g_rand_int_range (rand, 1, 70);
    int height = round < 2 ? 90 : g_rand_int_range (rand, 1, 40);
    const TestLayout *layout =
        round % 3 < 2 ? test_layout (round % 3 ? "GRAY8" : "GRAY16_LE") : test_random_layout (rand);
    g_autoptr (TestPicture) in = test_picture_new (layout, width, height);
    g_autofree char *options = g_strdup_printf ("fill-holes=%d snap-distance=16", round % 4 < 3);
    g_autoptr (SwfFilter) one = test_filter_new ("mutual", "%s n-threads=1", options);
    g_autoptr (SwfFilter) many = test_filter_new ("mutual", "%s n-threads=4", options);

    for (int frame = 0; frame < 3; frame++) {
      g_autoptr (TestPicture) guide = test_picture_new (test_random_layout (rand),
          g_rand_int_range (rand, 1, 90), g_rand_int_range (rand, 1, 50));

      test_picture_fill_random (in, rand);
      test_picture_fill_random (guide, rand);

      g_autoptr (TestPicture) a = test_filter_run (one, in, guide);
      g_autoptr (TestPicture) b = test_filter_run (many, in, guide);

      g_assert_cmpfloat (test_picture_difference (a, b), ==, 0);
    }
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_for_each_cpu (
      "/mutual/moves-outlines-onto-the-guides-edges", moves_outlines_onto_the_guides_edges);
  g_test_add_func (
      "/mutual/leaves-outlines-that-are-right-or-unseen", leaves_outlines_that_are_right_or_unseen);
  g_test_add_func ("/mutual/takes-a-guide-of-another-size", takes_a_guide_of_another_size);
  g_test_add_func ("/mutual/takes-depth-in-a-color-format", takes_depth_in_a_color_format);
  g_test_add_func ("/mutual/thin-things-keep-their-depth", thin_things_keep_their_depth);
  g_test_add_func ("/mutual/a-lone-wild-reading-goes", a_lone_wild_reading_goes);
  g_test_add_func (
      "/mutual/marks-for-no-reading-are-never-blended", marks_for_no_reading_are_never_blended);
  test_add_for_each_cpu (
      "/mutual/holes-follow-the-slope-around-them", holes_follow_the_slope_around_them);
  test_add_for_each_cpu ("/mutual/averages-coarse-noise-on-near-and-far-walls",
      averages_coarse_noise_on_near_and_far_walls);
  g_test_add_func ("/mutual/a-ragged-rim-beside-a-shadow-is-put-right",
      a_ragged_rim_beside_a_shadow_is_put_right);
  g_test_add_func ("/mutual/leaves-no-trails", leaves_no_trails);
  g_test_add_func ("/mutual/a-reset-forgets-the-mean", a_reset_forgets_the_mean);
  g_test_add_func ("/mutual/any-picture-gives-one-result-on-any-threads",
      any_picture_gives_one_result_on_any_threads);
  return g_test_run ();
}
