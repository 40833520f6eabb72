/* The search's pictures: their layout, and how they are read. search.c finds the vectors.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/rows.h"
#include "kernels/motion/search.h"

#include <string.h>

/* No level is smaller than this, either way. */
enum { MIN_LEVEL_SIZE = 20 };
/* The floats in the widest vector. */
enum { ROOM = SWF_ALIGN / sizeof (float) };

static void
take_blocks (SwfMotion *blocks, SwfArena *arena, const SwfMatchLevel *level, int block_size)
{
  blocks->block_size = block_size;
  blocks->columns = (level->width + block_size - 1) / block_size;
  blocks->rows = (level->height + block_size - 1) / block_size;
  blocks->vectors = swf_arena_take (arena, sizeof (SwfVector) * blocks->columns * blocks->rows);
}

static guint8 *
take_picture (SwfArena *arena, const SwfMatchLevel *level)
{
  guint8 *memory = swf_arena_take (arena, level->stride * (level->height + 2 * SWF_MATCH_MARGIN));

  return memory ? memory + SWF_MATCH_MARGIN * (level->stride + 1) : NULL;
}

static gsize
lay_out (SwfSearch *search, guint8 *memory)
{
  SwfArena arena = { memory };
  int width = search->motion->width, height = search->motion->height;
  int block_size = swf_motion_block_size (width, height);

  search->n_levels = 0;
  do {
    SwfMatchLevel *level = &search->levels[search->n_levels];

    level->width = swf_subsample (width, search->n_levels);
    level->height = swf_subsample (height, search->n_levels);
    level->stride = (gssize) swf_round_up (level->width, SWF_ALIGN) + 2 * SWF_MATCH_MARGIN;
    level->previous = take_picture (&arena, level);
    level->current = take_picture (&arena, level);
    take_blocks (&level->blocks, &arena, level, block_size);
  } while (++search->n_levels < SWF_SEARCH_LEVELS &&
      MIN (width, height) >> search->n_levels >= MIN_LEVEL_SIZE);
  take_blocks (search->motion, &arena, &search->levels[0], block_size);

  gsize n_blocks = (gsize) search->motion->columns * search->motion->rows;

  float **planes[] = { &search->slopes.xx, &search->slopes.xy, &search->slopes.yy,
    &search->slopes.x, &search->slopes.y, &search->alone.x, &search->alone.y, &search->smoothed.x,
    &search->smoothed.y };

  search->stride = (int) swf_round_up (search->motion->columns, ROOM) + ROOM;
  for (gsize i = 0; i < G_N_ELEMENTS (planes); i++) {
    float *plane =
        swf_arena_take (&arena, sizeof (float) * (ROOM + search->stride * search->motion->rows));

    *planes[i] = plane ? plane + ROOM : NULL;
  }
  search->motion->is_alone = swf_arena_take (&arena, n_blocks);
  search->motion->leeways = swf_arena_take (&arena, n_blocks);
  search->witnesses = swf_arena_take (&arena, SWF_MOST_WITNESSES * sizeof (SwfWitness));
  return arena.used;
}

static void
extend_edges (const SwfMatchLevel *level, guint8 *row, int y)
{
  guint8 *start = row - SWF_MATCH_MARGIN;

  memset (start, row[0], SWF_MATCH_MARGIN);
  memset (row + level->width, row[level->width - 1], SWF_MATCH_MARGIN);
  for (int i = 1; y == 0 && i <= SWF_MATCH_MARGIN; i++)
    memcpy (start - i * level->stride, start, level->stride);
  for (int i = 1; y == level->height - 1 && i <= SWF_MATCH_MARGIN; i++)
    memcpy (start + i * level->stride, start, level->stride);
}

static guint8 *
picture_row (const SwfMatchLevel *level, SwfMotionPicture picture, int y)
{
  return (picture == SWF_MOTION_CURRENT ? level->current : level->previous) + y * level->stride;
}

/* Makes each row of the coarser levels that row y of the finest completes. */
static void
add_coarser_rows (const SwfSearch *search, SwfMotionPicture picture, int y)
{
  const SwfMatchLevel *level = search->levels, *last = level + search->n_levels - 1;

  while (level < last && (y % 2 == 1 || y == level->height - 1)) {
    const SwfMatchLevel *finer = level++;

    y /= 2;
    swf_match_funcs ()->halve_row (picture_row (level, picture, y),
        picture_row (finer, picture, 2 * y), finer->stride, level->width);
    extend_edges (level, picture_row (level, picture, y), y);
  }
}

static void
finish_row (const SwfSearch *search, SwfMotionPicture picture, int y)
{
  extend_edges (search->levels, picture_row (search->levels, picture, y), y);
  add_coarser_rows (search, picture, y);
}

void
swf_motion_read_samples (const SwfMotion *motion, SwfMotionPicture picture, const gint16 *first,
    gssize stride, int depth, SwfBand rows)
{
  SwfMotion copy = *motion;
  SwfSearch search = { &copy };

  lay_out (&search, motion->memory.data);
  for (int y = rows.top; y < rows.bottom; y++, first += stride) {
    swf_match_funcs ()->narrow_row (
        picture_row (search.levels, picture, y), (const guint16 *) first, motion->width, depth);
    finish_row (&search, picture, y);
  }
}

void
swf_motion_prefetch (
    const SwfMotion *motion, SwfMotionPicture picture, SwfBand rows, SwfPrefetcher *prefetcher)
{
  SwfMotion copy = *motion;
  SwfSearch search = { &copy };

  lay_out (&search, motion->memory.data);
  for (int i = 0; i < MIN (search.n_levels, 2); i++)
    swf_prefetcher_add (prefetcher, picture_row (&search.levels[i], picture, rows.top >> i),
        ((rows.bottom - rows.top) >> i) * search.levels[i].stride);
}

static void
read_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfSearch *search = data;

  for (SwfMotionPicture picture = 0; picture <= SWF_MOTION_CURRENT; picture++) {
    const SwfChannel *from = picture == SWF_MOTION_CURRENT ? search->current : search->previous;

    for (int y = band.top; y < band.bottom; y++) {
      guint8 *row = picture_row (search->levels, picture, y);

      if (from->depth == 8) {
        swf_read_u8 (from, 0, y, from->width, row);
      } else {
        swf_read_u16 (from, 0, y, from->width, scratch);
        swf_match_funcs ()->narrow_row (row, scratch, from->width, from->depth);
      }
      finish_row (search, picture, y);
    }
  }
}

gboolean
swf_motion_prepare (SwfMotion *motion, int width, int height, GError **error)
{
  motion->width = width;
  motion->height = height;
  return swf_memory_reserve (&motion->memory, lay_out (&(SwfSearch){ motion }, NULL), error);
}

gboolean
swf_motion_match (SwfMotion *motion, SwfTeam *team, float noise, GError **error)
{
  SwfSearch search = { motion };

  lay_out (&search, motion->memory.data);
  return swf_search_run (&search, team, noise, error);
}

gboolean
swf_motion_search (SwfMotion *motion, SwfTeam *team, const SwfChannel *previous,
    const SwfChannel *current, float noise, GError **error)
{
  SwfSearch search = { motion, previous, current };

  if (!swf_motion_prepare (motion, current->width, current->height, error))
    return FALSE;
  lay_out (&search, motion->memory.data);
  return swf_search_bands (&search, team, read_band, error) &&
      swf_motion_match (motion, team, noise, error);
}

void
swf_motion_clear (SwfMotion *motion)
{
  swf_memory_clear (&motion->memory);
  *motion = (SwfMotion){ 0 };
}
