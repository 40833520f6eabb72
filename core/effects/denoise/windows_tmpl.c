/* The step in space: side windows that are blended, not picked.
 *
 * A corner window of radius 3 is described by its mean and 15 DCT coefficients. A coefficient that
 * is no larger than noise would make it is noise; a much larger one is picture. Each sample then
 * takes the noise found by the windows that hold it, weighted by how well they fit: a window that
 * crosses an edge needs many coefficients, and counts for little beside those on the sample's side.
 *
 * Of the 16 such windows, the eight on one colour of a chessboard do nearly as well as all. Four
 * lose a little more, and take two thirds of the time. Their top left corners:
 *
 *   dense   x . x .    sparse   x . x .
 *           . x . x             . . . .
 *           x . x .             . x . x
 *           . x . x             . . . .
 *
 * Lanes are neighbouring windows. A column of them walks down a strip of rows, so that the
 * transforms along rows are made once for the windows that share them.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/stages.h"
#include "simd/blocks.h"

#include <math.h>

enum {
  SIZE = SWF_WINDOW_SIZE,
  STRIP_ROWS = SWF_STRIP_ROWS,
  /* The rows from one window to the next in its column. */
  DENSE = SIZE / 2,
  SPARSE = SIZE,
  /* Windows that are judged together. Their coefficients fit the first cache beside the lines. */
  BATCH = 6,
  /* With 12 bits, no coefficient but the mean can overflow. */
  HEADROOM = SWF_PLANE_DEPTH - 12,
  /* Makes the sum of the shares a fraction in 15 bits, of at most 15/16. */
  FIT_SHIFT = 5,
  /* tan (π / 8), in 15 bits. */
  ROTATION = 13573,
};

static const float best_fit = 0.7725f; /* (15/16)⁴ */

/* Sums wrap, where the result is unused or noise is wildly overstated. */
V_INLINE VI16
add (VI16 a, VI16 b)
{
  return (VI16) ((VU16) a + (VU16) b);
}

V_INLINE VI16
subtract (VI16 a, VI16 b)
{
  return (VI16) ((VU16) a - (VU16) b);
}

V_INLINE VI16
rotate (VI16 v)
{
  return v_mul_q15 (v, v_splat_i16 (ROTATION));
}

V_INLINE void
forward_dct (VI16 *v)
{
  VI16 outer = add (v[0], v[3]), inner = add (v[1], v[2]);
  VI16 outer_slope = subtract (v[0], v[3]), inner_slope = subtract (v[1], v[2]);

  v[0] = add (outer, inner);
  v[1] = add (outer_slope, rotate (inner_slope));
  v[2] = subtract (outer, inner);
  v[3] = subtract (rotate (outer_slope), inner_slope);
}

V_INLINE void
inverse_dct (VI16 *v)
{
  VI16 outer = add (v[0], v[2]), inner = subtract (v[0], v[2]);
  VI16 outer_slope = add (v[1], rotate (v[3]));
  VI16 inner_slope = subtract (rotate (v[1]), v[3]);

  v[0] = add (outer, outer_slope);
  v[1] = add (inner, inner_slope);
  v[2] = subtract (inner, inner_slope);
  v[3] = subtract (outer, outer_slope);
}

V_INLINE VU16
mean_of_neighbors (const VU16 *sizes, int k, int axis)
{
  int before = swf_neighbor_of (k, axis, -1), after = swf_neighbor_of (k, axis, 1);

  return before == after ? sizes[before] : v_mean_u16 (sizes[before], sizes[after]);
}

/* A window on its way: its coefficients, the share of each that is noise, and its weight, which is
 * scaled for coefficients that are odd on none, one or both of their axes. */
typedef struct {
  VI16 coefficients[SWF_N_COEFFICIENTS], shares[SWF_N_COEFFICIENTS], weights[3];
} Window;

/* SwfWindowPlan, in vectors. */
typedef struct {
  VU16 factors[SWF_N_COEFFICIENTS];
  VU16 all_picture, all_noise;
  VU16 share_unit; /* brings a share to where SWF_ALL_NOISE is all */
} Thresholds;

/* Detail spreads over neighbouring coefficients, so they have half the say in what is noise. */
V_INLINE void
judge_window (Window *window, const VI16 *lines, VU16 certainty, const Thresholds *limits)
{
  const float odd = 1 / (SWF_ODD_GAIN * SWF_ODD_GAIN), scales[3] = { 1, odd, odd * odd };
  VU16 sizes[SWF_N_COEFFICIENTS], total = { 0 };

#pragma GCC unroll 4
  for (int u = 0; u < SIZE; u++) {
    VI16 column[SIZE] = { lines[u], lines[SIZE + u], lines[2 * SIZE + u], lines[3 * SIZE + u] };

    forward_dct (column);
#pragma GCC unroll 4
    for (int v = u == 0; v < SIZE; v++) {
      VU16 factor = v_mul_high_u16 (certainty, limits->factors[MIN (u, v) * SIZE + MAX (u, v)]);

      window->coefficients[v * SIZE + u] = column[v];
      sizes[v * SIZE + u] = v_mul_high_u16 ((VU16) v_abs_i16 (column[v]), factor);
    }
    /* A column is judged as soon as the next is known, while its sizes are in registers. */
#pragma GCC unroll 16
    for (int k = 1; k < SWF_N_COEFFICIENTS; k++)
      if (MIN (k % SIZE + 1, SIZE - 1) == u) {
        VU16 around = v_mean_u16 (mean_of_neighbors (sizes, k, 0), mean_of_neighbors (sizes, k, 1));
        VU16 share =
            v_min_u16 (v_subs_u16 (limits->all_picture, sizes[k] + around), limits->all_noise);

        window->shares[k] = (VI16) share;
        total += share;
      }
  }

  /* The fourth power of the share that is noise follows 1 / (4 + coefficients kept). */
  VI16 fit = (VI16) (total * limits->share_unit << FIT_SHIFT);

  fit = v_mul_q15 (fit, fit);
  fit = v_mul_q15 (fit, fit);
  for (int i = 0; i < 3; i++)
    window->weights[i] =
        v_mul_q15 (fit,
            v_splat_i16 (lroundf ((SWF_MOST_WEIGHT - SWF_LEAST_WEIGHT) / best_fit * scales[i]))) +
        (gint16) lroundf (SWF_LEAST_WEIGHT * scales[i]);
}

/* The weighted noise in the coefficients u of the window's four lines. */
V_INLINE void
column_noise (VI16 *column, const Window *window, int u)
{
  column[0] = v_splat_i16 (0);
#pragma GCC unroll 4
  for (int v = u == 0; v < SIZE; v++)
    column[v] = v_mul_q15 (window->coefficients[v * SIZE + u],
        window->shares[v * SIZE + u] * window->weights[u % 2 + v % 2]);
  inverse_dct (column);
}

/* What a row of the strip hands on to the next column. */
typedef struct {
  VI16 noise[SIZE - 1], weights[2];
} Carry;

/* Adds up, for each sample, part i of the window that starts i samples before it. */
V_INLINE VI16
gather_parts (const VI16 *parts, VI16 *carried)
{
  VI16 sum = parts[SIZE - 1];

#pragma GCC unroll 4
  for (int i = SIZE - 2; i >= 0; i--) {
    VI16 slid = v_slide_in_i16 (carried[i], sum);

    carried[i] = sum;
    sum = v_adds_i16 (parts[i], slid);
  }
  return sum;
}

/* The same for a weight, which is alike in all four parts. */
V_INLINE VI16
gather_weights (VI16 weight, VI16 *carried)
{
  VI16 pair = add (weight, v_slide_in_i16 (carried[0], weight));
  VI16 sum = add (pair, v_slide_two_in_i16 (carried[1], pair));

  carried[0] = weight;
  carried[1] = pair;
  return sum;
}

/* Half of what turns a sum into the weighted mean in plane units, in 15 bits. Sums are in 12 bits,
 * and in parts of half of SWF_MOST_WEIGHT. With t as what the eight weights lack of their most,
 * that is 1 / (8 (1 - t)). This is the least-squares cubic: exact for plain places, where it
 * matters, and within 1.5% up to the largest t. */
V_INLINE VI16
half_reciprocal (VI16 weight)
{
  G_STATIC_ASSERT (SWF_MOST_WEIGHT == 64 && SWF_LEAST_WEIGHT == 24 && HEADROOM == 2);

  VI16 t = (VI16) ((VU16) subtract (v_splat_i16 (8 * SWF_MOST_WEIGHT), weight) << 6);
  VI16 sum = add (v_mul_q15 (t, v_splat_i16 (19459)), v_splat_i16 (-2875));

  sum = add (v_mul_q15 (t, sum), v_splat_i16 (4869));
  return add (v_mul_q15 (t, sum), v_splat_i16 (4096));
}

/* Line i holds the coefficients of four samples in a row, and later the noise in them. In even
 * lanes that row is i + step - SIZE of the strip, and in odd lanes half a step higher. A window
 * takes four lines, from a multiple of the step on. */
typedef struct {
  Thresholds limits;
  VI16 lines[STRIP_ROWS + 2 * SIZE][SIZE], weights[STRIP_ROWS / 2 + SIZE / 2];
  Carry carries[STRIP_ROWS];
  const gint16 *rows[STRIP_ROWS + 2 * SIZE]; /* from that of the odd lanes of line 0 */
  const gint16 *certainties[STRIP_ROWS / 2 + SIZE / 2];
  gint16 *noise;
  gssize stride;
  int n_rows, n_windows;
  SwfPrefetch next_samples;
} Strip;

V_INLINE void
load_line (VI16 *line, const gint16 *from)
{
  VI16 a = v_load_i16 (from) >> HEADROOM, b = v_load_i16 (from + 8) >> HEADROOM;

  line[0] = a;
  line[1] = v_between_i16 (a, b, 1);
  line[2] = v_between_i16 (a, b, 2);
  line[3] = v_between_i16 (a, b, 3);
  forward_dct (line);
}

V_INLINE void
load_lines (Strip *strip, int x, int step)
{
  int lag = step / 2;
  VI16 above[SPARSE / 2][SIZE], line[SIZE];

  for (int k = 0; k < lag; k++)
    load_line (above[k], strip->rows[k] + x);
  for (int y = 0; y < step * (strip->n_windows - 1) + SIZE; y += lag)
#pragma GCC unroll 2
    for (int k = 0; k < lag; k++) {
      load_line (line, strip->rows[y + k + lag] + x);
      for (int i = 0; i < SIZE; i++) {
        strip->lines[y + k][i] = v_by_parity_i16 (line[i], above[k][i]);
        above[k][i] = line[i];
      }
    }
}

/* The certainty near the middle of each window. The row has one for each cell. */
V_INLINE VU16
load_certainty (const gint16 *row, int x)
{
  VU32 cells = v_load_u16_as_u32 (row + (x + SIZE / 2) / 2);

  return (VU16) (cells | cells << 16);
}

V_INLINE void
prefetch (Strip *strip, int x, int y)
{
  swf_prefetch_step (&strip->next_samples, V_BYTES);
  __builtin_prefetch (strip->rows[y] + x + 2 * V_LANES16);
  __builtin_prefetch (strip->noise + y * strip->stride + x + V_LANES16, 1);
}

V_INLINE void
judge_lines (Window *window, Strip *strip, int i, int x, int step)
{
  /* Half as many windows weigh twice as much. */
  int boost = step == SPARSE;

  for (int k = 0; k < step; k++)
    prefetch (strip, x, step * i + k);
  __builtin_prefetch (strip->certainties[i] + x / 2 + V_LANES16);
  judge_window (
      window, strip->lines[step * i], load_certainty (strip->certainties[i], x), &strip->limits);
  strip->weights[i] = window->weights[0] << boost;
  for (int k = 0; k < 3; k++)
    window->weights[k] = (VI16) ((VU16) window->weights[k] * strip->limits.share_unit << boost);
}

/* The lines above the next window are needed no more, and have been seen by all that hold them. */
V_INLINE void
replace_lines (VI16 (*lines)[SIZE], VI16 (*sums)[SIZE], const Window *window, int step)
{
#pragma GCC unroll 4
  for (int u = 0; u < SIZE; u++) {
    VI16 column[SIZE];

    column_noise (column, window, u);
    for (int v = 0; v < step; v++)
      lines[v][u] = step == DENSE ? add (sums[v][u], column[v]) : column[v];
    for (int v = step; v < SIZE; v++)
      sums[v - step][u] = column[v];
  }
}

/* A window's weight comes at the end of a long chain, so several are judged before any is used. */
V_INLINE void
filter_lines (Strip *strip, int x, int step)
{
  VI16 sums[SIZE - DENSE][SIZE] = { 0 };
  Window windows[BATCH];

  for (int y = 0; y < SIZE - step / 2; y++)
    __builtin_prefetch (strip->rows[step * strip->n_windows + y] + x + 2 * V_LANES16);
  for (int first = 0; first < strip->n_windows; first += BATCH) {
    int n = MIN (strip->n_windows - first, BATCH);

#pragma GCC unroll 1
    for (int i = 0; i < n; i++)
      judge_lines (&windows[i], strip, first + i, x, step);
#pragma GCC unroll 1
    for (int i = 0; i < n; i++)
      replace_lines (strip->lines + step * (first + i), sums, &windows[i], step);
  }
}

/* Of the windows in each column that hold a row of the strip. */
V_INLINE VI16
column_weight (const Strip *strip, int y, int step)
{
  const VI16 *even = strip->weights + y / step, *odd = strip->weights + (y + step / 2) / step;

  return step == DENSE ? v_by_parity_i16 (even[0] + even[1], odd[0] + odd[1])
                       : v_by_parity_i16 (*even, *odd);
}

V_INLINE void
store_noise (Strip *strip, int x, int step)
{
  gint16 *to = strip->noise + x;
  gssize stride = strip->stride;

  for (int top = 0, n = strip->n_rows, lag = step / 2; top < n; top += lag) {
    VI16 weight = column_weight (strip, top, step);
    VI16 reciprocal = half_reciprocal (gather_weights (weight, strip->carries[top].weights));

    for (int k = 0; k < lag && top + k < n; k++, to += stride) {
      int y = top + k;
      VI16 (*lines)[SIZE] = strip->lines + y + SIZE - step, parts[SIZE];

      for (int i = 0; i < SIZE; i++)
        parts[i] = v_by_parity_i16 (lines[0][i], lines[lag][i]);
      inverse_dct (parts);

      VI16 half = v_mul_q15 (gather_parts (parts, strip->carries[y].noise), reciprocal);

      v_store_i16 (to, v_adds_i16 (half, half));
    }
  }
}

V_INLINE void
start_strip (Strip *strip, const SwfScale *scale, int step, SwfBand rows)
{
  int lag = step / 2, top = rows.top + step - SIZE;

  strip->n_rows = rows.bottom - rows.top;
  strip->n_windows = (rows.bottom - 1 - top + lag) / step + 1;
  for (int i = 0; i < step * strip->n_windows + SIZE - lag; i++)
    strip->rows[i] = swf_plane_row (&scale->estimate, top - lag + i);
  for (int i = 0; i < strip->n_windows; i++)
    strip->certainties[i] = swf_plane_row (&scale->certainty, (top + step * i + 1) >> 2);
  strip->next_samples = swf_prefetch_rows (&scale->estimate, rows.bottom + SIZE, STRIP_ROWS);
}

V_INLINE void
filter_rows (const SwfScale *scale, int step, const SwfWindowPlan *plan, SwfBand rows)
{
  const SwfPlane *to = swf_found_noise (scale);
  Strip strip;

  strip.stride = to->stride;
  memset (strip.carries, 0, sizeof strip.carries);
  for (int k = 1; k < SWF_N_COEFFICIENTS; k++)
    strip.limits.factors[k] = v_splat_u16 (plan->factors[k]);
  strip.limits.all_picture = v_splat_u16 (SWF_ALL_PICTURE >> plan->coarseness);
  strip.limits.all_noise = v_splat_u16 (SWF_ALL_NOISE >> plan->coarseness);
  strip.limits.share_unit = v_splat_u16 (1 << plan->coarseness);
  for (int top = rows.top; top < rows.bottom; top += STRIP_ROWS) {
    start_strip (&strip, scale, step, (SwfBand){ top, MIN (top + STRIP_ROWS, rows.bottom) });
    strip.noise = swf_plane_row (to, top);
    for (int x = -V_LANES16; x < to->width; x += V_LANES16) {
      load_lines (&strip, x, step);
      filter_lines (&strip, x, step);
      store_noise (&strip, x, step);
    }
    for (int y = top; y < top + strip.n_rows; y++)
      swf_mirror_ends (swf_plane_row (to, y), to->width);
  }
}

/* The loops are compiled for each step. */
static void
find_noise (const SwfScale *scale, const SwfWindowPlan *plan, SwfBand rows)
{
  if (plan->sparse)
    filter_rows (scale, SPARSE, plan, rows);
  else
    filter_rows (scale, DENSE, plan, rows);
}

const SwfWindowFuncs SWF_CPU_SYMBOL (swf_window_funcs) = { find_noise };
