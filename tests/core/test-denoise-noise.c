/* How the denoiser measures noise.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/footage.h"
#include "support/support.h"

#include <math.h>

enum {
  WIDTH = 192,
  HEIGHT = 144,
  HALF_A_SECOND = 7 /* in frames, at a dim webcam's 15 a second */
};

/* Changes a frame after its noise is added. */
typedef void (*Spoiler) (TestPicture *frame, int index);

typedef struct {
  SwfFilter *filter;
  GRand *rand;
  TestPicture *clean;
  int index;
} Stream;

static Stream
stream_start (void)
{
  return (Stream){ test_filter_new ("denoise", "sigma=0"), test_rand_new (),
    test_picture_new (test_layout ("GRAY8"), WIDTH, HEIGHT) };
}

static void
stream_clear (Stream *stream)
{
  swf_filter_free (stream->filter);
  g_rand_free (stream->rand);
  test_picture_free (stream->clean);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Stream, stream_clear)

static TestPicture *
next_frame (Stream *stream, double sigma)
{
  test_paint_scenery (stream->clean, 1, 0.7 * stream->index, 0.2 * stream->index);
  stream->index++;
  return test_noisy_copy (stream->clean, sigma, stream->rand);
}

static double
measure (Stream *stream, const TestPicture *frame)
{
  test_picture_free (test_filter_run (stream->filter, frame, NULL));
  return swf_filter_get (stream->filter, "noise-level");
}

static double
measure_next (Stream *stream, double sigma)
{
  g_autoptr (TestPicture) frame = next_frame (stream, sigma);

  return measure (stream, frame);
}

/* Each frame is shown `times` times. */
static void
assert_right_throughout (double sigma, Spoiler spoil, int times)
{
  g_auto (Stream) stream = stream_start ();

  for (int i = 0; i < 6; i++) {
    g_autoptr (TestPicture) frame = next_frame (&stream, sigma);

    for (int shown = 0; shown < times; shown++) {
      if (spoil)
        spoil (frame, i * times + shown);
      g_assert_cmpfloat_with_epsilon (measure (&stream, frame), sigma, 0.12 * sigma);
    }
  }
}

static void
is_right_from_the_first_frame (void)
{
  static const double sigmas[] = { 2, 5, 10, 20 };

  for (gsize i = 0; i < G_N_ELEMENTS (sigmas); i++)
    assert_right_throughout (sigmas[i], NULL, 1);
}

static void
add_letterbox (TestPicture *frame, int index)
{
  test_paint_box (frame, 0, 0, 0, WIDTH, 31, 16);
  test_paint_box (frame, 0, 0, HEIGHT - 31, WIDTH, 31, 16);
}

static void
add_gray_pillars (TestPicture *frame, int index)
{
  test_paint_box (frame, 0, 0, 0, 55, HEIGHT, 128);
  test_paint_box (frame, 0, WIDTH - 55, 0, 55, HEIGHT, 128);
}

static void
add_highlight (TestPicture *frame, int index)
{
  TEST_FOR_EACH_SAMPLE (frame, 0, x, y)
    test_picture_set (
        frame, 0, x, y, test_picture_get (frame, 0, x, y) + 4 * MAX (100 - hypot (x, y), 0));
}

static void
add_clock (TestPicture *frame, int index)
{
  test_paint_box (frame, 0, 4, 4, 100, 11, 60);
  test_paint_text (frame, index, 6, 6, 96, 235);
}

static void
add_captions (TestPicture *frame, int index)
{
  add_clock (frame, index);
  for (int line = 0; line < 5; line++)
    test_paint_text (frame, line, 0, HEIGHT - 10 * (line + 1), WIDTH, 235);
}

static void
is_not_fooled_by_bars_highlights_or_text (void)
{
  static const Spoiler spoilers[] = { add_letterbox, add_gray_pillars, add_highlight,
    add_captions };

  for (gsize i = 0; i < G_N_ELEMENTS (spoilers); i++)
    assert_right_throughout (8, spoilers[i], 1);
}

static void
is_not_fooled_by_repeated_frames (void)
{
  assert_right_throughout (8, NULL, 4);
  assert_right_throughout (8, add_clock, 4);
}

static void
follows_a_change_of_gain_and_then_holds_still (void)
{
  static const double sigmas[] = { 4, 12, 3, 4, 0, 8 };
  g_auto (Stream) stream = stream_start ();

  for (gsize step = 0; step < G_N_ELEMENTS (sigmas); step++) {
    double sigma = sigmas[step], level = 0;

    for (int i = 0; i < HALF_A_SECOND; i++)
      level = measure_next (&stream, sigma);
    g_test_message ("%g: %g", sigma, level);
    g_assert_cmpfloat_with_epsilon (level, sigma, sigma > 0 ? 0.15 * sigma : 0.8);
  }

  double level = measure_next (&stream, 8);

  for (int i = 0; i < 15; i++) {
    double before = level;

    level = measure_next (&stream, 8);
    g_assert_cmpfloat_with_epsilon (level, before, 0.02 * before);
  }
}

/* As after demosaicing. A high-pass measure would read about a third of it. */
static void
sees_noise_that_is_not_white (void)
{
  g_auto (Stream) stream = stream_start ();

  for (int i = 0; i < 6; i++) {
    g_autoptr (TestPicture) white = next_frame (&stream, 8);
    g_autoptr (TestPicture) frame = test_noisy_copy (white, 0, NULL);

    TEST_FOR_EACH_SAMPLE (frame, 0, x, y)
      test_picture_set (frame, 0, x, y,
          test_picture_get (stream.clean, 0, x, y) +
              2 * test_error_in (white, stream.clean, 0, x, y, 2, 2).mean);

    g_autoptr (TestPicture) out = test_filter_run (stream.filter, frame, NULL);

    g_assert_cmpfloat_with_epsilon (swf_filter_get (stream.filter, "noise-level"), 8, 0.15 * 8);
    g_assert_cmpfloat (test_error (out, stream.clean, 0).rms, <, i < 5 ? 6 : 4);
  }
}

/* Cameras smooth their color, which turns its noise into blotches with no fine grain at all. */
static void
sees_blotches_of_color (void)
{
  g_auto (Stream) stream = stream_start ();
  g_autoptr (TestPicture) clean = test_picture_new (test_layout ("I420"), WIDTH, HEIGHT);
  double before = 0, after = 0;

  test_paint_scenery (clean, 1, 0, 0);
  for (int i = 0; i < 8; i++) {
    g_autoptr (TestPicture) frame = test_noisy_copy (clean, 3, stream.rand);

    for (int c = 1; c < 3; c++)
      TEST_FOR_EACH_SAMPLE (frame, c, x, y)
        test_picture_set (frame, c, x, y,
            test_picture_get (clean, c, x, y) +
                18 * test_hills (10 * i + c, (x + 0.3 * y) / 3.3, (y - 0.3 * x) / 3.3));

    g_autoptr (TestPicture) out = test_filter_run (stream.filter, frame, NULL);

    before = test_error (frame, clean, 1).rms;
    after = test_error (out, clean, 1).rms;
  }
  g_test_message ("from %.2f to %.2f", before, after);
  g_assert_cmpfloat (after, <, 0.5 * before);
}

/* One level for the whole picture would leave the bright side noisy, or wipe the dark side's faint
 * pattern away. */
static void
suits_each_brightness (void)
{
  g_auto (Stream) stream = stream_start ();
  g_autoptr (TestPicture) frame = test_picture_new (stream.clean->layout, WIDTH, HEIGHT);

  TEST_FOR_EACH_SAMPLE (frame, 0, x, y) {
    double shade = 40 + 170.0 * x / WIDTH,
           pattern = x < 32 && y < 48 && (x / 3 + y / 3) % 2 ? 12 : 0;

    test_picture_set (stream.clean, 0, x, y, shade + pattern);
    test_picture_set (
        frame, 0, x, y, shade + pattern + sqrt (shade * 0.5 - 5) * test_rand_normal (stream.rand));
  }

  g_autoptr (TestPicture) out = test_filter_run (stream.filter, frame, NULL);

  g_autoptr (SwfFilter) even = test_filter_new (
      "denoise", "sigma=%d", (int) lround (swf_filter_get (stream.filter, "noise-level")));
  g_autoptr (TestPicture) evenly = test_filter_run (even, frame, NULL);

  for (int left = 0; left < WIDTH; left += WIDTH - 32)
    g_assert_cmpfloat (test_error_in (out, stream.clean, 0, left, 0, 32, 48).rms, <,
        0.95 * test_error_in (evenly, stream.clean, 0, left, 0, 32, 48).rms);
}

static void
reports_a_given_sigma (void)
{
  g_auto (Stream) stream = stream_start ();

  g_assert_true (swf_filter_set (stream.filter, "sigma", 3, NULL));
  g_assert_cmpfloat_with_epsilon (measure_next (&stream, 10), 3, 1e-6);
  g_assert_true (swf_filter_set (stream.filter, "sigma", 0, NULL));
  g_assert_cmpfloat_with_epsilon (measure_next (&stream, 10), 10, 1.2);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/denoise-noise/is-right-from-the-first-frame", is_right_from_the_first_frame);
  g_test_add_func ("/denoise-noise/is-not-fooled-by-bars-highlights-or-text",
      is_not_fooled_by_bars_highlights_or_text);
  g_test_add_func (
      "/denoise-noise/is-not-fooled-by-repeated-frames", is_not_fooled_by_repeated_frames);
  g_test_add_func ("/denoise-noise/follows-a-change-of-gain-and-then-holds-still",
      follows_a_change_of_gain_and_then_holds_still);
  g_test_add_func ("/denoise-noise/sees-noise-that-is-not-white", sees_noise_that_is_not_white);
  g_test_add_func ("/denoise-noise/sees-blotches-of-color", sees_blotches_of_color);
  g_test_add_func ("/denoise-noise/suits-each-brightness", suits_each_brightness);
  g_test_add_func ("/denoise-noise/reports-a-given-sigma", reports_a_given_sigma);
  return g_test_run ();
}
