/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/plain-guided.h"
#include "support/shapes.h"

#include <math.h>

static const Shapes color = { { 60, 120, 140 }, { 190, 150, 100 }, .weave = 12, .noise = 2 };
static const Shapes millimetres = { { 2400 }, { 1500 }, .noise = 10 };

static TestPicture *
run_once (const char *options, const TestPicture *in, const TestPicture *guide)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("mutual", "%s", options);

  return test_filter_run (filter, in, guide);
}

/* Noise beside a flat part that is too large for any to be measured, which leaves the iterations
 * alone. The flat part is the largest reading, so that no gain is applied. */
static TestPicture *
patch_of_noise (GRand *rand)
{
  TestPicture *picture = test_picture_new (test_layout ("GRAY16_LE"), 70, 20);

  /* Pixels come in pairs, since a lone one would go as a speck. */
  TEST_FOR_EACH_SAMPLE (picture, 0, x, y)
    test_picture_set (picture, 0, x, y,
        x >= 10     ? 65534
            : x % 2 ? test_picture_get (picture, 0, x - 1, y)
                    : g_rand_int_range (rand, 9000, 50000));
  return picture;
}

static void
filters_each_picture_with_the_other (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) a = patch_of_noise (rand);
  g_autoptr (TestPicture) b = patch_of_noise (rand);

  for (int i = 0; i < 3; i++) {
    PlainGuidedPass pass = { 3, 0.05, i == 1 ? 1000 : 0, .centered = i == 2, .tolerance = 4 };
    g_autoptr (SwfFilter) filter = test_filter_new ("mutual",
        "radius=3 epsilon=0.05 iterations=1 lambda=%g window=%s snap-distance=0 temporal=0 "
        "keep-thin=0",
        pass.lambda, pass.centered ? "centered" : "side");
    g_autoptr (TestPicture) a_once = test_filter_run (filter, a, b);
    g_autoptr (TestPicture) b_once = test_filter_run (filter, b, a);
    g_autoptr (TestPicture) unguided = test_filter_run (filter, a, NULL);

    swf_filter_set (filter, "iterations", 2, NULL);

    g_autoptr (TestPicture) a_twice = test_filter_run (filter, a, b);

    plain_check_guided_pass (pass, a, b, a_once);
    plain_check_guided_pass (pass, a_once, b_once, a_twice);
    plain_check_guided_pass (pass, a, a, unguided);
  }
}

static void
cleans_depth_with_a_guide_of_any_format (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  Shapes depth = { { 90 }, { 150 }, .noise = 10 };
  g_autoptr (TestPicture) in = shapes_paint ("GRAY8", depth, rand);
  g_autoptr (TestPicture) clean = shapes_paint_clean ("GRAY8", depth);

  for (int i = 0; i < 8; i++) {
    g_autoptr (TestPicture) guide = shapes_paint (test_random_layout (rand)->name, color, rand);
    g_autoptr (TestPicture) out = run_once ("window=side", in, i ? guide : NULL);

    g_assert_cmpfloat (shapes_error (out, clean, 0), <, 2.6);
  }
}

static void
prints_no_texture_on_flat_depth (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) guide =
      shapes_paint ("RGB", (Shapes){ { 128, 128, 128 }, { 128, 128, 128 }, .weave = 100 }, NULL);
  Shapes flat = { { 1200 }, { 1200 }, .noise = 40 };
  g_autoptr (TestPicture) clean = shapes_paint_clean ("GRAY16_LE", flat);
  g_autoptr (TestPicture) noisy = shapes_paint ("GRAY16_LE", flat, rand);
  g_autoptr (TestPicture) clean_out = run_once ("iterations=10", clean, guide);
  g_autoptr (TestPicture) out = run_once ("window=side", noisy, guide);
  double shared = 0;

  g_assert_cmpfloat (test_picture_difference (clean_out, clean), ==, 0);
  TEST_FOR_EACH_SAMPLE (out, 0, x, y)
    shared += (test_picture_get (out, 0, x, y) - 1200) * (test_picture_get (guide, 1, x, y) - 128);
  /* The part of the output that follows the texture, whose deviation is 50. */
  g_assert_cmpfloat (fabs (shared) / (50 * SHAPES_WIDTH * SHAPES_HEIGHT), <, 0.01 * flat.noise);
}

static void
keeps_the_precision_of_millimetres (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) guide = shapes_paint ("I420", color, rand);

  for (int distance = 800; distance < 65000; distance *= 8) {
    Shapes depth = { { distance + 40 }, { distance }, .noise = 3 };
    g_autoptr (TestPicture) in = shapes_paint ("GRAY16_LE", depth, rand);
    g_autoptr (TestPicture) clean = shapes_paint_clean ("GRAY16_LE", depth);
    g_autoptr (TestPicture) out = run_once ("window=side", in, guide);

    g_assert_cmpfloat (shapes_error (out, clean, 0), <, 1.3);

    /* A step of one millimetre. */
    TEST_FOR_EACH_SAMPLE (in, 0, x, y)
      test_picture_set (in, 0, x, y, distance + (x > 30));

    g_autoptr (TestPicture) step = run_once ("iterations=10", in, guide);

    g_assert_cmpfloat (test_picture_difference (step, in), ==, 0);
  }
}

static void
drops_the_texture_that_depth_lacks (void)
{
  static const char *const layouts[] = { "BGRA", "I420", "YUY2" };
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) depth = shapes_paint ("GRAY16_LE", millimetres, rand);

  for (gsize i = 0; i < G_N_ELEMENTS (layouts); i++) {
    g_autoptr (TestPicture) in = shapes_paint (layouts[i], color, rand);
    g_autoptr (TestPicture) clean = shapes_paint_clean (layouts[i], color);
    g_autoptr (TestPicture) out = run_once ("radius=3 iterations=5", in, depth);

    for (int c = 0; c < 3; c++)
      g_assert_cmpfloat (shapes_error (out, clean, c), <, 0.4 * shapes_error (in, clean, c));
  }
}

/* A hole across the disc's right edge, far more of it outside than inside, and specks. */
static TestPicture *
depth_with_holes (const char *layout, Shapes shapes, GRand *rand)
{
  TestPicture *depth = shapes_paint (layout, shapes, rand);

  TEST_FOR_EACH_SAMPLE (depth, 0, x, y)
    if ((x > 62 && x < 90 && y > 8 && y < 56) || g_rand_int_range (rand, 0, 20) == 0)
      for (int c = 0; c < test_picture_n_components (depth); c++)
        test_picture_set (depth, c, x, y, 0);
  return depth;
}

static void
fills_holes_from_their_own_side (void)
{
  static const char *const layouts[] = { "RGB", "AYUV", "GRAY8" };
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) clean = shapes_paint_clean ("GRAY16_LE", millimetres);

  for (gsize i = 0; i < G_N_ELEMENTS (layouts); i++) {
    g_autoptr (TestPicture) in = depth_with_holes ("GRAY16_LE", millimetres, rand);
    g_autoptr (TestPicture) guide = shapes_paint (layouts[i], color, rand);
    g_autoptr (TestPicture) filled = run_once ("fill-holes=1", in, guide);
    g_autoptr (TestPicture) unfilled = run_once ("fill-holes=0", in, guide);

    g_assert_cmpfloat (shapes_error (filled, clean, 0), <, 0.7 * millimetres.noise);
    g_assert_cmpfloat (test_picture_get (unfilled, 0, 78, 32), ==, 0);
  }
}

static void
fills_holes_of_any_size_without_a_guide (void)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (int i = 0; i < 12; i++) {
    int width = g_rand_int_range (rand, 1, 60), height = g_rand_int_range (rand, 1, 40);
    int reading = g_rand_int_range (rand, 0, width * height), depth = i ? 77 : 0;
    g_autoptr (TestPicture) in = test_picture_new (test_random_layout (rand), width, height);
    int n_components = in->picture.model == SWF_MODEL_RGB ? 3 : 1;

    for (int c = 0; c < n_components; c++)
      TEST_FOR_EACH_SAMPLE (in, c, x, y)
        test_picture_set (in, c, x, y, y * width + x == reading ? depth : 0);

    g_autoptr (TestPicture) out = run_once ("fill-holes=1", in, NULL);

    for (int c = 0; c < n_components; c++)
      TEST_FOR_EACH_SAMPLE (in, c, x, y)
        g_assert_cmpfloat (test_picture_get (out, c, x, y), ==, depth);
  }
}

static void
fills_the_guide_when_that_is_the_depth (void)
{
  static const Shapes on_black = { { 0, 0, 0 }, { 200, 150, 100 } }, flat = { { 1500 }, { 1500 } };
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) in = shapes_paint ("RGB", on_black, NULL);
  g_autoptr (TestPicture) whole = shapes_paint ("GRAY16_LE", flat, NULL);
  g_autoptr (TestPicture) holed = depth_with_holes ("GRAY16_LE", flat, rand);
  g_autoptr (TestPicture) expected = run_once ("lambda=3", in, whole);
  g_autoptr (TestPicture) filled = run_once ("lambda=3 fill-holes=1", in, holed);
  g_autoptr (TestPicture) unfilled = run_once ("lambda=3", in, holed);

  g_assert_cmpfloat (test_picture_difference (filled, expected), ==, 0);
  g_assert_cmpfloat (test_picture_difference (unfilled, expected), >, 10);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_for_each_cpu (
      "/mutual/filters-each-picture-with-the-other", filters_each_picture_with_the_other);
  g_test_add_func (
      "/mutual/cleans-depth-with-a-guide-of-any-format", cleans_depth_with_a_guide_of_any_format);
  g_test_add_func ("/mutual/prints-no-texture-on-flat-depth", prints_no_texture_on_flat_depth);
  g_test_add_func (
      "/mutual/keeps-the-precision-of-millimetres", keeps_the_precision_of_millimetres);
  g_test_add_func (
      "/mutual/drops-the-texture-that-depth-lacks", drops_the_texture_that_depth_lacks);
  g_test_add_func ("/mutual/fills-holes-from-their-own-side", fills_holes_from_their_own_side);
  g_test_add_func (
      "/mutual/fills-holes-of-any-size-without-a-guide", fills_holes_of_any_size_without_a_guide);
  g_test_add_func (
      "/mutual/fills-the-guide-when-that-is-the-depth", fills_the_guide_when_that_is_the_depth);
  return g_test_run ();
}
