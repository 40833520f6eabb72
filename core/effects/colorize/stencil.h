/* The vector half of the solver: what is done to every pixel of a row.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/colorize/grid.h"
#include "simd/cpu.h"

/* How many earlier steps the solver combines. */
#define SWF_HISTORY 4
/* A full step would make two pixels of a row that lean on each other swap for ever. */
#define SWF_DAMPING 0.9f

/* One row of one chroma channel, and of the solver's history of it. A step is what one cycle did.
 * A change is a step less the one before, and a move is the same of the cycles' results. Those two
 * are the upper halves of floats, newest first. */
typedef struct {
  int width, n_steps;
  float *now, *before, *last_step;
  guint16 *changes[SWF_HISTORY], *moves[SWF_HISTORY];
} SwfHistoryRow;

typedef struct {
  float with_newest[SWF_HISTORY], with_step[SWF_HISTORY];
  float largest_step;
} SwfProducts;

/* Rows are read and written up to their padded width. */
typedef struct {
  /* Computes the weights of row y from luma and `given`. */
  void (*weigh) (const SwfGrid *grid, int y, SwfWindow window);
  /* What each pixel of row y lacks of the weighted mean of its neighbours. */
  void (*find_residual) (const SwfGrid *grid, int y, float *cb, float *cr);
  /* Moves row y toward that mean. `scratch` holds two rows. */
  void (*relax) (const SwfGrid *grid, int y, float *scratch);
  /* Each pixel of row y adds its `from` to the `to` of its neighbours, shared by weight. */
  void (*scatter) (const SwfGrid *grid, int y, const float *from, float *to);
  /* Adds pair number parents[i] of `corrections` to each pixel i of row y. */
  void (*correct) (const SwfGrid *grid, int y, const gint32 *parents, const float *corrections);

  /* With step = now - before, completes the newest change and move, and gives the products of every
   * change with the newest and with the step. */
  void (*record_step) (const SwfHistoryRow *row, SwfProducts *products);
  /* Takes the sum of factors × moves from `now`, and copies the result to `before`. Leaves that sum
   * in the place of the oldest move, to begin the next. */
  void (*extrapolate) (const SwfHistoryRow *row, const float *factors);
} SwfStencil;

SWF_DECLARE_PER_CPU (SwfStencil, swf_stencil)
