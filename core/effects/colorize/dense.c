/* Elimination from the last node to the first. A pivot is taken as the sum of the weights that are
 * left in its row, the marked node's among them, so nothing cancels in a nearly closed region.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/colorize/dense.h"

#include <string.h>

/* A region whose every way out was too weak to keep is given one. */
#define MIN_PIVOT 1e-12

void
swf_dense_factor (const SwfLevel *level, double *factors)
{
  gssize n = level->n_nodes;

  memset (factors, 0, n * n * sizeof (double));
  for (int row = 0; row < level->rows; row++)
    SWF_FOR_EACH_NODE (level, row, node)
    {
      const SwfLink *links;

      for (int k = swf_level_links (level, row, node, &links); k--;)
        factors[node * n + links[k].node] = links[k].weight;
    }

  for (gssize k = n - 1; k > SWF_MARKED_NODE; k--) {
    double *pivot_row = factors + k * n;

    pivot_row[k] = MIN_PIVOT;
    for (gssize j = 0; j < k; j++)
      pivot_row[k] += pivot_row[j];
    for (gssize i = 1; i < k; i++) {
      double factor = factors[i * n + k] /= pivot_row[k];

      for (gssize j = 0; j < k && factor > 0; j++)
        factors[i * n + j] += factor * pivot_row[j];
    }
  }
}

void
swf_dense_find_values (SwfLevel *level, const double *factors)
{
  typedef double WidePair __attribute__ ((vector_size (2 * sizeof (double))));
  gssize n = level->n_nodes;
  WidePair values[SWF_DENSE_NODES];

  for (gssize i = n - 1; i > SWF_MARKED_NODE; i--) {
    WidePair sum = __builtin_convertvector(level->sources[i], WidePair);

    for (gssize k = n - 1; k > i; k--)
      sum += factors[i * n + k] * values[k];
    values[i] = sum;
  }
  level->values[SWF_MARKED_NODE] = (SwfPair){ 0, 0 };
  for (gssize i = 1; i < n; i++) {
    WidePair sum = values[i];

    for (gssize j = 1; j < i; j++)
      sum += factors[i * n + j] * values[j];
    values[i] = sum / factors[i * n + i];
    level->values[i] = __builtin_convertvector(values[i], SwfPair);
  }
}

/* Masses obey the transposed equations. */
void
swf_dense_find_masses (SwfLevel *level, const double *factors)
{
  gssize n = level->n_nodes;
  double masses[SWF_DENSE_NODES];

  for (gssize j = n - 1; j > SWF_MARKED_NODE; j--) {
    double sum = level->sizes[j];

    for (gssize k = j + 1; k < n; k++)
      sum += factors[k * n + j] * masses[k];
    masses[j] = sum / factors[j * n + j];
  }
  for (gssize k = 1; k < n; k++) {
    for (gssize i = 1; i < k; i++)
      masses[k] += factors[i * n + k] * masses[i];
    level->masses[k] = (float) masses[k];
  }
}
