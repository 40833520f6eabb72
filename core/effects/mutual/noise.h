/* Measures the noise of a depth map, which may grow with distance.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/mutual/map.h"

#include <string.h>

/* The bits of a float, less those of 1, are close to its logarithm in units of 2^-23 octaves. */
#define SWF_BITS_OF_ONE (127 << 23)
#define SWF_OCTAVES 16

static inline int
swf_log_bits (float value)
{
  gint32 bits;

  memcpy (&bits, &value, sizeof bits);
  return bits - SWF_BITS_OF_ONE;
}

/* Counts the sizes of samples of noise, in eighths of an octave. Zero is empty. */
typedef struct {
  int total;
  int counts[24 * 8];
} SwfSpread;

void swf_spread_add (SwfSpread *spread, float sample);
/* The deviation of normal noise that has the same median size. It is 0 if half the samples are. */
float swf_spread_deviation (const SwfSpread *spread);

/* A deviation for each sixteenth of an octave of depth. None is 0. */
#define SWF_PROFILE_SHIFT 19
#define SWF_PROFILE_SIZE (SWF_OCTAVES << (23 - SWF_PROFILE_SHIFT))

typedef struct {
  float deviations[SWF_PROFILE_SIZE];
} SwfNoiseProfile;

static inline float
swf_profile_at (const SwfNoiseProfile *profile, float depth)
{
  return profile->deviations[swf_log_bits (CLAMP (depth, 1, G_MAXUINT16)) >> SWF_PROFILE_SHIFT];
}

/* Samples of noise, sorted by their depth into quarters of an octave. Zero is empty. */
typedef struct {
  SwfSpread spreads[4 * SWF_OCTAVES];
} SwfNoiseSurvey;

/* A sample that a hole has spoilt is passed over. */
void swf_survey_add (SwfNoiseSurvey *survey, float depth, float sample);
/* Leaves the survey empty. */
void swf_survey_finish (SwfNoiseSurvey *survey, SwfNoiseProfile *profile);

/* The step, in pixels, of a grid that has enough points to measure noise on. */
int swf_survey_step (const SwfDepthMap *map);
/* The noise within one frame. `survey` is empty before and after. */
void swf_measure_depth_noise (
    const SwfDepthMap *map, SwfNoiseSurvey *survey, SwfNoiseProfile *profile);
/* The share of the map's noise plane that its depth still has. */
float swf_measure_noise_left (const SwfDepthMap *map);
float swf_measure_color_noise (const SwfDepthMap *map);
