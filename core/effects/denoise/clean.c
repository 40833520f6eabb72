/* Tells clean pictures, such as slides and shared screens, from noisy ones.
 *
 * Noise is everywhere, and lies evenly on both sides of the picture. Text has quiet rows between
 * its lines, and lies on one side of its paper. Neither JPEG nor a scaler hides that.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/survey.h"

/* Rounding to 8 bits leaves a variance of 1/12 on a smooth gradient. */
static const float flat_variance = 0.15f;
/* The quietest of a patch's eight rows has about this share of their mean energy, under noise.
 * Noise gives less than the second share once in some hundreds of patches. */
static const float usual_quiet_share = 0.3f;
static const float drawn_quiet_share = 0.03f;
/* Steps with this mean square, in 8-bit levels, are stripes if they lie along one line this well.
 */
static const float bold_energy = 200.0f;
static const float stripe_coherence = 0.8f;
/* So are fainter ones, if the steps along that line have less than this, and leave no room for
 * noise. */
static const float smooth_stripe_energy = 1.0f;
/* Snow, which is spread evenly over all levels, has two thirds of this. More is a pattern. */
static const float max_energy = 16400.0f;

/* Black and white, in either range, with room for the ringing of a codec. Noisy video can be flat
 * there too, and clipped noise is skewed. */
static const float darkest = 24.0f;
static const float brightest = 230.0f;
/* Below these shares of noisy patches, among those that are not clipped and among all, what looks
 * like noise is a part of a drawn picture. */
static const float min_noisy_share = 0.25f;
static const float min_noisy_share_of_all = 0.03f;

/* Patches within this factor of the noise's energy are its evidence. */
static const float evidence_range = 3.0f;
/* Their oddness is the magnitude of their mean skewness, plus the mean logarithm by which their
 * quietest lines fall short. Noise has up to 0.8 after a codec, and small text 1.5 or more. */
static const float max_oddness = 1.15f;
/* Fainter noise than this variance is let be as odd as it likes: rounding and codecs make it so,
 * and taking text for it does no harm. */
static const float harmless_variance = 16.0f;

gboolean
swf_patch_is_flat (const SwfNoisePatch *patch)
{
  return patch->picture.of[SWF_MIDDLE] < flat_variance;
}

static gboolean
is_pattern (const SwfNoisePatch *patch)
{
  if (patch->coherence <= stripe_coherence)
    return patch->step_energy > max_energy;
  return patch->step_energy > bold_energy ||
      patch->step_energy * (1 - sqrtf (patch->coherence)) < smooth_stripe_energy;
}

gboolean
swf_patch_is_drawn (const SwfNoisePatch *patch)
{
  return MIN (patch->quiet_shares[0], patch->quiet_shares[1]) < drawn_quiet_share ||
      is_pattern (patch);
}

static gboolean
is_mostly_drawn (const SwfSurvey *survey)
{
  int n = survey->counts[0], noisy = 0, clean = 0;

  for (const SwfNoisePatch *patch = survey->patches[0]; patch < survey->patches[0] + n; patch++) {
    float brightness = patch->positions[SWF_BRIGHTNESS];

    if (swf_patch_is_flat (patch))
      clean += brightness >= darkest && brightness <= brightest;
    else if (swf_patch_is_drawn (patch))
      clean++;
    else
      noisy++;
  }
  return noisy <= min_noisy_share * (noisy + clean) || noisy <= min_noisy_share_of_all * n;
}

static float
oddness (const SwfSurvey *survey, const SwfNoise *noise)
{
  const float *spectrum = noise->spectra[0].of;
  float count = 1e-6f, skewness = 0, shortfalls[2] = { 0 };

  for (int i = 0; i < survey->counts[0]; i++) {
    const SwfNoisePatch *patch = &survey->patches[0][i];
    float brightness = patch->positions[SWF_BRIGHTNESS];
    float energy = patch->picture.of[SWF_MIDDLE] + patch->picture.of[SWF_HIGH];
    float expected = (spectrum[SWF_MIDDLE] + spectrum[SWF_HIGH]) *
        swf_curve_at (&noise->curves[SWF_BRIGHTNESS], brightness);

    if (energy * evidence_range < expected || energy > evidence_range * expected)
      continue;
    count++;
    skewness += brightness >= darkest ? patch->skewness : 0;
    for (int axis = 0; axis < 2; axis++)
      shortfalls[axis] += logf (usual_quiet_share / patch->quiet_shares[axis]);
  }
  return (fabsf (skewness) + MAX (shortfalls[0], shortfalls[1])) / count;
}

gboolean
swf_survey_is_clean (const SwfSurvey *survey, const SwfNoise *noise)
{
  return is_mostly_drawn (survey) ||
      (swf_noise_variance (noise) > harmless_variance && oddness (survey, noise) > max_oddness);
}
