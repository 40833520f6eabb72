/* Selection networks that find the medians of a column of windows, a row of samples at a time.
 *
 * A network moves blocks: sorted runs of samples, few enough that two are merged in registers.
 * Samples are kept in numbered slots, and a block is known by the first of its slots.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/median/shapes.h"

/* A network serves this many windows, one below the other. */
#define MEDIAN_NETWORK_ROWS 64
#define MEDIAN_MAX_NETWORK_RADIUS 20
#define MEDIAN_MAX_BLOCK_SIZE 8
#define MEDIAN_MAX_ROW_BLOCKS (2 * (MEDIAN_MAX_NETWORK_RADIUS / MEDIAN_MAX_BLOCK_SIZE + 1))

/* The caller fills the first two slots with the least and the greatest value. Results that nothing
 * reads go to the block after them. */
enum { MEDIAN_LEAST_SLOT, MEDIAN_GREATEST_SLOT, MEDIAN_WASTE_SLOT };

/* How a row of 2 × radius_x + 1 samples is cut into blocks. */
typedef struct {
  int block_size, n_blocks;
  /* Block i has the columns from starts[i] up to the next start. The greatest value fills it up. */
  int starts[MEDIAN_MAX_ROW_BLOCKS + 1];
} MedianCuts;

/* Step i takes row i. Its part of `program` is, in turn:
 * - the slot for each block of the row;
 * - the number of exchanges, and four slots for each: of two blocks to merge, and for the lower and
 *   the upper half of the result, which may replace them;
 * - from step 2 × radius_y on, for each shape's window that ends on this row: the slots of one of
 *   its rows, falling; then width + 2 slots of the rest of it, rising, such that the window's
 * middle samples have ranks `width` and `width` + 1 among all these. */
typedef struct {
  MedianCuts cuts;
  int n_slots;
  guint16 program[];
} MedianNetwork;

/* Builds the network at the first call, from any thread, and keeps it for the process. */
const MedianNetwork *swf_median_network (SwfWindow window, int radius_x, int radius_y);
