/* What "lowlight" does to dark pictures, and to those that it should leave alone.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/camera.h"
#include "support/support.h"

#include <math.h>

enum { WIDTH = 128, HEIGHT = 96, A_SECOND = 30 };

static const double usual_brightness = 0.45 * 255;

/* Scenery under this share of the light that it needs. */
static TestPicture *
room_new (const char *format, int seed, double light)
{
  TestPicture *room = test_picture_new (test_layout (format), WIDTH, HEIGHT);
  double gray = (test_picture_max (room) + 1) / 2.0;

  test_paint_scenery (room, seed, 0, 0);
  for (int c = 0; c < test_picture_n_components (room); c++) {
    double zero = c > 0 && room->picture.model == SWF_MODEL_YUV ? gray : 0;

    TEST_FOR_EACH_SAMPLE (room, c, x, y)
      test_picture_set (room, c, x, y, zero + light * (test_picture_get (room, c, x, y) - zero));
  }
  return room;
}

static TestPicture *
film (SwfFilter *filter, const TestPicture *clean, double sigma, int n, GRand *rand)
{
  TestPicture *out = NULL;

  for (int i = 0; i < n; i++) {
    g_autoptr (TestPicture) noisy = test_filmed_copy (clean, sigma, rand);

    g_clear_pointer (&out, test_picture_free);
    out = test_filter_run (filter, noisy, NULL);
  }
  return out;
}

static TestPicture *
lift_once (const TestPicture *clean, double sigma, const char *options)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("lowlight", "%s", options);

  return film (filter, clean, sigma, 1, rand);
}

/* In 8-bit levels. */
static double
mean_in (const TestPicture *picture, int c, int left, int top, int width, int height)
{
  double sum = 0;

  for (int y = top; y < top + height; y++)
    for (int x = left; x < left + width; x++)
      sum += test_picture_get (picture, c, x, y);
  return sum * 256 / (test_picture_max (picture) + 1) / (width * height);
}

static double
mean_of (const TestPicture *picture, int c)
{
  return mean_in (
      picture, c, 0, 0, test_picture_width (picture, c), test_picture_height (picture, c));
}

static void
the_first_frame_is_bright_in_any_format (void)
{
  static const char *const formats[] = { "GRAY8", "I420", "YUY2", "BGRA", "P010_10LE", "ARGB64" };

  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++) {
    g_autoptr (TestPicture) room = room_new (formats[i], 1, i % 2 ? 0.06 : 0.25);
    g_autoptr (TestPicture) out = lift_once (room, 1, "");

    g_assert_cmpfloat_with_epsilon (mean_of (out, 0), usual_brightness, 8);
  }
}

static void
options_set_the_brightness_and_bound_the_gain (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("lowlight", "brightness=0.3");
  g_autoptr (TestPicture) room = room_new ("GRAY8", 1, 0.1);
  g_autoptr (TestPicture) dim = film (filter, room, 1, 2, rand);

  g_assert_cmpfloat_with_epsilon (mean_of (dim, 0), 0.3 * 255, 6);
  g_assert_true (swf_filter_set (filter, "max-gain", 2, NULL));

  g_autoptr (TestPicture) bounded = film (filter, room, 1, 1, rand);

  g_assert_cmpfloat_with_epsilon (swf_filter_get (filter, "gain"), 2, 0.01);
  g_assert_cmpfloat_with_epsilon (mean_of (bounded, 0) / mean_of (room, 0), 1.9, 0.15);
}

static void
a_well_lit_picture_is_only_denoised (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) lifter = test_filter_new ("lowlight", "motion=1");
  g_autoptr (SwfFilter) denoiser = test_filter_new ("denoise", "motion=1");
  g_autoptr (TestPicture) room = room_new ("I420", 1, 0.8);

  for (int i = 0; i < 4; i++) {
    g_autoptr (TestPicture) noisy = test_filmed_copy (room, 5, rand);
    g_autoptr (TestPicture) lifted = test_filter_run (lifter, noisy, NULL);
    g_autoptr (TestPicture) denoised = test_filter_run (denoiser, noisy, NULL);

    g_assert_cmpfloat (test_picture_difference (lifted, denoised), ==, 0);
  }
}

static void
a_covered_lens_stays_dark (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) black = test_picture_new (test_layout ("GRAY8"), WIDTH, HEIGHT);

  for (int run = 0; run < 6; run++) {
    g_autoptr (SwfFilter) filter = test_filter_new ("lowlight", "motion=1");

    test_paint_box (black, 0, 0, 0, WIDTH, HEIGHT, run % 2 * 4);

    int loudness = run / 2;
    g_autoptr (TestPicture) out = film (filter, black, 2.5 * loudness, 3, rand);

    g_assert_cmpfloat (mean_of (out, 0), <, 8);
  }
}

/* The camera has a dozen levels for this slope, which gain alone would make as many bands. */
static void
averaging_gives_more_levels_than_the_camera_had (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("lowlight", "motion=1");
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), WIDTH, HEIGHT);
  g_autoptr (TestPicture) out = NULL;

  for (int i = 0; i < 12; i++) {
    TEST_FOR_EACH_SAMPLE (in, 0, x, y)
      test_picture_set (in, 0, x, y, 4 + 12.0 * x / WIDTH + test_rand_normal (rand));
    g_clear_pointer (&out, test_picture_free);
    out = test_filter_run (filter, in, NULL);
  }
  g_assert_cmpfloat (
      mean_in (out, 0, WIDTH - 1, 0, 1, HEIGHT) - mean_in (out, 0, 0, 0, 1, HEIGHT), >, 60);
  for (int x = 1; x < WIDTH; x++)
    g_assert_cmpfloat (
        fabs (test_picture_get (out, 0, x, 40) - test_picture_get (out, 0, x - 1, 40)), <=, 4);
}

static void
black_stays_black_and_a_screen_keeps_its_picture (void)
{
  g_autoptr (TestPicture) room = room_new ("I420", 1, 0.1);

  test_paint_box (room, 0, 0, 0, WIDTH, 16, 0);
  test_paint_box (room, 0, 80, 32, 16, 24, 150);
  test_paint_box (room, 0, 96, 32, 16, 24, 220);

  g_autoptr (TestPicture) out = lift_once (room, 0, "");

  g_assert_cmpfloat (mean_in (out, 0, 0, 0, WIDTH, 12), <, 1);
  g_assert_cmpfloat_with_epsilon (mean_in (out, 1, 0, 0, WIDTH / 2, 6), 128, 1);
  g_assert_cmpfloat (mean_in (out, 0, 0, 60, WIDTH, 36), >, 90);
  g_assert_cmpfloat (mean_in (out, 0, 100, 36, 8, 16), <, 252);
  g_assert_cmpfloat (mean_in (out, 0, 100, 36, 8, 16) - mean_in (out, 0, 84, 36, 8, 16), >, 15);
}

static void
a_green_or_magenta_cast_is_corrected (void)
{
  for (int sign = -1; sign <= 1; sign += 2) {
    g_autoptr (TestPicture) room = room_new ("ARGB64", 1, 0.08);

    /* A grey room with a red box. */
    TEST_FOR_EACH_SAMPLE (room, 0, x, y) {
      double gray = test_picture_get (room, 0, x, y), red = x < 24 && y < 24;

      test_picture_set (room, 1, x, y, gray * (1 - 0.6 * red) + sign * 1.2 * 256);
      test_picture_set (room, 2, x, y, gray * (1 - 0.6 * red));
    }

    g_autoptr (TestPicture) out = lift_once (room, 0, "");

    g_assert_cmpfloat_with_epsilon (
        mean_in (out, 1, 32, 0, 96, HEIGHT), mean_in (out, 0, 32, 0, 96, HEIGHT), 2);
    g_assert_cmpfloat (mean_in (out, 0, 4, 4, 16, 16), >, 1.5 * mean_in (out, 2, 4, 4, 16, 16));
  }
}

enum { FACE_LEFT = 44, FACE_TOP = 24, FACE_SIZE = 40 };

static TestPicture *
backlit_face_new (double window)
{
  TestPicture *picture = test_picture_new (test_layout ("GRAY8"), WIDTH, HEIGHT);

  test_paint_box (picture, 0, 0, 0, WIDTH, HEIGHT, window);
  test_paint_box (picture, 0, FACE_LEFT, FACE_TOP, FACE_SIZE, HEIGHT - FACE_TOP, 25);
  return picture;
}

static void
a_face_before_a_window_is_lifted_with_no_halo (void)
{
  g_autoptr (TestPicture) in = backlit_face_new (235);
  g_autoptr (TestPicture) out = lift_once (in, 0, "");
  double face = test_picture_get (out, 0, WIDTH / 2, 60), window = test_picture_get (out, 0, 0, 60);

  g_assert_cmpfloat (face, >, 45);
  g_assert_cmpfloat (window, <, 252);
  for (int x = 0; x < WIDTH; x++)
    g_assert_cmpfloat_with_epsilon (test_picture_get (out, 0, x, 60),
        x >= FACE_LEFT && x < FACE_LEFT + FACE_SIZE ? face : window, 3.5);
}

/* The wall is bright enough for the picture to count as well lit. */
static void
it_meters_on_regions_and_outlasts_a_lost_face (void)
{
  const SwfRegion face = { FACE_LEFT, FACE_TOP, FACE_SIZE, FACE_SIZE };
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("lowlight", "motion=0");
  g_autoptr (SwfFilter) other = test_filter_new ("denoise", "motion=0");
  g_autoptr (TestPicture) in = backlit_face_new (140);

  g_assert_false (swf_filter_set_meter_regions (other, &face, 1, NULL));
  test_picture_free (film (filter, in, 1, 1, rand));
  g_assert_cmpfloat (swf_filter_get (filter, "gain"), ==, 1);
  g_assert_true (swf_filter_set_meter_regions (filter, &face, 1, NULL));

  g_autoptr (TestPicture) lifted = film (filter, in, 1, A_SECOND, rand);

  g_assert_cmpfloat (test_picture_get (lifted, 0, WIDTH / 2, 40), >, 90);
  g_assert_cmpfloat (test_picture_get (lifted, 0, 0, 0), >, 160);
  g_assert_true (swf_filter_set_meter_regions (filter, NULL, 0, NULL));

  g_autoptr (TestPicture) held = film (filter, in, 1, A_SECOND / 2, rand);
  g_autoptr (TestPicture) released = film (filter, in, 1, 2 * A_SECOND, rand);

  g_assert_cmpfloat (test_picture_get (held, 0, WIDTH / 2, 40), >, 90);
  g_assert_cmpfloat (test_picture_get (released, 0, WIDTH / 2, 40), <, 30);
}

static void
it_settles_in_a_second_and_is_right_after_a_cut (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (SwfFilter) filter = test_filter_new ("lowlight", "motion=1");
  g_autoptr (TestPicture) first = room_new ("GRAY8", 1, 0.2);
  g_autoptr (TestPicture) dimmed = room_new ("GRAY8", 1, 0.13);
  g_autoptr (TestPicture) another = room_new ("GRAY8", 2, 0.3);

  test_picture_free (film (filter, first, 1, 3, rand));

  g_autoptr (TestPicture) at_once = film (filter, dimmed, 1, 1, rand);
  g_autoptr (TestPicture) settled = film (filter, dimmed, 1, A_SECOND, rand);
  g_autoptr (TestPicture) cut = film (filter, another, 1, 1, rand);

  g_assert_cmpfloat (mean_of (at_once, 0), <, usual_brightness - 15);
  g_assert_cmpfloat_with_epsilon (mean_of (settled, 0), usual_brightness, 5);
  g_assert_cmpfloat_with_epsilon (mean_of (cut, 0), usual_brightness, 5);
}

static void
a_passer_by_or_a_blinking_lamp_does_not_pump (void)
{
  for (int is_lamp = 0; is_lamp < 2; is_lamp++) {
    g_autoptr (SwfFilter) filter = test_filter_new ("lowlight", "motion=1");
    g_autoptr (TestPicture) room = room_new ("GRAY16_LE", 1, 0.15);
    double before = 0;

    for (int i = 0; i < 20; i++) {
      g_autoptr (TestPicture) in = test_noisy_copy (room, 0, NULL);

      if (!is_lamp || i / 4 % 2)
        test_paint_box (in, 0, is_lamp ? 30 : 8 * i - 50, 0, 50, 56, is_lamp ? 250 : 90);

      g_autoptr (TestPicture) out = test_filter_run (filter, in, NULL);
      double elsewhere = mean_in (out, 0, 0, 80, WIDTH, 16);

      if (i > 0)
        g_assert_cmpfloat_with_epsilon (elsewhere, before, 1);
      before = elsewhere;
    }
  }
}

static void
any_picture_gives_the_same_on_any_threads_and_processor (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  SwfCpu cpu = swf_cpu ();

  for (int run = 0; run < 10; run++) {
    int width = g_rand_int_range (rand, 1, run % 2 ? 12 : 100);
    int height = run == 0 ? 340 : g_rand_int_range (rand, 1, run % 3 ? 80 : 12);
    g_autoptr (TestPicture) in = test_picture_new (test_random_layout (rand), width, height);
    TestPicture *outs[3];

    test_paint_scenery (in, run, 0, 0);
    for (int c = 0; c < (in->picture.model == SWF_MODEL_RGB ? 3 : 1); c++)
      TEST_FOR_EACH_SAMPLE (in, c, x, y)
        test_picture_set (in, c, x, y, test_picture_get (in, c, x, y) / 5);
    for (int i = 0; i < 3; i++) {
      g_autoptr (SwfFilter) filter = test_filter_new ("lowlight", "n-threads=%d", 1 + i / 2);

      swf_cpu_force (i == 0 ? SWF_CPU_PORTABLE : cpu);
      outs[i] = test_filter_run (filter, in, NULL);
    }
    g_assert_cmpfloat (mean_of (outs[1], 0), >, 2 * mean_of (in, 0));
    g_assert_cmpfloat (test_picture_difference (outs[1], outs[2]), ==, 0);
    for (int c = 0; c < test_picture_n_components (in); c++)
      g_assert_cmpfloat (test_error (outs[0], outs[1], c).rms, <, 0.5);
    for (int i = 0; i < 3; i++)
      test_picture_free (outs[i]);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func (
      "/lowlight/the-first-frame-is-bright-in-any-format", the_first_frame_is_bright_in_any_format);
  g_test_add_func ("/lowlight/options-set-the-brightness-and-bound-the-gain",
      options_set_the_brightness_and_bound_the_gain);
  g_test_add_func (
      "/lowlight/a-well-lit-picture-is-only-denoised", a_well_lit_picture_is_only_denoised);
  g_test_add_func ("/lowlight/a-covered-lens-stays-dark", a_covered_lens_stays_dark);
  g_test_add_func ("/lowlight/averaging-gives-more-levels-than-the-camera-had",
      averaging_gives_more_levels_than_the_camera_had);
  g_test_add_func ("/lowlight/black-stays-black-and-a-screen-keeps-its-picture",
      black_stays_black_and_a_screen_keeps_its_picture);
  g_test_add_func (
      "/lowlight/a-green-or-magenta-cast-is-corrected", a_green_or_magenta_cast_is_corrected);
  g_test_add_func ("/lowlight/a-face-before-a-window-is-lifted-with-no-halo",
      a_face_before_a_window_is_lifted_with_no_halo);
  g_test_add_func ("/lowlight/it-meters-on-regions-and-outlasts-a-lost-face",
      it_meters_on_regions_and_outlasts_a_lost_face);
  g_test_add_func ("/lowlight/it-settles-in-a-second-and-is-right-after-a-cut",
      it_settles_in_a_second_and_is_right_after_a_cut);
  g_test_add_func ("/lowlight/a-passer-by-or-a-blinking-lamp-does-not-pump",
      a_passer_by_or_a_blinking_lamp_does_not_pump);
  test_add_for_each_cpu ("/lowlight/any-picture-gives-the-same-on-any-threads-and-processor",
      any_picture_gives_the_same_on_any_threads_and_processor);
  return g_test_run ();
}
