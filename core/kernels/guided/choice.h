/* The result of each window at a pixel, and the choice between them.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/common/choice.h"
#include "kernels/common/minmod.h"
#include "kernels/guided/channel.h"

/* What turns a sum of lines in fixed point into their mean. */
typedef struct {
  float slope, offset;
} Shares;

/* Where one channel's output row comes from. */
typedef struct {
  Fitter fitter;
  Shares along, down;
  float corner_area;
  float edge_epsilon; /* a smaller epsilon than this marks an edge */
  const float *input, *guide, *north, *south, *epsilons;
  const guint32 *left_right, *up_down, *squares;
  float *results; /* unrounded */
} Sources;

V_INLINE Shares
find_shares (Fitter fitter, int radius)
{
  int n = 2 * radius + 1;

  return (Shares){ 1 / (fitter.slope_scale * n), 1 / (fitter.offset_scale * n) };
}

V_INLINE Sources
find_sources (
    const Channel *channel, const Strip *strip, int y, float lambda, Needs needs, gboolean separate)
{
  Sources sources = { .fitter = channel->fitter,
    .along = find_shares (channel->fitter, strip->radius_x),
    .down = find_shares (channel->fitter, strip->radius_y),
    .corner_area = (strip->radius_x + 1) * (strip->radius_y + 1),
    .input = rows_at (separate ? &channel->input.rows : &channel->guide.rows, y),
    .guide = rows_at (&channel->guide.rows, y),
    .epsilons = rows_at (&channel->epsilons, y),
    .results = rows_only (&channel->results) };

  if (needs.side) {
    sources.north = rows_at (&channel->corners, y - strip->radius_y);
    sources.south = rows_at (&channel->corners, y);
    sources.left_right = rows_only (&channel->left_right.sums);
    sources.up_down = rows_only (&channel->up_down_totals);
  }
  if (needs.centered)
    sources.squares = rows_only (&channel->square_totals);
  if (needs.side && needs.centered)
    sources.edge_epsilon = channel->epsilon / lambda;
  return sources;
}

/* The mean of some lines at the pixel, less `base`. */
V_INLINE VF32
apply_lines (FixedLine sum, Shares shares, VF32 guide, VF32 base)
{
  return v_to_f32 ((VI32) sum.slope) * (guide * shares.slope) +
      (v_to_f32 ((VI32) sum.offset) * shares.offset - base);
}

/* Each window's result, less the input. */
V_INLINE void
find_excess (const Sources *sources, int radius, int x, VF32 excess[SWF_N_SIDES], gboolean separate)
{
  int pitch = sources->fitter.pitch;
  VF32 guide = v_load_f32 (sources->guide + x),
       input = separate ? v_load_f32 (sources->input + x) : guide;
  VF32 epsilon = v_load_f32 (sources->epsilons + x) * sources->corner_area;

#pragma GCC unroll 4
  for (int side = SWF_NW; side <= SWF_SE; side++) {
    const float *moments =
        (side < SWF_SW ? sources->north : sources->south) + x + side % 2 * radius;
    VF32 from_mean = guide - v_load_f32 (moments + GUIDE_MEAN * pitch);

    excess[side] = fit_line (sources->fitter, moments, epsilon, separate).slope * from_mean -
        (separate ? input - v_load_f32 (moments + INPUT_MEAN * pitch) : from_mean);
  }
#pragma GCC unroll 2
  for (int i = 0; i < 2; i++) {
    int at = 2 * i * pitch + x;

    excess[SWF_L + i] =
        apply_lines (load_line (sources->left_right + at, pitch), sources->down, guide, input);
    excess[SWF_U + i] = apply_lines (
        sum_along (sources->up_down + at, pitch, radius), sources->along, guide, input);
  }
}

/* Among the bits of floats, the least unsigned is the smallest positive one, and the least signed
 * is the smallest negative one. */
V_INLINE VF32
least_excess (const VF32 excess[SWF_N_SIDES])
{
  VU32 positive = (VU32) excess[SWF_D];
  VI32 negative = (VI32) excess[SWF_D];

  /* The corners come last, because they wait for a division. */
#pragma GCC unroll 7
  for (int side = SWF_D - 1; side >= 0; side--) {
    positive = v_min_u32 (positive, (VU32) excess[side]);
    negative = v_min_i32 (negative, (VI32) excess[side]);
  }
  return v_select_f32 (
      v_less_f32 (-(VF32) negative, (VF32) positive), (VF32) negative, (VF32) positive);
}

V_INLINE VMask32
find_edges (const Sources *sources, int n_channels, int x)
{
  VMask32 edges = { 0 };

#pragma GCC unroll 3
  for (int c = 0; c < n_channels; c++)
    edges |=
        v_less_f32 (v_load_f32 (sources[c].epsilons + x), v_splat_f32 (sources[c].edge_epsilon));
  return edges;
}

/* Writes the results of the side window that changes the channels least. */
V_INLINE void
choose_sides (
    const Sources *sources, int n_channels, Strip strip, gboolean edges_only, gboolean separate)
{
  for (int x = 0; x < strip.width; x += V_LANES32) {
    VF32 excess[3][SWF_N_SIDES];

    if (edges_only && !v_any32 (find_edges (sources, n_channels, x)))
      continue;
    for (int c = 0; c < n_channels; c++)
      find_excess (&sources[c], strip.radius_x, x, excess[c], separate);
    if (n_channels == 1)
      excess[0][0] = least_excess (excess[0]);
    else
      swf_choose_f32 (excess, n_channels);
#pragma GCC unroll 3
    for (int c = 0; c < n_channels; c++)
      v_store_f32 (sources[c].results + x, v_load_f32 (sources[c].input + x) + excess[c][0]);
  }
}

/* choose_sides () for a monotone job. */
V_INLINE void
minmod_corners (const Sources *sources, int n_channels, Strip strip, gboolean separate)
{
  for (int c = 0; c < n_channels; c++)
    for (int x = 0; x < strip.width; x += V_LANES32) {
      VF32 excess[SWF_N_SIDES];

      find_excess (&sources[c], strip.radius_x, x, excess, separate);
      v_store_f32 (
          sources[c].results + x, v_load_f32 (sources[c].input + x) + swf_minmod_f32 (excess));
    }
}

V_INLINE void
choose_centered (const Sources *sources, int n_channels, Strip strip, gboolean except_edges)
{
  for (int x = 0; x < strip.width; x += V_LANES32) {
    VMask32 edges = { 0 };

    if (except_edges)
      edges = find_edges (sources, n_channels, x);
#pragma GCC unroll 3
    for (int c = 0; c < n_channels; c++) {
      float *results = sources[c].results + x;
      VF32 centered = apply_lines (sum_along (sources[c].squares + x, strip.pitch, strip.radius_x),
          sources[c].along, v_load_f32 (sources[c].guide + x), v_splat_f32 (0));

      v_store_f32 (results, v_select_f32 (edges, v_load_f32 (results), centered));
    }
  }
}
