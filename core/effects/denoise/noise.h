/* What the noise of one channel is like.
 *
 * Variances are in 8-bit levels squared. Those of scale s are multiplied by 4^s, which undoes what
 * averaging takes from white noise: so white noise has one value at every scale.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/pyramid.h"

#include <math.h>

enum {
  /* A window is described by its 4x4 DCT. Coefficient (u, v) has the index 4v + u. */
  SWF_WINDOW_SIZE = 4,
  SWF_N_COEFFICIENTS = SWF_WINDOW_SIZE * SWF_WINDOW_SIZE,
  /* A curve has a knot in the middle of each of this many equal parts of 0 to 256. */
  SWF_N_KNOTS = 8,
  SWF_KNOT_SPACING = 256 / SWF_N_KNOTS,
};

/* The frequency bands of a window's DCT. The low one is the next scale's detail too.
 *
 *   .  L  M  M
 *   L  L  M  H
 *   M  M  H  H
 *   M  H  H  H */
typedef enum { SWF_LOW, SWF_MIDDLE, SWF_HIGH, SWF_N_FREQUENCIES } SwfFrequency;

static inline SwfFrequency
swf_frequency_of (int u, int v)
{
  return u < 2 && v < 2 ? SWF_LOW : u + v < 4 ? SWF_MIDDLE : SWF_HIGH;
}

static inline int
swf_coefficients_in (SwfFrequency frequency)
{
  return frequency == SWF_LOW ? 3 : 6;
}

/* The mean square of the coefficients in each band. */
typedef struct {
  float of[SWF_N_FREQUENCIES];
} SwfSpectrum;

/* What noise depends on. Gamma raises it in the shadows, and so in the darkest of R, G and B of a
 * strong colour. */
typedef enum { SWF_BRIGHTNESS, SWF_SATURATION, SWF_N_CURVES } SwfCurveKind;

/* Factors on the variance, joined by straight lines. Their mean over the picture is 1. */
typedef struct {
  float knots[SWF_N_KNOTS];
} SwfCurve;

/* The variance of a DCT coefficient is spectra[its scale].of[its band] × a factor from each curve.
 */
typedef struct {
  SwfSpectrum spectra[SWF_N_SCALES];
  SwfCurve curves[SWF_N_CURVES];
} SwfNoise;

/* `position` is in 8-bit levels. */
static inline float
swf_curve_at (const SwfCurve *curve, float position)
{
  float knot = CLAMP (position * (1.0f / SWF_KNOT_SPACING) - 0.5f, 0, SWF_N_KNOTS - 1);
  int below = MIN ((int) knot, SWF_N_KNOTS - 2);

  return curve->knots[below] + (knot - below) * (curve->knots[below + 1] - curve->knots[below]);
}

/* A variance of this model, as that of the samples of scale s, in plane units. */
static inline float
swf_plane_variance (float variance, int s)
{
  return variance * (SWF_PLANE_LEVEL * SWF_PLANE_LEVEL) / (1 << 2 * s);
}

/* Rises from 0 to 1 as a ratio goes from one value to the other, evenly in its logarithm. */
static inline float
swf_log_ramp (float ratio, float from, float to)
{
  return logf (CLAMP (ratio, from, to) / from) / logf (to / from);
}

SwfNoise swf_noise_white (float variance);
/* Of one sample. */
float swf_noise_variance (const SwfNoise *noise);
/* Moves `noise` toward the measurement of a frame, which is the `age`th since it was started.
 * Returns the share by which their deviations differed. */
float swf_noise_update (SwfNoise *noise, const SwfNoise *measured, int age);
