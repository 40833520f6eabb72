/* "detexture" removes texture and keeps outlines, by rolling guidance: a blur wipes out whatever is
 * small, and each iteration then filters the original with the last result as its guide, which
 * brings back the edges that the blur left a trace of.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/detexture/fringe.h"
#include "effects/detexture/specks.h"
#include "effects/detexture/steady.h"
#include "effects/effect.h"
#include "kernels/chroma/chroma.h"

typedef struct {
  SwfPlanes original, result, spare, second_spare, small_luma;
  SwfSteady steady;
  SwfSettings steady_settings; /* those that the history was made with */
} Detexturer;

static SwfPass
guided_pass (const SwfSettings *settings, const SwfImage *guide)
{
  return (SwfPass){ .kernel = SWF_KERNEL_WEIGHTED_GUIDED,
    .window = settings->window,
    .radius = settings->radius,
    .epsilon = settings->epsilon,
    .lambda = settings->lambda,
    .guide = guide };
}

/* Three sigmas. */
static int
blur_radius (const SwfSettings *settings)
{
  return MIN ((3 * settings->radius + 1) / 2, SWF_MAX_RADIUS);
}

/* Whether to take the steps that are not in the paper, against the texture that side windows keep.
 */
static gboolean
cleans_up (const SwfSettings *settings)
{
  return settings->sigma_range > 0 && settings->window == SWF_WINDOW_SIDE;
}

static gboolean
despeckles (const SwfSettings *settings)
{
  return settings->despeckle && cleans_up (settings);
}

static gboolean
remove_specks (Detexturer *self, const SwfTask *task, GError **error)
{
  return !despeckles (task->settings) ||
      swf_specks ()->remove (task->team, &self->original, &self->result,
          (SwfPlanes *[]){ &self->spare, &self->second_spare }, task->settings->radius, error);
}

static gboolean
trim_fringe (Detexturer *self, const SwfTask *task, GError **error)
{
  const SwfSettings *settings = task->settings;

  if (!cleans_up (settings))
    return TRUE;
  swf_planes_swap (&self->result, &self->spare);
  return swf_fringe ()->trim (task->team, &self->spare.image, &self->result.image, settings->radius,
      settings->sigma_range, error);
}

static gboolean
roll_guidance (Detexturer *self, const SwfTask *task, GError **error)
{
  const SwfSettings *settings = task->settings;
  SwfPass roll = guided_pass (settings, &self->spare.image);
  SwfPass blur = { .kernel = SWF_KERNEL_GAUSSIAN,
    .window = SWF_WINDOW_CENTERED,
    .radius = blur_radius (settings),
    .sigma_space = settings->radius / 2.0f };

  if (!swf_planes_filter (&self->result, task->team, &blur, &self->original, error))
    return FALSE;
  for (int i = 0; i < settings->iterations; i++) {
    swf_planes_swap (&self->result, &self->spare);
    if (!swf_planes_filter (&self->result, task->team, &roll, &self->original, error) ||
        !trim_fringe (self, task, error))
      return FALSE;
  }
  return TRUE;
}

/* Keeps the middle one of the original and the two results: that is the result that blurred less.
 */
static void
keep_sharper_chroma (gpointer data, SwfBand band, gpointer scratch)
{
  const Detexturer *self = data;

  for (int c = 1; c < 3; c++)
    for (int y = band.top; y < band.bottom; y++) {
      const guint16 *original = swf_planes_row (&self->original, c, y);
      const guint16 *by_luma = swf_planes_row (&self->spare, c, y);
      guint16 *own = swf_planes_row (&self->result, c, y);

      for (int x = 0, width = self->result.image.channels[c].width; x < width; x++) {
        guint16 low = MIN (own[x], by_luma[x]), high = MAX (own[x], by_luma[x]);

        own[x] = MIN (MAX (original[x], low), high);
      }
    }
}

/* On its own, chroma keeps its strong edges, but a faint one bleeds across the outline that luma
 * keeps. Guided by luma, it keeps those outlines alone. */
static gboolean
align_chroma (Detexturer *self, const SwfTask *task, GError **error)
{
  SwfImage guide = { 0 };
  SwfPass pass = guided_pass (task->settings, &guide);

  pass.skip_luma = TRUE;
  return swf_planes_spread_guide (
             &guide, &self->small_luma, task->team, &self->result, task->in, error) &&
      swf_planes_filter (&self->spare, task->team, &pass, &self->original, error) &&
      swf_team_run (task->team,
          &(SwfBands){ keep_sharper_chroma, self, task->in->channels[1].height, 1 }, error);
}

static void
forget (gpointer state)
{
  ((Detexturer *) state)->steady.has_history = FALSE;
}

static gboolean
filter_alike (const SwfSettings *a, const SwfSettings *b)
{
  return a->window == b->window && a->radius == b->radius && a->epsilon == b->epsilon &&
      a->iterations == b->iterations && a->lambda == b->lambda &&
      a->sigma_range == b->sigma_range && a->despeckle == b->despeckle;
}

static gboolean
detexture (gpointer state, const SwfTask *task, GError **error)
{
  Detexturer *self = state;

  /* New settings show at once. */
  if (!filter_alike (task->settings, &self->steady_settings))
    forget (self);
  self->steady_settings = *task->settings;

  SwfImage in = swf_joint_view (task->in);
  gboolean is_subsampled = in.model == SWF_MODEL_YUV;

  return swf_planes_import (&self->original, task->team, &in, 1, error) &&
      roll_guidance (self, task, error) && (!is_subsampled || align_chroma (self, task, error)) &&
      remove_specks (self, task, error) &&
      (!is_subsampled ||
          swf_chroma ()->follow_luma (
              task->team, &self->original.image, &self->result.image, error)) &&
      swf_steady ()->update (&self->steady, task->team, &self->original, &self->result,
          task->settings->radius, error) &&
      swf_planes_export (&self->steady.result, task->team, 1, task->in, task->out, error);
}

static void
clear (gpointer state)
{
  Detexturer *self = state;

  swf_planes_clear (&self->original);
  swf_planes_clear (&self->result);
  swf_planes_clear (&self->spare);
  swf_planes_clear (&self->second_spare);
  swf_planes_clear (&self->small_luma);
  swf_steady_clear (&self->steady);
}

static int
reach (const SwfSettings *settings)
{
  /* An iteration looks three radii away, which subsampling rounds up; chroma takes one pass more.
   */
  int specks = despeckles (settings)
      ? (1 + 2 * SWF_RING_RADII) * (swf_speck_radius (settings->radius) + 3)
      : 0;

  return blur_radius (settings) + 3 + (settings->iterations + 1) * 3 * (settings->radius + 4) +
      specks;
}

const SwfEffect swf_detexture_effect = {
  .name = "detexture",
  .options = (const SwfOptionSpec[]){ SWF_WINDOW_OPTION,
      SWF_INTEGER_OPTION (radius, "radius", "The size of the texture that is removed, in pixels", 1,
          SWF_MAX_RADIUS, 5),
      SWF_REAL_OPTION (epsilon, "epsilon",
          "Variance that is smoothed over, with samples from 0 to 1", 1e-9, 1000, 0.005),
      SWF_INTEGER_OPTION (
          iterations, "iterations", "How many times outlines are sharpened again", 1, 32, 2),
      SWF_REAL_OPTION (lambda, "lambda",
          "Edge weight above which a pixel is an outline, and gets side windows; lower values keep "
          "fainter outlines, and more of a strong texture",
          0, 1e6, 50),
      SWF_REAL_OPTION (sigma_range, "sigma-range",
          "The most contrast of texture that is also removed beside outlines, with samples from 0 "
          "to 1 "
          "(0 = none, as in the paper)",
          0, 1, 0.1),
      SWF_THREADS_OPTION,
      SWF_BOOLEAN_OPTION (despeckle, "despeckle",
          "Also remove the spots and thin lines that strong texture leaves, unless sigma-range is "
          "0",
          TRUE),
      SWF_END_OF_OPTIONS },
  .state_size = sizeof (Detexturer),
  .process = detexture,
  .clear = clear,
  .forget = forget,
  .reach = reach,
};
