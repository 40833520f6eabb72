/* Noise is the median size of a high-pass residual, which outlines hardly move.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/mutual/noise.h"

#include <math.h>

/* The median size of normal noise of deviation 1. */
#define MEDIAN_PER_DEVIATION 0.6745f
/* A spread's first bin starts this many octaves under 1, and counts as 0. */
#define OCTAVES_UNDER_ONE 6
#define SPREAD_SHIFT 20
#define SURVEY_SHIFT 21
#define SURVEY_POINTS 4096
/* The median of this many samples is good to a tenth. */
#define GROUP_SAMPLES 128
/* In levels: what stands for no noise, so that stages may divide by it. */
#define LEAST_NOISE 0.01f
/* Depth cameras match blocks, so the errors of neighbours are alike. Those this many pixels apart
 * are much less so. */
#define DEPTH_LAG 4
/* How much noisier than another a depth can be, beyond what their distances explain. */
#define PROFILE_SLACK 1.5f

void
swf_spread_add (SwfSpread *spread, float sample)
{
  int bin = MAX (swf_log_bits (fabsf (sample)) + (OCTAVES_UNDER_ONE << 23), 0) >> SPREAD_SHIFT;

  spread->counts[MIN (bin, (int) G_N_ELEMENTS (spread->counts) - 1)]++;
  spread->total++;
}

float
swf_spread_deviation (const SwfSpread *spread)
{
  int left = spread->total / 2, bin = 0;

  for (; left > spread->counts[bin]; bin++)
    left -= spread->counts[bin];
  if (bin == 0)
    return 0;

  float octaves = (bin + (float) left / spread->counts[bin]) / (1 << (23 - SPREAD_SHIFT));

  return ldexpf (1 + octaves - floorf (octaves), (int) octaves - OCTAVES_UNDER_ONE) /
      MEDIAN_PER_DEVIATION;
}

void
swf_survey_add (SwfNoiseSurvey *survey, float depth, float sample)
{
  if (depth >= 0)
    swf_spread_add (
        &survey->spreads[swf_log_bits (CLAMP (depth, 1, G_MAXUINT16)) >> SURVEY_SHIFT], sample);
}

/* Neighbouring depths that have enough samples between them. */
typedef struct {
  float octave, deviation;
  float share; /* of all samples */
} Group;

static int
form_groups (SwfNoiseSurvey *survey, Group *groups)
{
  int n_spreads = G_N_ELEMENTS (survey->spreads), n_groups = 0, total = 0;
  SwfSpread pool = { 0 };
  float octaves = 0;

  for (int i = 0; i < n_spreads; i++)
    total += survey->spreads[i].total;
  for (int i = 0, left = total; left > 0; i++) {
    SwfSpread *spread = &survey->spreads[i];

    if (!spread->total)
      continue;
    for (gsize bin = 0; bin < G_N_ELEMENTS (pool.counts); bin++)
      pool.counts[bin] += spread->counts[bin];
    pool.total += spread->total;
    octaves += spread->total * (i + 0.5f) * SWF_OCTAVES / n_spreads;
    left -= spread->total;
    *spread = (SwfSpread){ 0 };
    if (left == 0 || MIN (pool.total, left) >= GROUP_SAMPLES) {
      groups[n_groups++] =
          (Group){ octaves / pool.total, swf_spread_deviation (&pool), (float) pool.total / total };
      pool = (SwfSpread){ 0 };
      octaves = 0;
    }
  }
  return n_groups;
}

/* A depth that only thin or moving things have looks noisy. So each group is held to what the
 * others allow: triangulation's error grows with the square of distance, and hardly falls with it.
 * A group without noise may be a clipped background, and does not bind a large one. */
static float
bound_deviation (const Group *group, const Group *groups, int n_groups)
{
  float deviation = group->deviation;

  for (const Group *other = groups; other < groups + n_groups; other++) {
    float octaves = group->octave - other->octave;

    if (other->deviation > 0 || group->share < 0.25f * (1 - other->share) || other->share > 0.75f)
      deviation = MIN (
          deviation, PROFILE_SLACK * other->deviation * exp2f (MAX (2 * octaves, -0.5f * octaves)));
  }
  return MAX (deviation, LEAST_NOISE);
}

void
swf_survey_finish (SwfNoiseSurvey *survey, SwfNoiseProfile *profile)
{
  Group groups[G_N_ELEMENTS (survey->spreads)] = { { 0 } };
  float deviations[G_N_ELEMENTS (groups)] = { LEAST_NOISE };
  int n_groups = form_groups (survey, groups);

  for (int g = 0; g < n_groups; g++)
    deviations[g] = bound_deviation (&groups[g], groups, n_groups);
  for (int i = 0, g = 0; i < SWF_PROFILE_SIZE; i++) {
    float octave = (i + 0.5f) * SWF_OCTAVES / SWF_PROFILE_SIZE;

    while (g + 1 < n_groups && groups[g + 1].octave < octave)
      g++;
    profile->deviations[i] = deviations[g];
    if (g + 1 < n_groups && octave > groups[g].octave)
      profile->deviations[i] += (deviations[g + 1] - deviations[g]) * (octave - groups[g].octave) /
          (groups[g + 1].octave - groups[g].octave);
  }
}

/* Odd steps do not fall in with the blocks of a codec. */
int
swf_survey_step (const SwfDepthMap *map)
{
  return (int) sqrtf ((float) map->width * map->height / SURVEY_POINTS) | 1;
}

/* The Laplacian, which is 0 on a plane, scaled to keep the deviation of white noise. `mean` is that
 * of the five samples, and so is negative if one is a hole. */
static inline float
find_residual (const float *at, gssize across, gssize down, float *mean)
{
  float around = at[-across] + at[across] + at[-down] + at[down];

  *mean = (around + at[0]) / 5;
  return (around - 4 * at[0]) / sqrtf (20);
}

void
swf_measure_depth_noise (const SwfDepthMap *map, SwfNoiseSurvey *survey, SwfNoiseProfile *profile)
{
  int step = swf_survey_step (map);

  for (int y = DEPTH_LAG; y < map->height - DEPTH_LAG; y += step)
    for (int x = DEPTH_LAG; x < map->width - DEPTH_LAG; x += step) {
      float mean;
      float residual = find_residual (
          map->depth + y * map->stride + x, DEPTH_LAG, DEPTH_LAG * map->stride, &mean);

      swf_survey_add (survey, mean, residual);
    }
  swf_survey_finish (survey, profile);
}

/* Of `plane`, in units of `scales` if that is not NULL. */
static float
measure_plane (const SwfDepthMap *map, const float *plane, const float *scales, int lag)
{
  int step = 2 * swf_survey_step (map) - 1;
  SwfSpread spread = { 0 };

  for (int y = lag; y < map->height - lag; y += step)
    for (int i = y * map->stride + lag; i < y * map->stride + map->width - lag; i += step) {
      float mean, residual = find_residual (plane + i, lag, lag * map->stride, &mean);

      if (mean > -SWF_HOLE_GAP)
        swf_spread_add (&spread, scales ? residual / scales[i] : residual);
    }
  return swf_spread_deviation (&spread);
}

float
swf_measure_noise_left (const SwfDepthMap *map)
{
  return MIN (measure_plane (map, map->depth, map->noise, DEPTH_LAG), 1);
}

float
swf_measure_color_noise (const SwfDepthMap *map)
{
  float sum = 0;

  for (int c = 0; c < 3; c++) {
    float deviation = measure_plane (map, map->color[c], NULL, 1);

    sum += deviation * deviation;
  }
  return sqrtf (sum / 3);
}
