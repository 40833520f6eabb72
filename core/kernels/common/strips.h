/* Walking down a picture in strips narrow enough for the cache. For *_tmpl.c files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/integral.h"
#include "engine/rows.h"
#include "kernels/kernel.h"

/* How many rows ahead the picture is fetched into the cache. */
#define SWF_PREFETCH_ROWS 2

/* The width of equal strips of about `widest` samples or fewer, in whole vectors. */
V_INLINE int
swf_strip_width (int width, int widest)
{
  int n_strips = (width + widest - 1) / widest;

  return (int) swf_round_up ((width + n_strips - 1) / n_strips, SWF_ALIGN);
}

/* Whether a strip of one channel can be written straight into the output, as whole vectors of
 * 16-bit lanes narrowed to bytes. */
V_INLINE gboolean
swf_can_write_bytes (const SwfKernelJob *job, int width)
{
  return job->out->step == 1 && !job->original && !job->alpha_out && width % V_LANES16 == 0;
}

/* The processor does not foresee the jump from one row of a strip to the next. The span is clipped
 * to the channel. */
V_INLINE void
swf_prefetch_span (const SwfChannel *channel, int x, int y, int n)
{
  int first = MAX (x, 0), size = (MIN (x + n, channel->width) - first) * channel->step;
  const guint8 *start = swf_channel_address (channel, first, y);

  for (int i = 0; i < size; i += SWF_ALIGN)
    __builtin_prefetch (start + i);
  __builtin_prefetch (start + size - 1);
}

/* The same for a loop that has one vector to do at a time: prefetches that come in a burst wait for
 * each other. */
typedef struct {
  const guint8 *in, *out;
  gssize in_step, out_step;
} SwfAhead;

/* For a loop that writes row y from x on, and has read `reach_y` rows ahead. */
V_INLINE SwfAhead
swf_ahead (const SwfKernelJob *job, int c, int x, int y, int reach_x, int reach_y)
{
  const SwfChannel *in = &job->in[c], *out = &job->out[c];

  return (
      SwfAhead){ swf_channel_address (in, MAX (x - reach_x, 0), y + reach_y + SWF_PREFETCH_ROWS),
    swf_channel_address (out, x, y + 1), in->step, out->step };
}

V_INLINE void
swf_prefetch_ahead (SwfAhead ahead, gssize x)
{
  __builtin_prefetch (ahead.in + x * ahead.in_step);
  __builtin_prefetch (ahead.out + x * ahead.out_step);
}

/* The same without multiplying, for a loop that moves on by n samples each time. */
V_INLINE void
swf_prefetch_next (SwfAhead *ahead, int n)
{
  swf_prefetch_ahead (*ahead, 0);
  ahead->in += n * ahead->in_step;
  ahead->out += n * ahead->out_step;
}

/* The rows of a strip from `radius` above the current one to `radius` below it. */
typedef struct {
  int radius;
  guint8 *rows[2 * SWF_MAX_RADIUS + 1];
} SwfRowWindow;

V_INLINE void
swf_row_window_take (SwfRowWindow *window, SwfArena *arena, int radius, gsize row_size)
{
  SwfRing ring = swf_ring_take (arena, 2 * radius + 1, row_size);

  window->radius = radius;
  for (int i = 0; i < ring.n_rows; i++)
    window->rows[i] = ring.rows ? swf_ring_row (&ring, i) : NULL;
}

/* Moves down by one row, and returns the lowest for the caller to fill. */
V_INLINE gpointer
swf_row_window_advance (SwfRowWindow *window)
{
  guint8 *oldest = window->rows[0];

  memmove (window->rows, window->rows + 1, sizeof oldest * 2 * window->radius);
  return window->rows[2 * window->radius] = oldest;
}

/* Reads as swf_read_u16 () does, times 2^fraction_bits. Writes whole vectors. */
V_INLINE void
swf_read_fixed (const SwfChannel *channel, int x, int y, int n, int fraction_bits, guint16 *to)
{
  swf_read_u16 (channel, x, y, n, to);
  for (int i = 0; i < n; i += V_LANES16)
    v_store_u16 (to + i, v_load_u16 (to + i) << fraction_bits);
}
