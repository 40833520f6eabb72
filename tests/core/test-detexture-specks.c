/* The removal of the specks that a strong texture leaves.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/detexture/specks.h"
#include "support/support.h"

#include <math.h>
#include <stdlib.h>

static int
compare (const void *a, const void *b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

static double
median_of (double *samples, int n)
{
  qsort (samples, n, sizeof *samples, compare);
  return samples[n / 2];
}

/* The median along the row, of the medians of the columns. */
static double
plain_median (const TestPicture *in, int c, int x, int y, int radius)
{
  double column[2 * SWF_MOST_SPECK_RADIUS + 1], row[2 * SWF_MOST_SPECK_RADIUS + 1];

  for (int i = -radius; i <= radius; i++) {
    for (int j = -radius; j <= radius; j++)
      column[radius + j] = test_picture_get (in, c, x + i, y + j);
    row[radius + i] = median_of (column, 2 * radius + 1);
  }
  return median_of (row, 2 * radius + 1);
}

static TestPicture *
plain_medians (const TestPicture *in, int radius)
{
  TestPicture *out = test_picture_new (in->layout, in->picture.width, in->picture.height);

  for (int c = 0; c < test_picture_n_components (in); c++)
    TEST_FOR_EACH_SAMPLE (in, c, x, y)
      test_picture_set (out, c, x, y, plain_median (in, c, x, y, radius));
  return out;
}

/* Each sample within the range of `around`, in the square of `reach` or on
 * its ring alone. */
static TestPicture *
plain_clamp (const TestPicture *in, const TestPicture *around, int reach, gboolean ring)
{
  TestPicture *out = test_picture_new (in->layout, in->picture.width, in->picture.height);

  for (int c = 0; c < test_picture_n_components (in); c++)
    TEST_FOR_EACH_SAMPLE (in, c, x, y) {
      double low = INFINITY, high = 0;

      for (int j = -reach; j <= reach; j++)
        for (int i = -reach; i <= reach; i += ring && ABS (j) < reach ? 2 * reach : 1) {
          low = fmin (low, test_picture_get (around, c, x + i, y + j));
          high = fmax (high, test_picture_get (around, c, x + i, y + j));
        }
      test_picture_set (out, c, x, y, CLAMP (test_picture_get (in, c, x, y), low, high));
    }
  return out;
}

/* The mean distance between two pictures within `reach`, each in the component where it is most. */
static double
mean_distance (const TestPicture *a, const TestPicture *b, int x, int y, int reach)
{
  double total = 0;

  for (int j = y - reach; j <= y + reach; j++)
    for (int i = x - reach; i <= x + reach; i++) {
      double most = 0;

      for (int c = 0; c < test_picture_n_components (a); c++)
        most = fmax (most, fabs (test_picture_get (a, c, i, j) - test_picture_get (b, c, i, j)));
      total += most;
    }
  return total / pow (2 * reach + 1, 2);
}

static TestPicture *
remove_specks (const TestPicture *original, const TestPicture *in, int radius)
{
  TestPicture *out = test_picture_new (in->layout, in->picture.width, in->picture.height);
  SwfImage images[3] = { swf_image_from_picture (&original->picture),
    swf_image_from_picture (&in->picture), swf_image_from_picture (&out->picture) };
  SwfTeam *team = swf_team_new ();
  SwfPlanes planes[4] = { 0 };

  for (int i = 0; i < 2; i++)
    g_assert_true (swf_planes_import (&planes[i], team, &images[i], 1, NULL));
  g_assert_true (swf_specks ()->remove (
      team, &planes[0], &planes[1], (SwfPlanes *[]){ &planes[2], &planes[3] }, radius, NULL));
  g_assert_true (swf_planes_export (&planes[1], team, 1, &images[1], &images[2], NULL));
  for (int i = 0; i < 4; i++)
    swf_planes_clear (&planes[i]);
  swf_team_free (team);
  return out;
}

static void
follows_the_plain_statement (void)
{
  static const int radii[] = { 1, 3, 5, 5, 9, 64 };
  g_autoptr (GRand) rand = test_rand_new ();

  for (gsize i = 0; i < G_N_ELEMENTS (radii); i++) {
    const TestLayout *layout = test_layout (i % 2 ? "GRAY16_LE" : "RGB");
    int width = radii[i] > 5 ? 9 : 50, height = width / 2, radius = swf_speck_radius (radii[i]);
    g_autoptr (TestPicture) in = test_picture_new (layout, width, height);
    g_autoptr (TestPicture) original = test_picture_new (layout, width, height);
    int n = test_picture_n_components (in);
    double level = test_picture_max (in) / 255.0;

    for (int c = 0; c < n; c++)
      TEST_FOR_EACH_SAMPLE (in, c, x, y) {
        test_picture_set (in, c, x, y, level * (128 + 25 * test_rand_normal (rand)));
        test_picture_set (
            original, c, x, y, level * (128 + 15.0 * x / width * test_rand_normal (rand)));
      }

    g_autoptr (TestPicture) out = remove_specks (original, in, radii[i]);
    g_autoptr (TestPicture) medians = plain_medians (in, radius);
    g_autoptr (TestPicture) clamped = plain_clamp (medians, medians, SWF_RING_RADII * radius, TRUE);
    g_autoptr (TestPicture) cleaned =
        plain_clamp (medians, clamped, SWF_RING_RADII * radius, FALSE);

    TEST_FOR_EACH_SAMPLE (in, 0, x, y) {
      double texture = mean_distance (original, medians, x, y, SWF_TEXTURE_RADII * radius);
      double share =
          CLAMP ((texture - mean_distance (in, cleaned, x, y, 0) / 8) / (4 * level), 0, 1);

      for (int c = 0; c < n; c++) {
        double own = test_picture_get (in, c, x, y),
               change = test_picture_get (cleaned, c, x, y) - own;

        g_assert_cmpfloat_with_epsilon (test_picture_get (out, c, x, y), own + share * change,
            0.6 * level + 0.06 * fabs (change));
      }
    }
  }
}

static TestPicture *
detexture (const char *options, const TestPicture *in)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("detexture", "%s", options);

  return test_filter_run (filter, in, NULL);
}

enum { SIZE = 112 };

/* How far a pixel lies from the dark figure on the left of the mosaic; negative inside it. */
static double
from_figure (int x, int y)
{
  return (3 * x + y - SIZE - 20) / sqrt (10);
}

/* The dark pixels of the ground, and the light ones of the figure, away from the borders. */
static int
count_specks (const TestPicture *picture)
{
  int n = 0;

  for (int y = 6; y < SIZE - 6; y++)
    for (int x = 0; x < SIZE - 6; x++)
      n += (from_figure (x, y) > 2 && test_picture_get (picture, 0, x, y) < 140) ||
          (from_figure (x, y) < -2 && test_picture_get (picture, 0, x, y) > 45);
  return n;
}

/* Light tiles of 7 pixels in dark grout, with a chip here and there, beside a dark figure. */
static void
a_mosaic_loses_its_dark_specks (void)
{
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), SIZE, SIZE);

  TEST_FOR_EACH_SAMPLE (in, 0, x, y) {
    gboolean is_grout = (x + y / 7 * 3) % 7 == 0 || y % 7 == 0, is_chip = x % 29 < 3 && y % 31 < 3;

    test_picture_set (in, 0, x, y, from_figure (x, y) < 0 ? 30 : is_grout || is_chip ? 60 : 230);
  }

  g_autoptr (TestPicture) out = detexture ("", in), speckled = detexture ("despeckle=false", in);

  g_assert_cmpint (count_specks (speckled), >, 200);
  g_assert_cmpint (count_specks (out), <, 20);
}

static void
a_spot_in_texture_goes_whole_or_stays_whole (void)
{
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), 48, 48);

  for (int size = 5; size <= 17; size += 6) {
    TEST_FOR_EACH_SAMPLE (in, 0, x, y)
      test_picture_set (in, 0, x, y,
          MAX (ABS (x - 24), ABS (y - 24)) <= size / 2 ? 40
              : (x + y) % 2                            ? 160
                                                       : 240);

    g_autoptr (TestPicture) out = detexture ("", in);

    g_assert_cmpfloat_with_epsilon (test_picture_get (out, 0, 24, 24), size > 10 ? 40 : 200, 30);
  }
}

static void
a_clean_shape_keeps_its_tip (void)
{
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), 64, 64);

  TEST_FOR_EACH_SAMPLE (in, 0, x, y)
    test_picture_set (in, 0, x, y, ABS (x - 32) <= y - 24 ? 200 : 80);

  g_autoptr (TestPicture) out = detexture ("", in);

  g_assert_cmpfloat (test_picture_get (out, 0, 32, 25), >, 170);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_for_each_cpu (
      "/detexture/specks-follow-the-plain-statement", follows_the_plain_statement);
  g_test_add_func ("/detexture/a-mosaic-loses-its-dark-specks", a_mosaic_loses_its_dark_specks);
  g_test_add_func (
      "/detexture/a-spot-is-never-hollowed", a_spot_in_texture_goes_whole_or_stays_whole);
  g_test_add_func ("/detexture/a-clean-shape-keeps-its-tip", a_clean_shape_keeps_its_tip);
  return g_test_run ();
}
