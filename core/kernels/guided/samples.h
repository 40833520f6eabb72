/* The newest rows of a strip of one channel, in float. Each is fetched from the picture once.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/common/strips.h"
#include "kernels/guided/strip.h"

/* How far the edge weight looks. */
#define EDGE_REACH 3

typedef struct {
  const SwfChannel *channel;
  Rows rows;
  int next_row;
} Samples;

/* How far above and below a window's row its samples are needed. */
V_INLINE int
samples_reach (const Strip *strip)
{
  return MAX (strip->radius_y, EDGE_REACH);
}

V_INLINE Samples
samples_take (SwfArena *arena, const Strip *strip, const SwfChannel *channel)
{
  return (Samples){ channel, rows_take (arena, strip, 2 * samples_reach (strip) + 1, 1) };
}

/* Reads the columns from strip->from to strip->to - 1. */
static void
read_down_to (Samples *samples, const Strip *strip, int y)
{
  const SwfChannel *channel = samples->channel;
  int x = strip->x + strip->from, n = strip->to - strip->from, inside = MAX (x, 0);

  for (; samples->next_row <= y; samples->next_row++) {
    swf_read_f32 (channel, x, samples->next_row, n,
        (float *) rows_at (&samples->rows, samples->next_row) + strip->from);
    swf_prefetch_span (channel, inside, samples->next_row + SWF_PREFETCH_ROWS,
        MIN (x + n, channel->width) - inside);
  }
}
