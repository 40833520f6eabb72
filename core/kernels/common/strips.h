/* Walking down a picture in strips narrow enough for the cache. For *_tmpl.c files. */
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

/* The processor does not foresee the jump from one row of a strip to the next. */
V_INLINE void
swf_prefetch_span (const SwfChannel *channel, int x, int y, int n)
{
  const guint8 *start = swf_channel_address (channel, x, y);

  for (int i = 0; i < n * channel->step; i += SWF_ALIGN)
    __builtin_prefetch (start + i);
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
