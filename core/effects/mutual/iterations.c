/* With keep-thin the iterations can only take noise off. The guide then needs no filtering to keep
 * its texture off the depth, and at an even radius every second row and column is enough.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/mutual/iterations.h"

#include "effects/mutual/pixels.h"
#include "engine/rows.h"

#include <math.h>

/* With keep-thin, a reading moves by up to this many deviations of its noise. */
#define THIN_LIMIT 0.25f

typedef struct {
  const SwfDepthMap *map;
  const SwfPlanes *depth, *guide; /* the latter may be NULL */
  int shift; /* 1 if the planes have half the size */
  int *stand_ins; /* for each row of the map, itself or a near one that has a reading */
  float gain, limit;
} Exchange;

/* Returns the largest depth, which is negative if there is no reading. */
static float
find_stand_ins (const SwfDepthMap *map, int *stand_ins)
{
  float farthest = SWF_HOLE;

  for (int y = 0, last = -1; y < map->height; y++) {
    float depth = swf_depth_pixels ()->find_farthest (map, y);

    if (depth > -SWF_HOLE_GAP) {
      for (int above = last < 0 ? 0 : y; above < y; above++)
        stand_ins[above] = y;
      last = y;
    }
    stand_ins[y] = last;
    farthest = MAX (farthest, depth);
  }
  return farthest;
}

static void
export_row (gpointer data, int y, gpointer scratch)
{
  const Exchange *exchange = data;
  const SwfDepthMap *map = exchange->map;
  const SwfDepthPixels *pixels = swf_depth_pixels ();
  const SwfPlanes *guide = exchange->guide;
  int shift = exchange->shift, width = exchange->depth->image.width;

  if (y & shift)
    return;
  pixels->bridge_holes (map, exchange->stand_ins[y], scratch);
  pixels->quantize (
      scratch, shift, exchange->gain, width, swf_planes_row (exchange->depth, 0, y >> shift));
  if (guide)
    pixels->quantize (map->color[0] + y * map->stride, shift,
        swf_channel_max (guide->image.channels) / 255.0f, width,
        swf_planes_row (guide, 0, y >> shift));
}

static void
import_row (gpointer data, int y, gpointer scratch)
{
  const Exchange *exchange = data;
  const SwfChannel *result = exchange->depth->image.channels;
  float *targets = scratch, *upper = targets + exchange->map->stride,
        *lower = upper + exchange->map->stride;
  int n = exchange->map->stride;

  if (exchange->shift) {
    swf_read_f32 (result, 0, y / 2, n / 2, upper);
    swf_read_f32 (result, 0, (y + 1) / 2, n / 2, lower);
    swf_depth_pixels ()->enlarge (upper, lower, result->width, targets);
  } else {
    swf_read_f32 (result, 0, y, n, targets);
  }
  swf_depth_pixels ()->approach (exchange->map, y, targets, exchange->gain, exchange->limit);
}

static gboolean
reserve (SwfPlanes *planes, const SwfDepthMap *map, int shift, const SwfImage *like, GError **error)
{
  int width = swf_subsample (map->width, shift), height = swf_subsample (map->height, shift);
  SwfChannel channel = { .depth = like->channels[0].depth, .width = width, .height = height };

  return swf_planes_reserve (
      planes, &(SwfImage){ width, height, SWF_MODEL_GRAY, 1, { channel } }, error);
}

gboolean
swf_iterate_depth (SwfIterations *self, const SwfDepthMap *map, const SwfTask *task, GError **error)
{
  SwfStructure *structure = &self->structure;
  SwfSettings settings = *task->settings;
  gboolean is_limited = settings.keep_thin && settings.window == SWF_WINDOW_SIDE;
  SwfGuidance guidance = !task->second ? SWF_GUIDANCE_SELF
      : is_limited                     ? SWF_GUIDANCE_ONE_WAY
                                       : SWF_GUIDANCE_MUTUAL;
  int shift = is_limited && settings.radius % 2 == 0;

  if (!reserve (&structure->picture, map, shift, task->in, error) ||
      (task->second && !reserve (&structure->other, map, shift, task->second, error)) ||
      !swf_memory_reserve (&self->row_memory, map->height * sizeof (int), error))
    return FALSE;

  float farthest = find_stand_ins (map, self->row_memory.data);
  /* As in swf_depth_gain (). */
  float white = task->in->channels[0].depth == 8 ? 255 : MAX (farthest, 255);
  Exchange exchange = { map, &structure->picture, task->second ? &structure->other : NULL, shift,
    self->row_memory.data, swf_channel_max (structure->picture.image.channels) / white,
    is_limited ? THIN_LIMIT : INFINITY };

  settings.radius >>= shift;
  return farthest < -SWF_HOLE_GAP ||
      (swf_map_run (map, task->team, export_row, &exchange, error) &&
          swf_structure_iterate (structure, &settings, guidance, task->team, error) &&
          swf_map_run (map, task->team, import_row, &exchange, error));
}

void
swf_iterations_clear (SwfIterations *self)
{
  swf_structure_clear (&self->structure);
  swf_memory_clear (&self->row_memory);
}
