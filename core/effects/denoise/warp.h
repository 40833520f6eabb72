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

/* North-west, north-east, south-west and south-east. */
typedef struct {
  SwfVector corners[4];
  gboolean is_uniform; /* they are all the first */
} SwfSpanVectors;

/* Vectors are alike within this many 32nds of a sample of each other. */
#define SWF_ALIKE_VECTORS 16

static inline gboolean
swf_are_alike (SwfVector a, SwfVector b)
{
  return ABS (a.x - b.x) + ABS (a.y - b.y) <= SWF_ALIKE_VECTORS;
}

/* The vectors at the corners of the span that ends in the centre of a block, in the channel's own
 * samples. One vector is as good as a fade between alike ones, and far cheaper. */
static inline SwfSpanVectors
swf_span_vectors (const SwfMotion *motion, const SwfPyramid *pyramid, int column, int row)
{
  const SwfVector *rows[2] = { motion->vectors + MAX (row - 1, 0) * motion->columns,
    motion->vectors + MIN (row, motion->rows - 1) * motion->columns };
  int columns[2] = { MAX (column - 1, 0), MIN (column, motion->columns - 1) };
  int x_shift = pyramid->x_subsampling, y_shift = pyramid->y_subsampling, x_sum = 2, y_sum = 2;
  SwfSpanVectors span;
  SwfVector *v = span.corners;

  for (int i = 0; i < 4; i++) {
    SwfVector whole = rows[i / 2][columns[i % 2]];

    x_sum += v[i].x = (gint16) ((whole.x + (1 << x_shift >> 1)) >> x_shift);
    y_sum += v[i].y = (gint16) ((whole.y + (1 << y_shift >> 1)) >> y_shift);
  }
  span.is_uniform =
      swf_are_alike (v[0], v[1]) && swf_are_alike (v[0], v[2]) && swf_are_alike (v[0], v[3]);
  if (span.is_uniform)
    v[0] = v[1] = v[2] = v[3] = (SwfVector){ (gint16) (x_sum >> 2), (gint16) (y_sum >> 2) };
  for (int i = 1; i < 4 && !span.is_uniform; i++)
    for (int k = i - 1; k >= 0; k--)
      if (swf_are_alike (v[k], v[i]))
        v[i] = v[k];
  return span;
}
