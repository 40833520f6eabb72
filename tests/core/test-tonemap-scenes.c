/* Tone mapping of whole scenes, still and over time.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/light.h"

#include <math.h>

enum { WIDTH = 96, HEIGHT = 48, FPS = 25 };

static double
luma (const TestPicture *picture, int x, int y)
{
  return test_picture_get (picture, 0, x, y);
}

/* A room with a window on its right, in cd/m². */
static TestPicture *
step_new (double room, double window)
{
  TestPicture *picture = test_pq_new ("I420_10LE", WIDTH, HEIGHT);

  test_pq_fill (picture, 0, 0, WIDTH / 2, HEIGHT, room);
  test_pq_fill (picture, WIDTH / 2, 0, WIDTH / 2, HEIGHT, window);
  picture->picture.duration = 1.0 / FPS;
  return picture;
}

/* Patches of random light, the same for one seed. */
static TestPicture *
patches_new (guint32 seed, double darkest, double brightest)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
  TestPicture *picture = step_new (0, 0);

  for (int y = 0; y < HEIGHT; y += 8)
    for (int x = 0; x < WIDTH; x += 8)
      test_pq_fill (picture, x, y, 8, 8, darkest * pow (brightest / darkest, g_rand_double (rand)));
  return picture;
}

/* How far any pixel lies from its side's level, at a window of 1000:1 whose corner is (left, top).
 */
static double
overshoot_at (const char *options, int left, int top)
{
  g_autoptr (TestPicture) in = step_new (2, 2);
  double most = 0;

  test_pq_fill (in, left, top, WIDTH - left, HEIGHT - top, 2000);

  g_autofree char *undithered = g_strconcat (options, " dither=false", NULL);
  g_autoptr (TestPicture) out = test_tone_map_once (undithered, in, "GRAY8");
  double room = luma (out, 0, 0), window = luma (out, WIDTH - 1, HEIGHT - 1);

  g_assert_cmpfloat (room, >, 45);
  g_assert_cmpfloat (window, <, 250);
  TEST_FOR_EACH_SAMPLE (out, 0, x, y)
    most = MAX (most, fabs (luma (out, x, y) - (x >= left && y >= top ? window : room)));
  return most;
}

static double
overshoot (const char *options)
{
  return overshoot_at (options, WIDTH / 2, 0);
}

/* The larger radius filters a plane of half the size. */
static void
a_step_has_no_halo (void)
{
  static const char *const kernels[] = { "box", "gaussian", "bilateral", "guided",
    "weighted-guided" };

  for (gsize i = 0; i < G_N_ELEMENTS (kernels); i++)
    for (int radius = 5; radius <= 16; radius += 11) {
      g_autofree char *options = g_strdup_printf ("kernel=%s radius=%d", kernels[i], radius);

      g_assert_cmpfloat (overshoot (options), ==, 0);
      g_assert_cmpfloat (overshoot_at (options, 41, 19), ==, 0);
    }
  g_assert_cmpfloat (overshoot ("window=centered kernel=box"), >, 10);
}

/* No side window fits inside the bar. */
static void
a_window_bar_stays_as_dark_as_the_room (void)
{
  g_autoptr (TestPicture) in = step_new (2, 2000);

  test_pq_fill (in, 68, 0, 6, HEIGHT, 2);

  g_autoptr (TestPicture) out = test_tone_map_once ("", in, "I420");

  for (int x = 68; x < 74; x++)
    g_assert_cmpfloat_with_epsilon (luma (out, x, 9), luma (out, 0, 0), 1.5);
}

static void
a_half_size_base_leaves_no_stairs (void)
{
  g_autoptr (TestPicture) in = step_new (0, 0);

  /* An edge that rises by ten stops over twelve pixels. */
  for (int x = 0; x < WIDTH; x++)
    test_pq_fill (in, x, 0, 1, HEIGHT, 0.1 * exp2 (CLAMP (x - 41, 0, 12) * 10.0 / 12));

  g_autoptr (TestPicture) out = test_tone_map_once ("", in, "GRAYF32");

  for (int x = 42; x <= 53; x++)
    g_assert_cmpfloat_with_epsilon (log2 (luma (out, x, 9) / luma (out, x - 1, 9)), 0.55, 0.35);
}

/* The step is three decades high, so its variance is up to 2.25. */
static void
range_options_are_in_decades (void)
{
  g_assert_cmpfloat (overshoot ("window=centered kernel=bilateral sigma-range=0.7"), <=, 1);
  g_assert_cmpfloat (overshoot ("window=centered kernel=bilateral sigma-range=2"), >, 10);
  g_assert_cmpfloat (overshoot ("window=centered epsilon=0.002"), <=, 1);
  g_assert_cmpfloat (overshoot ("window=centered epsilon=1"), >, 5);
}

static void
the_base_spans_the_contrast_and_detail_stays (void)
{
  g_autoptr (TestPicture) in = step_new (0.25, 80);

  for (int x = 1; x < WIDTH / 2; x += 2)
    test_pq_fill (in, x, 0, 1, HEIGHT, 0.3);
  for (int contrast = 25; contrast <= 100; contrast *= 2) {
    g_autofree char *options = g_strdup_printf ("contrast=%d", contrast);
    g_autoptr (TestPicture) out = test_tone_map_once (options, in, "GRAYF32");
    double dark = luma (out, 10, 0), light = luma (out, 11, 0);

    g_assert_cmpfloat_with_epsilon (light / dark, 0.3 / 0.25, 0.02);
    g_assert_cmpfloat_with_epsilon (log2 (luma (out, WIDTH - 1, 0) / light / contrast), 0, 0.3);
  }
}

static void
a_ramp_keeps_rising (void)
{
  g_autoptr (TestPicture) in = test_pq_new ("GRAY16_LE", 1000, 2);

  TEST_FOR_EACH_SAMPLE (in, 0, x, y)
    test_picture_set (in, 0, x, y, x * 65.6);

  g_autoptr (TestPicture) out = test_tone_map_once ("dither=false", in, "GRAY8");

  g_assert_cmpfloat (luma (out, 0, 0), ==, 0);
  g_assert_cmpfloat (luma (out, 999, 0), >=, 254);
  for (int x = 1; x < 1000; x++)
    g_assert_cmpfloat_with_epsilon (luma (out, x, 0) - luma (out, x - 1, 0), 1, 1.5);
}

static void
flat_frames_keep_their_order (void)
{
  static const struct {
    double light, least, most;
  } cases[] = { { 0, 0, 0 }, { 1, 27, 29 }, { 26, 107, 109 }, { 203, 210, 225 }, { 1000, 225, 240 },
    { 10000, 240, 255 } };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (TestPicture) in = step_new (cases[i].light, cases[i].light);
    g_autoptr (TestPicture) out = test_tone_map_once ("dither=false", in, "GRAY8");

    g_assert_cmpfloat (luma (out, 0, 0), >=, cases[i].least);
    g_assert_cmpfloat (luma (out, 0, 0), <=, cases[i].most);
    TEST_FOR_EACH_SAMPLE (out, 0, x, y)
      g_assert_cmpfloat (luma (out, x, y), ==, luma (out, 0, 0));
  }
}

static void
night_stays_night (void)
{
  g_autoptr (TestPicture) in = patches_new (1, 0.02, 0.5);
  double sum = 0;

  test_pq_fill (in, 0, 0, 16, 16, 3000);

  g_autoptr (TestPicture) out = test_tone_map_once ("", in, "GRAY8");

  g_assert_cmpfloat (luma (out, 4, 4), >, 230);
  for (int x = 16; x < WIDTH; x++)
    for (int y = 0; y < HEIGHT; y++)
      sum += luma (out, x, y);
  g_assert_cmpfloat (sum / ((WIDTH - 16) * HEIGHT), <, 35);
}

static void
letterbox_bars_count_for_nothing (void)
{
  g_autoptr (TestPicture) plain = step_new (3, 900), boxed = step_new (3, 900);

  test_pq_fill (boxed, 0, 0, WIDTH, 8, 0);
  test_pq_fill (boxed, 0, HEIGHT - 8, WIDTH, 8, 0);

  g_autoptr (TestPicture) expected = test_tone_map_once ("dither=false", plain, "GRAY8");
  g_autoptr (TestPicture) out = test_tone_map_once ("dither=false", boxed, "GRAY8");

  TEST_FOR_EACH_SAMPLE (out, 0, x, y)
    g_assert_cmpfloat (luma (out, x, y), ==, y < 8 || y >= HEIGHT - 8 ? 0 : luma (expected, x, y));
}

static TestPicture *
map_sdr_portrait (int face, int background)
{
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), WIDTH, HEIGHT);

  TEST_FOR_EACH_SAMPLE (in, 0, x, y)
    test_picture_set (in, 0, x, y, x < WIDTH / 3 && y > HEIGHT / 2 ? face : background);
  return test_tone_map_once ("", in, "GRAY8");
}

static void
a_backlit_face_is_lifted_and_a_lit_one_is_not (void)
{
  g_autoptr (TestPicture) backlit = map_sdr_portrait (35, 245), lit = map_sdr_portrait (90, 200);

  g_assert_cmpfloat (luma (backlit, 0, HEIGHT - 1), >, 55);
  g_assert_cmpfloat_with_epsilon (luma (backlit, 0, 0), 245, 3);
  g_assert_cmpfloat (luma (lit, 0, HEIGHT - 1), ==, 90);
  g_assert_cmpfloat (luma (lit, 0, 0), ==, 200);
}

/* The light covers 4% of the picture, in its top left corner. */
static void
assert_steady_under_blinking (TestPicture *in)
{
  g_autoptr (SwfFilter) filter = swf_filter_new ("tonemap", NULL);
  g_autoptr (TestPicture) before = NULL;

  for (int frame = 0; frame < 24; frame++) {
    test_pq_fill (in, 0, 0, 16, 12, frame % 8 < 2 ? 0 : 10000);

    TestPicture *out = test_tone_map (filter, in, "GRAY8");

    TEST_FOR_EACH_SAMPLE (out, 0, x, y)
      if (before && (x >= 16 || y >= 12))
        g_assert_cmpfloat (fabs (luma (out, x, y) - luma (before, x, y)), <=, 1);
    g_clear_pointer (&before, test_picture_free);
    before = out;
  }
}

/* In a room and in the dark, with windows whose share lies around the bright end's. */
static void
a_blinking_light_moves_nothing_else (void)
{
  for (int window = 0; window <= 12; window += 4) {
    g_autoptr (TestPicture) room = patches_new (2, 0.5, 40), dark = step_new (0, 0);

    /* Texture within the light's reach may change to another window. A wall has no cause to. */
    test_pq_fill (room, 0, 0, WIDTH / 2, HEIGHT, 5);
    test_pq_fill (room, WIDTH - window, 0, window, HEIGHT, 1500);
    test_pq_fill (dark, WIDTH - window, 0, window, HEIGHT, 90);
    assert_steady_under_blinking (room);
    assert_steady_under_blinking (dark);
  }
}

/* How much of its change the room has made, after the window has been brighter for `n` frames. */
static double
progress (const char *options, int n, double duration)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("tonemap", "contrast=30 %s", options);
  g_autoptr (TestPicture) dull = step_new (1, 15), bright = step_new (1, 75);
  g_autoptr (TestPicture) start = test_tone_map (filter, dull, "GRAYF32"), out = NULL;
  g_autoptr (TestPicture) end = test_tone_map_once ("contrast=30", bright, "GRAYF32");

  bright->picture.duration = duration;
  for (int frame = 0; frame < n; frame++) {
    g_clear_pointer (&out, test_picture_free);
    out = test_tone_map (filter, bright, "GRAYF32");
  }
  return log (luma (out, 0, 0) / luma (start, 0, 0)) / log (luma (end, 0, 0) / luma (start, 0, 0));
}

static void
brightness_adapts_over_the_adaptation_time (void)
{
  const double one_time_constant = 1 - 1 / G_E;

  g_assert_cmpfloat (progress ("", 1, 0.04), <, 0.05);
  g_assert_cmpfloat_with_epsilon (progress ("", 25, 0.04), one_time_constant, 0.01);
  g_assert_cmpfloat_with_epsilon (progress ("", 5, 0.2), one_time_constant, 0.01);
  g_assert_cmpfloat_with_epsilon (progress ("adaptation-time=0.2", 6, 0), one_time_constant, 0.01);
  g_assert_cmpfloat (progress ("adaptation-time=0.2", 25, 0.04), >, 0.98);
  g_assert_cmpfloat (progress ("adaptation-time=0", 1, 0.04), ==, 1);
}

static void
a_cut_adapts_at_once (void)
{
  /* Another scene; the same one in far more light; one after black; and one that differs little. */
  static const struct {
    guint32 seed;
    double darkest, brightest;
  } shots[] = { { 1, 1, 2000 }, { 2, 0.1, 100 }, { 2, 5, 5000 }, { 2, 1e-6, 1e-6 }, { 3, 1, 800 },
    { 4, 10, 1000 } };
  g_autoptr (SwfFilter) filter = swf_filter_new ("tonemap", NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (shots); i++) {
    g_autoptr (TestPicture) in = patches_new (shots[i].seed, shots[i].darkest, shots[i].brightest);
    g_autoptr (TestPicture) out = test_tone_map (filter, in, "I420");
    g_autoptr (TestPicture) fresh = test_tone_map_once ("", in, "I420");

    g_assert_cmpfloat (test_picture_difference (out, fresh), ==, 0);
  }
}

/* The second shot has nearly the histogram of the first. */
static void
a_cut_between_like_scenes_adapts_at_once (void)
{
  g_autoptr (SwfFilter) filter = swf_filter_new ("tonemap", NULL);
  g_autoptr (TestPicture) in = step_new (60, 400), next = step_new (400, 60);

  test_pq_fill (next, 0, 0, 8, HEIGHT, 3000);
  test_picture_free (test_tone_map (filter, in, "I420"));

  g_autoptr (TestPicture) out = test_tone_map (filter, next, "I420");
  g_autoptr (TestPicture) fresh = test_tone_map_once ("", next, "I420");

  g_assert_cmpfloat (test_picture_difference (out, fresh), ==, 0);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_for_each_cpu ("/tonemap/a-step-has-no-halo", a_step_has_no_halo);
  g_test_add_func ("/tonemap/a-window-bar-stays-dark", a_window_bar_stays_as_dark_as_the_room);
  test_add_for_each_cpu ("/tonemap/no-stairs", a_half_size_base_leaves_no_stairs);
  g_test_add_func ("/tonemap/range-options-are-in-decades", range_options_are_in_decades);
  g_test_add_func (
      "/tonemap/base-spans-the-contrast", the_base_spans_the_contrast_and_detail_stays);
  g_test_add_func ("/tonemap/a-ramp-keeps-rising", a_ramp_keeps_rising);
  g_test_add_func ("/tonemap/flat-frames-keep-their-order", flat_frames_keep_their_order);
  g_test_add_func ("/tonemap/night-stays-night", night_stays_night);
  g_test_add_func ("/tonemap/letterbox-bars-count-for-nothing", letterbox_bars_count_for_nothing);
  g_test_add_func (
      "/tonemap/a-backlit-face-is-lifted", a_backlit_face_is_lifted_and_a_lit_one_is_not);
  g_test_add_func ("/tonemap/a-blinking-light", a_blinking_light_moves_nothing_else);
  g_test_add_func ("/tonemap/brightness-adapts", brightness_adapts_over_the_adaptation_time);
  g_test_add_func ("/tonemap/a-cut-adapts-at-once", a_cut_adapts_at_once);
  g_test_add_func ("/tonemap/a-cut-between-like-scenes", a_cut_between_like_scenes_adapts_at_once);
  return g_test_run ();
}
