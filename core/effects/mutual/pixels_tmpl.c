/* See pixels.h.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/mutual/lanes.h"
#include "effects/mutual/pixels.h"

/* Shadows and texture mostly change luma, so chroma says more about where an object ends. */
#define CHROMA_WEIGHT 2.0f

static void
mark_holes (const SwfDepthMap *map, const float *keys, float *depth)
{
  /* A key in RGB is a mean, so that of a reading can be a third of a level from that of a hole. */
  VF32 low = v_splat_f32 (map->lowest - 0.9f), high = v_splat_f32 (map->highest + 0.9f);

  for (int x = 0; x < map->width; x += V_LANES32) {
    VF32 key = v_load_f32 (keys + x);
    VMask32 is_reading = v_less_f32 (low, key) & v_less_f32 (key, high) &
        v_less_i32 (v_lane_numbers () + x, v_splat_i32 (map->width));

    v_store_f32 (
        depth + x, v_select_f32 (is_reading, v_load_f32 (depth + x), v_splat_f32 (SWF_HOLE)));
  }
}

static void
convert_color (const SwfDepthMap *map, int y, gboolean is_rgb, float gain)
{
  FOR_EACH_MAP_VECTOR (map, y, i) {
    VColor color = load_color (map, i);

    if (is_rgb) {
      /* BT.601, which leaves the most to red and blue. */
      VF32 luma = 0.299f * color.y + 0.587f * color.cb + 0.114f * color.cr;

      color = (VColor){ luma, 0.564f * (color.cr - luma), 0.713f * (color.y - luma) };
    }
    v_store_f32 (map->color[0] + i, color.y * gain);
    v_store_f32 (map->color[1] + i, color.cb * (gain * CHROMA_WEIGHT));
    v_store_f32 (map->color[2] + i, color.cr * (gain * CHROMA_WEIGHT));
  }
}

static void
keep_readings (const SwfDepthMap *map, int y, float *samples)
{
  for (int x = 0; x < map->width; x += V_LANES32) {
    VF32 depth = v_load_f32 (map->depth + y * map->stride + x);

    v_store_f32 (samples + x,
        v_select_f32 (is_hole (depth), v_load_f32 (samples + x),
            v_clamp_f32 (depth, map->lowest, map->highest)));
  }
}

static void
find_noise (const SwfDepthMap *map, int y, const SwfNoiseProfile *left,
    const SwfNoiseProfile *single, const float *counts)
{
  FOR_EACH_MAP_VECTOR (map, y, i) {
    VF32 depth = v_load_f32 (map->depth + i), noise = noise_at (left, depth);

    if (counts) {
      VF32 count = v_max_f32 (v_load_f32 (counts + i), v_splat_f32 (1));

      noise = v_max_f32 (noise, noise_at (single, depth) / v_sqrt (count));
    }
    v_store_f32 (map->noise + i, noise);
  }
}

static void
bridge_holes (const SwfDepthMap *map, int y, float *to)
{
  const float *row = map->depth + y * map->stride;
  int first = 0;

  while (row[first] < -SWF_HOLE_GAP)
    first++;
  for (int x = 0; x < map->width + 2 * V_LANES32; x += V_LANES32) {
    VF32 depth = v_load_f32 (row + x);
    float last = x ? to[x - 1] : row[first];

    if (v_any32 (is_hole (depth)))
      for (int k = x; k < x + V_LANES32; k++)
        to[k] = last = row[k] < -SWF_HOLE_GAP ? last : row[k];
    else
      v_store_f32 (to + x, depth);
  }
}

static void
quantize (const float *from, int shift, float gain, int n, guint16 *to)
{
  for (int x = 0; x < n; x += V_LANES32) {
    VU32 samples = v_load_u32 (from + (x << shift));

    if (shift)
      samples = v_even_u32 (samples, v_load_u32 (from + 2 * x + V_LANES32));
    v_store_u32_as_u16 (to + x, v_to_sample ((VF32) samples * gain, G_MAXUINT16));
  }
}

static void
enlarge (const float *upper, const float *lower, int n, float *to)
{
  for (int x = 0; x < n; x += V_LANES32) {
    VF32 here = (v_load_f32 (upper + x) + v_load_f32 (lower + x)) / 2;
    VF32 between = here / 2 + (v_load_f32 (upper + x + 1) + v_load_f32 (lower + x + 1)) / 4;

    v_store_u32 (to + 2 * x, v_zip_low_u32 ((VU32) here, (VU32) between));
    v_store_u32 (to + 2 * x + V_LANES32, v_zip_high_u32 ((VU32) here, (VU32) between));
  }
}

static void
approach (const SwfDepthMap *map, int y, const float *targets, float gain, float limit)
{
  float *row = map->depth + y * map->stride, *noise = map->noise + y * map->stride;
  float scale = 1 / gain;

  for (int x = 0; x < map->width; x += V_LANES32) {
    VF32 depth = v_load_f32 (row + x);
    VF32 move = v_load_f32 (targets + x) * scale - depth;
    VF32 share = v_clamp_f32 (2 - v_abs_f32 (move) / (v_load_f32 (noise + x) * limit), 0, 1);

    v_store_f32 (row + x, v_select_f32 (is_hole (depth), depth, depth + share * move));
  }
}

static float
find_farthest (const SwfDepthMap *map, int y)
{
  VF32 most = v_splat_f32 (SWF_HOLE);
  float farthest = SWF_HOLE;

  FOR_EACH_MAP_VECTOR (map, y, i)
    most = v_max_f32 (most, v_load_f32 (map->depth + i));
  for (int k = 0; k < V_LANES32; k++)
    farthest = MAX (farthest, most[k]);
  return farthest;
}

const SwfDepthPixels SWF_CPU_SYMBOL (swf_depth_pixels) = { mark_holes, convert_color, keep_readings,
  find_noise, bridge_holes, quantize, enlarge, approach, find_farthest };
