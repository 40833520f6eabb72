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

/* Sample (u, v) of window w of a tile. That window starts in row w. */
V_INLINE gint16 *
sample_of (Phases *rows, int w, int u, int v, int tile)
{
  int column = swf_window_columns[w] + u;

  return &rows[w + v][column % SIZE][tile + column / SIZE];
}

/* Moves the last rows of a vector of tiles to the top. */
V_INLINE void
scroll (Phases *rows, int tile)
{
#pragma GCC unroll 16
  for (int i = 0; i < (REACH - SIZE) * SIZE; i++)
    v_store_i16 (
        &rows[i / SIZE][i % SIZE][tile], v_load_i16 (&rows[SIZE + i / SIZE][i % SIZE][tile]));
}

V_INLINE void
read_tiles (Strip *strip, const gint16 *const *rows, gssize ahead, int tile)
{
  scroll (strip->samples, tile);
#pragma GCC unroll 4
  for (int r = 0; r < SIZE; r++) {
    const gint16 *from = rows[r] + SIZE * tile;
    VI16 phases[SIZE];

    for (int x = 0; x < SIZE * V_LANES16; x += SWF_ALIGN / sizeof *from)
      __builtin_prefetch (from + ahead + x, 0, 2);
    v_load_phases_i16 (phases, from);
    for (int p = 0; p < SIZE; p++)
      v_store_i16 (&strip->samples[REACH - SIZE + r][p][tile], phases[p] >> HEADROOM);
  }
}

V_INLINE void
transform_window (VI16 *coefficients, Strip *strip, int w, int tile)
{
#pragma GCC unroll 4
  for (int u = 0; u < SIZE; u++) {
#pragma GCC unroll 4
    for (int v = 0; v < SIZE; v++)
      coefficients[v * SIZE + u] = v_load_i16 (sample_of (strip->samples, w, u, v, tile));
    forward_dct (coefficients + u, SIZE);
  }
#pragma GCC unroll 4
  for (int v = 0; v < SIZE; v++)
    forward_dct (coefficients + v * SIZE, 1);
}

V_INLINE void
add_window (Strip *strip, VI16 *noise, int w, int tile)
{
#pragma GCC unroll 4
  for (int u = 0; u < SIZE; u++) {
    inverse_dct (noise + u, SIZE);
#pragma GCC unroll 4
    for (int v = 0; v < SIZE; v++) {
      gint16 *sum = sample_of (strip->sums, w, u, v, tile);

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
  Pair pair;

  transform_window (pair.coefficients[0], strip, first, tile);
  transform_window (pair.coefficients[1], strip, first + 2, tile);
  scale_factors (factors, limits, certainty);
  judge_pair (&pair, factors, limits);
#pragma GCC unroll 2
  for (int i = 0; i < 2; i++) {
    weighted_noise (noise, &pair, i, limits);
    add_window (strip, noise, first + 2 * i, tile);
    v_store_i16 (&(*lacks)[first + 2 * i][tile], lack_of (pair.weights[i], limits));
  }
}

/* That of the window w which holds phase p of a tile. */
V_INLINE VI16
load_lack (Phases *lacks, int w, int p, int tile)
{
  return v_load_i16 ((*lacks)[w] + tile - (p < swf_window_columns[w]));
}

V_INLINE void
write_tiles (gint16 *to, gssize stride, Strip *strip, Phases *lacks, Phases *above,
    const Thresholds *limits, int tile)
{
  VI16 totals[SIZE] = { 0 };

#pragma GCC unroll 16
  for (int i = 0; i < SIZE * SIZE; i++)
    totals[i / SIZE] = add (totals[i / SIZE], load_lack (above, i % SIZE, i / SIZE, tile));
#pragma GCC unroll 4
  for (int r = 0; r < SIZE; r++) {
    VI16 phases[SIZE];

    /* In each row, one window takes over from that of the tile above. */
#pragma GCC unroll 4
    for (int p = 0; p < SIZE; p++) {
      totals[p] =
          add (totals[p], subtract (load_lack (lacks, r, p, tile), load_lack (above, r, p, tile)));
      phases[p] =
          v_mul_q15 (reciprocal_of (totals[p], limits), v_load_i16 (&strip->sums[r][p][tile]));
    }
    v_store_phases_i16 (to + r * stride + SIZE * tile, phases);
  }
  scroll (strip->sums, tile);
#pragma GCC unroll 16
  for (int i = 0; i < SIZE * SIZE; i++)
    v_store_i16 (&strip->sums[REACH - SIZE + i / SIZE][i % SIZE][tile], v_splat_i16 (0));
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
    read_tiles (strip, rows, SIZE * estimate->stride, 0);
    for (int start = 0; start < n; start += RUN_TILES) {
      int end = MIN (start + RUN_TILES, n);

      for (int tile = start; tile < end; tile += V_LANES16)
        read_tiles (strip, rows, SIZE * estimate->stride, tile + V_LANES16);
      for (int tile = start; filters && tile < end; tile += V_LANES16)
        filter_pair (strip, lacks, 0, v_load_i16 (certainties + tile), &limits, tile);
      for (int tile = start; filters && walk->plan->n_windows > 2 && tile < end; tile += V_LANES16)
        filter_pair (strip, lacks, 1, v_load_i16 (certainties + tile), &limits, tile);
      for (int tile = start; tile < end; tile += V_LANES16)
        write_tiles (to + x, stride, strip, lacks, above, &limits, tile);
    }
  }
}

const SwfWindowFuncs SWF_CPU_SYMBOL (swf_window_funcs) = { memory_size, find_noise };
