/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/colorize/stencil.h"
#include "simd/vector.h"

/* 2σ² is this much of the window's variance, and at least the floor, in squared levels. Under the
 * floor, the steps that rounding leaves in a smooth gradient would hold colour back. */
#define VARIANCE_FACTOR 0.6f
#define VARIANCE_FLOOR 1.0f
/* Windows whose mean is within this many levels of the closest have a share in the pixel. */
#define TIE_LEVELS 2.0f
/* The share of the neighbours outside those windows. */
#define CENTERED_SHARE 0.1f
/* The eight nearest pixels also weigh this much over 1 + their squared difference, so that every
 * pixel reaches a mark. */
#define LAST_RESORT 0.05f

/* A window is made of the parts of the square that lie to the left of, level with and to the right
 * of the pixel, and above, level with and below it. Part 3 × row + column is the bit of that
 * number. */
enum { N_PARTS = 9, N_WINDOWS = 8, WHOLE_SQUARE = 0777 };
static const int window_parts[N_WINDOWS] = { 0033, 0066, 0330, 0660, 0333, 0666, 0077, 0770 };

V_INLINE int
part_of (int dx, int dy)
{
  return 4 + 3 * ((dy > 0) - (dy < 0)) + (dx > 0) - (dx < 0);
}

V_INLINE VF32
from_high_half (VU32 v)
{
  return (VF32) (v & 0xffff0000);
}

V_INLINE VF32
from_low_half (VU32 v)
{
  return (VF32) (v << 16);
}

V_INLINE VU32
to_half (VF32 v)
{
  return ((VU32) v + 0x8000) >> 16;
}

/* 2^-t for t ≥ 0, to four digits. It stops at 2^-40, far from the slow subnormal numbers. */
V_INLINE VF32
falling_power (VF32 t)
{
  t = v_min_f32 (t, v_splat_f32 (40));

  VI32 whole = v_round_i32 (t);
  VF32 f = v_to_f32 (whole) - t;
  VF32 power = ((0.0551717f * f + 0.2426111f) * f + 0.6932610f) * f + 0.9999281f;

  return (VF32) ((VI32) power - (whole << 23));
}

/* 1 where the column is in the picture, and otherwise 0. */
V_INLINE VF32
is_inside (const SwfGrid *grid, int x)
{
  return v_select_f32 (v_less_u32 ((VU32) (v_lane_numbers () + x), v_splat_u32 (grid->width)),
      v_splat_f32 (1), v_splat_f32 (0));
}

/* Of differences from the pixel's own luma. */
typedef struct {
  VF32 sum, squares;
} Moments;

V_INLINE Moments
measure_part (const float *luma, int stride, int radius, int part)
{
  int column = part % 3, row = part / 3;
  int left = column == 0 ? -radius : column - 1, top = row == 0 ? -radius : row - 1;
  VF32 own = v_load_f32 (luma);
  Moments moments = { 0 };

  for (int dy = top; dy < top + (row == 1 ? 1 : radius); dy++)
    for (int dx = left; dx < left + (column == 1 ? 1 : radius); dx++) {
      VF32 difference = v_load_f32 (luma + dy * stride + dx) - own;

      moments.sum += difference;
      moments.squares += difference * difference;
    }
  return moments;
}

/* Returns the variance, and how far the mean is from the pixel. */
V_INLINE VF32
measure_window (const Moments *moments, int parts, int n_pixels, VF32 *distance)
{
  Moments total = { 0 };

#pragma GCC unroll 9
  for (int part = 0; part < N_PARTS; part++)
    if (parts >> part & 1) {
      total.sum += moments[part].sum;
      total.squares += moments[part].squares;
    }

  VF32 mean = total.sum * (1.0f / n_pixels);

  *distance = v_abs_f32 (mean);
  return total.squares * (1.0f / n_pixels) - mean * mean;
}

/* Gives each part its share, and returns the variance of the chosen windows. A window that looks
 * off the picture would always win on its border, and is left out. */
V_INLINE VF32
choose_windows (const SwfGrid *grid, int x, int y, int radius, const Moments *moments, VF32 *shares)
{
  const float never = 1e6f;
  VF32 left = never * (1 - is_inside (grid, x - 1)), right = never * (1 - is_inside (grid, x + 1));
  VF32 up = v_splat_f32 (y > 0 ? 0 : never), down = v_splat_f32 (y < grid->height - 1 ? 0 : never);
  VF32 penalties[N_WINDOWS] = { left + up, right + up, left + down, right + down, left, right, up,
    down };
  VF32 distances[N_WINDOWS], variances[N_WINDOWS], closest = v_splat_f32 (G_MAXFLOAT);
  VF32 variance = { 0 }, total = { 0 };

#pragma GCC unroll 8
  for (int w = 0; w < N_WINDOWS; w++) {
    variances[w] = measure_window (moments, window_parts[w],
        (radius + 1) * (w < 4 ? radius + 1 : 2 * radius + 1), &distances[w]);
    distances[w] += penalties[w];
    closest = v_min_f32 (closest, distances[w]);
  }
  for (int part = 0; part < N_PARTS; part++)
    shares[part] = v_splat_f32 (CENTERED_SHARE);
#pragma GCC unroll 8
  for (int w = 0; w < N_WINDOWS; w++) {
    VF32 share = v_max_f32 (1 - (distances[w] - closest) * (1 / TIE_LEVELS), v_splat_f32 (0));

    variance += share * variances[w];
    total += share;
#pragma GCC unroll 9
    for (int part = 0; part < N_PARTS; part++)
      if (window_parts[w] >> part & 1)
        shares[part] = v_max_f32 (shares[part], share);
  }
  return variance / total;
}

V_INLINE void
weigh_vector (const SwfGrid *grid, int x, int y, int radius, SwfWindow window)
{
  const float *luma = grid->luma + y * grid->stride + x;
  int side = 2 * radius + 1, n_pairs = side * side / 2;
  Moments moments[N_PARTS];
  VF32 shares[N_PARTS], weights[2 * SWF_GRID_MAX_PAIRS + 1], variance, unused;

#pragma GCC unroll 9
  for (int part = 0; part < N_PARTS; part++) {
    moments[part] = measure_part (luma, grid->stride, radius, part);
    shares[part] = v_splat_f32 (1);
  }
  if (window == SWF_WINDOW_SIDE)
    variance = choose_windows (grid, x, y, radius, moments, shares);
  else
    variance = measure_window (moments, WHOLE_SQUARE, side * side, &unused);

  VF32 scale =
      (float) (1 / G_LN2) / v_max_f32 (variance * VARIANCE_FACTOR, v_splat_f32 (VARIANCE_FLOOR));
  VF32 own = v_load_f32 (luma), total = v_splat_f32 (1e-20f);
  VF32 *centre = weights + n_pairs;

  for (int dx = -radius; dx <= radius; dx++) {
    VF32 inside = is_inside (grid, x + dx);

#pragma GCC unroll 7
    for (int dy = -radius; dy <= radius; dy++) {
      VF32 difference = v_load_f32 (luma + dy * grid->stride + dx) - own;
      VF32 square = difference * difference;
      VF32 weight = shares[part_of (dx, dy)] * falling_power (square * scale);

      if (ABS (dx) <= 1 && ABS (dy) <= 1)
        weight += LAST_RESORT / (1 + square);
      weight =
          (dx || dy) && (guint) (y + dy) < (guint) grid->height ? weight * inside : (VF32){ 0 };
      centre[dy * side + dx] = weight;
      total += weight;
    }
  }

  VF32 factor = is_inside (grid, x) * (1 - v_load_f32 (grid->given + y * grid->stride + x)) / total;
  guint32 *packed = swf_grid_weights (grid, x, y);

  for (int k = 0; k < n_pairs; k++)
    v_store_u32 (packed + k * SWF_GROUP,
        to_half (centre[k + 1] * factor) << 16 | to_half (centre[-k - 1] * factor));
}

V_INLINE gboolean
is_given (const SwfGrid *grid, int x, int y)
{
  return !v_any32 (v_less_f32 (v_load_f32 (grid->given + y * grid->stride + x), v_splat_f32 (1)));
}

static void
weigh (const SwfGrid *grid, int y, SwfWindow window)
{
  for (int x = 0; x < swf_grid_padded_width (grid); x += V_LANES32)
    if (is_given (grid, x, y))
      for (int k = 0; k < grid->n_pairs; k++)
        v_store_u32 (swf_grid_weights (grid, x, y) + k * SWF_GROUP, v_splat_u32 (0));
    else if (grid->radius == 3) /* the default, whose loops can then unroll */
      weigh_vector (grid, x, y, 3, window);
    else
      weigh_vector (grid, x, y, grid->radius, window);
}

/* Sums of differences stay accurate where a region hangs on weights far below a float's step. */
static void
find_residual (const SwfGrid *grid, int y, float *cb, float *cr)
{
  for (int x = 0; x < swf_grid_padded_width (grid); x += V_LANES32) {
    const guint32 *packed = swf_grid_weights (grid, x, y);
    const float *u = grid->chroma[0] + y * grid->stride + x;
    const float *v = grid->chroma[1] + y * grid->stride + x;
    int n_pairs = is_given (grid, x, y) ? 0 : grid->n_pairs;
    VF32 own_u = v_load_f32 (u), own_v = v_load_f32 (v);
    VF32 u_after = { 0 }, u_before = { 0 }, v_after = { 0 }, v_before = { 0 };

    for (int k = 0; k < n_pairs; k++) {
      VU32 pair = v_load_u32 (packed + k * SWF_GROUP);
      VF32 after = from_high_half (pair), before = from_low_half (pair);
      gssize offset = grid->offsets[k];

      u_after += after * (v_load_f32 (u + offset) - own_u);
      v_after += after * (v_load_f32 (v + offset) - own_v);
      u_before += before * (v_load_f32 (u - offset) - own_u);
      v_before += before * (v_load_f32 (v - offset) - own_v);
    }
    v_store_f32 (cb + x, u_after + u_before);
    v_store_f32 (cr + x, v_after + v_before);
  }
}

static void
relax (const SwfGrid *grid, int y, float *scratch)
{
  int width = swf_grid_padded_width (grid);

  find_residual (grid, y, scratch, scratch + width);
  for (int c = 0; c < 2; c++) {
    float *row = grid->chroma[c] + y * grid->stride;

    for (int x = 0; x < width; x += V_LANES32)
      v_store_f32 (
          row + x, v_load_f32 (row + x) + SWF_DAMPING * v_load_f32 (scratch + c * width + x));
  }
}

static void
scatter (const SwfGrid *grid, int y, const float *from, float *to)
{
  int width = swf_grid_padded_width (grid), n_pairs = grid->n_pairs;
  const guint32 *weights = swf_grid_weights (grid, 0, y);

  from += y * grid->stride;
  to += y * grid->stride;
  /* One neighbour at a time, since a load that overlaps a recent store has to wait for it. */
  for (int k = 0; k < 2 * n_pairs; k++) {
    float *target = k % 2 ? to - grid->offsets[k / 2] : to + grid->offsets[k / 2];

    for (int x = 0; x < width; x += V_LANES32) {
      VU32 pair = v_load_u32 (
          weights + (x & -SWF_GROUP) * n_pairs + k / 2 * SWF_GROUP + (x & (SWF_GROUP - 1)));
      VF32 weight = from_high_half (pair << (k % 2 * 16));

      v_store_f32 (target + x, v_load_f32 (target + x) + weight * v_load_f32 (from + x));
    }
  }
}

static void
correct (const SwfGrid *grid, int y, const gint32 *parents, const float *corrections)
{
  for (int i = y * grid->stride; i < y * grid->stride + grid->width; i += V_LANES32)
    for (int c = 0; c < 2; c++)
      v_store_f32 (grid->chroma[c] + i,
          v_load_f32 (grid->chroma[c] + i) +
              v_gather_f32 (corrections + c, v_load_i32 (parents + i) * 2));
}

V_INLINE VF32
load_half (const guint16 *from)
{
  return from_low_half (v_load_u16_as_u32 (from));
}

V_INLINE void
store_half (guint16 *to, VF32 v)
{
  v_store_u32_as_u16 (to, to_half (v));
}

static void
record_step (const SwfHistoryRow *row, SwfProducts *products)
{
  VF32 largest = { 0 };

  for (int x = 0; x < row->width; x += V_LANES32) {
    VF32 step = v_load_f32 (row->now + x) - v_load_f32 (row->before + x);

    largest = v_max_f32 (largest, v_abs_f32 (step));
    if (row->n_steps) {
      store_half (row->changes[0] + x, step - v_load_f32 (row->last_step + x));
      store_half (row->moves[0] + x, step - load_half (row->moves[0] + x));
    }
    v_store_f32 (row->last_step + x, step);
  }
  products->largest_step = 0;
  for (int i = 0; i < V_LANES32; i++)
    products->largest_step = MAX (products->largest_step, largest[i]);

  for (int i = 0; i < row->n_steps; i++) {
    VF32 with_newest = { 0 }, with_step = { 0 };

    for (int x = 0; x < row->width; x += V_LANES32) {
      VF32 change = load_half (row->changes[i] + x);

      with_newest += change * load_half (row->changes[0] + x);
      with_step += change * v_load_f32 (row->last_step + x);
    }
    products->with_newest[i] = v_sum_f32 (with_newest);
    products->with_step[i] = v_sum_f32 (with_step);
  }
}

static void
extrapolate (const SwfHistoryRow *row, const float *factors)
{
  for (int x = 0; x < row->width; x += V_LANES32) {
    VF32 now = v_load_f32 (row->now + x), sum = { 0 };

    for (int i = 0; i < row->n_steps; i++)
      sum += factors[i] * load_half (row->moves[i] + x);
    store_half (row->moves[SWF_HISTORY - 1] + x, sum);
    v_store_f32 (row->now + x, now - sum);
    v_store_f32 (row->before + x, now - sum);
  }
}

const SwfStencil SWF_CPU_SYMBOL (
    swf_stencil) = { weigh, find_residual, relax, scatter, correct, record_step, extrapolate };
