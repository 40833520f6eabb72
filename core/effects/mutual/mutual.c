/* "mutual" keeps the structure that two aligned pictures share: each iteration filters each of them
 * with the other as its guide. The second picture takes part by its brightness. */
#include "effects/effect.h"
#include "effects/mutual/holes.h"
#include "effects/mutual/levels.h"
#include "engine/scale.h"

/* The side window closest to a noisy pixel keeps much of its noise. So the picture also guides
 * itself in a small centred window, before the iterations and after them. Epsilon follows the
 * noise, which leaves a clean picture alone. */
typedef struct {
  int radius;
  float noise_variances; /* epsilon, as a multiple of the noise's variance */
} Denoising;

static const Denoising opening = { 1, 6 }, closing = { 2, 3 };

typedef struct {
  SwfPlanes picture, next_picture, other, next_other;
  SwfPlanes picture_luma, small_other;
  SwfMemory hole_paths;
  SwfScaled guide;
} Mutual;

static gboolean
refilter (SwfPlanes *planes, SwfPlanes *spare, SwfTeam *team, const SwfPass *pass, GError **error)
{
  if (!swf_planes_filter (spare, team, pass, planes, error))
    return FALSE;
  swf_planes_swap (planes, spare);
  return TRUE;
}

static gboolean
denoise (Mutual *self, SwfTeam *team, Denoising step, float noise, GError **error)
{
  SwfPass pass = { .kernel = SWF_KERNEL_WEIGHTED_GUIDED,
    .window = SWF_WINDOW_CENTERED,
    .radius = step.radius,
    .epsilon = step.noise_variances * noise * noise };

  return noise == 0 || refilter (&self->picture, &self->next_picture, team, &pass, error);
}

/* Both pictures are filtered from what the last iteration left. */
static gboolean
filter_each_other (Mutual *self, SwfTeam *team, SwfPass pass, gboolean is_last, GError **error)
{
  SwfImage guide;

  pass.guide = &guide;
  if (!swf_planes_spread_guide (
          &guide, &self->small_other, team, &self->other, &self->picture.image, error) ||
      !refilter (&self->picture, &self->next_picture, team, &pass, error))
    return FALSE;
  if (is_last)
    return TRUE;

  /* The swap left the picture as it was in next_picture. */
  pass.guide = &self->next_picture.image;
  if (pass.guide->model == SWF_MODEL_RGB) {
    if (!swf_planes_import_luma (&self->picture_luma, team, pass.guide, 1, error))
      return FALSE;
    pass.guide = &self->picture_luma.image;
  }
  return refilter (&self->other, &self->next_other, team, &pass, error);
}

static gboolean
iterate (Mutual *self, const SwfTask *task, GError **error)
{
  const SwfSettings *settings = task->settings;
  SwfPass pass = { .kernel = SWF_KERNEL_WEIGHTED_GUIDED,
    .window = settings->window,
    .radius = settings->radius,
    .epsilon = settings->epsilon,
    .lambda = settings->lambda };

  for (int left = settings->iterations - 1; left >= 0; left--)
    if (task->second ? !filter_each_other (self, task->team, pass, left == 0, error)
                     : !refilter (&self->picture, &self->next_picture, task->team, &pass, error))
      return FALSE;
  return TRUE;
}

/* The depth map is the input, unless the inputs are swapped: colour, with a grey guide. */
static gboolean
input_is_depth (const SwfTask *task)
{
  return task->in->model == SWF_MODEL_GRAY || !task->second ||
      task->second->model != SWF_MODEL_GRAY;
}

static gboolean
fill_holes (Mutual *self, const SwfTask *task, float input_noise, GError **error)
{
  if (input_is_depth (task))
    return swf_fill_holes (&self->picture, task->second, input_noise, &self->hole_paths, error);
  return swf_fill_holes (
      &self->other, task->in, swf_depth_noise (&self->other, TRUE), &self->hole_paths, error);
}

static gboolean
filter_aligned (Mutual *self, const SwfTask *task, GError **error)
{
  SwfTeam *team = task->team;
  const SwfImage *second = task->second;
  gboolean has_holes = task->settings->fill_holes;
  float gain = swf_depth_gain (task->in);

  if (!swf_planes_import (&self->picture, team, task->in, gain, error) ||
      (second &&
          !swf_planes_import_luma (&self->other, team, second, swf_depth_gain (second), error)))
    return FALSE;

  float noise = swf_depth_noise (&self->picture, has_holes && input_is_depth (task));

  return (!has_holes || fill_holes (self, task, noise, error)) &&
      denoise (self, team, opening, noise, error) && iterate (self, task, error) &&
      denoise (self, team, closing, noise, error) &&
      swf_planes_export (&self->picture, team, 1 / gain, task->in, task->out, error);
}

static gboolean
filter_mutually (gpointer state, const SwfTask *task, GError **error)
{
  Mutual *self = state;
  const SwfImage *in = task->in, *second = task->second;
  SwfTask aligned = *task;

  if (second && (second->width != in->width || second->height != in->height)) {
    if (!swf_scale (&self->guide, task->team, second, in->width, in->height, error))
      return FALSE;
    aligned.second = &self->guide.image;
  }
  return filter_aligned (self, &aligned, error);
}

static void
clear (gpointer state)
{
  Mutual *self = state;

  swf_planes_clear (&self->picture);
  swf_planes_clear (&self->next_picture);
  swf_planes_clear (&self->other);
  swf_planes_clear (&self->next_other);
  swf_planes_clear (&self->picture_luma);
  swf_planes_clear (&self->small_other);
  swf_memory_clear (&self->hole_paths);
  swf_scaled_clear (&self->guide);
}

const SwfEffect swf_mutual_effect = {
  .name = "mutual",
  .options = (const SwfOptionSpec[]){ SWF_WINDOW_OPTION, SWF_RADIUS_OPTION (2),
      SWF_REAL_OPTION (epsilon, "epsilon",
          "Variance of the guide that is smoothed over, with samples from 0 to 1", 1e-9, 1000,
          0.05),
      SWF_INTEGER_OPTION (
          iterations, "iterations", "How many times the pictures filter each other", 1, 32, 2),
      SWF_REAL_OPTION (lambda, "lambda",
          "Edge weight of the guide above which a pixel gets side windows; the rest get a centered "
          "one (0 = side windows everywhere)",
          0, 1e6, 0),
      SWF_BOOLEAN_OPTION (fill_holes, "fill-holes",
          "Take a depth of 0 as no reading, and fill it from the side that it belongs to", FALSE),
      SWF_THREADS_OPTION, SWF_END_OF_OPTIONS },
  .takes_second = TRUE,
  .state_size = sizeof (Mutual),
  .process = filter_mutually,
  .clear = clear,
};
