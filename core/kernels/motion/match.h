/* The inside of the motion search: a pyramid of 8-bit pictures, and matching on one level of it. */
#pragma once

#include "kernels/motion.h"
#include "simd/cpu.h"

/* A block is matched by the square of this size around its centre. */
#define SWF_MATCH_SIZE 16
/* The pictures of a level repeat their edges this far on every side. */
#define SWF_MATCH_MARGIN 32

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

typedef struct {
  /* Reads a row as 8-bit samples, through `scratch`. Both have room for a vector too many. */
  void (*read_row) (guint8 *to, const SwfChannel *from, int y, guint16 *scratch);
  /* Writes the means of n squares of 2x2, and up to a vector more. */
  void (*halve_row) (guint8 *to, const guint8 *from, gssize stride, int n);
  /* Finds the vectors of one row of blocks, starting from those of `coarser` unless it is NULL.
   * A step away from the neighbours must save `step_cost` in summed absolute difference. */
  void (*match_row) (
      const SwfMatchLevel *level, const SwfMatchLevel *coarser, int row, int step_cost);
  /* Measures a row that has been matched. A change of brightness does not count as error. */
  void (*measure_row) (SwfMatchSlopes *slopes, const SwfMatchLevel *level, int row);
} SwfMatchFuncs;

SWF_DECLARE_PER_CPU (SwfMatchFuncs, swf_match_funcs)
