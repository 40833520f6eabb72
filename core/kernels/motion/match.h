/* The inside of the motion search: a pyramid of 8-bit pictures, and matching on one level of it.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/motion.h"
#include "simd/cpu.h"

/* A block is matched by the square of this size around its centre. */
#define SWF_MATCH_SIZE 16
/* The pictures of a level repeat their edges this far on every side. */
#define SWF_MATCH_MARGIN 32
/* In pixels. It keeps vectors within 16 bits once they have their fraction. */
#define SWF_MATCH_REACH 500

typedef struct {
  guint8 *previous, *current; /* pixel (0, 0) */
  gssize stride;
  int width, height;
  SwfMotion blocks; /* with vectors in whole pixels of this level */
} SwfMatchLevel;

/* How the squared error of a block depends on its vector v, in pixels, near the best whole one:
 * it is least where [xx xy; xy yy] v = [x; y]. */
typedef struct {
  float xx, xy, yy, x, y;
} SwfMatchSlopes;

/* Costs are in summed absolute difference. */
typedef struct {
  int first_column, column_step; /* the blocks to match */
  int step_cost; /* what a step away from the neighbours must save */
  /* Each block starts with a vector, and another must save this much. With 0 it starts with none.
   */
  int change_cost;
  int good_enough; /* a block keeps the vector that it starts with, if that costs no more */
  float *costs; /* unless NULL, gets those of the blocks that are searched, in turn */
} SwfMatchRules;

typedef struct {
  /* Rounds n deeper samples to 8 bits. Both rows have room for a vector too many. */
  void (*narrow_row) (guint8 *to, const guint16 *from, int n, int depth);
  /* Writes the means of n squares of 2x2, and up to a vector more, for which both rows have room.
   */
  void (*halve_row) (guint8 *to, const guint8 *from, gssize stride, int n);
  /* Finds the vectors of one row of blocks, starting from those of `coarser` unless it is NULL. */
  void (*match_row) (
      const SwfMatchLevel *level, const SwfMatchLevel *coarser, int row, SwfMatchRules rules);
  /* Measures a block that has been matched. A change of brightness does not count as error. */
  SwfMatchSlopes (*measure_block) (const SwfMatchLevel *level, int column, int row);
} SwfMatchFuncs;

SWF_DECLARE_PER_CPU (SwfMatchFuncs, swf_match_funcs)
