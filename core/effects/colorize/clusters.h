/* Groups a few nodes into clusters whose members cannot differ for long.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/colorize/grid.h"
#include "simd/cpu.h"

#include <string.h>

#define SWF_MAX_MEMBERS 64

typedef struct {
  /* The mass that goes from one node to another, and the transpose of that. */
  float outflows[SWF_MAX_MEMBERS][SWF_MAX_MEMBERS], inflows[SWF_MAX_MEMBERS][SWF_MAX_MEMBERS];
  float masses[SWF_MAX_MEMBERS];
  gint32 leaders[SWF_MAX_MEMBERS]; /* the result: the first member of each node's cluster */
} SwfClusters;

static inline void
swf_clusters_unlink (SwfClusters *clusters, int n)
{
  for (int start = 0; start < n; start += SWF_GROUP)
    for (int i = 0; i < n; i++) {
      memset (clusters->outflows[i] + start, 0, SWF_GROUP * sizeof (float));
      memset (clusters->inflows[i] + start, 0, SWF_GROUP * sizeof (float));
    }
}

static inline void
swf_clusters_link (SwfClusters *clusters, int from, int to, float weight)
{
  clusters->outflows[from][to] = clusters->inflows[to][from] = clusters->masses[from] * weight;
}

typedef struct {
  /* Merges clusters while the flow between two of them, over their reduced mass and for each of
   * their members, is more than `min_coupling`. Uses up the flows and masses of the n nodes. */
  void (*form) (SwfClusters *clusters, int n, float min_coupling);
} SwfClustering;

SWF_DECLARE_PER_CPU (SwfClustering, swf_clustering)
