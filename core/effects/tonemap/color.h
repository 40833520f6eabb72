/* Works out, from the descriptions of two pictures, how samples become light and light samples.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/tonemap/levels.h"
#include "engine/image.h"

/* Piece i of the output curve covers light from 2^i to 2^(i + 1) times this. The last piece begins
 * at white. */
#define SWF_TONE_DIMMEST 0x1p-31f

/* result[i] = the sum of factor[i][j] × value[j], plus offset[i]. */
typedef struct {
  float factor[3][3], offset[3];
} SwfAffine;

typedef struct {
  /* Float light of any scale, which has no curve, and needs an exposure. */
  gboolean is_radiance;
  SwfAffine from_samples; /* to R′G′B′ as positions in `decode` */
  /* Light is black + position × decode (position), which holds near black, where curves are
   * powers that no cubic follows. */
  float black;
  SwfSpline decode;
  /* For an 8-bit output, most curves are also close enough to
   * black + (position × short_decode (position))², with positions in its own pieces. */
  gboolean has_short_decode;
  SwfShortSpline short_decode;
  gboolean has_system_gamma;
  SwfSpline system_gain; /* by the scene's stops above black */
  float peak; /* the most light that the input can hold */
  float stated_peak; /* the most that it is said to hold, which is no more than that */
  float in_weights[3]; /* of R, G and B in luminance */

  gboolean same_primaries;
  SwfAffine to_primaries; /* of the output */
  /* The two share curve and primaries. Signals outside 0..1, which YUV can hold, then pass on. */
  gboolean same_color;

  float out_weights[3];
  SwfAffine to_cones, from_cones; /* between the output's RGB and the cone responses of hue.h */
  gboolean linear_out; /* float, with no curve */
  gboolean has_sdr_gamma; /* `encode` is the power 1 / 2.4 */
  SwfSpline encode;
  SwfAffine to_samples; /* from R′G′B′ */
} SwfToneColor;

gboolean swf_tone_color_init (
    SwfToneColor *color, const SwfImage *in, const SwfImage *out, GError **error);
