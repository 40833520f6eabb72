/* The scale on which tone mapping holds luminance.
 *
 * Light is linear, with white at 1. Its logarithm is counted in stops above black,
 *   log2 (1 + luminance / black),
 * which is 0 for no light at all, so that noise in the blacks makes no large differences.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "simd/spline.h"

/* Light above this is eased toward white, pixel by pixel. */
#define SWF_TONE_KNEE 0.75f

enum {
  SWF_TONE_STOPS = SWF_SPLINE_PIECES,
  /* Black is then level 21 of SDR video, and 0.025 cd/m² of HDR video. */
  SWF_TONE_WHITE_STOPS = 13,
  /* More lift than this would show little but noise, and turn night into day. */
  SWF_TONE_MOST_LIFT_STOPS = 4,
  /* The kernels filter a plane of this depth. One of its levels moves the output by under half of
   * an 8-bit level. */
  SWF_TONE_DEPTH = 12,
  SWF_TONE_LEVELS_PER_STOP = (1 << SWF_TONE_DEPTH) / SWF_TONE_STOPS,
};
