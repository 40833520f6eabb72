/* Keeps the result still where the input is still.
 *
 * Rolling guidance decides whether a detail stays or goes, and a little noise tips that decision
 * from frame to frame. So the result is averaged over time wherever the input differs from its own
 * running average by no more than light noise. Anywhere else it is shown as it is. */
#pragma once

#include "kernels/guided/planes.h"

/* Zero has seen no frame. */
typedef struct {
  gboolean has_history;
  SwfPlanes input, result; /* running averages */
  SwfMemory cells;
} SwfSteady;

/* Brings steady->result up to date. `radius` is the filter's. */
gboolean swf_steady_update (SwfSteady *steady, SwfTeam *team, const SwfPlanes *input,
    const SwfPlanes *result, int radius, GError **error);
void swf_steady_clear (SwfSteady *steady);
