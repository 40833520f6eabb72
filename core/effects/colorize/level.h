/* One level of the multigrid hierarchy: its nodes, and the links between them. See levels.h.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/memory.h"

/* Stands for all marked pixels on every level. Its value is always zero. */
#define SWF_MARKED_NODE 0

/* Cb and Cr. */
typedef float SwfPair __attribute__ ((vector_size (2 * sizeof (float))));

typedef struct {
  gint32 node;
  float weight;
} SwfLink;

/* The equation of a node is: value = source + the sum of weight × value over its links. */
typedef struct {
  int columns, rows; /* of blocks */
  int reach; /* how many rows of blocks a link can span */
  int n_nodes;
  gsize n_links;

  gint32 *first_nodes; /* of each block in raster order, and then n_nodes */
  SwfMemory *row_links; /* for each row of blocks, the links of its nodes in order */
  gint32 *link_ends; /* of each node, within its row's. The weights of a node add up to 1 */
  float *scales; /* 1 ÷ the mass that leaves a node, by its members' masses */
  float *masses, *inflows;
  float *shares; /* the masses as they were when the next level was made */
  float *sizes; /* in pixels */
  gint32 *parents; /* on the next level */
  SwfPair *values, *sources;

  SwfMemory block_memory, node_memory, row_memory;
} SwfLevel;

static inline int
swf_level_first_node (const SwfLevel *level, int row)
{
  return level->first_nodes[MIN (row, level->rows) * level->columns];
}

#define SWF_FOR_EACH_NODE(level, row, node) \
  for (int end_ = swf_level_first_node (level, (row) + 1), \
           (node) = swf_level_first_node (level, row); \
       (node) < end_; (node)++)

/* The links of `node`, which lies in that row of blocks. Returns how many. */
static inline int
swf_level_links (const SwfLevel *level, int row, int node, const SwfLink **links)
{
  int start = node == swf_level_first_node (level, row) ? 0 : level->link_ends[node - 1];

  *links = (const SwfLink *) level->row_links[row].data + start;
  return level->link_ends[node] - start;
}

/* A level gets a second cycle if it has so many fewer links than the one below, or NULL for the
 * pixels, that the work of all levels still has a bound. */
static inline int
swf_level_n_cycles (const SwfLevel *level, const SwfLevel *fine)
{
  return !fine || level->n_links * 22 < fine->n_links * 10 ? 2 : 1;
}

/* How many times heavier a node has turned out than its members made it. */
static inline float
swf_level_growth (const SwfLevel *level, int node)
{
  return level->masses[node] * level->scales[node];
}
