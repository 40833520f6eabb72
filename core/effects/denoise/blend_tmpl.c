/* The step in time: a Kalman filter for each cell, with one gain for its mean and one for the
 * detail within it. Where the input differs from the prediction by more than noise would, the gains
 * near 1 and the past is dropped, so nothing leaves a ghost. */
#include "effects/denoise/cells.h"
#include "effects/denoise/stages.h"

#include <math.h>

enum {
  /* Squares are averaged over 5x5 cells with binomial weights, and the wide mean over 7x7. */
  REACH = 3,
  RING = 8,
};

/* Variances are relative to that of the noise. These are what a cell is expected to change by in a
 * frame unseen, which sets how long it remembers. */
static const float fine_drift = 0.03f;
static const float cell_drift = 0.13f;
/* Each sign of change counts above a threshold, which is relative to what noise alone gives. */
static const float fine_threshold = 0.9f;
static const float cell_threshold = 1.45f;
static const float near_threshold = 1.5f;
static const float wide_threshold = 1.5f;
/* What each sign says about the detail within cells, and about their means. */
static const float fine_on_fine = 0.5f;
static const float cell_on_fine = 0.5f;
static const float near_on_fine = 0.005f;
static const float cell_on_cell = 0.45f;
static const float near_on_cell = 0.11f;
static const float wide_on_cell = 0.04f;
/* Fine detail is never predicted exactly: this share of it, up to a limit, counts as change. */
static const float detail_drift = 0.05f;
static const float detail_limit = 20.0f;
/* Where luma has dropped its past, beyond this residue, chroma follows. */
static const float luma_threshold = 0.3f;
static const float luma_on_chroma = 0.5f;
/* The weight of the cell's gain in its residue. */
static const float cell_share = 0.55f;

typedef enum { FINE, CELL, NEAR, WIDE, N_SIGNS } Sign;

typedef struct {
  const SwfTrack *track, *luma;
  const SwfBlend *blend;
  int n; /* cells in a row */
  VI16 exposure_gain, exposure_offset;
  /* The variance at brightness b is base + Σ bends[i] × max (b, the centre of tone i). */
  float base, bends[SWF_N_TONES];
  /* Rows of cells. Rings are indexed by the row. */
  float *means[RING], *details[RING], *squares, *signs[RING][N_SIGNS];
  gint16 *shifts;
  /* Rows of samples: the gain, and what is added for the cell's own gain. */
  gint16 *gains[3], *widened_shifts[3];
} Blender;

V_INLINE int
in_ring (int row)
{
  return row & (RING - 1);
}

V_INLINE int
in_three (int row)
{
  return (row + 3) % 3;
}

static void
start (Blender *blender, gpointer scratch)
{
  const SwfBlend *blend = blender->blend;
  const SwfPlane *plane = &blender->track->input;
  const float *tones = blend->noise.tones, tone_width = SWF_TONE_WIDTH * SWF_PLANE_LEVEL;
  float slope = 0;
  int row = 0;

  blender->exposure_gain = v_splat_i16 ((gint16) (blend->exposure.gain * 32768));
  blender->exposure_offset =
      v_splat_i16 ((gint16) lrintf (CLAMP (blend->exposure.offset, -SWF_PLANE_MAX, SWF_PLANE_MAX)));
  blender->base = tones[0];
  for (int i = 0; i < SWF_N_TONES; i++) {
    blender->bends[i] = (i + 1 < SWF_N_TONES ? (tones[i + 1] - tones[i]) / tone_width : 0) - slope;
    blender->base -= blender->bends[i] * (i + 0.5f) * tone_width;
    slope += blender->bends[i];
  }

  /* A row of floats for cells is as long as a row of samples. */
  for (int i = 0; i < RING; i++) {
    blender->means[i] = (float *) swf_scratch_row (scratch, plane, row++);
    blender->details[i] = (float *) swf_scratch_row (scratch, plane, row++);
    for (int sign = 0; sign < N_SIGNS; sign++)
      blender->signs[i][sign] = (float *) swf_scratch_row (scratch, plane, row++);
  }
  for (int i = 0; i < 3; i++) {
    blender->gains[i] = swf_scratch_row (scratch, plane, row++);
    blender->widened_shifts[i] = swf_scratch_row (scratch, plane, row++);
  }
  blender->squares = (float *) swf_scratch_row (scratch, plane, row++);
  blender->shifts = swf_scratch_row (scratch, plane, row);
}

V_INLINE VI16
load_prediction (const Blender *blender, const gint16 *from)
{
  VI16 v = v_load_i16 (from);

  return clip_sample (
      v_adds_i16 (v_adds_i16 (v, v_mul_q15 (v, blender->exposure_gain)), blender->exposure_offset));
}

/* The variance within each cell, whose sum is known. */
V_INLINE VF32
variance_in_cells (VI16 upper, VI16 lower)
{
  VI16 sum = upper + lower, difference = upper - lower;
  VF32 across = v_to_f32 (v_dot_pairs (sum, (VI16) v_splat_u32 (0xffff0001)));

  return (2 * v_to_f32 (v_dot_pairs (difference, difference)) + across * across) * (1.0f / 12);
}

V_INLINE VF32
binomial (VF32 a, VF32 b, VF32 c, VF32 d, VF32 e)
{
  return a + e + 4 * (b + d) + 6 * c;
}

static void
mirror_cells (float *row, int n)
{
  for (int i = 0; i < REACH; i++) {
    row[-1 - i] = row[swf_mirror (-1 - i, n)];
    row[n + i] = row[swf_mirror (n + i, n)];
  }
}

/* Compares a row of cells with its prediction, and sums the signs of change along it. */
static void
compare_row (const Blender *blender, int r)
{
  const SwfTrack *track = blender->track;
  int y = 2 * swf_mirror (r, track->coarse.height), n = blender->n;
  const gint16 *input[2] = { swf_plane_row (&track->input, y),
    swf_plane_row (&track->input, y + 1) };
  const gint16 *prediction[2] = { swf_plane_row (&track->prediction, y),
    swf_plane_row (&track->prediction, y + 1) };
  float *means = blender->means[in_ring (r)], *details = blender->details[in_ring (r)];
  float *squares = blender->squares, *const *signs = blender->signs[in_ring (r)];
  float *fine = signs[FINE], *cell = signs[CELL], *near = signs[NEAR], *wide = signs[WIDE];

  for (int x = 0; x < n; x += V_LANES32) {
    VI16 upper = load_prediction (blender, prediction[0] + 2 * x);
    VI16 lower = load_prediction (blender, prediction[1] + 2 * x);

    v_store_f32 (details + x, variance_in_cells (upper, lower));
    upper = v_load_i16 (input[0] + 2 * x) - upper;
    lower = v_load_i16 (input[1] + 2 * x) - lower;
    v_store_f32 (means + x, v_to_f32 (sum_cells (upper, lower)) * 0.25f);
    v_store_f32 (squares + x, variance_in_cells (upper, lower));
  }
  mirror_cells (means, n);
  mirror_cells (squares, n);
  for (int x = 0; x < n; x += V_LANES32) {
    VF32 m[7], s[5];

    for (int i = 0; i < 7; i++)
      m[i] = v_load_f32 (means + x + i - 3);
    for (int i = 0; i < 5; i++)
      s[i] = v_load_f32 (squares + x + i - 2);
    v_store_f32 (fine + x, binomial (s[0], s[1], s[2], s[3], s[4]));
    v_store_f32 (
        cell + x, binomial (m[1] * m[1], m[2] * m[2], m[3] * m[3], m[4] * m[4], m[5] * m[5]));
    v_store_f32 (near + x, binomial (m[1], m[2], m[3], m[4], m[5]));
    v_store_f32 (wide + x, m[0] + m[6] + (m[1] + m[5]) + (m[2] + m[4]) + m[3]);
  }
}

/* For each lane, one sample of every 2^shift from `row`, starting at x × 2^shift. */
V_INLINE VF32
load_spaced (const gint16 *row, int x, int shift)
{
  VU32 lanes = { 0 };

  row += x << shift;
  if (shift == 0)
    lanes = v_load_u16_as_u32 (row);
  else if (shift == 1)
    lanes = v_load_u32 (row);
  else if (shift == 2)
    lanes = v_even_u32 (v_load_u32 (row), v_load_u32 (row + V_LANES16));
  else
    for (int i = 0; i < V_LANES32; i++)
      lanes[i] = row[i << shift];
  return v_to_f32 ((VI32) (lanes & 0xffff));
}

/* The two rows of luma that give a row of cells its brightness. */
typedef struct {
  const gint16 *upper, *lower;
  int shift;
} Brightness;

V_INLINE Brightness
brightness_rows (const Blender *blender, int r)
{
  const SwfTrack *track = blender->track;
  const SwfPlane *luma = &blender->luma->input;
  int y = 2 * r << track->y_subsampling;

  return (Brightness){ swf_plane_row (luma, y), swf_plane_row (luma, y + 1) + 1,
    track->x_subsampling + 1 };
}

V_INLINE VF32
noise_variance (const Blender *blender, Brightness rows, int x)
{
  VF32 brightness =
      0.5f * (load_spaced (rows.upper, x, rows.shift) + load_spaced (rows.lower, x, rows.shift));
  VF32 sums[2] = { v_splat_f32 (blender->base), { 0 } };

#pragma GCC unroll 8
  for (int i = 0; i < SWF_N_TONES; i++)
    sums[i % 2] += blender->bends[i] *
        v_max_f32 (brightness, v_splat_f32 ((i + 0.5f) * SWF_TONE_WIDTH * SWF_PLANE_LEVEL));
  return v_max_f32 (sums[0] + sums[1], v_splat_f32 (1));
}

V_INLINE void
store_certainty (gint16 *to, const Blender *blender, VF32 variance)
{
  VF32 certainty = blender->blend->noise.certainty * v_reciprocal (v_sqrt (variance));

  v_store_u32_as_u16 (to, v_to_sample (certainty, G_MAXUINT16));
}

V_INLINE VF32
above (VF32 value, VF32 threshold)
{
  return v_max_f32 (value - threshold, v_splat_f32 (0));
}

V_INLINE VF32
sum_down (const float *const rows[], int x)
{
  return binomial (v_load_f32 (rows[1] + x), v_load_f32 (rows[2] + x), v_load_f32 (rows[3] + x),
      v_load_f32 (rows[4] + x), v_load_f32 (rows[5] + x));
}

/* Finds the gains of a row of cells. If the row is the band's own, also its residue and certainty.
 */
static void
weigh_row (const Blender *blender, int r, gboolean own)
{
  const SwfTrack *track = blender->track, *luma = blender->luma;
  const SwfNoiseScales *noise = &blender->blend->noise;
  const gint16 *predicted = swf_plane_row (&track->predicted_residue, r);
  const gint16 *luma_residue = track == luma || luma->idle
      ? NULL
      : swf_plane_row (&luma->residue, r << track->y_subsampling);
  const float *means = blender->means[in_ring (r)], *details = blender->details[in_ring (r)],
              *signs[N_SIGNS][2 * REACH + 1];
  gint16 *residues = swf_plane_row (&track->residue, r),
         *certainties = swf_plane_row (&track->certainty, r);
  gint16 *gains = blender->gains[in_three (r)], *shifts = blender->shifts;
  Brightness brightness = brightness_rows (blender, swf_mirror (r, track->coarse.height));
  /* These make each sign 1 for noise alone. The binomial weights sum to 16, and their squares
   * to 70. */
  const float scales[N_SIGNS] = { 1 / (256 * noise->fine), 4 / (256 * noise->cell),
    4 / (70 * 70 * noise->wide), 4 / (49 * noise->wide) };
  int n = blender->n;

  for (int sign = 0; sign < N_SIGNS; sign++)
    for (int i = 0; i <= 2 * REACH; i++)
      signs[sign][i] = blender->signs[in_ring (r + i - REACH)][sign];
  for (int x = 0; x < n; x += V_LANES32) {
    VF32 variance = noise_variance (blender, brightness, x), unit = v_reciprocal (variance);
    VF32 residue = load_spaced (predicted, x, 0) * (1.0f / SWF_PLANE_MAX), expected = residue + 1;
    VF32 near = sum_down (signs[NEAR], x), wide = { 0 };

    for (int i = 0; i <= 2 * REACH; i++)
      wide += v_load_f32 (signs[WIDE][i] + x);

    VF32 fine = above (sum_down (signs[FINE], x) * unit * scales[FINE], fine_threshold * expected);
    VF32 cell = above (sum_down (signs[CELL], x) * unit * scales[CELL], cell_threshold * expected);
    VF32 detail = v_min_f32 (above (v_load_f32 (details + x) * unit * (1 / noise->fine), residue),
        v_splat_f32 (detail_limit));
    VF32 prior = expected;

    near = above (near * near * unit * scales[NEAR], near_threshold * expected);
    wide = above (wide * wide * unit * scales[WIDE], wide_threshold * expected);
    if (luma_residue)
      prior += luma_on_chroma *
          above (load_spaced (luma_residue, x, track->x_subsampling) * (1.0f / SWF_PLANE_MAX),
              v_splat_f32 (luma_threshold));

    /* What is kept of the prediction: one less the gain. */
    VF32 fine_kept = v_reciprocal (prior + fine_drift + detail_drift * detail +
        fine_on_fine * fine + cell_on_fine * cell + near_on_fine * near);
    VF32 cell_kept = v_reciprocal (
        prior + cell_drift + cell_on_cell * cell + near_on_cell * near + wide_on_cell * wide);
    VF32 kept = fine_kept + cell_share * (cell_kept - fine_kept);
    VU32 gain = v_to_sample ((1 - fine_kept) * 32768, G_MAXINT16);
    VF32 shift = v_clamp_f32 (
        (fine_kept - cell_kept) * v_load_f32 (means + x), -SWF_PLANE_MAX, SWF_PLANE_MAX);

    v_store_u32 (gains + 2 * x, gain | gain << 16);
    v_store_u32_as_u16 (shifts + x, (VU32) v_round_i32 (shift) & 0xffff);
    if (own) {
      residue = kept * kept * residue + (1 - kept) * (1 - kept);
      v_store_u32_as_u16 (residues + x, v_to_sample (residue * SWF_PLANE_MAX, SWF_PLANE_MAX));
      store_certainty (certainties + x, blender, variance * residue);
    }
  }
  widen_cells (blender->widened_shifts[in_three (r)], shifts, n);
}

static void
update_row (const Blender *blender, int y)
{
  const SwfTrack *track = blender->track;
  const gint16 *input = swf_plane_row (&track->input, y),
               *prediction = swf_plane_row (&track->prediction, y);
  const gint16 *gains = blender->gains[in_three (y / 2)];
  const gint16 *own = blender->widened_shifts[in_three (y / 2)];
  const gint16 *next = blender->widened_shifts[in_three (y / 2 + (y % 2 ? 1 : -1))];
  gint16 *estimate = swf_plane_row (&track->estimate, y);
  int width = track->input.width;

  for (int x = 0; x < width; x += V_LANES16) {
    VI16 v = mix (
        load_prediction (blender, prediction + x), v_load_i16 (input + x), v_load_i16 (gains + x));

    v_store_i16 (estimate + x,
        clip_sample (
            v_adds_i16 (v, toward_next_cell (v_load_i16 (own + x), v_load_i16 (next + x)))));
  }
}

/* Takes a row of cells as it is, from the input or from the prediction. */
static void
copy_row (const Blender *blender, int r, gboolean from_input)
{
  const SwfTrack *track = blender->track;
  const gint16 *predicted = swf_plane_row (&track->predicted_residue, r);
  gint16 *residues = swf_plane_row (&track->residue, r),
         *certainties = swf_plane_row (&track->certainty, r);
  Brightness brightness = brightness_rows (blender, r);

  for (int y = 2 * r; y < MIN (2 * r + 2, track->input.height); y++)
    memcpy (swf_plane_row (&track->estimate, y),
        swf_plane_row (from_input ? &track->input : &track->prediction, y),
        track->input.width * sizeof (gint16));
  for (int x = 0; x < blender->n; x += V_LANES32) {
    VF32 residue = from_input ? v_splat_f32 (SWF_PLANE_MAX) : load_spaced (predicted, x, 0);

    v_store_u32_as_u16 (residues + x, v_to_sample (residue, SWF_PLANE_MAX));
    if (!track->idle)
      store_certainty (certainties + x, blender,
          noise_variance (blender, brightness, x) * (residue * (1.0f / SWF_PLANE_MAX)));
  }
}

static void
finish_row (const SwfTrack *track, int r)
{
  gint16 *upper = swf_plane_row (&track->estimate, 2 * r),
         *lower = swf_plane_row (&track->estimate, 2 * r + 1);
  gint16 *coarse = swf_plane_row (&track->coarse, r);
  int n = track->coarse.width;

  swf_plane_extend (upper, track->estimate.width);
  swf_plane_extend (lower, track->estimate.width);
  for (int x = 0; x < n; x += V_LANES32)
    store_cell_means (coarse + x, v_load_i16 (upper + 2 * x), v_load_i16 (lower + 2 * x));
  swf_plane_extend (coarse, n);
  swf_plane_extend (swf_plane_row (&track->residue, r), n);
  swf_plane_extend (swf_plane_row (&track->certainty, r), n);
}

static gboolean
is_new (const Blender *blender, int r)
{
  const SwfTrack *track = blender->track;

  return blender->blend->mode == SWF_BLEND_ALL ||
      (blender->blend->mode == SWF_BLEND_CHANGED_ROWS &&
          (track->changed[2 * r] || track->changed[MIN (2 * r + 1, track->input.height - 1)]));
}

static void
blend_band (const SwfTrack *track, const SwfTrack *luma, const SwfBlend *blend, SwfBand band,
    gpointer scratch)
{
  Blender blender = { track, luma, blend, track->coarse.width };
  SwfBand rows = swf_plane_band (&track->coarse, band, track->y_subsampling + 1);
  int compared = G_MININT, weighed = G_MININT; /* the next rows to be */

  start (&blender, scratch);
  for (int r = rows.top; r < rows.bottom; r++) {
    if (is_new (&blender, r)) {
      for (weighed = MAX (weighed, r - 1); weighed <= r + 1; weighed++) {
        for (compared = MAX (compared, weighed - REACH); compared <= weighed + REACH; compared++)
          compare_row (&blender, compared);
        weigh_row (&blender, weighed, weighed >= r && weighed < rows.bottom);
      }
      for (int y = 2 * r; y < MIN (2 * r + 2, track->input.height); y++)
        update_row (&blender, y);
    } else {
      copy_row (&blender, r, blend->mode == SWF_BLEND_RESTART);
    }
    finish_row (track, r);
  }
}

const SwfBlendFuncs SWF_CPU_SYMBOL (swf_blend_funcs) = { blend_band };
