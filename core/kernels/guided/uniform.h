/* The guided filter in side windows where the input guides itself, under one epsilon.
 *
 * A window's line then does not depend on the pixel that uses it, so each is fitted once: R is L a
 * radius to the right, D is U a radius down, and the four corners are one. A line is kept as the
 * excess that it gives at a pixel p,
 *
 *   k × mean - k × p, where k = epsilon / (variance + epsilon),
 *
 * with k as its slope, and k × mean / (max + 1) as its offset. Both are scaled so that the lines of
 * any window add up to `unit` for k = 1.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/detail.h"
#include "kernels/guided/choice.h"

/* Up to this radius, packed lines are good to 1/8 of a level. */
#define MAX_PACKED_RADIUS 7

/* Packed lines have their slope and offset in the halves of one lane. They serve for smoothing
 * 8-bit samples, where area² × variance also fits 32 bits. */
typedef enum { FORM_PACKED, FORM_SHALLOW, FORM_DEEP } Form;

typedef struct {
  Form form;
  float unit, epsilon, n_levels;
  Samples samples;
  Integral integral;
  Rows corners, up_down_totals; /* by their top row; unpacked corners are floats */
  Column left_right;
  Rows results; /* and a spare plane */
} Uniform;

V_INLINE int
count_planes (Form form)
{
  return form == FORM_PACKED ? 1 : 2;
}

static void
uniform_take (Uniform *self, SwfArena *arena, const Strip *strip, const SwfKernelJob *job, int c)
{
  const SwfChannel *input = &job->in[c];
  int rx = strip->radius_x, ry = strip->radius_y;
  float max = swf_channel_max (input);

  self->samples = samples_take (arena, strip, input);
  self->integral = integral_take (
      arena, strip, input, input, MAX ((rx + 1) * (2 * ry + 1), (ry + 1) * (2 * rx + 1)));
  self->form = self->integral.deep ? FORM_DEEP : FORM_SHALLOW;
  if (input->depth == 8 && !job->original && MAX (rx, ry) <= MAX_PACKED_RADIUS)
    self->form = FORM_PACKED;
  self->unit = 0.999f * (self->form == FORM_PACKED ? 0x1p15f : 0x1p30f);
  self->epsilon = job->epsilon * max * max;
  self->n_levels = max + 1;

  int n_planes = count_planes (self->form);

  self->corners = rows_take (arena, strip, ry + 1, n_planes);
  self->up_down_totals = rows_take (arena, strip, ry + 1, n_planes);
  self->left_right.lines = rows_take (arena, strip, 2 * ry + 1, n_planes);
  self->left_right.sums = rows_take (arena, strip, 1, n_planes);
  self->results = rows_take (arena, strip, 1, 2);
}

/* What fits the lines of one shape of window. */
typedef struct {
  int area;
  float epsilon; /* scaled as the variance is */
  float numerator, offset_scale;
} Shape;

V_INLINE Shape
find_shape (const Uniform *self, int area, int n_summed, Form form)
{
  /* Packed lines start from the sums, and the others from the moments. */
  float per_mean = form == FORM_PACKED ? area : 1, epsilon = self->epsilon * area * per_mean;

  return (Shape){ area, epsilon, epsilon * self->unit / n_summed, 1 / (self->n_levels * per_mean) };
}

V_INLINE Line
fit_uniform (Shape shape, const VU32 sums[MAX_SUMS], Form form)
{
  VF32 mean, variance;

  if (form == FORM_PACKED) {
    VI16 sum = (VI16) sums[GUIDE_MEAN];

    mean = v_to_f32 ((VI32) sum);
    variance = v_to_f32 ((VI32) (sums[VARIANCE] * shape.area - (VU32) v_dot_pairs (sum, sum)));
  } else {
    float moments[2][V_LANES32];

    store_moments (moments[0], V_LANES32, sums, shape.area, FALSE, form == FORM_DEEP);
    mean = v_load_f32 (moments[GUIDE_MEAN]);
    variance = v_load_f32 (moments[VARIANCE]);
  }

  VF32 slope = shape.numerator / (variance + shape.epsilon);

  return (Line){ slope, slope * (mean * shape.offset_scale) };
}

/* The planes of a line in fixed point. */
V_INLINE void
round_line (Line line, VU32 planes[2], Form form)
{
  planes[0] = (VU32) v_round_i32 (line.slope);
  planes[1] = (VU32) v_round_i32 (line.offset);
  if (form == FORM_PACKED)
    planes[0] |= planes[1] << 16;
}

V_INLINE Windows
windows_between (const Uniform *self, int top, int bottom)
{
  return (Windows){ rows_at (&self->integral.sums, top - 1), rows_at (&self->integral.sums, bottom),
    bottom - top + 1 };
}

/* Adds the lines of the upright halves at row y to their columns, as number `turn`. */
V_INLINE void
fit_left_right (const Uniform *self, Strip strip, int y, int turn, Form form, gboolean near)
{
  Windows windows = windows_between (self, y - strip.radius_y, y + strip.radius_y);
  Shape shape = find_shape (self, (strip.radius_x + 1) * windows.height, windows.height, form);
  guint32 *oldest = rows_at (&self->left_right.lines, turn);
  guint32 *sums = rows_only (&self->left_right.sums);
  int n_sums = count_sums (FALSE, form == FORM_DEEP);
  Sweep sweep;

  sweep_start (&sweep, &strip, windows, n_sums);
  for (int x = strip.first; x < strip.end; x += V_LANES32) {
    VU32 line[2];

    sweep_to (&sweep, &strip, windows, x, n_sums, near);
    round_line (fit_uniform (shape, sweep.narrow, form), line, form);
#pragma GCC unroll 2
    for (int k = 0; k < count_planes (form); k++) {
      int at = k * strip.pitch + x;

      v_store_u32 (sums + at, v_load_u32 (sums + at) - v_load_u32 (oldest + at) + line[k]);
      v_store_u32 (oldest + at, line[k]);
    }
  }
}

/* Fits the corners and the flat halves whose top row is y. */
V_INLINE void
fit_below (const Uniform *self, Strip strip, int y, Form form, gboolean near)
{
  Windows windows = windows_between (self, y, y + strip.radius_y);
  int broad = 2 * strip.radius_x + 1, n_sums = count_sums (FALSE, form == FORM_DEEP);
  Shape corner_shape = find_shape (self, (strip.radius_x + 1) * windows.height, 1, form);
  Shape half_shape = find_shape (self, broad * windows.height, broad, form);
  guint32 *corners = rows_at (&self->corners, y), *totals = rows_at (&self->up_down_totals, y);
  Sweep sweep;

  sweep_start (&sweep, &strip, windows, n_sums);
  for (int x = strip.first; x < strip.end; x += V_LANES32) {
    sweep_to (&sweep, &strip, windows, x, n_sums, near);

    Line corner = fit_uniform (corner_shape, sweep.narrow, form);
    VU32 corner_planes[2] = { (VU32) corner.slope, (VU32) corner.offset }, half_planes[2];

    if (form == FORM_PACKED)
      round_line (corner, corner_planes, form);
    round_line (fit_uniform (half_shape, sweep.broad, form), half_planes, form);
#pragma GCC unroll 2
    for (int k = 0; k < count_planes (form); k++) {
      v_store_u32 (corners + k * strip.pitch + x, corner_planes[k]);
      v_store_u32 (totals + k * strip.pitch + x, half_planes[k]);
    }
  }
  /* In a loop of its own, which does not wait for divisions. */
  for (int k = 0; k < count_planes (form); k++) {
    guint32 *plane = totals + k * strip.pitch;
    VU32 carry = { 0 };

    for (int x = strip.first; x < strip.end; x += V_LANES32) {
      VU32 within = v_prefix_sum_u32 (v_load_u32 (plane + x));

      v_store_u32 (plane + x, within + carry);
      carry += v_splat_last_u32 (within);
    }
  }
  extend_totals (totals, count_planes (form), &strip);
}

/* Brings everything up to what output row y needs. */
V_INLINE void
advance_form (Uniform *self, const Strip *strip, int y, int top, Form form, gboolean near)
{
  /* Beyond the picture, the lines of its nearest row repeat. */
  int fitted = CLAMP (y + strip->radius_y, 0, self->samples.channel->height - 1);

  read_down_to (&self->samples, strip, fitted + strip->radius_y);
  integrate_down_to (&self->integral, strip, &self->samples, NULL, fitted + strip->radius_y, FALSE);
  fit_left_right (self, *strip, fitted, y, form, near);
  if (y >= top - strip->radius_y)
    fit_below (self, *strip, y, form, near);
}

V_INLINE void
advance_at_radius (Uniform *self, const Strip *strip, int y, int top, Form form)
{
  if (V_SLIDE_IS_FAST && strip->radius_x < V_LANES32)
    advance_form (self, strip, y, top, form, TRUE);
  else
    advance_form (self, strip, y, top, form, FALSE);
}

static __attribute__ ((noinline)) void
uniform_advance (Uniform *self, const Strip *strip, int y, int top)
{
  if (self->form == FORM_PACKED)
    advance_at_radius (self, strip, y, top, FORM_PACKED);
  else if (self->form == FORM_SHALLOW)
    advance_at_radius (self, strip, y, top, FORM_SHALLOW);
  else
    advance_at_radius (self, strip, y, top, FORM_DEEP);
}

/* Where one channel's output row comes from. */
typedef struct {
  const float *input;
  const guint32 *north, *south, *left_right, *up, *down;
  float *results; /* unrounded */
} UniformSources;

V_INLINE UniformSources
uniform_sources (const Uniform *self, const Strip *strip, int y)
{
  return (UniformSources){ rows_at (&self->samples.rows, y),
    rows_at (&self->corners, y - strip->radius_y), rows_at (&self->corners, y),
    rows_only (&self->left_right.sums), rows_at (&self->up_down_totals, y - strip->radius_y),
    rows_at (&self->up_down_totals, y), rows_only (&self->results) };
}

/* Each window's result less the input. For packed lines a level is `unit`, and otherwise all levels
 * together are. */
V_INLINE void
uniform_excess (const UniformSources *sources, const Strip *strip, int x, float level,
    VF32 excess[SWF_N_SIDES], gboolean packed)
{
  int pitch = strip->pitch, radius = strip->radius_x;
  VF32 input = v_load_f32 (sources->input + x);
  VI16 factors = (VI16) (((VU32) -v_trunc_i32 (input) & 0xffff) | 256 << 16);
  const FixedLine lines[SWF_N_SIDES] = {
    [SWF_NW] = load_line (sources->north + x, pitch),
    [SWF_NE] = load_line (sources->north + x + radius, pitch),
    [SWF_SW] = load_line (sources->south + x, pitch),
    [SWF_SE] = load_line (sources->south + x + radius, pitch),
    [SWF_L] = load_line (sources->left_right + x, pitch),
    [SWF_R] = load_line (sources->left_right + x + radius, pitch),
    [SWF_U] = sum_along (sources->up + x, pitch, radius),
    [SWF_D] = sum_along (sources->down + x, pitch, radius),
  };

  input *= level;
#pragma GCC unroll 8
  for (int side = 0; side < SWF_N_SIDES; side++) {
    FixedLine line = lines[side];

    excess[side] = packed ? v_to_f32 (v_dot_pairs ((VI16) line.slope, factors))
        : side < SWF_L    ? (VF32) line.offset - (VF32) line.slope * input
                          : v_to_f32 ((VI32) line.offset) - v_to_f32 ((VI32) line.slope) * input;
  }
}

V_INLINE void
uniform_choose (
    const Uniform *channels, int n_channels, Strip strip, int y, gboolean monotone, gboolean packed)
{
  float level = 1 / channels->n_levels;
  float to_levels = (packed ? 1 : channels->n_levels) / channels->unit;
  UniformSources sources[3];

  for (int c = 0; c < n_channels; c++)
    sources[c] = uniform_sources (&channels[c], &strip, y);
  for (int x = 0; x < strip.width; x += V_LANES32) {
    VF32 excess[3][SWF_N_SIDES];

    for (int c = 0; c < n_channels; c++)
      uniform_excess (&sources[c], &strip, x, level, excess[c], packed);
    if (monotone)
      excess[0][0] = swf_minmod_f32 (excess[0]);
    else if (n_channels == 1)
      excess[0][0] = least_excess (excess[0]);
    else
      swf_choose_f32 (excess, n_channels);
#pragma GCC unroll 3
    for (int c = 0; c < n_channels; c++)
      v_store_f32 (
          sources[c].results + x, v_load_f32 (sources[c].input + x) + excess[c][0] * to_levels);
  }
}

V_INLINE void
choose_by_count (const Uniform *channels, int n_channels, Strip strip, int y, gboolean packed)
{
  if (n_channels == 1)
    uniform_choose (channels, 1, strip, y, FALSE, packed);
  else if (n_channels == 2)
    uniform_choose (channels, 2, strip, y, FALSE, packed);
  else
    uniform_choose (channels, 3, strip, y, FALSE, packed);
}

static __attribute__ ((noinline)) void
uniform_write_row (const Uniform *channels, const SwfKernelJob *job, const Strip *strip, int y)
{
  if (job->monotone)
    for (int c = 0; c < job->n_channels; c++)
      uniform_choose (&channels[c], 1, *strip, y, TRUE, FALSE);
  else if (channels->form == FORM_PACKED)
    choose_by_count (channels, job->n_channels, *strip, y, TRUE);
  else
    choose_by_count (channels, job->n_channels, *strip, y, FALSE);
  for (int c = 0; c < job->n_channels; c++) {
    float *results = rows_only (&channels[c].results);

    swf_finish_row (job, c, strip->x, y, strip->width, results, results + strip->pitch);
  }
}

static void
uniform_filter_strip (Uniform *channels, const SwfKernelJob *job, const Strip *strip, SwfBand rows)
{
  int first_row = MAX (rows.top - strip->radius_y, 0) - strip->radius_y;

  for (int c = 0; c < job->n_channels; c++) {
    integral_start (&channels[c].integral, strip, first_row);
    channels[c].samples.next_row = first_row;
    column_clear (&channels[c].left_right);
  }
  for (int y = rows.top - 2 * strip->radius_y; y < rows.bottom; y++) {
    for (int c = 0; c < job->n_channels; c++)
      uniform_advance (&channels[c], strip, y, rows.top);
    if (y >= rows.top)
      uniform_write_row (channels, job, strip, y);
  }
}
