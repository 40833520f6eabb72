/* The step in time: a Kalman filter with one gain for the means of cells and one for the detail
 * within them. Where the input differs from the prediction by more than noise would, the gains near
 * 1 and the past is dropped, so nothing leaves a ghost.
 *
 * Rows flow through four steps, each a little ahead of the next: compare and weigh work on tiles,
 * spread on cells, and update on samples. */
#include "effects/denoise/cells.h"
#include "effects/denoise/stages.h"

#include <math.h>

/* The signs of change: the variance within cells, that of their means, and the mean of a tile. */
typedef enum { FINE, CELL, MEAN, N_SIGNS } Sign;

/* Variances are relative to that of the noise. These are what the picture is expected to change by
 * in a frame unseen, which sets how long the estimate remembers. */
static const float fine_drift = 0.04f;
static const float cell_drift = 0.13f;
/* Each sign counts above a threshold, which is relative to what noise alone gives. */
static const float fine_threshold = 1.35f;
static const float cell_threshold = 1.5f;
static const float mean_threshold = 2.5f;
/* What each sign says about the detail within cells, and about their means. */
static const float fine_on_fine = 1.0f;
static const float cell_on_fine = 1.0f;
static const float mean_on_fine = 0.005f;
static const float cell_on_cell = 1.0f;
static const float mean_on_cell = 0.2f;
/* Motion that is not followed is often too faint to show in one frame, yet smears over several. So
 * without a search, drift and signs count this many times. */
static const float unfollowed_drift = 3.0f;
static const float unfollowed_signs = 2.0f;
/* The weight of the cells' gain in the residue. */
static const float cell_share = 0.5f;

enum { TILE_RING = 4, CELL_RING = 8 };

typedef struct {
  const SwfTrack *track;
  const SwfPlane *brightness;
  const SwfBlend *blend;
  SwfBand own; /* rows of tiles */
  int n_tiles, n_cells; /* in a row */
  int compared, weighed, spread; /* the next row of each step */
  gint16 exposure_gain, exposure_offset;
  /* The variance at brightness b is base + Σ bends[i] × max (b, the centre of tone i). */
  float base, bends[SWF_N_TONES];

  /* Rows of tiles. */
  float *raw_signs[N_SIGNS], *signs[TILE_RING][N_SIGNS];
  gint16 *results[3];
  /* Rows of cells. The gain of a cell's mean is the fine gain plus the extra one. */
  gint16 *fine_gains[TILE_RING], *extra_gains[TILE_RING], *means[CELL_RING], *cells;
  /* Rows of samples, one for each row of cells. A shift is what the extra gain adds. */
  gint16 *gains[TILE_RING], *shifts[TILE_RING];
} Blender;

/* Rings are indexed by the row, which may be negative. */
#define IN_RING(ring, row) (ring)[(row) & (G_N_ELEMENTS (ring) - 1)]

static void
lay_out (Blender *blender, gpointer scratch)
{
  const SwfPlane *plane = &blender->track->input;
  int row = 0;

  for (int sign = 0; sign < N_SIGNS; sign++) {
    blender->raw_signs[sign] = (float *) swf_scratch_row (scratch, plane, row++);
    blender->results[sign] = swf_scratch_row (scratch, plane, row++);
  }
  for (int i = 0; i < TILE_RING; i++) {
    for (int sign = 0; sign < N_SIGNS; sign++)
      blender->signs[i][sign] = (float *) swf_scratch_row (scratch, plane, row++);
    blender->fine_gains[i] = swf_scratch_row (scratch, plane, row++);
    blender->extra_gains[i] = swf_scratch_row (scratch, plane, row++);
    blender->gains[i] = swf_scratch_row (scratch, plane, row++);
    blender->shifts[i] = swf_scratch_row (scratch, plane, row++);
  }
  for (int i = 0; i < CELL_RING; i++)
    blender->means[i] = swf_scratch_row (scratch, plane, row++);
  blender->cells = swf_scratch_row (scratch, plane, row++);
  g_assert (row <= SWF_STAGE_SCRATCH_ROWS);
}

V_INLINE float
tone_center (int tone)
{
  return (tone + 0.5f) * SWF_TONE_WIDTH * SWF_PLANE_LEVEL;
}

static void
take_settings (Blender *blender, const SwfBlend *blend)
{
  const float *tones = blend->noise.tones;
  float slope = 0;

  blender->exposure_gain = (gint16) lrintf (blend->exposure.gain * 32768);
  blender->exposure_offset =
      (gint16) lrintf (CLAMP (blend->exposure.offset, -SWF_PLANE_MAX, SWF_PLANE_MAX));
  blender->base = tones[0];
  for (int i = 0; i < SWF_N_TONES; i++) {
    float rise = i + 1 < SWF_N_TONES ? tones[i + 1] - tones[i] : 0;

    blender->bends[i] = rise / (SWF_TONE_WIDTH * SWF_PLANE_LEVEL) - slope;
    blender->base -= blender->bends[i] * tone_center (i);
    slope += blender->bends[i];
  }
}

typedef struct {
  gboolean changes;
  VI16 gain, offset;
} Exposure;

V_INLINE Exposure
exposure_of (const Blender *blender)
{
  return (Exposure){ blender->exposure_gain || blender->exposure_offset,
    v_splat_i16 (blender->exposure_gain), v_splat_i16 (blender->exposure_offset) };
}

V_INLINE VI16
load_prediction (const gint16 *from, Exposure exposure)
{
  VI16 v = v_load_i16 (from);

  return exposure.changes
      ? clip_sample (v_adds_i16 (v_adds_i16 (v, v_mul_q15 (v, exposure.gain)), exposure.offset))
      : v;
}

/* The sums of neighbouring lanes of `a` followed by `b`. */
V_INLINE VF32
add_pairs (VF32 a, VF32 b)
{
  return (VF32) v_even_u32 ((VU32) a, (VU32) b) + (VF32) v_odd_u32 ((VU32) a, (VU32) b);
}

/* Signs are averaged over 3x3 tiles with these weights, which sum to 4 on each axis. */
V_INLINE VF32
blur (const float *before, const float *at, const float *after)
{
  return v_load_f32 (before) + v_load_f32 (after) + 2 * v_load_f32 (at);
}

/* The signs of a column of two cells in each lane, as sums of squares over it and as its sum. */
V_INLINE void
compare_cells (VF32 *signs, VI32 *sums, const VI16 *differences)
{
  VU32 squares = { 0 };

  signs[CELL] = signs[MEAN] = v_splat_f32 (0);
  for (int i = 0; i < 2; i++) {
    VI16 upper = differences[2 * i], lower = differences[2 * i + 1];
    sums[i] = sum_cells (upper, lower);

    VF32 sum = v_to_f32 (sums[i]);
    squares += (VU32) v_dot_pairs (upper, upper) + (VU32) v_dot_pairs (lower, lower);
    signs[CELL] += 0.25f * sum * sum;
    signs[MEAN] += sum;
  }
  /* Eight squares of 14 bits just fit. */
  signs[FINE] = v_to_f32 ((VI32) squares) - signs[CELL];
}

/* Compares a row of tiles with its prediction, and blurs the signs along it. */
static void
compare_row (const Blender *blender, int t)
{
  const SwfTrack *track = blender->track;
  const gint16 *input[SWF_TILE_SIZE], *prediction[SWF_TILE_SIZE];
  gint16 *const means[2] = { IN_RING (blender->means, 2 * t), IN_RING (blender->means, 2 * t + 1) };
  float *const raw[N_SIGNS] = { blender->raw_signs[0], blender->raw_signs[1],
    blender->raw_signs[2] };
  Exposure exposure = exposure_of (blender);
  gssize ahead = t + 2 < track->residue.height ? SWF_TILE_SIZE * track->input.stride : 0;
  int n = blender->n_tiles;

  for (int i = 0; i < SWF_TILE_SIZE; i++) {
    input[i] = swf_plane_row (&track->input, SWF_TILE_SIZE * t + i);
    prediction[i] = swf_plane_row (&track->prediction, SWF_TILE_SIZE * t + i);
  }
  for (int x = 0; x < n; x += V_LANES32) {
    VF32 signs[2][N_SIGNS];
    VI32 sums[2][2];

#pragma GCC unroll 2
    for (int half = 0; half < 2; half++) {
      int at = SWF_TILE_SIZE * x + half * V_LANES16;
      VI16 differences[SWF_TILE_SIZE];

      for (int i = 0; i < SWF_TILE_SIZE; i++) {
        __builtin_prefetch (input[i] + at + ahead, 0, 2);
        __builtin_prefetch (prediction[i] + at + ahead, 0, 2);
        differences[i] =
            v_subs_i16 (v_load_i16 (input[i] + at), load_prediction (prediction[i] + at, exposure));
      }
      compare_cells (signs[half], sums[half], differences);
    }
    for (int i = 0; i < 2; i++)
      v_store_i16 (means[i] + 2 * x, to_means (sums[0][i], sums[1][i]));
    for (int sign = 0; sign < N_SIGNS; sign++)
      v_store_f32 (raw[sign] + x, add_pairs (signs[0][sign], signs[1][sign]));
  }
  for (int sign = 0; sign < N_SIGNS; sign++) {
    float *from = raw[sign], *to = IN_RING (blender->signs, t)[sign];

    from[-1] = from[0];
    from[n] = from[n - 1];
    for (int x = 0; x < n; x += V_LANES32)
      v_store_f32 (to + x, blur (from + x - 1, from + x, from + x + 1));
  }
}

/* For each lane, one sample of every 2^shift from `row`, starting at x × 2^shift. */
V_INLINE VF32
load_spaced (const gint16 *row, int x, int shift)
{
  const gint16 *from = row + (x << shift);
  VU32 lanes = shift == 0 ? v_load_u16_as_u32 (from)
      : shift == 1        ? v_load_u32 (from)
                          : v_even_u32 (v_load_u32 (from), v_load_u32 (from + V_LANES16));

  return v_to_f32 ((VI32) (lanes & 0xffff));
}

V_INLINE VF32
noise_variance (const Blender *blender, int x, int t)
{
  const SwfTrack *track = blender->track;
  const gint16 *row = swf_plane_row (blender->brightness, MAX (t, 0) << track->y_subsampling);
  VF32 brightness = load_spaced (row, x, track->x_subsampling);
  VF32 sums[2] = { v_splat_f32 (blender->base), { 0 } };

#pragma GCC unroll 8
  for (int i = 0; i < SWF_N_TONES; i++)
    sums[i % 2] += blender->bends[i] * v_max_f32 (brightness, v_splat_f32 (tone_center (i)));
  return v_max_f32 (sums[0] + sums[1], v_splat_f32 (1));
}

/* Stores the certainty that goes with a row of the residue, and completes both. */
static void
finish_tile_row (const Blender *blender, int t)
{
  const SwfTrack *track = blender->track;
  gint16 *residues = swf_plane_row (&track->residue, t),
         *certainties = swf_plane_row (&track->certainty, t);
  gint16 *halves = blender->results[2];

  const gint16 *coming[] = { swf_plane_row (&track->coarse[0], 2 * t + 2),
    swf_plane_row (&track->coarse[0], 2 * t + 3), swf_plane_row (&track->certainty, t + 1) };

  for (int x = 0; x < blender->n_tiles; x += V_LANES32) {
    for (gsize i = 0; i < G_N_ELEMENTS (coming); i++)
      __builtin_prefetch (coming[i] + 2 * x, 0, 2);

    VF32 variance = noise_variance (blender, x, t) * (load_spaced (residues, x, 0) + 1) *
        (1.0f / SWF_PLANE_MAX);

    v_store_u32_as_u16 (halves + x,
        v_to_sample (blender->blend->noise.certainty / 2 / v_sqrt (variance), G_MAXINT16));
  }
  widen_cells (certainties, halves, blender->n_tiles);
  for (int x = 0; x < blender->n_cells; x += V_LANES16)
    v_store_u16 (certainties + x, v_load_u16 (certainties + x) << 1);
  swf_plane_extend (certainties, blender->n_cells);
}

V_INLINE VF32
above (VF32 value, VF32 threshold)
{
  return v_max_f32 (value - threshold, v_splat_f32 (0));
}

V_INLINE void
store_gain (gint16 *to, VF32 gain)
{
  v_store_u32_as_u16 (
      to, (VU32) v_round_i32 (v_clamp_f32 (gain * 32768, -G_MAXINT16, G_MAXINT16)) & 0xffff);
}

/* Finds the gains of a row of tiles and, if `keep`, its new residue. */
static void
weigh_row (const Blender *blender, int t, gboolean keep)
{
  const SwfTrack *track = blender->track;
  const SwfNoiseScales *noise = &blender->blend->noise;
  const gint16 *predicted = swf_plane_row (&track->last_residue, t);

  gint16 *residues = swf_plane_row (&track->residue, t);
  float drift = blender->blend->follows_motion ? 1 : unfollowed_drift;
  float heed = blender->blend->follows_motion ? 1 : unfollowed_signs;
  /* Coarse noise has fewer independent cells in a tile, so their sign varies more. */
  float cell_limit = 1 + (cell_threshold - 1) * noise->wide / noise->cell;
  /* These make each sign 1 for noise alone. The blur's weights sum to 16, and their squares to 36.
   */
  const float scales[N_SIGNS] = { 1 / (16 * 12 * noise->fine), 1 / (16 * 4 * noise->cell),
    1 / (36 * 16 * noise->wide) };

  /* This loop has time to fetch the rows that will be written. */
  SwfPrefetch estimate = swf_prefetch_rows (&track->estimate, SWF_TILE_SIZE * t, SWF_TILE_SIZE);

  for (int x = 0; x < blender->n_tiles; x += V_LANES32) {
    for (int i = 0; i < V_BYTES * 9 / SWF_ALIGN; i++)
      swf_prefetch_step (&estimate, SWF_ALIGN);

    VF32 unit = 1 / noise_variance (blender, x, t), signs[N_SIGNS];
    VF32 residue = load_spaced (predicted, x, 0) * (1.0f / SWF_PLANE_MAX), expected = residue + 1;

    for (int sign = 0; sign < N_SIGNS; sign++)
      signs[sign] = blur (IN_RING (blender->signs, t - 1)[sign] + x,
          IN_RING (blender->signs, t)[sign] + x, IN_RING (blender->signs, t + 1)[sign] + x);

    VF32 fine = above (signs[FINE] * scales[FINE] * unit, fine_threshold * expected);
    VF32 cell = above (signs[CELL] * scales[CELL] * unit, cell_limit * expected);
    VF32 mean = above (signs[MEAN] * signs[MEAN] * scales[MEAN] * unit, mean_threshold * expected);
    /* What is kept of the prediction: one less the gain. */
    VF32 fine_kept = 1 /
        (expected + drift * fine_drift +
            heed * (fine_on_fine * fine + cell_on_fine * cell + mean_on_fine * mean));
    VF32 cell_kept =
        1 / (expected + drift * cell_drift + heed * (cell_on_cell * cell + mean_on_cell * mean));
    VF32 kept = fine_kept + cell_share * (cell_kept - fine_kept);

    store_gain (blender->results[0] + x, 1 - fine_kept);
    store_gain (blender->results[1] + x, fine_kept - cell_kept);
    residue = kept * kept * residue + (1 - kept) * (1 - kept);
    if (keep)
      v_store_u32_as_u16 (residues + x, v_to_sample (residue * SWF_PLANE_MAX, SWF_PLANE_MAX));
  }
  widen_cells (IN_RING (blender->fine_gains, t), blender->results[0], blender->n_tiles);
  widen_cells (IN_RING (blender->extra_gains, t), blender->results[1], blender->n_tiles);
}

/* The row, half as fine, that is second nearest to this one. */
V_INLINE int
next_nearest (int row)
{
  return (row >> 1) + (row & 1 ? 1 : -1);
}

/* Spreads the gains of tiles over a row of cells, and from there over the width of the samples. */
static void
spread_row (const Blender *blender, int r)
{
  const gint16 *fine[2] = { IN_RING (blender->fine_gains, r >> 1),
    IN_RING (blender->fine_gains, next_nearest (r)) };
  const gint16 *extra[2] = { IN_RING (blender->extra_gains, r >> 1),
    IN_RING (blender->extra_gains, next_nearest (r)) };
  const gint16 *means = IN_RING (blender->means, r);
  gint16 *gains = IN_RING (blender->gains, r), *shifts = blender->cells;
  int n = blender->n_cells;

  for (int x = 0; x < n; x += V_LANES16) {
    VU16 gain = (VU16) toward_next_cell (v_load_i16 (fine[0] + x), v_load_i16 (fine[1] + x));
    VI16 more = toward_next_cell (v_load_i16 (extra[0] + x), v_load_i16 (extra[1] + x));

    store_interleaved (gains + 2 * x, gain, gain);
    v_store_i16 (shifts + x, v_mul_q15 (v_load_i16 (means + x), more));
  }
  widen_cells (IN_RING (blender->shifts, r), shifts, n);
}

static void
update_row (const Blender *blender, int y)
{
  const SwfTrack *track = blender->track;
  const gint16 *input = swf_plane_row (&track->input, y),
               *prediction = swf_plane_row (&track->prediction, y);
  const gint16 *gains = IN_RING (blender->gains, y / 2);
  const gint16 *own = IN_RING (blender->shifts, y / 2),
               *next = IN_RING (blender->shifts, next_nearest (y));
  gint16 *estimate = swf_plane_row (&track->estimate, y);
  Exposure exposure = exposure_of (blender);
  int width = track->input.width;

  for (int x = 0; x < width; x += V_LANES16) {
    VI16 v = mix (
        load_prediction (prediction + x, exposure), v_load_i16 (input + x), v_load_i16 (gains + x));
    VI16 shift = toward_next_cell (v_load_i16 (own + x), v_load_i16 (next + x));

    v_store_i16 (estimate + x, clip_sample (v_adds_i16 (v, shift)));
  }
}

/* Runs each step as far as the samples of tile row t need. */
static void
blend_tile_row (Blender *blender, int t, SwfBand rows)
{
  blender->compared = MAX (blender->compared, t - 2);
  blender->weighed = MAX (blender->weighed, t - 1);
  blender->spread = MAX (blender->spread, 2 * t - 1);
  for (; blender->weighed <= t + 1; blender->weighed++) {
    for (; blender->compared <= blender->weighed + 1; blender->compared++)
      compare_row (blender, blender->compared);
    weigh_row (
        blender, blender->weighed, blender->weighed >= t && blender->weighed < blender->own.bottom);
  }
  for (; blender->spread <= 2 * t + 2; blender->spread++)
    spread_row (blender, blender->spread);
  for (int y = rows.top; y < rows.bottom; y++)
    update_row (blender, y);
}

/* Takes a row of tiles as it is, from the input or from the prediction. */
static void
copy_tile_row (const Blender *blender, int t, SwfBand rows, gboolean from_input)
{
  const SwfTrack *track = blender->track;
  const gint16 *predicted = swf_plane_row (&track->last_residue, t);
  gint16 *residues = swf_plane_row (&track->residue, t);

  for (int y = rows.top; y < rows.bottom; y++)
    memcpy (swf_plane_row (&track->estimate, y),
        swf_plane_row (from_input ? &track->input : &track->prediction, y),
        track->input.width * sizeof (gint16));
  for (int x = 0; x < blender->n_tiles; x += V_LANES16)
    v_store_i16 (
        residues + x, from_input ? v_splat_i16 (SWF_PLANE_MAX) : v_load_i16 (predicted + x));
}

/* Makes row r of `coarse` from the two rows of `fine` that it covers. */
static void
halve_rows (const SwfPlane *coarse, const SwfPlane *fine, int r)
{
  const gint16 *upper = swf_plane_row (fine, 2 * r), *lower = swf_plane_row (fine, 2 * r + 1);
  gint16 *to = swf_plane_row (coarse, r);

  for (int x = 0, n = coarse->width; x < n; x += V_LANES16)
    v_store_i16 (to + x, load_cell_means (upper, lower, x));
  swf_plane_extend (to, coarse->width);
}

static gboolean
is_new (const Blender *blender, SwfBand rows)
{
  if (blender->blend->mode == SWF_BLEND_CHANGED_ROWS)
    return memchr (blender->track->changed + rows.top, TRUE, rows.bottom - rows.top) != NULL;
  return blender->blend->mode == SWF_BLEND_ALL;
}

static void
blend_band (const SwfTrack *track, const SwfPlane *brightness, const SwfBlend *blend, SwfBand band,
    gpointer scratch)
{
  Blender blender = { track, brightness, blend,
    swf_plane_band (&track->residue, band, track->y_subsampling + 2), track->residue.width,
    track->coarse[0].width, G_MININT, G_MININT, G_MININT };

  lay_out (&blender, scratch);
  take_settings (&blender, blend);
  for (int t = blender.own.top; t < blender.own.bottom; t++) {
    SwfBand rows = { SWF_TILE_SIZE * t, MIN (SWF_TILE_SIZE * (t + 1), track->input.height) };

    if (is_new (&blender, rows))
      blend_tile_row (&blender, t, rows);
    else
      copy_tile_row (&blender, t, rows, blend->mode == SWF_BLEND_RESTART);
    for (int y = rows.top; y < rows.bottom; y++)
      swf_plane_extend (swf_plane_row (&track->estimate, y), track->estimate.width);
    for (int y = rows.top; y < rows.bottom; y += 2)
      halve_rows (&track->coarse[0], &track->estimate, y / 2);
    if (track->n_scales == SWF_N_SCALES)
      halve_rows (&track->coarse[1], &track->coarse[0], t);
    finish_tile_row (&blender, t);
  }
}

const SwfBlendFuncs SWF_CPU_SYMBOL (swf_blend_funcs) = { blend_band };
