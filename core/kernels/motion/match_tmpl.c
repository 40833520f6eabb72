/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/motion/match.h"

#include "simd/blocks.h"

enum {
  N_VECTORS = SWF_MATCH_SIZE / V_BLOCK_ROWS,
  /* The coarsest level tries every vector up to this long. */
  FULL_SEARCH_RADIUS = 3,
  MAX_DESCENT_STEPS = 6,
  /* Beyond this many steps from its neighbours, a block belongs to another object anyway. */
  MAX_CHARGED_STEPS = 6,
  /* Keeps vectors within 16 bits once they have their fraction. */
  MAX_LENGTH = 500,
};

/* A difference over two pixels reads fine detail as less steep than it is. */
static const float slope_correction = 1.16f;

typedef struct {
  VU8 pixels[N_VECTORS];
  const guint8 *previous; /* at the block's own place */
  gssize stride;
  SwfVector low, high; /* the vectors that stay within the margin */
  SwfVector expected;
  int step_cost;
  guint64 best; /* a cost above a vector, so that choosing needs no branch */
} Search;

static void
narrow_row (guint8 *to, const guint16 *from, int n, int depth)
{
  for (int x = 0; x < n; x += V_LANES16) {
    VU16 rounded = v_mean_u16 (v_load_u16 (from + x) >> (depth - 9), v_splat_u16 (0));

    v_store_u16_as_u8 (to + x, v_min_u16 (rounded, v_splat_u16 (255)));
  }
}

static void
halve_row (guint8 *to, const guint8 *from, gssize stride, int n)
{
  for (int x = 0; x < n; x += V_LANES16) {
    VU16 upper = v_load_u16 (from + 2 * x), lower = v_load_u16 (from + stride + 2 * x);

    v_store_u16_as_u8 (
        to + x, ((upper & 255) + (upper >> 8) + (lower & 255) + (lower >> 8) + 2) >> 2);
  }
}

/* Where the matched square of a block starts, on either axis. */
V_INLINE int
square_start (const SwfMatchLevel *level, int block)
{
  return block * level->blocks.block_size - (SWF_MATCH_SIZE - level->blocks.block_size) / 2;
}

V_INLINE void
try_vector (Search *search, int x, int y)
{
  SwfVector vector = { CLAMP (x, search->low.x, search->high.x),
    CLAMP (y, search->low.y, search->high.y) };
  const guint8 *from = search->previous + vector.y * search->stride + vector.x;
  int steps = ABS (vector.x - search->expected.x) + ABS (vector.y - search->expected.y);
  VU64 sums = { 0 };

  for (int i = 0; i < N_VECTORS; i++)
    sums += v_sum_distances_u8 (search->pixels[i],
        v_load_block_rows (from + i * V_BLOCK_ROWS * search->stride, search->stride));

  int cost = v_total_i32 ((VI32) sums) + search->step_cost * MIN (steps, MAX_CHARGED_STEPS);

  guint64 ranked = (guint64) cost << 32 | (guint32) (guint16) vector.y << 16 | (guint16) vector.x;

  search->best = MIN (search->best, ranked);
}

V_INLINE SwfVector
best_vector (const Search *search)
{
  return (SwfVector){ (gint16) search->best, (gint16) (search->best >> 16) };
}

V_INLINE void
try_if_new (Search *search, SwfVector vector)
{
  if (!swf_same_vector (vector, search->expected))
    try_vector (search, vector.x, vector.y);
}

V_INLINE void
start_search (Search *search, const SwfMatchLevel *level, int column, int row)
{
  int x = square_start (level, column), y = square_start (level, row);
  /* Slopes look one pixel further. */
  int before = SWF_MATCH_MARGIN - 1, after = before - SWF_MATCH_SIZE;
  gssize at = y * level->stride + x;

  for (int i = 0; i < N_VECTORS; i++)
    search->pixels[i] =
        v_load_block_rows (level->current + at + i * V_BLOCK_ROWS * level->stride, level->stride);
  search->previous = level->previous + at;
  search->low = (SwfVector){ -MIN (x + before, MAX_LENGTH), -MIN (y + before, MAX_LENGTH) };
  search->high = (SwfVector){ MIN (level->width + after - x, MAX_LENGTH),
    MIN (level->height + after - y, MAX_LENGTH) };
  search->best = G_MAXUINT64;
}

V_INLINE int
median (int a, int b, int c)
{
  return MAX (MIN (a, b), MIN (MAX (a, b), c));
}

/* Tries the coarser block that holds this one, and the two that this one borders on. */
V_INLINE void
try_coarser_vectors (Search *search, const SwfMotion *coarser, int column, int row)
{
  static const int offsets[5][2] = { { 0, 0 }, { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 } };
  SwfVector v[5];

  for (int i = 0; i < 5; i++) {
    v[i] = swf_motion_vector (coarser, column / 2 + offsets[i][0], row / 2 + offsets[i][1]);
    v[i] = (SwfVector){ 2 * v[i].x, 2 * v[i].y };
  }
  search->expected = (SwfVector){ median (v[3].x, median (v[0].x, v[1].x, v[2].x), v[4].x),
    median (v[3].y, median (v[0].y, v[1].y, v[2].y), v[4].y) };
  try_vector (search, search->expected.x, search->expected.y);
  try_if_new (search, v[0]);
  try_if_new (search, v[1 + column % 2]);
  try_if_new (search, v[3 + row % 2]);
}

V_INLINE void
try_all_short_vectors (Search *search)
{
  search->expected = (SwfVector){ 0, 0 };
  for (int y = -FULL_SEARCH_RADIUS; y <= FULL_SEARCH_RADIUS; y++)
    for (int x = -FULL_SEARCH_RADIUS; x <= FULL_SEARCH_RADIUS; x++)
      try_vector (search, x, y);
}

V_INLINE void
descend (Search *search)
{
  for (int i = 0; i < MAX_DESCENT_STEPS; i++) {
    SwfVector start = best_vector (search);

    try_vector (search, start.x - 1, start.y);
    try_vector (search, start.x + 1, start.y);
    try_vector (search, start.x, start.y - 1);
    try_vector (search, start.x, start.y + 1);
    if (swf_same_vector (start, best_vector (search)))
      break;
  }
}

/* Each block fetches its share of the rows that the next row of blocks adds. */
V_INLINE void
prefetch_next_row (const SwfMatchLevel *level, int column, int row)
{
  int size = level->blocks.block_size;
  gssize first =
      MIN ((row + 1) * size + size / 2, level->height) * level->stride + column * size * size;

  for (int i = 0; i < size * size; i += SWF_ALIGN) {
    __builtin_prefetch (level->previous + first + i, 0, 2);
    __builtin_prefetch (level->current + first + i, 0, 2);
  }
}

V_INLINE void
search_block (Search *search, const SwfMatchLevel *coarser, int column, int row, SwfVector beside)
{
  if (coarser)
    try_coarser_vectors (search, &coarser->blocks, column, row);
  else
    try_all_short_vectors (search);
  try_if_new (search, (SwfVector){ 0, 0 });
  try_if_new (search, beside);
  descend (search);
}

static void
match_row (const SwfMatchLevel *level, const SwfMatchLevel *coarser, int row, SwfMatchRules rules)
{
  const SwfMotion *blocks = &level->blocks;
  SwfVector *vectors = blocks->vectors + row * blocks->columns, beside = { 0, 0 };
  Search search = { .stride = level->stride };

  for (int column = rules.first_column; column < blocks->columns; column += rules.column_step) {
    guint64 first = G_MAXUINT64;

    start_search (&search, level, column, row);
    if (rules.column_step == 1)
      prefetch_next_row (level, column, row);
    if (rules.change_cost > 0) {
      search.step_cost = 0;
      try_vector (&search, vectors[column].x, vectors[column].y);
      first = search.best;
    }
    search.step_cost = rules.step_cost;
    search.best = G_MAXUINT64;
    search_block (&search, coarser, column, row, beside);
    if (first <= search.best + ((guint64) rules.change_cost << 32))
      search.best = first;
    beside = vectors[column] = best_vector (&search);
  }
}

/* Sums of the slopes x and y, of the error e, and of their products. */
typedef struct {
  VI16 x, y, e;
  VI32 xx, xy, yy, xe, ye;
} Moments;

V_INLINE void
add_moments (Moments *sums, VI16 x, VI16 y, VI16 e)
{
  sums->x += x;
  sums->y += y;
  sums->e += e;
  sums->xx += v_dot_pairs (x, x);
  sums->xy += v_dot_pairs (x, y);
  sums->yy += v_dot_pairs (y, y);
  sums->xe += v_dot_pairs (x, e);
  sums->ye += v_dot_pairs (y, e);
}

V_INLINE VI16
even_difference (VU8 a, VU8 b)
{
  return (VI16) (((VU16) a & 255) - ((VU16) b & 255));
}

V_INLINE VI16
odd_difference (VU8 a, VU8 b)
{
  return (VI16) (((VU16) a >> 8) - ((VU16) b >> 8));
}

V_INLINE float
total_i16 (VI16 v)
{
  return v_total_i32 (v_dot_pairs (v, v_splat_i16 (1)));
}

/* The sum of products about the means, given the plain sums of the two factors. */
V_INLINE float
centered (VI32 products, float a, float b)
{
  return v_total_i32 (products) - a * b / (SWF_MATCH_SIZE * SWF_MATCH_SIZE);
}

static SwfMatchSlopes
measure_block (const SwfMatchLevel *level, int column, int row)
{
  gssize stride = level->stride;
  gssize start = square_start (level, row) * stride + square_start (level, column);
  const guint8 *current = level->current + start, *previous = level->previous + start;
  SwfVector vector = level->blocks.vectors[row * level->blocks.columns + column];
  Moments sums = { 0 };

  for (int i = 0; i < N_VECTORS; i++) {
    const guint8 *at = previous + (vector.y + i * V_BLOCK_ROWS) * stride + vector.x;
    VU8 now = v_load_block_rows (current + i * V_BLOCK_ROWS * stride, stride);
    VU8 before = v_load_block_rows (at, stride);
    VU8 left = v_load_block_rows (at - 1, stride), right = v_load_block_rows (at + 1, stride);
    VU8 up = v_load_block_rows (at - stride, stride),
        down = v_load_block_rows (at + stride, stride);

    add_moments (&sums, even_difference (right, left), even_difference (down, up),
        even_difference (now, before));
    add_moments (&sums, odd_difference (right, left), odd_difference (down, up),
        odd_difference (now, before));
  }

  float x = total_i16 (sums.x), y = total_i16 (sums.y), e = total_i16 (sums.e);
  float scale = slope_correction / 4;
  SwfMatchSlopes slopes = { scale * centered (sums.xx, x, x), scale * centered (sums.xy, x, y),
    scale * centered (sums.yy, y, y) };

  slopes.x = centered (sums.xe, x, e) / 2 + slopes.xx * vector.x + slopes.xy * vector.y;
  slopes.y = centered (sums.ye, y, e) / 2 + slopes.xy * vector.x + slopes.yy * vector.y;
  return slopes;
}

const SwfMatchFuncs SWF_CPU_SYMBOL (
    swf_match_funcs) = { narrow_row, halve_row, match_row, measure_block };
