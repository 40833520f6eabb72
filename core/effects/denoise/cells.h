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

/* Stores the means of the cells of two rows. */
V_INLINE void
store_cell_means (gint16 *to, VI16 upper, VI16 lower)
{
  v_store_u32_as_u16 (to, (VU32) ((sum_cells (upper, lower) + 2) >> 2) & 0xffff);
}

/* The same for n cells, and up to a vector more. */
V_INLINE void
store_row_of_means (gint16 *to, const gint16 *upper, const gint16 *lower, int n)
{
  for (int x = 0; x < n; x += V_LANES32)
    store_cell_means (to + x, v_load_i16 (upper + 2 * x), v_load_i16 (lower + 2 * x));
}

V_INLINE void
store_interleaved (gint16 *to, VU16 even, VU16 odd)
{
  v_store_u32 (to, v_widen_low_u16 (even) | v_widen_low_u16 (odd) << 16);
  v_store_u32 (to + V_LANES16, v_widen_high_u16 (even) | v_widen_high_u16 (odd) << 16);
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
