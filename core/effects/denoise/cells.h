/* Between samples and cells, for *_tmpl.c files. */
#pragma once

#include "effects/denoise/plane.h"
#include "simd/vector.h"

V_INLINE VI16
clip_sample (VI16 v)
{
  return v_min_i16 (v_max_i16 (v, v_splat_i16 (0)), v_splat_i16 (SWF_PLANE_MAX));
}

/* from + weight × (to - from), with the weight in 15 bits. Exact where the two are equal. */
V_INLINE VI16
mix (VI16 from, VI16 to, VI16 weight)
{
  return v_adds_i16 (from, v_mul_q15 (v_subs_i16 (to, from), weight));
}

/* Bilinear enlargement: a sample has a quarter of the next nearest cell. */
V_INLINE VI16
toward_next_cell (VI16 own, VI16 next)
{
  return mix (own, next, v_splat_i16 (1 << 13));
}

/* The sums of the cells of two rows. */
V_INLINE VI32
sum_cells (VI16 upper, VI16 lower)
{
  return v_dot_pairs (v_adds_i16 (upper, lower), v_splat_i16 (1));
}

/* The means of cells, from two vectors of their sums. */
V_INLINE VI16
to_means (VI32 left, VI32 right)
{
  return (VI16) v_narrow_u32 ((VU32) (left + 2) << 14 >> 16, (VU32) (right + 2) << 14 >> 16);
}

/* The means of a vector of cells, from cell x of two rows on. */
V_INLINE VI16
load_cell_means (const gint16 *upper, const gint16 *lower, int x)
{
  int left = 2 * x, right = left + V_LANES16;

  return to_means (sum_cells (v_load_i16 (upper + left), v_load_i16 (lower + left)),
      sum_cells (v_load_i16 (upper + right), v_load_i16 (lower + right)));
}

V_INLINE void
store_interleaved (gint16 *to, VU16 even, VU16 odd)
{
  VU32 first = ((VU32) even & 0xffff) | (VU32) odd << 16;
  VU32 second = (VU32) even >> 16 | ((VU32) odd & 0xffff0000);

  v_store_u32 (to, v_zip_low_u32 (first, second));
  v_store_u32 (to + V_LANES16, v_zip_high_u32 (first, second));
}

/* Enlarges a row of n cells to 2n samples, and up to two vectors more. Overwrites the cell on
 * either side of the row. */
V_INLINE void
widen_cells (gint16 *to, gint16 *cells, int n)
{
  cells[-1] = cells[0];
  cells[n] = cells[n - 1];
  for (int x = 0; x < n; x += V_LANES16) {
    VI16 own = v_load_i16 (cells + x);
    VU16 even = (VU16) toward_next_cell (own, v_load_i16 (cells + x - 1));
    VU16 odd = (VU16) toward_next_cell (own, v_load_i16 (cells + x + 1));

    store_interleaved (to + 2 * x, even, odd);
  }
}
