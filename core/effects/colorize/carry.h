/* Carries chroma from one frame to the next along the motion between them.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/colorize/grid.h"
#include "kernels/motion.h"
#include "simd/cpu.h"

/* Pixels choose between the vectors of the blocks in and around their tile. */
#define SWF_TILE SWF_GROUP
#define SWF_MAX_CANDIDATES 17

typedef struct {
  const SwfGrid *previous, *current;
  float brightening; /* the mean luma of `current` less that of `previous` */
} SwfFramePair;

/* Sums over pixels, in levels. */
typedef struct {
  float mismatch; /* the mean of absolute differences in a patch, along the best vector */
  float bias; /* the absolute value of their mean, in which noise cancels */
} SwfMatch;

typedef struct {
  /* Gives each pixel of the tile at (x, y) the previous chroma along the candidate that suits its
   * patch best, the earlier ones by preference. Leaves its mismatch in `given`. Adds to `sums`. */
  void (*follow) (const SwfFramePair *pair, int x, int y, const SwfVector *candidates,
      int n_candidates, SwfMatch *sums);
  /* Turns the mismatches of row y into `given`: 1 up to `limit`, and 0 from twice that. */
  void (*trust) (const SwfGrid *grid, int y, float limit);
  /* Writes the chroma of row y to `to`. A pixel that is not given gets that of given pixels, near
   * and far, whose luma is like its own. */
  void (*fill) (const SwfGrid *grid, int y, float *const to[2]);
} SwfCarryFuncs;

SWF_DECLARE_PER_CPU (SwfCarryFuncs, swf_carry_funcs)

/* Sets the chroma and `given` of the current grid, unless `is_cut` comes out TRUE. The margins of
 * the previous one repeat its edges, and its chroma is used up. `recent_novelty` is kept from call
 * to call, and starts a shot at -1. */
gboolean swf_carry (SwfGrid *previous, SwfGrid *current, const SwfMotion *motion, SwfTeam *team,
    float *recent_novelty, gboolean *is_cut, GError **error);
