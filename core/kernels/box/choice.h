/* The box kernel's exact choice among its eight windows.
 *
 * Windows of one area compare by their excess. The winners of different areas then compare by cross
 * multiplication. A later window wins only if it is strictly closer.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/box/windows.h"
#include "kernels/common/minmod.h"

/* ---- One channel in 16-bit lanes, with equal radii */

typedef struct {
  VI16 excess, area, inverse;
} BoxChoice16;

V_INLINE VI16
box_closest_of_four16 (const VI16 excess[4], VI16 *distance)
{
  VI16 a = v_abs_i16 (excess[0]), b = v_abs_i16 (excess[1]);
  VI16 c = v_abs_i16 (excess[2]), d = v_abs_i16 (excess[3]);
  VI16 first = v_min_i16 (a, b), second = v_min_i16 (c, d);

  *distance = v_min_i16 (first, second);
  return v_select_i16 (v_less_i16 (second, first),
      v_select_i16 (v_less_i16 (d, c), excess[3], excess[2]),
      v_select_i16 (v_less_i16 (b, a), excess[1], excess[0]));
}

/* Whether a half window at distance h is closer than a corner at c. (r + 1) h < (2r + 1) c
 * overflows, but it says the same as c < (r + 1)(2c - h), in which 2c - h can be capped. */
V_INLINE VMask16
box_half_wins (VI16 to_corner, VI16 to_half, int radius)
{
  guint16 width = radius + 1;
  VU16 lead = v_subs_u16 ((VU16) to_corner + (VU16) to_corner, (VU16) to_half);

  return v_less_i16 (
      to_corner, (VI16) (v_min_u16 (lead, v_splat_u16 (G_MAXINT16 / width)) * width));
}

V_INLINE BoxChoice16
box_choose_narrow (const VI16 excess[SWF_N_SIDES], BoxShape shape)
{
  VI16 to_corner, to_side;
  VI16 corner = box_closest_of_four16 (&excess[SWF_NW], &to_corner);
  VI16 side = box_closest_of_four16 (&excess[SWF_L], &to_side);
  VMask16 side_wins = box_half_wins (to_corner, to_side, shape.radius_x);

  return (BoxChoice16){
    v_select_i16 (side_wins, side, corner),
    v_select_i16 (side_wins, v_splat_i16 (shape.tall.count), v_splat_i16 (shape.corner.count)),
    v_select_i16 (
        side_wins, v_splat_i16 (shape.tall.inverse16), v_splat_i16 (shape.corner.inverse16)),
  };
}

/* Each box_minmod_* () stands in for its box_choose_* () in a monotone job. */
V_INLINE BoxChoice16
box_minmod_narrow (const VI16 excess[SWF_N_SIDES], BoxShape shape)
{
  return (BoxChoice16){ swf_minmod_i16 (excess), v_splat_i16 (shape.corner.count),
    v_splat_i16 (shape.corner.inverse16) };
}

/* ---- Distances that fit 32 bits: of one channel, or of up to three whose excess fits 16 */

typedef struct {
  VU32 distance;
  VU32 excess[2]; /* one 32-bit excess, or two and one of 16 bits */
  VU32 scale; /* the distance is this many times too large */
  VU32 area, inverse;
} BoxCandidate;

V_INLINE BoxCandidate
box_closer_of_one_area (BoxCandidate a, BoxCandidate b)
{
  VMask32 b_wins = v_less_u32 (b.distance, a.distance);

  a.distance = v_min_u32 (a.distance, b.distance);
  a.excess[0] = v_select_u32 (b_wins, b.excess[0], a.excess[0]);
  a.excess[1] = v_select_u32 (b_wins, b.excess[1], a.excess[1]);
  return a;
}

V_INLINE BoxCandidate
box_closer (BoxCandidate a, BoxCandidate b)
{
  VMask32 b_wins = v_products_less (b.distance, a.scale, a.distance, b.scale);

  return (BoxCandidate){
    v_select_u32 (b_wins, b.distance, a.distance),
    { v_select_u32 (b_wins, b.excess[0], a.excess[0]),
        v_select_u32 (b_wins, b.excess[1], a.excess[1]) },
    v_select_u32 (b_wins, b.scale, a.scale),
    v_select_u32 (b_wins, b.area, a.area),
    v_select_u32 (b_wins, b.inverse, a.inverse),
  };
}

V_INLINE BoxCandidate
box_closest (const BoxCandidate all[SWF_N_SIDES], BoxShape shape)
{
  BoxCandidate corner = box_closer_of_one_area (box_closer_of_one_area (all[SWF_NW], all[SWF_NE]),
      box_closer_of_one_area (all[SWF_SW], all[SWF_SE]));
  BoxCandidate tall = box_closer_of_one_area (all[SWF_L], all[SWF_R]);
  BoxCandidate wide = box_closer_of_one_area (all[SWF_U], all[SWF_D]);

  if (shape.tall.count == shape.wide.count)
    return box_closer (corner, box_closer_of_one_area (tall, wide));
  return box_closer (corner, box_closer (tall, wide));
}

/* The inverse is a float here. */
V_INLINE BoxCandidate
box_choose_wide (const VI32 excess[SWF_N_SIDES], BoxShape shape)
{
  BoxCandidate all[SWF_N_SIDES];

#pragma GCC unroll 8
  for (int side = 0; side < SWF_N_SIDES; side++) {
    BoxArea area = box_side_area (shape, side);

    all[side] = (BoxCandidate){ (VU32) v_abs_i32 (excess[side]), { (VU32) excess[side] },
      v_splat_u32 (area.count), v_splat_u32 (area.count), (VU32) v_splat_f32 (area.inverse) };
  }
  return box_closest (all, shape);
}

V_INLINE BoxCandidate
box_minmod_wide (const VI32 excess[SWF_N_SIDES], BoxShape shape)
{
  return (BoxCandidate){ .excess = { (VU32) swf_minmod_i32 (excess) },
    .area = v_splat_u32 (shape.corner.count),
    .inverse = (VU32) v_splat_f32 (shape.corner.inverse) };
}

/* `third` is NULL for two channels. Area and inverse stand in both halves of each lane. */
V_INLINE BoxCandidate
box_choose_pairs (const VI16 pairs[SWF_N_SIDES], const VI16 *third, BoxShape shape)
{
  BoxCandidate all[SWF_N_SIDES];

#pragma GCC unroll 8
  for (int side = 0; side < SWF_N_SIDES; side++) {
    BoxArea area = box_side_area (shape, side);

    all[side] = (BoxCandidate){ (VU32) v_dot_pairs (pairs[side], pairs[side]),
      { (VU32) pairs[side] }, v_splat_u32 (area.count * area.count),
      (VU32) v_splat_i16 (area.count), (VU32) v_splat_i16 (area.inverse16) };
    if (third) {
      all[side].distance = v_add_dot_pairs (all[side].distance, third[side], third[side]);
      all[side].excess[1] = (VU32) third[side];
    }
  }
  return box_closest (all, shape);
}

V_INLINE BoxCandidate
box_minmod_pairs (const VI16 pairs[SWF_N_SIDES], const VI16 *third, BoxShape shape)
{
  return (BoxCandidate){ .excess = { (VU32) swf_minmod_i16 (pairs),
                             (VU32) (third ? swf_minmod_i16 (third) : (VI16){ 0 }) },
    .area = (VU32) v_splat_i16 (shape.corner.count),
    .inverse = (VU32) v_splat_i16 (shape.corner.inverse16) };
}

/* The first two channels (0) or the third (1) of what box_choose_pairs () chose. */
V_INLINE BoxChoice16
box_half_choice (BoxCandidate best, int half)
{
  return (BoxChoice16){ (VI16) best.excess[half], (VI16) best.area, (VI16) best.inverse };
}

/* ---- Several channels of any depth and radius, whose distances need 64 bits */

typedef struct {
  VI32 excess[3], area;
} BoxChoice32;

/* What box_choose_pairs () chose. */
V_INLINE BoxChoice32
box_widen_choice (BoxCandidate best)
{
  return (BoxChoice32){ { (VI32) (best.excess[0] << 16) >> 16, (VI32) best.excess[0] >> 16,
                            (VI32) (best.excess[1] << 16) >> 16 },
    (VI32) (best.area & 0xffff) };
}

/* The sum over channels of a × b, for the even lanes or the odd. */
V_INLINE VI64
box_dot_wide (const VI32 *a, const VI32 *b, int n_channels, gboolean odd)
{
  VU64 sum = { 0 };

#pragma GCC unroll 3
  for (int c = 0; c < n_channels; c++)
    sum += (VU64) (odd ? v_mul_even_i32 (
                             (VI32) v_odd_to_even ((VU32) a[c]), (VI32) v_odd_to_even ((VU32) b[c]))
                       : v_mul_even_i32 (a[c], b[c]));
  return (VI64) sum;
}

/* Negative where b is closer than a. The products have 87 bits, so they are made in halves. */
V_INLINE VI64
box_cross_difference (const BoxChoice32 *a, const BoxChoice32 *b, int n_channels, gboolean odd)
{
  VU32 to_a = (VU32) box_dot_wide (a->excess, a->excess, n_channels, odd);
  VU32 to_b = (VU32) box_dot_wide (b->excess, b->excess, n_channels, odd);
  VU32 a_scale = (VU32) box_dot_wide (&a->area, &a->area, 1, odd);
  VU32 b_scale = (VU32) box_dot_wide (&b->area, &b->area, 1, odd);
  VI64 low = (VI64) (v_mul_even_u32 (to_b, a_scale) - v_mul_even_u32 (to_a, b_scale));
  VU64 high = v_mul_even_u32 (v_odd_to_even (to_b), a_scale) -
      v_mul_even_u32 (v_odd_to_even (to_a), b_scale);

  return (VI64) (high + (VU64) (low >> 32));
}

V_INLINE BoxChoice32
box_closer_exactly (BoxChoice32 a, BoxChoice32 b, int n_channels, gboolean same_area)
{
  VI32 sum[3], difference[3];

#pragma GCC unroll 3
  for (int c = 0; c < n_channels; c++) {
    /* Lanes past the end of a row hold anything, so they must be free to wrap. */
    sum[c] = (VI32) ((VU32) b.excess[c] + (VU32) a.excess[c]);
    difference[c] = (VI32) ((VU32) b.excess[c] - (VU32) a.excess[c]);
  }

  VMask32 b_wins = same_area ? v_negative_wide (box_dot_wide (sum, difference, n_channels, FALSE),
                                   box_dot_wide (sum, difference, n_channels, TRUE))
                             : v_negative_wide (box_cross_difference (&a, &b, n_channels, FALSE),
                                   box_cross_difference (&a, &b, n_channels, TRUE));

#pragma GCC unroll 3
  for (int c = 0; c < n_channels; c++)
    a.excess[c] = v_select_i32 (b_wins, b.excess[c], a.excess[c]);
  a.area = v_select_i32 (b_wins, b.area, a.area);
  return a;
}

V_INLINE BoxChoice32
box_choose_exactly (VI32 excess[3][SWF_N_SIDES], int n, BoxShape shape)
{
  BoxChoice32 of_two[SWF_N_SIDES / 2];

#pragma GCC unroll 4
  for (int side = 0; side < SWF_N_SIDES; side += 2) {
    BoxChoice32 a = { .area = v_splat_i32 (box_side_area (shape, side).count) }, b = a;

#pragma GCC unroll 3
    for (int c = 0; c < n; c++) {
      a.excess[c] = excess[c][side];
      b.excess[c] = excess[c][side + 1];
    }
    of_two[side / 2] = box_closer_exactly (a, b, n, TRUE);
  }
  return box_closer_exactly (box_closer_exactly (of_two[0], of_two[1], n, TRUE),
      box_closer_exactly (of_two[2], of_two[3], n, shape.tall.count == shape.wide.count), n, FALSE);
}

V_INLINE BoxChoice32
box_minmod_exactly (VI32 excess[3][SWF_N_SIDES], int n, BoxShape shape)
{
  BoxChoice32 choice = { .area = v_splat_i32 (shape.corner.count) };

#pragma GCC unroll 3
  for (int c = 0; c < n; c++)
    choice.excess[c] = swf_minmod_i32 (excess[c]);
  return choice;
}
