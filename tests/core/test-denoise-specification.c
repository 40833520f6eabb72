/* Every instruction set against the denoiser's specification.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/camera.h"
#include "support/plain-denoise.h"
#include "support/support.h"

typedef struct {
  SwfDenoiser denoiser;
  SwfSettings settings;
  SwfTeam *team;
  SwfCpu cpu;
} Runner;

static TestPicture *
run (Runner *runner, const TestPicture *in)
{
  TestPicture *out = test_picture_new (in->layout, in->picture.width, in->picture.height);
  SwfImage images[2] = { swf_image_from_picture (&in->picture),
    swf_image_from_picture (&out->picture) };
  SwfTask task = { &images[0], &images[1], NULL, &runner->settings, runner->team };

  swf_cpu_force (runner->cpu);
  g_assert_true (swf_denoiser_estimate (&runner->denoiser, &task, NULL));
  g_assert_true (swf_denoiser_write (&runner->denoiser, NULL));
  return out;
}

typedef struct {
  const char *format;
  int width, height, n_frames;
  gboolean motion;
  double sigma; /* the option */
  double pan; /* in pixels a frame */
  double flicker, contrast;
  double tolerance; /* of the root mean square difference, in 8-bit levels at that contrast */
} Case;

static void
paint (TestPicture *scene, const Case *c, int frame)
{
  test_paint_scenery (scene, 1, c->pan * frame, -0.55 * c->pan * frame);
  test_paint_box (scene, 0, 5 + 9 * frame, c->height / 3, 20, 20, 200);
  TEST_FOR_EACH_SAMPLE (scene, 0, x, y)
    test_picture_set (scene, 0, x, y,
        test_picture_get (scene, 0, x, y) * (1 + c->flicker * sin (2.1 * frame + y / 15.0)));
}

static void
narrow_range (TestPicture *picture, double contrast)
{
  for (int c = 0; contrast < 1 && c < test_picture_n_components (picture); c++)
    TEST_FOR_EACH_SAMPLE (picture, c, x, y)
      test_picture_set (picture, c, x, y, 3000 + contrast * test_picture_get (picture, c, x, y));
}

/* A difference of rounding could tip the choice of a later vector, so all start each frame from the
 * same history. Their planes lie alike in their memory. */
static void
share_history (SwfDenoiser *to, const SwfDenoiser *from)
{
  memcpy (to->memory.data, from->memory.data, from->memory.size);
  if (from->motion.memory.data)
    memcpy (to->motion.memory.data, from->motion.memory.data, from->motion.memory.size);
  memcpy (to->noises, from->noises, sizeof to->noises);
}

/* Runner 0 is the specification, and each instruction set that this machine has follows. */
static void
check (const Case *c, const TestLayout *layout, GRand *rand)
{
  g_autoptr (TestPicture) scene = test_picture_new (layout, c->width, c->height);
  g_autofree Runner *runners = g_new0 (Runner, 1 + SWF_N_CPUS);
  SwfCpu best = swf_cpu ();
  int n = 1;

  runners->denoiser.passes = &plain_denoise_passes;
  for (SwfCpu cpu = 0; cpu < SWF_N_CPUS; cpu++)
    if (test_use_cpu (cpu))
      runners[n++].cpu = cpu;
  for (int i = 0; i < n; i++) {
    runners[i].team = swf_team_new ();
    runners[i].settings = (SwfSettings){ .sigma = c->sigma * c->contrast,
      .strength = 1,
      .chroma_strength = 1,
      .temporal = TRUE,
      .motion = c->motion,
      .dither = TRUE };
  }
  for (int frame = 0; frame < c->n_frames; frame++) {
    paint (scene, c, frame);

    g_autoptr (TestPicture) in = test_filmed_copy (scene, 8, rand);

    narrow_range (in, c->contrast);

    g_autoptr (TestPicture) expected = run (runners, in);

    for (int i = 1; i < n; i++) {
      g_autoptr (TestPicture) out = run (&runners[i], in);

      for (int k = 0; k < test_picture_n_components (in); k++) {
        double error = test_error (out, expected, k).rms / c->contrast;

        g_test_message ("%s %dx%d, %s, frame %d: %.3f", layout->name, c->width, c->height,
            swf_cpu_name (runners[i].cpu), frame, error);
        g_assert_cmpfloat (error, <, c->tolerance);
        /* A seam is too thin to show in a mean. */
        if (!c->motion)
          g_assert_cmpfloat (
              test_error (out, expected, k).largest / c->contrast, <, 10 * c->tolerance);
      }
    }
    for (int i = 0; i < n; i++)
      if (i != 1)
        share_history (&runners[i].denoiser, &runners[1].denoiser);
  }
  for (int i = 0; i < n; i++) {
    swf_denoiser_clear (&runners[i].denoiser);
    swf_team_free (runners[i].team);
  }
  swf_cpu_force (best);
}

static void
check_all (const Case *cases, gsize n)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (gsize i = 0; i < n; i++)
    check (&cases[i], test_layout (cases[i].format), rand);
}

/* Deep video shows the differences that 8 bits would round away. */
static void
steps_in_time_and_space_agree (void)
{
  static const Case cases[] = {
    { "P016_LE", 90, 70, 4, FALSE, 8, 0, 0, 1, 0.15 },
    { "ARGB64", 67, 45, 3, FALSE, 0, 0.4, 0, 1, 0.25 },
    { "GRAY16_LE", 100, 90, 3, FALSE, 0, 0, 0.08, 1, 0.15 },
    { "GRAY16_LE", 64, 48, 3, FALSE, 0, 0, 0, 1 / 128.0, 0.4 },
  };

  check_all (cases, G_N_ELEMENTS (cases));
}

static void
motion_agrees (void)
{
  static const Case cases[] = {
    { "P016_LE", 96, 64, 4, TRUE, 0, 2.4, 0, 1, 0.3 },
    { "GRAY16_LE", 96, 80, 3, TRUE, 0, 0, 0.08, 1, 0.3 },
  };

  check_all (cases, G_N_ELEMENTS (cases));
}

static void
any_size_and_layout_agrees (void)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (int run = 0; run < 12; run++) {
    int width = g_rand_int_range (rand, 1, run % 2 ? 12 : 90);
    int height = g_rand_int_range (rand, 1, run % 3 ? 50 : 12);

    check (&(Case){ NULL, width, height, 3, run % 4 > 0, 8, 1.3, 0, 1, 0.75 },
        test_random_layout (rand), rand);
  }
}

/* Bytes have ways in and out of their own, for rows of some length. An odd one ends within a pair.
 */
static void
packed_bytes_agree (void)
{
  static const char *const formats[] = { "I420", "NV12", "NV21", "NV16", "YUY2", "UYVY", "AYUV",
    "RGB", "BGR", "RGBA", "BGRA", "ABGR" };
  g_autoptr (GRand) rand = test_rand_new ();

  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++)
    for (int width = 138; width <= 139; width++)
      check (&(Case){ NULL, width, 10, 1, FALSE, 8, 0, 0, 1, 0.4 }, test_layout (formats[i]), rand);
}

/* Windows cut a row into strips from 2043 samples on. */
static void
wide_pictures_agree (void)
{
  static const Case cases[] = {
    { "GRAY16_LE", 2042, 6, 2, FALSE, 8, 0, 0, 1, 0.15 },
    { "GRAY16_LE", 2043, 5, 1, FALSE, 8, 0, 0, 1, 0.15 },
    { "GRAY16_LE", 4200, 7, 2, FALSE, 8, 0, 0, 1, 0.15 },
  };

  check_all (cases, G_N_ELEMENTS (cases));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func (
      "/denoise-specification/steps-in-time-and-space-agree", steps_in_time_and_space_agree);
  g_test_add_func ("/denoise-specification/motion-agrees", motion_agrees);
  g_test_add_func ("/denoise-specification/any-size-and-layout-agrees", any_size_and_layout_agrees);
  g_test_add_func ("/denoise-specification/packed-bytes-agree", packed_bytes_agree);
  g_test_add_func ("/denoise-specification/wide-pictures-agree", wide_pictures_agree);
  return g_test_run ();
}
