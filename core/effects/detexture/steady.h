/* Keeps the result still where the input is still.
 *
 * Rolling guidance decides whether a detail stays or goes, and a little noise tips that decision
 * from frame to frame. So the result is averaged over time wherever the input differs from its own
 * running average by no more than light noise. Anywhere else it is shown as it is.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/guided/planes.h"

/* Zero has seen no frame. */
typedef struct {
  gboolean has_history;
  SwfPlanes input, result; /* running averages */
  SwfMemory cells;
} SwfSteady;

typedef struct {
  /* Brings steady->result up to date. `radius` is the filter's. */
  gboolean (*update) (SwfSteady *steady, SwfTeam *team, const SwfPlanes *input,
      const SwfPlanes *result, int radius, GError **error);
} SwfSteadyFuncs;

SWF_DECLARE_PER_CPU (SwfSteadyFuncs, swf_steady)

static inline void
swf_steady_clear (SwfSteady *steady)
{
  swf_planes_clear (&steady->input);
  swf_planes_clear (&steady->result);
  swf_memory_clear (&steady->cells);
}
