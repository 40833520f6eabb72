/* The two passes of tone mapping over every pixel.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/tonemap/color.h"
#include "engine/dither.h"
#include "simd/cpu.h"

/* Bands start on a row of every channel. */
#define SWF_TONE_GRANULARITY 4

typedef struct {
  const SwfImage *in, *out;
  const SwfToneColor *color;
  float exposure; /* multiplies radiance */
  /* Planes of SWF_TONE_DEPTH from swf_channel_take (): log luminance, and the same filtered. */
  SwfChannel levels, base;
  int shrink; /* 1 if the planes hold every other pixel and row, and otherwise 0 */
  SwfSpline gain; /* multiplies light, by the stops of the base */
  float peak; /* the light that the shoulder makes white */
  float saturation;
  const SwfDither *dither; /* or NULL */
} SwfToneJob;

/* The functions are SwfBandFuncs whose data is a SwfToneJob. */
typedef struct {
  gsize scratch_size;
  /* Writes a band of `levels` from `in`. */
  void (*measure_band) (gpointer job, SwfBand band, gpointer scratch);
  /* Writes a band of `out`, alpha too, from `in` and the planes. */
  void (*render_band) (gpointer job, SwfBand band, gpointer scratch);
} SwfTonePixels;

SWF_DECLARE_PER_CPU (SwfTonePixels, swf_tone_pixels)
