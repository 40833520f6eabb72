/* Selection networks that find the medians of a column of windows, a row of samples at a time. */
#pragma once

#include "kernels/median/shapes.h"

/* A network serves this many windows, one below the other. */
#define MEDIAN_NETWORK_ROWS 64
#define MEDIAN_MAX_NETWORK_RADIUS 24

/* Values are kept in numbered slots. An exchange reads two, then writes two. */
typedef struct {
  guint16 a, b, min, max;
} MedianExchange;

/* Step i puts the 2 × radius_x + 1 samples of row i in the first slots, and makes its exchanges.
 * From step 2 × radius_y on, the windows that end on that row then have their two middle samples in
 * `middles`. */
typedef struct {
  int n_exchanges;
  guint16 middles[MEDIAN_N_SHAPES][2];
} MedianStep;

typedef struct {
  int n_slots;
  MedianStep steps[MEDIAN_NETWORK_ROWS + 2 * MEDIAN_MAX_NETWORK_RADIUS];
  MedianExchange exchanges[]; /* of all steps in turn */
} MedianNetwork;

/* Builds the network at the first call, from any thread, and keeps it for the process. */
const MedianNetwork *swf_median_network (SwfWindow window, int radius_x, int radius_y);
