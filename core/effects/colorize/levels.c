/* Builds each level from the one below.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/colorize/levels.h"

#include "effects/colorize/clusters.h"
#include "effects/colorize/dense.h"

#include <stdatomic.h>
#include <string.h>

/* See SwfClustering. That of pixels is shared between their pairs of neighbours. */
#define MIN_PIXEL_COUPLING 0.4f
#define MIN_NODE_COUPLING 0.06f
/* A weight under this changes nothing that a float can show. */
#define MIN_WEIGHT 1e-9f
#define MASS_SWEEPS 4

typedef struct {
  const SwfGrid *grid;
  const SwfLevel *fine; /* or NULL for the grid's pixels */
  SwfLevel *coarse;
  const float *masses;
  gint32 *parents;
  float min_coupling;
  gboolean keeps_clusters; /* of this level and all above, so that only their links are new */
  atomic_bool lacks_memory;
} Coarsening;

/* Some of what lies in one block. `where` is the row of blocks of a node, or a pixel's y. */
typedef struct {
  int n;
  int nodes[SWF_MAX_MEMBERS], where[SWF_MAX_MEMBERS];
} Members;

static void
add_member (Members *members, int *skip, int node, int where)
{
  if ((*skip)-- <= 0 && members->n < SWF_MAX_MEMBERS) {
    members->nodes[members->n] = node;
    members->where[members->n++] = where;
  }
}

/* Lists the members of a coarse block after the first `skip`. Returns FALSE if there are none. */
static gboolean
list_members (const Coarsening *job, int column, int row, int skip, Members *members)
{
  const SwfGrid *grid = job->grid;
  const SwfLevel *fine = job->fine;
  int size = fine ? 2 : SWF_FIRST_BLOCK;
  int left = column * size, right = MIN (left + size, fine ? fine->columns : grid->width);

  members->n = 0;
  for (int y = row * size; y < MIN ((row + 1) * size, fine ? fine->rows : grid->height); y++) {
    const gint32 *first = fine ? fine->first_nodes + y * fine->columns : NULL;
    int start = fine ? first[left] : y * grid->stride + left;
    int end = fine ? first[right] : y * grid->stride + right;

    for (int node = start; node < end; node++)
      if (fine || grid->given[node] < 1)
        add_member (members, &skip, node, y);
  }
  return members->n > 0;
}

static inline float
from_half (guint32 bits)
{
  float value;

  memcpy (&value, &bits, sizeof value);
  return value;
}

static const guint32 *
pixel_weights (const SwfGrid *grid, const Members *members, int i)
{
  return swf_grid_weights (
      grid, members->nodes[i] - members->where[i] * grid->stride, members->where[i]);
}

/* ---- Clusters */

static void
find_pixel_flows (const Coarsening *job, const Members *members, SwfClusters *clusters)
{
  const SwfGrid *grid = job->grid;
  const guint32 *weights[SWF_FIRST_BLOCK * SWF_FIRST_BLOCK];
  int radius = grid->radius;

  for (int j = 0; j < members->n; j++) {
    weights[j] = pixel_weights (grid, members, j);
    for (int i = 0; i < j; i++) {
      int dy = members->where[j] - members->where[i];
      int dx = members->nodes[j] - members->nodes[i] - dy * grid->stride;
      int at = (dy * (2 * radius + 1) + dx - 1) * SWF_GROUP;

      if (dy <= radius && ABS (dx) <= radius) {
        swf_clusters_link (clusters, i, j, from_half (weights[i][at] & 0xffff0000));
        swf_clusters_link (clusters, j, i, from_half (weights[j][at] << 16));
      }
    }
  }
}

/* The members are a run of nodes from each of two rows of blocks. */
static void
find_node_flows (const Coarsening *job, const Members *members, SwfClusters *clusters)
{
  int n = members->n, n_upper = 0;

  while (n_upper < n && members->where[n_upper] == members->where[0])
    n_upper++;
  for (int i = 0; i < n; i++) {
    const SwfLink *links;

    for (int k = swf_level_links (job->fine, members->where[i], members->nodes[i], &links); k--;) {
      int upper = links[k].node - members->nodes[0];
      int lower = links[k].node - members->nodes[n - 1] + n - 1;
      int j = upper >= 0 && upper < n_upper ? upper : lower >= n_upper && lower < n ? lower : -1;

      if (j >= 0)
        swf_clusters_link (clusters, i, j, links[k].weight);
    }
  }
}

/* Numbers the clusters of each block from 0, and leaves their count in `first_nodes`. */
static void
cluster_row (gpointer data, int row, gpointer scratch)
{
  const Coarsening *job = data;
  SwfClusters *clusters = scratch;
  Members members;

  for (int column = 0; column < job->coarse->columns; column++) {
    int count = 0;

    for (int skip = 0; list_members (job, column, row, skip, &members); skip += SWF_MAX_MEMBERS) {
      for (int i = 0; i < members.n; i++)
        clusters->masses[i] = job->masses[members.nodes[i]];
      swf_clusters_unlink (clusters, members.n);
      (job->fine ? find_node_flows : find_pixel_flows) (job, &members, clusters);
      swf_clustering ()->form (clusters, members.n, job->min_coupling);
      for (int i = 0; i < members.n; i++)
        job->parents[members.nodes[i]] =
            clusters->leaders[i] == i ? count++ : job->parents[members.nodes[clusters->leaders[i]]];
    }
    job->coarse->first_nodes[row * job->coarse->columns + column] = count;
  }
}

static void
number_row (gpointer data, int row, gpointer scratch)
{
  const Coarsening *job = data;
  Members members;

  for (int column = 0; column < job->coarse->columns; column++)
    for (int skip = 0; list_members (job, column, row, skip, &members); skip += SWF_MAX_MEMBERS)
      for (int i = 0; i < members.n; i++)
        job->parents[members.nodes[i]] +=
            job->coarse->first_nodes[row * job->coarse->columns + column];
}

/* ---- Links */

/* A sum in four parts. Most neighbours of a pixel have one parent, and each addition to a single
 * number in memory would wait for the last. */
typedef struct {
  float parts[4];
} Flow;

static inline float
take_flow (Flow *flow)
{
  float sum = (flow->parts[0] + flow->parts[1]) + (flow->parts[2] + flow->parts[3]);

  *flow = (Flow){ 0 };
  return sum;
}

/* Adds the flows out of a member to `flows`, by the parent that they go to, less `base`. The
 * marked node goes at 0. */
static void
add_flows (const Coarsening *job, const Members *members, int i, int base, Flow *flows)
{
  const gint32 *parents = job->parents;
  int node = members->nodes[i];
  float mass = job->masses[node];

  if (job->fine) {
    const SwfLink *links;

    for (int k = swf_level_links (job->fine, members->where[i], node, &links); k--;)
      flows[MAX (parents[links[k].node] - base, 0)].parts[k & 3] += mass * links[k].weight;
    return;
  }

  const guint32 *weights = pixel_weights (job->grid, members, i);

  parents += node;
  for (gssize k = 0; k < job->grid->n_pairs; k += 2)
    for (gssize j = 0; j < 2; j++) {
      guint32 pair = weights[(k + j) * SWF_GROUP];
      gssize offset = job->grid->offsets[k + j];

      flows[MAX (parents[offset] - base, 0)].parts[j] += mass * from_half (pair & 0xffff0000);
      flows[MAX (parents[-offset] - base, 0)].parts[2 + j] += mass * from_half (pair << 16);
    }
}

static gboolean
make_room (SwfMemory *memory, gsize used, gsize more)
{
  SwfMemory larger = { 0 };

  if ((used + more) * sizeof (SwfLink) <= memory->size)
    return TRUE;
  if (!swf_memory_reserve (&larger, (used + used / 4 + more) * sizeof (SwfLink), NULL))
    return FALSE;
  if (used)
    memcpy (larger.data, memory->data, used * sizeof (SwfLink));
  swf_memory_clear (memory);
  *memory = larger;
  return TRUE;
}

/* Turns the flows out of `node` into its links, and zeroes them. Returns the new end of the row's
 * links, or -1 for lack of memory. */
static int
store_links (SwfLevel *level, int column, int row, int node, int base, Flow *flows, int start)
{
  int left = MAX (column - level->reach, 0),
      right = MIN (column + level->reach + 1, level->columns);
  int top = MAX (row - level->reach, 0), bottom = MIN (row + level->reach + 1, level->rows);
  int most = 1, n = 0;
  float total = 0;

  for (int y = top; y < bottom; y++)
    most += level->first_nodes[y * level->columns + right] -
        level->first_nodes[y * level->columns + left];
  if (!make_room (&level->row_links[row], start, most + 1))
    return -1;

  SwfLink *links = (SwfLink *) level->row_links[row].data + start;

  take_flow (&flows[node - base]);
  total = take_flow (flows);
  links[0] = (SwfLink){ SWF_MARKED_NODE, total };
  n += total > 0;
  for (int y = top; y < bottom; y++)
    for (int to = level->first_nodes[y * level->columns + left];
         to < level->first_nodes[y * level->columns + right]; to++) {
      float flow = take_flow (&flows[to - base]);

      links[n] = (SwfLink){ to, flow };
      n += flow > 0;
    }

  for (int k = n - 1; k >= 0 && links[k].node != SWF_MARKED_NODE; k--)
    total += links[k].weight;
  level->masses[node] = MAX (total, 1e-30f);
  level->scales[node] = 1 / level->masses[node];

  int kept = 0;

  for (int k = 0; k < n; k++) {
    links[kept] = (SwfLink){ links[k].node, links[k].weight * level->scales[node] };
    kept += links[kept].weight > MIN_WEIGHT;
  }
  return level->link_ends[node] = start + kept;
}

static int
nodes_in_reach (const SwfLevel *level, int row, int *base)
{
  *base = swf_level_first_node (level, MAX (row - level->reach, 0)) - 1;
  return swf_level_first_node (level, row + level->reach + 1) - *base;
}

static void
link_row (gpointer data, int row, gpointer scratch)
{
  Coarsening *job = data;
  SwfLevel *level = job->coarse;
  Flow *flows = scratch;
  Members members;
  int base, end = 0;

  memset (flows, 0, nodes_in_reach (level, row, &base) * sizeof (Flow));
  for (int column = 0; column < level->columns; column++) {
    int node = level->first_nodes[row * level->columns + column];

    for (int skip = 0; list_members (job, column, row, skip, &members); skip += SWF_MAX_MEMBERS)
      for (int first = 0; first < members.n; first++) {
        if (job->parents[members.nodes[first]] != node)
          continue;
        level->sizes[node] = 0;
        for (int i = first; i < members.n; i++)
          if (job->parents[members.nodes[i]] == node) {
            level->sizes[node] += job->fine ? job->fine->sizes[members.nodes[i]] : 1;
            add_flows (job, &members, i, base, flows);
          }
        end = store_links (level, column, row, node++, base, flows, end);
        if (end < 0) {
          atomic_store (&job->lacks_memory, TRUE);
          return;
        }
      }
  }
}

/* ---- Levels */

/* Lets the walks go on at the pace of this level, so that mass gathers where they are caught. A
 * node takes what has flowed in since its last turn; the first sweep only starts those flows. */
static void
settle_masses (SwfLevel *level)
{
  memset (level->inflows, 0, level->n_nodes * sizeof (float));
  for (int sweep = 0; sweep <= MASS_SWEEPS; sweep++)
    for (int row = 0; row < level->rows; row++)
      SWF_FOR_EACH_NODE (level, row, node)
      {
        const SwfLink *links;
        float mass = sweep ? level->inflows[node] + level->sizes[node] : level->masses[node];

        level->masses[node] = mass;
        level->inflows[node] = 0;
        for (int k = swf_level_links (level, row, node, &links); k--;)
          level->inflows[links[k].node] += mass * links[k].weight;
      }
}

static gsize
lay_out_nodes (SwfLevel *level, gpointer base)
{
  SwfArena arena = { base, 0 };
  gsize n = level->n_nodes;

  level->link_ends = swf_arena_take (&arena, n * sizeof (gint32));
  level->parents = swf_arena_take (&arena, n * sizeof (gint32));
  level->scales = swf_arena_take (&arena, n * sizeof (float));
  level->masses = swf_arena_take (&arena, n * sizeof (float));
  level->sizes = swf_arena_take (&arena, n * sizeof (float));
  level->shares = swf_arena_take (&arena, n * sizeof (float));
  level->inflows = swf_arena_take (&arena, n * sizeof (float));
  level->values = swf_arena_take (&arena, n * sizeof (SwfPair));
  level->sources = swf_arena_take (&arena, n * sizeof (SwfPair));
  return arena.used;
}

/* Turns the blocks' counts into their first nodes. */
static gboolean
make_nodes (SwfLevel *level, GError **error)
{
  int n_blocks = level->rows * level->columns;

  level->n_nodes = 1;
  for (int block = 0; block < n_blocks; block++) {
    int count = level->first_nodes[block];

    level->first_nodes[block] = level->n_nodes;
    level->n_nodes += count;
  }
  level->first_nodes[n_blocks] = level->n_nodes;
  if (!swf_memory_reserve (&level->node_memory, lay_out_nodes (level, NULL), error))
    return FALSE;
  lay_out_nodes (level, level->node_memory.data);
  level->parents[SWF_MARKED_NODE] = SWF_MARKED_NODE;

  return TRUE;
}

static gsize
cost_of (const Coarsening *job)
{
  return job->fine ? 4 * job->fine->n_links
                   : (gsize) job->grid->width * job->grid->height * job->grid->n_pairs;
}

static gboolean
form_clusters (Coarsening *job, SwfTeam *team, GError **error)
{
  SwfLevel *level = job->coarse;
  const SwfGrid *grid = job->grid;
  int size = job->fine ? 2 : SWF_FIRST_BLOCK;

  level->columns = ((job->fine ? job->fine->columns : grid->width) + size - 1) / size;
  level->rows = ((job->fine ? job->fine->rows : grid->height) + size - 1) / size;
  level->reach = ((job->fine ? job->fine->reach : grid->radius) + size - 1) / size;
  if (!swf_memory_reserve (
          &level->block_memory, (level->rows * level->columns + 1) * sizeof (gint32), error) ||
      !swf_memory_reserve (&level->row_memory, level->rows * sizeof (SwfMemory), error))
    return FALSE;
  level->first_nodes = level->block_memory.data;
  level->row_links = level->row_memory.data;

  return swf_rows_run (team,
             &(SwfRows){ cluster_row, job, level->rows, 1, cost_of (job), sizeof (SwfClusters) },
             error) &&
      make_nodes (level, error) &&
      swf_rows_run (
          team, &(SwfRows){ number_row, job, level->rows, 1, cost_of (job) / 8, 0 }, error);
}

static gboolean
link_clusters (Coarsening *job, SwfTeam *team, GError **error)
{
  SwfLevel *level = job->coarse;
  int most_in_reach = 0, base;

  for (int row = 0; row < level->rows; row++)
    most_in_reach = MAX (most_in_reach, nodes_in_reach (level, row, &base));
  if (!swf_rows_run (team,
          &(SwfRows){ link_row, job, level->rows, 1, cost_of (job), most_in_reach * sizeof (Flow) },
          error))
    return FALSE;
  if (atomic_load (&job->lacks_memory)) {
    g_set_error (error, SWF_ERROR, SWF_ERROR_MEMORY, "could not allocate the solver's equations");
    return FALSE;
  }

  level->n_links = 0;
  for (int row = 0; row < level->rows; row++)
    if (swf_level_first_node (level, row + 1) > swf_level_first_node (level, row))
      level->n_links += level->link_ends[swf_level_first_node (level, row + 1) - 1];
  return TRUE;
}

static gboolean
factor_level (SwfLevels *levels, SwfLevel *last, GError **error)
{

  if (!swf_memory_reserve (
          &levels->factors, sizeof (double) * SWF_DENSE_NODES * SWF_DENSE_NODES, error))
    return FALSE;
  swf_dense_factor (last, levels->factors.data);
  swf_dense_find_masses (last, levels->factors.data);
  return TRUE;
}

/* Builds job->coarse and all levels above it, and finds its masses with their help. */
static gboolean
build_level (SwfLevels *levels, Coarsening *job, SwfTeam *team, GError **error)
{
  SwfLevel *level = job->coarse, *coarse = level + 1;
  int depth = (int) (coarse - levels->levels);

  if ((!job->keeps_clusters && !form_clusters (job, team, error)) ||
      !link_clusters (job, team, error))
    return FALSE;
  /* Marks can cut a picture into many parts, which end up with a node and a link each. */
  if (!job->keeps_clusters)
    levels->n_levels = level->n_nodes <= SWF_DENSE_NODES || level->n_links < (gsize) level->n_nodes
        ? depth
        : SWF_MAX_LEVELS;
  if (level->n_nodes <= SWF_DENSE_NODES)
    return factor_level (levels, level, error);
  settle_masses (level);
  if (depth == levels->n_levels)
    return TRUE;

  /* Levels have to shrink, even if that takes weaker clusters. Those slow the cycles badly. */
  gboolean is_slow = job->fine && level->n_nodes > job->fine->n_nodes / 10 * 9;
  Coarsening next = { job->grid, level, coarse, level->shares, level->parents,
    is_slow ? job->min_coupling / 4 : MIN_NODE_COUPLING };

  for (int round = 0; round < swf_level_n_cycles (level, job->fine); round++) {
    next.keeps_clusters = job->keeps_clusters || round > 0;
    memcpy (level->shares, level->masses, level->n_nodes * sizeof (float));
    if (!build_level (levels, &next, team, error))
      return FALSE;
    for (int node = 1; node < level->n_nodes; node++)
      level->masses[node] *= swf_level_growth (coarse, level->parents[node]);
    settle_masses (level);
  }
  return TRUE;
}

gboolean
swf_levels_build (SwfLevels *levels, const SwfGrid *grid, SwfTeam *team, GError **error)
{
  Coarsening job = { grid, NULL, levels->levels, levels->masses, levels->parents,
    MIN_PIXEL_COUPLING / (float) grid->n_pairs };

  for (int y = 0; y < grid->height; y++)
    memset (levels->parents + y * grid->stride, 0, grid->width * sizeof (gint32));
  return build_level (levels, &job, team, error);
}

void
swf_levels_clear (SwfLevels *levels)
{
  swf_memory_clear (&levels->factors);
  for (SwfLevel *level = levels->levels; level < levels->levels + SWF_MAX_LEVELS; level++) {
    for (gsize row = 0; row < level->row_memory.size / sizeof (SwfMemory); row++)
      swf_memory_clear ((SwfMemory *) level->row_memory.data + row);
    swf_memory_clear (&level->row_memory);
    swf_memory_clear (&level->node_memory);
    swf_memory_clear (&level->block_memory);
  }
}
