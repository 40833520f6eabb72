/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "strokes.h"

#include <math.h>

TestPicture *
strokes_layer_new (int width, int height)
{
  TestPicture *layer = test_picture_new (test_layout ("AYUV"), width, height);

  for (int c = 0; c <= TEST_ALPHA; c++)
    TEST_FOR_EACH_SAMPLE (layer, c, x, y)
      test_picture_set (layer, c, x, y, c == TEST_ALPHA ? 0 : 240);
  return layer;
}

void
strokes_paint (TestPicture *marks, int left, int top, int width, int height, Tint tint)
{
  for (int y = top; y < MIN (top + height, marks->picture.height); y++)
    for (int x = left; x < MIN (left + width, marks->picture.width); x++) {
      test_picture_set (marks, 1, x, y, 128 + tint.cb);
      test_picture_set (marks, 2, x, y, 128 + tint.cr);
      if (marks->picture.alpha.data)
        test_picture_set (marks, TEST_ALPHA, x, y, 255);
    }
}

TestPicture *
strokes_colorize (SwfFilter *filter, const TestPicture *in, const TestPicture *marks)
{
  TestPicture *out =
      test_picture_new (test_layout ("Y444_10LE"), in->picture.width, in->picture.height);
  g_autoptr (GError) error = NULL;

  swf_filter_process (filter, &in->picture, marks ? &marks->picture : NULL, &out->picture, &error);
  g_assert_no_error (error);
  return out;
}

Tint
strokes_tint_at (const TestPicture *picture, int x, int y)
{
  double max = test_picture_max (picture), tint[2];

  for (int c = 0; c < 2; c++) {
    const SwfComponent *component = &picture->picture.components[c + 1];
    double sample = test_picture_get (
        picture, c + 1, x >> component->x_subsampling, y >> component->y_subsampling);

    tint[c] = (sample - (max + 1) / 2) * 255 / max;
  }
  return (Tint){ tint[0], tint[1] };
}

double
strokes_distance (Tint a, Tint b)
{
  return fmax (fabs (a.cb - b.cb), fabs (a.cr - b.cr));
}

double
strokes_largest_distance (
    const TestPicture *picture, int left, int top, int width, int height, Tint tint)
{
  double largest = 0;

  for (int y = top; y < top + height; y++)
    for (int x = left; x < left + width; x++)
      largest = fmax (largest, strokes_distance (strokes_tint_at (picture, x, y), tint));
  return largest;
}
