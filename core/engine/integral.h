/* Integral images, kept as a ring of their newest rows. For *_tmpl.c files.
 *
 * Entry (x, y) is the sum of all samples up to and including column x and row y, counted from any
 * origin. Sums wrap; a window's sum, being a difference, is exact as long as it fits the type.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/memory.h"
#include "simd/vector.h"

typedef struct {
  guint8 *rows;
  gsize stride;
  int n_rows;
} SwfRing;

/* Each row is aligned, and can be read or written for a vector past `row_size` bytes. */
V_INLINE SwfRing
swf_ring_take (SwfArena *arena, int n_rows, gsize row_size)
{
  /* An odd number of cache lines, so that the rows spread over the cache's sets. */
  gsize stride = (swf_round_up (row_size, SWF_ALIGN) + SWF_ALIGN) | SWF_ALIGN;

  return (SwfRing){ swf_arena_take (arena, stride * n_rows), stride, n_rows };
}

/* `y` is not negative. */
V_INLINE gpointer
swf_ring_row (const SwfRing *ring, int y)
{
  return ring->rows + (guint) y % (guint) ring->n_rows * ring->stride;
}

/* One vector of the next row of an integral image. `carry` starts each row at zero. */
V_INLINE void
swf_integrate_vector_u16 (guint16 *sums, const guint16 *above, VU16 samples, VU16 *carry)
{
  VU16 within = v_prefix_sum_u16 (samples);

  v_store_u16 (sums, within + *carry + v_load_u16 (above));
  *carry += v_splat_last_u16 (within);
}

V_INLINE void
swf_integrate_vector_u32 (guint32 *sums, const guint32 *above, VU32 samples, VU32 *carry)
{
  VU32 within = v_prefix_sum_u32 (samples);

  v_store_u32 (sums, within + *carry + v_load_u32 (above));
  *carry += v_splat_last_u32 (within);
}

/* Make the next row of an integral image from n samples, rounded up to a whole vector. `sums` may
 * be `samples`. */
V_INLINE void
swf_integrate_u16 (guint16 *sums, const guint16 *above, const guint16 *samples, int n)
{
  VU16 carry = { 0 };

  for (int x = 0; x < n; x += V_LANES16)
    swf_integrate_vector_u16 (sums + x, above + x, v_load_u16 (samples + x), &carry);
}

V_INLINE void
swf_integrate_u32 (guint32 *sums, const guint32 *above, const guint32 *samples, int n)
{
  VU32 carry = { 0 };

  for (int x = 0; x < n; x += V_LANES32)
    swf_integrate_vector_u32 (sums + x, above + x, v_load_u32 (samples + x), &carry);
}
