/* "smooth" applies a kernel one or more times. "enhance" does the same, and raises what the
 * smoothing took away.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/effect.h"
#include "engine/rows.h"
#include "kernels/chroma/chroma.h"
#include "kernels/pass.h"

typedef struct {
  SwfMemory between; /* holds every other iteration */
} Smoother;

typedef struct {
  const SwfImage *from, *to;
} AlphaCopy;

static void
copy_alpha_band (gpointer data, SwfBand band, gpointer scratch)
{
  const AlphaCopy *copy = data;

  swf_copy_alpha (copy->from, copy->to, band);
}

static SwfPass
pass_from_settings (const SwfSettings *settings)
{
  return (SwfPass){ .kernel = settings->kernel,
    .window = settings->window,
    .selection = settings->selection,
    .radius = settings->radius,
    .sigma_space = settings->sigma_space,
    .sigma_range = settings->sigma_range,
    .epsilon = settings->epsilon,
    .amount = settings->amount,
    .threshold = settings->threshold };
}

/* An iteration before the last. A monotone one must have an original, so it smooths by taking away
 * all detail once. */
static SwfPass
earlier_pass (SwfPass pass, const SwfImage *from)
{
  pass.original = pass.monotone ? from : NULL;
  pass.amount = -1;
  pass.threshold = 0;
  return pass;
}

static gboolean
run_pass (
    const SwfPass *pass, SwfTeam *team, const SwfImage *from, const SwfImage *to, GError **error)
{
  if (pass->keep_chroma || pass->window != SWF_WINDOW_SIDE ||
      pass->selection != SWF_SELECTION_JOINT)
    return swf_pass_run (pass, team, from, to, error);

  SwfImage in = swf_joint_view (from), out = swf_joint_view (to);

  return swf_pass_run (pass, team, &in, &out, error) &&
      (in.model != SWF_MODEL_YUV || swf_chroma ()->follow_luma (team, &in, &out, error));
}

/* Iterations alternate between the output and one more image, so that the last lands in the output.
 */
static gboolean
iterate (Smoother *smoother, const SwfTask *task, SwfPass last, GError **error)
{
  int iterations = task->settings->iterations;
  const SwfImage *from = task->in;
  SwfImage between, out = *task->out;

  if (iterations > 1) {
    AlphaCopy copy = { task->in, task->out };

    if (!swf_image_reserve (&between, &smoother->between, task->in, error) ||
        (out.alpha.data &&
            !swf_team_run (
                task->team, &(SwfBands){ copy_alpha_band, &copy, out.height, 1, 0, 0 }, error)))
      return FALSE;
    out.alpha.data = NULL;
  }
  for (int left = iterations - 1; left >= 0; left--) {
    const SwfImage *to = left % 2 ? &between : &out;
    SwfPass pass = left ? earlier_pass (last, from) : last;

    if (!run_pass (&pass, task->team, from, to, error))
      return FALSE;
    from = to;
  }
  return TRUE;
}

static gboolean
smooth (gpointer state, const SwfTask *task, GError **error)
{
  return iterate (state, task, pass_from_settings (task->settings), error);
}

static gboolean
enhance (gpointer state, const SwfTask *task, GError **error)
{
  SwfPass pass = pass_from_settings (task->settings);

  pass.keep_chroma = TRUE;
  pass.original = task->in;
  pass.monotone = task->settings->monotone && pass.window == SWF_WINDOW_SIDE;
  return iterate (state, task, pass, error);
}

static void
clear (gpointer state)
{
  swf_memory_clear (&((Smoother *) state)->between);
}

static int
reach (const SwfSettings *settings)
{
  /* A subsampled radius rounds up by as many as three pixels. */
  return settings->iterations * swf_kernel_reach (settings->kernel, settings->radius + 3);
}

static gboolean
enhances_nothing (const SwfSettings *settings)
{
  return settings->amount == 0 || settings->threshold == 255;
}

#define SMOOTHING_OPTIONS(radius) \
  SWF_KERNEL_OPTION (SWF_KERNEL_BOX), SWF_WINDOW_OPTION, SWF_RADIUS_OPTION (radius), \
      SWF_ITERATIONS_OPTION (1), \
      SWF_REAL_OPTION (sigma_space, "sigma-space", \
          "Width of the gaussian and bilateral kernels, in pixels", 0.01, 1000, 4), \
      SWF_REAL_OPTION (sigma_range, "sigma-range", \
          "Differences that the bilateral kernel smooths over, with samples from 0 to 1", 0.0001, \
          100, 0.1), \
      SWF_REAL_OPTION (epsilon, "epsilon", \
          "Variance that the guided kernels smooth over, with samples from 0 to 1", 1e-9, 1000, \
          0.01), \
      SWF_CHOICE_OPTION (selection, "selection", \
          "Whether color channels share a window, which avoids false color", swf_selection_names, \
          SWF_SELECTION_PER_CHANNEL, SWF_SELECTION_JOINT), \
      SWF_THREADS_OPTION

const SwfEffect swf_smooth_effect = {
  .name = "smooth",
  .options = (const SwfOptionSpec[]){ SMOOTHING_OPTIONS (3), SWF_END_OF_OPTIONS },
  .state_size = sizeof (Smoother),
  .process = smooth,
  .clear = clear,
  .reach = reach,
};

const SwfEffect swf_enhance_effect = {
  .name = "enhance",
  .options = (const SwfOptionSpec[]){ SMOOTHING_OPTIONS (7),
      SWF_REAL_OPTION (amount, "amount", "How much of the detail is added again", 0, 100, 1),
      SWF_REAL_OPTION (threshold, "threshold",
          "Detail up to this size, in 8-bit levels, is not raised", 0, 255, 2),
      SWF_BOOLEAN_OPTION (monotone, "monotone",
          "Leave soft edges as they are; false gives the paper's formula, which doubles them",
          TRUE),
      SWF_END_OF_OPTIONS },
  .state_size = sizeof (Smoother),
  .process = enhance,
  .clear = clear,
  .is_passthrough = enhances_nothing,
  .reach = reach,
};
