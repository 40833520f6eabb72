/* Cuts rows into bands and turns.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/row-jobs.h"

/* A row counts as this many of the team's, so that it can be a band of its own. */
#define TEAM_ROWS 16
/* Less work than this takes no longer than waking a thread. */
#define MIN_SHARED_COST 100000

typedef struct {
  const SwfRows *rows;
  int first, step;
} Turn;

static void
run_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Turn *turn = data;

  for (int i = band.top / TEAM_ROWS; i < band.bottom / TEAM_ROWS; i++)
    turn->rows->func (turn->rows->data, turn->first + i * turn->step, scratch);
}

gboolean
swf_rows_run (SwfTeam *team, const SwfRows *rows, GError **error)
{
  Turn turn = { rows, 0, MAX (rows->n_turns, 1) };

  for (; turn.first < MIN (turn.step, rows->n_rows); turn.first++) {
    int height = (rows->n_rows - turn.first + turn.step - 1) / turn.step * TEAM_ROWS;
    int granularity = rows->cost / turn.step < MIN_SHARED_COST ? height : TEAM_ROWS;

    if (!swf_team_run (team,
            &(SwfBands){ run_band, &turn, height, granularity, 0, rows->scratch_size }, error))
      return FALSE;
  }
  return TRUE;
}
