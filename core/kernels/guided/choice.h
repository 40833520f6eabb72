/* The result of each window at a pixel, and the choice between them. */
#pragma once

#include "kernels/guided/channel.h"

/* Where one channel's output row comes from. */
typedef struct {
  Fitter fitter;
  const float *north, *south, *epsilons, *guide;
  const guint32 *left_right, *up_down, *squares;
  float *samples; /* the input, which the result replaces */
  float edge_epsilon; /* a smaller epsilon than this marks an edge */
} Sources;

V_INLINE Sources
find_sources (const Channel *channel, const Strip *strip, int y, float lambda, Needs needs)
{
  const Integral *integral = &channel->integral;
  float *samples = rows_only (&channel->samples);
  Sources sources = { .fitter = channel->fitter,
    .epsilons = rows_at (&channel->epsilons, y),
    .guide = samples + strip->pitch,
    .samples = samples };

  swf_read_f32 (integral->input, strip->x, y, whole_vectors (strip->width), samples);
  if (integral->guide != integral->input)
    swf_read_f32 (
        integral->guide, strip->x, y, whole_vectors (strip->width), samples + strip->pitch);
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

/* How far a line takes the input. */
V_INLINE VF32
change_by (const Sources *sources, int x, Line line, gboolean separate)
{
  VF32 input = v_load_f32 (sources->samples + x);

  return line.slope * (separate ? v_load_f32 (sources->guide + x) : input) + (line.offset - input);
}

V_INLINE Line
mean_line (Fitter fitter, FixedLine sum, int radius)
{
  int n = 2 * radius + 1;

  return scale_line (sum, 1 / (fitter.slope_scale * n), 1 / (fitter.offset_scale * n));
}

V_INLINE VF32
centered_change (const Sources *sources, Strip strip, int x, gboolean separate)
{
  FixedLine sum = sum_along (sources->squares + x, strip.pitch, strip.radius_x);

  return change_by (sources, x, mean_line (sources->fitter, sum, strip.radius_x), separate);
}

V_INLINE void
side_changes (
    const Sources *sources, Strip strip, int x, VF32 changes[SWF_N_SIDES], gboolean separate)
{
  Fitter fitter = sources->fitter;
  int rx = strip.radius_x, ry = strip.radius_y, pitch = fitter.pitch;
  VF32 epsilon = v_load_f32 (sources->epsilons + x) * (float) ((rx + 1) * (ry + 1));
  const Line lines[SWF_N_SIDES] = {
    [SWF_NW] = fit_line (fitter, sources->north + x, epsilon, separate),
    [SWF_NE] = fit_line (fitter, sources->north + x + rx, epsilon, separate),
    [SWF_SW] = fit_line (fitter, sources->south + x, epsilon, separate),
    [SWF_SE] = fit_line (fitter, sources->south + x + rx, epsilon, separate),
    [SWF_L] = mean_line (fitter, load_line (sources->left_right + x, pitch), ry),
    [SWF_R] = mean_line (fitter, load_line (sources->left_right + 2 * pitch + x, pitch), ry),
    [SWF_U] = mean_line (fitter, sum_along (sources->up_down + x, pitch, rx), rx),
    [SWF_D] = mean_line (fitter, sum_along (sources->up_down + 2 * pitch + x, pitch, rx), rx),
  };

#pragma GCC unroll 8
  for (int side = 0; side < SWF_N_SIDES; side++)
    changes[side] = change_by (sources, x, lines[side], separate);
}

/* Gives each channel its change from the side window that changes all of them least. */
V_INLINE void
least_changes (
    const Sources *sources, int n_channels, Strip strip, int x, VF32 least[3], gboolean separate)
{
  VF32 changes[3][SWF_N_SIDES], closest = { 0 };

  for (int c = 0; c < n_channels; c++)
    side_changes (&sources[c], strip, x, changes[c], separate);

#pragma GCC unroll 8
  for (int side = 0; side < SWF_N_SIDES; side++) {
    VF32 distance = changes[0][side] * changes[0][side];

    for (int c = 1; c < n_channels; c++)
      distance += changes[c][side] * changes[c][side];

    VMask32 closer = v_less_f32 (distance, closest);

    for (int c = 0; c < n_channels; c++)
      least[c] = side ? v_select_f32 (closer, changes[c][side], least[c]) : changes[c][side];
    closest = side ? v_min_f32 (distance, closest) : distance;
  }
}

V_INLINE VMask32
find_edges (const Sources *sources, int n_channels, int x)
{
  VMask32 edges = { 0 };

  for (int c = 0; c < n_channels; c++)
    edges |=
        v_less_f32 (v_load_f32 (sources[c].epsilons + x), v_splat_f32 (sources[c].edge_epsilon));
  return edges;
}

/* Replaces each channel's row of samples with its unrounded result. */
V_INLINE void
choose_windows (const Sources *sources, int n_channels, Strip strip, Needs needs, gboolean separate)
{
  for (int x = 0; x < strip.width; x += V_LANES32) {
    VMask32 edges = { 0 };
    VF32 changes[3] = { 0 };

    if (needs.side && needs.centered)
      edges = find_edges (sources, n_channels, x);
    if (!needs.centered || v_any32 (edges))
      least_changes (sources, n_channels, strip, x, changes, separate);
    for (int c = 0; c < n_channels; c++) {
      if (needs.centered)
        changes[c] =
            v_select_f32 (edges, changes[c], centered_change (&sources[c], strip, x, separate));
      v_store_f32 (sources[c].samples + x, v_load_f32 (sources[c].samples + x) + changes[c]);
    }
  }
}
