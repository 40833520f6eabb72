/* The gaussian kernel's weights along one axis, and the arithmetic that applies them.
 *
 * Samples are 16-bit fixed-point numbers where that is precise enough, and floats elsewhere. A
 * store takes `fixed` as a constant, so one source gives both.
 *
 * Taps weigh the steps from each sample to the next. By summation by parts,
 *
 *   Σ w[i] (s[i] - s[0]) = Σ W[i] (s[i] - s[i - 1]), where W[i] = w[i] + w[i + 1] + ...
 *
 * That leaves a flat window exactly as it is, whatever the rounding, and a step is found once for
 * all the taps that use it.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/kernel.h"
#include "simd/vector.h"

#include <math.h>

/* One member is in use, and the compiler drops the other. */
typedef struct {
  VU16 fixed;
  VF32 real;
} Samples;

/* Two copies of a 15-bit fraction, or the bits of a float. */
typedef guint32 Weight;

typedef struct {
  int reach; /* the radius, less the taps that weigh too little to matter */
  Weight weights[SWF_MAX_RADIUS + 1]; /* W, from 1 on */
  guint16 plain[SWF_MAX_RADIUS + 1]; /* w, as 15-bit fractions that add up to 1 */
  Weight half_share; /* the weight of the pixel and one side, over that of the whole */
} Taps;

static inline double
gaussian (int offset, double sigma)
{
  return exp (-offset * offset / (2 * sigma * sigma));
}

/* The taps beyond this together move no result by 1/256 of a level. */
static inline int
taps_reach (int radius, double sigma, int depth)
{
  double tail = 0, negligible = ldexp (1, -depth - 8);

  while (radius > 1 && (tail += gaussian (radius, sigma)) < negligible)
    radius--;
  return radius;
}

static inline Weight
make_weight (double value, gboolean fixed)
{
  if (fixed)
    return (Weight) MIN (lrint (value * 32768), G_MAXINT16) * 0x10001;
  return ((VU32) v_splat_f32 (value))[0];
}

/* One side's weights w add up to 1 with the pixel's. */
static inline void
taps_init (Taps *taps, int reach, double sigma, gboolean fixed)
{
  double half = 0, tail = 0;
  int rest = 32768;

  for (int i = 0; i <= reach; i++)
    half += gaussian (i, sigma);
  taps->reach = reach;
  taps->half_share = make_weight (half / (2 * half - 1), fixed);
  for (int i = reach; i > 0; i--) {
    taps->plain[i] = (guint16) lrint (gaussian (i, sigma) / half * 32768);
    rest -= taps->plain[i];
    tail += gaussian (i, sigma) / half;
    taps->weights[i] = make_weight (tail, fixed);
  }
  taps->plain[0] = MIN (rest, G_MAXINT16);
}

V_INLINE Samples
load (const void *from)
{
  return (Samples){ v_load_u16 (from), v_load_f32 (from) };
}

V_INLINE void
store (void *to, Samples samples, gboolean fixed)
{
  if (fixed)
    v_store_u16 (to, samples.fixed);
  else
    v_store_f32 (to, samples.real);
}

V_INLINE Samples
add (Samples a, Samples b)
{
  return (Samples){ a.fixed + b.fixed, a.real + b.real };
}

V_INLINE Samples
subtract (Samples a, Samples b)
{
  return (Samples){ a.fixed - b.fixed, a.real - b.real };
}

/* sum + value × weight */
V_INLINE Samples
add_weighted (Samples sum, Samples value, Weight weight)
{
  VU32 weights = v_splat_u32 (weight);

  return (Samples){ sum.fixed + (VU16) v_mul_q15 ((VI16) value.fixed, (VI16) weights),
    sum.real + value.real * (VF32) weights };
}

/* sum - value × weight */
V_INLINE Samples
subtract_weighted (Samples sum, Samples value, Weight weight)
{
  VU32 weights = v_splat_u32 (weight);

  return (Samples){ sum.fixed - (VU16) v_mul_q15 ((VI16) value.fixed, (VI16) weights),
    sum.real - value.real * (VF32) weights };
}

/* The mean of the whole axis, from the excess of each half over the pixel. */
V_INLINE Samples
join_halves (Samples pixel, Samples before, Samples after, Weight half_share)
{
  return add_weighted (add_weighted (pixel, before, half_share), after, half_share);
}
