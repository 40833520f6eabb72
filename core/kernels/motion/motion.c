/* Whole-pixel vectors come from block matching, coarse to fine. Fractions come from the slopes of
 * each block (Lucas and Kanade), and a block with weak slopes leans on its neighbours. */
#include "kernels/motion/match.h"

#include <math.h>
#include <string.h>

enum {
  /* Five levels follow about 100 pixels a frame. */
  MAX_LEVELS = 5,
  MIN_LEVEL_SIZE = 20,
  /* Up to this many pixels, things are small enough to gain from blocks of 8, and those are few. */
  SMALL_PICTURE = 640 * 480,
};

/* Even a clean picture does not match exactly. In 8-bit levels. */
static const float min_noise = 1.5f;
/* The price of a step away from the neighbours, for each level of noise. */
static const float step_price = 5.0f;
/* The weights of the whole-pixel vector and of a neighbour, for each unit of noise variance. */
static const float anchor_weight = 0.2f;
static const float neighbor_weight = 2.0f;
/* A neighbour loses half its weight at this squared distance, in pixels. */
static const float neighbor_reach = 0.1f;
/* A block stays still unless moving it explains this many noise variances. */
static const float still_threshold = 3.0f;

typedef struct {
  float x, y;
} Shift;

typedef struct {
  SwfMotion *motion;
  const SwfChannel *previous, *current;
  float noise;
  SwfMatchLevel levels[MAX_LEVELS];
  int n_levels, level;
  SwfMatchSlopes *slopes;
  Shift *alone, *smoothed;
} Search;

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
lay_out (Search *search, guint8 *memory)
{
  SwfArena arena = { memory };
  int width = search->motion->width, height = search->motion->height;
  int block_size = width * height <= SMALL_PICTURE ? 8 : 16;

  search->n_levels = 0;
  do {
    SwfMatchLevel *level = &search->levels[search->n_levels];

    level->width = swf_subsample (width, search->n_levels);
    level->height = swf_subsample (height, search->n_levels);
    level->stride = (gssize) swf_round_up (level->width, SWF_ALIGN) + 2 * SWF_MATCH_MARGIN;
    level->previous = take_picture (&arena, level);
    level->current = take_picture (&arena, level);
    take_blocks (&level->blocks, &arena, level, block_size);
  } while (
      ++search->n_levels < MAX_LEVELS && MIN (width, height) >> search->n_levels >= MIN_LEVEL_SIZE);
  take_blocks (search->motion, &arena, &search->levels[0], block_size);

  gsize n_blocks = (gsize) search->motion->columns * search->motion->rows;

  search->slopes = swf_arena_take (&arena, n_blocks * sizeof (SwfMatchSlopes));
  search->alone = swf_arena_take (&arena, n_blocks * sizeof (Shift));
  search->smoothed = swf_arena_take (&arena, n_blocks * sizeof (Shift));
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
add_coarser_rows (const Search *search, SwfMotionPicture picture, int y)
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

void
swf_motion_read (const SwfMotion *motion, SwfMotionPicture picture, const SwfChannel *from,
    SwfBand rows, gpointer scratch)
{
  SwfMotion copy = *motion;
  Search search = { &copy };

  lay_out (&search, motion->memory.data);
  for (int y = rows.top; y < rows.bottom; y++) {
    guint8 *row = picture_row (search.levels, picture, y);

    swf_match_funcs ()->read_row (row, from, y, scratch);
    extend_edges (search.levels, row, y);
    add_coarser_rows (&search, picture, y);
  }
}

static void
read_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Search *search = data;

  swf_motion_read (search->motion, SWF_MOTION_PREVIOUS, search->previous, band, scratch);
  swf_motion_read (search->motion, SWF_MOTION_CURRENT, search->current, band, scratch);
}

/* The vector that best suits both the slopes of a block and a pull toward `pull` / `weight`. */
static Shift
solve (const SwfMatchSlopes *slopes, SwfVector whole, Shift pull, float weight)
{
  /* Keeps the system regular, despite rounding, on a strong straight edge. */
  float guard = 1e-4f * (slopes->xx + slopes->yy);
  float xx = slopes->xx + weight + guard, yy = slopes->yy + weight + guard;
  float x = slopes->x + pull.x + guard * whole.x, y = slopes->y + pull.y + guard * whole.y;
  float scale = 1 / (xx * yy - slopes->xy * slopes->xy);
  Shift best = { (yy * x - slopes->xy * y) * scale, (xx * y - slopes->xy * x) * scale };

  return (Shift){ CLAMP (best.x, whole.x - 1.0f, whole.x + 1.0f),
    CLAMP (best.y, whole.y - 1.0f, whole.y + 1.0f) };
}

static void
refine_row_alone (const Search *search, int row)
{
  const SwfMotion *blocks = &search->levels[0].blocks;
  float weight = neighbor_weight * search->noise * search->noise;
  int first = row * blocks->columns;

  swf_match_funcs ()->measure_row (search->slopes + first, &search->levels[0], row);
  for (int i = first; i < first + blocks->columns; i++) {
    SwfVector whole = blocks->vectors[i];

    search->alone[i] =
        solve (&search->slopes[i], whole, (Shift){ weight * whole.x, weight * whole.y }, weight);
  }
}

static SwfBand
block_rows (const SwfMotion *blocks, SwfBand band)
{
  return (SwfBand){ band.top / blocks->block_size,
    (band.bottom + blocks->block_size - 1) / blocks->block_size };
}

static void
match_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Search *search = data;
  const SwfMatchLevel *level = &search->levels[search->level];
  const SwfMatchLevel *coarser = search->level + 1 < search->n_levels ? level + 1 : NULL;
  SwfBand rows = block_rows (&level->blocks, band);

  for (int row = rows.top; row < rows.bottom; row++) {
    swf_match_funcs ()->match_row (level, coarser, row, (int) (step_price * search->noise));
    if (search->level == 0)
      refine_row_alone (search, row);
  }
}

static Shift
lean_on_neighbors (const Search *search, const Shift *shifts, int column, int row)
{
  const SwfMotion *blocks = &search->levels[0].blocks;
  int at = row * blocks->columns + column;
  int neighbors[4] = { at - (column > 0), at + (column + 1 < blocks->columns),
    row > 0 ? at - blocks->columns : at, row + 1 < blocks->rows ? at + blocks->columns : at };
  float variance = search->noise * search->noise, total = anchor_weight * variance;
  SwfVector whole = blocks->vectors[at];
  Shift pull = { total * whole.x, total * whole.y };

  for (int i = 0; i < 4; i++) {
    Shift other = shifts[neighbors[i]];
    float dx = other.x - shifts[at].x, dy = other.y - shifts[at].y;
    float weight = neighbor_weight * variance / (neighbor_reach + dx * dx + dy * dy);

    pull.x += weight * other.x;
    pull.y += weight * other.y;
    total += weight;
  }
  return solve (&search->slopes[at], whole, pull, total);
}

static void
smooth_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Search *search = data;
  const SwfMotion *motion = search->motion;
  SwfBand rows = block_rows (motion, band);

  for (int row = rows.top; row < rows.bottom; row++)
    for (int column = 0; column < motion->columns; column++)
      search->smoothed[row * motion->columns + column] =
          lean_on_neighbors (search, search->alone, column, row);
}

static gint16
to_fixed_point (float pixels)
{
  return (gint16) (pixels * (1 << SWF_MOTION_SHIFT) + copysignf (0.5f, pixels));
}

static void
finish_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Search *search = data;
  const SwfMotion *motion = search->motion;
  SwfBand rows = block_rows (motion, band);
  float threshold = still_threshold * search->noise * search->noise;

  for (int row = rows.top; row < rows.bottom; row++)
    for (int column = 0; column < motion->columns; column++) {
      int at = row * motion->columns + column;
      const SwfMatchSlopes *slopes = &search->slopes[at];
      Shift v = lean_on_neighbors (search, search->smoothed, column, row);
      float explained =
          slopes->xx * v.x * v.x + 2 * slopes->xy * v.x * v.y + slopes->yy * v.y * v.y;

      if (explained < threshold && v.x * v.x + v.y * v.y < 1)
        v = (Shift){ 0, 0 };
      motion->vectors[at] = (SwfVector){ to_fixed_point (v.x), to_fixed_point (v.y) };
    }
}

/* Runs `func` over the rows of the current level. */
static gboolean
run (Search *search, SwfTeam *team, SwfBandFunc func, GError **error)
{
  const SwfMatchLevel *level = &search->levels[search->level];
  SwfBands bands = { func, search, level->height, .granularity = SWF_MATCH_SIZE,
    .overhead = swf_one_band_each (level->height),
    .scratch_size = level->stride * sizeof (guint16) };

  G_STATIC_ASSERT (SWF_MATCH_SIZE % (1 << (MAX_LEVELS - 1)) == 0);
  return swf_team_run (team, &bands, error);
}

gboolean
swf_motion_prepare (SwfMotion *motion, int width, int height, GError **error)
{
  motion->width = width;
  motion->height = height;
  return swf_memory_reserve (&motion->memory, lay_out (&(Search){ motion }, NULL), error);
}

gboolean
swf_motion_match (SwfMotion *motion, SwfTeam *team, float noise, GError **error)
{
  Search search = { motion, .noise = MAX (noise, min_noise) };

  lay_out (&search, motion->memory.data);
  for (int level = search.n_levels - 1; level >= 0; level--) {
    search.level = level;
    if (!run (&search, team, match_band, error))
      return FALSE;
  }
  return run (&search, team, smooth_band, error) && run (&search, team, finish_band, error);
}

gboolean
swf_motion_search (SwfMotion *motion, SwfTeam *team, const SwfChannel *previous,
    const SwfChannel *current, float noise, GError **error)
{
  Search search = { motion, previous, current };

  if (!swf_motion_prepare (motion, current->width, current->height, error))
    return FALSE;
  lay_out (&search, motion->memory.data);
  return run (&search, team, read_band, error) && swf_motion_match (motion, team, noise, error);
}

void
swf_motion_clear (SwfMotion *motion)
{
  swf_memory_clear (&motion->memory);
  *motion = (SwfMotion){ 0 };
}
