/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/detexture/fringe.h"
#include "support/plain-guided.h"
#include "support/shapes.h"

#include <math.h>

static const Shapes woven = { { 70, 110, 140 }, { 180, 150, 100 }, .weave = 15 };

static TestPicture *
run_once (const char *options, const TestPicture *in)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("detexture", "%s", options);

  return test_filter_run (filter, in, NULL);
}

/* One changed choice of window spreads, so each iteration is checked from the one before it. At 16
 * bits the output is the very guide of the next. */
static void
equals_the_plain_statement (void)
{
  static const Shapes deep = { { 18000, 40000, 30000 }, { 46000, 20000, 31000 }, 3000, 800 };
  g_autoptr (GRand) rand = test_rand_new ();

  for (int i = 0; i < 3; i++) {
    g_autoptr (TestPicture) in = shapes_paint (i == 2 ? "ARGB64" : "GRAY16_LE", deep, rand);
    g_autoptr (SwfFilter) blur =
        test_filter_new ("smooth", "kernel=gaussian window=centered radius=8 sigma-space=2.5");
    g_autoptr (TestPicture) guide = test_filter_run (blur, in, NULL);
    PlainGuidedPass pass = { 5, 0.005, 100, .centered = i == 1, .tolerance = 4 };

    for (int n = 1; n <= (i ? 1 : 3); n++) {
      g_autoptr (SwfFilter) filter = test_filter_new ("detexture",
          "radius=5 epsilon=0.005 lambda=100 sigma-range=0 iterations=%d window=%s", n,
          pass.centered ? "centered" : "side");
      TestPicture *out = test_filter_run (filter, in, NULL);

      plain_check_guided_pass (pass, in, guide, out);
      test_picture_free (guide);
      guide = out;
    }
  }
}

/* The largest squared difference in any component, between a pixel and another. */
static double
square_distance (const TestPicture *picture, int x, int y, int dx, int dy)
{
  double largest = 0;

  for (int c = 0; c < test_picture_n_components (picture); c++)
    largest = fmax (largest,
        fabs (test_picture_get (picture, c, x + dx, y + dy) - test_picture_get (picture, c, x, y)));
  return largest * largest;
}

/* Twice the deviation on the smoother side, up to a sigma-range of 0.1. */
static double
plain_sigma (const TestPicture *in, int x, int y, int radius, int step_x, int step_y)
{
  int n = (radius + 1) / 2;
  double before = 0, after = 0;

  for (int i = 1; i <= n; i++) {
    before += square_distance (in, x, y, -i * step_x, -i * step_y) / n;
    after += square_distance (in, x, y, i * step_x, i * step_y) / n;
  }
  return CLAMP (2 * sqrt (fmin (before, after)), 0.01, 0.1 * test_picture_max (in));
}

/* One axis of the bilateral filter that trims the fringe. */
static TestPicture *
plain_trim (const TestPicture *in, int radius, int step_x, int step_y)
{
  TestPicture *out = test_picture_new (in->layout, in->picture.width, in->picture.height);

  for (int c = 0; c < test_picture_n_components (in); c++)
    TEST_FOR_EACH_SAMPLE (in, c, x, y) {
      double sum = 0, total = 0, sigma = plain_sigma (in, x, y, radius, step_x, step_y);

      for (int i = -radius; i <= radius; i++) {
        double range = 1 - square_distance (in, x, y, i * step_x, i * step_y) / (5 * sigma * sigma);
        double weight = pow (fmax (range, 0) * (1 - pow (i / (radius + 1.0), 2) / 2), 2);

        sum += weight * test_picture_get (in, c, x + i * step_x, y + i * step_y);
        total += weight;
      }
      test_picture_set (out, c, x, y, sum / total);
    }
  return out;
}

static void
trims_as_the_plain_statement_does (void)
{
  static const struct {
    const char *layout;
    int width, height, radius;
  } cases[] = { { "GRAY16_LE", 1100, 3, 5 }, { "ARGB64", 33, 70, 2 }, { "GRAY16_LE", 9, 7, 64 } };
  g_autoptr (GRand) rand = test_rand_new ();
  SwfTeam *team = swf_team_new ();

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (TestPicture) in =
        test_picture_new (test_layout (cases[i].layout), cases[i].width, cases[i].height);
    g_autoptr (TestPicture) out = test_picture_new (in->layout, cases[i].width, cases[i].height);
    SwfImage from = swf_image_from_picture (&in->picture),
             to = swf_image_from_picture (&out->picture);

    test_picture_fill_random (in, rand);

    g_autoptr (TestPicture) columns = plain_trim (in, cases[i].radius, 0, 1);
    g_autoptr (TestPicture) expected = plain_trim (columns, cases[i].radius, 1, 0);

    g_assert_true (swf_fringe ()->trim (team, &from, &to, cases[i].radius, 0.1f, NULL));
    for (int c = 0; c < test_picture_n_components (in); c++)
      TEST_FOR_EACH_SAMPLE (in, c, x, y)
        g_assert_cmpfloat_with_epsilon (
            test_picture_get (out, c, x, y), test_picture_get (expected, c, x, y), 6);
  }
  swf_team_free (team);
}

static void
gives_one_picture_at_every_depth (void)
{
  g_autoptr (TestPicture) in = shapes_paint ("GRAY8", woven, NULL);
  g_autoptr (TestPicture) deep = shapes_paint ("GRAY16_LE", woven, NULL);

  TEST_FOR_EACH_SAMPLE (in, 0, x, y)
    test_picture_set (deep, 0, x, y, 257 * test_picture_get (in, 0, x, y));

  g_autoptr (TestPicture) out = run_once ("iterations=3", in);
  g_autoptr (TestPicture) deep_out = run_once ("iterations=3", deep);

  TEST_FOR_EACH_SAMPLE (in, 0, x, y)
    test_picture_set (in, 0, x, y, test_picture_get (deep_out, 0, x, y) / 257);
  g_assert_cmpfloat (shapes_error (in, out, 0), <, 0.5);
}

static void
comes_closer_to_the_shapes_than_centered_windows (void)
{
  g_autoptr (TestPicture) in = shapes_paint ("GRAY8", woven, NULL);
  g_autoptr (TestPicture) clean = shapes_paint_clean ("GRAY8", woven);
  g_autoptr (TestPicture) side = run_once ("window=side", in);
  g_autoptr (TestPicture) centered = run_once ("window=centered", in);

  g_assert_cmpfloat (shapes_error (side, clean, 0), <, 0.8 * shapes_error (centered, clean, 0));
  g_assert_cmpfloat (shapes_error (side, clean, 0), <, 0.5 * shapes_error (in, clean, 0));
  for (int y = 0; y < SHAPES_HEIGHT; y++)
    g_assert_cmpfloat_with_epsilon (test_picture_get (side, 0, 10, y), woven.ground[0], 2.5);
}

static void
leaves_no_fringe_of_texture_beside_outlines (void)
{
  g_autoptr (TestPicture) in = shapes_paint ("GRAY8", woven, NULL);
  g_autoptr (TestPicture) clean = shapes_paint_clean ("GRAY8", woven);
  g_autoptr (TestPicture) paper = run_once ("sigma-range=0", in);
  g_autoptr (TestPicture) faint = run_once ("sigma-range=1e-30 despeckle=false", in);

  g_assert_cmpfloat (test_picture_difference (faint, paper), <=, 1);
  for (int iterations = 2; iterations <= 10; iterations += 8) {
    g_autoptr (SwfFilter) filter = test_filter_new ("detexture", "iterations=%d", iterations);
    g_autoptr (TestPicture) out = test_filter_run (filter, in, NULL);

    g_assert_cmpfloat (shapes_error (out, clean, 0), <, 0.4 * shapes_error (paper, clean, 0));
  }
}

static void
keeps_a_faint_outline_sharp (void)
{
  g_autoptr (TestPicture) in = shapes_paint ("GRAY8", (Shapes){ { 100 }, { 120 } }, NULL);
  g_autoptr (TestPicture) out = run_once ("lambda=0", in);

  g_assert_cmpfloat (shapes_error (out, in, 0), <, 0.3);
}

static void
is_the_plain_baseline_with_centered_windows (void)
{
  g_autoptr (TestPicture) in = shapes_paint ("GRAY8", woven, NULL);
  g_autoptr (TestPicture) out = run_once ("window=centered", in);
  g_autoptr (TestPicture) paper = run_once ("window=centered sigma-range=0", in);

  g_assert_cmpfloat (test_picture_difference (out, paper), ==, 0);
}

/* The first outline is strong in luma and faint in chroma; the second is in chroma alone. */
static void
keeps_color_inside_its_outline (void)
{
  static const Shapes scenes[] = { { { 60, 120, 134 }, { 190, 136, 120 } },
    { { 120, 80, 180 }, { 120, 170, 90 } } };
  static const char *const layouts[] = { "I420", "YUY2", "AYUV", "RGB" };

  for (int i = 0; i < 8; i++) {
    const Shapes *scene = &scenes[i % 2];
    g_autoptr (TestPicture) in = shapes_paint (layouts[i / 2], *scene, NULL);
    g_autoptr (TestPicture) out = run_once ("window=side", in);

    for (int c = 1; c < 3; c++)
      g_assert_cmpfloat (
          shapes_error (in, out, c), <, 0.04 * fabs (scene->disc[c] - scene->ground[c]));
  }
}

static void
does_not_shimmer_in_light_noise (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("detexture", "window=side");
  g_autoptr (TestPicture) last = NULL;
  Shapes noisy = woven;

  noisy.noise = 2;
  for (int i = 0; i < 8; i++) {
    g_autoptr (TestPicture) in = shapes_paint ("I420", noisy, rand);
    TestPicture *out = test_filter_run (filter, in, NULL);

    if (last) {
      g_assert_cmpfloat (test_picture_difference (out, last), <=, 1);
      g_assert_cmpfloat (shapes_error (out, last, 0), <, 0.35);
      test_picture_free (last);
    }
    last = out;
  }
}

/* The most by which a stream lags behind the same frames, each filtered alone: at any pixel for a
 * movement, and over the picture for a fade. */
static double
measure_lag (int shift_per_frame, double levels_per_frame, int n_frames)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("detexture", "window=side");
  Shapes scene = woven;
  double lag = 0;

  for (int i = 0; i < n_frames; i++) {
    g_autoptr (TestPicture) in = shapes_paint ("GRAY8", scene, NULL);
    g_autoptr (TestPicture) out = test_filter_run (filter, in, NULL);
    g_autoptr (TestPicture) alone = run_once ("window=side", in);

    lag = MAX (lag,
        levels_per_frame ? shapes_error (out, alone, 0) : test_picture_difference (out, alone));
    scene.shift += shift_per_frame;
    scene.ground[0] += levels_per_frame;
    scene.disc[0] += levels_per_frame;
  }
  return lag;
}

static void
leaves_no_ghost_and_follows_a_fade (void)
{
  g_assert_cmpfloat (measure_lag (1, 0, 4), <=, 1);
  g_assert_cmpfloat (measure_lag (9, 0, 3), <=, 1);
  g_assert_cmpfloat (measure_lag (0, 1, 8), <, 1.5);
  g_assert_cmpfloat (measure_lag (0, 30, 2), ==, 0);
}

static void
shows_new_settings_at_once (void)
{
  g_autoptr (TestPicture) in = shapes_paint ("GRAY8", woven, NULL);
  g_autoptr (SwfFilter) filter = test_filter_new ("detexture", "radius=1");
  g_autoptr (TestPicture) before = test_filter_run (filter, in, NULL);

  swf_filter_set (filter, "radius", 9, NULL);

  g_autoptr (TestPicture) after = test_filter_run (filter, in, NULL);
  g_autoptr (TestPicture) alone = run_once ("radius=9", in);

  g_assert_cmpfloat (test_picture_difference (after, before), >, 2);
  g_assert_cmpfloat (test_picture_difference (after, alone), ==, 0);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_for_each_cpu ("/detexture/equals-the-plain-statement", equals_the_plain_statement);
  test_add_for_each_cpu (
      "/detexture/trims-as-the-plain-statement-does", trims_as_the_plain_statement_does);
  g_test_add_func ("/detexture/gives-one-picture-at-every-depth", gives_one_picture_at_every_depth);
  g_test_add_func ("/detexture/comes-closer-to-the-shapes-than-centered-windows",
      comes_closer_to_the_shapes_than_centered_windows);
  g_test_add_func ("/detexture/leaves-no-fringe-of-texture-beside-outlines",
      leaves_no_fringe_of_texture_beside_outlines);
  g_test_add_func ("/detexture/keeps-a-faint-outline-sharp", keeps_a_faint_outline_sharp);
  g_test_add_func ("/detexture/is-the-plain-baseline-with-centered-windows",
      is_the_plain_baseline_with_centered_windows);
  g_test_add_func ("/detexture/keeps-color-inside-its-outline", keeps_color_inside_its_outline);
  test_add_for_each_cpu (
      "/detexture/does-not-shimmer-in-light-noise", does_not_shimmer_in_light_noise);
  g_test_add_func (
      "/detexture/leaves-no-ghost-and-follows-a-fade", leaves_no_ghost_and_follows_a_fade);
  g_test_add_func ("/detexture/shows-new-settings-at-once", shows_new_settings_at_once);
  return g_test_run ();
}
