/* The means, variance and covariance of windows, from integral images.
 *
 * A variance taken as mean (I²) - mean (I)² in float loses all that a small epsilon needs. So the
 * guide's rounded mean m comes off first, in integers: sum (I p) - m sum (p) is exact even if both
 * terms wrapped. Where that difference can itself pass 32 bits, a second integral image, of the
 * products' high halves, tells how often it wrapped.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/guided/samples.h"
#include "simd/order.h"
#include "simd/slide.h"

/* The planes of a row of moments. An input that guides itself has the first two alone. Variance and
 * covariance are multiplied by the window's area. */
enum { GUIDE_MEAN, VARIANCE, INPUT_MEAN, COVARIANCE };

/* The planes of the integral image are those of the moments, then the high halves. */
#define MAX_SUMS 6

typedef struct {
  gboolean separate; /* the guide is not the input */
  gboolean deep; /* has the high halves */
  Rows sums;
  int next_row;
} Integral;

V_INLINE int
count_moments (gboolean separate)
{
  return separate ? 4 : 2;
}

V_INLINE int
count_sums (gboolean separate, gboolean deep)
{
  return count_moments (separate) * (deep ? 3 : 2) / 2;
}

/* `area` is that of the largest window. */
V_INLINE Integral
integral_take (
    SwfArena *arena, const Strip *strip, const SwfChannel *guide, const SwfChannel *input, int area)
{
  double guide_max = swf_channel_max (guide), max = MAX (guide_max, swf_channel_max (input));
  Integral integral = { guide != input, area * max * (guide_max / 4 + 1) > G_MAXINT32 };

  integral.sums = rows_take (
      arena, strip, 2 * strip->radius_y + 2, count_sums (integral.separate, integral.deep));
  return integral;
}

/* Windows may then start at row y. */
V_INLINE void
integral_start (Integral *integral, const Strip *strip, int y)
{
  memset (
      (guint32 *) rows_at (&integral->sums, y - 1) - strip->margin, 0, integral->sums.ring.stride);
  integral->next_row = y;
}

V_INLINE void
integrate_row (const Integral *integral, Strip strip, const float *guide, const float *input,
    gboolean separate, gboolean deep)
{
  const guint32 *above = rows_at (&integral->sums, integral->next_row - 1);
  guint32 *sums = rows_at (&integral->sums, integral->next_row);
  VU32 carries[MAX_SUMS] = { 0 };

  for (int x = strip.from; x < strip.to; x += V_LANES32) {
    VU32 i = (VU32) v_trunc_i32 (v_load_f32 (guide + x));
    VU32 p = separate ? (VU32) v_trunc_i32 (v_load_f32 (input + x)) : i;
    const VU32 terms[MAX_SUMS] = { i, i * i, separate ? p : i * i >> 16, i * p, i * i >> 16,
      i * p >> 16 };

#pragma GCC unroll 6
    for (int k = 0; k < count_sums (separate, deep); k++) {
      VU32 within = v_prefix_sum_u32 (terms[k]);
      int at = k * strip.pitch + x;

      v_store_u32 (sums + at, within + carries[k] + v_load_u32 (above + at));
      carries[k] += v_splat_last_u32 (within);
    }
  }
}

V_INLINE void
integrate_down_to (Integral *integral, const Strip *strip, const Samples *guide,
    const Samples *input, int y, gboolean separate)
{
  for (; integral->next_row <= y; integral->next_row++) {
    const float *guides = rows_at (&guide->rows, integral->next_row);
    const float *inputs = separate ? rows_at (&input->rows, integral->next_row) : guides;

    if (integral->deep)
      integrate_row (integral, *strip, guides, inputs, separate, TRUE);
    else
      integrate_row (integral, *strip, guides, inputs, separate, FALSE);
  }
}

/* Left to itself, the compiler keeps an offset for every plane and column, and runs out of
 * registers. */
V_INLINE gpointer
step_along (gconstpointer at, gssize columns)
{
  return (gpointer) swf_opaque ((const guint8 *) at + columns * (gssize) sizeof (guint32));
}

/* The value whose low 32 bits are `low`, and that is within 2^31 of `estimate`. */
V_INLINE VF32
unwrap (VF32 low, VF32 estimate)
{
  /* Floats of this size are 2^32 apart. */
  const float rounder = 0x1.8p55f;

  return (estimate - low + rounder) - rounder + low;
}

V_INLINE void
store_moments (float *moments, int pitch, const VU32 sums[MAX_SUMS], int area, gboolean separate,
    gboolean deep)
{
  int n_moments = count_moments (separate);
  float share = 1.0f / area;
  VF32 guide_sum = v_to_f32 ((VI32) sums[GUIDE_MEAN]);
  VU32 pivot = (VU32) v_round_i32 (guide_sum * share);
  /* Unless the integral is deep, float holds both terms exactly. */
  VF32 excess = deep ? v_to_f32 ((VI32) (sums[GUIDE_MEAN] - pivot * area))
                     : guide_sum - v_to_f32 ((VI32) pivot) * (float) area;

#pragma GCC unroll 2
  for (int k = 0; k < n_moments; k += 2) {
    VF32 sum = v_to_f32 ((VI32) sums[k]), mean = sum * share;
    VF32 products = v_to_f32 ((VI32) (sums[k + 1] - pivot * sums[k]));

    if (deep)
      products = unwrap (products,
          v_to_f32 ((VI32) sums[n_moments + k / 2]) * 0x1p16f - v_to_f32 ((VI32) pivot) * sum);
    v_store_f32 (moments + k * pitch, mean);
    v_store_f32 (moments + (k + 1) * pitch, products - excess * mean);
  }
}

/* The windows between two rows of the integral image, and where their moments go. A narrow window
 * ends at its column, and a broad one is centred there. Either may be NULL. */
typedef struct {
  const guint32 *above, *bottom;
  int height;
  float *narrow, *broad;
} Windows;

V_INLINE VU32
sum_to_column (Windows windows, gssize at)
{
  return v_load_u32 (windows.bottom + at) - v_load_u32 (windows.above + at);
}

/* Goes along a row of windows, from the strip's first column on. */
typedef struct {
  VU32 before[MAX_SUMS], here[MAX_SUMS];
  VU32 narrow[MAX_SUMS], broad[MAX_SUMS]; /* the sums of the current windows */
} Sweep;

V_INLINE void
sweep_start (Sweep *sweep, const Strip *strip, Windows windows, int n_sums)
{
#pragma GCC unroll 6
  for (int k = 0; k < n_sums; k++) {
    sweep->before[k] = sum_to_column (windows, k * strip->pitch + strip->first - V_LANES32);
    sweep->here[k] = sum_to_column (windows, k * strip->pitch + strip->first);
  }
}

/* Moves on by a vector, to column x. With `near`, a radius is less than a vector, so the sums to
 * either side are in registers. */
V_INLINE void
sweep_to (Sweep *sweep, const Strip *strip, Windows windows, int x, int n_sums, gboolean near)
{
  gssize radius = strip->radius_x, pitch = strip->pitch;

  windows.above = step_along (windows.above, x);
  windows.bottom = step_along (windows.bottom, x);
#pragma GCC unroll 6
  for (int k = 0; k < n_sums; k++) {
    if (k > 0) {
      windows.above = step_along (windows.above, pitch);
      windows.bottom = step_along (windows.bottom, pitch);
    }

    VU32 here = near ? sweep->here[k] : sum_to_column (windows, 0);
    VU32 after = near ? sum_to_column (windows, V_LANES32) : here;
    VU32 left = near ? v_slide_u32 (sweep->before[k], here, V_LANES32 - (int) radius - 1)
                     : sum_to_column (windows, -radius - 1);
    VU32 right = near ? v_slide_u32 (here, after, (int) radius) : sum_to_column (windows, radius);

    /* Or the compiler would put subtractions off, and spill their operands. */
    V_PIN (left);
    V_PIN (here);
    V_PIN (right);
    sweep->narrow[k] = here - left;
    sweep->broad[k] = right - left;
    sweep->before[k] = here;
    sweep->here[k] = after;
  }
}

V_INLINE void
measure_row (Strip strip, Windows windows, gboolean narrow, gboolean broad, gboolean separate,
    gboolean deep, gboolean near)
{
  int radius = strip.radius_x;
  Sweep sweep;

  sweep_start (&sweep, &strip, windows, count_sums (separate, deep));
  for (int x = strip.first; x < strip.end; x += V_LANES32) {
    sweep_to (&sweep, &strip, windows, x, count_sums (separate, deep), near);
    if (narrow)
      store_moments (step_along (windows.narrow, x), strip.pitch, sweep.narrow,
          (radius + 1) * windows.height, separate, deep);
    if (broad)
      store_moments (step_along (windows.broad, x), strip.pitch, sweep.broad,
          (2 * radius + 1) * windows.height, separate, deep);
  }
}

V_INLINE void
measure_shapes (
    const Strip *strip, Windows windows, gboolean separate, gboolean deep, gboolean near)
{
  if (windows.narrow && windows.broad)
    measure_row (*strip, windows, TRUE, TRUE, separate, deep, near);
  else if (windows.narrow)
    measure_row (*strip, windows, TRUE, FALSE, separate, deep, near);
  else
    measure_row (*strip, windows, FALSE, TRUE, separate, deep, near);
}

V_INLINE void
measure_at_radius (const Strip *strip, Windows windows, gboolean separate, gboolean deep)
{
  if (V_SLIDE_IS_FAST && strip->radius_x < V_LANES32)
    measure_shapes (strip, windows, separate, deep, TRUE);
  else
    measure_shapes (strip, windows, separate, deep, FALSE);
}

/* Writes the moments of the windows that span rows top to bottom. */
static void
measure_windows (
    const Integral *integral, const Strip *strip, int top, int bottom, float *narrow, float *broad)
{
  Windows windows = { rows_at (&integral->sums, top - 1), rows_at (&integral->sums, bottom),
    bottom - top + 1, narrow, broad };

  if (integral->separate && integral->deep)
    measure_at_radius (strip, windows, TRUE, TRUE);
  else if (integral->separate)
    measure_at_radius (strip, windows, TRUE, FALSE);
  else if (integral->deep)
    measure_at_radius (strip, windows, FALSE, TRUE);
  else
    measure_at_radius (strip, windows, FALSE, FALSE);
}
