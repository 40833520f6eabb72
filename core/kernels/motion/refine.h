/* From whole vectors to fractions, a row of blocks at a time.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/motion/search.h"

/* The camera's motion along a row of blocks. */
typedef struct {
  SwfShift first, step;
} SwfCameraRow;

/* What a field's vector may explain less than a block's own, in squared error, and still be taken.
 */
typedef struct {
  float for_camera, for_object;
} SwfAllowances;

typedef struct {
  /* Gives the blocks of level 0 the camera's vectors, in whole pixels. */
  void (*start) (const SwfSearch *search, int row, SwfCameraRow camera);
  /* Fills `alone` from the slopes. */
  void (*solve_alone) (const SwfSearch *search, int row, SwfCameraRow camera);
  /* Fills `smoothed`, and marks the blocks that are far from the camera as alone. */
  void (*smooth) (const SwfSearch *search, int row, SwfCameraRow camera);
  /* Fills the motion. */
  void (*finish) (const SwfSearch *search, int row, SwfCameraRow camera, SwfAllowances allowances);
} SwfRefineFuncs;

SWF_DECLARE_PER_CPU (SwfRefineFuncs, swf_refine_funcs)
