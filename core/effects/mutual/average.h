/* Averages a depth map over time, wherever nothing moves.
 *
 * Each pixel keeps a running mean and its count of frames. The count is cut when a reading is too
 * far from the mean for noise, and also when a cell of pixels is, in this frame or steadily over
 * the last few, or when the whole frame is. These show small and slow movements that pixels hide.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/mutual/flicker.h"

/* Cells are this many pixels on a side. */
#define SWF_AVERAGE_CELL 4

/* Zero has no history. It serves one size of map. */
typedef struct {
  const SwfDepthMap *map;
  gboolean has_history;
  float *means, *counts; /* planes of the map */
  SwfFlicker flicker;

  int cell_stride;
  /* For each cell. */
  float *residuals; /* the mean of reading - mean, in deviations of a cell's noise */
  float *drifts; /* the running mean of that */
  float *colors[3], *last_colors[3];
  float exposure; /* the guide's mean luma ÷ that in the last frame */
  float bias; /* from 0 to 1: how far the cells' residuals all lean one way */

  SwfMemory memory;
} SwfAverage;

/* Replaces the depth by its mean, and sets the map's noise to what that has left. `noise` is that
 * within the frame. */
gboolean swf_average_depth (SwfAverage *average, SwfDepthMap *map, const SwfNoiseProfile *noise,
    SwfNoiseSurvey *survey, SwfTeam *team, GError **error);
void swf_average_clear (SwfAverage *average);

/* Each takes the SwfAverage, and does one row of cells. */
typedef struct {
  SwfRowFunc measure_cells, blend_cells;
} SwfAverageFuncs;

SWF_DECLARE_PER_CPU (SwfAverageFuncs, swf_average_funcs)
