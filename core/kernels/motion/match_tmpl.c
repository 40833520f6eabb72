/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/motion/match.h"

#include "simd/blocks.h"

enum {
  N_VECTORS = SWF_MATCH_SIZE / V_BLOCK_ROWS,
  /* The coarsest level tries every vector up to this long. */
  FULL_SEARCH_RADIUS = 3,
  MAX_CANDIDATES = 6,
  MAX_DESCENT_STEPS = 6,
  /* Beyond this many steps from its neighbours, a block belongs to another object anyway. */
  MAX_CHARGED_STEPS = 6,
};

#define NOT_TRIED G_MAXUINT64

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
  int x = 0;

  if (depth < 16) {
    VI16 scale = v_splat_i16 ((gint16) (1 << (23 - depth)));

    for (; x + V_LANES8 <= n; x += V_LANES8)
      v_store_u8 (to + x,
          v_narrow_clipped_i16 (v_mul_q15 (v_load_i16 (from + x), scale),
              v_mul_q15 (v_load_i16 (from + x + V_LANES16), scale)));
  }
  for (; x < n; x += V_LANES16) {
    VU16 rounded = v_mean_u16 (v_load_u16 (from + x) >> (depth - 9), v_splat_u16 (0));

    v_store_u16_as_u8 (to + x, v_min_u16 (rounded, v_splat_u16 (255)));
  }
}

/* One mean rounds up, and the other down. */
V_INLINE VU16
load_square_means (const guint8 *from, gssize stride)
{
  return v_add_pairs_u8 (v_mean_u8 (v_load_u8 (from), v_load_u8 (from + stride))) >> 1;
}

/* Also fetches two rows of `from` that are soon to be written. */
static void
halve_row (guint8 *to, const guint8 *from, gssize stride, int n)
{
  for (int x = 0; x < n; x += V_LANES8) {
    __builtin_prefetch (from + 2 * x + 4 * stride, 1);
    __builtin_prefetch (from + 2 * x + 5 * stride, 1);
    v_store_u8 (to + x,
        v_narrow_u16 (load_square_means (from + 2 * x, stride),
            load_square_means (from + 2 * x + V_LANES8, stride)));
  }
}

/* Where the matched square of a block starts, on either axis. */
V_INLINE int
square_start (const SwfMatchLevel *level, int block)
{
  return block * level->blocks.block_size - (SWF_MATCH_SIZE - level->blocks.block_size) / 2;
}

V_INLINE int
difference_at (const Search *search, int x, int y)
{
  const guint8 *from = search->previous + y * search->stride + x;
  VU16 sums = { 0 };

#pragma GCC unroll 16
  for (int i = 0; i < N_VECTORS; i++, from += V_BLOCK_ROWS * search->stride) {
    V_FORGET (from);
    sums = v_add_distances (sums, v_load_block_rows (from, search->stride), search->pixels[i]);
  }
  return v_total_distances (sums);
}

V_INLINE guint64
rank (int cost, int x, int y)
{
  return (guint64) cost << 32 | (guint32) (guint16) y << 16 | (guint16) x;
}

V_INLINE void
consider (Search *search, int difference, int x, int y)
{
  int steps = ABS (x - search->expected.x) + ABS (y - search->expected.y);
  int cost = difference + search->step_cost * MIN (steps, MAX_CHARGED_STEPS);

  search->best = MIN (search->best, rank (cost, x, y));
}

/* Most lose by their difference alone. */
V_INLINE void
try_inside (Search *search, int x, int y)
{
  int difference = difference_at (search, x, y);

  if (difference <= (int) (search->best >> 32))
    consider (search, difference, x, y);
}

V_INLINE SwfVector
within_margin (const Search *search, SwfVector vector)
{
  return (SwfVector){ CLAMP (vector.x, search->low.x, search->high.x),
    CLAMP (vector.y, search->low.y, search->high.y) };
}

V_INLINE SwfVector
best_vector (const Search *search)
{
  return (SwfVector){ (gint16) search->best, (gint16) (search->best >> 16) };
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
  search->low =
      (SwfVector){ -MIN (x + before, SWF_MATCH_REACH), -MIN (y + before, SWF_MATCH_REACH) };
  search->high = (SwfVector){ MIN (level->width + after - x, SWF_MATCH_REACH),
    MIN (level->height + after - y, SWF_MATCH_REACH) };
  search->best = rank (G_MAXINT, 0, 0);
}

V_INLINE int
median (int a, int b, int c)
{
  return MAX (MIN (a, b), MIN (MAX (a, b), c));
}

/* What the coarser block that holds a pair of blocks, and its four neighbours, suggest. */
typedef struct {
  SwfVector expected, own, sides[2], above_or_below;
} Hints;

V_INLINE Hints
read_hints (const SwfMotion *coarser, int column, int row)
{
  static const int offsets[5][2] = { { 0, 0 }, { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 } };
  SwfVector v[5];

  for (int i = 0; i < 5; i++) {
    v[i] = swf_motion_vector (coarser, column / 2 + offsets[i][0], row / 2 + offsets[i][1]);
    v[i] = (SwfVector){ 2 * v[i].x, 2 * v[i].y };
  }
  return (Hints){ { median (v[3].x, median (v[0].x, v[1].x, v[2].x), v[4].x),
                      median (v[3].y, median (v[0].y, v[1].y, v[2].y), v[4].y) },
    v[0], { v[1], v[2] }, row % 2 ? v[4] : v[3] };
}

V_INLINE void
try_all_short_vectors (Search *search)
{
#pragma GCC unroll 1
  for (int i = 0, n = 2 * FULL_SEARCH_RADIUS + 1; i < n * n; i++) {
    SwfVector vector = within_margin (
        search, (SwfVector){ i % n - FULL_SEARCH_RADIUS, i / n - FULL_SEARCH_RADIUS });

    try_inside (search, vector.x, vector.y);
  }
}

/* The difference of the `first` vector is known. Neighbours often agree, so each is tried once. */
V_INLINE void
try_candidates (Search *search, const SwfVector *candidates, int n, guint64 first)
{
  guint32 packed[MAX_CANDIDATES];
  guint fresh = 0;

  memcpy (packed, candidates, n * sizeof *packed);
#pragma GCC unroll 8
  for (int i = 0; i < n; i++) {
    gboolean is_fresh = TRUE;

#pragma GCC unroll 8
    for (int k = 0; k < i; k++)
      is_fresh = is_fresh && packed[k] != packed[i];
    fresh |= is_fresh << i;
  }
  for (; fresh; fresh &= fresh - 1) {
    SwfVector vector = within_margin (search, candidates[__builtin_ctz (fresh)]);

    if (first != NOT_TRIED && (guint32) first == (guint32) rank (0, vector.x, vector.y))
      consider (search, (int) (first >> 32), vector.x, vector.y);
    else
      try_inside (search, vector.x, vector.y);
  }
}

V_INLINE void
descend (Search *search)
{
  SwfVector last = best_vector (search);

  for (int i = 0; i < MAX_DESCENT_STEPS; i++) {
    SwfVector at = best_vector (search);

    if (at.x > search->low.x && last.x >= at.x)
      try_inside (search, at.x - 1, at.y);
    if (at.x < search->high.x && last.x <= at.x)
      try_inside (search, at.x + 1, at.y);
    if (at.y > search->low.y && last.y >= at.y)
      try_inside (search, at.x, at.y - 1);
    if (at.y < search->high.y && last.y <= at.y)
      try_inside (search, at.x, at.y + 1);
    if (swf_same_vector (at, best_vector (search)))
      break;
    last = at;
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

static void
match_row (const SwfMatchLevel *level, const SwfMatchLevel *coarser, int row, SwfMatchRules rules)
{
  const SwfMotion *blocks = &level->blocks;
  SwfVector *vectors = blocks->vectors + row * blocks->columns, beside = { 0, 0 };
  Search search = { .stride = level->stride, .step_cost = rules.step_cost };
  Hints hints = { 0 };
  int hinted = -1;

  for (int column = rules.first_column; column < blocks->columns; column += rules.column_step) {
    guint64 first = NOT_TRIED;

    start_search (&search, level, column, row);
    if (rules.column_step == 1)
      prefetch_next_row (level, column, row);
    if (rules.change_cost > 0) {
      SwfVector given = within_margin (&search, vectors[column]);

      first = rank (difference_at (&search, given.x, given.y), given.x, given.y);
      if ((int) (first >> 32) <= rules.good_enough) {
        beside = vectors[column] = given;
        continue;
      }
    }
    if (coarser && hinted != column / 2) {
      hints = read_hints (&coarser->blocks, column, row);
      hinted = column / 2;
    }
    search.expected = hints.expected;
    if (!coarser)
      try_all_short_vectors (&search);
    try_candidates (&search,
        (SwfVector[MAX_CANDIDATES]){ hints.expected, hints.own, hints.sides[column % 2],
            hints.above_or_below, { 0, 0 }, beside },
        MAX_CANDIDATES, first);
    descend (&search);
    if (first <= search.best + ((guint64) rules.change_cost << 32))
      search.best = first;
    beside = vectors[column] = best_vector (&search);
    if (rules.costs)
      *rules.costs++ = (float) (search.best >> 32);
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
  sums->xx = v_add_products (sums->xx, x, x);
  sums->xy = v_add_products (sums->xy, x, y);
  sums->yy = v_add_products (sums->yy, y, y);
  sums->xe = v_add_products (sums->xe, x, e);
  sums->ye = v_add_products (sums->ye, y, e);
  /* Reordered, these sums would not fit the registers. */
  V_PIN (sums->xx);
  V_PIN (sums->xy);
  V_PIN (sums->yy);
  V_PIN (sums->xe);
  V_PIN (sums->ye);
  V_PIN (sums->x);
  V_PIN (sums->y);
  V_PIN (sums->e);
}

/* The vectors of a block, in 16 bits, are in this many columns, and each has rows this far apart.
 */
enum {
  N_COLUMNS = V_LANES16 < SWF_MATCH_SIZE ? 2 : 1,
  N_STEPS = V_LANES16 > SWF_MATCH_SIZE ? SWF_MATCH_SIZE / 2 : SWF_MATCH_SIZE,
};

V_INLINE void
add_column (Moments *sums, const guint8 *current, const guint8 *previous, gssize stride)
{
  gssize lower = N_STEPS * stride;
  VI16 up = v_load_row_u8 (previous - stride, lower), before = v_load_row_u8 (previous, lower);

#pragma GCC unroll 4
  for (int i = 0; i < N_STEPS; i++, current += stride, previous += stride) {
    VI16 down = v_load_row_u8 (previous + stride, lower);

    add_moments (sums, v_load_row_u8 (previous + 1, lower) - v_load_row_u8 (previous - 1, lower),
        down - up, v_load_row_u8 (current, lower) - before);
    up = before;
    before = down;
  }
}

static SwfMatchSlopes
measure_block (const SwfMatchLevel *level, int column, int row)
{
  gssize stride = level->stride;
  gssize start = square_start (level, row) * stride + square_start (level, column);
  SwfVector vector = level->blocks.vectors[row * level->blocks.columns + column];
  const guint8 *previous = level->previous + start + vector.y * stride + vector.x;
  const float scale = slope_correction / 4, area = SWF_MATCH_SIZE * SWF_MATCH_SIZE;
  Moments sums = { 0 };

  for (int i = 0; i < N_COLUMNS; i++)
    add_column (&sums, level->current + start + i * V_LANES16, previous + i * V_LANES16, stride);

  VI32 totals[2] = { v_four_totals (v_add_pairs_i16 (sums.x), v_add_pairs_i16 (sums.y),
                         v_add_pairs_i16 (sums.e), sums.xx),
    v_four_totals (sums.xy, sums.yy, sums.xe, sums.ye) };
  VF32 first = v_to_f32 (totals[0]), second = v_to_f32 (totals[1]);
  float x = first[0], y = first[1], e = first[2];
  /* Products are taken about the means. */
  SwfMatchSlopes slopes = { scale * (first[3] - x * x / area), scale * (second[0] - x * y / area),
    scale * (second[1] - y * y / area) };

  slopes.x = (second[2] - x * e / area) / 2 + slopes.xx * vector.x + slopes.xy * vector.y;
  slopes.y = (second[3] - y * e / area) / 2 + slopes.xy * vector.x + slopes.yy * vector.y;
  return slopes;
}

const SwfMatchFuncs SWF_CPU_SYMBOL (
    swf_match_funcs) = { narrow_row, halve_row, match_row, measure_block };
