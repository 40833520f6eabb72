/* How "lowlight" raises a picture. Signals run from 0 for black to 1 for white, in the video's own
 * gamma, in which a change of exposure is close to a plain factor.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/denoiser.h"

#include <math.h>

/* Where a signal lies in the denoiser's planes, and what colour does to R, G and B. */
typedef struct {
  float black, span; /* of luma, in plane units */
  /* R, G and B are luma plus these multiples of the two chroma samples, about SWF_PLANE_GRAY. */
  float to_rgb[3][2];
} SwfCoding;

typedef struct {
  float gain; /* on the darkest signals; at least 1 */
  float headroom; /* the share of the output's range that is kept for lamps and screens */
  float black; /* the signal that no light gives */
  float cast[2]; /* the chroma that is in error, in plane units */
  float cast_from; /* below this signal the error fades, for clipping at black takes it away */
} SwfExposure;

/* The tone curve is a straight line for the headroom, plus a knee that starts at the full gain:
 *
 *   curve (x) = h x + (1 - h) k x / (1 + (k - 1) x),   where h + (1 - h) k = gain
 *
 * It takes black to black and white to white, and with a gain of 1 it changes nothing. The knee
 * also undoes the contrast that the straight toe of a camera's gamma gives to dark signals. */
static inline float
swf_knee_gain (const SwfExposure *exposure)
{
  return (exposure->gain - exposure->headroom) / (1 - exposure->headroom);
}

static inline float
swf_lift_curve (const SwfExposure *exposure, float x)
{
  float h = exposure->headroom, k = swf_knee_gain (exposure);

  return h * x + (1 - h) * k * x / (1 + (k - 1) * x);
}

/* The base layer: how brightly each place is lit, with its edges but not its texture. It is found
 * on a small scale, and enlarged as a line on each pixel's own luma, as the fast guided filter
 * does: base = slope × luma + intercept. So it has the picture's edges, and draws no halo. */
typedef struct {
  SwfMemory memory;
  int scale; /* of the planes */
  SwfPlane slope; /* fractions of SWF_GAIN_ONE */
  SwfPlane intercept; /* in plane units */
  SwfPlane levels, smoothed;
  /* From plane units, less their two lowest bits, to the tone mapper's levels; and back. */
  guint16 *to_level, *from_level;
  SwfCoding coding; /* that the tables are for */
} SwfBaseLayer;

/* Reads the estimate of `luma`. */
gboolean swf_base_layer_find (SwfBaseLayer *layer, const SwfPyramid *luma, const SwfCoding *coding,
    const SwfTask *task, GError **error);

typedef struct {
  const SwfDenoiser *denoiser;
  const SwfBaseLayer *base;
  SwfCoding coding;
  SwfExposure exposure;
} SwfLift;

typedef struct {
  /* Multiplies each pixel by curve (base) / base. `data` is a SwfLift. */
  SwfFinishFunc lift;
} SwfLiftFuncs;

SWF_DECLARE_PER_CPU (SwfLiftFuncs, swf_lift_funcs)
