/* Fills the holes of a depth map, each pixel from the surface that it belongs to.
 *
 * A pixel's source is the reading at the end of its cheapest path, where a step costs more the more
 * the guide changes. The pixel takes its depth from a plane that is fitted around that source.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/mutual/map.h"

/* Zero holds no memory. All planes are the map's. */
typedef struct {
  const SwfDepthMap *map;
  float *costs; /* of each pixel's path; 0 at a reading */
  gint32 *sources; /* the index of each hole's source */
  guint8 *windows; /* at a source, the radius of its fit; elsewhere 0 */
  /* At a source: its plane, and how many pixels away that still holds. */
  float *levels, *x_slopes, *y_slopes, *reaches;
  int *columns; /* of one row's holes */
  int step; /* of the current smoothing pass */

  SwfMemory memory;
} SwfHoles;

/* A map with no reading stays as it is. */
gboolean swf_fill_holes (SwfHoles *holes, SwfDepthMap *map, SwfTeam *team, GError **error);

/* Each takes the SwfHoles. */
typedef struct {
  SwfRowFunc fit_planes;
  SwfRowFunc smooth_seams; /* writes the map's spare plane */
} SwfHoleFuncs;

SWF_DECLARE_PER_CPU (SwfHoleFuncs, swf_hole_funcs)
