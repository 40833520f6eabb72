/* Noise is measured on small patches of each scale, which are spread over the frame.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/noise.h"

enum {
  /* A patch is 2x2 windows. */
  SWF_PATCH_SIZE = 2 * SWF_WINDOW_SIZE,
  /* In one scale. */
  SWF_MOST_PATCHES = 3072,
};

/* The mean square that rounding gives a step between samples. */
#define SWF_STEP_FLOOR (1.0f / 6)

typedef struct {
  int x, y; /* in samples of its scale */

  /* From the maps of tiles. */
  float positions[SWF_N_CURVES]; /* on each curve, in 8-bit levels */
  float kept_variance; /* the share of the noise's that the prediction has */
  float novelty;

  /* From the samples. */
  SwfSpectrum picture, residual; /* of the input, and of the input less the prediction */
  /* The rest is measured at scale 0 alone. Of the steps between diagonal neighbours: their mean
   * square, and how far they all lie along one line, from 0 to 1. */
  float step_energy, coherence;
  /* The mean square of the steps along the quietest row, as a share of that along all; then the
   * same for columns. SWF_STEP_FLOOR is added to both. */
  float quiet_shares[2];
  float skewness; /* of the samples */
} SwfNoisePatch;

/* The patches of one channel. */
typedef struct {
  SwfNoisePatch *patches[SWF_N_SCALES];
  int counts[SWF_N_SCALES];
  gboolean is_color, has_history;
  float doubt; /* the mean over the picture */
} SwfSurvey;

/* ---- survey.c */

void swf_survey_lay_out (SwfSurvey *survey, const SwfPyramid *pyramid, SwfArena *arena);
/* Chooses the places of a frame's patches, from the top down, and reads the maps there. */
void swf_survey_place (
    SwfSurvey *survey, const SwfPlaces *places, const SwfPyramid *pyramid, int age);

/* ---- clean.c */

/* No noise is to be read from a patch that is flat, in which rounding explains all. */
gboolean swf_patch_is_flat (const SwfNoisePatch *patch);
/* Nor from the picture in one of scale 0 that looks drawn, as text and stripes do. */
gboolean swf_patch_is_drawn (const SwfNoisePatch *patch);
/* Whether the finest scale of `noise` is but a part of a clean picture. */
gboolean swf_survey_is_clean (const SwfSurvey *survey, const SwfNoise *noise);

/* ---- fit.c */

/* The noise of one frame, from patches that have been measured. */
SwfNoise swf_survey_noise (const SwfSurvey *survey, gpointer scratch);
/* How many bytes of scratch memory that takes. */
gsize swf_survey_scratch_size (void);
