/* A depth map in float planes, with its guide and its noise, as all stages of depth.c see it.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/row-jobs.h"
#include "engine/scale.h"

/* The depth of a pixel that has no reading. It is so far from every reading that a test for a like
 * depth leaves holes out by itself, and a filter leaves a hole a hole. */
#define SWF_HOLE (-1e9f)
/* The size of the difference between a hole and a reading is above this. */
#define SWF_HOLE_GAP 1e8f
/* Pixels around every plane. No stage looks further. */
#define SWF_MAP_MARGIN 32

/* Pixel (x, y) of a plane is at y × stride + x. Stages work on whole vectors, and so run into the
 * margin. Zero is the empty map. */
typedef struct {
  int width, height, stride;
  /* In the picture's levels, with holes in the margin. A stage writes `spare`, and swaps them. */
  float *depth, *spare;
  float *noise; /* the deviation of each reading; never 0 in the picture */
  float *color[3]; /* the guide's Y, Cb and Cr in 8-bit levels; all 0 with no guide */
  float color_noise; /* the deviation of the three, as a root mean square */
  float lowest, highest; /* the values that a reading can have */

  SwfMemory memory;
  SwfScaled scaled_guide;
} SwfDepthMap;

/* Loads channel c. In 16 bits, 0 and 65535 are holes, and otherwise 0 is if `zero_is_hole`. In RGB
 * a hole has that value in all channels. */
gboolean swf_map_load (SwfDepthMap *map, SwfTeam *team, const SwfImage *image, int c,
    gboolean zero_is_hole, GError **error);
/* `guide` has any size, or is NULL. */
gboolean swf_map_load_guide (
    SwfDepthMap *map, SwfTeam *team, const SwfImage *guide, GError **error);
/* Holes get the samples that they have in `from`. */
gboolean swf_map_store (const SwfDepthMap *map, SwfTeam *team, const SwfChannel *from,
    const SwfChannel *to, GError **error);
void swf_map_clear (SwfDepthMap *map);

/* Runs `func` on every row. Its scratch memory holds three rows of floats, `stride` apart. */
gboolean swf_map_run (
    const SwfDepthMap *map, SwfTeam *team, SwfRowFunc func, gpointer data, GError **error);

/* Returns the address of pixel (0, 0) of a new plane whose pixels have `size` bytes. */
static inline gpointer
swf_map_take_plane (const SwfDepthMap *map, SwfArena *arena, gsize size)
{
  gsize rows = map->height + 2 * SWF_MAP_MARGIN + 1;
  guint8 *plane = swf_arena_take (arena, rows * map->stride * size);

  return plane ? plane + (gsize) SWF_MAP_MARGIN * (map->stride + 1) * size : NULL;
}

static inline void
swf_map_swap (SwfDepthMap *map)
{
  float *done = map->spare;

  map->spare = map->depth;
  map->depth = done;
}
