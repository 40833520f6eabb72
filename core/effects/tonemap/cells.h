/* The short way from 4:2:0 to 8-bit 4:2:0. For pixels_tmpl.c.
 *
 * The four pixels of a cell share their chroma and their model of the base, so each one's result is
 * the same smooth function of its luma. Only the darkest and the brightest are mapped, and the two
 * others are interpolated. Where that could miss, as on a sharp edge, those are mapped too.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/tonemap/cell-rows.h"
#include "effects/tonemap/map.h"
#include "simd/lane-bits.h"

/* A pixel is mapped if its interpolated luma is expected to be off by more than this share of its
 * cell's contrast, which is as if an edge had moved by that share of a pixel. */
#define MOST_ERROR_SHARE 0.04f
/* More is allowed where a cell spans less than this share of the input's range, as noise in the
 * blacks does: the error is then still about a level. */
#define FAINT_CONTRAST 0.05f
/* How much the slope of the output grows for each stop of light, as a share: ln 2 / 2.4. */
#define BEND_PER_STOP 0.29f

/* Pixels that interpolation could miss. Bit 4 × i + k is for cell i, whose pixels k are in the
 * order of reading. Only those between the darkest and the brightest can be set. */
typedef struct {
  guint64 bits[RUN_LENGTH / 2 * 4 / 64];
} Outliers;

static gboolean
is_420 (const SwfImage *image)
{
  return image->model == SWF_MODEL_YUV && image->channels[1].x_subsampling == 1 &&
      image->channels[1].y_subsampling == 1;
}

static gboolean
suits_cells (const SwfToneJob *job)
{
  return job->shrink && is_420 (job->in) && is_420 (job->out) && job->out->channels[0].depth == 8;
}

/* Stores a vector of cells' luma. `shares` gets where each pixel lies, from 0 at the darkest to 1
 * at the brightest. Returns how far apart those two are in the input. */
V_INLINE VF32
interpolate_luma (Run *restrict run, gssize i, gssize n, VF32 shares[4])
{
  VF32 least = v_load_f32 (run->samples[0] + i);
  VF32 contrast = v_load_f32 (run->samples[0] + n + i) - least;
  VF32 per_level = 1 / v_max_f32 (contrast, v_splat_f32 (1));
  VF32 dark = v_load_f32 (run->results[0] + i) * (float) (1 << FRACTION_BITS);
  VF32 rise = v_load_f32 (run->results[0] + n + i) * (float) (1 << FRACTION_BITS) - dark;

  V_PIN (dark);
#pragma GCC unroll 2
  for (int row = 0; row < 2; row++) {
    VU32 pair = v_load_u32 (run->words[LUMA_IN + row] + 2 * i);
    VF32 left = (v_to_f32 ((VI32) (pair & 0xffff)) - least) * per_level;
    VF32 right = (v_to_f32 ((VI32) (pair >> 16)) - least) * per_level;

    v_store_i16 (run->words[LUMA_OUT + row] + 2 * i,
        v_pair_clipped_i32 (v_round_i32 (dark + left * rise), v_round_i32 (dark + right * rise)));
    shares[2 * row] = left;
    shares[2 * row + 1] = right;
  }
  return contrast;
}

/* From the results of the extremes to the luma of every pixel, and to each cell's sum of chroma
 * over all but its outliers. */
V_INLINE void
interpolate_cells (
    Run *restrict run, const SwfToneJob *restrict job, int y, gssize n, Outliers *restrict outliers)
{
  float faint = FAINT_CONTRAST * (float) swf_channel_max (job->in->channels);
  float bend_scale = BEND_PER_STOP / 2 / MOST_ERROR_SHARE / faint;
  Ahead ahead = find_rows (run, job, y + 2);

  for (WHOLE_VECTORS (i, n)) {
    VF32 shares[4], contrast = interpolate_luma (run, i, n, shares), sum = { 0 };
    /* A pixel at share s is off by s (1 - s) × bend, in units of what is allowed. This depends on
     * the input alone, so no pixel changes its way, and jumps, while the tone curve adapts. */
    VF32 bend = (v_load_f32 (run->stops + n + i) - v_load_f32 (run->stops + i)) *
        v_min_f32 (contrast, v_splat_f32 (faint)) * bend_scale;
    VU32 inliers = { 0 }; /* a byte for each pixel */

#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
      VMask32 is_close = v_less_f32 ((shares[k] - shares[k] * shares[k]) * bend, v_splat_f32 (1));
      VU32 all = v_select_u32 (is_close, ~(VU32){ 0 }, (VU32){ 0 });

      inliers |= all & 1 << 8 * k;
      sum += (VF32) (all & (VU32) shares[k]);
    }

    VF32 count = v_to_f32 ((VI32) (inliers * 0x01010101 >> 24));

    for (int c = 1; c < 3; c++)
      v_store_f32 (run->chroma[c - 1] + i,
          v_load_f32 (run->results[c] + i) * (count - sum) +
              v_load_f32 (run->results[c] + n + i) * sum);

    guint64 bits = v_both_within_u8 ((VU8) inliers, (VU8){ 0 }, (VU8){ 0 }, (VU8){ 0 });

    memcpy ((guint8 *) outliers->bits + i / 2, &bits, V_BYTES / 8);
    prefetch_ahead (&ahead, i);
  }
}

/* `pixel` is the number of its bit in Outliers. */
V_INLINE guint16 *
luma_of (Run *run, int first_row, gsize pixel)
{
  return &run->words[first_row + pixel / 2 % 2][pixel / 4 * 2 + pixel % 2];
}

/* Gives the outliers their own luma, and adds their chroma to that of their cells. */
V_INLINE void
map_outliers (Run *restrict run, const SwfToneJob *restrict job, gsize n, const Outliers *outliers)
{
  guint16 pixels[RUN_LENGTH];
  gsize count = 0;

  for (gsize word = 0; word < G_N_ELEMENTS (outliers->bits); word++)
    for (guint64 bits = outliers->bits[word]; bits; bits &= bits - 1)
      pixels[count++] = 64 * word + __builtin_ctzll (bits);
  if (count == 0)
    return;

  /* A cell has two outliers at most, so none overwrites a cell that is still needed. */
  for (gsize k = 0; k < count; k++) {
    gsize from = n + pixels[k] / 4;

    run->samples[0][k] = *luma_of (run, LUMA_IN, pixels[k]);
    for (int c = 1; c < 3; c++)
      run->samples[c][k] = run->samples[c][from];
    for (int row = 0; row < 3; row++)
      run->model[row][k] = run->model[row][from];
  }
  run->n = (int) count;
  map_run (run, job, FALSE);
  for (WHOLE_VECTORS (i, run->n))
    v_store_u32 (run->pieces[0] + i, to_fixed (run->results[0] + i, 1));
  for (gsize k = 0; k < count; k++) {
    *luma_of (run, LUMA_OUT, pixels[k]) = run->pieces[0][k];
    for (int c = 1; c < 3; c++)
      run->chroma[c - 1][pixels[k] / 4] += run->results[c][k];
  }
}

static void
render_cells (Run *run, const SwfToneJob *job, SwfBand rows)
{
  int width = run->n, n = (int) swf_round_up (swf_subsample (width, 1), V_LANES16);
  Outliers outliers = { 0 };

  read_extremes (run, job, rows.top, n);
  run->n = 2 * n;
  map_run (run, job, FALSE);
  interpolate_cells (run, job, rows.top, n, &outliers);
  map_outliers (run, job, n, &outliers);
  run->n = width;
  write_cells (run, job, rows);
}
