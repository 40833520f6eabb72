/* The steps of average.h. Thresholds are in deviations of what they test.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/mutual/average.h"
#include "effects/mutual/lanes.h"

#define CELL SWF_AVERAGE_CELL
/* The mean then keeps 18% of the noise. */
#define MAX_COUNT 16.0f
/* History is whole up to the first of these, and gone from the second. */
#define STILL_PIXEL 3.0f
#define MOVING_PIXEL 4.5f
#define STILL_CELL 3.25f
#define MOVING_CELL 5.0f
/* The same for the bias, which is no deviation. */
#define STILL_BIAS 0.25f
#define MOVING_BIAS 0.55f
/* The share of each frame in a cell's drift, and the deviation that the drift of noise then has:
 * √(share ÷ (2 - share)). */
#define DRIFT_SHARE 0.3f
#define DRIFT_DEVIATION 0.42f
/* Where a cell of the guide changes by this many 8-bit levels beyond its noise, something has
 * probably moved, and a change in depth counts this many times as much. */
#define COLOR_CHANGE 4.0f
#define SUSPICION 4.0f

/* Sums of neighbouring lanes, over `a` followed by `b`. */
V_INLINE VF32
add_pairs (VF32 a, VF32 b)
{
  return (VF32) v_even_u32 ((VU32) a, (VU32) b) + (VF32) v_odd_u32 ((VU32) a, (VU32) b);
}

/* The means of the cells whose columns add up to these. */
V_INLINE VF32
cell_means (const VF32 sums[CELL])
{
  return add_pairs (add_pairs (sums[0], sums[1]), add_pairs (sums[2], sums[3])) / (CELL * CELL);
}

V_INLINE VF32
ramp_down (VF32 value, float one, float zero)
{
  return v_clamp_f32 ((zero - value) * (1 / (zero - one)), 0, 1);
}

/* The mean has noise of its own: √(count ÷ (count + 1)), to within 6%. */
V_INLINE VF32
discount (VF32 count)
{
  return count * v_reciprocal (count + 0.45f);
}

/* Also leaves in the map's noise plane how many deviations each reading is from its mean. */
V_INLINE VF32
sum_residuals (const SwfAverage *average, gssize i)
{
  const SwfDepthMap *map = average->map;
  VF32 sum = { 0 };

  for (int k = 0; k < CELL; k++, i += map->stride) {
    VF32 depth = v_load_f32 (map->depth + i);
    VF32 residual =
        (depth - v_load_f32 (average->means + i)) * discount (v_load_f32 (average->counts + i));
    VF32 size = v_abs_f32 (residual) * v_reciprocal (noise_at (&average->flicker.pixels, depth));

    v_store_f32 (map->noise + i, size);
    /* A reading of another surface, as on a ragged outline, says nothing of its neighbours. */
    sum += where (v_less_f32 (size, v_splat_f32 (2 * MOVING_PIXEL)), residual);
  }
  return sum;
}

static void
measure_cells (gpointer data, int row, gpointer scratch)
{
  const SwfAverage *average = data;
  const SwfDepthMap *map = average->map;
  gssize start = (gssize) row * CELL * map->stride;

  for (int x = 0; x < map->width; x += CELL * V_LANES32) {
    gssize cell = row * average->cell_stride + x / CELL;
    VF32 sums[CELL], depths[CELL];

    for (int v = 0; v < CELL; v++) {
      const float *at = map->depth + start + x + v * V_LANES32;

      sums[v] = sum_residuals (average, at - map->depth);
      depths[v] = v_max_f32 (v_load_f32 (at), v_load_f32 (at + 2 * map->stride));
    }

    /* The depth of a cell is the farthest of four of its pixels. */
    VF32 depth[2];

    for (int v = 0; v < 2; v++)
      depth[v] = (VF32) v_even_u32 ((VU32) depths[2 * v], (VU32) depths[2 * v + 1]);
    depth[0] = v_max_f32 ((VF32) v_even_u32 ((VU32) depth[0], (VU32) depth[1]),
        (VF32) v_odd_u32 ((VU32) depth[0], (VU32) depth[1]));
    v_store_f32 (average->residuals + cell,
        cell_means (sums) / noise_at (&average->flicker.cells, depth[0]));

    for (int c = 0; c < 3; c++) {
      for (int v = 0; v < CELL; v++) {
        const float *at = map->color[c] + start + x + v * V_LANES32;

        sums[v] = v_load_f32 (at) + v_load_f32 (at + map->stride) +
            v_load_f32 (at + 2 * map->stride) + v_load_f32 (at + 3 * map->stride);
      }
      v_store_f32 (average->last_colors[c] + cell, v_load_f32 (average->colors[c] + cell));
      v_store_f32 (average->colors[c] + cell, cell_means (sums));
    }
  }
}

/* How much of their history the cells from `cell` keep. Updates their drift. */
V_INLINE VF32
judge_cells (const SwfAverage *average, gssize cell)
{
  float calm = COLOR_CHANGE + 2 * average->map->color_noise;
  VF32 change = { 0 };

  for (int c = 0; c < 3; c++) {
    VF32 step = v_load_f32 (average->colors[c] + cell) -
        v_load_f32 (average->last_colors[c] + cell) * (c ? 1 : average->exposure);

    change += step * step;
  }

  VF32 suspicion = SUSPICION - (SUSPICION - 1) * ramp_down (v_sqrt (change), calm, 2 * calm);
  VF32 residual = v_load_f32 (average->residuals + cell),
       drift = v_load_f32 (average->drifts + cell);

  drift += (residual - drift) * DRIFT_SHARE;

  VF32 movement = v_max_f32 (v_abs_f32 (residual) * suspicion, v_abs_f32 (drift) / DRIFT_DEVIATION);
  VF32 kept = v_min_f32 (ramp_down (movement, STILL_CELL, MOVING_CELL),
      ramp_down (v_splat_f32 (average->bias), STILL_BIAS, MOVING_BIAS));

  /* A drift is from the mean, and goes when that does. */
  v_store_f32 (average->drifts + cell, drift * kept);
  return kept;
}

/* A hole stays one, and its mean fades. */
V_INLINE void
blend_pixels (const SwfAverage *average, gssize i, VF32 kept)
{
  const SwfDepthMap *map = average->map;
  VF32 depth = v_load_f32 (map->depth + i), mean = v_load_f32 (average->means + i);
  VF32 count = v_load_f32 (average->counts + i);
  VMask32 is_missing = is_hole (depth);
  VF32 past = v_min_f32 (count, v_splat_f32 (MAX_COUNT - 1));

  /* Counts are cut to a share of the most, so that doubt costs a young mean nothing. */
  kept = v_min_f32 (kept, ramp_down (v_load_f32 (map->noise + i), STILL_PIXEL, MOVING_PIXEL));
  past = v_min_f32 (past, kept / (1 + 1 / MAX_COUNT - kept));

  VF32 blended = depth + (mean - depth) * (past / (past + 1));

  v_store_f32 (map->depth + i, v_select_f32 (is_missing, depth, blended));
  v_store_f32 (average->means + i, v_select_f32 (is_missing, mean, blended));
  v_store_f32 (average->counts + i,
      v_select_f32 (is_missing, v_max_f32 (count - 1, v_splat_f32 (0)), past + 1));
}

static void
blend_cells (gpointer data, int row, gpointer scratch)
{
  const SwfAverage *average = data;
  const SwfDepthMap *map = average->map;
  float *kept = scratch;

  for (int x = 0; x < map->width; x += CELL * V_LANES32) {
    VU32 cells = (VU32) judge_cells (average, row * average->cell_stride + x / CELL);
    VU32 twice[2] = { v_zip_low_u32 (cells, cells), v_zip_high_u32 (cells, cells) };

    for (int v = 0; v < 2; v++) {
      v_store_u32 (kept + x + 2 * v * V_LANES32, v_zip_low_u32 (twice[v], twice[v]));
      v_store_u32 (kept + x + (2 * v + 1) * V_LANES32, v_zip_high_u32 (twice[v], twice[v]));
    }
  }
  for (int y = row * CELL; y < MIN ((row + 1) * CELL, map->height); y++)
    for (int x = 0; x < map->width; x += V_LANES32)
      blend_pixels (average, (gssize) y * map->stride + x, v_load_f32 (kept + x));
}

const SwfAverageFuncs SWF_CPU_SYMBOL (swf_average_funcs) = { measure_cells, blend_cells };
