/* Where side windows serve only the edges, the runs of columns that need them. Most of a picture is
 * in none.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/guided/channel.h"

/* Starting a run costs about as much as this many more columns. */
#define RUN_OVERHEAD (2 * V_LANES32)

/* Looks for edges in two rows, which may be the same. */
typedef struct {
  int n_channels; /* 0 if every column is needed */
  const float *epsilons[3][2];
  float edge_epsilons[3];
  int x; /* the first column not yet looked at */
} Runs;

V_INLINE Runs
runs_start (const Channel *channels, const SwfKernelJob *job, Needs needs, int y, int other_y)
{
  Runs runs = { needs.centered ? job->n_channels : 0 };

  for (int c = 0; c < runs.n_channels; c++) {
    runs.epsilons[c][0] = rows_at (&channels[c].epsilons, y);
    runs.epsilons[c][1] = rows_at (&channels[c].epsilons, other_y);
    runs.edge_epsilons[c] = channels[c].epsilon / job->lambda;
  }
  return runs;
}

V_INLINE gboolean
has_edge (const Runs *runs, int x)
{
  VMask32 edges = { 0 };

  for (int c = 0; c < runs->n_channels; c++)
    edges |= v_less_f32 (
        v_min_f32 (v_load_f32 (runs->epsilons[c][0] + x), v_load_f32 (runs->epsilons[c][1] + x)),
        v_splat_f32 (runs->edge_epsilons[c]));
  return v_any32 (edges);
}

/* Makes `run` the strip, with its windows cut down to those within a radius of the next vectors
 * that hold an edge. Returns FALSE after the last. */
static gboolean
runs_next (Runs *runs, const Strip *strip, Strip *run)
{
  int reach = whole_vectors (strip->radius_x + 1), x = runs->x;

  while (x < strip->width && runs->n_channels > 0 && !has_edge (runs, x))
    x += V_LANES32;
  if (x >= strip->width)
    return FALSE;
  *run = *strip;
  if (runs->n_channels == 0) {
    runs->x = strip->width;
    return TRUE;
  }

  int last = x;

  run->first = MAX (x - reach, strip->first);
  for (x += V_LANES32; x < strip->width && x <= last + 2 * reach + RUN_OVERHEAD; x += V_LANES32)
    last = has_edge (runs, x) ? x : last;
  run->end = MIN (last + V_LANES32 + reach, strip->end);
  runs->x = x;
  return TRUE;
}
