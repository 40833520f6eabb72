/* What is to be done with one channel of one frame: the noise model and the settings, turned into
 * the numbers that the loops use.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/noise.h"

/* ---- The step in time. A misfit is an energy of the residual, over what noise alone would give
 * it. Each pair has the value for a doubt of 0, and for one of 1. */

/* A misfit counts as change above these limits. Real noise has heavy tails, so it takes much to
 * drop a prediction that is a plain copy. The errors of motion are often fainter than the noise. */
static const float swf_detail_limits[2] = { 3.0f, 0.7f };
/* The same for the mean around a tile, which finds faint things. It has one degree of freedom. */
static const float swf_mean_limits[2] = { 20.0f, 3.0f };
/* The variance of the change, for each unit of misfit above its limit: of the detail by its own
 * misfit and by that of the mean; and of the coarser scales by that of the mean. */
#define SWF_DETAIL_BY_DETAIL 0.8f
#define SWF_DETAIL_BY_MEAN 0.005f
#define SWF_COARSE_BY_MEAN 0.1f
/* Motion does less harm where there is no detail, so there doubt counts for this share. */
#define SWF_PLAIN_DOUBT 0.6f
/* What the picture may change by in a frame, unseen, as a share of the noise's variance, where
 * there is no doubt. The estimate then remembers some 25 frames. */
#define SWF_STILL_DRIFT 0.0015f

/* A tile is new as the energy of its difference from the last input goes from the first share of
 * what noise would give to the second. Noise alone falls short of the second once in 2000 tiles. */
#define SWF_REPEAT_BELOW 0.05f
#define SWF_NEW_ABOVE 0.25f

/* That energy for a tile of SWF_REPEAT_SCALE, at a factor of 1. It is never 0. */
static inline float
swf_repeat_energy (const SwfNoise *noise)
{
  return 2 * SWF_TILE_SIZE * SWF_TILE_SIZE *
      swf_plane_variance (noise->spectra[SWF_REPEAT_SCALE].of[SWF_MIDDLE], SWF_REPEAT_SCALE) +
      1;
}

/* The noise of a tile is taken to be no less than this share of the mean. */
#define SWF_LEAST_FACTOR (1.0f / 64)

/* Variances are of the noise at a factor of 1, in plane units. */
typedef struct {
  float detail_variance;
  float mean_variance; /* of a sample two scales up */
  float heed; /* multiplies the variance of a change */
  float drift; /* what a doubt of 1 adds to SWF_STILL_DRIFT */
} SwfTemporalPlan;

/* ---- The step in space. */

enum {
  /* Windows measure a coefficient's size as its own plus the mean of its neighbours'. From this
   * size up it is all picture. */
  SWF_ALL_PICTURE = 96,
  /* Below that, the share that is noise rises by one for each unit of size, up to this, which is
   * all.
   */
  SWF_ALL_NOISE = 64,
  /* Windows weigh from the least, when no coefficient is noise, to the most. */
  SWF_LEAST_WEIGHT = 64,
  SWF_MOST_WEIGHT = 128,
  /* A tile's windows start in a square of its size, this far above it and to its left. */
  SWF_WINDOW_LEAD = 2,
  /* A second set of windows lies this far to the right of the first. */
  SWF_WINDOW_SHIFT = 2,
};

/* The column of that square in which the window of each row starts. */
static const int swf_window_columns[SWF_WINDOW_SIZE] = { 0, 3, 2, 1 };

/* A window's weight goes by the fourth power of the mean share that is noise in these coefficients.
 * Their neighbours speak through them. */
static const int swf_telling[4] = { 1, 4, 6, 9 };

/* Detail spreads over neighbouring coefficients. These are the ones before (-1) and after (1)
 * coefficient k on axis 0 or 1. Where one is missing or is the mean, the other stands for it. */
static inline int
swf_neighbor_of (int k, int axis, int side)
{
  int step = axis == 0 ? 1 : SWF_WINDOW_SIZE, place = k / step % SWF_WINDOW_SIZE;

  if (place == SWF_WINDOW_SIZE - 1)
    return k - step;
  return place == 0 || k == step ? k + step : k + side * step;
}

/* Windows leave out the scaling of the DCT: an odd coefficient comes out this much smaller, which
 * is 2 sin (π/8). */
#define SWF_ODD_GAIN 0.7654f

/* Where nothing moves, what has outlasted many frames is picture, however faint. So the variance
 * that is left to remove falls by up to this share more. */
#define SWF_SETTLED_RELIEF 0.75f

typedef struct {
  /* That hold each sample: 4; or 2, which are those of the even rows; or 8, which are two sets
   * whose results are averaged. */
  int n_windows;
  /* A coefficient's size is its magnitude × certainty × its factor, both fractions of 32768, where
   * the certainty is this over the deviation that is left, as a share of the noise's. */
  float certainty;
  gint16 factors[SWF_N_COEFFICIENTS];
  /* Faint noise would overflow the certainty, so sizes then count in units 2^this times as large.
   */
  int coarseness;
  float rounding; /* the share of the variance that is the video's own steps, and always left */
} SwfWindowPlan;

typedef struct {
  float reach; /* the part of an output level that the thresholds span */
  int offset; /* into their table, on both axes */
} SwfDitherPlan;

/* With a reach of 3/4 the steps of a gradient fall to a quarter, for about half the noise of full
 * dither, and a value close to a whole level stays flat. Steps of chroma show less. R, G and B
 * round together, which adds no colour. */
static inline SwfDitherPlan
swf_dither_plan (SwfModel model, int c, gboolean dither)
{
  if (!dither)
    return (SwfDitherPlan){ 0, 0 };
  return c > 0 && model == SWF_MODEL_YUV ? (SwfDitherPlan){ 0.5f, 11 * c }
                                         : (SwfDitherPlan){ 0.75f, 0 };
}

typedef struct {
  /* There is no noise to remove, or none is to be removed: the result is the input. */
  gboolean idle;
  gboolean restart; /* the estimate becomes the input */
  SwfCurve curves[SWF_N_CURVES];
  /* The share of the noise's variance that no mean over time removes, unless nothing moves. */
  float lasting;
  /* A coefficient is more likely picture where the picture is busy. That divides the variance by 1
   * plus these, times the channel's own busyness and times luma's. */
  float own_relief, luma_relief;
  SwfTemporalPlan temporal[SWF_N_SCALES];
  SwfWindowPlan windows[SWF_N_SCALES];
} SwfPlan;

typedef struct {
  float strength;
  float gain; /* that the result will be raised by */
  gboolean is_color, has_history, follows_motion;
  gboolean is_hasty; /* whoever does without motion is short of time */
  gboolean is_subsampled; /* in height */
} SwfPlanRequest;

SwfPlan swf_plan_make (const SwfNoise *measured, SwfPlanRequest request);
