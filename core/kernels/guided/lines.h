/* The line a I + b that fits the input to the guide in a window, and its mean over sliding windows.
 *
 * Lines are summed in fixed point. Such sums are exact, so they never drift, and they do not depend
 * on the row at which a band starts.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/guided/moments.h"

/* The steepest line, where both pictures run 0..1. It bounds the fixed point. Only a separate guide
 * that is all but flat, under an input that is not, asks for more. */
#define MAX_SLOPE 64

typedef struct {
  VF32 slope, offset;
} Line;

/* A row of lines in fixed point has a plane of slopes, then one of offsets. */
typedef struct {
  VU32 slope, offset;
} FixedLine;

typedef struct {
  int pitch;
  float max_slope; /* in levels of the input for each level of the guide */
  float slope_scale, offset_scale; /* to fixed point */
} Fitter;

/* Up to `n_summed` lines can be added up. */
V_INLINE Fitter
fitter_new (const Strip *strip, const SwfChannel *guide, const SwfChannel *input, int n_summed)
{
  float steepest = guide == input ? 1 : MAX_SLOPE, max = swf_channel_max (input);
  float max_slope = steepest * max / swf_channel_max (guide), room = 0.99f * 0x1p31f / n_summed;

  return (Fitter){ strip->pitch, max_slope, room / max_slope, room / ((steepest + 1) * max) };
}

/* `epsilon` is in the guide's levels squared, times the window's area. */
V_INLINE Line
fit_line (Fitter fitter, const float *moments, VF32 epsilon, gboolean separate)
{
  VF32 guide_mean = v_load_f32 (moments + GUIDE_MEAN * fitter.pitch);
  VF32 variance = v_load_f32 (moments + VARIANCE * fitter.pitch);

  if (!separate) {
    VF32 slope = variance / (variance + epsilon);

    return (Line){ slope, guide_mean - slope * guide_mean };
  }

  VF32 slope = v_clamp_f32 (v_load_f32 (moments + COVARIANCE * fitter.pitch) / (variance + epsilon),
      -fitter.max_slope, fitter.max_slope);

  return (Line){ slope, v_load_f32 (moments + INPUT_MEAN * fitter.pitch) - slope * guide_mean };
}

V_INLINE FixedLine
fix_line (Fitter fitter, Line line)
{
  return (FixedLine){ (VU32) v_round_i32 (line.slope * fitter.slope_scale),
    (VU32) v_round_i32 (line.offset * fitter.offset_scale) };
}

V_INLINE FixedLine
load_line (const guint32 *at, int pitch)
{
  return (FixedLine){ v_load_u32 (at), v_load_u32 (at + pitch) };
}

V_INLINE void
store_line (guint32 *at, int pitch, FixedLine line)
{
  v_store_u32 (at, line.slope);
  v_store_u32 (at + pitch, line.offset);
}

V_INLINE Line
scale_line (FixedLine line, float slope_scale, float offset_scale)
{
  return (Line){ v_to_f32 ((VI32) line.slope) * slope_scale,
    v_to_f32 ((VI32) line.offset) * offset_scale };
}

/* ---- Down columns */

/* Puts `line` in the place of the oldest one, in its ring and in the sum of that ring. */
V_INLINE void
slide_down (guint32 *oldest, guint32 *sums, int pitch, FixedLine line)
{
  FixedLine old = load_line (oldest, pitch), sum = load_line (sums, pitch);

  store_line (oldest, pitch, line);
  store_line (sums, pitch,
      (FixedLine){ sum.slope + line.slope - old.slope, sum.offset + line.offset - old.offset });
}

/* ---- Along rows */

/* Stores the running totals of a row of lines. `carry` starts as zero. */
V_INLINE void
run_along (guint32 *totals, int pitch, FixedLine *carry, FixedLine line)
{
  FixedLine total = { v_prefix_sum_u32 (line.slope) + carry->slope,
    v_prefix_sum_u32 (line.offset) + carry->offset };

  store_line (totals, pitch, total);
  *carry = (FixedLine){ v_splat_last_u32 (total.slope), v_splat_last_u32 (total.offset) };
}

/* Carries the totals of n planes on for a radius past the picture, where the nearest line repeats.
 */
V_INLINE void
extend_totals (guint32 *totals, int n_planes, const Strip *strip)
{
  int last = strip->last_inside;

  for (int k = 0; k < n_planes; k++, totals += strip->pitch) {
    guint32 first_value = strip->x ? 0 : totals[0];

    for (int x = -V_LANES32; strip->first + x + V_LANES32 > -strip->radius_x - 1; x -= V_LANES32)
      v_store_u32 (totals + strip->first + x, (VU32) (v_lane_numbers () + x + 1) * first_value);
    if (last >= strip->width - 1 + strip->radius_x)
      continue;

    guint32 total = totals[last], last_value = total - totals[last - 1];

    for (int x = 1; x <= strip->radius_x && last + x < strip->end; x += V_LANES32)
      v_store_u32 (totals + last + x, (VU32) (v_lane_numbers () + x) * last_value + total);
  }
}

/* The sum of the lines within a radius of a column. */
V_INLINE FixedLine
sum_along (const guint32 *totals, int pitch, int radius)
{
  FixedLine right = load_line (totals + radius, pitch),
            left = load_line (totals - radius - 1, pitch);

  return (FixedLine){ right.slope - left.slope, right.offset - left.offset };
}
