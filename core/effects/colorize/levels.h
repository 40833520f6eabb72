/* Ever coarser versions of the grid's equations.
 *
 * A node of a level is a cluster of nodes of the level below, or of pixels, that lie in one square
 * block and are strongly linked. So a cluster never spans an edge, however coarse the level.
 *
 * Read the weights as the odds of a random walk: a pixel's chroma is that of the marks at which
 * walks from it end. Side windows make walks drift and get caught, so a cluster's equation is not
 * the plain sum of its members'. Each counts by its mass, which is how often walks pass it. */
#pragma once

#include "effects/colorize/grid.h"

/* The blocks of the first level are this many pixels on a side. */
#define SWF_FIRST_BLOCK 4
#define SWF_MAX_LEVELS 32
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

/* Zero has no levels. */
typedef struct {
  /* Planes of the grid, which the owner provides. `parents` is zero outside the picture. */
  float *masses;
  gint32 *parents;

  int n_levels;
  SwfLevel levels[SWF_MAX_LEVELS];
  SwfMemory factors; /* of the last level, if it is small; see dense.h */
} SwfLevels;

/* Needs the grid's weights, and the masses of its pixels. */
gboolean swf_levels_build (SwfLevels *levels, const SwfGrid *grid, SwfTeam *team, GError **error);

void swf_levels_clear (SwfLevels *levels);
/* Finds the values of the first level for its sources, approximately. */
gboolean swf_levels_solve (SwfLevels *levels, SwfTeam *team, GError **error);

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
