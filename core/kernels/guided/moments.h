/* The means, variance and covariance of windows, from integral images.
 *
 * A variance taken as mean (I²) - mean (I)² in float loses all that a small epsilon needs. So the
 * guide's rounded mean m comes off first, in integers: sum (I p) - m sum (p) is exact even if both
 * terms wrapped. Where that difference can itself pass 32 bits, a second integral image, of the
 * products' high halves, tells how often it wrapped. */
#pragma once

#include "engine/rows.h"
#include "kernels/guided/strip.h"

/* The planes of a row of moments. An input that guides itself has the first two alone. Variance and
 * covariance are multiplied by the window's area. */
enum { GUIDE_MEAN, VARIANCE, INPUT_MEAN, COVARIANCE };

/* The planes of the integral image are those of the moments, then the high halves. */
#define MAX_SUMS 6

typedef struct {
  const SwfChannel *guide, *input;
  gboolean deep; /* has the high halves */
  Rows samples, sums;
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
  Integral integral = { guide, input, .deep = area * max * (guide_max / 4 + 1) > G_MAXINT32 };

  integral.samples = rows_take (arena, strip, 1, 2);
  integral.sums =
      rows_take (arena, strip, 2 * strip->radius_y + 2, count_sums (guide != input, integral.deep));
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
integrate_row (const Integral *integral, Strip strip, int y, gboolean separate, gboolean deep)
{
  int from = strip.first - whole_vectors (strip.radius_x + 1);
  int to = strip.end + whole_vectors (strip.radius_x);
  guint16 *guide = rows_only (&integral->samples), *input = guide + 2 * strip.pitch;
  const guint32 *above = rows_at (&integral->sums, y - 1);
  guint32 *sums = rows_at (&integral->sums, y);
  VU32 carries[MAX_SUMS] = { 0 };

  swf_read_u16 (integral->guide, strip.x + from, y, to - from, guide + from);
  if (separate)
    swf_read_u16 (integral->input, strip.x + from, y, to - from, input + from);
  for (int x = from; x < to; x += V_LANES32) {
    VU32 i = v_load_u16_as_u32 (guide + x), p = separate ? v_load_u16_as_u32 (input + x) : i;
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
integrate_down_to (Integral *integral, const Strip *strip, int y, gboolean separate)
{
  for (; integral->next_row <= y; integral->next_row++)
    if (integral->deep)
      integrate_row (integral, *strip, integral->next_row, separate, TRUE);
    else
      integrate_row (integral, *strip, integral->next_row, separate, FALSE);
}

/* The value whose low 32 bits are `low`, and that is within 2^31 of `estimate`. */
V_INLINE VF32
unwrap (VF32 low, VF32 estimate)
{
  /* Floats of this size are 2^32 apart. */
  const float rounder = 0x1.8p55f;

  return (estimate - low + rounder) - rounder + low;
}

/* Windows of the rows between two of the integral image. Each reaches radius_x to the left of its
 * column, and `right` to the right. */
typedef struct {
  const guint32 *above, *bottom;
  int right, area;
} Windows;

V_INLINE void
measure_row (Strip strip, Windows windows, float *moments, gboolean separate, gboolean deep)
{
  int n_moments = count_moments (separate), left = -strip.radius_x - 1;
  float share = 1.0f / windows.area;

  for (int x = strip.first; x < strip.end; x += V_LANES32) {
    VU32 sums[MAX_SUMS];

#pragma GCC unroll 6
    for (int k = 0; k < count_sums (separate, deep); k++) {
      const guint32 *above = windows.above + k * strip.pitch + x;
      const guint32 *bottom = windows.bottom + k * strip.pitch + x;

      sums[k] = v_load_u32 (bottom + windows.right) - v_load_u32 (above + windows.right) -
          v_load_u32 (bottom + left) + v_load_u32 (above + left);
    }

    VU32 pivot = (VU32) v_round_i32 (v_to_f32 ((VI32) sums[GUIDE_MEAN]) * share);
    VF32 excess = v_to_f32 ((VI32) (sums[GUIDE_MEAN] - pivot * windows.area));

#pragma GCC unroll 2
    for (int k = 0; k < n_moments; k += 2) {
      VF32 sum = v_to_f32 ((VI32) sums[k]), mean = sum * share;
      VF32 products = v_to_f32 ((VI32) (sums[k + 1] - pivot * sums[k]));

      if (deep)
        products = unwrap (products,
            v_to_f32 ((VI32) sums[n_moments + k / 2]) * 0x1p16f - v_to_f32 ((VI32) pivot) * sum);
      v_store_f32 (moments + k * strip.pitch + x, mean);
      v_store_f32 (moments + (k + 1) * strip.pitch + x, products - excess * mean);
    }
  }
}

/* Writes the moments of the windows that span rows top to bottom. A broad window is centred on its
 * column, and any other ends there. */
static void
measure_windows (const Integral *integral, const Strip *strip, int top, int bottom, gboolean broad,
    float *moments)
{
  int right = broad ? strip->radius_x : 0;
  Windows windows = { rows_at (&integral->sums, top - 1), rows_at (&integral->sums, bottom), right,
    (strip->radius_x + 1 + right) * (bottom - top + 1) };
  gboolean separate = integral->guide != integral->input;

  if (separate && integral->deep)
    measure_row (*strip, windows, moments, TRUE, TRUE);
  else if (separate)
    measure_row (*strip, windows, moments, TRUE, FALSE);
  else if (integral->deep)
    measure_row (*strip, windows, moments, FALSE, TRUE);
  else
    measure_row (*strip, windows, moments, FALSE, FALSE);
}
