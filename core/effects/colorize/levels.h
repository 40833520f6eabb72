/* Ever coarser versions of the grid's equations.
 *
 * A node of a level is a cluster of nodes of the level below, or of pixels, that lie in one square
 * block and are strongly linked. So a cluster never spans an edge, however coarse the level.
 *
 * Read the weights as the odds of a random walk: a pixel's chroma is that of the marks at which
 * walks from it end. Side windows make walks drift and get caught, so a cluster's equation is not
 * the plain sum of its members'. Each counts by its mass, which is how often walks pass it.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/colorize/grid.h"
#include "effects/colorize/level.h"

/* The blocks of the first level are this many pixels on a side. */
#define SWF_FIRST_BLOCK 4
#define SWF_MAX_LEVELS 32

/* Zero has no levels. */
typedef struct {
  /* Planes of the grid, which the owner provides. `parents` is zero outside the picture. */
  float *masses;
  gint32 *parents;

  int n_levels;
  SwfLevel levels[SWF_MAX_LEVELS];
  SwfMemory factors; /* of the last level, if it is small; see dense.h */
} SwfLevels;

/* Needs the grid's weights, and the masses of its pixels. */
gboolean swf_levels_build (SwfLevels *levels, const SwfGrid *grid, SwfTeam *team, GError **error);

void swf_levels_clear (SwfLevels *levels);
/* Finds the values of the first level for its sources, approximately. */
gboolean swf_levels_solve (SwfLevels *levels, SwfTeam *team, GError **error);
