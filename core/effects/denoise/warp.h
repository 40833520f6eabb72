/* What motion compensation is made of: interpolators, and the vectors and fades of a span.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/pyramid.h"
#include "kernels/motion.h"

enum {
  SWF_N_PHASES = 1 << SWF_MOTION_SHIFT,
  SWF_LUMA_TAPS = 6,
  /* Colour has little fine detail to lose. */
  SWF_CHROMA_TAPS = 4,
  /* A plain place has none, and gains from the blur of a straight line. */
  SWF_PLAIN_TAPS = 2,
};

/* In 15 bits. Tap n / 2 - 1 is that of the sample at or before the position, less 1: the whole tap
 * would not fit. */
typedef struct {
  gint16 taps[SWF_N_PHASES][SWF_LUMA_TAPS];
} SwfInterpolator;

/* Made at the first call. Any thread may call. */
const SwfInterpolator *swf_interpolator (int n_taps);

/* The weight of the block that a span starts in, at sample i of `size`: 1 - 3t² + 2t³. */
static inline float
swf_span_fade (int i, int size)
{
  float t = (i + 0.5f) / size;

  return 1 - t * t * (3 - 2 * t);
}

/* The different vectors of a span, and for each a set of corners: bits 0 to 3 are north-west,
 * north-east, south-west and south-east. The first has the north-west. */
typedef struct {
  int n_taps, n_vectors;
  SwfVector vectors[4];
  guint corners[4];
} SwfSpanVectors;

enum {
  /* Vectors are alike within this many 32nds of a pixel of each other; or more in colour, and in a
   * span with much leeway. */
  SWF_ALIKE_VECTORS = 16,
  /* A span is plain from this leeway on. */
  SWF_PLAIN_LUMA = 72,
  SWF_PLAIN_CHROMA = 26,
};

/* `sum` is of n vectors of the picture. Gives their mean in the channel's own samples. */
static inline gint16
swf_mean_component (int sum, int n, int subsampling)
{
  static const int shares[5] = { 0, 1 << 14, 1 << 13, 5461, 1 << 12 };

  return (gint16) ((sum * shares[n] + (1 << 13 << subsampling)) >> 14 >> subsampling);
}

/* The vectors at the corners of the span that ends in the centre of a block, in the channel's own
 * samples. The mean of alike ones is as good as a fade between them, and far cheaper. */
static inline SwfSpanVectors
swf_span_vectors (
    const SwfMotion *motion, const SwfPyramid *pyramid, gboolean is_luma, int column, int row)
{
  int north = MAX (row - 1, 0) * motion->columns,
      south = MIN (row, motion->rows - 1) * motion->columns;
  int west = MAX (column - 1, 0), east = MIN (column, motion->columns - 1);
  const int blocks[4] = { north + west, north + east, south + west, south + east };
  int x_shift = pyramid->x_subsampling, y_shift = pyramid->y_subsampling;
  int x[4], y[4], leeway = G_MAXUINT8;
  SwfSpanVectors span;

  for (int i = 0; i < 4; i++) {
    x[i] = motion->vectors[blocks[i]].x;
    y[i] = motion->vectors[blocks[i]].y;
    leeway = MIN (leeway, motion->leeways[blocks[i]]);
  }

  int reach = MAX (SWF_ALIKE_VECTORS, leeway * 3 / 4) * (is_luma ? 1 : 3);

  span.n_taps = leeway >= (is_luma ? SWF_PLAIN_LUMA : SWF_PLAIN_CHROMA) ? SWF_PLAIN_TAPS
      : is_luma                                                         ? SWF_LUMA_TAPS
                                                                        : SWF_CHROMA_TAPS;
  span.n_vectors = 0;
#pragma GCC unroll 4
  for (guint first = 0, left = 15; first < 4; first++) {
    int x_sum = x[first], y_sum = y[first], n = 1;
    guint corners = 1 << first;

    if (!(left & corners))
      continue;
#pragma GCC unroll 4
    for (guint i = first + 1; i < 4; i++)
      if (left >> i & 1 && ABS (x[i] - x[first]) + ABS (y[i] - y[first]) <= reach) {
        corners |= 1 << i;
        x_sum += x[i];
        y_sum += y[i];
        n++;
      }
    span.vectors[span.n_vectors] = (SwfVector){ swf_mean_component (x_sum, n, x_shift),
      swf_mean_component (y_sum, n, y_shift) };
    span.corners[span.n_vectors++] = corners;
    left &= ~corners;
  }
  return span;
}
