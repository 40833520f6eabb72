/* The resampler, against a plain statement of it.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/rows.h"
#include "engine/scale.h"
#include "support/support.h"

#include <math.h>

/* How much of input sample k lies in the box of output sample i. A box that would leave the input
 * is pushed back in. */
static double
overlap (int k, int i, double step, int n)
{
  double size = fmax (step, 1), start = fmax (fmin ((i + 0.5) * step - size / 2, n - size), 0);

  return fmax (fmin (start + size, k + 1) - fmax (start, k), 0);
}

static double
plain_sample (const TestPicture *in, int c, int x, int y, int width, int height)
{
  const SwfComponent *component = &in->picture.components[c];
  double x_step = (double) in->picture.width / (width << component->x_subsampling);
  double y_step = (double) in->picture.height / (height << component->y_subsampling);
  double sum = 0, total = 0;

  for (int j = 0; j < test_picture_height (in, c); j++) {
    double down = overlap (j, y, y_step, test_picture_height (in, c));

    for (int i = 0; down > 0 && i < test_picture_width (in, c); i++) {
      double weight = down * overlap (i, x, x_step, test_picture_width (in, c));

      sum += weight * test_picture_get (in, c, i, j);
      total += weight;
    }
  }
  return sum / total;
}

static void
takes_the_mean_over_each_box (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  SwfTeam *team = swf_team_new ();
  SwfScaled scaled = { 0 };

  for (int round = 0; round < 40; round++) {
    int width = g_rand_int_range (rand, 1, 24), height = g_rand_int_range (rand, 1, 12);
    int in_width = round % 4 ? g_rand_int_range (rand, 1, 50) : 2 * width;
    g_autoptr (TestPicture) in =
        test_picture_new (test_random_layout (rand), in_width, g_rand_int_range (rand, 1, 25));
    SwfImage image = swf_image_from_picture (&in->picture);
    float row[24];

    test_picture_fill_random (in, rand);
    g_assert_true (swf_scale (&scaled, team, &image, width, height, NULL));
    for (int c = 0; c < image.n_channels; c++)
      for (int y = 0; y < height; y++) {
        swf_read_f32 (&scaled.image.channels[c], 0, y, width, row);
        for (int x = 0; x < width; x++)
          g_assert_cmpfloat_with_epsilon (row[x], plain_sample (in, c, x, y, width, height), 0.55);
      }
  }
  swf_scaled_clear (&scaled);
  swf_team_free (team);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_for_each_cpu ("/scale/takes-the-mean-over-each-box", takes_the_mean_over_each_box);
  return g_test_run ();
}
