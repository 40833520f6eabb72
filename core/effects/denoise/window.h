/* The arithmetic of side windows, one in each lane. For windows_tmpl.c.
 *
 * A corner window of radius 3 is described by its mean and 15 DCT coefficients. A coefficient that
 * is no larger than noise would make it is noise; a much larger one is picture. A window that
 * crosses an edge needs many coefficients, and so weighs little.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/plan.h"
#include "simd/blocks.h"

enum {
  SIZE = SWF_WINDOW_SIZE,
  /* With 12 bits, no coefficient but the mean can overflow. */
  HEADROOM = SWF_PLANE_DEPTH - 12,
  /* tan (π / 8), in 15 bits. */
  ROTATION = 13573,
};

/* Sums wrap, where the result is unused or noise is wildly overstated. */
V_INLINE VI16
add (VI16 a, VI16 b)
{
  return (VI16) ((VU16) a + (VU16) b);
}

V_INLINE VI16
subtract (VI16 a, VI16 b)
{
  return (VI16) ((VU16) a - (VU16) b);
}

V_INLINE VI16
rotate (VI16 v)
{
  return v_mul_q15 (v, v_splat_i16 (ROTATION));
}

/* Of four values that lie `step` apart. */
V_INLINE void
forward_dct (VI16 *v, int step)
{
  VI16 outer = add (v[0], v[3 * step]), inner = add (v[step], v[2 * step]);
  VI16 outer_slope = subtract (v[0], v[3 * step]), inner_slope = subtract (v[step], v[2 * step]);

  v[0] = add (outer, inner);
  v[step] = add (outer_slope, rotate (inner_slope));
  v[2 * step] = subtract (outer, inner);
  v[3 * step] = subtract (rotate (outer_slope), inner_slope);
}

V_INLINE void
inverse_dct (VI16 *v, int step)
{
  VI16 outer = add (v[0], v[2 * step]), inner = subtract (v[0], v[2 * step]);
  VI16 outer_slope = add (v[step], rotate (v[3 * step]));
  VI16 inner_slope = subtract (rotate (v[step]), v[3 * step]);

  v[0] = add (outer, outer_slope);
  v[step] = add (inner, inner_slope);
  v[2 * step] = subtract (inner, inner_slope);
  v[3 * step] = subtract (outer, outer_slope);
}

/* SwfWindowPlan, in vectors. */
typedef struct {
  VI16 factors[SWF_N_COEFFICIENTS];
  VU8 all_picture, all_noise;
  VU16 share_unit; /* brings a share to where SWF_ALL_NOISE is all */
  VI16 most_lack, lack_step, least_reciprocal; /* see lack_of () */
} Thresholds;

V_INLINE void
set_thresholds (Thresholds *limits, const SwfWindowPlan *plan)
{
  for (int k = 1; k < SWF_N_COEFFICIENTS; k++)
    limits->factors[k] = v_splat_i16 (plan->factors[k]);
  limits->all_picture = v_splat_u8 (SWF_ALL_PICTURE >> plan->coarseness);
  limits->all_noise = v_splat_u8 (SWF_ALL_NOISE >> plan->coarseness);
  limits->share_unit = v_splat_u16 (1 << plan->coarseness);

  gboolean is_pair = plan->n_windows == 2;

  G_STATIC_ASSERT (SWF_MOST_WEIGHT == 128 && SWF_LEAST_WEIGHT == 64);
  limits->lack_step = v_splat_i16 (is_pair ? 136 : 48);
  limits->most_lack = SWF_MOST_WEIGHT * limits->lack_step + (gint16) (is_pair ? 3089 : 1092);
  limits->least_reciprocal = v_splat_i16 (is_pair ? 16384 - 1165 : 8192 - 582);
}

/* Two windows are judged at once, in bytes. */
typedef struct {
  VI16 coefficients[2][SWF_N_COEFFICIENTS];
  VU8 shares[SWF_N_COEFFICIENTS]; /* of each coefficient, that is noise */
  VI16 weights[2];
} Pair;

V_INLINE VU8
mean_of_neighbors (const VU8 *sizes, int k, int axis)
{
  int before = swf_neighbor_of (k, axis, -1), after = swf_neighbor_of (k, axis, 1);

  return before == after ? sizes[before] : v_mean_u8 (sizes[before], sizes[after]);
}

/* A coefficient's factor is that of its transpose. */
V_INLINE int
upper_of (int k)
{
  return MIN (k, k % SIZE * SIZE + k / SIZE);
}

V_INLINE void
scale_factors (VI16 *factors, const Thresholds *limits, VI16 certainty)
{
#pragma GCC unroll 16
  for (int k = 1; k < SWF_N_COEFFICIENTS; k++)
    if (upper_of (k) == k)
      factors[k] = v_mul_q15 (certainty, limits->factors[k]);
}

V_INLINE VI16
weight_of (VU16 share, const Thresholds *limits)
{
  VI16 fit = (VI16) (share * (limits->share_unit * (G_MAXINT16 / SWF_ALL_NOISE)));

  fit = v_mul_q15 (fit, fit);
  fit = v_mul_q15 (fit, fit);
  return v_mul_q15 (fit, v_splat_i16 (SWF_MOST_WEIGHT - SWF_LEAST_WEIGHT + 1)) + SWF_LEAST_WEIGHT;
}

/* Detail spreads over neighbouring coefficients, so they have half the say in what is noise. */
V_INLINE void
judge_pair (Pair *pair, const VI16 *factors, const Thresholds *limits)
{
  VU8 sizes[SWF_N_COEFFICIENTS];
  const VU8 *shares = pair->shares;

#pragma GCC unroll 32
  for (int k = 1; k < SWF_N_COEFFICIENTS + SIZE; k++) {
    /* A row is judged as soon as the next is known, while its sizes are in registers. */
    int due = k - SIZE;

    if (k < SWF_N_COEFFICIENTS)
      sizes[k] = v_pack_magnitudes (v_mul_q15 (pair->coefficients[0][k], factors[upper_of (k)]),
          v_mul_q15 (pair->coefficients[1][k], factors[upper_of (k)]));
    if (due > 0) {
      VU8 around = v_mean_u8 (mean_of_neighbors (sizes, due, 0), mean_of_neighbors (sizes, due, 1));

      pair->shares[due] = v_min_u8 (
          v_subs_u8 (limits->all_picture, v_adds_u8 (sizes[due], around)), limits->all_noise);
    }
  }

  VU8 mean = v_mean_u8 (v_mean_u8 (shares[swf_telling[0]], shares[swf_telling[1]]),
      v_mean_u8 (shares[swf_telling[2]], shares[swf_telling[3]]));

  for (int i = 0; i < 2; i++)
    pair->weights[i] = weight_of (v_unpack_u8 (mean, i), limits);
}

/* The noise in window i, times its weight. At SWF_MOST_WEIGHT it is in plane units. It has still to
 * be transformed back along its columns. */
V_INLINE void
weighted_noise (VI16 *noise, const Pair *pair, int i, const Thresholds *limits)
{
  const float odd = 1 / (SWF_ODD_GAIN * SWF_ODD_GAIN);
  VI16 weight = (VI16) ((VU16) pair->weights[i] * limits->share_unit), quadruple = weight << 2;
  /* For coefficients that are odd on none, one or both of their axes. */
  VI16 weights[3] = { weight, v_mul_q15 (quadruple, v_splat_i16 ((gint16) (odd * 8192))),
    v_mul_q15 (quadruple, v_splat_i16 ((gint16) (odd * odd * 8192))) };

  G_STATIC_ASSERT (SWF_ALL_NOISE * SWF_MOST_WEIGHT * SWF_N_COEFFICIENTS == 1 << (15 + HEADROOM));
  noise[0] = v_splat_i16 (0);
#pragma GCC unroll 4
  for (int v = 0; v < SIZE; v++) {
#pragma GCC unroll 4
    for (int k = MAX (v * SIZE, 1); k < (v + 1) * SIZE; k++)
      noise[k] = v_mul_q15 (pair->coefficients[i][k],
          (VI16) v_unpack_u8 (pair->shares[k], i) * weights[v % 2 + k % 2]);
    inverse_dct (noise + v * SIZE, 1);
  }
}

/* The reciprocal of a sum of weights is a parabola in what they lack of their most: exact for plain
 * places, where it matters, and within 1.3% elsewhere. This is a weight's part of it. */
V_INLINE VI16
lack_of (VI16 weight, const Thresholds *limits)
{
  return limits->most_lack - weight * limits->lack_step;
}

/* What turns the sum of a sample's windows into their weighted mean, in 15 bits. */
V_INLINE VI16
reciprocal_of (VI16 lacks, const Thresholds *limits)
{
  return add (v_mul_q15 (lacks, lacks), limits->least_reciprocal);
}
