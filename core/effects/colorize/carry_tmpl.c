/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/colorize/carry.h"
#include "simd/vector.h"

#define PATCH_RADIUS 2
#define PATCH_SIDE (2 * PATCH_RADIUS + 1)
/* A tile with the patches of its border pixels. */
#define WIDE_ROWS (SWF_TILE + 2 * PATCH_RADIUS)
#define WIDE_COLUMNS (SWF_TILE + V_LANES32)
/* What a later candidate has to be better by, in levels, so that noise does not choose. */
#define LOYALTY 0.25f
/* Luma that differs by this many levels counts a quarter as much. */
#define FOLLOW_LEVELS 6
#define FILL_LEVELS 4

/* Where a row of a tile comes from: the four pixels around each point, and their shares. */
typedef struct {
  int x, y;
  float shares[4];
} Source;

V_INLINE Source
find_source (const SwfGrid *grid, int x, int y, SwfVector vector)
{
  const int one = 1 << SWF_MOTION_SHIFT;
  float right = (float) (vector.x & (one - 1)) / one, down = (float) (vector.y & (one - 1)) / one;

  x += vector.x >> SWF_MOTION_SHIFT;
  return (Source){ CLAMP (x, PATCH_RADIUS - SWF_GROUP, MAX (grid->width - PATCH_RADIUS - 1, 0)),
    y + (vector.y >> SWF_MOTION_SHIFT),
    { (1 - right) * (1 - down), right * (1 - down), (1 - right) * down, right * down } };
}

/* The index of the first of the four pixels, for a row of the tile. */
V_INLINE int
source_index (const SwfGrid *grid, const Source *source, int row)
{
  return CLAMP (source->y + row, -1, grid->height - 1) * grid->stride + source->x;
}

V_INLINE VF32
likeness (VF32 difference, float levels)
{
  VF32 root = 1 / (1 + difference * difference * (1 / (levels * levels)));

  return root * root;
}

typedef struct {
  float mismatches[SWF_TILE][SWF_TILE], biases[SWF_TILE][SWF_TILE];
  gint32 winners[SWF_TILE][SWF_TILE];
} Choices;

static void
find_differences (const SwfFramePair *pair, int x, int y, const Source *source,
    float differences[WIDE_ROWS][WIDE_COLUMNS])
{
  const SwfGrid *grid = pair->current;

  for (int row = 0; row < WIDE_ROWS; row++) {
    const float *now =
        grid->luma + MIN (y + row - PATCH_RADIUS, grid->height) * grid->stride + x - PATCH_RADIUS;
    const float *then =
        pair->previous->luma + source_index (grid, source, row - PATCH_RADIUS) - PATCH_RADIUS;

    for (int i = 0; i < WIDE_COLUMNS; i += V_LANES32) {
      VF32 difference = v_load_f32 (now + i) - pair->brightening;

      for (int k = 0; k < 4; k++)
        difference -= source->shares[k] * v_load_f32 (then + i + k / 2 * grid->stride + k % 2);
      v_store_f32 (differences[row] + i, difference);
    }
  }
}

static void
try_candidate (
    const SwfFramePair *pair, int x, int y, const Source *source, int number, Choices *choices)
{
  const float per_pixel = 1.0f / (PATCH_SIDE * PATCH_SIDE);
  float differences[WIDE_ROWS][WIDE_COLUMNS];

  find_differences (pair, x, y, source, differences);
  for (int i = 0; i < SWF_TILE; i += V_LANES32) {
    VF32 sizes[WIDE_ROWS], sums[WIDE_ROWS];

    for (int row = 0; row < WIDE_ROWS; row++) {
      sizes[row] = sums[row] = v_splat_f32 (0);
      for (int dx = 0; dx < PATCH_SIDE; dx++) {
        sizes[row] += v_abs_f32 (v_load_f32 (differences[row] + i + dx));
        sums[row] += v_load_f32 (differences[row] + i + dx);
      }
    }
    for (int row = 0; row < SWF_TILE; row++) {
      VF32 size = { 0 }, sum = { 0 }, best = v_load_f32 (choices->mismatches[row] + i);

      for (int dy = 0; dy < PATCH_SIDE; dy++) {
        size += sizes[row + dy];
        sum += sums[row + dy];
      }
      size *= per_pixel;

      VMask32 wins = v_less_f32 (size * 1.1f + LOYALTY, best);

      v_store_f32 (choices->mismatches[row] + i, v_select_f32 (wins, size, best));
      v_store_f32 (choices->biases[row] + i,
          v_select_f32 (wins, v_abs_f32 (sum) * per_pixel, v_load_f32 (choices->biases[row] + i)));
      v_store_i32 (choices->winners[row] + i,
          v_select_i32 (wins, v_splat_i32 (number), v_load_i32 (choices->winners[row] + i)));
    }
  }
}

/* Of the four pixels, those across an edge count less, or the edge would blur with every frame. */
V_INLINE void
fetch_chroma (const SwfFramePair *pair, const Source *source, int from, int to, VMask32 wanted)
{
  const SwfGrid *previous = pair->previous, *grid = pair->current;
  VF32 own = v_load_f32 (grid->luma + to) - pair->brightening, weights[4], total = { 0 };

  for (int k = 0; k < 4; k++) {
    VF32 luma = v_load_f32 (previous->luma + from + k / 2 * grid->stride + k % 2);

    total += weights[k] = source->shares[k] * likeness (luma - own, FOLLOW_LEVELS);
  }
  for (int c = 0; c < 2; c++) {
    const float *then = previous->chroma[c] + from;
    VF32 first = v_load_f32 (then), sum = { 0 };

    for (int k = 1; k < 4; k++)
      sum += weights[k] * (v_load_f32 (then + k / 2 * grid->stride + k % 2) - first);
    v_store_f32 (grid->chroma[c] + to,
        v_select_f32 (wanted, first + sum / total, v_load_f32 (grid->chroma[c] + to)));
  }
}

static void
follow (const SwfFramePair *pair, int x, int y, const SwfVector *candidates, int n_candidates,
    SwfMatch *sums)
{
  const SwfGrid *grid = pair->current;
  Source sources[SWF_MAX_CANDIDATES];
  Choices choices = { 0 };
  VF32 mismatch = { 0 }, bias = { 0 };

  for (int row = 0; row < SWF_TILE; row++)
    for (int i = 0; i < SWF_TILE; i++)
      choices.mismatches[row][i] = G_MAXFLOAT;
  for (int n = 0; n < n_candidates; n++) {
    sources[n] = find_source (grid, x, y, candidates[n]);
    try_candidate (pair, x, y, &sources[n], n, &choices);
  }

  for (int row = 0; row < MIN (SWF_TILE, grid->height - y); row++)
    for (int i = 0; i < SWF_TILE; i += V_LANES32) {
      int to = (y + row) * grid->stride + x + i;
      VMask32 inside = v_less_i32 (v_lane_numbers () + x + i, v_splat_i32 (grid->width));
      VF32 best = v_select_f32 (inside, v_load_f32 (choices.mismatches[row] + i), v_splat_f32 (0));

      for (int n = 0; n < n_candidates; n++) {
        VMask32 won = v_equal_u32 (v_load_u32 (choices.winners[row] + i), v_splat_u32 (n));

        if (v_any32 (won))
          fetch_chroma (pair, &sources[n], source_index (grid, &sources[n], row) + i, to, won);
      }
      v_store_f32 (grid->given + to, best);
      mismatch += best;
      bias += v_select_f32 (inside, v_load_f32 (choices.biases[row] + i), v_splat_f32 (0));
    }
  sums->mismatch += v_sum_f32 (mismatch);
  sums->bias += v_sum_f32 (bias);
}

static void
trust (const SwfGrid *grid, int y, float limit)
{
  float *given = grid->given + y * grid->stride;

  for (int x = 0; x < swf_grid_padded_width (grid); x += V_LANES32)
    v_store_f32 (given + x, v_clamp_f32 (2 - v_load_f32 (given + x) * (1 / limit), 0, 1));
}

V_INLINE void
fill_vector (const SwfGrid *grid, int x, int y, VF32 chroma[2])
{
  static const int distances[] = { 2, 5, 9, SWF_GROUP - 1 };
  int at = y * grid->stride + x;
  VF32 own = v_load_f32 (grid->luma + at), sums[2] = { 0 }, total = v_splat_f32 (0.01f);

  for (gsize ring = 0; ring < G_N_ELEMENTS (distances); ring++)
    for (int k = 0; k < 9; k++) {
      int row = y + (k / 3 - 1) * distances[ring], column = x + (k % 3 - 1) * distances[ring];
      int i = row * grid->stride + column;

      if (k == 4 || row < 0 || row >= grid->height)
        continue;

      VF32 weight =
          v_select_f32 (v_less_u32 ((VU32) (v_lane_numbers () + column), v_splat_u32 (grid->width)),
              v_load_f32 (grid->given + i) * (2.0f / (float) distances[ring]) *
                  likeness (v_load_f32 (grid->luma + i) - own, FILL_LEVELS),
              v_splat_f32 (0));

      total += weight;
      for (int c = 0; c < 2; c++)
        sums[c] += weight * (v_load_f32 (grid->chroma[c] + i) - chroma[c]);
    }
  for (int c = 0; c < 2; c++)
    chroma[c] += (1 - v_load_f32 (grid->given + at)) * sums[c] / total;
}

static void
fill (const SwfGrid *grid, int y, float *const to[2])
{
  for (int x = 0; x < swf_grid_padded_width (grid); x += V_LANES32) {
    int at = y * grid->stride + x;
    VF32 chroma[2] = { v_load_f32 (grid->chroma[0] + at), v_load_f32 (grid->chroma[1] + at) };

    if (v_any32 (v_less_f32 (v_load_f32 (grid->given + at), v_splat_f32 (1))))
      fill_vector (grid, x, y, chroma);
    for (int c = 0; c < 2; c++)
      v_store_f32 (to[c] + at, chroma[c]);
  }
}

const SwfCarryFuncs SWF_CPU_SYMBOL (swf_carry_funcs) = { follow, trust, fill };
