/* Bilateral weights computed in float, for any depth and settings. For *_tmpl.c files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/bilateral/sums.h"
#include "simd/bits.h"

/* A float from 64 to 128 is a fixed-point number with six whole bits. Moved into the exponent
 * field, those of t + EXPONENT_BIAS give -2^t, for t from -63 to 0, with the fraction left linear.
 * Lower exponents are raised, which weighs nothing and keeps slow subnormals out. */
#define EXPONENT_BIAS 127.0f
#define LEAST_BIASED_EXPONENT 64.0f
/* As many as the registers hold. */
#define QUADRANTS_AT_ONCE (V_BYTES == 64 ? 4 : 2)

/* A sum with its newest neighbour half weighed. Finishing each while the next one starts shortens
 * the chains that the processor waits on. */
typedef struct {
  Sum sum;
  VF32 difference, rough_weight;
} Running;

/* Samples times this have the range weight 2^-difference². */
static inline float
computed_scale (const SwfKernelJob *job)
{
  return 1 / (sqrt (2 * G_LN2) * job->sigma_range * swf_channel_max (job->in));
}

V_INLINE VF32
rough_power (VF32 biased_exponent)
{
  VI32 bits = v_max_i32 ((VI32) biased_exponent, (VI32) v_splat_f32 (LEAST_BIASED_EXPONENT));

  return (VF32) ((VU32) bits << 6);
}

/* Bends the fraction, which leaves 9.394 × 2^t within one part in 1500. The constant cancels when
 * weights are normalised; it lets the cubic start with 1, and so saves a multiplication. */
V_INLINE VF32
refine_power (VF32 rough)
{
  VF32 m = v_mantissa (rough);

  return rough * (((m - 6.6463144f) * m + 12.938947f) * m - 16.680520f);
}

V_INLINE Sum
settle (const Running *running)
{
  VF32 weight = refine_power (running->rough_weight);

  return (Sum){ running->sum.weight + weight, running->sum.excess + weight * running->difference };
}

V_INLINE void
add_neighbour (Running *running, const float *neighbour, VF32 pixel, VF32 biased_exponent)
{
  VF32 difference = v_load_f32 (neighbour) - pixel;
  VF32 rough_weight = rough_power (biased_exponent - difference * difference);

  *running = (Running){ settle (running), difference, rough_weight };
}

/* Sums `n` quadrants from `first` on. */
V_INLINE void
computed_quadrants (
    const Spatial *spatial, guint8 *const *rows, int column, Part first, int n, Sum *parts)
{
  VF32 pixel = v_load_f32 ((const float *) rows[0] + column);
  Running running[4] = { 0 };

  for (int dy = 1; dy <= spatial->reach_y; dy++) {
    const float *above = (const float *) rows[-dy] + column;
    const float *below = (const float *) rows[dy] + column;
    VF32 biased = v_splat_f32 (spatial->exponent_y[dy] + EXPONENT_BIAS);

    for (gssize dx = 1; dx <= spatial->reach_x[dy]; dx++) {
      const float *neighbours[] = { above - dx, above + dx, below - dx, below + dx };

#pragma GCC unroll 4
      for (int i = 0; i < n; i++)
        add_neighbour (&running[i], neighbours[first + i], pixel, biased + spatial->exponent_x[dx]);
    }
  }
#pragma GCC unroll 4
  for (int i = 0; i < n; i++)
    parts[first + i] = settle (&running[i]);
}

/* `rows` points at the pixel's own row, of samples times computed_scale (). */
V_INLINE void
computed_parts (const Spatial *spatial, guint8 *const *rows, int column, Sum parts[N_PARTS])
{
  const float *own = (const float *) rows[0] + column;
  VF32 pixel = v_load_f32 (own);
  Running north = { 0 }, south = north, west = north, east = north;

#pragma GCC unroll 4
  for (Part first = NW; first <= SE; first += QUADRANTS_AT_ONCE)
    computed_quadrants (spatial, rows, column, first, QUADRANTS_AT_ONCE, parts);
  for (int dy = 1; dy <= spatial->reach_y; dy++) {
    VF32 biased = v_splat_f32 (spatial->exponent_y[dy] + EXPONENT_BIAS);

    add_neighbour (&north, (const float *) rows[-dy] + column, pixel, biased);
    add_neighbour (&south, (const float *) rows[dy] + column, pixel, biased);
  }
  parts[NORTH] = settle (&north);
  parts[SOUTH] = settle (&south);
  for (int dx = 1; dx <= spatial->reach_x[0]; dx++) {
    VF32 biased = v_splat_f32 (spatial->exponent_x[dx] + EXPONENT_BIAS);

    add_neighbour (&west, own - dx, pixel, biased);
    add_neighbour (&east, own + dx, pixel, biased);
  }
  parts[WEST] = settle (&west);
  parts[EAST] = settle (&east);
  parts[MIDDLE] = (Sum){ refine_power (rough_power (v_splat_f32 (EXPONENT_BIAS))) };
}
