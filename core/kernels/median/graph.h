/* A median network as a graph of comparisons, before it is ordered and given slots. */
#pragma once

#include "kernels/median/network.h"

/* Value 2n is the lesser result of node n, and 2n + 1 the greater. The first nodes are the samples,
 * row after row, and have only the first result. */
typedef struct {
  int a, b;
  guint16 row; /* the last that it depends on */
  guint16 depth; /* the longest chain of comparisons that it ends, within that row */
} MedianNode;

typedef struct {
  MedianShapes shapes;
  int n_rows, n_columns;
  GArray *nodes; /* each after those that it reads; many are never needed */
  int middles[MEDIAN_NETWORK_ROWS][MEDIAN_N_SHAPES][2];
} MedianGraph;

/* The caller frees `nodes`. */
void swf_median_graph_build (MedianGraph *graph, const MedianShapes *shapes);
