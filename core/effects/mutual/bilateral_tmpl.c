/* See bilateral.h.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/mutual/bilateral.h"
#include "effects/mutual/lanes.h"

/* In pixels. */
#define SLOPE_RUN 6

/* A line that is one pixel wide has neighbours on itself, and stays. So does a pixel beside a hole,
 * in which the rest of its surface may lie. */
V_INLINE VF32
remove_speck (const float *at, gssize stride)
{
  VF32 low = v_load_f32 (at + 1), high = low, own = v_load_f32 (at);
  const gssize offsets[] = { -1, -stride - 1, -stride, -stride + 1, stride - 1, stride,
    stride + 1 };

  for (gsize k = 0; k < G_N_ELEMENTS (offsets); k++) {
    low = v_min_f32 (low, v_load_f32 (at + offsets[k]));
    high = v_max_f32 (high, v_load_f32 (at + offsets[k]));
  }
  return v_select_f32 (is_hole (low) | is_hole (own), own, v_min_f32 (v_max_f32 (own, low), high));
}

/* The gentler of the slopes on the two sides, as an outline may spoil one; 0 if holes spoil both.
 */
V_INLINE VF32
find_slope (const float *at, gssize step)
{
  VF32 before = v_load_f32 (at) - v_load_f32 (at - SLOPE_RUN * step);
  VF32 after = v_load_f32 (at + SLOPE_RUN * step) - v_load_f32 (at);
  VF32 rise = v_select_f32 (v_less_f32 (v_abs_f32 (before), v_abs_f32 (after)), before, after);
  VMask32 is_even = v_less_f32 (v_splat_f32 (0), before * after);

  return where (
      is_even & v_less_f32 (v_abs_f32 (rise), v_splat_f32 (SWF_HOLE_GAP)), rise / SLOPE_RUN);
}

V_INLINE void
filter (const SwfDepthBilateral *job, int y, gboolean is_wide)
{
  const SwfDepthMap map = *job->map;
  float color_weight = 1 / (job->color_scale * job->color_scale);

  FOR_EACH_MAP_VECTOR (&map, y, i) {
    const float *at = map.depth + i;
    VF32 depth = is_wide ? v_load_f32 (at) : remove_speck (at, map.stride);
    VF32 cutoff = v_max_f32 (v_load_f32 (map.noise + i) * job->cutoff, v_splat_f32 (1e-3f));
    VF32 squared_cutoff = cutoff * cutoff;
    VF32 x_slope = find_slope (at, 1), y_slope = find_slope (at, map.stride);
    VColor color = load_color (&map, i);
    VF32 sum = { 0 }, total = squared_cutoff * squared_cutoff;

    for (const SwfTapPair *pair = job->pairs; pair < job->pairs + job->n_pairs; pair++) {
      VF32 rise = x_slope * pair->dx + y_slope * pair->dy;

      for (int side = -1; side <= 1; side += 2) {
        VF32 step = v_load_f32 (at + side * pair->offset) - depth;

        if (is_wide)
          step = side > 0 ? step - rise : step + rise;

        /* The root of Tukey's biweight. */
        VF32 root = v_max_f32 (squared_cutoff - step * step, v_splat_f32 (0));
        VF32 luma = v_load_f32 (map.color[0] + i + side * pair->offset) - color.y;
        VF32 distance =
            is_wide ? luma * luma : color_distance (&map, color, i + side * pair->offset);
        VF32 weight = root * root * v_reciprocal (pair->falloff + color_weight * distance);

        sum += weight * step;
        total += weight;
      }
    }
    v_store_f32 (map.spare + i, depth + sum / total);
  }
}

static void
filter_row (gpointer data, int y, gpointer scratch)
{
  const SwfDepthBilateral *job = data;

  if (job->is_wide)
    filter (job, y, TRUE);
  else
    filter (job, y, FALSE);
}

const SwfDepthBilateralFuncs SWF_CPU_SYMBOL (swf_depth_bilateral) = { filter_row };
