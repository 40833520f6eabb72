/* The tone curve: how far each brightness of the base is raised or lowered.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/tonemap/meter.h"

typedef struct {
  float gain[SWF_N_BINS]; /* in stops */
  float histogram[SWF_N_BINS]; /* of the light that the curve is adapted to */
} SwfToneCurve;

/* Moves the curve by `share` of the way to the one that suits `reading`; 1 sets it anew.
 * `contrast` is the ratio of light that the bulk of the picture is to fit, and `peak` the most
 * light that the input can hold. */
void swf_tone_curve_adapt (
    SwfToneCurve *curve, const SwfReading *reading, double contrast, double peak, double share);
/* The factor on light, by stops above black. `peak` is the light that the shoulder makes white. */
void swf_tone_curve_to_spline (const SwfToneCurve *curve, double peak, SwfSpline *spline);
