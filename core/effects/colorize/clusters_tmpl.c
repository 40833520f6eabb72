/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/colorize/clusters.h"
#include "simd/vector.h"

#include <math.h>

/* A flow counts as at most this many times its weaker direction. A node that only feeds a closed
 * region would, as a part of it, give it a way out that it does not have. */
#define MAX_ONE_WAY 3

typedef struct {
  float lightness[SWF_MAX_MEMBERS]; /* 1 ÷ mass */
  float sizes[SWF_MAX_MEMBERS]; /* infinite for no cluster */
} Shapes;

/* Returns -1 if there is none. */
V_INLINE int
find_partner (const SwfClusters *clusters, const Shapes *shapes, int n, int i, float min_coupling)
{
  VU32 best = { 0 };

  for (int j = 0; j < n; j += V_LANES32) {
    VF32 out = v_load_f32 (clusters->outflows[i] + j), in = v_load_f32 (clusters->inflows[i] + j);
    VF32 coupling = v_min_f32 (out + in, v_min_f32 (out, in) * MAX_ONE_WAY) *
        (v_load_f32 (shapes->lightness + j) + shapes->lightness[i]) /
        (v_load_f32 (shapes->sizes + j) + shapes->sizes[i]);
    VU32 number = (VU32) (v_lane_numbers () + j);
    /* Positive floats order as their bits do. The lowest bits say who it is. */
    VU32 key = ((VU32) coupling | (SWF_MAX_MEMBERS - 1)) ^ number;

    best = v_max_u32 (best,
        v_select_u32 (v_less_f32 (v_splat_f32 (min_coupling), coupling) &
                ~v_equal_u32 (number, v_splat_u32 (i)),
            key, v_splat_u32 (0)));
  }

  guint32 key = 0;

  for (int lane = 0; lane < V_LANES32; lane++)
    key = MAX (key, best[lane]);
  return key ? (int) (~key & (SWF_MAX_MEMBERS - 1)) : -1;
}

V_INLINE void
merge_flows (float flows[SWF_MAX_MEMBERS][SWF_MAX_MEMBERS], int n, int kept, int lost)
{
  for (int j = 0; j < n; j += V_LANES32)
    v_store_f32 (flows[kept] + j, v_load_f32 (flows[kept] + j) + v_load_f32 (flows[lost] + j));
}

V_INLINE void
merge (SwfClusters *clusters, Shapes *shapes, int n, int kept, int lost)
{
  clusters->masses[kept] += clusters->masses[lost];
  shapes->lightness[kept] = 1 / clusters->masses[kept];
  shapes->sizes[kept] += shapes->sizes[lost];
  shapes->sizes[lost] = INFINITY;
  merge_flows (clusters->outflows, n, kept, lost);
  merge_flows (clusters->inflows, n, kept, lost);
  for (int i = 0; i < n; i++) {
    clusters->outflows[i][kept] = clusters->inflows[kept][i];
    clusters->inflows[i][kept] = clusters->outflows[kept][i];
  }
  clusters->leaders[lost] = kept;
}

static void
form (SwfClusters *clusters, int n, float min_coupling)
{
  Shapes shapes = { 0 };

  for (int i = 0; i < (int) swf_round_up (n, V_LANES32); i++) {
    clusters->leaders[i] = i;
    shapes.lightness[i] = i < n ? 1 / clusters->masses[i] : 0;
    shapes.sizes[i] = i < n ? 1 : INFINITY;
  }
  for (gboolean merged = TRUE; merged;) {
    merged = FALSE;
    for (int i = 0; i < n; i++) {
      int partner =
          clusters->leaders[i] == i ? find_partner (clusters, &shapes, n, i, min_coupling) : -1;

      if (partner >= 0) {
        merge (clusters, &shapes, n, MIN (i, partner), MAX (i, partner));
        merged = TRUE;
      }
    }
  }
  for (int i = 0; i < n; i++)
    clusters->leaders[i] = clusters->leaders[clusters->leaders[i]];
}

const SwfClustering SWF_CPU_SYMBOL (swf_clustering) = { form };
