/* Enhancement of soft edges, and of the texture beside them.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/settings.h"
#include "support/support.h"

#include <math.h>

enum { SIZE = 64, MARGIN = 16 };

static TestPicture *
enhance (const char *options, const TestPicture *in)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("enhance", "%s", options);

  return test_filter_run (filter, in, NULL);
}

/* A straight edge under a Gaussian blur. Components differ in their levels and in their blur. */
static TestPicture *
edge_new (const char *layout, double angle, double blur)
{
  static const double starts[] = { 0.35, 0.9, 0.5 }, rises[] = { 0.3, -0.8, 0.05 };
  TestPicture *picture = test_picture_new (test_layout (layout), 35, 24);

  for (int c = 0; c < 3 && c < test_picture_n_components (picture); c++)
    TEST_FOR_EACH_SAMPLE (picture, c, x, y) {
      double distance = (x - 16.3) * cos (angle) + (y - 12) * sin (angle);
      double share = erfc (-distance / (blur * (1 + c) * G_SQRT2)) / 2;

      test_picture_set (
          picture, c, x, y, test_picture_max (picture) * (starts[c] + share * rises[c]));
    }
  return picture;
}

static void
a_monotone_edge_stays_as_it_is (void)
{
  static const char *const layouts[] = { "GRAY8", "BGRA", "RGB", "I420_10LE", "ARGB64" };
  g_autoptr (GRand) rand = test_rand_new ();

  for (int round = 0; round < 60; round++) {
    g_autoptr (TestPicture) in = edge_new (layouts[round % 5],
        round % 7 ? g_rand_double_range (rand, 0, 2 * G_PI) : round * G_PI_4,
        exp2 (g_rand_double_range (rand, -2, 4)));
    g_autofree char *options =
        g_strdup_printf ("kernel=%s radius=%d iterations=%d amount=5 threshold=0",
            swf_kernel_names[round % 6], g_rand_int_range (rand, 1, 11), 1 + (round % 11 == 0));
    g_autoptr (TestPicture) out = enhance (options, in);

    if (test_picture_difference (in, out) > 0)
      g_error ("%s moved an edge in %s by %g", options, in->layout->name,
          test_picture_difference (in, out));
  }
}

static void
the_papers_formula_doubles_a_soft_edge (void)
{
  g_autoptr (TestPicture) in = edge_new ("GRAY8", 0, 2), out = enhance ("monotone=false", in);
  double fall = 0;

  for (int x = 1; x < in->picture.width; x++)
    fall = fmax (fall, test_picture_get (out, 0, x - 1, 0) - test_picture_get (out, 0, x, 0));
  g_assert_cmpfloat (fall, >, 3);
}

/* How much of the texture, which is `in` less `ground`, enhancement adds again. */
static double
texture_added (const char *options, const TestPicture *in, const TestPicture *ground)
{
  g_autoptr (TestPicture) out = enhance (options, in);
  double products = 0, squares = 0;

  for (int y = MARGIN; y < SIZE - MARGIN; y++)
    for (int x = MARGIN; x < SIZE - MARGIN; x++) {
      double input = test_picture_get (in, 0, x, y);
      double texture = input - test_picture_get (ground, 0, x, y);

      products += (test_picture_get (out, 0, x, y) - input) * texture;
      squares += texture * texture;
    }
  return products / squares;
}

/* Grain, and waves of several lengths; on a flat ground and on a slope. */
static void
texture_rises_as_much_as_by_the_papers_formula (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) ground = test_picture_new (test_layout ("GRAY8"), SIZE, SIZE);
  g_autoptr (TestPicture) in = test_picture_new (ground->layout, SIZE, SIZE);

  for (int slope = 0; slope <= 1; slope++)
    for (int period = 0; period <= 12; period += 3) {
      TEST_FOR_EACH_SAMPLE (in, 0, x, y) {
        double texture =
            period ? sin ((0.8 * x + 0.6 * y) * 2 * G_PI / period) : test_rand_normal (rand);

        test_picture_set (ground, 0, x, y, 100 + slope * x);
        test_picture_set (in, 0, x, y, 100 + slope * x + 14 * texture);
      }

      double added = texture_added ("", in, ground);

      g_assert_cmpfloat (added, >, slope ? 0.1 : 0.3);
      g_assert_cmpfloat (added, >, 0.97 * texture_added ("monotone=false", in, ground));
    }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_for_each_cpu ("/enhance/a-monotone-edge-stays", a_monotone_edge_stays_as_it_is);
  g_test_add_func (
      "/enhance/the-papers-formula-doubles-it", the_papers_formula_doubles_a_soft_edge);
  g_test_add_func (
      "/enhance/texture-rises-as-much", texture_rises_as_much_as_by_the_papers_formula);
  return g_test_run ();
}
