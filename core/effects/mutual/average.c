/* Keeps the history of average.h, and runs its steps.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/mutual/average.h"

#include "effects/mutual/pixels.h"

/* The bias of a frame with few cells is mostly chance, so this many still ones are added. */
#define MIN_CELLS 100

static int
count_cells (int pixels)
{
  return (pixels + SWF_AVERAGE_CELL - 1) / SWF_AVERAGE_CELL;
}

static gsize
lay_out (SwfAverage *average, gpointer base)
{
  const SwfDepthMap *map = average->map;
  gsize size = sizeof (float) * average->cell_stride * count_cells (map->height);
  SwfArena arena = { base, 0 };

  average->means = swf_map_take_plane (map, &arena, sizeof (float));
  average->counts = swf_map_take_plane (map, &arena, sizeof (float));
  average->residuals = swf_arena_take (&arena, size);
  average->drifts = swf_arena_take (&arena, size);
  for (int c = 0; c < 3; c++) {
    average->colors[c] = swf_arena_take (&arena, size);
    average->last_colors[c] = swf_arena_take (&arena, size);
  }
  return arena.used;
}

/* All counts become 0. */
static gboolean
start_history (SwfAverage *average, GError **error)
{
  average->cell_stride = average->map->stride / SWF_AVERAGE_CELL;
  if (!swf_memory_reserve (&average->memory, lay_out (average, NULL), error))
    return FALSE;
  memset (average->memory.data, 0, lay_out (average, average->memory.data));
  average->flicker.n_frames = 0;
  average->has_history = TRUE;
  return TRUE;
}

/* Lamps flicker and cameras adjust, and neither is movement. */
static void
survey_cells (SwfAverage *average)
{
  float now = 1, before = 1, lean = 0, n = MIN_CELLS;

  for (int row = 0; row < count_cells (average->map->height); row++)
    for (int column = row % 4; column < count_cells (average->map->width); column += 4) {
      int cell = row * average->cell_stride + column;

      now += average->colors[0][cell];
      before += average->last_colors[0][cell];
      lean += CLAMP (average->residuals[cell], -1, 1);
      n++;
    }
  average->exposure = now / before;
  average->bias = ABS (lean) / n;
}

typedef struct {
  const SwfAverage *average;
  const SwfNoiseProfile *single;
  SwfNoiseProfile left;
} Residue;

static void
find_noise_row (gpointer data, int y, gpointer scratch)
{
  const Residue *residue = data;
  const SwfAverage *average = residue->average;

  swf_depth_pixels ()->find_noise (
      average->map, y, &residue->left, residue->single, average->counts);
}

gboolean
swf_average_depth (SwfAverage *average, SwfDepthMap *map, const SwfNoiseProfile *noise,
    SwfNoiseSurvey *survey, SwfTeam *team, GError **error)
{
  SwfRows rows = { swf_average_funcs ()->measure_cells, average, count_cells (map->height), 1,
    (gsize) map->width * map->height * 16, sizeof (float) * map->stride };
  Residue residue = { average, noise };

  average->map = map;
  if ((!average->has_history && !start_history (average, error)) ||
      !swf_flicker_measure (&average->flicker, map, noise, survey, error) ||
      !swf_rows_run (team, &rows, error))
    return FALSE;
  survey_cells (average);
  rows.func = swf_average_funcs ()->blend_cells;
  if (!swf_rows_run (team, &rows, error))
    return FALSE;

  /* Some of the noise is a fixed pattern, which no averaging removes. */
  swf_measure_depth_noise (map, survey, &residue.left);
  return swf_map_run (map, team, find_noise_row, &residue, error);
}

void
swf_average_clear (SwfAverage *average)
{
  swf_memory_clear (&average->memory);
  swf_memory_clear (&average->flicker.memory);
}
