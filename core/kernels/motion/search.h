/* One run of the motion search.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/motion/field.h"

/* Five levels follow about 100 pixels a frame. */
enum { SWF_SEARCH_LEVELS = 5 };

/* SwfMatchSlopes and SwfShift for each block of level 0, with a plane for each member. */
typedef struct {
  float *xx, *xy, *yy, *x, *y;
} SwfSlopePlanes;

typedef struct {
  float *x, *y;
} SwfShiftPlanes;

typedef struct {
  SwfMotion *motion;
  const SwfChannel *previous, *current;
  SwfMatchLevel levels[SWF_SEARCH_LEVELS];
  int n_levels;
  SwfSlopePlanes slopes;
  SwfShiftPlanes alone, smoothed;
  int stride; /* of those planes, which have room for a block before each row and a vector after */
  SwfWitness *witnesses;

  int level; /* at hand */
  float noise, variance;
  int good_enough; /* see SwfMatchRules */
  float interference; /* see swf_interference_energy */
  SwfMotionField camera, object;
} SwfSearch;

/* Runs `func` over the rows of the level at hand, with a row of 16-bit samples for scratch. */
gboolean swf_search_bands (SwfSearch *search, SwfTeam *team, SwfBandFunc func, GError **error);
/* Fills the motion's vectors from the levels' pictures. */
gboolean swf_search_run (SwfSearch *search, SwfTeam *team, float noise, GError **error);
