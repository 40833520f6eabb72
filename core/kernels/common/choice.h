/* Which of the eight windows is closest to the pixel. For *_tmpl.c files.
 *
 * A window's excess is its result less the pixel. A later window wins only if it is strictly
 * closer.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/kernel.h"
#include "simd/vector.h"

V_INLINE VI16
swf_least_excess_i16 (const VI16 excess[SWF_N_SIDES])
{
  VI16 best[SWF_N_SIDES], distance[SWF_N_SIDES];

#pragma GCC unroll 8
  for (int side = 0; side < SWF_N_SIDES; side++) {
    best[side] = excess[side];
    distance[side] = v_abs_i16 (excess[side]);
  }
  /* In rounds, as in a tournament, which keeps the chains short. */
#pragma GCC unroll 3
  for (int round = 0; round < 3; round++) {
    int n_pairs = 4 >> round;

#pragma GCC unroll 4
    for (int i = 0; i < n_pairs; i++) {
      int a = 2 * i, b = a + 1;

      best[i] = v_select_i16 (v_less_i16 (distance[b], distance[a]), best[b], best[a]);
      distance[i] = v_min_i16 (distance[a], distance[b]);
    }
  }
  return best[0];
}

/* The same in half the time, for inexact kernels: of two equal distances, the excess above the
 * pixel wins. As unsigned numbers, the least is the closest above and the greatest the closest
 * below. Where there is none on one side, that one comes out farther than any. */
typedef struct {
  VU16 above, below;
} SwfNearest;

V_INLINE SwfNearest
swf_nearest_with (SwfNearest nearest, VU16 excess)
{
  return (SwfNearest){ v_min_u16 (nearest.above, excess), v_max_u16 (nearest.below, excess) };
}

V_INLINE VU16
swf_nearest_excess (SwfNearest nearest)
{
  return v_select_u16 (v_equal_u16 (v_min_u16 (nearest.above, -nearest.below), nearest.above),
      nearest.above, nearest.below);
}

V_INLINE VI16
swf_any_least_excess_i16 (const VI16 excess[SWF_N_SIDES])
{
  SwfNearest nearest = { (VU16) excess[0], (VU16) excess[0] };

#pragma GCC unroll 8
  for (int side = 1; side < SWF_N_SIDES; side++)
    nearest = swf_nearest_with (nearest, (VU16) excess[side]);
  return (VI16) swf_nearest_excess (nearest);
}

/* For floats. The least of their bits is the closest above as an unsigned number, and the closest
 * below as a signed one. Where all are on one side, the two agree. */
V_INLINE VF32
swf_any_least_excess_f32 (const VF32 excess[SWF_N_SIDES])
{
  VU32 above = (VU32) excess[0];
  VI32 below = (VI32) excess[0];

#pragma GCC unroll 8
  for (int side = 1; side < SWF_N_SIDES; side++) {
    above = v_min_u32 (above, (VU32) excess[side]);
    below = v_min_i32 (below, (VI32) excess[side]);
  }
  return v_select_f32 (v_less_f32 (-(VF32) below, (VF32) above), (VF32) below, (VF32) above);
}

/* The next three choose for n channels together, and leave the winner in excess[c][0]. */

V_INLINE void
swf_choose_f32 (VF32 excess[3][SWF_N_SIDES], int n)
{
  VF32 least = v_splat_f32 (G_MAXFLOAT);

#pragma GCC unroll 8
  for (int side = 0; side < SWF_N_SIDES; side++) {
    VF32 distance = n == 1 ? v_abs_f32 (excess[0][side]) : excess[0][side] * excess[0][side];

#pragma GCC unroll 3
    for (int c = 1; c < n; c++)
      distance += excess[c][side] * excess[c][side];

    VMask32 wins = v_less_f32 (distance, least);

    least = v_min_f32 (distance, least);
#pragma GCC unroll 3
    for (int c = 0; c < n; c++)
      excess[c][0] = v_select_f32 (wins, excess[c][side], excess[c][0]);
  }
}

/* Exact for multiples of a half, whose squares need 64 bits: b² - a² is (b + a)(b - a). */
V_INLINE void
swf_choose_halves (VF32 excess[3][SWF_N_SIDES], int n)
{
#pragma GCC unroll 8
  for (int side = 1; side < SWF_N_SIDES; side++) {
    VU64 even = { 0 }, odd = { 0 };

#pragma GCC unroll 3
    for (int c = 0; c < n; c++) {
      VU32 a = (VU32) v_trunc_i32 (excess[c][0] * 2), b = (VU32) v_trunc_i32 (excess[c][side] * 2);

      even += (VU64) v_mul_even_i32 ((VI32) (b + a), (VI32) (b - a));
      odd += (VU64) v_mul_even_i32 ((VI32) v_odd_to_even (b + a), (VI32) v_odd_to_even (b - a));
    }

    VMask32 wins = v_negative_wide ((VI64) even, (VI64) odd);

#pragma GCC unroll 3
    for (int c = 0; c < n; c++)
      excess[c][0] = v_select_f32 (wins, excess[c][side], excess[c][0]);
  }
}

/* Lanes 0, 2, 4... or 1, 3, 5... of `low` and `high`, side by side in 32-bit lanes. */
V_INLINE VU32
swf_pair_lanes (VI16 low, VI16 high, gboolean odd)
{
  return odd ? (VU32) low >> 16 | ((VU32) high & 0xffff0000)
             : ((VU32) low & 0xffff) | (VU32) high << 16;
}

/* Squares need 32-bit lanes, so several channels choose for even and odd pixels in turn. */
V_INLINE void
swf_choose_i16 (VI16 excess[3][SWF_N_SIDES], int n)
{
  VU32 pairs[2] = { { 0 } }, thirds[2] = { { 0 } };

  if (n == 1) {
    excess[0][0] = swf_least_excess_i16 (excess[0]);
    return;
  }
#pragma GCC unroll 2
  for (int odd = 0; odd < 2; odd++) {
    VU32 least = v_splat_u32 (G_MAXUINT32);

#pragma GCC unroll 8
    for (int side = 0; side < SWF_N_SIDES; side++) {
      VU32 pair = swf_pair_lanes (excess[0][side], excess[1][side], odd);
      VU32 third = swf_pair_lanes (n == 3 ? excess[2][side] : (VI16){ 0 }, (VI16){ 0 }, odd);
      VU32 distance = (VU32) v_dot_pairs ((VI16) pair, (VI16) pair);

      if (n == 3)
        distance += (VU32) v_dot_pairs ((VI16) third, (VI16) third);

      VMask32 wins = v_less_u32 (distance, least);

      least = v_min_u32 (distance, least);
      pairs[odd] = v_select_u32 (wins, pair, pairs[odd]);
      thirds[odd] = v_select_u32 (wins, third, thirds[odd]);
    }
  }
  excess[0][0] = (VI16) swf_pair_lanes ((VI16) pairs[0], (VI16) pairs[1], FALSE);
  excess[1][0] = (VI16) swf_pair_lanes ((VI16) pairs[0], (VI16) pairs[1], TRUE);
  excess[2][0] = (VI16) (thirds[0] | thirds[1] << 16);
}
