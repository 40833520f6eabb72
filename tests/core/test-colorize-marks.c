/* Marks that are no clean layer give what the layer would, and a warning if they may not.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/footage.h"
#include "support/strokes.h"

#include <math.h>
#include <string.h>

enum { WIDTH = 96, HEIGHT = 64, BLOCK = 8, FRAME = -1 };

/* A dark half and a bright one, under a fine texture. */
static TestPicture *
frame_new (void)
{
  TestPicture *frame = test_picture_new (test_layout ("GRAY8"), WIDTH, HEIGHT);

  TEST_FOR_EACH_SAMPLE (frame, 0, x, y)
    test_picture_set (frame, 0, x, y, (x < WIDTH / 2 ? 70 : 170) + y / 4.0 + 4 * sin (x) * sin (y));
  return frame;
}

static TestPicture *
layer_new (int brush)
{
  TestPicture *layer = strokes_layer_new (WIDTH, HEIGHT);

  for (int y = 12; y < 52; y++) {
    strokes_paint (layer, 13 + y / 4, y, brush, 1, (Tint){ -30, 60 });
    strokes_paint (layer, 80 - y / 3, y, brush, 1, (Tint){ 50, -40 });
  }
  test_paint_box (layer, 0, 0, 0, WIDTH, HEIGHT, 125);
  return layer;
}

/* Lays the strokes on a sheet of that luma, or on FRAME. */
static TestPicture *
flatten (const TestPicture *layer, const TestPicture *frame, int ground)
{
  TestPicture *flat = test_picture_new (test_layout ("Y444"), WIDTH, HEIGHT);

  for (int c = 0; c < 3; c++)
    TEST_FOR_EACH_SAMPLE (flat, c, x, y) {
      double bare = c ? 128 : ground == FRAME ? test_picture_get (frame, 0, x, y) : ground;
      gboolean is_painted = test_picture_get (layer, TEST_ALPHA, x, y) > 0;

      test_picture_set (flat, c, x, y, is_painted ? test_picture_get (layer, c, x, y) : bare);
    }
  return flat;
}

/* Colorizes with `marks`, and compares with the layer's result. `cause` is a part of the warning,
 * or NULL if there must be none. */
static void
assert_like_layer (const TestPicture *frame, const TestPicture *layer, const TestPicture *marks,
    double tolerance, const char *cause)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("colorize", "radius=2");
  g_autoptr (TestPicture) out = strokes_colorize (filter, frame, marks);
  const char *warning = swf_filter_get_warning (filter);
  g_autoptr (TestPicture) expected = strokes_colorize (filter, frame, layer);
  double sum = 0;

  TEST_FOR_EACH_SAMPLE (out, 0, x, y)
    sum += strokes_distance (strokes_tint_at (out, x, y), strokes_tint_at (expected, x, y));
  g_test_message ("%.1f levels; %s", sum / (WIDTH * HEIGHT), warning ? warning : "no warning");
  g_assert_cmpfloat (sum / (WIDTH * HEIGHT), <, tolerance);
  g_assert_true (cause ? warning && strstr (warning, cause) : !warning);
  g_assert_null (swf_filter_get_warning (filter));
}

static void
strokes_on_a_sheet_are_as_on_a_layer (void)
{
  static const int grounds[] = { 255, 0, 180, FRAME };
  g_autoptr (TestPicture) frame = frame_new (), layer = layer_new (2);

  /* Grey paint counts too. */
  strokes_paint (layer, 60, 58, 20, 2, (Tint){ 0, 0 });
  for (gsize i = 0; i < G_N_ELEMENTS (grounds); i++) {
    g_autoptr (TestPicture) marks = flatten (layer, frame, grounds[i]);

    assert_like_layer (frame, layer, marks, 0.1, NULL);
  }
}

static double
basis (int frequency, int i)
{
  return cos (G_PI * frequency * (i + 0.5) / BLOCK) * sqrt ((frequency ? 2.0 : 1.0) / BLOCK);
}

/* What JPEG does to a block: its DCT is rounded, the more coarsely the higher the frequency. */
static void
quantize_block (TestPicture *picture, int c, int left, int top, double step)
{
  double result[BLOCK * BLOCK] = { 0 };

  for (int k = 0; k < BLOCK * BLOCK; k++) {
    int u = k % BLOCK, v = k / BLOCK;
    double coefficient = 0, quantum = step * MIN (1 + (c ? 0.8 : 0.5) * (u + v), 6);

    for (int i = 0; i < BLOCK * BLOCK; i++)
      coefficient += basis (u, i % BLOCK) * basis (v, i / BLOCK) *
          (test_picture_get (picture, c, left + i % BLOCK, top + i / BLOCK) - 128);
    for (int i = 0; i < BLOCK * BLOCK; i++)
      result[i] +=
          basis (u, i % BLOCK) * basis (v, i / BLOCK) * quantum * round (coefficient / quantum);
  }
  for (int i = 0; i < BLOCK * BLOCK; i++)
    test_picture_set (picture, c, left + i % BLOCK, top + i / BLOCK, 128 + result[i]);
}

/* A step of 5 is like quality 85, and one of 16 like quality 50. */
static TestPicture *
compress (const TestPicture *flat, double step)
{
  TestPicture *small = test_picture_new (test_layout ("I420"), WIDTH, HEIGHT);

  for (int c = 0; c < 3; c++) {
    TEST_FOR_EACH_SAMPLE (small, c, x, y) {
      double sum = 0;

      for (int i = 0; i < 4; i++)
        sum += c ? test_picture_get (flat, c, 2 * x + i % 2, 2 * y + i / 2)
                 : test_picture_get (flat, c, x, y);
      test_picture_set (small, c, x, y, sum / 4);
    }
    for (int y = 0; y < test_picture_height (small, c); y += BLOCK)
      for (int x = 0; x < test_picture_width (small, c); x += BLOCK)
        quantize_block (small, c, x, y, step);
  }
  return small;
}

static void
compressed_strokes_keep_their_color (void)
{
  static const int cases[][3] = { { 2, 5, FRAME }, { 5, 5, 255 }, { 4, 16, FRAME } };
  g_autoptr (TestPicture) frame = frame_new ();

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (TestPicture) layer = layer_new (cases[i][0]);
    g_autoptr (TestPicture) flat = flatten (layer, frame, cases[i][2]);
    g_autoptr (TestPicture) marks = compress (flat, cases[i][1]);

    /* Grey would be 55 levels off. */
    assert_like_layer (frame, layer, marks, cases[i][1] < 10 ? 8 : 18, "JPEG");
  }
}

/* Diffuses errors onto a few levels in each channel, of which grey is none. */
static void
dithered_strokes_keep_their_color (void)
{
  g_autoptr (TestPicture) frame = frame_new (), layer = layer_new (4);
  g_autoptr (TestPicture) marks = flatten (layer, frame, FRAME);

  for (int c = 0; c < 3; c++) {
    double step = c ? 30 : 51, below[WIDTH + 1] = { 0 };

    TEST_FOR_EACH_SAMPLE (marks, c, x, y) {
      double wanted = test_picture_get (marks, c, x, y) + below[x],
             got = step * round (wanted / step);

      test_picture_set (marks, c, x, y, got);
      below[x] = (wanted - got) / 2;
      below[x + 1] += (wanted - got) / 2;
    }
  }
  assert_like_layer (frame, layer, marks, 8, "dithered");
}

static void
strokes_on_another_picture_count_by_their_color (void)
{
  g_autoptr (TestPicture) frame = frame_new (), other = frame_new (), layer = layer_new (3);

  TEST_FOR_EACH_SAMPLE (other, 0, x, y)
    test_picture_set (other, 0, x, y, 4 * y);

  g_autoptr (TestPicture) marks = flatten (layer, other, FRAME);

  assert_like_layer (frame, layer, marks, 0.1, "neither");
}

static void
a_copy_of_another_size_is_compared_at_that_size (void)
{
  g_autoptr (TestPicture) frame = frame_new (), layer = layer_new (3);
  g_autoptr (TestPicture) flat = flatten (layer, frame, FRAME);

  for (int halves = 1; halves <= 6; halves += 5) {
    g_autoptr (TestPicture) marks =
        test_picture_new (flat->layout, WIDTH * halves / 2, HEIGHT * halves / 2);

    for (int c = 0; c < 3; c++)
      TEST_FOR_EACH_SAMPLE (marks, c, x, y)
        test_picture_set (
            marks, c, x, y, test_picture_get (flat, c, 2 * x / halves, 2 * y / halves));
    assert_like_layer (frame, layer, marks, 0.5, NULL);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func (
      "/colorize/strokes-on-a-sheet-are-as-on-a-layer", strokes_on_a_sheet_are_as_on_a_layer);
  g_test_add_func (
      "/colorize/compressed-strokes-keep-their-color", compressed_strokes_keep_their_color);
  test_add_for_each_cpu (
      "/colorize/dithered-strokes-keep-their-color", dithered_strokes_keep_their_color);
  g_test_add_func ("/colorize/strokes-on-another-picture-count-by-their-color",
      strokes_on_another_picture_count_by_their_color);
  g_test_add_func ("/colorize/a-copy-of-another-size-is-compared-at-that-size",
      a_copy_of_another_size_is_compared_at_that_size);
  return g_test_run ();
}
