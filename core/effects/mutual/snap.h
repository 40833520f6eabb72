/* Moves the outlines of a depth map onto the edges of its guide.
 *
 * The readings around a pixel near an outline fall in two classes: those on its own surface, and
 * the rest. Each class gives a kernel density estimate of the pixel's colour. If the rest explain
 * it better, the pixel takes the depth of the one among them that is most like it. Densities do not
 * depend on how large a class is, so a thin thing is not outvoted, as it is in a weighted median;
 * and where the guide shows no edge, nothing moves.
 *
 * Colour also misleads now and then. So where outlines fit the guide already, they are left
 * alone.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/mutual/map.h"

#define SWF_SNAP_MAX_DISTANCE 16
#define SWF_SNAP_TAPS 24
/* Distances are counted up to this many pixels. */
#define SWF_SNAP_FAR 4
/* The most that one pass moves an outline. */
#define SWF_SNAP_REACH 3

/* Alignment is measured in tiles of this many pixels a side, which holds the widest vector. */
#define SWF_SNAP_TILE 16
/* It takes one row in this many. */
#define SWF_SNAP_SAMPLING 4

typedef struct {
  float n_pixels; /* on an outline between two surfaces */
  /* The pixels that are clearly on the wrong side, less the places where the guide's edge lies on
   * the outline, plus those where it lies beside it. The first shows slight errors in a plain
   * scene, and the rest show large ones in a cluttered scene. */
  float misfit;
} SwfAlignment;

/* Chessboard distances from some pixels: within the row, and in any direction. */
typedef struct {
  guint8 *in_row, *all;
} SwfDistances;

/* Zero holds no memory. It serves one size of map. */
typedef struct {
  const SwfDepthMap *map;
  float *tolerances; /* the largest difference in depth between neighbours on one surface */
  float *slopes;
  SwfDistances outlines, changes; /* the latter are the pixels that the last pass changed */
  float *trust; /* the weight of a reading: less near an outline, and 0 in a hole */
  float *doubts; /* from 0 to 1: the probability that a pixel lies on the wrong surface */
  int tile_columns, tile_rows;
  SwfAlignment *alignments; /* of each tile */
  float *thresholds; /* for each tile, the doubt above which a pixel changes surface */

  /* Of the current pass. */
  gboolean is_first;
  int reach; /* pixels that are less far than this from an outline may change */
  float color_scale;
  int offsets[SWF_SNAP_TAPS];
  float weights[SWF_SNAP_TAPS];
  float runs[SWF_SNAP_TAPS]; /* how much further than a neighbour each tap is */

  SwfMemory memory;
} SwfSnap;

/* No outline moves by more than `distance` pixels. A repeat on the same frame still takes outlines
 * for misplaced where the first call did. */
gboolean swf_snap_outlines (SwfSnap *snap, SwfDepthMap *map, int distance, gboolean is_repeat,
    SwfTeam *team, GError **error);

/* The steps, in order. Each takes the SwfSnap. */
typedef struct {
  SwfRowFunc find_tolerances; /* once */
  SwfRowFunc find_outlines, find_trust;
  SwfRowFunc measure_alignment; /* in the first pass; it does a row of tiles */
  SwfRowFunc weigh_surfaces, decide;
} SwfSnapFuncs;

SWF_DECLARE_PER_CPU (SwfSnapFuncs, swf_snap_funcs)
