/* The planes that colorization works on, and the equations between their pixels.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/row-jobs.h"

#define SWF_GRID_MAX_RADIUS 8
#define SWF_GRID_MAX_PAIRS (2 * SWF_GRID_MAX_RADIUS * (SWF_GRID_MAX_RADIUS + 1))
/* Rows are a whole number of groups of this many pixels, which is the widest vector. */
#define SWF_GROUP 16

/* Every plane has four bytes to a pixel, at index y × stride + x, and a margin all round that
 * holds the widest window. Luma repeats into its margin, and chroma is finite there. See color.h
 * for their scale. */
typedef struct {
  int width, height, stride;
  float *luma, *chroma[2];
  /* From 0 to 1: how firmly a pixel holds its chroma against the mean of its neighbours. */
  float *given;

  /* A pixel's neighbours come in pairs, at ±offsets[k]. */
  int radius, n_pairs;
  int offsets[SWF_GRID_MAX_PAIRS];
  /* See swf_grid_weights (). Those of a pixel add up to 1 - given, and are 0 off the picture. */
  guint32 *weights;
} SwfGrid;

static inline int
swf_grid_padded_width (const SwfGrid *grid)
{
  return (int) swf_round_up (grid->width, SWF_GROUP);
}

static inline int
swf_grid_stride (int width)
{
  return (int) swf_round_up (width, SWF_GROUP) + 2 * SWF_GROUP;
}

/* Returns the address of pixel (0, 0) of a new plane. */
static inline gpointer
swf_grid_take_plane (const SwfGrid *grid, SwfArena *arena)
{
  gsize rows = grid->height + 2 * SWF_GRID_MAX_RADIUS;
  float *plane = swf_arena_take (arena, rows * grid->stride * sizeof (float));

  return plane ? plane + SWF_GRID_MAX_RADIUS * grid->stride + SWF_GROUP : NULL;
}

/* Fills the margin of a plane with the nearest pixels. */
void swf_grid_repeat_edges (const SwfGrid *grid, float *plane);

/* Element k × SWF_GROUP holds the weights of pair k: that at +offset in its high half, and that at
 * -offset in its low half. A half is the upper 16 bits of a float. */
static inline guint32 *
swf_grid_weights (const SwfGrid *grid, int x, int y)
{
  gsize group_start = (gsize) y * swf_grid_padded_width (grid) + (x & -SWF_GROUP);

  return grid->weights + group_start * grid->n_pairs + (x & (SWF_GROUP - 1));
}
