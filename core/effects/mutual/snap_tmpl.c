/* The steps of snap.h.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/mutual/lanes.h"
#include "effects/mutual/snap.h"

/* One surface may differ by this many deviations of the noise, this share of its depth, and its
 * slope over this many pixels. */
#define TOLERATED_NOISE 2.0f
#define TOLERATED_SHARE 0.01f
#define TOLERATED_RUN 3.0f
/* The most that a face rises over three pixels, as a share of its depth. */
#define STEEPEST_FACE 0.05f
/* Above this doubt, a pixel counts as clearly misplaced. */
#define CLEAR_DOUBT 0.75f
/* What a crossing counts for in the misfit, beside such a pixel. */
#define CROSSING_WEIGHT 0.8f
/* What a pixel weighs as a sample of its own surface, beside a near tap. */
#define OWN_WEIGHT 0.5f
/* Rivals are joined by this weight of readings that match nothing, so that a few prove little. */
#define RIVAL_PRIOR 0.5f
/* Under this doubt of its own, a pixel is not swayed by its neighbours. */
#define LEAST_DOUBT 0.25f
/* Pooling has a bias beside thin things, whose neighbours are sure of themselves only for want of
 * rivals. So where either class has less than this share of the weight, a pixel needs this doubt of
 * its own. */
#define THIN_SHARE 0.15f
#define THIN_DOUBT 0.58f
/* Classes whose densities differ by less than this share look alike, and the pixel stays. */
#define ALIKE_SHARE 0.1f
/* Scales the squared distance in colour for pooling doubts, which needs a wider kernel. */
#define POOLING_COLOR_WEIGHT 0.15f
/* The odds against a flying pixel: one whose depth is between those of the surfaces beside it. */
#define FLYING_ODDS 8.0f

/* The rise over three pixels, or a huge one at a hole. */
V_INLINE VF32
find_rise (const float *start, gssize step)
{
  VF32 first = v_load_f32 (start);

  return v_select_f32 (is_hole (first), first, v_load_f32 (start + 3 * step) - first);
}

V_INLINE VF32
gentler (VF32 a, VF32 b)
{
  return v_min_f32 (v_abs_f32 (a), v_abs_f32 (b));
}

/* Along one axis, from two runs on each side. Outlines and holes spoil some, so the gentlest
 * counts. But where the inner two rise alike, the pixel is on a steep face, however narrow. */
V_INLINE VF32
find_slope (const float *at, gssize step)
{
  VF32 before = find_rise (at - 5 * step, step), after = find_rise (at + 2 * step, step);
  VF32 inner = gentler (before, after);
  VF32 outer = gentler (find_rise (at - 8 * step, step), find_rise (at + 5 * step, step));
  VMask32 is_face = v_less_f32 (v_splat_f32 (0), before * after) &
      v_less_f32 (v_abs_f32 (before + after), 2 * STEEPEST_FACE * v_load_f32 (at));
  VF32 rise = v_select_f32 (is_face, inner, v_min_f32 (inner, outer));

  return where (v_less_f32 (rise, v_splat_f32 (SWF_HOLE_GAP)), rise * (1.0f / 3));
}

static void
find_tolerances (gpointer data, int y, gpointer scratch)
{
  const SwfSnap *snap = data;
  const SwfDepthMap map = *snap->map;

  FOR_EACH_MAP_VECTOR (&map, y, i) {
    const float *at = map.depth + i;
    VF32 slope = find_slope (at, 1) + find_slope (at, map.stride);

    v_store_f32 (snap->slopes + i, slope);
    v_store_f32 (snap->tolerances + i,
        1 + TOLERATED_NOISE * v_load_f32 (map.noise + i) +
            TOLERATED_SHARE * v_max_f32 (v_load_f32 (at), v_splat_f32 (0)) + TOLERATED_RUN * slope);
  }
}

/* The chessboard distance to an outline, given that within each line across `step`. */
V_INLINE VU8
spread_distance (const guint8 *at, gssize step)
{
  VU8 distance = v_load_u8 (at);

  for (int k = 1; k < SWF_SNAP_FAR; k++) {
    VU8 nearer = v_min_u8 (v_load_u8 (at - k * step), v_load_u8 (at + k * step));

    distance = v_min_u8 (distance, v_max_u8 (nearer, v_splat_u8 (k)));
  }
  return distance;
}

V_INLINE void
store_marks (guint8 *marks, VMask32 is_marked)
{
  v_store_u32_as_u8 (marks, v_select_u32 (is_marked, v_splat_u32 (0), v_splat_u32 (SWF_SNAP_FAR)));
}

/* The rim of a hole is an outline too, since holes often hide one. After a pass, the spare plane
 * holds the depth as it was. */
static void
find_outlines (gpointer data, int y, gpointer scratch)
{
  const SwfSnap *snap = data;
  const SwfDepthMap map = *snap->map;
  gssize start = (gssize) y * map.stride;
  guint8 *outlines = (guint8 *) scratch + SWF_ALIGN, *changes = outlines + map.stride;

  memset (scratch, SWF_SNAP_FAR, 3 * (gsize) map.stride);
  for (int x = 0; x < map.width; x += V_LANES32) {
    const float *at = map.depth + start + x;
    VF32 jump = v_max_f32 (
        distance_between (at - 1, at + 1), distance_between (at - map.stride, at + map.stride));

    store_marks (outlines + x, v_less_f32 (v_load_f32 (snap->tolerances + start + x), jump));
    if (!snap->is_first)
      store_marks (changes + x, ~v_equal_u32 (v_load_u32 (at), v_load_u32 (map.spare + start + x)));
  }
  for (int x = 0; x < map.width; x += V_LANES8) {
    v_store_u8 (snap->outlines.in_row + start + x, spread_distance (outlines + x, 1));
    v_store_u8 (snap->changes.in_row + start + x, spread_distance (changes + x, 1));
  }
}

/* Trust halves with each pixel nearer to an outline. */
static void
find_trust (gpointer data, int y, gpointer scratch)
{
  const SwfSnap *snap = data;
  const SwfDepthMap map = *snap->map;

  for (gssize i = (gssize) y * map.stride, end = i + map.width; i < end; i += V_LANES8) {
    v_store_u8 (snap->outlines.all + i,
        v_min_u8 (
            spread_distance (snap->outlines.in_row + i, map.stride), v_splat_u8 (SWF_SNAP_REACH)));
    v_store_u8 (snap->changes.all + i, spread_distance (snap->changes.in_row + i, map.stride));
  }
  FOR_EACH_MAP_VECTOR (&map, y, i) {
    VU32 bits =
        ((v_load_u8_as_u32 (snap->outlines.all + i) - SWF_SNAP_REACH) << 23) + SWF_BITS_OF_ONE;

    v_store_f32 (snap->trust + i, where (~is_hole (v_load_f32 (map.depth + i)), (VF32) bits));
  }
}

V_INLINE VMask32
is_within (const guint8 *distances, int limit)
{
  return v_less_i32 ((VI32) v_load_u8_as_u32 (distances), v_splat_i32 (limit));
}

/* Later passes only go on where the last one made a change. */
V_INLINE VMask32
may_change (const SwfSnap *snap, gssize i, VF32 depth)
{
  VMask32 is_open = is_within (snap->outlines.all + i, snap->reach) & ~is_hole (depth);

  return snap->is_first ? is_open : is_open & is_within (snap->changes.all + i, SWF_SNAP_FAR);
}

/* Many rims of holes have one surface all round, and this is quicker to find than to weigh. */
V_INLINE gboolean
has_rivals (const SwfSnap *snap, gssize i, VMask32 is_open)
{
  const float *at = snap->map->depth + i;
  VF32 depth = v_load_f32 (at), highest = depth;
  /* As unsigned numbers, the bits of a hole are above those of any reading. */
  VU32 lowest = (VU32) depth;

  for (int k = 0; k < SWF_SNAP_TAPS; k++) {
    highest = v_max_f32 (highest, v_load_f32 (at + snap->offsets[k]));
    lowest = v_min_u32 (lowest, v_load_u32 (at + snap->offsets[k]));
  }
  return v_any32 (is_open &
      v_less_f32 (v_load_f32 (snap->tolerances + i) +
              v_load_f32 (snap->slopes + i) * snap->runs[SWF_SNAP_TAPS / 2],
          v_max_f32 (highest - depth, depth - (VF32) lowest)));
}

V_INLINE VMask32
is_between (const float *at, gssize step, VF32 tolerance)
{
  VF32 before = v_load_f32 (at - step), after = v_load_f32 (at + step), own = v_load_f32 (at);
  VF32 low = v_min_f32 (before, after), high = v_max_f32 (before, after);

  return v_less_f32 (tolerance, v_min_f32 (own - low, high - own)) & ~is_hole (low);
}

typedef struct {
  VF32 doubt;
  VI32 rival; /* the offset of the best one, or 0 if the pixel is to stay */
} Verdict;

static Verdict
weigh (const SwfSnap *snap, gssize i)
{
  const SwfDepthMap map = *snap->map;
  float width = snap->color_scale * snap->color_scale;
  VF32 depth = v_load_f32 (map.depth + i);
  VMask32 is_open = may_change (snap, i, depth);

  if (!v_any32 (is_open) || !has_rivals (snap, i, is_open))
    return (Verdict){ 0 };

  VF32 tolerance = v_load_f32 (snap->tolerances + i), slope = v_load_f32 (snap->slopes + i);
  VColor color = load_color (&map, i);
  /* The pixel is a sample of its own surface, and may be the only one. */
  VF32 weights = v_load_f32 (snap->trust + i) * OWN_WEIGHT, densities = weights / (width * width);
  VF32 rival_weights = { 0 }, rival_densities = { 0 }, best = { 0 };

  VI32 rival = { 0 };

  for (int k = 0; k < SWF_SNAP_TAPS; k++) {
    gssize j = i + snap->offsets[k];
    VF32 other = v_load_f32 (map.depth + j);
    VF32 weight = v_load_f32 (snap->trust + j) * snap->weights[k];
    VF32 likeness = v_reciprocal (width + color_distance (&map, color, j));
    VF32 density = likeness * likeness * weight;
    VMask32 is_rival = v_less_f32 (tolerance + slope * snap->runs[k], v_abs_f32 (other - depth));
    VF32 rival_density = where (is_rival, density);

    weights += weight;
    densities += density;
    rival_weights += where (is_rival, weight);
    rival_densities += rival_density;
    rival = v_select_i32 (v_less_f32 (best, rival_density), v_splat_i32 (snap->offsets[k]), rival);
    best = v_max_f32 (best, rival_density);
  }

  /* Each mean density, times both sums of weights. */
  VF32 stay = (densities - rival_densities) * (rival_weights + RIVAL_PRIOR);
  VF32 leave = rival_densities * (weights - rival_weights);
  VMask32 is_flying =
      is_between (map.depth + i, 1, tolerance) | is_between (map.depth + i, map.stride, tolerance);

  leave = v_select_f32 (is_flying, leave * FLYING_ODDS, leave);

  VF32 doubt = v_clamp_f32 (leave / (leave + stay), 0, 1);
  VF32 own_weights = weights - rival_weights,
       plain_stay = (densities - rival_densities) * rival_weights;
  VMask32 is_thin = v_less_f32 (v_min_f32 (own_weights, rival_weights), THIN_SHARE * weights);
  VMask32 is_alike =
      v_less_f32 (v_abs_f32 (rival_densities * own_weights - plain_stay), ALIKE_SHARE * plain_stay);
  VMask32 stays =
      (is_thin & v_less_f32 (doubt, v_splat_f32 (THIN_DOUBT))) | (is_alike & ~is_flying);

  return (Verdict){ where (is_open, doubt), v_select_i32 (stays, v_splat_i32 (0), rival) };
}

static inline float
find_threshold (const SwfSnap *snap, int x, int y)
{
  return snap->thresholds[y / SWF_SNAP_TILE * snap->tile_columns + x / SWF_SNAP_TILE];
}

/* Writes the doubts, and the rivals to the spare plane. */
static void
weigh_surfaces (gpointer data, int y, gpointer scratch)
{
  const SwfSnap *snap = data;

  for (int x = 0, i = y * snap->map->stride; x < snap->map->width; x += V_LANES32, i += V_LANES32) {
    Verdict verdict = find_threshold (snap, x, y) < 1 ? weigh (snap, i) : (Verdict){ 0 };

    v_store_f32 (snap->doubts + i, verdict.doubt);
    v_store_i32 (snap->map->spare + i, verdict.rival);
  }
}

/* Where an outline runs between the pixels at i and those `step` further: 1 if the guide changes
 * there alone, and -1 if it only changes two pixels away. Elsewhere 0. */
V_INLINE VF32
score_crossings (const SwfSnap *snap, gssize i, gssize step)
{
  const SwfDepthMap *map = snap->map;
  VF32 jump = distance_between (map->depth + i, map->depth + i + step);
  VMask32 crosses = v_less_f32 (v_load_f32 (snap->tolerances + i), jump) &
      v_less_f32 (jump, v_splat_f32 (SWF_HOLE_GAP));

  if (!v_any32 (crosses))
    return v_splat_f32 (0);

  VF32 on = color_distance (map, load_color (map, i), i + step);
  VF32 beside = color_distance (map, load_color (map, i - 2 * step), i - step) +
      color_distance (map, load_color (map, i + 2 * step), i + 3 * step);
  float noise = 4 * (1 + map->color_noise * map->color_noise);

  return where (crosses, (on - beside / 2) / (on + beside / 2 + noise));
}

/* The rows that are sampled step from tile to tile, so that no level outline is missed. */
static void
measure_alignment (gpointer data, int row, gpointer scratch)
{
  const SwfSnap *snap = data;
  const SwfDepthMap *map = snap->map;
  VF32 one = v_splat_f32 (1), clear = v_splat_f32 (CLEAR_DOUBT);

  for (int column = 0; column < snap->tile_columns; column++) {
    int left = column * SWF_SNAP_TILE, right = MIN (left + SWF_SNAP_TILE, map->width);
    VF32 n_pixels = { 0 }, misfit = { 0 };

    for (int y = row * SWF_SNAP_TILE + column % SWF_SNAP_SAMPLING;
         y < MIN ((row + 1) * SWF_SNAP_TILE, map->height); y += SWF_SNAP_SAMPLING)
      for (int i = y * map->stride + left; i < y * map->stride + right; i += V_LANES32) {
        VF32 doubt = weigh (snap, i).doubt;
        VMask32 is_on_outline = is_within (snap->outlines.all + i, 1);

        n_pixels += where (is_on_outline & v_less_f32 (v_splat_f32 (0), doubt), one);
        misfit += where (v_less_f32 (clear, doubt), one);
        if (v_any32 (is_on_outline))
          misfit -= CROSSING_WEIGHT *
              (score_crossings (snap, i, 1) + score_crossings (snap, i, map->stride));
      }
    snap->alignments[row * snap->tile_columns + column] =
        (SwfAlignment){ v_sum_f32 (n_pixels), v_sum_f32 (misfit) };
  }
}

/* The depth that the surfaces at `offsets` would have at the pixels from i. A reading twice as far
 * away gives the slope, if that lies on the same surface. */
V_INLINE VF32
extend_rivals (const SwfSnap *snap, gssize i, VI32 offsets)
{
  VI32 near = v_lane_numbers () + offsets;
  VF32 depth = v_gather_f32 (snap->map->depth + i, near);
  VF32 rise = v_gather_f32 (snap->map->depth + i, near + offsets) - depth;
  VF32 most = v_gather_f32 (snap->slopes + i, near) * snap->runs[SWF_SNAP_TAPS - 1];

  return v_max_f32 (depth - where (v_less_f32 (v_abs_f32 (rise), most), rise), v_splat_f32 (0));
}

/* Neighbours of like colour pool their doubts. That of one across the outline counts inversely. */
static void
decide (gpointer data, int y, gpointer scratch)
{
  const SwfSnap *snap = data;
  const SwfDepthMap map = *snap->map;
  const gssize stride = map.stride;
  const gssize offsets[] = { -1, 1, -stride - 1, -stride, -stride + 1, stride - 1, stride,
    stride + 1 };
  float color_weight = POOLING_COLOR_WEIGHT / (snap->color_scale * snap->color_scale);

  FOR_EACH_MAP_VECTOR (&map, y, i) {
    VF32 depth = v_load_f32 (map.depth + i), sum = v_load_f32 (snap->doubts + i);
    VMask32 is_doubted = v_less_f32 (v_splat_f32 (LEAST_DOUBT), sum);

    if (!v_any32 (is_doubted)) {
      v_store_f32 (map.spare + i, depth);
      continue;
    }

    VF32 tolerance = v_load_f32 (snap->tolerances + i), total = v_splat_f32 (1);
    VColor color = load_color (&map, i);

    for (gsize k = 0; k < G_N_ELEMENTS (offsets); k++) {
      gssize j = i + offsets[k];
      VF32 other = v_load_f32 (map.depth + j), doubt = v_load_f32 (snap->doubts + j);
      VF32 weight = where (
          ~is_hole (other), v_reciprocal (1 + color_weight * color_distance (&map, color, j)));

      sum += weight *
          v_select_f32 (v_less_f32 (tolerance, v_abs_f32 (other - depth)), 1 - doubt, doubt);
      total += weight;
    }

    VMask32 leaves =
        is_doubted & v_less_f32 (find_threshold (snap, i - y * stride, y) * total, sum);

    if (v_any32 (leaves)) {
      VI32 rivals = v_select_i32 (leaves, v_load_i32 (map.spare + i), v_splat_i32 (0));

      depth = v_select_f32 (leaves, extend_rivals (snap, i, rivals), depth);
    }
    v_store_f32 (map.spare + i, depth);
  }
}

const SwfSnapFuncs SWF_CPU_SYMBOL (swf_snap_funcs) = { find_tolerances, find_outlines, find_trust,
  measure_alignment, weigh_surfaces, decide };
