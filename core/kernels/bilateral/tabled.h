/* Bilateral weights for 8-bit samples, looked up as 15-bit integers: each 32-bit lane weighs two
 * neighbours at once. It pays only where a table fits in registers. For *_tmpl.c files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/bilateral/sums.h"
#include "simd/lookup.h"

/* The weight of the pixel itself, with room for a segment to overshoot. */
#define FULL_WEIGHT 32000
/* Range weights round to zero beyond this many sigmas. */
#define RANGE_REACH 4.8
/* The most that rounded weights may move a result, in levels. */
#define TOLERANCE 0.25

typedef struct {
  /* The range weight of a distance d, up to `farthest`, is on the line number d >> shift. */
  guint16 shifts[V_LANES16], farthest; /* a shift for each lane is quicker than one for all */
  guint16 intercepts[V_LOOKUP_SIZE], slopes[V_LOOKUP_SIZE];
  /* The spatial weights of dx = 1 and 2, 3 and 4..., as they lie to the left and to the right. */
  guint32 pairs[SWF_MAX_RADIUS + 1][SWF_MAX_RADIUS];
  guint32 columns[SWF_MAX_RADIUS + 1];
  /* A corner window that weighs less than this is not within the tolerance. */
  float least_weight;
} Table;

/* Fits each line to its distances by least squares. */
static inline void
table_fit_range (Table *table, double sigma)
{
  int shift = 0;

  while (shift < 2 && (V_LOOKUP_SIZE - 1) << shift < RANGE_REACH * sigma)
    shift++;
  v_store_u16 (table->shifts, v_splat_u16 (shift));
  table->farthest = (V_LOOKUP_SIZE << shift) - 1;

  int n = 1 << shift;

  for (int line = 0; line < V_LOOKUP_SIZE; line++) {
    double middle = line * n + (n - 1) / 2.0, mean = 0, covariance = 0, variance = 0;

    for (int d = line * n; d < (line + 1) * n; d++) {
      double weight = FULL_WEIGHT * exp (-d * d / (2 * sigma * sigma));

      mean += weight / n;
      covariance += weight * (d - middle);
      variance += (d - middle) * (d - middle);
    }

    long slope = n > 1 ? lrint (covariance / variance) : 0;

    table->slopes[line] = slope;
    table->intercepts[line] = lrint (mean - slope * middle);
  }
}

static inline guint32
spatial_weight (const Spatial *spatial, int dx, int dy)
{
  if (dx > spatial->reach_x[dy])
    return 0;
  return lrintf (G_MAXINT16 * exp2f (spatial->exponent_x[dx] + spatial->exponent_y[dy]));
}

/* Returns FALSE if sums could overflow, or if few windows would weigh enough. */
static inline gboolean
table_init (Table *table, const Spatial *spatial, const SwfKernelJob *job)
{
  double sigma = job->sigma_range * G_MAXUINT8, corner_weight = 0;
  int corner_size = 0;

  for (int dy = 0; dy <= spatial->reach_y; dy++) {
    table->columns[dy] = spatial_weight (spatial, 0, dy);
    corner_weight += table->columns[dy];
    corner_size += spatial->reach_x[dy] + 1;
    for (int dx = 1; dx <= spatial->reach_x[dy]; dx += 2) {
      guint32 near = spatial_weight (spatial, dx, dy), far = spatial_weight (spatial, dx + 1, dy);

      table->pairs[dy][dx - 1] = far | near << 16;
      table->pairs[dy][dx] = near | far << 16;
      corner_weight += near + far;
    }
  }
  table_fit_range (table, sigma);
  /* Every neighbour's weight may be off by one. */
  table->least_weight = corner_size * MIN (RANGE_REACH * sigma, G_MAXUINT8) / TOLERANCE;
  /* A difference times its range weight is under sigma. */
  return corner_weight * CLAMP (sigma, 1, G_MAXUINT8) < G_MAXINT32 &&
      corner_weight > 2 * table->least_weight;
}

/* Each element gets its own sample in the low half, and the next one in the high. */
V_INLINE void
table_pair_samples (guint32 *pairs, const float *samples, int n)
{
  for (int x = 0; x < n; x += V_LANES32)
    v_store_u32 (pairs + x,
        (VU32) v_trunc_i32 (v_load_f32 (samples + x)) |
            (VU32) v_trunc_i32 (v_load_f32 (samples + x + 1)) << 16);
}

/* The table in registers, with the pixel in both halves of each lane. */
typedef struct {
  VLookup intercepts, slopes;
  VU16 shift, farthest, pixel;
} Weigher;

typedef struct {
  VU32 weight, excess; /* the excess is signed */
} WholeSum;

V_INLINE void
add_pair (WholeSum *sum, const Weigher *weigher, const guint32 *pair, guint32 spatial_weights)
{
  VI16 difference = (VI16) (v_load_u16 (pair) - weigher->pixel);
  VU16 distance = v_min_u16 ((VU16) v_abs_i16 (difference), weigher->farthest);
  VU16 line = distance >> weigher->shift;
  VU16 range_weight =
      v_lookup_u16 (weigher->intercepts, line) + v_lookup_u16 (weigher->slopes, line) * distance;
  VI16 weight = v_mul_q15 ((VI16) range_weight, (VI16) v_splat_u32 (spatial_weights));

  sum->weight = v_add_dot_pairs (sum->weight, weight, v_splat_i16 (1));
  sum->excess = v_add_dot_pairs (sum->excess, weight, difference);
}

/* `rows` points at the pixel's own row, made by table_pair_samples (). */
V_INLINE void
tabled_parts (
    const Table *table, const Spatial *spatial, guint8 *const *rows, int column, Sum parts[N_PARTS])
{
  const guint32 *own = (const guint32 *) rows[0] + column;
  VU32 pixel = v_load_u32 (own) & 0xffff;
  const Weigher weigher = { v_load_lookup (table->intercepts), v_load_lookup (table->slopes),
    v_load_u16 (table->shifts), v_splat_u16 (table->farthest), (VU16) (pixel | pixel << 16) };
  WholeSum sums[N_PARTS] = { [MIDDLE] = { v_splat_u32 (FULL_WEIGHT) } };

  for (int dy = 1; dy <= spatial->reach_y; dy++) {
    const guint32 *above = (const guint32 *) rows[-dy] + column;
    const guint32 *below = (const guint32 *) rows[dy] + column;
    const guint32 *weights = table->pairs[dy];

    add_pair (&sums[NORTH], &weigher, above, table->columns[dy]);
    add_pair (&sums[SOUTH], &weigher, below, table->columns[dy]);
    for (gssize dx = 1; dx <= spatial->reach_x[dy]; dx += 2, weights += 2) {
      add_pair (&sums[NW], &weigher, above - dx - 1, weights[0]);
      add_pair (&sums[NE], &weigher, above + dx, weights[1]);
      add_pair (&sums[SW], &weigher, below - dx - 1, weights[0]);
      add_pair (&sums[SE], &weigher, below + dx, weights[1]);
    }
  }
  for (int dx = 1; dx <= spatial->reach_x[0]; dx += 2) {
    add_pair (&sums[WEST], &weigher, own - dx - 1, table->pairs[0][dx - 1]);
    add_pair (&sums[EAST], &weigher, own + dx, table->pairs[0][dx]);
  }
#pragma GCC unroll 9
  for (Part part = 0; part < N_PARTS; part++)
    parts[part] = (Sum){ v_to_f32 ((VI32) sums[part].weight), v_to_f32 ((VI32) sums[part].excess) };
}

/* A pixel that is unlike nearly all of some window leaves it too little weight. */
V_INLINE gboolean
table_is_precise (const Table *table, const Sum windows[SWF_N_SIDES], int n_windows)
{
  VF32 per_corner = windows[0].weight * (n_windows == 1 ? 0.25f : 1);

#pragma GCC unroll 8
  for (int side = 1; side < n_windows; side++)
    per_corner = v_min_f32 (per_corner, windows[side].weight * (side < SWF_L ? 1 : 0.5f));
  return !v_any32 (v_less_f32 (per_corner, v_splat_f32 (table->least_weight)));
}
