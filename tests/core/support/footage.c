/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "footage.h"

#include "support.h"

#include <math.h>

/* From 0 to 1. */
static double
hash (int seed, int x, int y)
{
  guint32 h = seed * 0x27d4eb2fu + x * 0x9e3779b1u + y * 0x85ebca77u;

  h = (h ^ h >> 15) * 0x2c1b3c6d;
  h = (h ^ h >> 13) * 0x297a2d39;
  return (h >> 8) / 16777216.0;
}

static double
ease (double t)
{
  t = CLAMP (t, 0, 1);
  return t * t * (3 - 2 * t);
}

double
test_hills (int seed, double x, double y)
{
  int left = (int) floor (x), top = (int) floor (y);
  double across = ease (x - left), down = ease (y - top), rows[2];

  for (int i = 0; i < 2; i++)
    rows[i] = (1 - across) * hash (seed, left, top + i) + across * hash (seed, left + 1, top + i);
  return (1 - down) * rows[0] + down * rows[1] - 0.5;
}

double
test_scenery (int seed, double x, double y)
{
  double land = test_hills (3 * seed, x / 23, y / 23);
  double texture = land > 0 ? ease (8 * land) * test_hills (3 * seed + 1, x / 2.7, y / 2.7) : 0;

  return 105 + 80 * test_hills (3 * seed + 2, x / 47, y / 47) + 45 * ease (20 * land + 3) +
      50 * texture;
}

static double
level (const TestPicture *picture)
{
  return (test_picture_max (picture) + 1) / 256.0;
}

void
test_paint_scenery (TestPicture *picture, int seed, double x, double y)
{
  for (int c = 0; c < test_picture_n_components (picture); c++) {
    const SwfComponent *component = &picture->picture.components[c];
    gboolean is_rgb = picture->picture.model == SWF_MODEL_RGB;

    TEST_FOR_EACH_SAMPLE (picture, c, i, j) {
      double u = (i << component->x_subsampling) - x, v = (j << component->y_subsampling) - y;
      double shade = c == 0 || is_rgb ? test_scenery (seed, u, v) : 128;
      double tint = c == 0 ? 0 : (test_scenery (seed + 100 * c, u / 2, v / 2) - 128) / 3;

      test_picture_set (picture, c, i, j, (shade + tint) * level (picture));
    }
  }
}

void
test_paint_box (TestPicture *picture, int c, int left, int top, int width, int height, double value)
{
  for (int y = MAX (top, 0); y < MIN (top + height, test_picture_height (picture, c)); y++)
    for (int x = MAX (left, 0); x < MIN (left + width, test_picture_width (picture, c)); x++)
      test_picture_set (picture, c, x, y, value * level (picture));
}

void
test_paint_text (TestPicture *picture, int seed, int left, int top, int width, double value)
{
  /* The seven segments of a digit, as left, top, width and height. */
  static const int strokes[7][4] = { { 0, 0, 4, 1 }, { 0, 3, 4, 1 }, { 0, 6, 4, 1 }, { 0, 0, 1, 4 },
    { 3, 0, 1, 4 }, { 0, 3, 1, 4 }, { 3, 3, 1, 4 } };

  for (int x = 0; x + 4 <= width; x += 6)
    for (int i = 0; i < 7; i++)
      if (hash (seed, x, i) < 0.65)
        test_paint_box (picture, 0, left + x + strokes[i][0], top + strokes[i][1], strokes[i][2],
            strokes[i][3], value);
}

TestPicture *
test_noisy_copy (const TestPicture *clean, double sigma, GRand *rand)
{
  TestPicture *noisy =
      test_picture_new (clean->layout, clean->picture.width, clean->picture.height);

  for (int c = 0; c < test_picture_n_components (clean); c++)
    TEST_FOR_EACH_SAMPLE (clean, c, x, y)
      test_picture_set (noisy, c, x, y,
          test_picture_get (clean, c, x, y) +
              (sigma > 0 ? sigma * level (clean) * test_rand_normal (rand) : 0));
  return noisy;
}

TestError
test_error_in (const TestPicture *picture, const TestPicture *truth, int c, int left, int top,
    int width, int height)
{
  TestError error = { 0 };

  for (int y = top; y < top + height; y++)
    for (int x = left; x < left + width; x++) {
      double difference =
          (test_picture_get (picture, c, x, y) - test_picture_get (truth, c, x, y)) / level (truth);

      error.mean += difference / (width * height);
      error.rms += difference * difference / (width * height);
      error.largest = MAX (error.largest, fabs (difference));
    }
  error.rms = sqrt (error.rms);
  return error;
}

TestError
test_error (const TestPicture *picture, const TestPicture *truth, int c)
{
  return test_error_in (
      picture, truth, c, 0, 0, test_picture_width (truth, c), test_picture_height (truth, c));
}
