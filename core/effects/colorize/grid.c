/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/colorize/grid.h"

#include <string.h>

static void
repeat_sides (const SwfGrid *grid, float *plane, int y)
{
  float *row = plane + y * grid->stride;

  for (int x = -SWF_GROUP; x < 0; x++)
    row[x] = row[0];
  for (int x = grid->width; x < grid->stride - SWF_GROUP; x++)
    row[x] = row[grid->width - 1];
}

void
swf_grid_repeat_edges (const SwfGrid *grid, float *plane)
{
  float *top = plane - SWF_GROUP, *bottom = top + (grid->height - 1) * grid->stride;

  for (int y = 0; y < grid->height; y++)
    repeat_sides (grid, plane, y);
  for (int dy = 1; dy <= SWF_GRID_MAX_RADIUS; dy++) {
    memcpy (top - dy * grid->stride, top, grid->stride * sizeof (float));
    memcpy (bottom + dy * grid->stride, bottom, grid->stride * sizeof (float));
  }
}
