/* Blue-noise thresholds for dithering. They are the same in every frame, so a still picture stays
 * still, and an encoder pays for the pattern once.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/memory.h"

enum {
  /* The pattern repeats after this many rows and columns. */
  SWF_DITHER_SIZE = 32,
  /* This many thresholds can be read from any position: the widest vector. */
  SWF_DITHER_RUN = SWF_ALIGN / sizeof (guint16),
};

/* A threshold is a fraction of one output level, in units of 2^-16. They are spread evenly over
 * (0, 1), so floor (value + threshold) has the mean `value`, and leaves a whole value as it is. */
typedef struct {
  _Alignas(SWF_ALIGN) guint16 rows[SWF_DITHER_SIZE][SWF_DITHER_SIZE + SWF_DITHER_RUN];
} SwfDither;

/* The table is made at the first call, in about a millisecond. Any thread may call. */
const SwfDither *swf_dither (void);

/* The thresholds of samples x to x + SWF_DITHER_RUN - 1 of row y. A row's first SWF_DITHER_SIZE
 * thresholds also serve every further SWF_DITHER_SIZE samples. */
static inline const guint16 *
swf_dither_at (const SwfDither *dither, int x, int y)
{
  return &dither->rows[(guint) y % SWF_DITHER_SIZE][(guint) x % SWF_DITHER_SIZE];
}
