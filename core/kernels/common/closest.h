/* The last step of the gaussian, bilateral and median kernels: from a row of results for each
 * window to a row of output.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/kernel.h"

/* One row of one strip. The arrays are all of gint16 or all of float, and can be read for a vector
 * past their end. */
typedef struct {
  int n_windows; /* SWF_N_SIDES, or 1 if there is nothing to choose */
  /* Integers are levels times 2^fraction_bits, with at least one such bit. */
  int fraction_bits;
  gconstpointer pixels[3];
  gconstpointer results[3][SWF_N_SIDES];
  gpointer spare[4];
} SwfCandidates;

/* Writes samples x to x + n - 1 of row y in each output channel: the result closest to the pixel,
 * rounded, or the job's enhancement with it. */
typedef void (*SwfClosestFunc) (
    const SwfKernelJob *job, const SwfCandidates *candidates, int x, int y, int n);

typedef struct {
  SwfClosestFunc of_integers; /* exact */
  SwfClosestFunc of_floats;
  SwfClosestFunc of_halves; /* exact, for floats that are multiples of a half */
} SwfClosest;

SWF_DECLARE_PER_CPU (SwfClosest, swf_closest)

/* Candidates for rows of up to `width` samples. The caller says where pixels and results are. */
static inline SwfCandidates
swf_candidates_take (SwfArena *arena, const SwfKernelJob *job, int width)
{
  SwfCandidates candidates = { .n_windows = job->window == SWF_WINDOW_SIDE ? SWF_N_SIDES : 1 };

  for (int i = 0; i <= job->n_channels; i++)
    candidates.spare[i] = swf_arena_take (arena, width * sizeof (float));
  return candidates;
}
