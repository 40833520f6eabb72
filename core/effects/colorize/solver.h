/* Solves the grid's equations: each pixel that is not given is the weighted mean of its neighbours.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/colorize/levels.h"

/* Zero is a solver that holds no memory. It serves one size of grid. */
typedef struct {
  SwfLevels levels;
  SwfMemory weights, planes;

} SwfSolver;

/* Computes the grid's weights from its luma and `given`. */
gboolean swf_solver_weigh (
    SwfSolver *solver, SwfGrid *grid, int radius, SwfWindow window, SwfTeam *team, GError **error);
/* Solves for the chroma, starting from what is there. `given` is 0 or 1, and 1 somewhere.
 * `is_solved` tells whether the rounds were enough. */
gboolean swf_solver_solve (SwfSolver *solver, const SwfGrid *grid, int max_rounds, SwfTeam *team,
    gboolean *is_solved, GError **error);
/* Moves the chroma a little toward the solution: by about a radius for each sweep. */
gboolean swf_solver_relax (const SwfGrid *grid, int n_sweeps, SwfTeam *team, GError **error);
void swf_solver_clear (SwfSolver *solver);
