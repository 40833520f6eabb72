/* The model of a channel's noise, and how it follows the measurements.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/noise.h"

#include <math.h>

/* The share of a frame's measurement that is taken over. At rest it averages some ten frames. It
 * grows with the relative change in the deviation, so that a step of the camera's gain is followed
 * within half a second at 15 frames a second. */
static const float calm_rate = 0.08f;
static const float change_rate = 1.4f;
static const float max_rate = 0.6f;

SwfNoise
swf_noise_white (float variance)
{
  SwfNoise noise;

  for (int s = 0; s < SWF_N_SCALES; s++)
    noise.spectra[s] = (SwfSpectrum){ { variance, variance, variance } };
  for (int kind = 0; kind < SWF_N_CURVES; kind++)
    for (int i = 0; i < SWF_N_KNOTS; i++)
      noise.curves[kind].knots[i] = 1;
  return noise;
}

float
swf_noise_variance (const SwfNoise *noise)
{
  /* The mean of a window is a sample of scale 2. */
  float sum = noise->spectra[2].of[SWF_MIDDLE];

  for (int f = 0; f < SWF_N_FREQUENCIES; f++)
    sum += swf_coefficients_in (f) * noise->spectra[0].of[f];
  return sum / SWF_N_COEFFICIENTS;
}

/* Moves a variance by way of its root, so that it falls as fast as it rises. */
static void
approach (float *variance, float target, float rate)
{
  float deviation = sqrtf (*variance) + rate * (sqrtf (target) - sqrtf (*variance));

  *variance = deviation * deviation;
}

float
swf_noise_update (SwfNoise *noise, const SwfNoise *measured, int age)
{
  float before = sqrtf (swf_noise_variance (noise)), now = sqrtf (swf_noise_variance (measured));
  float change = fabsf (now - before) / (MAX (now, before) + 1e-6f);
  /* The first frame could be measured in space alone, so the second replaces it. */
  float rate = MAX (MIN (calm_rate + change_rate * change, max_rate), MIN ((1 + change) / age, 1));
  /* A clean frame has no curves to speak of. */
  float curve_rate = rate * now / (rate * now + (1 - rate) * before + 1e-6f);

  for (int s = 0; s < SWF_N_SCALES; s++)
    for (int f = 0; f < SWF_N_FREQUENCIES; f++)
      approach (&noise->spectra[s].of[f], measured->spectra[s].of[f], rate);
  for (int kind = 0; kind < SWF_N_CURVES; kind++)
    for (int i = 0; i < SWF_N_KNOTS; i++)
      approach (&noise->curves[kind].knots[i], measured->curves[kind].knots[i], curve_rate);
  return change;
}
