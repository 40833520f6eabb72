/* "mutual" keeps the structure that two aligned pictures share. A depth map goes to depth.c, and
 * any other picture straight to the paper's filter.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/mutual/depth.h"
#include "effects/mutual/levels.h"

typedef struct {
  SwfDepth depth;

  /* For a picture that is no plain depth map. */
  SwfStructure structure;
  SwfDepth filler;
  SwfMemory filled_memory;
  SwfScaled guide;
} Mutual;

/* The inputs are swapped if the guide is grey, and the input is in colour, or has 8 bits to its 16.
 */
static gboolean
is_swapped (const SwfImage *in, const SwfImage *guide)
{
  return guide && guide->model == SWF_MODEL_GRAY &&
      (in->model != SWF_MODEL_GRAY ||
          (in->channels[0].depth == 8 && guide->channels[0].depth == 16));
}

/* Replaces the task's depth map, which may be either of its pictures, by `filled`. */
static gboolean
fill_holes (Mutual *self, SwfTask *task, SwfImage *filled, GError **error)
{
  gboolean is_in_guide = task->in->model != SWF_MODEL_GRAY && is_swapped (task->in, task->second);
  const SwfImage **holed = is_in_guide ? &task->second : &task->in;
  SwfTask filling = { *holed, filled, is_in_guide ? task->in : task->second, task->settings,
    task->team };

  if (!swf_image_reserve (filled, &self->filled_memory, *holed, error) ||
      !swf_depth_fill (&self->filler, &filling, error))
    return FALSE;
  filled->alpha = (*holed)->alpha;
  *holed = filled;
  return TRUE;
}

static gboolean
filter_picture (Mutual *self, SwfTask task, GError **error)
{
  int width = task.in->width, height = task.in->height;
  SwfImage filled;

  if (task.settings->fill_holes && !fill_holes (self, &task, &filled, error))
    return FALSE;
  if (task.second && (task.second->width != width || task.second->height != height)) {
    if (!swf_scale (&self->guide, task.team, task.second, width, height, error))
      return FALSE;
    task.second = &self->guide.image;
  }
  return swf_structure_filter (
      &self->structure, task.settings, task.in, task.second, task.out, task.team, error);
}

static void
forget (gpointer state)
{
  swf_depth_forget (&((Mutual *) state)->depth);
}

static gboolean
filter_mutually (gpointer state, const SwfTask *task, GError **error)
{
  Mutual *self = state;

  if (!is_swapped (task->in, task->second) && swf_is_colorless (task->in))
    return swf_depth_clean (&self->depth, task, error);
  forget (self);
  return filter_picture (self, *task, error);
}

static void
clear (gpointer state)
{
  Mutual *self = state;

  swf_depth_clear (&self->depth);
  swf_structure_clear (&self->structure);
  swf_depth_clear (&self->filler);
  swf_memory_clear (&self->filled_memory);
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
          "Fill pixels that have no reading, each from the surface that it belongs to", FALSE),
      SWF_INTEGER_OPTION (snap_distance, "snap-distance",
          "How far a depth outline may move to reach the guide's edge, in pixels (0 = not at all)",
          0, SWF_SNAP_MAX_DISTANCE, 8),
      SWF_BOOLEAN_OPTION (
          temporal, "temporal", "Average depth over time where nothing moves", TRUE),
      SWF_BOOLEAN_OPTION (keep_thin, "keep-thin",
          "Let side windows move a depth only within its noise, so that thin things keep theirs",
          TRUE),
      SWF_THREADS_OPTION, SWF_END_OF_OPTIONS },
  .takes_second = TRUE,
  .state_size = sizeof (Mutual),
  .process = filter_mutually,
  .clear = clear,
  .forget = forget,
};
