/* The denoiser on what real cameras, codecs and screens give it.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/camera.h"
#include "support/support.h"

#include <math.h>

enum { WIDTH = 160, HEIGHT = 112 };

/* Generated video. Each function may be NULL. */
typedef struct {
  const char *format, *options;
  int n_frames;
  double sigma;
  gboolean is_white; /* the noise is, and not a camera's */
  double pan; /* in pixels a frame */
  /* Changes the scene, which the result is compared with. */
  void (*light) (TestPicture *scene, int frame);
  /* Changes the noisy frame. `last` is the one before, or NULL. */
  void (*spoil) (TestPicture *noisy, const TestPicture *last, int frame);
} Video;

typedef struct {
  TestPicture *clean, *noisy, *out; /* the last frame */
  double errors[3]; /* root mean square, over the last quarter of the frames */
} Outcome;

static void
outcome_clear (Outcome *outcome)
{
  g_clear_pointer (&outcome->clean, test_picture_free);
  g_clear_pointer (&outcome->noisy, test_picture_free);
  g_clear_pointer (&outcome->out, test_picture_free);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Outcome, outcome_clear)

static Outcome
play (Video video)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter =
      test_filter_new ("denoise", "%s", video.options ? video.options : "");
  const TestLayout *layout = test_layout (video.format ? video.format : "GRAY8");
  g_autoptr (TestPicture) scene = test_picture_new (layout, WIDTH, HEIGHT);
  int n_scored = (video.n_frames + 3) / 4;
  Outcome outcome = { NULL };

  for (int frame = 0; frame < video.n_frames; frame++) {
    if (frame == 0 || video.pan != 0)
      test_paint_scenery (scene, 1, video.pan * frame, 0);

    TestPicture *clean = test_noisy_copy (scene, 0, NULL);

    if (video.light)
      video.light (clean, frame);

    TestPicture *noisy =
        (video.is_white ? test_noisy_copy : test_filmed_copy) (clean, video.sigma, rand);

    if (video.spoil)
      video.spoil (noisy, outcome.noisy, frame);
    outcome_clear (&outcome);
    outcome.clean = clean;
    outcome.noisy = noisy;
    outcome.out = test_filter_run (filter, noisy, NULL);
    for (int c = 0; frame >= video.n_frames - n_scored && c < test_picture_n_components (clean);
         c++)
      outcome.errors[c] =
          hypot (outcome.errors[c], test_error (outcome.out, clean, c).rms / sqrt (n_scored));
  }
  return outcome;
}

static double
error_of (Video video)
{
  g_auto (Outcome) outcome = play (video);

  g_test_message ("error %.3f", outcome.errors[0]);
  return outcome.errors[0];
}

static double
decibels (double ratio)
{
  return 20 * log10 (ratio);
}

static void
a_still_scene_converges_faster_than_a_mean (void)
{
  enum { N_FRAMES = 16 };
  g_auto (Outcome) outcome = play ((Video){ "RGB", NULL, N_FRAMES, 10 });

  for (int c = 0; c < 3; c++)
    g_assert_cmpfloat (test_error (outcome.out, outcome.clean, c).rms, <,
        0.9 * test_error (outcome.noisy, outcome.clean, c).rms / sqrt (N_FRAMES));
}

static void
a_pan_by_whole_pixels_does_nearly_as_well (void)
{
  double still = error_of ((Video){ NULL, NULL, 12, 10 });

  g_assert_cmpfloat (decibels (error_of ((Video){ NULL, NULL, 12, 10, .pan = 2 }) / still), <, 1.5);
}

static void
a_still_camera_needs_no_search (void)
{
  double with = error_of ((Video){ NULL, NULL, 12, 10 });

  g_assert_cmpfloat (decibels (error_of ((Video){ NULL, "motion=0", 12, 10 }) / with), <, 0.5);
}

static void
one_frame_loses_its_blotches (void)
{
  g_auto (Outcome) outcome = play ((Video){ "I420", NULL, 1, 10 });

  for (int c = 0; c < 3; c++)
    g_assert_cmpfloat (
        outcome.errors[c], <, 0.6 * test_error (outcome.noisy, outcome.clean, c).rms);
}

enum { FAINT = 10, FAINT_SIZE = 48, FAINT_STEP = 6 };

static void
move_faint_thing (TestPicture *scene, int frame)
{
  test_paint_box (scene, 0, 0, 0, WIDTH, HEIGHT, 110);
  test_paint_box (scene, 0, FAINT_STEP * frame, 32, FAINT_SIZE, FAINT_SIZE, 110 + FAINT);
}

static void
a_faint_thing_leaves_no_trail (void)
{
  double trail = 0;

  for (int n = 13; n < 17; n++) {
    g_auto (Outcome) outcome = play ((Video){ NULL, NULL, n, 6, TRUE, .light = move_faint_thing });

    trail +=
        test_error_in (outcome.out, outcome.clean, 0, FAINT_STEP * (n - 1) - 16, 32, 12, FAINT_SIZE)
            .mean /
        4;
  }
  g_assert_cmpfloat (fabs (trail), <, 0.04 * FAINT);
}

/* ---- Repeats */

/* The same but for a level here and there. */
static void
copy_nearly (TestPicture *to, const TestPicture *from, int frame, int width)
{
  TEST_FOR_EACH_SAMPLE (to, 0, x, y)
    if (x < width)
      test_picture_set (
          to, 0, x, y, test_picture_get (from, 0, x, y) + 1.5 * test_hills (frame, x, y));
}

static void
repeat_frames (TestPicture *noisy, const TestPicture *last, int frame)
{
  if (frame % 3 > 0)
    copy_nearly (noisy, last, frame, WIDTH);
}

static void
repeat_blocks (TestPicture *noisy, const TestPicture *last, int frame)
{
  if (frame % 3 > 0)
    copy_nearly (noisy, last, frame, WIDTH * 3 / 5);
}

static void
near_repeats_count_as_one_frame (void)
{
  double once = error_of ((Video){ NULL, NULL, 8, 8 });

  g_assert_cmpfloat (
      decibels (error_of ((Video){ NULL, NULL, 24, 8, .spoil = repeat_frames }) / once), <, 1);
  g_assert_cmpfloat (error_of ((Video){ NULL, NULL, 24, 8, .spoil = repeat_blocks }), <, once);
}

/* ---- Flicker */

static void
flicker_by (TestPicture *scene, int frame, double radians_per_row)
{
  TEST_FOR_EACH_SAMPLE (scene, 0, x, y)
    test_picture_set (scene, 0, x, y,
        test_picture_get (scene, 0, x, y) * (1 + 0.08 * sin (2.1 * frame + radians_per_row * y)));
}

static void
flicker (TestPicture *scene, int frame)
{
  flicker_by (scene, frame, 0);
}

static void
roll_bands (TestPicture *scene, int frame)
{
  flicker_by (scene, frame, 2 * G_PI / 90);
}

static void
flicker_costs_little (void)
{
  for (int pan = 0; pan < 2; pan++) {
    Video video = { "GRAY16_LE", NULL, 16, 5, .pan = 1.4 * pan };
    double steady = error_of (video);

    video.light = flicker;
    g_assert_cmpfloat (decibels (error_of (video) / steady), <, 1 + pan);
    video.light = roll_bands;
    g_assert_cmpfloat (decibels (error_of (video) / steady), <, 1.5 + pan);
  }
}

static void
flatten (TestPicture *scene, int frame)
{
  test_paint_box (scene, 0, 0, 0, WIDTH, HEIGHT, 100);
}

static void
add_interference (TestPicture *noisy, const TestPicture *last, int frame)
{
  TEST_FOR_EACH_SAMPLE (noisy, 0, x, y)
    test_picture_set (noisy, 0, x, y,
        test_picture_get (noisy, 0, x, y) + 4 * sin (1.1 * x + 0.6 * y + 1.3 * frame));
}

/* Its own deviation is 2.8. */
static void
crawling_interference_is_not_followed (void)
{
  g_assert_cmpfloat (
      error_of ((Video){ NULL, NULL, 20, 4, TRUE, 0, flatten, add_interference }), <, 0.7);
}

/* ---- Dither */

static double
faint_slope (int x)
{
  return 40 + 3.0 * x / WIDTH;
}

/* The largest error in the mean of a column. */
static double
film_faint_slope (const char *options, double *restless_share)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("denoise", "%s", options);
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), WIDTH, HEIGHT);
  g_autoptr (TestPicture) before = NULL;
  g_autoptr (TestPicture) out = NULL;
  double worst = 0;

  for (int frame = 0; frame < 20; frame++) {
    TEST_FOR_EACH_SAMPLE (in, 0, x, y)
      test_picture_set (in, 0, x, y, faint_slope (x) + test_rand_normal (rand));
    g_clear_pointer (&before, test_picture_free);
    before = g_steal_pointer (&out);
    out = test_filter_run (filter, in, NULL);
  }
  for (int x = 0; x < WIDTH; x++) {
    double sum = 0;

    for (int y = 0; y < HEIGHT; y++)
      sum += test_picture_get (out, 0, x, y);
    worst = MAX (worst, fabs (sum / HEIGHT - faint_slope (x)));
  }
  *restless_share = pow (test_error (out, before, 0).rms, 2);
  return worst;
}

static void
dither_hides_steps_and_holds_still (void)
{
  double restless_share;

  g_assert_cmpfloat (film_faint_slope ("dither=0", &restless_share), >, 0.3);
  g_assert_cmpfloat (film_faint_slope ("dither=1", &restless_share), <, 0.25);
  g_assert_cmpfloat (restless_share, <, 0.08);
}

/* ---- Fixed patterns */

static void
add_points (TestPicture *picture, int frame)
{
  for (int y = 1; y < HEIGHT; y += 19)
    for (int x = y % 7; x < WIDTH; x += 31)
      test_picture_set (picture, 0, x, y, test_picture_get (picture, 0, x, y) + 80);
}

static void
add_sensor_pattern (TestPicture *noisy, const TestPicture *last, int frame)
{
  add_points (noisy, frame);
  TEST_FOR_EACH_SAMPLE (noisy, 0, x, y)
    test_picture_set (
        noisy, 0, x, y, test_picture_get (noisy, 0, x, y) + 10 * test_hills (9, x, 0));
}

static void
a_pattern_is_learnt_while_the_picture_moves (void)
{
  Video video = { NULL, NULL, 32, 4, TRUE, 3 };
  double without = error_of (video);

  video.spoil = add_sensor_pattern;
  g_assert_cmpfloat (decibels (error_of (video) / without), <, 2);
  video.options = "fixed-pattern=2";
  g_assert_cmpfloat (decibels (error_of (video) / without), >, 4);
}

static void
add_stars_and_lines (TestPicture *scene, int frame)
{
  add_points (scene, frame);
  for (int x = 3; x < WIDTH; x += 5)
    TEST_FOR_EACH_SAMPLE (scene, 0, column, y)
      if (column == x)
        test_picture_set (scene, 0, x, y, test_picture_get (scene, 0, x, y) + 6);
  /* Something passes, so that there is motion to learn from. */
  test_paint_box (scene, 0, 4 * frame, 80, 30, 30, 220);
}

static void
stars_and_lines_of_a_still_scene_are_safe (void)
{
  Video video = { NULL, "fixed-pattern=2", 24, 4, TRUE, 0, add_stars_and_lines };
  double off = error_of (video);

  video.options = NULL;
  g_assert_cmpfloat (error_of (video), <, 1.02 * off);
}

static void
always_learns_from_a_still_camera (void)
{
  Video video = { NULL, NULL, 48, 4, TRUE, .spoil = add_sensor_pattern };
  double kept = error_of (video);

  video.options = "fixed-pattern=1";
  g_assert_cmpfloat (error_of (video), <, 0.55 * kept);
}

/* ---- Clean and deep video */

/* Blurs as a scaler does, and ripples as JPEG does. */
static void
degrade (TestPicture *page, double blur, double ripple, GRand *rand)
{
  g_autoptr (TestPicture) sharp = test_noisy_copy (page, 0, NULL);

  TEST_FOR_EACH_SAMPLE (page, 0, x, y) {
    double own = test_picture_get (sharp, 0, x, y), around = 0;

    for (int k = 0; k < 9; k++)
      around += test_picture_get (sharp, 0, x + k % 3 - 1, y + k / 3 - 1) / 9;
    test_picture_set (
        page, 0, x, y, own + blur * (around - own) + ripple * test_rand_normal (rand));
  }
}

static void
text_is_not_harmed_after_a_scaler_or_jpeg (void)
{
  static const double papers[] = { 240, 30, 128 }, inks[] = { 20, 220, 200 };
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) page = test_picture_new (test_layout ("GRAY8"), WIDTH, HEIGHT);

  for (int run = 0; run < 12; run++) {
    g_autoptr (SwfFilter) filter = test_filter_new ("denoise", "motion=1");

    test_paint_box (page, 0, 0, 0, WIDTH, HEIGHT, papers[run % 3]);
    for (int line = 0; line < HEIGHT / 10; line++)
      test_paint_text (page, line, 1, 10 * line + 1, WIDTH, inks[run % 3]);
    degrade (page, run / 3 % 2 * 0.6, run < 6 ? 0.5 : 2, rand);
    for (int frame = 0; frame < 2; frame++) {
      g_autoptr (TestPicture) out = test_filter_run (filter, page, NULL);

      g_assert_cmpfloat (decibels (255 / (test_error (out, page, 0).rms + 1e-3)), >, 40);
    }
  }
}

enum { NARROW_BOTTOM = 2700, NARROW_SHRINK = 128 };

static void
squeeze (TestPicture *scene, int frame)
{
  TEST_FOR_EACH_SAMPLE (scene, 0, x, y)
    test_picture_set (
        scene, 0, x, y, NARROW_BOTTOM + test_picture_get (scene, 0, x, y) / NARROW_SHRINK);
  /* Dead pixels. */
  test_picture_set (scene, 0, 20, 20, 0);
  test_picture_set (scene, 0, 40, 20, 65535);
}

static void
a_narrow_range_is_cleaned_like_a_wide_one (void)
{
  double wide = error_of ((Video){ "GRAY16_LE", NULL, 8, 6, TRUE });
  g_auto (Outcome) narrow =
      play ((Video){ "GRAY16_LE", NULL, 8, 6.0 / NARROW_SHRINK, TRUE, 0, squeeze });

  g_assert_cmpfloat (decibels (narrow.errors[0] * NARROW_SHRINK / wide), <, 1);
  g_assert_cmpfloat (test_picture_get (narrow.out, 0, 20, 20), <, 100);
  g_assert_cmpfloat (test_picture_get (narrow.out, 0, 40, 20), >, 65400);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/denoise-cameras/a-still-scene-converges-faster-than-a-mean",
      a_still_scene_converges_faster_than_a_mean);
  g_test_add_func ("/denoise-cameras/a-pan-by-whole-pixels-does-nearly-as-well",
      a_pan_by_whole_pixels_does_nearly_as_well);
  g_test_add_func ("/denoise-cameras/one-frame-loses-its-blotches", one_frame_loses_its_blotches);
  g_test_add_func ("/denoise-cameras/a-faint-thing-leaves-no-trail", a_faint_thing_leaves_no_trail);
  g_test_add_func (
      "/denoise-cameras/near-repeats-count-as-one-frame", near_repeats_count_as_one_frame);
  g_test_add_func ("/denoise-cameras/flicker-costs-little", flicker_costs_little);
  g_test_add_func ("/denoise-cameras/crawling-interference-is-not-followed",
      crawling_interference_is_not_followed);
  g_test_add_func (
      "/denoise-cameras/dither-hides-steps-and-holds-still", dither_hides_steps_and_holds_still);
  g_test_add_func ("/denoise-cameras/a-pattern-is-learnt-while-the-picture-moves",
      a_pattern_is_learnt_while_the_picture_moves);
  g_test_add_func ("/denoise-cameras/stars-and-lines-of-a-still-scene-are-safe",
      stars_and_lines_of_a_still_scene_are_safe);
  g_test_add_func (
      "/denoise-cameras/always-learns-from-a-still-camera", always_learns_from_a_still_camera);
  g_test_add_func ("/denoise-cameras/text-is-not-harmed-after-a-scaler-or-jpeg",
      text_is_not_harmed_after_a_scaler_or_jpeg);
  g_test_add_func ("/denoise-cameras/a-narrow-range-is-cleaned-like-a-wide-one",
      a_narrow_range_is_cleaned_like_a_wide_one);
  g_test_add_func (
      "/denoise-cameras/a-still-camera-needs-no-search", a_still_camera_needs_no_search);
  return g_test_run ();
}
