/* What the paper claims for side windows, over all six kernels.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/settings.h"
#include "support/support.h"

#include <math.h>

#define SIZE 40
#define AMOUNT 5
#define PAPER "radius=7 sigma-space=5 sigma-range=0.3 epsilon=0.1"
/* The two levels of a scene, far enough from black and white for an overshoot to show. */
#define DARK 0.35
#define BRIGHT 0.65

typedef enum { VERTICAL_STEP, HORIZONTAL_STEP, DIAGONAL_STEP, CORNER, N_SCENES } Scene;

static const char *const scene_names[] = { "vertical step", "horizontal step", "diagonal step",
  "corner" };

/* Components differ in which side is the brighter. */
static TestPicture *
paint (const char *layout, Scene scene)
{
  TestPicture *picture = test_picture_new (test_layout (layout), SIZE, SIZE);

  for (int c = 0; c < test_picture_n_components (picture); c++) {
    TEST_FOR_EACH_SAMPLE (picture, c, x, y) {
      gboolean left = x < test_picture_width (picture, c) / 2;
      gboolean top = y < test_picture_height (picture, c) / 2;
      const gboolean inside[N_SCENES] = { left, top, x < y, left && top };

      test_picture_set (
          picture, c, x, y, test_picture_max (picture) * (inside[scene] == c % 2 ? DARK : BRIGHT));
    }
  }
  return picture;
}

static TestPicture *
smooth (const TestPicture *in, SwfKernel kernel, const char *options)
{
  g_autoptr (SwfFilter) filter =
      test_filter_new ("smooth", "kernel=%s %s", swf_kernel_names[kernel], options);

  return test_filter_run (filter, in, NULL);
}

static TestPicture *
enhance (const TestPicture *in, SwfKernel kernel, const char *options, int amount)
{
  g_autoptr (SwfFilter) filter =
      test_filter_new ("enhance", "kernel=%s %s amount=%d threshold=0 monotone=false",
          swf_kernel_names[kernel], options, amount);

  return test_filter_run (filter, in, NULL);
}

/* How far the first component strays outside the two levels, as a share of their difference. */
static double
overshoot (const TestPicture *picture)
{
  double farthest = 0;

  TEST_FOR_EACH_SAMPLE (picture, 0, x, y)
    farthest = fmax (
        farthest, fabs (test_picture_get (picture, 0, x, y) / test_picture_max (picture) - 0.5));
  return farthest / (BRIGHT - DARK) - 0.5;
}

/* Neither blur nor overshoot: not one sample moves, in any scene, with any kernel. */
static void
check_scenes_unchanged (const char *layout, const char *options)
{
  for (Scene scene = 0; scene < N_SCENES; scene++) {
    g_autoptr (TestPicture) in = paint (layout, scene);

    for (SwfKernel kernel = 0; swf_kernel_names[kernel]; kernel++) {
      g_autoptr (TestPicture) smoothed = smooth (in, kernel, options);
      g_autoptr (TestPicture) enhanced = enhance (in, kernel, options, AMOUNT);
      double blur = test_picture_difference (in, smoothed);
      double halo = test_picture_difference (in, enhanced);

      if (blur > 0 || halo > 0)
        g_error ("kernel=%s %s changed a %s in %s: smoothing by %g, enhancing by %g",
            swf_kernel_names[kernel], options, scene_names[scene], layout, blur, halo);
    }
  }
}

static void
side_windows_leave_steps_and_corners_unchanged (void)
{
  check_scenes_unchanged ("GRAY8", PAPER);
  check_scenes_unchanged ("GRAY16_LE", PAPER);
  check_scenes_unchanged ("RGB", PAPER);
  check_scenes_unchanged ("I420_10LE", PAPER " selection=per-channel");
  check_scenes_unchanged ("NV12", "radius=1 iterations=5");
  check_scenes_unchanged ("GRAY8", "radius=20 sigma-space=20");
}

static void
edges_stay_at_extreme_sigmas_and_epsilon (void)
{
  static const char *const extremes[] = {
    "sigma-space=0.01 sigma-range=0.0001 epsilon=1e-9",
    "sigma-space=0.01 sigma-range=100 epsilon=1000",
    "sigma-space=1000 sigma-range=0.0001 epsilon=1e-9",
    "sigma-space=1000 sigma-range=100 epsilon=1000",
  };

  for (gsize i = 0; i < G_N_ELEMENTS (extremes); i++) {
    check_scenes_unchanged ("GRAY8", extremes[i]);
    check_scenes_unchanged ("GRAY16_LE", extremes[i]);
  }
}

/* A centred median keeps a straight step, but it too cuts a corner. */
static void
centered_windows_blur_and_overshoot (void)
{
  for (Scene scene = 0; scene < N_SCENES; scene++) {
    g_autoptr (TestPicture) in = paint ("GRAY16_LE", scene);

    for (SwfKernel kernel = 0; swf_kernel_names[kernel]; kernel++) {
      if (kernel == SWF_KERNEL_MEDIAN && scene != CORNER)
        continue;

      g_autoptr (TestPicture) smoothed = smooth (in, kernel, PAPER " window=centered");
      g_autoptr (TestPicture) enhanced = enhance (in, kernel, PAPER " window=centered", AMOUNT);
      double blur = test_picture_difference (in, smoothed) * G_MAXUINT8 / G_MAXUINT16;

      g_test_message ("%s moves a %s by %g 8-bit levels, and overshoots it by %g",
          swf_kernel_names[kernel], scene_names[scene], blur, overshoot (enhanced));
      g_assert_cmpfloat (blur, >, 1);
      g_assert_cmpfloat (overshoot (enhanced), >, 0.25);
    }
  }
}

/* The root mean square difference from mid grey. */
static double
contrast (const TestPicture *picture)
{
  double sum = 0;

  TEST_FOR_EACH_SAMPLE (picture, 0, x, y)
    sum += pow (test_picture_get (picture, 0, x, y) - 128, 2);
  return sqrt (sum / (picture->picture.width * picture->picture.height));
}

/* Every window of fine texture has about the same mean, so nearly all of it counts as detail. */
static void
box_raises_fine_texture_by_one_plus_amount (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  g_autoptr (TestPicture) weave = test_picture_new (test_layout ("GRAY8"), 4 * SIZE, 4 * SIZE);
  g_autoptr (TestPicture) grain = test_picture_new (test_layout ("GRAY8"), 4 * SIZE, 4 * SIZE);

  TEST_FOR_EACH_SAMPLE (weave, 0, x, y) {
    test_picture_set (weave, 0, x, y, (x + y) % 2 ? 124 : 132);
    test_picture_set (grain, 0, x, y, 128 + 4 * test_rand_normal (rand));
  }
  for (int amount = 1; amount <= AMOUNT; amount += 2) {
    g_autoptr (TestPicture) raised_weave = enhance (weave, SWF_KERNEL_BOX, PAPER, amount);
    g_autoptr (TestPicture) raised_grain = enhance (grain, SWF_KERNEL_BOX, PAPER, amount);

    g_assert_cmpfloat_with_epsilon (
        contrast (raised_weave) / contrast (weave) / (1 + amount), 1, 0.05);
    /* The closest of eight means leans toward the pixel, and takes a little of the grain. */
    g_assert_cmpfloat_with_epsilon (
        contrast (raised_grain) / contrast (grain) / (1 + amount), 1, 0.15);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_for_each_cpu ("/claims/side-windows-leave-steps-and-corners-unchanged",
      side_windows_leave_steps_and_corners_unchanged);
  test_add_for_each_cpu (
      "/claims/edges-stay-at-extreme-sigmas-and-epsilon", edges_stay_at_extreme_sigmas_and_epsilon);
  test_add_for_each_cpu (
      "/claims/centered-windows-blur-and-overshoot", centered_windows_blur_and_overshoot);
  test_add_for_each_cpu ("/claims/box-raises-fine-texture-by-one-plus-amount",
      box_raises_fine_texture_by_one_plus_amount);
  return g_test_run ();
}
