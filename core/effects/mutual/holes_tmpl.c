/* Fits the planes that holes are filled from, and smooths the seams between them.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/mutual/holes.h"
#include "effects/mutual/lanes.h"

#include <math.h>

/* A reading lies on a plane within this many deviations of the noise and this share of the depth.
 */
#define FIT_NOISE 1.0f
#define FIT_SHARE 0.004f
/* A plane holds for this many radii of its window, if it fits all that a straight rim leaves of it.
 * That of a thin or curved surface fits less, and holds much less far. */
#define REACH 8.0f
#define RIM_SHARE 0.4f
/* In square pixels: added to the variance of the readings' positions. Those in one line then give
 * no slope across it. */
#define RIDGE 0.05f
/* Planes of one surface meet within this many deviations and this share of the depth. */
#define SEAM_NOISE 2.0f
#define SEAM_SHARE 0.02f

/* Around a source, and relative to its depth. */
typedef struct {
  float level, x_slope, y_slope;
  float share; /* of the window's pixels that lie on it */
} Plane;

/* The gentler of the slopes on the two sides, or 0 if holes hide both. */
static float
guess_slope (const float *at, gssize step)
{
  float before = at[0] - at[-3 * step], after = at[3 * step] - at[0];
  float rise = fabsf (before) < fabsf (after) ? before : after;

  return fabsf (rise) < SWF_HOLE_GAP ? rise / 3 : 0;
}

/* Least squares over the readings that lie on `guess`, in nine rows of the window. */
static Plane
refit (const float *at, gssize stride, int radius, Plane guess, float tolerance)
{
  VF32 n = { 0 }, sx = n, sy = n, sz = n, sxx = n, sxy = n, syy = n, sxz = n, syz = n;

  for (int dy = -radius; dy <= radius; dy += radius / 4)
    for (int dx = -radius; dx < radius; dx += V_LANES32) {
      VF32 x = v_to_f32 (v_lane_numbers () + dx), y = v_splat_f32 (dy);
      VF32 z = v_load_f32 (at + dy * stride + dx) - at[0];
      VF32 residual = z - (guess.level + guess.x_slope * x + guess.y_slope * y);
      VF32 one =
          where (v_less_f32 (v_abs_f32 (residual), v_splat_f32 (tolerance)), v_splat_f32 (1));

      x *= one;
      y *= one;
      n += one;
      sx += x;
      sy += y;
      sz += z * one;
      sxx += x * x;
      sxy += x * y;
      syy += y * y;
      sxz += x * z;
      syz += y * z;
    }

  float count = v_sum_f32 (n), scale = 1 / MAX (count, 1);
  float x = v_sum_f32 (sx) * scale, y = v_sum_f32 (sy) * scale, z = v_sum_f32 (sz) * scale;
  float xx = v_sum_f32 (sxx) * scale - x * x + RIDGE, yy = v_sum_f32 (syy) * scale - y * y + RIDGE;
  float xy = v_sum_f32 (sxy) * scale - x * y, determinant = xx * yy - xy * xy;
  float xz = v_sum_f32 (sxz) * scale - x * z, yz = v_sum_f32 (syz) * scale - y * z;
  float x_slope = (xz * yy - yz * xy) / determinant, y_slope = (yz * xx - xz * xy) / determinant;

  return (Plane){ z - x_slope * x - y_slope * y, x_slope, y_slope, count / (9 * 2 * radius) };
}

static void
fit_planes (gpointer data, int y, gpointer scratch)
{
  const SwfHoles *holes = data;
  const SwfDepthMap *map = holes->map;

  for (int i = y * map->stride, end = i + map->width; i < end; i++) {
    int radius = holes->windows[i];

    if (!radius)
      continue;

    const float *at = map->depth + i;
    float tolerance = 1 + FIT_NOISE * map->noise[i] + FIT_SHARE * at[0];
    Plane plane = { 0, guess_slope (at, 1), guess_slope (at, map->stride) };

    plane = refit (at, map->stride, radius, plane, 2 * tolerance);
    plane = refit (at, map->stride, radius, plane, tolerance);

    float support = MIN (plane.share / RIM_SHARE, 1);

    holes->levels[i] = at[0] + CLAMP (plane.level, -tolerance, tolerance);
    holes->x_slopes[i] = plane.x_slope;
    holes->y_slopes[i] = plane.y_slope;
    holes->reaches[i] = REACH * radius * support * support * support * support;
  }
}

/* Taps count in opposite pairs, which leaves a plane as it is, also beside an outline. */
static void
smooth_seams (gpointer data, int y, gpointer scratch)
{
  const SwfHoles *holes = data;
  const SwfDepthMap map = *holes->map;
  const gssize offsets[] = { 1, map.stride - 1, map.stride, map.stride + 1 };

  FOR_EACH_MAP_VECTOR (&map, y, i) {
    VF32 depth = v_load_f32 (map.depth + i);
    VMask32 is_filled =
        v_less_f32 (v_splat_f32 (0), v_load_f32 (holes->costs + i)) & ~is_hole (depth);

    if (v_any32 (is_filled)) {
      VF32 tolerance = SEAM_NOISE * v_load_f32 (map.noise + i) + SEAM_SHARE * depth;
      VF32 sum = { 0 }, total = v_splat_f32 (1);

      for (gsize k = 0; k < G_N_ELEMENTS (offsets); k++) {
        gssize offset = offsets[k] * holes->step;
        VF32 bend =
            v_load_f32 (map.depth + i - offset) + v_load_f32 (map.depth + i + offset) - 2 * depth;
        VMask32 counts = is_filled & v_less_f32 (v_abs_f32 (bend), tolerance);

        sum += where (counts, bend);
        total += where (counts, v_splat_f32 (2));
      }
      depth += sum / total;
    }
    v_store_f32 (map.spare + i, depth);
  }
}

const SwfHoleFuncs SWF_CPU_SYMBOL (swf_hole_funcs) = { fit_planes, smooth_seams };
