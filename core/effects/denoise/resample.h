/* Between one scale and the next, for *_tmpl.c files. Halving takes the mean of each cell, and
 * enlarging is bilinear.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/pyramid.h"
#include "simd/blocks.h"

enum { LINE_SAMPLES = SWF_ALIGN / sizeof (gint16) };

/* The head of a loop over the vectors of n samples. It runs on to a whole cache line, whose first
 * sample is `line`. NOLINTBEGIN(bugprone-macro-parentheses): these are names */
#define FOR_EACH_LINE(line, n) for (gssize line = 0, end_ = (n); line < end_; line += LINE_SAMPLES)
#define FOR_EACH_VECTOR_IN(x, line) \
  _Pragma ("GCC unroll 4") for (gssize i_ = 0, x = line; i_ < LINE_SAMPLES / V_LANES16; \
                                i_++, x += V_LANES16)
#define FOR_EACH_VECTOR(x, n) \
  FOR_EACH_LINE (line_, n) \
    FOR_EACH_VECTOR_IN (x, line_)
/* NOLINTEND(bugprone-macro-parentheses) */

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

/* An enlarged sample has a quarter of the second nearest cell. A whole quarter would round its ties
 * upward, and a running mean adds up any bias. */
V_INLINE VI16
toward_next_cell (VI16 own, VI16 next)
{
  return mix (own, next, v_splat_i16 ((1 << 13) - 1));
}

/* Two rows added up, for half of a vector of cells from cell x on. */
V_INLINE VI16
load_cell_columns (const gint16 *upper, const gint16 *lower, gssize x, int half)
{
  gssize at = 2 * x + half * V_LANES16;

  return v_adds_i16 (v_load_i16 (upper + at), v_load_i16 (lower + at));
}

/* The means of those cells, for samples. */
V_INLINE VI16
load_cell_means (const gint16 *upper, const gint16 *lower, gssize x)
{
  VU16 sums = v_narrow_pairs (
      load_cell_columns (upper, lower, x, 0), load_cell_columns (upper, lower, x, 1));

  return (VI16) ((sums + 2) >> 2);
}

/* The same for signed values. Means stop at half the range of samples. */
V_INLINE VI16
load_small_means (const gint16 *upper, const gint16 *lower, gssize x)
{
  return v_mul_q15 (v_narrow_i32 (v_add_pairs_i16 (load_cell_columns (upper, lower, x, 0)),
                        v_add_pairs_i16 (load_cell_columns (upper, lower, x, 1))),
      v_splat_i16 (1 << 13));
}

/* Makes row r of `coarse` from the two rows of `fine` that it covers. */
V_INLINE void
halve_row (const SwfPlane *coarse, const SwfPlane *fine, int r)
{
  const gint16 *upper = swf_plane_row (fine, 2 * r), *lower = swf_plane_row (fine, 2 * r + 1);
  gint16 *to = swf_plane_row (coarse, r);

  FOR_EACH_VECTOR (x, coarse->width) {
    __builtin_prefetch (to + x + 2 * coarse->stride, 1);
    v_store_i16 (to + x, load_cell_means (upper, lower, x));
  }
  swf_mirror_ends (to, coarse->width);
}

/* Enlarges a row of n cells to 2n samples, and up to two cache lines more. The row's ends are
 * mirrored.
 */
V_INLINE void
widen_row (gint16 *to, const gint16 *cells, int n)
{
  FOR_EACH_VECTOR (x, n) {
    VI16 own = v_load_i16 (cells + x);

    v_store_zipped_i16 (to + 2 * x, toward_next_cell (own, v_load_i16 (cells + x - 1)),
        toward_next_cell (own, v_load_i16 (cells + x + 1)));
  }
}

/* The same by repeating each cell. */
V_INLINE void
repeat_row (gint16 *to, const gint16 *cells, int n)
{
  FOR_EACH_VECTOR (x, n)
    v_store_zipped_i16 (to + 2 * x, v_load_i16 (cells + x), v_load_i16 (cells + x));
}

/* Enlarges a plane row by row. It keeps the two nearest rows of cells, already widened. */
typedef struct {
  int height; /* in cells */
  gint16 *widened[2]; /* row r is at r % 2 */
  int held[2];
} Enlarger;

/* The rows of cells that an enlarged row lies between. */
typedef struct {
  const gint16 *own, *next;
} EnlargedRow;

/* Writes row r of the cells to `to`, widened. */
typedef void (*WidenFunc) (gint16 *to, gconstpointer data, int r);

/* The size of a plane in cells, with no samples. */
V_INLINE SwfPlane
cells_of (const SwfPlane *plane)
{
  return (SwfPlane){ .width = swf_subsample (plane->width, 1),
    .height = swf_subsample (plane->height, 1) };
}

V_INLINE Enlarger
enlarger_start (const SwfPlane *cells, gpointer *scratch)
{
  Enlarger enlarger = { cells->height, .held = { -1, -1 } };

  for (int i = 0; i < 2; i++)
    enlarger.widened[i] = swf_scratch_row (scratch, 2 * cells->width);
  return enlarger;
}

V_INLINE EnlargedRow
enlarge_row (Enlarger *enlarger, int y, WidenFunc widen, gconstpointer data)
{
  int rows[2] = { y / 2, CLAMP (y / 2 + (y % 2 ? 1 : -1), 0, enlarger->height - 1) };

  /* From the top down, since `widen` may make its rows as it goes. */
  for (int r = MIN (rows[0], rows[1]); r <= MAX (rows[0], rows[1]); r++)
    if (enlarger->held[r % 2] != r) {
      widen (enlarger->widened[r % 2], data, r);
      enlarger->held[r % 2] = r;
    }
  return (EnlargedRow){ enlarger->widened[rows[0] % 2], enlarger->widened[rows[1] % 2] };
}

/* The WidenFunc of a plane that is stored whole. */
static inline void
widen_plane_row (gint16 *to, gconstpointer plane, int r)
{
  widen_row (to, swf_plane_row (plane, r), ((const SwfPlane *) plane)->width);
}

V_INLINE VI16
load_enlarged (EnlargedRow row, gssize x)
{
  return toward_next_cell (v_load_i16 (row.own + x), v_load_i16 (row.next + x));
}

/* One sample, which is not negative, for each lane of 32 bits. */
V_INLINE VF32
load_widened (const gint16 *from)
{
  return v_to_f32 ((VI32) v_load_u16_as_u32 (from));
}
