/* The parts in which the bilateral kernel sums a pixel's neighbours, and the windows that they
 * make. Each neighbour is weighed once. For *_tmpl.c files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/kernel.h"
#include "simd/vector.h"

#include <math.h>

/* Quadrants are open: they leave out the pixel's row and column, which make the arms. */
typedef enum { NW, NE, SW, SE, NORTH, SOUTH, WEST, EAST, MIDDLE, N_PARTS } Part;

/* Over some neighbours: their weights, and their weighted differences from the pixel. */
typedef struct {
  VF32 weight, excess;
} Sum;

/* The spatial weight is 2^(exponent_x[dx] + exponent_y[dy]). Neighbours too far to matter are left
 * out: row dy is used up to reach_x[dy]. */
typedef struct {
  int reach_y, reach_x[SWF_MAX_RADIUS + 1];
  float exponent_x[SWF_MAX_RADIUS + 1], exponent_y[SWF_MAX_RADIUS + 1];
} Spatial;

/* Returns the farthest offset whose exponent is above `least`. */
static inline int
spatial_axis (float *exponents, int radius, double sigma, double least)
{
  int reach = 0;

  for (int i = 0; i <= radius; i++) {
    exponents[i] = -i * i / (2 * G_LN2 * sigma * sigma);
    if (exponents[i] > least)
      reach = i;
  }
  return reach;
}

static inline void
spatial_init (Spatial *spatial, const SwfKernelJob *job)
{
  /* Beyond the ellipse where it falls to w, a Gaussian weighs 2π σx σy w, against at least 1 for
   * the pixel. That is to move no result by 1/16 of a level. */
  double least = -job->in->depth - 4 - log2 (1 + 2 * G_PI * job->sigma_x * job->sigma_y);

  *spatial = (Spatial){ 0 };
  spatial->reach_y = spatial_axis (spatial->exponent_y, job->radius_y, job->sigma_y, least);
  for (int dy = 0; dy <= spatial->reach_y; dy++)
    spatial->reach_x[dy] = spatial_axis (
        spatial->exponent_x, job->radius_x, job->sigma_x, least - spatial->exponent_y[dy]);
}

V_INLINE Sum
join (Sum a, Sum b)
{
  return (Sum){ a.weight + b.weight, a.excess + b.excess };
}

/* Makes the eight side windows, or the centred one. */
V_INLINE void
join_windows (const Sum parts[N_PARTS], Sum windows[SWF_N_SIDES], int n_windows)
{
  Sum left = join (parts[MIDDLE], parts[WEST]), right = join (parts[MIDDLE], parts[EAST]);
  Sum south_west = join (parts[SOUTH], parts[SW]), south_east = join (parts[SOUTH], parts[SE]);

  windows[SWF_NW] = join (left, join (parts[NORTH], parts[NW]));
  windows[SWF_NE] = join (right, join (parts[NORTH], parts[NE]));
  windows[SWF_SW] = join (left, south_west);
  windows[SWF_SE] = join (right, south_east);
  windows[SWF_L] = join (windows[SWF_NW], south_west);
  windows[SWF_R] = join (windows[SWF_NE], south_east);
  windows[SWF_U] = join (windows[SWF_NW], join (parts[EAST], parts[NE]));
  windows[SWF_D] = join (windows[SWF_SW], join (parts[EAST], parts[SE]));
  if (n_windows == 1)
    windows[0] = join (windows[SWF_U], join (south_west, parts[SE]));
}
