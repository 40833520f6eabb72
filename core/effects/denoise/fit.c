/* Fits the noise model to a frame's patches.
 *
 * Detail and motion only ever add to the energy of a patch, so noise is the mean of the quiet ones:
 * those within a few times that mean, which is found by iteration from below. This is the selection
 * of weak textures of Liu, Tanaka and Okutomi (2013), with soft weights. It does not pick the very
 * quietest, for real noise varies from place to place, and is ruinous to read low.
 *
 * With a history, the residual is measured, in which the picture has cancelled out. Without one,
 * the picture swamps the coarse scales, and their noise is bounded from the finer ones.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/survey.h"
#include "engine/rank.h"

#include <math.h>

enum {
  /* Of the iteration. More would creep up through the textures of a picture. */
  N_ROUNDS = 3,
  /* A scale with fewer patches takes its noise from the finer one. */
  MIN_PATCHES = 4,
};

/* How one kind of energy is fitted. */
typedef struct {
  gboolean of_residual;
  /* A patch's energy is its mean over the two upper bands, plus this many times the low band's,
   * where detail shows first. */
  float low_weight;
  float start; /* the quantile that the iteration starts from */
  float reach; /* a patch has half its weight at this many times the mean */
  /* From one knot of each curve to the next, the variance grows by at most this factor. More is
   * detail. */
  float max_steps[SWF_N_CURVES];
} Method;

static const Method picture_method = { FALSE, 1.35f, 0.025f, 1.3f, { 1.17f, 1.2f } };
static const Method residual_method = { TRUE, 0.1f, 0.3f, 2.5f, { 2.0f, 1.5f } };

/* Noise that a camera has filtered is uneven, so the picture's reach then grows to this. It does so
 * as the middle band rises over the high one from the second factor to the third. */
static const float filtered_reach = 1.65f;
static const float filtered_from = 1.5f, filtered_to = 3.0f;
/* If the wider reach raises the variance by more than this factor, or above the second number, it
 * has run into texture, and is believed the less the further it went. */
static const float max_widening = 3.0f;
static const float max_widened_variance = 150.0f;
/* No widening is needed as the share of patches within the narrow reach goes from the first number
 * to the second: the noise is even. */
static const float even_from = 0.1f, even_to = 0.3f;
/* Motion leaves errors in proportion to detail. So the residual of a patch has half its weight
 * where the picture has this many times the noise's energy. */
static const float busy_energy = 6.0f;
/* Moving the estimate smooths its noise, and the search favours vectors under which it matches. So
 * the residual has only this share of the prediction's. */
static const float predicted_share = 0.85f;
/* A patch that mostly repeats the last frame says nothing of the noise. */
static const float min_novelty = 0.5f;
/* The residual's measure may exceed the picture's, which reads uneven noise low, by the first
 * factor. Where the prediction is in doubt, and the excess more likely motion, it may by the
 * second. */
static const float sure_excess = 3.0f, doubtful_excess = 1.04f;

/* A knot's own measure has a weight of 1 for this many quiet patches. That of a well measured
 * neighbour has up to a quarter of the second number. */
static const float knot_trust = 80.0f;
static const float neighbor_trust = 5.0f;

/* A camera's noise is white noise after a low-pass filter: toward coarse scales it rises, ever
 * less, and levels off. So each scale's rise is at most `leeway` × the last one's to some power.
 * That of scale 0 is from its high band to its middle one. */
typedef struct {
  float first_power, power, leeway;
} Bounds;

/* Colour is filtered more than luma, and has less detail to mislead. */
static const Bounds luma_bounds = { 0.85f, 0.2f, 1.2f };
static const Bounds color_bounds = { 1.6f, 0.65f, 1.1f };
/* Only the errors of motion mislead here, and the leeway goes as the doubt comes. */
static const Bounds residual_bounds = { 2.5f, 0.7f, 1.3f };
/* Sharpening lets a coarser band fall to this share of a finer one, and no further. */
static const float min_rise = 0.8f;

/* Keeps divisions safe. It is far below the rounding of a sample. */
static const float tiny = 1e-4f;

/* The patches of one scale that can be measured. */
typedef struct {
  Method method;
  int n;
  const SwfNoisePatch *patches[SWF_MOST_PATCHES];
  float units[SWF_MOST_PATCHES]; /* what makes a spectrum that of the noise at a factor of 1 */
  float energies[SWF_MOST_PATCHES], details[SWF_MOST_PATCHES];
  /* The part of them at hand, in those units. */
  float values[SWF_MOST_PATCHES], busy[SWF_MOST_PATCHES], weights[SWF_MOST_PATCHES];
} Sample;

gsize
swf_survey_scratch_size (void)
{
  return sizeof (Sample);
}

static const SwfSpectrum *
spectrum_of (const Sample *sample, int i)
{
  return sample->method.of_residual ? &sample->patches[i]->residual : &sample->patches[i]->picture;
}

static void
gather (Sample *sample, const SwfSurvey *survey, int s, Method method)
{
  int n = 0;

  sample->method = method;
  for (int i = 0; i < survey->counts[s]; i++) {
    const SwfNoisePatch *patch = sample->patches[n] = &survey->patches[s][i];
    const float *of = spectrum_of (sample, n)->of, *picture = patch->picture.of;

    if (swf_patch_is_flat (patch) ||
        (method.of_residual ? patch->novelty < min_novelty : s == 0 && swf_patch_is_drawn (patch)))
      continue;
    sample->units[n] = method.of_residual ? 1 / (1 + predicted_share * patch->kept_variance) : 1;
    sample->energies[n] =
        (of[SWF_MIDDLE] + of[SWF_HIGH]) / 2 + method.low_weight * of[SWF_LOW] + tiny;
    sample->details[n++] = method.of_residual ? picture[SWF_LOW] / 2 + picture[SWF_MIDDLE] : 0;
  }
  sample->n = n;
}

/* Makes patch i entry k of the part at hand. */
static void
take (Sample *sample, int k, int i)
{
  sample->values[k] = sample->energies[i] * sample->units[i];
  sample->busy[k] = sample->details[i] * sample->units[i];
}

/* The mean of the quiet ones among the first n values. Leaves their weights, whose sum is `total`.
 */
static float
quiet_mean (Sample *sample, int n, float *total)
{
  memcpy (sample->weights, sample->values, n * sizeof (float));

  float mean = swf_select_rank (sample->weights, n, (int) (sample->method.start * n));

  for (int round = 0; round < N_ROUNDS; round++) {
    float unit = 1 / (sample->method.reach * mean), busy_unit = 1 / (busy_energy * mean), sum = 0;

    for (int i = 0; i < n; i++) {
      float x = MIN (sample->values[i] * unit, 100), fourth = x * x * (x * x);
      float busy = MIN (sample->busy[i] * busy_unit, 1e4f);

      sample->weights[i] = 1 / ((1 + fourth * fourth) * (1 + busy * busy));
    }
    *total = 0;
    for (int i = 0; i < n; i++) {
      sum += sample->weights[i] * sample->values[i];
      *total += sample->weights[i];
    }
    mean = sum / *total;
  }
  return mean;
}

/* Knots with few quiet patches lean on the others, and are held down by them. */
static void
smooth_curve (SwfCurve *curve, const float *counts, float max_step)
{
  float measured[SWF_N_KNOTS], logs[SWF_N_KNOTS], total = 0, step = logf (max_step);

  for (int k = 0; k < SWF_N_KNOTS; k++) {
    total += counts[k];
    logs[k] = measured[k] = logf (curve->knots[k]);
  }
  for (int other = 0; other < SWF_N_KNOTS; other++) {
    /* Clipping quietens the outermost knots, which says nothing about the rest. */
    gboolean outermost = other == 0 || other == SWF_N_KNOTS - 1;

    for (int k = 0; k < SWF_N_KNOTS && counts[other] > (outermost ? total / 2 : knot_trust); k++)
      logs[k] = MIN (logs[k], measured[other] + step * ABS (k - other));
  }
  for (int k = 0; k < SWF_N_KNOTS; k++) {
    float sum = 0, weights = 1e-12f;

    for (int other = 0; other < SWF_N_KNOTS; other++) {
      float weight = other == k ? counts[k] / knot_trust
                                : neighbor_trust * counts[other] /
              (counts[other] + 4 * knot_trust) / (1 << 2 * ABS (k - other));

      sum += weight * logs[other];
      weights += weight;
    }
    curve->knots[k] = expf (sum / weights);
  }
}

static void
fit_curve (SwfCurve *curve, SwfCurveKind kind, Sample *sample)
{
  float counts[SWF_N_KNOTS] = { 0 }, mean = 0;
  int sizes[SWF_N_KNOTS] = { 0 };
  guint8 knots[SWF_MOST_PATCHES];

  for (int i = 0; i < sample->n; i++)
    knots[i] = (int) sample->patches[i]->positions[kind] / SWF_KNOT_SPACING;
  for (int k = 0; k < SWF_N_KNOTS; k++) {
    for (const guint8 *at = knots; (at = memchr (at, k, knots + sample->n - at)); at++)
      take (sample, sizes[k]++, (int) (at - knots));
    curve->knots[k] = sizes[k] > 0 ? quiet_mean (sample, sizes[k], &counts[k]) : 1;
  }
  smooth_curve (curve, counts, sample->method.max_steps[kind]);
  for (int k = 0; k < SWF_N_KNOTS; k++)
    mean += curve->knots[k] * sizes[k] / sample->n;
  for (int k = 0; k < SWF_N_KNOTS; k++)
    curve->knots[k] /= mean;
}

/* Returns the share of the patches that are quiet. */
static float
fit_spectrum (SwfSpectrum *spectrum, Sample *sample)
{
  SwfSpectrum sum = { 0 };
  float total;

  for (int i = 0; i < sample->n; i++)
    take (sample, i, i);
  quiet_mean (sample, sample->n, &total);
  for (int i = 0; i < sample->n; i++)
    for (int f = 0; f < SWF_N_FREQUENCIES; f++)
      sum.of[f] += sample->weights[i] * sample->units[i] * spectrum_of (sample, i)->of[f];
  for (int f = 0; f < SWF_N_FREQUENCIES; f++)
    spectrum->of[f] = sum.of[f] / total + tiny;
  return total / sample->n;
}

static void
divide_by_curve (Sample *sample, const SwfNoise *noise, SwfCurveKind kind)
{
  for (int i = 0; i < sample->n; i++)
    sample->units[i] /= swf_curve_at (&noise->curves[kind], sample->patches[i]->positions[kind]);
}

/* Fits the curves, and the spectrum of scale 0, whose patches stay in `sample`. */
static void
fit_finest_scale (SwfNoise *noise, Sample *sample)
{
  for (int kind = 0; kind < SWF_N_CURVES; kind++) {
    fit_curve (&noise->curves[kind], kind, sample);
    divide_by_curve (sample, noise, kind);
  }
  fit_spectrum (&noise->spectra[0], sample);
}

static void
fit_coarser_scales (SwfNoise *noise, const SwfSurvey *survey, Sample *sample)
{
  for (int s = 1; s < SWF_N_SCALES; s++) {
    float low = noise->spectra[s - 1].of[SWF_LOW];

    gather (sample, survey, s, sample->method);
    for (int kind = 0; kind < SWF_N_CURVES; kind++)
      divide_by_curve (sample, noise, kind);
    if (sample->n >= MIN_PATCHES)
      fit_spectrum (&noise->spectra[s], sample);
    else
      noise->spectra[s] = (SwfSpectrum){ { low, low, low } };
  }
}

/* Fits the finest scale. A first look at the quietest patches tells how far to reach. */
static void
fit_picture (SwfNoise *noise, Sample *sample)
{
  float *found = noise->spectra[0].of, narrow = sample->method.reach, wide;
  SwfSpectrum quietest;

  fit_spectrum (&quietest, sample);
  wide = narrow +
      (filtered_reach - narrow) *
          swf_log_ramp (
              quietest.of[SWF_MIDDLE] / quietest.of[SWF_HIGH], filtered_from, filtered_to);
  sample->method.reach = wide;
  fit_finest_scale (noise, sample);
  sample->method.reach = narrow;

  float even = swf_log_ramp (fit_spectrum (&quietest, sample), even_from, even_to);

  sample->method.reach = wide;

  float least = quietest.of[SWF_MIDDLE],
        most = MIN (powf (max_widening, 1 - even) * least, max_widened_variance);
  float believed = MAX (most * most / found[SWF_MIDDLE], least) / found[SWF_MIDDLE];

  for (int f = 0; f < SWF_N_FREQUENCIES; f++)
    found[f] *= MIN (believed, 1);
}

static SwfNoise
bound (SwfNoise noise, Bounds bounds)
{
  float rise = powf (
      MAX (noise.spectra[0].of[SWF_MIDDLE] / noise.spectra[0].of[SWF_HIGH], 1), bounds.first_power);

  for (int s = 0; s < SWF_N_SCALES; s++) {
    float *of = noise.spectra[s].of, middle = of[SWF_MIDDLE], most = middle * rise * bounds.leeway;

    of[SWF_HIGH] = MIN (of[SWF_HIGH], middle / min_rise);
    if (s + 1 < SWF_N_SCALES) {
      float *next = &noise.spectra[s + 1].of[SWF_MIDDLE];

      most = *next = CLAMP (*next, min_rise * middle, most);
      rise = powf (MAX (*next / middle, 1), bounds.power);
    }
    of[SWF_LOW] = CLAMP (of[SWF_LOW], min_rise * middle, most);
  }
  return noise;
}

SwfNoise
swf_survey_noise (const SwfSurvey *survey, gpointer scratch)
{
  Sample *sample = scratch;
  SwfNoise picture = swf_noise_white (0), residual;

  gather (sample, survey, 0, picture_method);
  if (sample->n == 0)
    return picture;
  fit_picture (&picture, sample);
  if (swf_survey_is_clean (survey, &picture))
    return swf_noise_white (0);
  fit_coarser_scales (&picture, survey, sample);

  gather (sample, survey, 0, residual_method);
  if (!survey->has_history || sample->n == 0)
    return bound (picture, survey->is_color ? color_bounds : luma_bounds);
  Bounds bounds = residual_bounds;
  float excess = sure_excess + survey->doubt * (doubtful_excess - sure_excess);

  fit_finest_scale (&residual, sample);
  fit_coarser_scales (&residual, survey, sample);
  for (int s = 0; s < SWF_N_SCALES; s++)
    for (int f = 0; f < SWF_N_FREQUENCIES; f++)
      residual.spectra[s].of[f] =
          MIN (residual.spectra[s].of[f], excess * picture.spectra[s].of[f]);
  bounds.leeway += survey->doubt * (1 - bounds.leeway);
  return bound (residual, bounds);
}
