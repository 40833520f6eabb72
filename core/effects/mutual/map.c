/* Moves pictures to and from the planes of a depth map.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/mutual/map.h"

#include "effects/mutual/levels.h"
#include "effects/mutual/pixels.h"
#include "engine/rows.h"

#include <string.h>

/* Roughly the multiplications that a stage spends on a pixel. */
#define PIXEL_COST 16

gboolean
swf_map_run (const SwfDepthMap *map, SwfTeam *team, SwfRowFunc func, gpointer data, GError **error)
{
  return swf_rows_run (team,
      &(SwfRows){ func, data, map->height, 1, (gsize) map->width * map->height * PIXEL_COST,
          3 * sizeof (float) * map->stride },
      error);
}

static gsize
lay_out (SwfDepthMap *map, gpointer base)
{
  SwfArena arena = { base, 0 };

  map->depth = swf_map_take_plane (map, &arena, sizeof (float));
  map->spare = swf_map_take_plane (map, &arena, sizeof (float));
  map->noise = swf_map_take_plane (map, &arena, sizeof (float));
  for (int c = 0; c < 3; c++)
    map->color[c] = swf_map_take_plane (map, &arena, sizeof (float));
  return arena.used;
}

/* The margin to the right of one row is that to the left of the next. */
static gboolean
reserve (SwfDepthMap *map, int width, int height, GError **error)
{
  if (map->width == width && map->height == height)
    return TRUE;
  swf_map_clear (map);
  *map = (SwfDepthMap){ width, height, (int) swf_round_up (width, SWF_ALIGN) + SWF_ALIGN };
  if (!swf_memory_reserve (&map->memory, lay_out (map, NULL), error))
    return FALSE;
  lay_out (map, map->memory.data);
  for (int i = -SWF_MAP_MARGIN * (map->stride + 1); i < (height + SWF_MAP_MARGIN) * map->stride;
       i++)
    map->depth[i] = map->spare[i] = SWF_HOLE;
  return TRUE;
}

typedef struct {
  const SwfDepthMap *map;
  const SwfImage *image;
  int c;
  float gain;
} Loading;

static void
load_row (gpointer data, int y, gpointer scratch)
{
  const Loading *loading = data;
  const SwfDepthMap *map = loading->map;
  const SwfChannel *channels = loading->image->channels;
  float *depth = map->depth + y * map->stride, *keys = depth;

  swf_read_f32 (&channels[loading->c], 0, y, map->width, depth);
  if (loading->image->model == SWF_MODEL_RGB) {
    float *other = (float *) scratch + map->stride;

    keys = memset (scratch, 0, map->stride * sizeof (float));
    for (int c = 0; c < 3; c++) {
      swf_read_f32 (&channels[c], 0, y, map->width, other);
      for (int x = 0; x < map->width; x++)
        keys[x] += other[x];
    }
    for (int x = 0; x < map->width; x++)
      keys[x] /= 3;
  }
  swf_depth_pixels ()->mark_holes (map, keys, depth);
}

gboolean
swf_map_load (SwfDepthMap *map, SwfTeam *team, const SwfImage *image, int c, gboolean zero_is_hole,
    GError **error)
{
  gboolean has_marks = image->channels[0].depth == 16;

  if (!reserve (map, image->width, image->height, error))
    return FALSE;
  map->lowest = has_marks || zero_is_hole;
  map->highest = swf_channel_max (image->channels) - has_marks;
  return swf_map_run (map, team, load_row, &(Loading){ map, image, c }, error);
}

static void
load_guide_row (gpointer data, int y, gpointer scratch)
{
  const Loading *loading = data;
  const SwfDepthMap *map = loading->map;
  const SwfImage *guide = loading->image;

  for (int c = 0; c < 3; c++)
    if (guide && c < guide->n_channels)
      swf_read_f32 (&guide->channels[c], 0, y, map->width, map->color[c] + y * map->stride);
    else
      memset (map->color[c] + y * map->stride, 0, map->width * sizeof (float));
  if (guide)
    swf_depth_pixels ()->convert_color (map, y, guide->model == SWF_MODEL_RGB, loading->gain);
}

gboolean
swf_map_load_guide (SwfDepthMap *map, SwfTeam *team, const SwfImage *guide, GError **error)
{
  if (guide) {
    const SwfChannel *last = &guide->channels[guide->n_channels - 1];

    if (guide->width != map->width || guide->height != map->height || last->x_subsampling ||
        last->y_subsampling) {
      if (!swf_scale (&map->scaled_guide, team, guide, map->width, map->height, error))
        return FALSE;
      guide = &map->scaled_guide.image;
    }
  }

  float gain = guide ? 255 * swf_depth_gain (guide) / swf_channel_max (guide->channels) : 0;

  return swf_map_run (map, team, load_guide_row, &(Loading){ map, guide, 0, gain }, error);
}

typedef struct {
  const SwfDepthMap *map;
  const SwfChannel *from, *to;
} Storing;

static void
store_row (gpointer data, int y, gpointer scratch)
{
  const Storing *storing = data;
  const SwfDepthMap *map = storing->map;

  swf_read_f32 (storing->from, 0, y, map->stride, scratch);
  swf_depth_pixels ()->keep_readings (map, y, scratch);
  swf_write_f32 (storing->to, 0, y, map->width, scratch);
}

gboolean
swf_map_store (const SwfDepthMap *map, SwfTeam *team, const SwfChannel *from, const SwfChannel *to,
    GError **error)
{
  return swf_map_run (map, team, store_row, &(Storing){ map, from, to }, error);
}

void
swf_map_clear (SwfDepthMap *map)
{
  swf_memory_clear (&map->memory);
  swf_scaled_clear (&map->scaled_guide);
}
