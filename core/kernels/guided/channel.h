/* All that the guided kernels keep for one channel while they go down a strip.
 *
 * Moments come in four shapes, and each is measured once. Corners serve NW, NE, SW and SE, flat
 * halves U and D, and upright halves L and R. Lines are fitted for each window apart, because a
 * window takes its epsilon from the pixel that it belongs to.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/guided/edges.h"
#include "kernels/guided/lines.h"

/* Which windows a job needs, and how its epsilon is found. */
typedef struct {
  gboolean side, centered, weighted;
} Needs;

/* The sum of the last 2 radius_y + 1 rows of lines. */
typedef struct {
  Rows lines, sums;
} Column;

typedef struct {
  Samples guide, input; /* an input that guides itself is in `guide` alone */
  Integral integral;
  Edges edges;
  Fitter fitter;
  float epsilon; /* in the guide's levels squared */
  float mean_inverse_variance;
  int next_measured_row;
  Rows epsilons;

  Rows corners, flat_halves; /* by their top row */
  Rows upright_halves, wholes; /* which are used at once */
  Column left_right, squares;
  Rows up_down_totals, square_totals;
  Rows results; /* and a spare plane */
} Channel;

V_INLINE Column
column_take (SwfArena *arena, const Strip *strip, int n_lines)
{
  Column column = { rows_take (arena, strip, 2 * strip->radius_y + 1, 2 * n_lines) };

  column.sums = rows_take (arena, strip, 1, 2 * n_lines);
  return column;
}

static void
channel_take (Channel *channel, SwfArena *arena, const Strip *strip, const SwfKernelJob *job, int c,
    Needs needs)
{
  const SwfChannel *input = &job->in[c], *guide = job->guide ? &job->guide[c] : input;
  int rx = strip->radius_x, ry = strip->radius_y, n_moments = count_moments (guide != input);
  int area = (2 * rx + 1) * (2 * ry + 1);
  float max = swf_channel_max (guide);

  if (!needs.centered)
    area -= MIN (rx * (2 * ry + 1), ry * (2 * rx + 1));
  channel->guide = samples_take (arena, strip, guide);
  if (guide != input)
    channel->input = samples_take (arena, strip, input);
  channel->integral = integral_take (arena, strip, guide, input, area);
  channel->fitter = fitter_new (strip, guide, input, 2 * MAX (rx, ry) + 1);
  channel->epsilon = job->epsilon * max * max;
  channel->epsilons = rows_take (arena, strip, needs.weighted ? ry + 1 : 1, 1);
  channel->results = rows_take (arena, strip, 1, 2);
  if (needs.weighted) {
    channel->edges = edges_take (arena, strip);
    channel->mean_inverse_variance = survey_mean (job, c);
  }
  if (needs.side) {
    channel->corners = rows_take (arena, strip, ry + 1, n_moments);
    channel->flat_halves = rows_take (arena, strip, ry + 1, n_moments);
    channel->upright_halves = rows_take (arena, strip, 1, n_moments);
    channel->left_right = column_take (arena, strip, 2);
    channel->up_down_totals = rows_take (arena, strip, 1, 4);
  }
  if (needs.centered) {
    channel->wholes = rows_take (arena, strip, 1, n_moments);
    channel->squares = column_take (arena, strip, 1);
    channel->square_totals = rows_take (arena, strip, 1, 2);
  }
}

V_INLINE void
column_clear (const Column *column)
{
  rows_clear (&column->lines);
  rows_clear (&column->sums);
}

/* Makes ready for output from row `top` on, which channel_advance () reaches from two radii above.
 */
static void
channel_start (Channel *channel, const Strip *strip, int top, Needs needs)
{
  int first_fitted = MAX (top - strip->radius_y, 0);

  integral_start (&channel->integral, strip, first_fitted - strip->radius_y);
  channel->next_measured_row = first_fitted;
  channel->guide.next_row = channel->input.next_row = first_fitted - samples_reach (strip);
  channel->edges.next_row = MAX (first_fitted - 2, 0);
  if (!needs.weighted)
    for (int x = strip->first; x < strip->end; x++)
      ((float *) rows_only (&channel->epsilons))[x] = channel->epsilon;
  if (needs.side)
    column_clear (&channel->left_right);
  if (needs.centered)
    column_clear (&channel->squares);
}

/* Adds the lines of L and R at row y to their columns, as number `turn`. */
V_INLINE void
slide_left_right (const Channel *channel, Strip strip, int y, int turn, gboolean separate)
{
  Fitter fitter = channel->fitter;
  const float *moments = rows_only (&channel->upright_halves);
  const float *epsilons = rows_at (&channel->epsilons, y);
  guint32 *oldest = rows_at (&channel->left_right.lines, turn);
  guint32 *sums = rows_only (&channel->left_right.sums);
  float area = (strip.radius_x + 1) * (2 * strip.radius_y + 1);

  for (int x = 0; x < strip.width; x += V_LANES32) {
    VF32 epsilon = v_load_f32 (epsilons + x) * area;

#pragma GCC unroll 2
    for (int right = 0; right < 2; right++) {
      Line line = fit_line (fitter, moments + x + right * strip.radius_x, epsilon, separate);
      int at = 2 * right * fitter.pitch + x;

      slide_down (oldest + at, sums + at, fitter.pitch, fix_line (fitter, line));
    }
  }
}

/* Likewise for the centred window. Columns are then summed along the row. */
V_INLINE void
slide_squares (const Channel *channel, Strip strip, int y, int turn, gboolean separate)
{
  Fitter fitter = channel->fitter;
  const float *moments = rows_only (&channel->wholes);
  const float *epsilons = rows_at (&channel->epsilons, y);
  guint32 *oldest = rows_at (&channel->squares.lines, turn);
  guint32 *sums = rows_only (&channel->squares.sums), *totals = rows_only (&channel->square_totals);
  float area = (2 * strip.radius_x + 1) * (2 * strip.radius_y + 1);
  float share = 1.0f / (2 * strip.radius_y + 1);
  FixedLine carry = { 0 };

  for (int x = strip.first; x < strip.end; x += V_LANES32) {
    Line line = fit_line (fitter, moments + x, v_load_f32 (epsilons + x) * area, separate);

    slide_down (oldest + x, sums + x, fitter.pitch, fix_line (fitter, line));
  }
  for (int x = strip.first; x < strip.end; x += V_LANES32) {
    Line mean = scale_line (load_line (sums + x, fitter.pitch), share, share);

    run_along (totals + x, fitter.pitch, &carry,
        (FixedLine){ (VU32) v_round_i32 (mean.slope), (VU32) v_round_i32 (mean.offset) });
  }
  extend_totals (totals, 2, &strip);
}

V_INLINE void
slide_up_down (const Channel *channel, Strip strip, int y, gboolean separate)
{
  Fitter fitter = channel->fitter;
  const float *moments[2] = { rows_at (&channel->flat_halves, y - strip.radius_y),
    rows_at (&channel->flat_halves, y) };
  const float *epsilons = rows_at (&channel->epsilons, y);
  guint32 *totals = rows_only (&channel->up_down_totals);
  float area = (2 * strip.radius_x + 1) * (strip.radius_y + 1);
  FixedLine carries[2] = { 0 };

  for (int x = strip.first; x < strip.end; x += V_LANES32) {
    VF32 epsilon = v_load_f32 (epsilons + x) * area;

#pragma GCC unroll 2
    for (int down = 0; down < 2; down++)
      run_along (totals + 2 * down * fitter.pitch + x, fitter.pitch, &carries[down],
          fix_line (fitter, fit_line (fitter, moments[down] + x, epsilon, separate)));
  }
}

/* Reads, integrates and measures what the upright halves and the whole squares at row y need. */
V_INLINE void
measure_down_to (Channel *channel, const Strip *strip, int y, Needs needs, gboolean separate)
{
  int radius = strip->radius_y;

  read_down_to (&channel->guide, strip, y + samples_reach (strip));
  if (separate)
    read_down_to (&channel->input, strip, y + radius);
  integrate_down_to (
      &channel->integral, strip, &channel->guide, &channel->input, y + radius, separate);
  if (needs.weighted)
    divide_by_edges (&channel->edges, &channel->guide, strip, y,
        channel->epsilon / channel->mean_inverse_variance, rows_at (&channel->epsilons, y));
  measure_windows (&channel->integral, strip, y - radius, y + radius,
      needs.side ? rows_only (&channel->upright_halves) : NULL,
      needs.centered ? rows_only (&channel->wholes) : NULL);
}

/* The lowest row of windows that output row y takes lines from. Beyond the picture, those of its
 * nearest row repeat. */
V_INLINE int
lowest_fitted_row (const Strip *strip, const SwfChannel *channel, int y)
{
  return CLAMP (y + strip->radius_y, 0, channel->height - 1);
}

/* Brings the sums down columns up to what output row y needs. */
V_INLINE void
channel_advance (Channel *channel, const Strip *strip, int y, Needs needs, gboolean separate)
{
  int fitted = lowest_fitted_row (strip, channel->guide.channel, y);

  if (channel->next_measured_row == fitted)
    measure_down_to (channel, strip, channel->next_measured_row++, needs, separate);
  if (needs.centered)
    slide_squares (channel, *strip, fitted, y, separate);
  if (needs.side)
    slide_left_right (channel, *strip, fitted, y, separate);
}
