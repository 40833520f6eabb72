#include "effects/colorize/grid.h"

#include <string.h>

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

static void
repeat_sides (const SwfGrid *grid, float *plane, int y)
{
  float *row = plane + y * grid->stride;

  for (int x = -SWF_GROUP; x < 0; x++)
    row[x] = row[0];
  for (int x = grid->width; x < grid->stride - SWF_GROUP; x++)
    row[x] = row[grid->width - 1];
}

void
swf_grid_repeat_edges (const SwfGrid *grid, float *plane)
{
  float *top = plane - SWF_GROUP, *bottom = top + (grid->height - 1) * grid->stride;

  for (int y = 0; y < grid->height; y++)
    repeat_sides (grid, plane, y);
  for (int dy = 1; dy <= SWF_GRID_MAX_RADIUS; dy++) {
    memcpy (top - dy * grid->stride, top, grid->stride * sizeof (float));
    memcpy (bottom + dy * grid->stride, bottom, grid->stride * sizeof (float));
  }
}
