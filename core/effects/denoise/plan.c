/* Turns the noise model into a plan. The sensitivities and drifts are those that gave the least
 * error over the clips of the benchmarks; each has a broad optimum.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/plan.h"

#include <math.h>

/* Less noise than this, in 8-bit levels of the output, is left alone. */
static const float min_deviation = 0.2f;

/* What a moving picture changes by in a frame, unseen, as a share of the noise's variance at each
 * scale. Coarse scales have little noise, so the same error is a larger share. */
static const float drifts[SWF_N_SCALES] = { 0.055f, 0.05f, 0.07f, 0.1f, 0.2f };
/* Motion that is not followed is often too faint to show in one frame, yet smears over several. So
 * the drift of luma and of colour, and the variance of a change, count this many times. */
static const float unfollowed_drifts[2] = { 10.0f, 4.0f }, unfollowed_heed = 4.0f;
static const float followed_heed = 1.15f;

/* The size of a coefficient that is one deviation of the noise, at each scale of luma and of
 * colour. It is all noise up to 16, and all picture from 48. Pictures have more in coarse scales.
 */
static const float sensitivities[2][SWF_N_SCALES] = { { 10.1f, 12.0f, 14.1f, 14.3f, 17.0f },
  { 7.6f, 6.4f, 7.3f, 9.9f, 9.9f } };
/* A single frame shows its noise in plain places alone, where a camera's filter has left least. So
 * the sensitivity is this share: for luma if the noise has been processed, and for colour.
 */
static const float lone_luma_share = 0.88f;
static const float lone_color_shares[SWF_N_SCALES] = { 0.95f, 0.72f, 0.81f, 0.81f, 0.81f };
/* By the sum of a coefficient's frequencies: the finer, the more rarely is it picture. */
static const float boosts[2 * SWF_WINDOW_SIZE - 1] = { 0, 1.1f, 1.0f, 1.0f, 0.95f, 0.92f, 0.92f };

/* Noise has been through a filter or a codec as its low band rises over the high one from the first
 * factor to the second. Such noise lasts from frame to frame, and what is left of it in plain
 * places understates what lies around edges. */
static const float processed_from = 5.0f, processed_to = 15.0f;
/* For luma and for colour: the share of it that lasts; and the least that a band of scale 0 is then
 * taken to have, as a share of the low one. */
static const float lasting_shares[2] = { 0.7f, 0.15f };
static const float least_shares[2] = { 0.8f, 0.3f };
/* Where a filter or a codec has taken the finest noise from plain patches, it has left this share
 * of the middle band's around edges. */
static const float least_middle_share = 0.5f;

/* A lifted picture shows the steps of its own rounding: white, of 1/12, in luma. In colour, codecs
 * round whole blocks, so it is as large at each scale up to theirs. See SwfNoise for the units. */
static const float rounding_variances[2][SWF_N_SCALES] = {
  { 0.083f, 0.083f, 0.083f, 0.083f, 0.083f }, { 0.083f, 0.33f, 1.3f, 1.3f, 1.3f }
};

/* See SwfPlan. Luma has the better view of where the picture is busy. */
static const float own_reliefs[2] = { 0.94f, 0.7f };
static const float luma_relief = 2.0f;

/* In plane units: the rounding of their samples. */
static const float min_variance = 0.25f;
/* A settled estimate has this share of the deviation, and its certainty must still fit 16 bits. */
static const float settled_deviation = 0.2f;
enum { MAX_COARSENESS = 3 };

/* Averaging pairs of samples keeps all of a window's DCT function 0, cos² (π/8) of function 1, none
 * of 2, and sin² (π/8) of 3. The rest is detail, which has 12 of the window's 16 dimensions. */
static float
detail_variance (const SwfSpectrum *spectrum)
{
  static const float kept[SWF_WINDOW_SIZE] = { 1, 0.8536f, 0, 0.1464f };
  float sum = 0;

  for (int v = 0; v < SWF_WINDOW_SIZE; v++)
    for (int u = 0; u < SWF_WINDOW_SIZE; u++)
      sum += (1 - kept[u] * kept[v]) *
          MAX (
              spectrum->of[swf_frequency_of (u, v)], least_middle_share * spectrum->of[SWF_MIDDLE]);
  return sum / 12;
}

static float
in_plane_units (float variance, int s, SwfPlanRequest request)
{
  return MAX (swf_plane_variance (variance, s) * request.strength * request.strength, min_variance);
}

static SwfTemporalPlan
plan_time (const SwfNoise *noise, int s, SwfPlanRequest request)
{
  float wide = noise->spectra[MIN (s + 2, SWF_N_SCALES - 1)].of[SWF_LOW];

  return (SwfTemporalPlan){ in_plane_units (detail_variance (&noise->spectra[s]), s, request),
    in_plane_units (wide, s + 2, request), request.follows_motion ? followed_heed : unfollowed_heed,
    drifts[s] * (request.follows_motion ? 1 : unfollowed_drifts[request.is_color]) };
}

/* Without history, windows have all the noise to remove, and no motion is to be paid for. Colour
 * has little detail at the picture's own size. */
static int
count_windows (int s, SwfPlanRequest request)
{
  gboolean is_fine_color = request.is_color && s == 0;

  if (!request.has_history)
    return is_fine_color && !request.is_subsampled ? 4 : 8;
  return is_fine_color && (request.is_hasty || !request.is_subsampled) ? 2 : 4;
}

static SwfWindowPlan
plan_space (const SwfNoise *noise, int s, float processed, SwfPlanRequest request)
{
  SwfWindowPlan plan = { count_windows (s, request) };
  const float *of = noise->spectra[s].of;
  float lone_share =
      request.is_color ? lone_color_shares[s] : 1 + processed * (lone_luma_share - 1);
  float sensitivity = sensitivities[request.is_color][s] * (request.has_history ? 1 : lone_share);
  float factors[SWF_N_COEFFICIENTS] = { 0 }, largest = 0;
  float least = MAX (least_middle_share * of[SWF_MIDDLE],
      s == 0 ? processed * least_shares[request.is_color] * of[SWF_LOW] : 0);

  for (int k = 1; k < SWF_N_COEFFICIENTS; k++) {
    int u = k % SWF_WINDOW_SIZE, v = k / SWF_WINDOW_SIZE;
    float deviation = sqrtf (in_plane_units (MAX (of[swf_frequency_of (u, v)], least), s, request));

    factors[k] = sensitivity * boosts[u + v] /
        (deviation * (u % 2 ? SWF_ODD_GAIN : 1) * (v % 2 ? SWF_ODD_GAIN : 1));
    largest = MAX (largest, factors[k]);
  }
  while (plan.coarseness < MAX_COARSENESS && largest > settled_deviation * (1 << plan.coarseness))
    plan.coarseness++;
  plan.certainty = largest * 32768 / (1 << plan.coarseness);
  for (int k = 1; k < SWF_N_COEFFICIENTS; k++)
    plan.factors[k] = (gint16) (G_MAXINT16 * (factors[k] / largest));
  return plan;
}

/* It counts as the gain makes it visible. */
static float
rounding_variance (int s, SwfPlanRequest request)
{
  float shown = 1 - 1 / request.gain;

  return shown * shown * rounding_variances[request.is_color][s];
}

static SwfNoise
add_rounding (SwfNoise noise, SwfPlanRequest request)
{
  for (int s = 0; s < SWF_N_SCALES; s++)
    for (int f = 0; f < SWF_N_FREQUENCIES; f++)
      noise.spectra[s].of[f] += rounding_variance (s, request);
  return noise;
}

SwfPlan
swf_plan_make (const SwfNoise *measured, SwfPlanRequest request)
{
  const SwfNoise with_rounding = add_rounding (*measured, request), *noise = &with_rounding;
  const float *finest = measured->spectra[0].of;
  float deviation = sqrtf (swf_noise_variance (noise)) * request.strength * request.gain;
  float processed =
      swf_log_ramp (finest[SWF_LOW] / (finest[SWF_HIGH] + 1e-9f), processed_from, processed_to);
  SwfPlan plan = { .idle = deviation < min_deviation,
    .lasting = processed * lasting_shares[request.is_color],
    .own_relief = own_reliefs[request.is_color],
    .luma_relief = request.is_color ? luma_relief : 0 };

  plan.restart = plan.idle || !request.has_history;
  memcpy (plan.curves, noise->curves, sizeof plan.curves);
  for (int s = 0; s < SWF_N_SCALES; s++) {
    plan.temporal[s] = plan_time (noise, s, request);
    plan.windows[s] = plan_space (noise, s, processed, request);
    plan.windows[s].rounding =
        rounding_variance (s, request) / (noise->spectra[s].of[SWF_MIDDLE] + 1e-9f);
  }
  return plan;
}
