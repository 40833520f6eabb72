/* The shapes of the median kernel's windows, and a tile of their medians.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/kernel.h"

/* Side windows have three shapes. The centred window is the only one of its job, and comes first.
 */
typedef enum { MEDIAN_CORNER, MEDIAN_TALL, MEDIAN_WIDE, MEDIAN_N_SHAPES } MedianShape;

typedef struct {
  int radius_x, radius_y;
  int n_shapes;
  struct {
    int width, height;
  } sizes[MEDIAN_N_SHAPES];
} MedianShapes;

static inline MedianShapes
median_shapes (SwfWindow window, int x, int y)
{
  if (window == SWF_WINDOW_CENTERED)
    return (MedianShapes){ x, y, 1, { { 2 * x + 1, 2 * y + 1 } } };
  return (MedianShapes){ x, y, MEDIAN_N_SHAPES,
    { { x + 1, y + 1 }, { x + 1, 2 * y + 1 }, { 2 * x + 1, y + 1 } } };
}

#define MEDIAN_MAX_TILE_ROWS 128
/* Up to this depth a median is kept as the sum of the two middle samples, in a guint16. Deeper
 * ones are floats. */
#define MEDIAN_MAX_SUMMED_DEPTH 14

/* Every shape in width × height places. At place (x, y) a window's bottom left sample is column x
 * of row y + 2 × radius_y of `samples`, so there are two radii more of those each way. */
typedef struct {
  int width, height; /* the width is a multiple of SWF_ALIGN */
  gboolean in_floats;
  const guint8 *samples;
  gsize stride;
  gsize shape_size; /* from one shape's row of medians to the next one's */
  guint8 *medians[MEDIAN_MAX_TILE_ROWS];
} MedianTile;

static inline guint8 *
median_tile_row (const MedianTile *tile, MedianShape shape, int y)
{
  return tile->medians[y] + shape * tile->shape_size;
}
