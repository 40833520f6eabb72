/* The step in space: side windows that are blended, not picked. Each sample takes the noise found
 * by the windows that hold it, weighted by how well they fit.
 *
 * Of the 16 windows that hold a sample, four do nearly as well as all, if no two start in the same
 * row or column. Their top left corners:
 *
 *   x . . .
 *   . . . x
 *   . . x .
 *   . x . .
 *
 * Lanes are windows a tile apart. So rows are dealt into four phases, each with every fourth
 * sample, and a window's columns are whole vectors. Windows walk down the plane a row of tiles at a
 * time.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/stages.h"
#include "effects/denoise/window.h"

enum {
  /* The rows and columns that the four windows of a tile cover. */
  REACH = 2 * SIZE - 1,
  /* Wider planes are cut into strips, which overlap by a tile. */
  STRIP_TILES = 512,
  /* Each step takes this many tiles at a time, which stay in the first cache for the next. */
  RUN_TILES = 128,
  /* The bytes that are fetched ahead beside each pair of windows. More lines stall them. */
  PREFETCH_SIZE = MIN (36 * V_BYTES, 24 * SWF_ALIGN),
  /* With room for a vector more, this is an odd number of cache lines. */
  PHASE_LENGTH = STRIP_TILES + SWF_ALIGN / sizeof (gint16),
};

typedef gint16 Phases[SIZE][PHASE_LENGTH];

typedef struct {
  Phases samples[REACH], sums[REACH];
  /* Of each window, for the even and the odd rows of tiles. */
  Phases lacks[2];
} Strip;

/* The windows of tiles -1 to (width + 1) / 4 hold some sample. */
static int
count_tiles (int width)
{
  return (width + 1) / SIZE + 2;
}

static int
count_strips (int width)
{
  return (count_tiles (width) - 2) / (STRIP_TILES - 1) + 1;
}

static gsize
memory_size (int width)
{
  return count_strips (width) * sizeof (Strip);
}

/* A vector of tiles in some rows. Arm reaches far from an address only in whole vectors, so the
 * next tile has its own. */
typedef struct {
  gint16 *own, *next;
} Tiles;

V_INLINE Tiles
tiles_at (Phases *rows, int tile)
{
  Tiles tiles = { (gint16 *) rows + tile, (gint16 *) rows + tile + 1 };

  V_FORGET (tiles.own);
  V_FORGET (tiles.next);
  return tiles;
}

V_INLINE gint16 *
phase_of (Tiles tiles, int row, int column)
{
  return (column < SIZE ? tiles.own : tiles.next) + (row * SIZE + column % SIZE) * PHASE_LENGTH;
}

/* Sample (u, v) of window w, which starts in row w. */
V_INLINE gint16 *
sample_of (Tiles tiles, int w, int u, int v)
{
  return phase_of (tiles, w + v, swf_window_columns[w] + u);
}

/* Moves the last rows of a vector of tiles to the top. */
V_INLINE void
scroll (Tiles tiles)
{
#pragma GCC unroll 16
  for (int i = 0; i < (REACH - SIZE) * SIZE; i++)
    v_store_i16 (phase_of (tiles, i / SIZE, i % SIZE),
        v_load_i16 (phase_of (tiles, SIZE + i / SIZE, i % SIZE)));
}

V_INLINE void
read_tiles (Strip *strip, const gint16 *const *rows, int tile)
{
  Tiles samples = tiles_at (strip->samples, tile);

  scroll (samples);
#pragma GCC unroll 4
  for (int r = 0; r < SIZE; r++) {
    const gint16 *from = rows[r] + SIZE * tile;
    VI16 phases[SIZE];

    v_load_phases_i16 (phases, from);
    for (int p = 0; p < SIZE; p++)
      v_store_i16 (phase_of (samples, REACH - SIZE + r, p), phases[p] >> HEADROOM);
  }
}

V_INLINE void
transform_window (VI16 *coefficients, Tiles samples, int w)
{
#pragma GCC unroll 4
  for (int u = 0; u < SIZE; u++) {
#pragma GCC unroll 4
    for (int v = 0; v < SIZE; v++)
      coefficients[v * SIZE + u] = v_load_i16 (sample_of (samples, w, u, v));
    forward_dct (coefficients + u, SIZE);
  }
#pragma GCC unroll 4
  for (int v = 0; v < SIZE; v++)
    forward_dct (coefficients + v * SIZE, 1);
}

V_INLINE void
add_window (Tiles sums, VI16 *noise, int w)
{
#pragma GCC unroll 4
  for (int u = 0; u < SIZE; u++) {
    inverse_dct (noise + u, SIZE);
#pragma GCC unroll 4
    for (int v = 0; v < SIZE; v++) {
      gint16 *sum = sample_of (sums, w, u, v);

      v_store_i16 (sum, v_adds_i16 (noise[v * SIZE + u], v_load_i16 (sum)));
    }
  }
}

/* Window `first`, and the one two rows down. */
V_INLINE void
filter_pair (
    Strip *strip, Phases *lacks, int first, VI16 certainty, const Thresholds *limits, int tile)
{
  VI16 factors[SWF_N_COEFFICIENTS], noise[SWF_N_COEFFICIENTS];
  Tiles samples = tiles_at (strip->samples, tile), sums = tiles_at (strip->sums, tile);
  Pair pair;

  transform_window (pair.coefficients[0], samples, first);
  transform_window (pair.coefficients[1], samples, first + 2);
  scale_factors (factors, limits, certainty);
  judge_pair (&pair, factors, limits);
#pragma GCC unroll 2
  for (int i = 0; i < 2; i++) {
    weighted_noise (noise, &pair, i, limits);
    add_window (sums, noise, first + 2 * i);
    v_store_i16 (&(*lacks)[first + 2 * i][tile], lack_of (pair.weights[i], limits));
  }
}

/* That of the window w which holds phase p of a tile. `lacks` starts a tile before it. */
V_INLINE VI16
load_lack (Tiles lacks, int w, int p)
{
  return v_load_i16 (phase_of (lacks, 0, p < swf_window_columns[w] ? w : SIZE + w));
}

V_INLINE void
write_tiles (gint16 *to, gssize stride, Strip *strip, Phases *lacks, Phases *above,
    const Thresholds *limits, int tile)
{
  Tiles sums = tiles_at (strip->sums, tile);
  Tiles own = tiles_at (lacks, tile - 1), upper = tiles_at (above, tile - 1);
  VI16 totals[SIZE] = { 0 };

#pragma GCC unroll 16
  for (int i = 0; i < SIZE * SIZE; i++)
    totals[i / SIZE] = add (totals[i / SIZE], load_lack (upper, i % SIZE, i / SIZE));
#pragma GCC unroll 4
  for (int r = 0; r < SIZE; r++) {
    VI16 phases[SIZE];

    /* In each row, one window takes over from that of the tile above. */
#pragma GCC unroll 4
    for (int p = 0; p < SIZE; p++) {
      totals[p] = add (totals[p], subtract (load_lack (own, r, p), load_lack (upper, r, p)));
      phases[p] = v_mul_q15 (reciprocal_of (totals[p], limits), v_load_i16 (phase_of (sums, r, p)));
    }
    v_store_phases_i16 (to + r * stride + SIZE * tile, phases);
  }
  scroll (sums);
#pragma GCC unroll 16
  for (int i = 0; i < SIZE * SIZE; i++)
    v_store_i16 (phase_of (sums, REACH - SIZE + i / SIZE, i % SIZE), v_splat_i16 (0));
}

static void
find_noise (const SwfWindowWalk *walk, int t, gboolean filters, gint16 *to, gssize stride)
{
  const SwfPlane *estimate = &walk->scale->estimate;
  Thresholds limits;

  set_thresholds (&limits, walk->plan);
  /* From the right, for a strip's first tile lacks the windows before it, and is written over. */
  for (int i = count_strips (estimate->width) - 1; i >= 0; i--) {
    Strip *strip = (Strip *) walk->memory + i;
    int first = i * (STRIP_TILES - 1) - 1, x = SIZE * first - SWF_WINDOW_LEAD + walk->shift;
    int n = MIN (count_tiles (estimate->width) - 1 - first, STRIP_TILES);
    const gint16 *rows[SIZE], *certainties = swf_plane_row (&walk->scale->certainty, t) + first;
    Phases *lacks = &strip->lacks[t & 1], *above = &strip->lacks[~t & 1];

    n = (int) swf_round_up (n, V_LANES16);
    for (int r = 0; r < SIZE; r++)
      rows[r] = swf_plane_row (estimate, SIZE * t - SWF_WINDOW_LEAD + REACH - SIZE + r) + x;
    /* A window that is left out lacks nothing. */
    if (!filters)
      memset (strip->lacks, 0, sizeof strip->lacks);
    read_tiles (strip, rows, 0);
    for (int start = 0; start < n; start += RUN_TILES) {
      int end = MIN (start + RUN_TILES, n);

      for (int tile = start; tile < end; tile += V_LANES16)
        read_tiles (strip, rows, tile + V_LANES16);
      for (int tile = start; filters && tile < end; tile += V_LANES16) {
        swf_prefetcher_step (walk->prefetcher, PREFETCH_SIZE);
        filter_pair (strip, lacks, 0, v_load_i16 (certainties + tile), &limits, tile);
      }
      for (int tile = start; filters && walk->plan->n_windows > 2 && tile < end;
           tile += V_LANES16) {
        swf_prefetcher_step (walk->prefetcher, PREFETCH_SIZE);
        filter_pair (strip, lacks, 1, v_load_i16 (certainties + tile), &limits, tile);
      }
      for (int tile = start; tile < end; tile += V_LANES16)
        write_tiles (to + x, stride, strip, lacks, above, &limits, tile);
    }
  }
}

const SwfWindowFuncs SWF_CPU_SYMBOL (swf_window_funcs) = { memory_size, find_noise };
