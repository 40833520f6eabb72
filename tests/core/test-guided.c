/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/plain-guided.h"

#include "kernels/pass.h"

#include <math.h>

static void
filter_unweighted (const PlainPlane *plane, PlainWindow window, PlainResult *results)
{
  plain_guided (plane, plane, NULL, window, results);
}

static void
filter_weighted (const PlainPlane *plane, PlainWindow window, PlainResult *results)
{
  g_autofree double *weights = plain_edge_weights (plane);

  plain_guided (plane, plane, weights, window, results);
}

static const PlainKernel kernels[] = { { "guided", FALSE, filter_unweighted },
  { "weighted-guided", FALSE, filter_weighted } };

static void
equals_the_plain_statement (gconstpointer kernel)
{
  plain_check_random (kernel, 100, 64);
}

static void
leaves_no_seam_between_strips (gconstpointer data)
{
  static const struct {
    const char *layout, *options;
    int width;
  } cases[] = { { "GRAY8", "radius=7", 2500 }, { "GRAY8", "radius=16 window=centered", 2001 },
    { "GRAY16_LE", "radius=33", 900 }, { "YUY2", "radius=17", 1400 }, { "RGB", "radius=9", 700 } };
  const PlainKernel *kernel = data;
  g_autoptr (GRand) rand = test_rand_new ();

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (TestPicture) in =
        test_picture_new (test_layout (cases[i].layout), cases[i].width, 3);
    g_autoptr (SwfFilter) filter =
        test_filter_new ("smooth", "kernel=%s %s", kernel->name, cases[i].options);

    test_picture_fill_random (in, rand);
    plain_check (kernel, filter, in);
  }
}

/* With NULL for `guide`, the input guides itself. */
static TestPicture *
run_pass (PlainGuidedPass settings, const TestPicture *in, const TestPicture *guide, int n_threads)
{
  TestPicture *out = test_picture_new (in->layout, in->picture.width, in->picture.height);
  SwfImage from = swf_image_from_picture (&in->picture),
           to = swf_image_from_picture (&out->picture);
  SwfImage guides = guide ? swf_image_from_picture (&guide->picture) : from;
  SwfPass pass = { .kernel = SWF_KERNEL_WEIGHTED_GUIDED,
    .window = settings.centered ? SWF_WINDOW_CENTERED : SWF_WINDOW_SIDE,
    .radius = settings.radius,
    .epsilon = settings.epsilon,
    .lambda = settings.lambda,
    .guide = guide ? &guides : NULL };
  SwfTeam *team = swf_team_new ();

  for (int c = guides.n_channels; c < from.n_channels; c++)
    guides.channels[c] = guides.channels[0];
  swf_team_set_threads (team, n_threads);
  g_assert_true (swf_pass_run (&pass, team, &from, &to, NULL));
  swf_team_free (team);
  return out;
}

static TestPicture *
random_picture (GRand *rand, int width, int height)
{
  static const char *const layouts[] = { "GRAY8", "GRAY16_LE", "BGRA", "ARGB64" };
  TestPicture *picture =
      test_picture_new (test_layout (layouts[g_rand_int_range (rand, 0, 4)]), width, height);

  test_picture_fill_random (picture, rand);
  return picture;
}

static void
follows_a_separate_guide (void)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (int i = 0; i < 24; i++) {
    int width = i % 12 ? g_rand_int_range (rand, 1, 50) : 900;
    int height = g_rand_int_range (rand, 1, 2 + MIN (600 / width, 40));
    g_autoptr (TestPicture) in = random_picture (rand, width, height);
    g_autoptr (TestPicture) guide = random_picture (rand, width, height);
    PlainGuidedPass pass = { .radius = g_rand_int_range (rand, 1, i % 4 == 1 ? 65 : 7),
      .centered = i % 5 == 4,
      .tolerance = test_picture_max (in) / 255.0 };

    pass.epsilon = pow (10, g_rand_double_range (rand, -9, 1));
    pass.lambda = i % 2 ? 0 : pow (10, g_rand_double_range (rand, 0, 2));

    g_autoptr (TestPicture) out = run_pass (pass, in, guide, 1);

    plain_check_guided_pass (pass, in, guide, out);
  }
}

/* A variance of a few levels squared, beside a mean near the top of 16 bits. */
static void
keeps_every_level_of_a_small_range (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY16_LE"), 40, 20);

  TEST_FOR_EACH_SAMPLE (in, 0, x, y)
    test_picture_set (in, 0, x, y, 65000 + 20 * (x > y + 9) + 3 * test_rand_normal (rand));
  for (int i = 0; i < 6; i++) {
    PlainGuidedPass pass = { 1 << 3 * (i / 2), 4e-9, .centered = i % 2, .tolerance = 0.6 };
    g_autoptr (TestPicture) out = run_pass (pass, in, NULL, 1);

    plain_check_guided_pass (pass, in, in, out);
  }
}

static void
does_not_depend_on_threads (void)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (int i = 0; i < 6; i++) {
    g_autoptr (TestPicture) in = random_picture (rand, 37, 200);
    g_autoptr (TestPicture) guide = random_picture (rand, 37, 200);
    PlainGuidedPass pass = { 1 + 3 * i, 0.01, i % 3, i == 3 };
    g_autoptr (TestPicture) alone = run_pass (pass, in, i % 2 ? guide : NULL, 1);
    g_autoptr (TestPicture) together = run_pass (pass, in, i % 2 ? guide : NULL, 0);

    g_assert_cmpfloat (test_picture_difference (alone, together), ==, 0);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/guided/equals-the-plain-statement", kernels, equals_the_plain_statement);
  g_test_add_data_func (
      "/weighted-guided/equals-the-plain-statement", kernels + 1, equals_the_plain_statement);
  g_test_add_data_func (
      "/guided/leaves-no-seam-between-strips", kernels, leaves_no_seam_between_strips);
  g_test_add_data_func (
      "/weighted-guided/leaves-no-seam-between-strips", kernels + 1, leaves_no_seam_between_strips);
  test_add_for_each_cpu ("/weighted-guided/follows-a-separate-guide", follows_a_separate_guide);
  test_add_for_each_cpu (
      "/weighted-guided/keeps-every-level-of-a-small-range", keeps_every_level_of_a_small_range);
  test_add_for_each_cpu ("/weighted-guided/does-not-depend-on-threads", does_not_depend_on_threads);
  return g_test_run ();
}
