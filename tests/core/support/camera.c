/* A camera's noise is white at the sensor. Demosaicing and the camera's own filter then blur it, in
 * colour far more than in luma, and gamma raises it in the shadows.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "camera.h"

#include "support.h"

#include <math.h>

/* How alike neighbouring pixels' noise is, in luma and in colour. */
static const double likenesses[2] = { 0.35, 0.75 };
/* Colour's deviation, as a share of luma's. */
static const double color_share = 0.7;

/* Noise with a deviation of 1, by a first-order recursive filter on each axis. */
static double *
field_new (int width, int height, double likeness, GRand *rand)
{
  double *field = g_new0 (double, (gsize) width *height), fresh = sqrt (1 - likeness * likeness);

  for (int y = 0; y < height; y++) {
    double along = test_rand_normal (rand);

    for (int x = 0; x < width; x++) {
      along = likeness * along + fresh * test_rand_normal (rand);
      field[y * width + x] = y > 0 ? likeness * field[(y - 1) * width + x] + fresh * along : along;
    }
  }
  return field;
}

TestPicture *
test_filmed_copy (const TestPicture *clean, double sigma, GRand *rand)
{
  static const double to_rgb[3][3] = { { 1, 1, -0.5 }, { 1, 0, 0.5 }, { 1, -1, -0.5 } };
  int width = clean->picture.width, height = clean->picture.height;
  int n = test_picture_n_components (clean);
  gboolean is_rgb = clean->picture.model == SWF_MODEL_RGB;
  double level = (test_picture_max (clean) + 1) / 256.0, *fields[3] = { NULL };
  TestPicture *noisy = test_picture_new (clean->layout, width, height);

  for (int c = 0; c < n; c++)
    fields[c] = field_new (width, height, likenesses[c > 0], rand);
  for (int c = 0; c < n; c++)
    TEST_FOR_EACH_SAMPLE (clean, c, i, j) {
      const SwfComponent *component = &clean->picture.components[c];
      int x = i << component->x_subsampling, y = j << component->y_subsampling;
      double brightness = test_picture_get (clean, is_rgb, x, y) / level, noise = 0;

      for (int k = 0; k < n; k++)
        noise +=
            (is_rgb ? to_rgb[c][k] : k == c) * (k > 0 ? color_share : 1) * fields[k][y * width + x];
      test_picture_set (noisy, c, i, j,
          test_picture_get (clean, c, i, j) +
              level * sigma * exp2 (0.5 - brightness / 256) * noise);
    }
  for (int c = 0; c < n; c++)
    g_free (fields[c]);
  return noisy;
}
