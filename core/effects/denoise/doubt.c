/* A prediction that is a plain copy of a still picture is exact, and can be trusted through heavy
 * noise. One that has been moved, or should have been, has errors that hide beneath the noise.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/doubt.h"

/* If less of the picture than the first share moves with the camera, the scene is restless, and
 * blocks that seem to do so are in doubt too: wholly so from the second share down. */
static const float calm_support = 0.65f, restless_support = 0.35f;

/* With no search, a block stirs if the square of its mean residual is this many times the noise's
 * variance: four deviations, for heavy tails. Its neighbours are in doubt with it. */
static const float stir_significance = 16.0f;
/* Motion that goes unseen raises the measure of coarse noise, which would hide it further. So that
 * is believed up to this many times the finest scale's. */
static const float max_coarse_rise = 4.0f;
/* The camera itself is moving, and all blocks are in doubt, as the share that stirs goes from the
 * first number to the second. */
static const float few_stirring = 0.05f, many_stirring = 0.2f;
/* A slow pan stirs few, but gives their residuals the signs of their slopes. The same, then, for
 * how far the signs agree beyond chance, from 0 to 1. A thing that crosses the picture gives its
 * share. */
static const float little_agreement = 0.08f, much_agreement = 0.2f;

/* Between pixels, interpolation blurs: in full from a sixteenth of the way. */
static inline int
doubt_of_fraction (int component)
{
  const int pixel = 1 << SWF_MOTION_SHIFT;
  int distance = ABS (((component + pixel / 2) & (pixel - 1)) - pixel / 2);

  return MIN (distance * 16, pixel) * SWF_PLANE_ONE / pixel;
}

gboolean
swf_doubt_from_vectors (const SwfPlaces *places, const SwfMotion *motion)
{
  float restless = (calm_support - motion->support) / (calm_support - restless_support);
  gint16 least_doubt = (gint16) (CLAMP (restless, 0, 1) * SWF_PLANE_ONE);
  gboolean moves = FALSE;

  for (int row = 0; row < motion->rows; row++) {
    const gint16 *novelties = swf_plane_row (&places->novelties[places->block_scale], row);
    gint16 *doubts = swf_plane_row (&places->doubt, row);

    for (int column = 0, at = row * motion->columns; column < motion->columns; column++, at++) {
      SwfVector *vector = &motion->vectors[at];

      if (novelties[column] == 0)
        *vector = (SwfVector){ 0, 0 };
      moves |= vector->x || vector->y;
      doubts[column] = motion->is_alone[at]
          ? SWF_PLANE_ONE
          : MAX (least_doubt, MAX (doubt_of_fraction (vector->x), doubt_of_fraction (vector->y)));
    }
  }
  return moves;
}

/* Marks a block and its eight neighbours. */
static void
doubt_around (const SwfPlane *doubt, int column, int row)
{
  for (int y = MAX (row - 1, 0); y <= MIN (row + 1, doubt->height - 1); y++)
    for (int x = column - 1; x <= column + 1; x++)
      swf_plane_row (doubt, y)[x] = SWF_PLANE_ONE;
}

static inline int
sign_beyond (int value, int limit)
{
  return (value > limit) - (value < -limit);
}

/* Slopes count if they are steeper than `limit`. The input's are used, for noise in them is
 * independent of the residual between them. */
static float
find_pan (const SwfScale *means, int limit)
{
  int sums[2] = { 0 }, counts[2] = { 0 };
  float most = 0;

  for (int y = 0; y < means->input.height; y++) {
    const gint16 *input = swf_plane_row (&means->input, y),
                 *prediction = swf_plane_row (&means->prediction, y);
    const gint16 *above = swf_plane_row (&means->input, MAX (y - 1, 0)),
                 *below = swf_plane_row (&means->input, y + 1);

    for (int x = 1; x + 1 < means->input.width; x++) {
      int slopes[2] = { sign_beyond (input[x + 1] - input[x - 1], limit),
        sign_beyond (below[x] - above[x], limit) };

      for (int axis = 0; axis < 2; axis++) {
        sums[axis] += slopes[axis] * sign_beyond (input[x] - prediction[x], 0);
        counts[axis] += slopes[axis] != 0;
      }
    }
  }
  for (int axis = 0; axis < 2; axis++)
    most = MAX (most, (ABS (sums[axis]) - 2 * sqrtf (counts[axis])) / (counts[axis] + 1));
  return most;
}

/* Puts the blocks that stir in doubt, and returns their share. */
static float
mark_stirring (const SwfPlane *doubt, const SwfScale *means, const SwfNoise *noise, float variance)
{
  int stirring = 0;

  swf_plane_fill (doubt, 0);
  for (int y = 0; y < doubt->height; y++) {
    const gint16 *input = swf_plane_row (&means->input, y);
    const gint16 *prediction = swf_plane_row (&means->prediction, y);

    for (int x = 0; x < doubt->width; x++) {
      float residual = input[x] - prediction[x];
      float factor =
          swf_curve_at (&noise->curves[SWF_BRIGHTNESS], (float) input[x] / SWF_PLANE_LEVEL);

      if (residual * residual > stir_significance * variance * factor) {
        doubt_around (doubt, x, y);
        stirring++;
      }
    }
  }
  return (float) stirring / (doubt->width * doubt->height);
}

void
swf_doubt_from_residual (const SwfPlaces *places, const SwfNoise *noise)
{
  /* A block is a sample of this scale. The prediction adds about a quarter to its noise. */
  int s = places->block_scale + 2;
  const SwfScale *means = &places->luma->scales[s];
  float coarse =
      MIN (noise->spectra[s].of[SWF_MIDDLE], max_coarse_rise * noise->spectra[0].of[SWF_LOW]);
  float variance = 1.25f * swf_plane_variance (coarse, s) + 1;
  float by_stir = swf_log_ramp (
      mark_stirring (&places->doubt, means, noise, variance), few_stirring, many_stirring);
  float by_pan = swf_log_ramp (
      find_pan (means, (int) (4 * sqrtf (variance))), little_agreement, much_agreement);
  gint16 least = (gint16) (MAX (by_stir, by_pan) * SWF_PLANE_ONE);

  for (int y = 0; y < places->doubt.height; y++) {
    gint16 *row = swf_plane_row (&places->doubt, y);

    for (int x = 0; x < places->doubt.width; x++)
      row[x] = MAX (row[x], least);
  }
}
