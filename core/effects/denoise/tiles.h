/* Planes of tiles, for *_tmpl.c files. A tile takes a lane of 16 bits, or a float.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/noise.h"
#include "effects/denoise/resample.h"

/* The entries of a map under the n tiles of row t: in the map itself, or in `spare`. */
static inline const gint16 *
map_row (SwfMap map, int t, int n, gint16 *spare)
{
  const gint16 *row = swf_plane_row (map.plane, swf_shift (t, map.y_shift));

  if (map.x_shift == 0)
    return row;
  if (map.x_shift == -1)
    repeat_row (spare, row, swf_subsample (n, 1));
  else if (map.x_shift == -2)
    for (int x = 0; x < n; x += 4)
      memcpy (spare + x,
          &(guint64){ (guint16) row[x / 4] * G_GUINT64_CONSTANT (0x0001000100010001) }, 8);
  else if (map.x_shift == 1)
    for (int x = 0; x < n; x += V_LANES32)
      v_store_u32_as_u16 (spare + x, v_load_u32 (row + 2 * x) & 0xffff);
  else
    for (int x = 0; x < n; x++)
      spare[x] = row[swf_shift (x, map.x_shift)];
  return spare;
}

/* The head of a loop over the two vectors of floats that belong to the vector of tiles at x. `at`
 * is where each starts. NOLINTBEGIN(bugprone-macro-parentheses): these are names */
#define FOR_EACH_HALF(half, at, x) \
  _Pragma ("GCC unroll 2") for (gssize half = 0, at = x; half < 2; half++, at += V_LANES32)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Rounded, and clipped to 16 bits. They must fit 32. */
V_INLINE VI16
join_halves (const VF32 *halves)
{
  return v_narrow_i32 (v_round_i32 (halves[0]), v_round_i32 (halves[1]));
}

/* A share, in 15 bits. */
V_INLINE VI16
as_weight (VI16 share)
{
  return v_adds_i16 (share, share);
}

V_INLINE VI16
rest_of (VI16 share)
{
  return v_subs_i16 (v_splat_i16 (SWF_PLANE_ONE), share);
}

/* The weights 1 2 1. */
V_INLINE VF32
blur (const float *before, const float *at, const float *after)
{
  return v_load_f32 (before) + v_load_f32 (after) + 2 * v_load_f32 (at);
}

/* The sums of neighbouring lanes of `a` followed by `b`. */
V_INLINE VF32
add_pairs (VF32 a, VF32 b)
{
  return (VF32) v_even_u32 ((VU32) a, (VU32) b) + (VF32) v_odd_u32 ((VU32) a, (VU32) b);
}

/* A SwfCurve without look-ups: at p it is base + Σ bends[i] × max (p, the place of knot i). */
typedef struct {
  float base, bends[SWF_N_KNOTS];
} Ramps;

V_INLINE float
knot_place (int knot)
{
  return (knot + 0.5f) * SWF_KNOT_SPACING * SWF_PLANE_LEVEL;
}

static inline Ramps
ramps_of (const SwfCurve *curve)
{
  Ramps ramps = { curve->knots[0] };
  float slope = 0;

  for (int i = 0; i < SWF_N_KNOTS; i++) {
    float rise = i + 1 < SWF_N_KNOTS ? curve->knots[i + 1] - curve->knots[i] : 0;

    ramps.bends[i] = rise / (SWF_KNOT_SPACING * SWF_PLANE_LEVEL) - slope;
    ramps.base -= ramps.bends[i] * knot_place (i);
    slope += ramps.bends[i];
  }
  return ramps;
}

/* Rounding cannot make it 0. */
V_INLINE VF32
curve_at (const Ramps *ramps, const gint16 *positions)
{
  VF32 position = load_widened (positions), sums[2] = { v_splat_f32 (ramps->base), { 0 } };

#pragma GCC unroll 8
  for (int i = 0; i < SWF_N_KNOTS; i++)
    sums[i % 2] += ramps->bends[i] * v_max_f32 (position, v_splat_f32 (knot_place (i)));
  return v_max_f32 (sums[0] + sums[1], v_splat_f32 (1.0f / SWF_FACTOR_ONE));
}
