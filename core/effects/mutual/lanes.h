/* Vector helpers over a depth map, for this folder's *_tmpl.c files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/mutual/noise.h"
#include "simd/vector.h"

/* NOLINTBEGIN(bugprone-macro-parentheses): i is declared */
/* `i` steps over the vectors of row y. */
#define FOR_EACH_MAP_VECTOR(map, y, i) \
  for (gssize end_ = (gssize) (y) * (map)->stride + (map)->width, i = end_ - (map)->width; \
       (i) < end_; (i) += V_LANES32)
/* NOLINTEND(bugprone-macro-parentheses) */

typedef struct {
  VF32 y, cb, cr;
} VColor;

V_INLINE VColor
load_color (const SwfDepthMap *map, gssize i)
{
  return (VColor){ v_load_f32 (map->color[0] + i), v_load_f32 (map->color[1] + i),
    v_load_f32 (map->color[2] + i) };
}

/* The squared distance from `color` to the guide at i. */
V_INLINE VF32
color_distance (const SwfDepthMap *map, VColor color, gssize i)
{
  VColor other = load_color (map, i);
  VF32 y = other.y - color.y, cb = other.cb - color.cb, cr = other.cr - color.cr;

  return y * y + cb * cb + cr * cr;
}

V_INLINE VMask32
is_hole (VF32 depth)
{
  return v_less_f32 (depth, v_splat_f32 (-SWF_HOLE_GAP));
}

V_INLINE VF32
where (VMask32 mask, VF32 value)
{
  return v_select_f32 (mask, value, v_splat_f32 (0));
}

V_INLINE VF32
distance_between (const float *a, const float *b)
{
  return v_abs_f32 (v_load_f32 (a) - v_load_f32 (b));
}

V_INLINE VF32
noise_at (const SwfNoiseProfile *profile, VF32 depth)
{
  VI32 bits = (VI32) v_clamp_f32 (depth, 1, G_MAXUINT16);

  return v_gather_f32 (profile->deviations, (bits - SWF_BITS_OF_ONE) >> SWF_PROFILE_SHIFT);
}
