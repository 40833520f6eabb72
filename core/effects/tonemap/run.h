/* A run of pixels as floats, and its way in from and out to any layout. For pixels_tmpl.c.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/dither.h"
#include "engine/lanes.h"
#include "engine/rows.h"

/* The arrays that a step uses fit the first-level cache, and a word has a bit for each vector. It
 * is a whole number of every step below. */
#define RUN_LENGTH MIN (512, 64 * V_LANES32)
#define PREFETCH_ROWS 2
/* The span of the dither, in levels. It is short of 1, so that black, white and the chroma of grey
 * stay flat although the curves miss them by a few hundredths of a level. */
#define DITHER_SPAN 0.9f

/* Loops run on to a whole vector, over stale values, and chroma has a margin. */
typedef float Floats[RUN_LENGTH + 4 * SWF_ALIGN / sizeof (float)];

typedef struct {
  int x, n;
  int shrink; /* 1 if the run takes every other pixel and row, and counts only those */
  int chroma_row; /* that samples[1] and samples[2] hold, or -1 */
  _Alignas(SWF_ALIGN) Floats samples[3]; /* of the input, one for each pixel */
  Floats light[3], stops, gain;
  Floats excess[3]; /* of the input's R′G′B′ beyond 0..1 */
  Floats results[3]; /* samples of the output; subsampled chroma is summed here */
  Floats model[3]; /* of the base; see base.h */
  Floats chroma[2]; /* of the output, summed over each cell; see cells.h */
  Floats spare[4];
  guint32 pieces[3][sizeof (Floats) / sizeof (guint32)]; /* see note_position () */
  guint16 words[4][RUN_LENGTH + 2 * SWF_ALIGN / sizeof (guint16)]; /* rows of integer samples */
} Run;

/* The head of a loop. Unlike in SWF_FOR_EACH_VECTOR, no vectors overlap, so work can be in place.
 * NOLINTNEXTLINE(bugprone-macro-parentheses): i is a name */
#define WHOLE_VECTORS(i, n) \
  gssize i = 0, end_ = (n); \
  (i) < end_; \
  (i) += V_LANES32

V_INLINE void
prefetch_span (const SwfChannel *channel, int x, int y, int n)
{
  const guint8 *first = swf_channel_address (channel, x, y);

  for (int i = 0; i < n * channel->step; i += SWF_ALIGN)
    __builtin_prefetch (first + i, 0, 2);
}

/* Starts to fetch what lies a little below row y of the run. */
V_INLINE void
prefetch_image (const Run *run, const SwfImage *image, int y)
{
  int below = (y + PREFETCH_ROWS) << run->shrink;

  for (int c = 0; c < image->n_channels; c++) {
    const SwfChannel *channel = &image->channels[c];
    int halvings = channel->x_subsampling;

    if ((c == 0 || channel->data != channel[-1].data) && below % (1 << channel->y_subsampling) == 0)
      prefetch_span (channel, run->x << run->shrink >> halvings, below >> channel->y_subsampling,
          run->n << run->shrink >> halvings);
  }
}

V_INLINE void
store_zipped (float *to, VF32 even, VF32 odd)
{
  v_store_u32 (to, v_zip_low_u32 ((VU32) even, (VU32) odd));
  v_store_u32 (to + V_LANES32, v_zip_high_u32 ((VU32) even, (VU32) odd));
}

V_INLINE VF32
half_to_f32 (VU16 v, int half)
{
  return v_to_f32 ((VI32) (half ? v_widen_high_u16 (v) : v_widen_low_u16 (v)));
}

/* Gives access to n integer samples from (x, y) on, as pixels of two bytes, and to whole vectors of
 * them. They are in the channel itself if they can be, and otherwise in `copy`. */
V_INLINE SwfField
open_words (const SwfChannel *channel, int x, int y, int n, guint16 *copy)
{
  if (channel->step == 2 && x + (int) swf_round_up (n, V_LANES16) <= channel->width)
    return swf_field (channel, x, MIN (y, channel->height - 1));
  swf_read_u16 (channel, x, y, n, copy);
  return (SwfField){ .pixels = (guint8 *) copy, .stored_mask = G_MAXUINT16, .max = G_MAXUINT16 };
}

V_INLINE VU16
load_words (SwfField field, gssize i)
{
  field.pixels += 2 * i;
  return swf_load_samples16 (field, 0, 2);
}

/* swf_read_f32 (), on to a whole vector. */
V_INLINE void
read_floats (const SwfChannel *channel, int x, int y, int n, float *to)
{
  if (channel->step != 2 || x + (int) swf_round_up (n, V_LANES16) > channel->width) {
    swf_read_f32 (channel, x, y, n, to);
    return;
  }

  SwfField field = swf_field (channel, x, MIN (y, channel->height - 1));

  for (gssize i = 0; i < n; i += V_LANES16) {
    VU16 samples = load_words (field, i);

    v_store_f32 (to + i, half_to_f32 (samples, 0));
    v_store_f32 (to + i + V_LANES32, half_to_f32 (samples, 1));
  }
}

/* Interleaved floats, which rows.h would read one call at a time. */
static void
pick_floats (const Run *run, const SwfChannel *channel, int row, float *to)
{
  gsize step = (gsize) channel->step << run->shrink;
  const guint8 *from = swf_channel_row (channel, row) + run->x * step + channel->offset;

#pragma GCC unroll 4
  for (int i = 0, n = run->n; i < n; i++)
    memcpy (to + i, from + i * step, sizeof *to);
}

static void
read_every_other (Run *run, const SwfChannel *channel, int row, float *to)
{
  float *all = (float *) run->spare;

  if (channel->depth != SWF_DEPTH_FLOAT) {
    SwfField pairs = open_words (channel, 2 * run->x, row, 2 * run->n, (guint16 *) run->words);

    for (WHOLE_VECTORS (i, run->n))
      v_store_f32 (to + i, v_to_f32 ((VI32) load_words (pairs, 2 * i) & 0xffff));
    return;
  }
  swf_read_f32 (channel, 2 * run->x, row, 2 * run->n, all);
  for (WHOLE_VECTORS (i, run->n))
    v_store_u32 (
        to + i, v_even_u32 (v_load_u32 (all + 2 * i), v_load_u32 (all + 2 * i + V_LANES32)));
}

/* Repeats a subsampled sample over its pixels. When the output is averaged over the same pixels,
 * chroma then keeps its sharpness and its siting. */
static void
read_channel (Run *run, const SwfChannel *channel, int row, float *to)
{
  int halvings = channel->x_subsampling - run->shrink;

  if (channel->depth == SWF_DEPTH_FLOAT && channel->step != sizeof (float)) {
    pick_floats (run, channel, row, to);
    return;
  }
  if (halvings < 0) {
    read_every_other (run, channel, row, to);
    return;
  }

  int n = swf_subsample (run->n, halvings);
  float *from = halvings ? run->spare[halvings - 1] : to;

  read_floats (channel, run->x >> halvings, row, n, from);
  for (; halvings > 0; halvings--, n *= 2) {
    float *doubled = halvings > 1 ? run->spare[0] : to;

    for (WHOLE_VECTORS (i, n))
      store_zipped (doubled + 2 * i, v_load_f32 (from + i), v_load_f32 (from + i));
    from = doubled;
  }
}

/* For chroma of half the width, and half or all of the height, that lies between its pixels. */
V_INLINE void
interpolate_chroma (Run *run, const SwfChannel *channel, int y, float *to)
{
  int n = swf_subsample (run->n, 1), row = y >> channel->y_subsampling;
  float *near = run->spare[0], *far = run->spare[1];

  swf_read_f32 (channel, run->x / 2 - 1, row, n + 2, near);
  if (channel->y_subsampling) {
    swf_read_f32 (channel, run->x / 2 - 1, y % 2 ? row + 1 : row - 1, n + 2, far);
    for (WHOLE_VECTORS (i, n + 2))
      v_store_f32 (near + i, v_load_f32 (near + i) * 0.75f + v_load_f32 (far + i) * 0.25f);
  }
  for (WHOLE_VECTORS (i, n)) {
    VF32 own = v_load_f32 (near + i + 1) * 0.75f;

    store_zipped (
        to + 2 * i, own + v_load_f32 (near + i) * 0.25f, own + v_load_f32 (near + i + 2) * 0.25f);
  }
}

/* Whether repeated chroma would show as blocks in `out`. */
V_INLINE gboolean
needs_interpolation (const SwfImage *in, const SwfImage *out)
{
  return in->model == SWF_MODEL_YUV && out->n_channels == 3 && in->channels[1].x_subsampling == 1 &&
      in->channels[1].y_subsampling <= 1 && out->channels[1].x_subsampling == 0;
}

static void
read_run (Run *run, const SwfImage *in, const SwfImage *out, int y)
{
  int chroma_row = y << run->shrink >> in->channels[1].y_subsampling;

  read_channel (run, &in->channels[0], y << run->shrink, run->samples[0]);
  for (int c = 1; c < in->n_channels; c++)
    if (!run->shrink && needs_interpolation (in, out))
      interpolate_chroma (run, &in->channels[c], y, run->samples[c]);
    else if (chroma_row != run->chroma_row)
      read_channel (run, &in->channels[c], chroma_row, run->samples[c]);
  run->chroma_row = chroma_row;
  prefetch_image (run, in, y);
}

/* Overwrites `samples`. `dither` may be NULL. R, G and B share thresholds, so grey stays grey. */
static void
write_samples (
    const SwfChannel *channel, const SwfDither *dither, int x, int y, int n, float *samples)
{
  if (dither)
    for (WHOLE_VECTORS (i, n)) {
      VF32 threshold = v_to_f32 ((VI32) v_load_u16_as_u32 (swf_dither_at (dither, x + i, y)));

      v_store_f32 (samples + i,
          v_load_f32 (samples + i) + (threshold * (DITHER_SPAN / 0x10000) - DITHER_SPAN / 2));
    }
  swf_write_f32 (channel, x, y, n, samples);
}

/* Averages `sums`, which hold `n_rows` rows of pixels, down to one row of `channel`. */
static void
write_chroma (const Run *run, const SwfChannel *channel, const SwfDither *dither, int row,
    float *sums, int n_rows)
{
  int n = run->n;

  if (row >= channel->height)
    return;
  for (int left = channel->x_subsampling; left > 0; left--) {
    sums[n] = sums[n - 1];
    n = swf_subsample (n, 1);
    for (WHOLE_VECTORS (i, n)) {
      VU32 a = v_load_u32 (sums + 2 * i), b = v_load_u32 (sums + 2 * i + V_LANES32);

      v_store_f32 (sums + i, (VF32) v_even_u32 (a, b) + (VF32) v_odd_u32 (a, b));
    }
  }

  int n_pixels = n_rows << channel->x_subsampling;

  if (n_pixels > 1)
    for (WHOLE_VECTORS (i, n))
      v_store_f32 (sums + i, v_load_f32 (sums + i) * (1.0f / n_pixels));
  write_samples (channel, dither, run->x >> channel->x_subsampling, row, n, sums);
}
