/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "shapes.h"

#include <math.h>

#define DISC_RADIUS 20

TestPicture *
shapes_paint (const char *layout, Shapes shapes, GRand *rand)
{
  TestPicture *picture = test_picture_new (test_layout (layout), SHAPES_WIDTH, SHAPES_HEIGHT);

  for (int c = 0; c < test_picture_n_components (picture); c++) {
    double x_factor = 1 << picture->picture.components[c].x_subsampling;
    double y_factor = 1 << picture->picture.components[c].y_subsampling;

    TEST_FOR_EACH_SAMPLE (picture, c, x, y) {
      double distance = hypot ((x + 0.5) * x_factor - SHAPES_WIDTH / 2.0 - shapes.shift,
          (y + 0.5) * y_factor - SHAPES_HEIGHT / 2.0);

      test_picture_set (picture, c, x, y,
          (distance < DISC_RADIUS ? shapes.disc[c] : shapes.ground[c]) +
              shapes.weave * sin (1.3 * x + c) * sin (1.1 * y) +
              (shapes.noise ? shapes.noise * test_rand_normal (rand) : 0));
    }
  }
  return picture;
}

TestPicture *
shapes_paint_clean (const char *layout, Shapes shapes)
{
  shapes.weave = shapes.noise = 0;
  return shapes_paint (layout, shapes, NULL);
}

double
shapes_error (const TestPicture *a, const TestPicture *b, int c)
{
  double sum = 0;

  TEST_FOR_EACH_SAMPLE (a, c, x, y)
    sum += pow (test_picture_get (a, c, x, y) - test_picture_get (b, c, x, y), 2);
  return sqrt (sum / test_picture_width (a, c) / test_picture_height (a, c));
}
