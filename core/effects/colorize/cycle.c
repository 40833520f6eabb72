/* The multigrid cycle over the coarse levels.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/colorize/dense.h"
#include "effects/colorize/levels.h"

#include <string.h>

/* Clusters move as a whole, which makes their equations stiffer than the truth. Over levels
 * that have a single cycle, overshoots would multiply. */
#define OVERSHOOT 1.2f

static inline SwfPair
find_residual (const SwfLevel *level, int row, int node)
{
  const SwfLink *links;
  const SwfPair *values = level->values;
  int n = swf_level_links (level, row, node, &links), k = 0;
  SwfPair own = values[node], even = level->sources[node], odd = { 0, 0 };

  for (; k + 1 < n; k += 2) {
    even += links[k].weight * (values[links[k].node] - own);
    odd += links[k + 1].weight * (values[links[k + 1].node] - own);
  }
  if (k < n)
    even += links[k].weight * (values[links[k].node] - own);
  return even + odd;
}

static void
relax_row (gpointer data, int row, gpointer scratch)
{
  SwfLevel *level = data;

  SWF_FOR_EACH_NODE (level, row, node)
  level->values[node] += find_residual (level, row, node);
}

/* Makes the sources of a row of the next level. */
static void
restrict_row (gpointer data, int coarse_row, gpointer scratch)
{
  SwfLevel *level = data, *coarse = level + 1;
  int first = swf_level_first_node (coarse, coarse_row);
  int end = swf_level_first_node (coarse, coarse_row + 1);

  memset (coarse->sources + first, 0, (end - first) * sizeof (SwfPair));
  for (int row = 2 * coarse_row; row < 2 * coarse_row + 2; row++)
    SWF_FOR_EACH_NODE (level, row, node)
  coarse->sources[level->parents[node]] += level->shares[node] * find_residual (level, row, node);
  for (int node = first; node < end; node++)
    coarse->sources[node] *= coarse->scales[node];
}

static gboolean
relax (SwfLevel *level, SwfTeam *team, GError **error)
{
  return swf_rows_run (team,
      &(SwfRows){ relax_row, level, level->rows, level->reach + 1, 4 * level->n_links, 0 }, error);
}

static gboolean
solve_level (SwfLevel *level, const SwfLevels *levels, int n_cycles, SwfTeam *team, GError **error)
{
  SwfLevel *coarse = level + 1;

  if (level->n_nodes <= SWF_DENSE_NODES) {
    swf_dense_find_values (level, levels->factors.data);
    return TRUE;
  }
  memset (level->values, 0, level->n_nodes * sizeof (SwfPair));
  if (!relax (level, team, error))
    return FALSE;
  for (int cycle = 0; cycle < n_cycles && coarse < levels->levels + levels->n_levels; cycle++) {
    int n_coarse_cycles = swf_level_n_cycles (coarse, level);

    if (!swf_rows_run (team,
            &(SwfRows){ restrict_row, level, coarse->rows, 1, 4 * level->n_links, 0 }, error) ||
        !solve_level (coarse, levels, n_coarse_cycles, team, error))
      return FALSE;
    for (int node = 1; node < level->n_nodes; node++)
      level->values[node] +=
          (n_coarse_cycles > 1 ? OVERSHOOT : 1) * coarse->values[level->parents[node]];
    if (!relax (level, team, error))
      return FALSE;
  }
  return TRUE;
}

gboolean
swf_levels_solve (SwfLevels *levels, SwfTeam *team, GError **error)
{
  return solve_level (levels->levels, levels, 2, team, error);
}
