/* What the denoiser does to the picture. test-denoise-noise.c has what it measures.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/footage.h"
#include "support/support.h"

#include <math.h>

enum { WIDTH = 144, HEIGHT = 96, SIGMA = 10, SETTLED = 10 };

static TestPicture *
scenery_new (const char *format, int seed, double x, double y)
{
  TestPicture *picture = test_picture_new (test_layout (format), WIDTH, HEIGHT);

  test_paint_scenery (picture, seed, x, y);
  return picture;
}

/* Filters `clean` under fresh noise n times, and returns the last result. */
static TestPicture *
film (SwfFilter *filter, const TestPicture *clean, int n, GRand *rand)
{
  TestPicture *out = NULL;

  for (int i = 0; i < n; i++) {
    g_autoptr (TestPicture) noisy = test_noisy_copy (clean, SIGMA, rand);

    g_clear_pointer (&out, test_picture_free);
    out = test_filter_run (filter, noisy, NULL);
  }
  return out;
}

static double
decibels (double ratio)
{
  return 20 * log10 (ratio);
}

/* The least that any component gains, in dB, at the end of a pan. */
static double
gain_on_a_pan (const char *format, const char *options, int first_component)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("denoise", "%s", options);
  double worst = 0;

  for (int i = 0; i < 8; i++) {
    g_autoptr (TestPicture) clean = scenery_new (format, 1, 1.3 * i, -0.6 * i);
    g_autoptr (TestPicture) out = film (filter, clean, 1, rand);

    for (int c = first_component; i == 7 && c < test_picture_n_components (out); c++)
      worst = MAX (worst, test_error (out, clean, c).rms);
  }
  g_test_message ("%s %s: %.2f dB", format, options, decibels (SIGMA / worst));
  return decibels (SIGMA / worst);
}

static void
cleans_every_kind_of_video_alike (void)
{
  double yuv = gain_on_a_pan ("I420", "", 0);

  g_assert_cmpfloat (yuv, >, 10);
  g_assert_cmpfloat (gain_on_a_pan ("YUY2", "", 1), >, yuv);
  g_assert_cmpfloat (gain_on_a_pan ("RGB", "", 0), >, yuv);
  g_assert_cmpfloat (gain_on_a_pan ("P010_10LE", "", 0), >, yuv - 0.3);
  g_assert_cmpfloat (gain_on_a_pan ("GRAY16_LE", "", 0), >, yuv - 0.5);
}

static void
each_step_adds_to_the_gain (void)
{
  double alone = gain_on_a_pan ("GRAY8", "temporal=0", 0),
         still = gain_on_a_pan ("GRAY8", "motion=0", 0);
  double full = gain_on_a_pan ("GRAY8", "", 0);

  g_assert_cmpfloat (alone, >, 7);
  g_assert_cmpfloat (still, >, alone - 1);
  g_assert_cmpfloat (full, >, MAX (still, alone) + 1.5);
  g_assert_cmpfloat (fabs (gain_on_a_pan ("GRAY8", "sigma=10", 0) - full), <, 0.3);
  g_assert_cmpfloat (gain_on_a_pan ("GRAY8", "strength=0.5", 0), <, full - 3);
}

static void
chroma_strength_0_leaves_color_alone (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("denoise", "chroma-strength=0");
  g_autoptr (TestPicture) clean = scenery_new ("P016_LE", 1, 0, 0);

  for (int i = 0; i < 3; i++) {
    g_autoptr (TestPicture) noisy = test_noisy_copy (clean, SIGMA, rand);
    g_autoptr (TestPicture) out = test_filter_run (filter, noisy, NULL);

    g_assert_cmpfloat (test_error (out, clean, 0).rms, <, SIGMA / 2.0);
    g_assert_cmpfloat (
        test_error (out, noisy, 1).largest + test_error (out, noisy, 2).largest, ==, 0);
  }
}

static void
without_temporal_a_frame_stands_alone (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) used = test_filter_new ("denoise", "temporal=0");
  g_autoptr (SwfFilter) fresh = test_filter_new ("denoise", "temporal=1");
  g_autoptr (TestPicture) clean = scenery_new ("I420", 1, 0, 0);
  g_autoptr (TestPicture) noisy = test_noisy_copy (clean, 4, rand);

  test_picture_free (film (used, clean, 2, rand));

  g_autoptr (TestPicture) later = test_filter_run (used, noisy, NULL);
  g_autoptr (TestPicture) first = test_filter_run (fresh, noisy, NULL);

  g_assert_cmpfloat (test_picture_difference (later, first), ==, 0);
}

/* The search must not use a picture from before it was switched off. */
static void
options_may_change_at_any_frame (void)
{
  static const char *const switches[] = { "motion", "temporal" };
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("denoise", "motion=0");

  for (int i = 0; i < 26; i++) {
    g_autoptr (TestPicture) clean = scenery_new ("I420", 1, 2.3 * i, -1.6 * i);

    if (i < 18 && i % 2 == 1)
      g_assert_true (swf_filter_set (filter, switches[i / 8 % 2], i % 4 == 1, NULL));
    if (i == 18)
      g_assert_true (swf_filter_set (filter, "temporal", TRUE, NULL));

    g_autoptr (TestPicture) out = film (filter, clean, 1, rand);

    g_assert_cmpfloat (decibels (SIGMA / test_error (out, clean, 0).rms), >, i < 25 ? 6.5 : 10.5);
  }
}

static void
a_hand_leaves_no_ghost (void)
{
  static const double contrasts[] = { 80, 20, -10 };
  enum { STEP = 14, HAND = 30, TOP = 24, TALL = 48 };
  g_autoptr (GRand) rand = test_rand_new ();

  for (int run = 0; run < 6; run++) {
    g_autoptr (SwfFilter) filter = test_filter_new ("denoise", "motion=%d", run % 2);
    g_autoptr (TestPicture) clean = test_picture_new (test_layout ("GRAY8"), WIDTH, HEIGHT);
    double contrast = contrasts[run / 2], ghost = 0;

    for (int i = 0; i < 6; i++) {
      test_paint_box (clean, 0, 0, 0, WIDTH, HEIGHT, 110);
      test_paint_box (clean, 0, 10 + STEP * i, TOP, HAND, TALL, 110 + contrast);

      g_autoptr (TestPicture) out = film (filter, clean, i == 0 ? SETTLED : 1, rand);

      if (i > 0)
        ghost += test_error_in (out, clean, 0, 10 + STEP * (i - 1), TOP, STEP - 2, TALL).mean / 5;
    }
    g_test_message ("contrast %g: %.2f", contrast, ghost);
    g_assert_cmpfloat (fabs (ghost), <, 1.2);
  }
}

/* Luma does not show this hand at all. */
static void
a_hand_leaves_no_ghost_in_color (void)
{
  enum { STEP = 8, HAND = 20, TOP = 12, TALL = 24, CONTRAST = 20 };
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("denoise", "motion=1");
  g_autoptr (TestPicture) clean = scenery_new ("I420", 1, 0, 0);
  double ghost = 0;

  for (int i = 0; i < 6; i++) {
    test_paint_box (clean, 2, 0, 0, WIDTH, HEIGHT, 128);
    test_paint_box (clean, 2, 4 + STEP * i, TOP, HAND, TALL, 128 + CONTRAST);

    g_autoptr (TestPicture) out = film (filter, clean, i == 0 ? SETTLED : 1, rand);

    if (i > 0)
      ghost += test_error_in (out, clean, 2, 4 + STEP * (i - 1), TOP, STEP - 2, TALL).mean / 5;
  }
  g_test_message ("%.2f", ghost);
  g_assert_cmpfloat (fabs (ghost), <, 1.5);
}

static void
a_cut_leaves_no_trace (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) before = scenery_new ("I420", 1, 0, 0);

  for (int run = 0; run < 4; run++) {
    g_autoptr (SwfFilter) used = test_filter_new ("denoise", "motion=%d", run % 2);
    g_autoptr (SwfFilter) fresh = test_filter_new ("denoise", "motion=%d", run % 2);
    g_autoptr (TestPicture) after = scenery_new ("I420", 2 + run, 0, 0);
    g_autoptr (TestPicture) noisy = test_noisy_copy (after, run < 2 ? SIGMA : 3, rand);

    test_picture_free (film (used, before, 5, rand));

    g_autoptr (TestPicture) cut = test_filter_run (used, noisy, NULL);
    g_autoptr (TestPicture) first = test_filter_run (fresh, noisy, NULL);

    for (int c = 0; c < 3; c++)
      g_assert_cmpfloat (
          decibels (test_error (cut, after, c).rms / test_error (first, after, c).rms), <, 0.3);
  }
}

/* Under strong noise, the search finds something alike for most blocks of another scene. */
static void
a_cut_is_found_under_strong_noise (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) used = test_filter_new ("denoise", "motion=1");

  for (int seed = 1; seed < 9; seed++) {
    g_autoptr (SwfFilter) fresh = test_filter_new ("denoise", "motion=1");
    g_autoptr (TestPicture) clean = scenery_new ("GRAY8", seed, 0, 0);
    g_autoptr (TestPicture) noisy = test_noisy_copy (clean, 2 * SIGMA, rand);
    g_autoptr (TestPicture) cut = test_filter_run (used, noisy, NULL);
    g_autoptr (TestPicture) first = test_filter_run (fresh, noisy, NULL);

    g_assert_cmpfloat (test_picture_difference (cut, first), ==, 0);
    test_picture_free (film (used, clean, 2, rand));
  }
}

/* Taking it for a cut would bring the noise back in the rest of the picture. */
static void
a_large_hand_is_not_a_cut (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("denoise", "motion=1");
  g_autoptr (TestPicture) clean = scenery_new ("GRAY8", 1, 0, 0);
  g_autoptr (TestPicture) before = film (filter, clean, SETTLED, rand);

  test_paint_box (clean, 0, 0, 0, WIDTH * 3 / 8, HEIGHT, 190);

  g_autoptr (TestPicture) after = film (filter, clean, 1, rand);

  g_assert_cmpfloat (test_error_in (after, clean, 0, WIDTH / 2, 0, WIDTH / 2, HEIGHT).rms, <,
      1.25 * test_error_in (before, clean, 0, WIDTH / 2, 0, WIDTH / 2, HEIGHT).rms);
}

/* In a zoom, each block has a vector of its own. */
static void
motion_leaves_no_block_edges (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("denoise", "motion=1");
  g_autoptr (TestPicture) clean = test_picture_new (test_layout ("GRAY8"), WIDTH, HEIGHT);
  double steps[8] = { 0 }, total = 0;

  for (int i = 0; i < 16; i++) {
    TEST_FOR_EACH_SAMPLE (clean, 0, x, y)
      test_picture_set (clean, 0, x, y, test_scenery (1, x * pow (0.97, i), y * pow (0.97, i)));

    g_autoptr (TestPicture) out = film (filter, clean, 1, rand);

    for (int y = 0; i >= 4 && y < HEIGHT; y++)
      for (int x = 8; x < WIDTH - 8; x++) {
        double step = test_error_in (out, clean, 0, x, y, 1, 1).mean -
            test_error_in (out, clean, 0, x - 1, y, 1, 1).mean;

        steps[x % 8] += fabs (step);
        total += fabs (step);
      }
  }
  for (int phase = 0; phase < 8; phase++)
    g_assert_cmpfloat (steps[phase], <, 1.1 * total / 8);
}

static void
fades_and_exposure_do_not_lag (void)
{
  /* The change of gain in a frame: a slow drift, a fade, and a sudden step. */
  static const double rates[] = { 0.005, -0.03, 0.12 };
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) scene = scenery_new ("GRAY8", 1, 0, 0);
  g_autoptr (TestPicture) clean = scenery_new ("GRAY8", 1, 0, 0);

  for (gsize run = 0; run < G_N_ELEMENTS (rates); run++) {
    g_autoptr (SwfFilter) filter = test_filter_new ("denoise", "motion=1");

    test_picture_free (film (filter, scene, SETTLED, rand));
    for (int i = 1; i <= (run < 2 ? 12 : 1); i++) {
      TEST_FOR_EACH_SAMPLE (clean, 0, x, y)
        test_picture_set (clean, 0, x, y, test_picture_get (scene, 0, x, y) * (1 + rates[run] * i));

      g_autoptr (TestPicture) out = film (filter, clean, 1, rand);
      TestError error = test_error (out, clean, 0);

      g_assert_cmpfloat (fabs (error.mean), <, 0.4);
      g_assert_cmpfloat (error.rms, <, (run < 2 ? 0.25 : 0.4) * SIGMA);
    }
  }
}

static void
nothing_drifts_or_sticks_in_thousands_of_frames (void)
{
  enum { SIZE = 32, N_FRAMES = 2400, N_AVERAGED = 400 };
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("denoise", "motion=1");
  g_autoptr (TestPicture) clean = test_picture_new (test_layout ("GRAY8"), SIZE, SIZE);
  double errors[SIZE][SIZE] = { 0 }, overall = 0;

  /* Halfway, one side changes by far less than the noise. */
  for (int i = 0; i < N_FRAMES; i++) {
    TEST_FOR_EACH_SAMPLE (clean, 0, x, y)
      test_picture_set (
          clean, 0, x, y, 80 + (y < 16 ? 0 : 60) + (i > N_FRAMES / 2 && x < 16 ? 2 : 0));

    g_autoptr (TestPicture) out = film (filter, clean, 1, rand);

    if (i >= N_FRAMES - N_AVERAGED)
      TEST_FOR_EACH_SAMPLE (clean, 0, x, y)
        errors[y][x] += test_error_in (out, clean, 0, x, y, 1, 1).mean / N_AVERAGED;
  }
  TEST_FOR_EACH_SAMPLE (clean, 0, x, y) {
    /* Windows soften either step a little, right beside it. */
    gboolean is_at_step = x == 15 || x == 16 || (y >= 14 && y < 18);

    g_assert_cmpfloat (fabs (errors[y][x]), <, is_at_step ? 2 : 1.5);
    overall += errors[y][x] / (SIZE * SIZE);
  }
  g_assert_cmpfloat (fabs (overall), <, 0.1);
}

static void
a_repeated_frame_gives_the_same_result (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("denoise", "motion=1");
  g_autoptr (TestPicture) clean = scenery_new ("I420", 1, 0, 0);

  for (int i = 0; i < 3; i++) {
    g_autoptr (TestPicture) noisy = test_noisy_copy (clean, SIGMA, rand);
    g_autoptr (TestPicture) once = test_filter_run (filter, noisy, NULL);
    g_autoptr (TestPicture) twice = test_filter_run (filter, noisy, NULL);

    g_assert_cmpfloat (test_picture_difference (once, twice), ==, 0);

    /* A clock over the repeat changes little else: only the coarse scales reach further. */
    test_paint_box (noisy, 0, 8, 4, 40, 8, 250);

    g_autoptr (TestPicture) stamped = test_filter_run (filter, noisy, NULL);

    g_assert_cmpfloat (test_error_in (stamped, noisy, 0, 8, 4, 40, 8).rms, <, 0.35 * SIGMA);
    g_assert_cmpfloat (test_error_in (stamped, once, 0, 0, 32, WIDTH, HEIGHT - 32).rms, <, 1);
  }
}

static void
clean_video_is_left_alone (void)
{
  g_autoptr (TestPicture) clean = test_picture_new (test_layout ("GRAY8"), WIDTH, HEIGHT);

  for (int kind = 0; kind < 6; kind++) {
    g_autoptr (SwfFilter) filter = test_filter_new ("denoise", "motion=1");

    for (int i = 0; i < 4; i++) {
      TEST_FOR_EACH_SAMPLE (clean, 0, x, y) {
        int bar = (x + 2 * i) / 11;
        double backgrounds[] = { 16, 40 + bar * 53 % 180, 20 + hypot (x - i, y) * 1.3 };

        test_picture_set (clean, 0, x, y, backgrounds[kind / 2]);
      }
      for (int line = 0; kind % 2 && line < HEIGHT / 9; line++)
        test_paint_text (clean, line, 0, 9 * line - i, WIDTH, 235);

      g_autoptr (TestPicture) out = test_filter_run (filter, clean, NULL);

      g_assert_cmpfloat (decibels (255 / (test_error (out, clean, 0).rms + 1e-3)), >, 55);
    }
  }
}

/* Floating point rounds differently on each processor, which may tip a choice of patches or
 * vectors. */
static void
any_picture_gives_the_same_on_any_threads_and_processor (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  SwfCpu cpu = swf_cpu ();

  for (int run = 0; run < 24; run++) {
    /* From 128 rows on, the last pass is cut into parts. */
    int width = g_rand_int_range (rand, 1, run % 2 ? 12 : 150),
        height = run % 3 == 1 ? g_rand_int_range (rand, 128, 170)
                              : g_rand_int_range (rand, 1, run % 3 ? 110 : 12);
    g_autoptr (TestPicture) scene = test_picture_new (test_random_layout (rand), width, height);
    gboolean extreme = run % 4 == 3;
    SwfFilter *filters[3];

    for (int i = 0; i < 3; i++)
      filters[i] = test_filter_new ("denoise", "n-threads=%d sigma=%d strength=%d motion=%d",
          1 + i / 2, extreme ? 100 : run % 4 * 6, extreme ? 4 : 1, run % 5 < 3);
    for (int frame = 0; frame < 3; frame++) {
      if (extreme)
        test_picture_fill_random (scene, rand);
      else
        test_paint_scenery (scene, run, 2.4 * frame, -1.3 * frame);

      g_autoptr (TestPicture) in = test_noisy_copy (scene, extreme ? 0 : 8, rand);
      g_autoptr (TestPicture) one = test_filter_run (filters[1], in, NULL);
      g_autoptr (TestPicture) two = test_filter_run (filters[2], in, NULL);

      swf_cpu_force (SWF_CPU_PORTABLE);

      g_autoptr (TestPicture) plain = test_filter_run (filters[0], in, NULL);

      swf_cpu_force (cpu);
      g_assert_cmpfloat (test_picture_difference (one, two), ==, 0);
      for (int c = 0; !extreme && c < test_picture_n_components (in); c++) {
        g_assert_cmpfloat (test_error (one, plain, c).rms, <, 0.5);
        g_assert_cmpfloat (test_error (one, scene, c).largest, <, 45);
      }
    }
    for (int i = 0; i < 3; i++)
      swf_filter_free (filters[i]);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/denoise/cleans-every-kind-of-video-alike", cleans_every_kind_of_video_alike);
  g_test_add_func ("/denoise/each-step-adds-to-the-gain", each_step_adds_to_the_gain);
  g_test_add_func (
      "/denoise/chroma-strength-0-leaves-color-alone", chroma_strength_0_leaves_color_alone);
  g_test_add_func (
      "/denoise/without-temporal-a-frame-stands-alone", without_temporal_a_frame_stands_alone);
  g_test_add_func ("/denoise/options-may-change-at-any-frame", options_may_change_at_any_frame);
  g_test_add_func ("/denoise/a-hand-leaves-no-ghost", a_hand_leaves_no_ghost);
  g_test_add_func ("/denoise/a-hand-leaves-no-ghost-in-color", a_hand_leaves_no_ghost_in_color);
  g_test_add_func ("/denoise/a-cut-leaves-no-trace", a_cut_leaves_no_trace);
  g_test_add_func ("/denoise/a-cut-is-found-under-strong-noise", a_cut_is_found_under_strong_noise);
  g_test_add_func ("/denoise/a-large-hand-is-not-a-cut", a_large_hand_is_not_a_cut);
  g_test_add_func ("/denoise/motion-leaves-no-block-edges", motion_leaves_no_block_edges);
  g_test_add_func ("/denoise/fades-and-exposure-do-not-lag", fades_and_exposure_do_not_lag);
  g_test_add_func ("/denoise/nothing-drifts-or-sticks-in-thousands-of-frames",
      nothing_drifts_or_sticks_in_thousands_of_frames);
  g_test_add_func (
      "/denoise/a-repeated-frame-gives-the-same-result", a_repeated_frame_gives_the_same_result);
  g_test_add_func ("/denoise/clean-video-is-left-alone", clean_video_is_left_alone);
  test_add_for_each_cpu ("/denoise/any-picture-gives-the-same-on-any-threads-and-processor",
      any_picture_gives_the_same_on_any_threads_and_processor);
  return g_test_run ();
}
