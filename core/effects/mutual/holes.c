/* Finds the source of every hole, in one sweep down the map and one up it.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/mutual/holes.h"

#include <math.h>
#include <string.h>

/* A step costs 1, plus the fourth power of the guide's change in units of this many 8-bit levels,
 * and its noise. One outline then outweighs a long way through faint texture. */
#define CHEAP_CHANGE 3.0f
/* The radii of fits, in pixels. A source that serves holes beyond the narrow one gets the wide one,
 * since the error of a slope grows with the distance that it is carried. */
#define NARROW_WINDOW 8
#define WIDE_WINDOW 16
/* Seams are smoothed with taps this many pixels apart, and then ever half as far. */
#define WIDEST_STEP 8

static int
list_holes (const SwfHoles *holes, int y)
{
  const float *costs = holes->costs + y * holes->map->stride;
  int *columns = holes->columns, n = 0;

  for (int x = 0, width = holes->map->width; x < width; x++) {
    columns[n] = x;
    n += costs[x] > 0;
  }
  return n;
}

static void
start_row (gpointer data, int y, gpointer scratch)
{
  const SwfHoles *holes = data;
  const float *depth = holes->map->depth;
  int start = y * holes->map->stride, end = start + holes->map->width;

  for (int i = start; i < end; i++) {
    holes->costs[i] = depth[i] < -SWF_HOLE_GAP ? INFINITY : 0;
    holes->sources[i] = i;
  }
  memset (holes->windows + start, 0, end - start);
}

/* Gives a hole its neighbour's source, if the path through that is its cheapest so far. */
static inline void
try_neighbour (const SwfHoles *holes, float change_weight, int i, int from)
{
  float *const *color = holes->map->color, change = 0;

  if (holes->costs[from] + 1 >= holes->costs[i])
    return;
  for (int c = 0; c < 3; c++)
    change += (color[c][i] - color[c][from]) * (color[c][i] - color[c][from]);
  change *= change_weight;

  float cost = holes->costs[from] + 1 + change * change;

  if (cost < holes->costs[i]) {
    holes->costs[i] = cost;
    holes->sources[i] = holes->sources[from];
  }
}

/* Carries paths down (1) or up (-1) the map, and both ways along each row. */
static void
sweep (const SwfHoles *holes, int direction)
{
  const SwfDepthMap *map = holes->map;
  int first = direction > 0 ? 0 : map->height - 1;
  float cheap = CHEAP_CHANGE + map->color_noise, weight = 1 / (cheap * cheap);

  for (int y = first; y >= 0 && y < map->height; y += direction) {
    int n = list_holes (holes, y), start = y * map->stride;

    for (int k = 0; k < n; k++) {
      int i = start + holes->columns[k];

      if (y != first)
        try_neighbour (holes, weight, i, i - direction * map->stride);
      if (i > start)
        try_neighbour (holes, weight, i, i - 1);
    }
    for (int k = n - 1; k >= 0; k--)
      if (holes->columns[k] + 1 < map->width)
        try_neighbour (holes, weight, start + holes->columns[k], start + holes->columns[k] + 1);
  }
}

/* Returns FALSE if there is no hole, or no reading. */
static gboolean
choose_windows (const SwfHoles *holes)
{
  int stride = holes->map->stride;
  gboolean has_sources = FALSE;

  for (int y = 0; y < holes->map->height; y++)
    for (int k = list_holes (holes, y) - 1; k >= 0; k--) {
      int x = holes->columns[k], source = holes->sources[y * stride + x];
      int distance = MAX (ABS (source % stride - x), ABS (source / stride - y));

      if (distance == 0)
        return FALSE;
      holes->windows[source] =
          MAX (holes->windows[source], distance > NARROW_WINDOW ? WIDE_WINDOW : NARROW_WINDOW);
      has_sources = TRUE;
    }
  return has_sources;
}

static void
extend_row (gpointer data, int y, gpointer scratch)
{
  const SwfHoles *holes = data;
  const SwfDepthMap *map = holes->map;

  for (int x = 0, i = y * map->stride; x < map->width; x++, i++) {
    int source = holes->sources[i];

    if (source == i)
      continue;

    int dx = x - source % map->stride, dy = y - source / map->stride;
    float share = MIN (holes->reaches[source] / (float) MAX (ABS (dx), ABS (dy)), 1);
    float depth = holes->levels[source] +
        share * (holes->x_slopes[source] * dx + holes->y_slopes[source] * dy);

    map->depth[i] = CLAMP (depth, map->lowest, map->highest);
    map->noise[i] = map->noise[source];
  }
}

static gsize
lay_out (SwfHoles *holes, gpointer base)
{
  float **planes[] = { &holes->costs, &holes->levels, &holes->x_slopes, &holes->y_slopes,
    &holes->reaches };
  SwfArena arena = { base, 0 };

  for (gsize i = 0; i < G_N_ELEMENTS (planes); i++)
    *planes[i] = swf_map_take_plane (holes->map, &arena, sizeof (float));
  holes->sources = swf_map_take_plane (holes->map, &arena, sizeof (gint32));
  holes->windows = swf_map_take_plane (holes->map, &arena, 1);
  holes->columns = swf_arena_take (&arena, sizeof (int) * holes->map->width);
  return arena.used;
}

gboolean
swf_fill_holes (SwfHoles *holes, SwfDepthMap *map, SwfTeam *team, GError **error)
{
  holes->map = map;
  if (!swf_memory_reserve (&holes->memory, lay_out (holes, NULL), error))
    return FALSE;
  lay_out (holes, holes->memory.data);
  if (!swf_map_run (map, team, start_row, holes, error))
    return FALSE;
  sweep (holes, 1);
  sweep (holes, -1);
  if (!choose_windows (holes))
    return TRUE;
  if (!swf_map_run (map, team, swf_hole_funcs ()->fit_planes, holes, error) ||
      !swf_map_run (map, team, extend_row, holes, error))
    return FALSE;
  for (holes->step = WIDEST_STEP; holes->step > 0; holes->step /= 2) {
    if (!swf_map_run (map, team, swf_hole_funcs ()->smooth_seams, holes, error))
      return FALSE;
    swf_map_swap (map);
  }
  return TRUE;
}
