/* Medians of large windows, for samples too deep for a histogram of each column. The cost hardly
 * depends on the radius. For *_tmpl.c files.
 *
 * A patch of samples is sorted once, and its ranks are cut into blocks of 64. Each window keeps the
 * block that held its last median, and the count of its samples in the blocks below: a histogram
 * with one moving bin. A step down updates that count for a vector of windows at once. Comparing
 * the positions in a block with the window then tells which of its ranks are inside.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/median/shapes.h"
#include "simd/lane-bits.h"

#define BLOCK_SIZE 64
/* Positions within a patch are bytes. */
#define MAX_PATCH_SIZE 256
/* Not a power of two, so that a column spreads over the cache's sets. */
#define BLOCKS_STRIDE (MAX_PATCH_SIZE + 32)

typedef struct {
  int side; /* a patch serves this many places each way */
  /* In rising order of sample. Each key is sample << 16 | y << 8 | x. */
  guint32 *keys, *half_sorted;
  guint8 *xs, *ys;
  gint16 *blocks; /* the block of the sample at each position */
} Ranking;

/* A row of windows of one shape, each with its block and the count below it. */
typedef struct {
  int width, height, top;
  gint16 block[MEDIAN_MAX_TILE_ROWS], n_below[MEDIAN_MAX_TILE_ROWS];
} Windows;

/* A larger patch spends less on sorting its margins, and more on passing over ranks that are
 * outside the window. */
static inline int
ranking_side (const MedianShapes *shapes)
{
  return MAX (shapes->radius_x, shapes->radius_y) > 40 ? MEDIAN_MAX_TILE_ROWS : 64;
}

static inline Ranking
ranking_take (SwfArena *arena, const MedianShapes *shapes)
{
  Ranking ranking = { ranking_side (shapes) };
  gsize height = ranking.side + 2 * shapes->radius_y;
  gsize n = (ranking.side + 2 * shapes->radius_x) * height;

  ranking.keys = swf_arena_take (arena, n * sizeof (guint32));
  ranking.half_sorted = swf_arena_take (arena, n * sizeof (guint32));
  ranking.xs = swf_arena_take (arena, n);
  ranking.ys = swf_arena_take (arena, n);
  ranking.blocks = swf_arena_take (arena, height * BLOCKS_STRIDE * sizeof (gint16));
  return ranking;
}

/* One pass of a radix sort: by the byte at `shift`, keeping the order of equals. */
static inline void
sort_by_byte (guint32 *to, const guint32 *keys, int n, int shift)
{
  /* Neighbours are often equal, and would queue for one counter. The two halves have their own. */
  int next[2][256] = { { 0 } }, half = n / 2, total = 0;

  for (int i = 0; i < half; i++) {
    next[0][keys[i] >> shift & 255]++;
    next[1][keys[half + i] >> shift & 255]++;
  }
  for (int i = 0; i < 2 * 256; i++) {
    int count = next[i % 2][i / 2];

    next[i % 2][i / 2] = total;
    total += count;
  }
  for (int i = 0; i < half; i++) {
    guint32 first = keys[i], second = keys[half + i];

    to[next[0][first >> shift & 255]++] = first;
    to[next[1][second >> shift & 255]++] = second;
  }
}

/* The width is even. Equal samples rank column by column, so that a window's median keeps its rank
 * as it moves down a flat area. */
static inline void
rank_patch (const Ranking *ranking, const guint16 *samples, gsize stride, int width, int height)
{
  guint32 *keys = ranking->keys;
  int n = width * height;

  for (int x = 0; x < width; x++)
    for (int y = 0; y < height; y++)
      keys[x * height + y] = (guint32) samples[y * stride + x] << 16 | y << 8 | x;
  sort_by_byte (ranking->half_sorted, keys, n, 16);
  sort_by_byte (keys, ranking->half_sorted, n, 24);

  for (int i = 0; i < n; i += V_LANES32) {
    v_store_u32_as_u8 (ranking->xs + i, v_load_u32 (keys + i) & 255);
    v_store_u32_as_u8 (ranking->ys + i, v_load_u32 (keys + i) >> 8 & 255);
  }
  for (guint i = 0; i < (guint) n; i++)
    ranking->blocks[(keys[i] >> 8 & 255) * BLOCKS_STRIDE + (keys[i] & 255)] = i / BLOCK_SIZE;
}

/* Adds patch row y to the count of each of n windows, `sign` times. */
V_INLINE void
count_row (const Ranking *ranking, Windows *windows, int n, int y, int sign)
{
  const gint16 *row = ranking->blocks + y * BLOCKS_STRIDE;

  for (int x = 0; x < n; x += 2 * V_LANES16) {
    VI16 blocks[2] = { v_load_i16 (windows->block + x),
      v_load_i16 (windows->block + x + V_LANES16) };
    VI16 counts[2] = { { 0 } };

    for (int dx = 0; dx < windows->width; dx++) {
#pragma GCC unroll 2
      for (int i = 0; i < 2; i++)
        counts[i] -= (v_load_i16 (row + x + i * V_LANES16 + dx) - blocks[i]) >> 15;
    }
#pragma GCC unroll 2
    for (int i = 0; i < 2; i++) {
      gint16 *n_below = windows->n_below + x + i * V_LANES16;

      v_store_i16 (n_below, v_load_i16 (n_below) + counts[i] * (gint16) sign);
    }
  }
}

/* A window, as its first position and how many follow. */
typedef struct {
  VU8 left, top, more_columns, more_rows;
} Frame;

/* A bit for each rank of the block that lies in the frame. In the last block, stale positions can
 * add bits above the real ones. */
V_INLINE guint64
ranks_inside (const Ranking *ranking, gssize block, const Frame *frame)
{
  guint64 bits = 0;

#pragma GCC unroll 4
  for (int i = 0; i < BLOCK_SIZE; i += V_LANES8) {
    VU8 x = v_load_u8 (ranking->xs + block * BLOCK_SIZE + i) - frame->left;
    VU8 y = v_load_u8 (ranking->ys + block * BLOCK_SIZE + i) - frame->top;

    bits |= v_both_within_u8 (x, frame->more_columns, y, frame->more_rows) << i;
  }
  return bits;
}

V_INLINE guint32
lowest_sample (const Ranking *ranking, gssize block, guint64 ranks)
{
  return ranking->keys[block * BLOCK_SIZE + __builtin_ctzll (ranks)] >> 16;
}

/* Moves window x to the block of its lower middle sample, and returns the sum of both middles. */
V_INLINE guint32
find_middles (const Ranking *ranking, Windows *windows, int x, const Frame *frame, int area)
{
  int middle = (area - 1) / 2, n_to_pass = middle - windows->n_below[x];
  gssize block = windows->block[x];
  guint64 ranks;

  if (n_to_pass < 0) {
    do
      n_to_pass += __builtin_popcountll (ranks = ranks_inside (ranking, --block, frame));
    while (n_to_pass < 0);
  } else {
    while (n_to_pass >= __builtin_popcountll (ranks = ranks_inside (ranking, block, frame))) {
      n_to_pass -= __builtin_popcountll (ranks);
      block++;
    }
  }
  windows->block[x] = block;
  windows->n_below[x] = middle - n_to_pass;
  ranks = swf_clear_lowest_bits (ranks, n_to_pass);

  guint32 low = lowest_sample (ranking, block, ranks);

  if (area % 2)
    return 2 * low;
  for (ranks &= ranks - 1; !ranks;)
    ranks = ranks_inside (ranking, ++block, frame);
  return low + lowest_sample (ranking, block, ranks);
}

static inline void
find_row (Ranking ranking, Windows *windows, int n, gpointer medians, gboolean in_floats)
{
  Frame frame = { v_splat_u8 (0), v_splat_u8 (windows->top), v_splat_u8 (windows->width - 1),
    v_splat_u8 (windows->height - 1) };
  int area = windows->width * windows->height;

  for (int x = 0; x < n; x++, frame.left += 1) {
    guint32 sum = find_middles (&ranking, windows, x, &frame, area);

    if (in_floats)
      ((float *) medians)[x] = sum * 0.5f;
    else
      ((guint16 *) medians)[x] = sum;
  }
}

/* The first guess at a window's median is the sample at its centre. */
static inline void
start_windows (const Ranking *ranking, Windows *windows, int n)
{
  memcpy (windows->block,
      ranking->blocks + (windows->top + windows->height / 2) * BLOCKS_STRIDE + windows->width / 2,
      n * sizeof (gint16));
  for (int y = 0; y < windows->height; y++)
    count_row (ranking, windows, n, windows->top + y, 1);
}

/* The tile's samples are guint16, and its height is at most the ranking's side. */
static inline void
rank_tile (const MedianTile *tile, const MedianShapes *shapes, const Ranking *ranking)
{
  gsize median_size = tile->in_floats ? sizeof (float) : sizeof (guint16);

  for (int x = 0; x < tile->width; x += ranking->side) {
    int n = MIN (ranking->side, tile->width - x);

    rank_patch (ranking, (const guint16 *) tile->samples + x, tile->stride / sizeof (guint16),
        n + 2 * shapes->radius_x, tile->height + 2 * shapes->radius_y);
    for (int shape = 0; shape < shapes->n_shapes; shape++) {
      int height = shapes->sizes[shape].height;
      Windows windows = { shapes->sizes[shape].width, height, 2 * shapes->radius_y + 1 - height };

      start_windows (ranking, &windows, n);
      for (int y = 0; y < tile->height; y++) {
        if (y > 0) {
          count_row (ranking, &windows, n, windows.top + height, 1);
          count_row (ranking, &windows, n, windows.top++, -1);
        }
        find_row (*ranking, &windows, n, median_tile_row (tile, shape, y) + x * median_size,
            tile->in_floats);
      }
    }
  }
}
