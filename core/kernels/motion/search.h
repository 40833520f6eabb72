/* One run of the motion search.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/motion/field.h"

/* Five levels follow about 100 pixels a frame. */
enum { SWF_SEARCH_LEVELS = 5 };

typedef struct {
  SwfMotion *motion;
  const SwfChannel *previous, *current;
  SwfMatchLevel levels[SWF_SEARCH_LEVELS];
  int n_levels;
  /* For each block of level 0. */
  SwfMatchSlopes *slopes;
  SwfShift *alone, *smoothed;
  SwfWitness *witnesses;

  int level; /* at hand */
  float noise, variance;
  float interference; /* see swf_interference_energy */
  SwfMotionField camera, object;
} SwfSearch;

/* Runs `func` over the rows of the level at hand, with a row of 16-bit samples for scratch. */
gboolean swf_search_bands (SwfSearch *search, SwfTeam *team, SwfBandFunc func, GError **error);
/* Fills the motion's vectors from the levels' pictures. */
gboolean swf_search_run (SwfSearch *search, SwfTeam *team, float noise, GError **error);
