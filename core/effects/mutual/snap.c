/* Outlines move in passes of a few pixels, so that a surface only grows from its own rim. Each pass
 * looks less far than the last, as less of the error is left.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/mutual/snap.h"

#include <math.h>

/* In 8-bit levels: the width of the colour kernel, without noise. */
#define COLOR_SCALE 24.0f
#define GOLDEN_ANGLE 2.39996f
/* Outlines count as misplaced from this misfit for each pixel, and as aligned up to this. */
#define MISPLACED_SHARE 0.09f
#define ALIGNED_SHARE 0.04f
/* The doubt that changes a pixel where they are misplaced, and almost aligned. An even chance would
 * move outlines at random where the guide is flat. */
#define MISPLACED_THRESHOLD 0.52f
#define ALIGNED_THRESHOLD 0.9f
/* Counts are pooled over this many tiles on each side, with this many more pixels that are like
 * those of the whole frame. */
#define POOL_RADIUS 2
#define PRIOR_PIXELS (1000.0f / SWF_SNAP_SAMPLING)

static gsize
lay_out (SwfSnap *snap, gpointer base)
{
  gsize n_tiles = (gsize) snap->tile_columns * snap->tile_rows;
  SwfArena arena = { base, 0 };

  snap->tolerances = swf_map_take_plane (snap->map, &arena, sizeof (float));
  snap->slopes = swf_map_take_plane (snap->map, &arena, sizeof (float));
  snap->trust = swf_map_take_plane (snap->map, &arena, sizeof (float));
  snap->doubts = swf_map_take_plane (snap->map, &arena, sizeof (float));
  for (int i = 0; i < 2; i++) {
    SwfDistances *distances = i ? &snap->changes : &snap->outlines;

    distances->in_row = swf_map_take_plane (snap->map, &arena, 1);
    distances->all = swf_map_take_plane (snap->map, &arena, 1);
  }
  snap->alignments = swf_arena_take (&arena, n_tiles * sizeof (SwfAlignment));
  snap->thresholds = swf_arena_take (&arena, n_tiles * sizeof (float));
  return arena.used;
}

/* Over the tiles within `radius` of one. */
static SwfAlignment
pool_alignment (const SwfSnap *snap, int column, int row, int radius)
{
  SwfAlignment sum = { 0 };

  for (int j = MAX (row - radius, 0); j <= MIN (row + radius, snap->tile_rows - 1); j++)
    for (int i = MAX (column - radius, 0); i <= MIN (column + radius, snap->tile_columns - 1);
         i++) {
      sum.n_pixels += snap->alignments[j * snap->tile_columns + i].n_pixels;
      sum.misfit += snap->alignments[j * snap->tile_columns + i].misfit;
    }
  return sum;
}

static gboolean
set_thresholds (
    SwfSnap *snap, gboolean is_repeat, SwfTeam *team, gboolean *is_aligned, GError **error)
{
  if (!swf_rows_run (team,
          &(SwfRows){ swf_snap_funcs ()->measure_alignment, snap, snap->tile_rows, 1,
              (gsize) snap->map->width * snap->map->height },
          error))
    return FALSE;

  SwfAlignment frame = pool_alignment (snap, 0, 0, SWF_MAX_SIZE);
  /* Where the guide shows nothing, chance gives a misfit that grows with the root of the count. */
  float prior =
      PRIOR_PIXELS * MAX (frame.misfit - sqrtf (frame.n_pixels) * 0.25f, 0) / (frame.n_pixels + 1);

  *is_aligned = TRUE;
  for (int tile = 0; tile < snap->tile_columns * snap->tile_rows; tile++) {
    SwfAlignment near =
        pool_alignment (snap, tile % snap->tile_columns, tile / snap->tile_columns, POOL_RADIUS);
    float share = (near.misfit + prior) / (near.n_pixels + PRIOR_PIXELS);
    float alignment = CLAMP ((MISPLACED_SHARE - share) / (MISPLACED_SHARE - ALIGNED_SHARE), 0, 1);
    float threshold = alignment < 1
        ? MISPLACED_THRESHOLD + alignment * (ALIGNED_THRESHOLD - MISPLACED_THRESHOLD)
        : 1;

    snap->thresholds[tile] = is_repeat ? MIN (snap->thresholds[tile], threshold) : threshold;
    *is_aligned &= snap->thresholds[tile] == 1;
  }
  return TRUE;
}

/* Opposite pairs on a spiral, which cover a disc evenly with few taps. */
static void
place_taps (SwfSnap *snap, float radius, int pass)
{
  for (int k = 0; k < SWF_SNAP_TAPS; k += 2) {
    float length = 1 + (radius - 1) * powf ((k + 1.0f) / SWF_SNAP_TAPS, 0.7f);
    float angle = GOLDEN_ANGLE * k / 4 + pass;

    snap->offsets[k] =
        (int) (lrintf (length * sinf (angle)) * snap->map->stride + lrintf (length * cosf (angle)));
    snap->offsets[k + 1] = -snap->offsets[k];
    snap->runs[k] = snap->runs[k + 1] = length - 1;
    snap->weights[k] = snap->weights[k + 1] = 1 / (1 + 2 * length * length / (radius * radius));
  }
}

gboolean
swf_snap_outlines (SwfSnap *snap, SwfDepthMap *map, int distance, gboolean is_repeat, SwfTeam *team,
    GError **error)
{
  const SwfSnapFuncs *funcs = swf_snap_funcs ();
  gboolean is_aligned = FALSE;

  snap->map = map;
  snap->tile_columns = (map->width + SWF_SNAP_TILE - 1) / SWF_SNAP_TILE;
  snap->tile_rows = (map->height + SWF_SNAP_TILE - 1) / SWF_SNAP_TILE;
  if (!swf_memory_reserve (&snap->memory, lay_out (snap, NULL), error))
    return FALSE;
  lay_out (snap, snap->memory.data);
  snap->color_scale = hypotf (COLOR_SCALE, 2 * map->color_noise);
  if (!swf_map_run (map, team, funcs->find_tolerances, snap, error))
    return FALSE;

  for (int left = distance, pass = 0; left > 0; left -= snap->reach, pass++) {
    snap->is_first = pass == 0;
    snap->reach = MIN (left, SWF_SNAP_REACH);
    place_taps (snap, MIN (SWF_SNAP_REACH + left, SWF_MAP_MARGIN / 2), pass);
    if (!swf_map_run (map, team, funcs->find_outlines, snap, error) ||
        !swf_map_run (map, team, funcs->find_trust, snap, error) ||
        (snap->is_first && !set_thresholds (snap, is_repeat, team, &is_aligned, error)))
      return FALSE;
    if (is_aligned)
      break;
    if (!swf_map_run (map, team, funcs->weigh_surfaces, snap, error) ||
        !swf_map_run (map, team, funcs->decide, snap, error))
      return FALSE;
    swf_map_swap (map);
  }
  return TRUE;
}
