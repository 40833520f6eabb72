/* See structure.h.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/mutual/structure.h"

#include "effects/mutual/levels.h"

/* The side window closest to a noisy pixel keeps much of its noise. So the picture also guides
 * itself in a small centred window, before the iterations and after them. Epsilon follows the
 * noise, which leaves a clean picture alone. */
typedef struct {
  int radius;
  float noise_variances; /* epsilon, as a multiple of the noise's variance */
} Denoising;

static const Denoising opening = { 1, 6 }, closing = { 2, 3 };

static gboolean
refilter (SwfPlanes *planes, SwfPlanes *spare, SwfTeam *team, const SwfPass *pass, GError **error)
{
  if (!swf_planes_filter (spare, team, pass, planes, error))
    return FALSE;
  swf_planes_swap (planes, spare);
  return TRUE;
}

static gboolean
denoise (SwfStructure *self, SwfTeam *team, Denoising step, float noise, GError **error)
{
  SwfPass pass = { .kernel = SWF_KERNEL_WEIGHTED_GUIDED,
    .window = SWF_WINDOW_CENTERED,
    .radius = step.radius,
    .epsilon = step.noise_variances * noise * noise };

  return noise == 0 || refilter (&self->picture, &self->next_picture, team, &pass, error);
}

/* Both pictures are filtered from what the last iteration left. */
static gboolean
filter_each_other (
    SwfStructure *self, SwfTeam *team, SwfPass pass, gboolean keeps_other, GError **error)
{
  SwfImage guide;

  pass.guide = &guide;
  if (!swf_planes_spread_guide (
          &guide, &self->small_other, team, &self->other, &self->picture.image, error) ||
      !refilter (&self->picture, &self->next_picture, team, &pass, error))
    return FALSE;
  if (keeps_other)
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

gboolean
swf_structure_iterate (SwfStructure *self, const SwfSettings *settings, SwfGuidance guidance,
    SwfTeam *team, GError **error)
{
  SwfPass pass = { .kernel = SWF_KERNEL_WEIGHTED_GUIDED,
    .window = settings->window,
    .radius = settings->radius,
    .epsilon = settings->epsilon,
    .lambda = settings->lambda };

  for (int left = settings->iterations - 1; left >= 0; left--)
    if (guidance != SWF_GUIDANCE_SELF
            ? !filter_each_other (
                  self, team, pass, left == 0 || guidance == SWF_GUIDANCE_ONE_WAY, error)
            : !refilter (&self->picture, &self->next_picture, team, &pass, error))
      return FALSE;
  return TRUE;
}

gboolean
swf_structure_filter (SwfStructure *self, const SwfSettings *settings, const SwfImage *in,
    const SwfImage *guide, const SwfImage *out, SwfTeam *team, GError **error)
{
  if (!swf_planes_import (&self->picture, team, in, 1, error) ||
      (guide && !swf_planes_import_luma (&self->other, team, guide, swf_depth_gain (guide), error)))
    return FALSE;

  float noise = swf_picture_noise (&self->picture);

  return denoise (self, team, opening, noise, error) &&
      swf_structure_iterate (
          self, settings, guide ? SWF_GUIDANCE_MUTUAL : SWF_GUIDANCE_SELF, team, error) &&
      denoise (self, team, closing, noise, error) &&
      swf_planes_export (&self->picture, team, 1, in, out, error);
}

void
swf_structure_clear (SwfStructure *self)
{
  swf_planes_clear (&self->picture);
  swf_planes_clear (&self->next_picture);
  swf_planes_clear (&self->other);
  swf_planes_clear (&self->next_other);
  swf_planes_clear (&self->picture_luma);
  swf_planes_clear (&self->small_other);
}
