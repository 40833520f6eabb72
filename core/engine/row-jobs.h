/* Runs a function on each row of something, over a team.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/team.h"

/* Does the work of row `index` of something. See SwfBandFunc for `scratch`. */
typedef void (*SwfRowFunc) (gpointer data, int index, gpointer scratch);

typedef struct {
  SwfRowFunc func;
  gpointer data;
  int n_rows;
  /* The rows go in this many turns: first 0, n, 2n..., then 1, n + 1... Rows that are fewer than n
   * apart never run at once, so they may read what the others write. 0 means 1. */
  int n_turns;
  gsize cost; /* of all rows, roughly in multiplications. Cheap work stays on one thread */
  gsize scratch_size;
} SwfRows;

/* Fails only for lack of scratch memory. */
gboolean swf_rows_run (SwfTeam *team, const SwfRows *rows, GError **error);
