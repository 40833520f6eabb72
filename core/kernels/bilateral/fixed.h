/* Bilateral weights for 8-bit samples, computed in 16-bit fixed point: each 32-bit lane weighs two
 * neighbours at once. For *_tmpl.c files.
 *
 * A weight exp (-x) is approximated by q⁸, where q = t ((t - A)² + B) and t = max (1 - x / X, 0).
 * Only its square root q⁴ is rounded to 16 bits, and the last squaring is part of the 32-bit sum,
 * so small weights keep their precision.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/bilateral/sums.h"
#include "simd/dot-sums.h"
#include "simd/order.h"

/* X, A and B minimise the largest error of a mean of one pixel and up to 224 equal neighbours, for
 * any difference between them. It is 0.2 levels. */
#define CUBIC_X 17.22915
#define CUBIC_A 0.430817
#define CUBIC_B 0.676151
/* That error grows with the spatial weight of a window, where the pixel's is 1. */
#define MAX_WINDOW_WEIGHT 256
/* Limits on Fixed's scale and gain. Beyond them, rounding would add 0.1 levels. */
#define MIN_SCALE 32
#define MAX_GAIN 128
#define Q15_ONE 32768.0

/* Vectors of pixels that are weighed together, and hide each other's latency. */
#define FIXED_GROUP 2

/* Two neighbours: the one at (dx, dy), and the one to its right, or else the one above it. */
typedef struct {
  gint8 dx, dy;
  gboolean is_upright;
} Pair;

typedef struct {
  const guint32 *samples; /* for the first pixel of the current row */
  guint32 starts; /* t / gain of each neighbour, where its sample is the pixel's */
} Tap;

typedef struct {
  /* Samples are levels times `scale`, so that a difference squared, times `gain`, is in t's units.
   */
  float scale;
  guint16 gain;
  double full; /* t for the pixel itself, which sets the size of all weights */
  int row_length; /* a row holds this many pairs side by side, then as many upright ones */
  Pair *pairs;
  Tap *taps;
  int ends[MIDDLE]; /* of each part's pairs and taps */
} Fixed;

/* Returns FALSE if the results would not be precise. */
static inline gboolean
fixed_init (Fixed *fixed, const Spatial *spatial, const SwfKernelJob *job)
{
  double sigma = job->sigma_range * G_MAXUINT8, across = 0, down = 0;

  for (int dx = 1; dx <= spatial->reach_x[0]; dx++)
    across += exp2f (spatial->exponent_x[dx]);
  for (int dy = 1; dy <= spatial->reach_y; dy++)
    down += exp2f (spatial->exponent_y[dy]);

  /* The weights of any one part must add up to less than 2³¹. */
  double root = sqrt (G_MAXINT32 / ((1 + across) * (1 + down) + 2));
  double full = pow (root / Q15_ONE, 1 / 12.0);
  double square = full * Q15_ONE * Q15_ONE / (2 * CUBIC_X * sigma * sigma);
  double gain = ceil (square / (G_MAXINT8 * G_MAXINT8));
  double window = job->window == SWF_WINDOW_CENTERED
      ? (1 + 2 * across) * (1 + 2 * down)
      : (1 + across + down + 2 * across * down) + MAX (across, down);

  *fixed = (Fixed){ roundf (sqrt (square / gain) * 256) / 256, MIN (gain, MAX_GAIN), full };
  return window <= MAX_WINDOW_WEIGHT && gain <= MAX_GAIN && fixed->scale >= MIN_SCALE;
}

static inline void
fixed_take (Fixed *fixed, SwfArena *arena, const Spatial *spatial, int row_length)
{
  int most = 2 * (spatial->reach_x[0] + 2) * (spatial->reach_y + 1);

  fixed->row_length = row_length;
  fixed->pairs = swf_arena_take (arena, most * sizeof (Pair));
  fixed->taps = swf_arena_take (arena, (most + 1) * sizeof (Tap));
}

static inline guint32
fixed_start (const Fixed *fixed, const Spatial *spatial, int dx, int dy)
{
  double x = -G_LN2 * (spatial->exponent_x[ABS (dx)] + spatial->exponent_y[ABS (dy)]);

  return lrint (MAX (1 - x / CUBIC_X, 0) * fixed->full * Q15_ONE / fixed->gain);
}

/* Lists the pairs that cover a part. Each row is paired off from the pixel outward, and what is
 * left at the ends of two rows makes an upright pair:
 *
 *   a a b b c      A lone neighbour's partner
 *   d d e e c      gets no weight.
 *   f f g g h */
static inline int
fixed_list_part (Fixed *fixed, const Spatial *spatial, int n, int sign_x, int sign_y)
{
  int last_row = sign_y ? spatial->reach_y : 0;
  gboolean end_is_taken = FALSE;

  for (int row = ABS (sign_y); row <= last_row; row++) {
    int length = sign_x ? spatial->reach_x[row] : 1, dy = sign_y * row, end = sign_x * length;

    for (int i = 1; i < length; i += 2, n++) {
      int dx = sign_x > 0 ? i : -i - 1;

      fixed->pairs[n] = (Pair){ dx, dy, FALSE };
      fixed->taps[n].starts =
          fixed_start (fixed, spatial, dx, dy) | fixed_start (fixed, spatial, dx + 1, dy) << 16;
    }
    if (length % 2 == 0 || end_is_taken) {
      end_is_taken = FALSE;
      continue;
    }
    end_is_taken = row < last_row && (!sign_x || spatial->reach_x[row + 1] == length);
    dy += end_is_taken && sign_y > 0;
    fixed->pairs[n] = (Pair){ end, dy, end_is_taken };
    fixed->taps[n++].starts = fixed_start (fixed, spatial, end, dy) |
        (end_is_taken ? fixed_start (fixed, spatial, end, dy - 1) << 16 : 0);
  }
  return n;
}

static inline void
fixed_list_pairs (Fixed *fixed, const Spatial *spatial)
{
  static const int signs[MIDDLE][2] = { [NW] = { -1, -1 },
    [NE] = { 1, -1 },
    [SW] = { -1, 1 },
    [SE] = { 1, 1 },
    [NORTH] = { 0, -1 },
    [SOUTH] = { 0, 1 },
    [WEST] = { -1, 0 },
    [EAST] = { 1, 0 } };
  int n = 0;

  for (Part part = 0; part < MIDDLE; part++)
    n = fixed->ends[part] = fixed_list_part (fixed, spatial, n, signs[part][0], signs[part][1]);
}

/* Makes a row of pairs from n + 1 samples, and from the row of pairs above it. */
V_INLINE void
fixed_pair_samples (
    const Fixed *fixed, guint32 *row, const guint32 *above, const guint16 *samples, int n)
{
  VI16 factor = v_splat_i16 ((gint16) (fixed->scale * 256));
  guint32 *upright = row + fixed->row_length;

  for (int x = 0; x < n; x += V_LANES32) {
    VU32 levels = v_load_u16_as_u32 (samples + x) | v_load_u16_as_u32 (samples + x + 1) << 16;
    VU32 pairs = (VU32) v_mul_q15 ((VI16) (levels << 7), factor);

    v_store_u32 (upright + x, (pairs & 0xffff) | v_load_u32 (above + x) << 16);
    v_store_u32 (row + x, pairs);
  }
}

/* `rows` points at the pixels' own row, in which the first of them is at `column`. */
V_INLINE void
fixed_point_taps (const Fixed *fixed, guint8 *const *rows, int column)
{
  for (int i = 0; i < fixed->ends[MIDDLE - 1]; i++) {
    Pair pair = fixed->pairs[i];

    fixed->taps[i].samples =
        (const guint32 *) rows[pair.dy] + pair.is_upright * fixed->row_length + column + pair.dx;
  }
  /* One more is begun, and never finished. */
  fixed->taps[fixed->ends[MIDDLE - 1]] = (Tap){ (const guint32 *) rows[0] };
}

/* The constants in every lane. */
typedef struct {
  VU16 gain;
  VI16 a, b;
  VF32 own_weight;
} Cubic;

V_INLINE VI16
add_wrapping (VI16 a, VI16 b)
{
  return (VI16) ((VU16) a + (VU16) b);
}

V_INLINE Cubic
fixed_cubic (const Fixed *fixed)
{
  double root = Q15_ONE * pow (fixed->full, 12);

  return (Cubic){ v_splat_u16 (fixed->gain),
    v_splat_i16 ((gint16) lrint (-CUBIC_A * fixed->full * Q15_ONE)),
    v_splat_i16 ((gint16) lrint (CUBIC_B * fixed->full * fixed->full * Q15_ONE)),
    v_splat_f32 (root * root * pow ((1 - CUBIC_A) * (1 - CUBIC_A) + CUBIC_B, 8)) };
}

/* A tap on its way, for a group of vectors. A processor looks too short a way ahead to overlap
 * whole chains of multiplications, so each tap is begun while the one before it is finished. */
typedef struct {
  VI16 difference[FIXED_GROUP], q[FIXED_GROUP];
} Begun;

typedef struct {
  VDotSum weight[FIXED_GROUP], excess[FIXED_GROUP];
} FixedSums;

/* One step for all of the group, in the order written. */
#define FOR_GROUP(g, result, value) \
  _Pragma ("GCC unroll 4") for (int (g) = 0; (g) < FIXED_GROUP; (g)++) \
  { \
    (result) = (value); \
    V_KEEP_ORDER (result); \
  }

/* Adds `begun` to the sums, and begins `tap`. */
V_INLINE Begun
fixed_step (FixedSums *sums, Begun begun, const Tap *tap, gssize x, const VU16 *pixels,
    const Cubic *cubic, gboolean has_gain)
{
  const guint8 *samples = swf_opaque ((const guint8 *) (tap->samples + x));
  VI16 t[FIXED_GROUP], *root = begun.q;
  Begun next;

  FOR_GROUP (g, next.difference[g], (VI16) (pixels[g] - v_load_u16 (samples + g * V_BYTES)));
  FOR_GROUP (g, t[g], v_mul_q15 (next.difference[g], next.difference[g]));
  FOR_GROUP (g, root[g], v_mul_q15 (root[g], root[g]));
  FOR_GROUP (g, root[g], v_mul_q15 (root[g], root[g]));
  FOR_GROUP (g, t[g], (VI16) v_subs_u16 ((VU16) v_splat_u32 (tap->starts), (VU16) t[g]));
  if (has_gain)
    FOR_GROUP (g, t[g], (VI16) ((VU16) t[g] * cubic->gain));
#pragma GCC unroll 4
  for (int g = 0; g < FIXED_GROUP; g++) {
    sums->weight[g] = v_dot_sum_add (sums->weight[g], root[g], root[g]);
    sums->excess[g] =
        v_dot_sum_add (sums->excess[g], root[g], v_mul_q15 (begun.difference[g], root[g]));
  }
  FOR_GROUP (g, next.q[g], add_wrapping (t[g], cubic->a));
  FOR_GROUP (g, next.q[g], v_mul_q15 (next.q[g], next.q[g]));
  FOR_GROUP (g, next.q[g], v_mul_q15 (add_wrapping (next.q[g], cubic->b), t[g]));
  return next;
}

/* The excess is in units of -scale / Q15_ONE levels. */
V_INLINE void
fixed_parts (const Fixed *fixed, const Cubic *cubic, const guint32 *own, gssize x,
    gboolean has_gain, Sum parts[FIXED_GROUP][N_PARTS])
{
  const Tap *tap = fixed->taps;
  VU16 pixels[FIXED_GROUP];

#pragma GCC unroll 4
  for (int g = 0; g < FIXED_GROUP; g++) {
    VU32 pixel = v_load_u32 (own + x + g * V_LANES32) & 0xffff;

    pixels[g] = (VU16) (pixel | pixel << 16);
    parts[g][MIDDLE] = (Sum){ cubic->own_weight };
  }

  Begun begun = fixed_step (&(FixedSums){ 0 }, (Begun){ 0 }, tap, x, pixels, cubic, has_gain);

#pragma GCC unroll 1
  for (Part part = 0; part < MIDDLE; part++) {
    FixedSums sums = { 0 };

    for (const Tap *end = fixed->taps + fixed->ends[part]; tap < end; tap++)
      begun = fixed_step (&sums, begun, tap + 1, x, pixels, cubic, has_gain);
#pragma GCC unroll 4
    for (int g = 0; g < FIXED_GROUP; g++)
      parts[g][part] = (Sum){ v_to_f32 (v_dot_sum_total (sums.weight[g])),
        v_to_f32 (v_dot_sum_total (sums.excess[g])) };
  }
}
