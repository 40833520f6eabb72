/* Decides when to take a cheaper setting, from how long frames take, and when to go back.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <glib.h>

/* Frames to a decision. Their median counts, so that a few slow ones change nothing. */
#define GOVERNOR_WINDOW 9

typedef struct {
  int level, n_levels; /* Level 0 is the best setting, and the last the cheapest. */
  gboolean overloaded; /* Even the last is too slow. */

  double loads[GOVERNOR_WINDOW];
  int n_loads;
  double calm_seconds, patience_seconds;
  gboolean has_risen;
} Governor;

void governor_init (Governor *governor, int n_levels);

/* Takes the seconds of work on a frame, and the seconds between the camera's frames. Returns
 * whether `level` or `overloaded` has changed. */
gboolean governor_count (Governor *governor, double work, double interval);
