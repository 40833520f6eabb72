/* The layout of the denoiser's planes.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/pyramid.h"

#include "kernels/motion.h"

static SwfPlane
take_like (SwfArena *arena, const SwfPlane *like)
{
  return swf_plane_take (arena, like->width, like->height);
}

static SwfEnergies
take_energies (SwfArena *arena, const SwfPlane *tiles)
{
  gssize stride = (gssize) swf_round_up (tiles->width, SWF_ALIGN / sizeof (gint16));

  return (SwfEnergies){ swf_arena_take (arena, sizeof (float) * stride * tiles->height), stride,
    tiles->height };
}

void
swf_pyramid_lay_out (
    SwfPyramid *pyramid, const SwfChannel *channel, gboolean is_luma, SwfArena *arena)
{
  pyramid->x_subsampling = channel->x_subsampling;
  pyramid->y_subsampling = channel->y_subsampling;
  pyramid->n_scales = SWF_N_SCALES - channel->y_subsampling;
  for (int s = 0; s < pyramid->n_scales; s++) {
    SwfScale *scale = &pyramid->scales[s];
    int width = swf_subsample (channel->width, s), height = swf_subsample (channel->height, s);

    scale->input = swf_plane_take (arena, width, height);
    scale->prediction = take_like (arena, &scale->input);
    scale->estimate = take_like (arena, &scale->input);
    if (s > 0)
      scale->noise = take_like (arena, &scale->input);

    scale->gain = swf_plane_take (arena, swf_subsample (width, 2), swf_subsample (height, 2));
    scale->coarse_gain = take_like (arena, &scale->gain);
    scale->renewal = take_like (arena, &scale->gain);
    scale->noise_factor = take_like (arena, &scale->gain);
    scale->variance = take_like (arena, &scale->gain);
    scale->last_variance = take_like (arena, &scale->gain);
    scale->residual_energy = take_energies (arena, &scale->gain);
    scale->detail_energy = take_energies (arena, &scale->gain);
    if (is_luma)
      scale->busyness = take_like (arena, &scale->gain);
    scale->certainty = take_like (arena, &scale->gain);
  }
}

void
swf_places_lay_out (SwfPlaces *places, const SwfPyramid *luma, SwfArena *arena)
{
  const SwfScale *scales = luma->scales;
  int block_size = swf_motion_block_size (scales->input.width, scales->input.height);

  places->luma = luma;
  places->saturation = take_like (arena, &scales->gain);
  for (int s = SWF_REPEAT_SCALE; s < SWF_N_SCALES; s++)
    places->novelties[s] = take_like (arena, &scales[s].gain);
  places->block_scale = (int) g_bit_storage (block_size / SWF_TILE_SIZE) - 1;
  places->doubt = take_like (arena, &scales[places->block_scale].gain);
}
