/* A run of cells of 2×2 pixels, on its way in from and out to 4:2:0. For cells.h.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/tonemap/base.h"

/* The output is held in 16 bits, of which these lie after the point. */
#define FRACTION_BITS 7

/* The rows of run->words: the two of the input's luma, and then the two of the output's. */
enum { LUMA_IN = 0, LUMA_OUT = 2 };

/* Stores what the darkest and the brightest pixels of a vector of cells share. */
V_INLINE void
store_twice (float *to, gssize n, VF32 shared)
{
  v_store_f32 (to, shared);
  v_store_f32 (to + n, shared);
}

/* Over a cell's pixels, in sixteenths of a level. */
V_INLINE VU16
mean_of (Corners c)
{
  return (c.nw * v_hide_u16 (3) + c.ne + c.sw) * v_hide_u16 (3) + c.se;
}

/* model_pixels (), for whole cells. */
V_INLINE void
model_cells (Run *restrict run, const SwfToneJob *restrict job, int y, gssize n)
{
  CellRows rows = open_cells (run, job, y, (int) n);

  for (gssize i = 0; i < n; i += V_LANES16) {
    Corners levels = load_corners (rows.levels, i), base = load_corners (rows.base, i);

#pragma GCC unroll 2
    for (int half = 0; half < 2; half++) {
      VF32 stops = to_stops (mean_of (levels), half);
      gssize at = i + half * V_LANES32;

      store_twice (run->model[MODEL_STOPS] + at, n, stops);
      store_twice (run->model[MODEL_DETAIL] + at, n, stops - to_stops (mean_of (base), half));
      store_twice (run->model[MODEL_FLATNESS] + at, n, flatness_of (levels, base, half));
    }
  }
}

/* Makes a run of the darkest pixels of n cells, followed by the brightest. */
V_INLINE void
read_extremes (Run *restrict run, const SwfToneJob *restrict job, int y, gssize n)
{
  const SwfChannel *channels = job->in->channels;
  SwfField rows[2];

  model_cells (run, job, y, n);
  for (int c = 1; c < 3; c++) {
    SwfField chroma = open_words (&channels[c], run->x / 2, y / 2, (int) n, run->words[0]);

    for (gssize i = 0; i < n; i += V_LANES16) {
      VU16 samples = load_words (chroma, i);

      store_twice (run->samples[c] + i, n, half_to_f32 (samples, 0));
      store_twice (run->samples[c] + i + V_LANES32, n, half_to_f32 (samples, 1));
    }
  }
  for (int k = 0; k < 2; k++)
    rows[k] = open_words (&channels[0], run->x, y + k, (int) (2 * n), run->words[LUMA_IN + k]);
  for (gssize i = 0; i < n; i += V_LANES32) {
    VU16 upper = load_words (rows[0], 2 * i), lower = load_words (rows[1], 2 * i);
    VU16 least = v_min_u16 (upper, lower), most = v_max_u16 (upper, lower);

    v_store_u16 (run->words[LUMA_IN] + 2 * i, upper);
    v_store_u16 (run->words[LUMA_IN + 1] + 2 * i, lower);
    least = v_min_u16 (least, (VU16) ((VU32) least >> 16));
    most = v_max_u16 (most, (VU16) ((VU32) most << 16));
    v_store_f32 (run->samples[0] + i, v_to_f32 ((VI32) least));
    v_store_f32 (run->samples[0] + n + i, v_to_f32 ((VI32) ((VU32) most >> 16)));
  }
}

/* From sums of n_summed samples of the output to their means, with FRACTION_BITS. */
V_INLINE VU32
to_fixed (const float *sums, float n_summed)
{
  return (VU32) v_round_i32 (v_clamp_f32 (v_load_f32 (sums), 0, n_summed * G_MAXUINT8) *
      ((1 << FRACTION_BITS) / n_summed));
}

/* Rounds n samples that have FRACTION_BITS as write_samples () does. Overwrites them. */
static void
write_fixed (
    const SwfChannel *channel, const SwfDither *dither, int x, int y, int n, guint16 *samples)
{
  const int one = 1 << FRACTION_BITS, span = dither ? (int) (DITHER_SPAN * one) : 0;
  gboolean direct = channel->step == 1 && n % V_LANES16 == 0;
  guint8 *to = swf_channel_row (channel, y) + x;
  VI16 offsets[SWF_DITHER_SIZE / V_LANES16];

  for (gsize k = 0; k < G_N_ELEMENTS (offsets); k++) {
    VU16 thresholds =
        dither ? v_load_u16 (swf_dither_at (dither, x + k * V_LANES16, y)) : (VU16){ 0 };

    offsets[k] = (VI16) (v_mul_high_u16 (thresholds, v_splat_u16 (span)) +
        v_splat_u16 ((one - span + 1) / 2));
  }
  for (gsize i = 0; i < (gsize) n; i += V_LANES16) {
    VI16 sums =
        v_adds_i16 (v_load_i16 (samples + i), offsets[i / V_LANES16 % G_N_ELEMENTS (offsets)]);
    VU16 levels = (VU16) v_max_i16 (sums, v_splat_i16 (0)) >> FRACTION_BITS;

    if (direct)
      v_store_u16_as_u8 (to + i, levels);
    else
      v_store_u16 (samples + i, levels);
  }
  if (!direct)
    swf_write_u16 (channel, x, y, n, samples);
}

V_INLINE void
write_cells (Run *restrict run, const SwfToneJob *restrict job, SwfBand rows)
{
  const SwfChannel *channels = job->out->channels;
  int n_cells = swf_subsample (run->n, 1);

  for (int y = rows.top; y < rows.bottom; y++) {
    write_fixed (&channels[0], job->dither, run->x, y, run->n, run->words[LUMA_OUT + y - rows.top]);
  }
  for (int c = 1; c < 3 && rows.top / 2 < channels[c].height; c++) {
    for (int i = 0; i < n_cells; i += V_LANES16)
      v_store_u16 (run->words[0] + i,
          v_narrow_u32 (to_fixed (run->chroma[c - 1] + i, 4),
              to_fixed (run->chroma[c - 1] + i + V_LANES32, 4)));
    write_fixed (&channels[c], job->dither, run->x / 2, rows.top / 2, n_cells, run->words[0]);
  }
}

/* Where the next cells down are read from and written to. Each row is fetched a little at a time,
 * between other work: in a burst, the processor would wait for most of it. */
typedef struct {
  const guint8 *first;
  gssize step; /* from cell to cell */
} RowAhead;

typedef struct {
  RowAhead rows[10];
} Ahead;

V_INLINE RowAhead
find_row (const Run *run, const SwfChannel *channel, int row, int per_cell)
{
  return (RowAhead){ swf_channel_address (channel, run->x / 2 * per_cell, row),
    (gssize) channel->step * per_cell };
}

V_INLINE Ahead
find_rows (const Run *run, const SwfToneJob *job, int y)
{
  const SwfChannel *in = job->in->channels, *out = job->out->channels;

  return (Ahead){ { find_row (run, in, y, 2), find_row (run, in, y + 1, 2),
      find_row (run, in + 1, y / 2, 1), find_row (run, in + 2, y / 2, 1),
      find_row (run, &job->levels, y / 2 + 1, 1), find_row (run, &job->base, y / 2 + 1, 1),
      find_row (run, out, y, 2), find_row (run, out, y + 1, 2), find_row (run, out + 1, y / 2, 1),
      find_row (run, out + 2, y / 2, 1) } };
}

V_INLINE void
prefetch_ahead (const Ahead *ahead, gssize cell)
{
  /* A cache line of deep luma. */
  if (cell % (SWF_ALIGN / 4) != 0)
    return;
#pragma GCC unroll 10
  for (gsize k = 0; k < G_N_ELEMENTS (ahead->rows); k++)
    __builtin_prefetch (ahead->rows[k].first + cell * ahead->rows[k].step, 0, 2);
}
