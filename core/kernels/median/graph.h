/* A median network as a graph of exchanges, before it is ordered and given slots.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/median/network.h"

/* Block 2n is the lower result of node n, and 2n + 1 the upper. The first nodes are the blocks of
 * the picture, row after row, and have only the first result. */
typedef struct {
  int a, b;
  int row; /* the last that it depends on */
} MedianNode;

/* Consecutive ranks of some samples, as blocks in rising order. */
typedef struct {
  const int *blocks;
  int first_rank, n_samples;
} MedianList;

/* A window in two parts: one whole row, and the ranks of the others that can be in the middle. */
typedef struct {
  MedianList row, rest;
} MedianWindow;

typedef struct {
  MedianShapes shapes;
  MedianCuts cuts;
  int n_rows;
  GArray *nodes; /* each after those that it reads; many are never needed */
  GPtrArray *storage; /* of the lists */
  MedianWindow windows[MEDIAN_NETWORK_ROWS][MEDIAN_N_SHAPES];
} MedianGraph;

MedianGraph *swf_median_graph_new (const MedianShapes *shapes);
void swf_median_graph_free (MedianGraph *graph);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (MedianGraph, swf_median_graph_free)

static inline int
median_count_blocks (const MedianCuts *cuts, int n_samples)
{
  return (n_samples + cuts->block_size - 1) / cuts->block_size;
}
