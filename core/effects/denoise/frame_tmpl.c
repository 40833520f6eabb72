/* From the video to the denoiser's planes, and back. RGB becomes YCoCg, in which most of the
 * picture is in one channel.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/resample.h"
#include "effects/denoise/stages.h"
#include "engine/dither.h"
#include "engine/lanes.h"
#include "engine/rows.h"

enum { SPARE_BITS = 16 - SWF_PLANE_DEPTH };

/* Samples of 16 bits, clipped to the range and counted from its bottom. */
V_INLINE VU16
within_range (VU16 v, const SwfRange *range, int c)
{
  return v_min_u16 (
      v_subs_u16 (v, v_splat_u16 (range->bottoms[c])), v_splat_u16 (G_MAXUINT16 >> range->zoom));
}

V_INLINE gboolean
read_bytes (gint16 *row, const SwfChannel *channel, int y, int step)
{
  SwfField field = swf_field (channel, 0, y);
  const guint8 *next = swf_channel_address (channel, 0, y + 2);

  SWF_FOR_EACH_VECTOR (x, channel->width, V_LANES16) {
    __builtin_prefetch (next + x * step, 0, 2);
    v_store_u16 (row + x, swf_load_samples16 (field, x, step) << (SWF_PLANE_DEPTH - 8));
  }
  return TRUE;
}

static void
read_samples (gint16 *row, const SwfImage *in, int c, int y, const SwfRange *range)
{
  const SwfChannel *channel = &in->channels[c];
  int width = channel->width, up = 16 - channel->depth;

  if (channel->depth == 8 && swf_fits_lanes (channel, width) &&
      SWF_WITH_CONSTANT_STEP (channel->step, read_bytes, row, channel, y))
    return;
  swf_read_u16 (channel, 0, y, width, (guint16 *) row);
  for (int x = 0; x < width; x += V_LANES16)
    v_store_u16 (
        row + x, within_range (v_load_u16 (row + x) << up, range, c) << range->zoom >> SPARE_BITS);
}

static void
read_row (gint16 *const *rows, const SwfImage *in, int c, int y, const SwfRange *range)
{
  if (in->model != SWF_MODEL_RGB) {
    read_samples (rows[0], in, c, y, range);
    return;
  }

  gint16 *first = rows[0], *second = rows[1], *third = rows[2];

  for (c = 0; c < 3; c++)
    read_samples (rows[c], in, c, y, range);
  for (int x = 0, width = in->width; x < width; x += V_LANES16) {
    VU16 r = v_load_u16 (first + x), g = v_load_u16 (second + x), b = v_load_u16 (third + x);
    VU16 magenta = (r + b) >> 1;

    v_store_u16 (first + x, v_mean_u16 (g, magenta));
    v_store_u16 (second + x, (r - b + 2 * SWF_PLANE_GRAY) >> 1);
    v_store_u16 (third + x, (g - magenta + 2 * SWF_PLANE_GRAY) >> 1);
  }
}

/* What is added to a row before its low bits are dropped, in 16 bits. It repeats after
 * SWF_DITHER_SIZE samples. */
static void
make_thresholds (guint16 *to, int n, const SwfImage *out, int c, int y, gboolean dither)
{
  SwfDitherPlan plan = swf_dither_plan (out->model, c, dither);
  const SwfDither *table = swf_dither ();
  guint16 reach = (guint16) (plan.reach * G_MAXUINT16);

  for (int x = 0; x < n; x += V_LANES16)
    v_store_u16 (to + x,
        v_mul_high_u16 (v_load_u16 (swf_dither_at (table, x + plan.offset, y + plan.offset)),
            v_splat_u16 (reach)) +
            (guint16) (0x8000 - reach / 2));
}

V_INLINE VU16
quantize (VI16 v, const guint16 *thresholds, int x, int down, VU16 max)
{
  VU16 rounding = v_load_u16 (thresholds + (guint) x % SWF_DITHER_SIZE) >> (16 - down);

  return v_min_u16 (((VU16) v + rounding) >> down, max);
}

V_INLINE gboolean
write_bytes (
    const SwfChannel *channel, int y, const gint16 *row, const guint16 *thresholds, int step)
{
  SwfField field = swf_field (channel, 0, y);
  const guint8 *next = swf_channel_address (channel, 0, y + 2);

  SWF_FOR_EACH_VECTOR (x, channel->width, V_LANES16) {
    __builtin_prefetch (next + x * step, 1, 2);
    swf_store_samples16 (field, x,
        quantize (v_load_i16 (row + x), thresholds, x, SWF_PLANE_DEPTH - 8, v_splat_u16 (255)),
        step);
  }
  return TRUE;
}

/* Undoes the zoom, and gives back what the range cut off. */
static void
unzoom (gint16 *row, const SwfChannel *in, int c, int y, const SwfRange *range,
    const guint16 *thresholds, guint16 *spare)
{
  int up = 16 - in->depth, down = range->zoom + up - SPARE_BITS;

  swf_read_u16 (in, 0, y, in->width, spare);
  for (int x = 0; x < in->width; x += V_LANES16) {
    VU16 source = v_load_u16 (spare + x), inside = within_range (source << up, range, c) >> up;
    VU16 result = down > 0 ? quantize (v_load_i16 (row + x), thresholds, x, down,
                                 v_splat_u16 (G_MAXUINT16 >> (range->zoom + up)))
                           : v_load_u16 (row + x);

    v_store_u16 (row + x,
        v_min_u16 (v_adds_u16 (source - inside, result), v_splat_u16 (swf_channel_max (in))));
  }
}

static void
write_samples (gint16 *row, const SwfImage *in, const SwfImage *out, int c, int y,
    const SwfRange *range, gboolean dither, gpointer scratch)
{
  const SwfChannel *channel = &out->channels[c];
  int width = channel->width, down = SWF_PLANE_DEPTH - channel->depth;
  VU16 max = v_splat_u16 (swf_channel_max (channel));
  guint16 thresholds[SWF_DITHER_SIZE + V_LANES16];

  make_thresholds (thresholds, G_N_ELEMENTS (thresholds), out, c, y, dither);
  if (channel->depth == 8 && swf_fits_lanes (channel, width) &&
      SWF_WITH_CONSTANT_STEP (channel->step, write_bytes, channel, y, row, thresholds))
    return;
  if (range->zoom > 0)
    unzoom (row, &in->channels[c], c, y, range, thresholds, scratch);
  else if (down > 0)
    for (int x = 0; x < width; x += V_LANES16)
      v_store_u16 (row + x, quantize (v_load_i16 (row + x), thresholds, x, down, max));
  else /* The top bits are repeated below, so that white stays white. */
    for (int x = 0; x < width; x += V_LANES16)
      v_store_u16 (row + x,
          v_load_u16 (row + x) << -down | v_load_u16 (row + x) >> (SWF_PLANE_DEPTH + down));
  swf_write_u16 (channel, 0, y, width, (const guint16 *) row);
}

static void
write_row (gint16 *const *rows, const SwfImage *in, const SwfImage *out, int c, int y,
    const SwfRange *range, gboolean dither, gpointer scratch)
{
  if (in->model != SWF_MODEL_RGB) {
    write_samples (rows[0], in, out, c, y, range, dither, scratch);
    return;
  }

  gint16 *first = rows[0], *second = rows[1], *third = rows[2];

  for (int x = 0, width = in->width; x < width; x += V_LANES16) {
    VI16 luma = v_load_i16 (first + x), gray = v_splat_i16 (SWF_PLANE_GRAY);
    VI16 co = v_subs_i16 (v_load_i16 (second + x), gray);
    VI16 cg = v_subs_i16 (v_load_i16 (third + x), gray), magenta = v_subs_i16 (luma, cg);

    v_store_i16 (first + x, clip_sample (v_adds_i16 (magenta, co)));
    v_store_i16 (second + x, clip_sample (v_adds_i16 (luma, cg)));
    v_store_i16 (third + x, clip_sample (v_subs_i16 (magenta, co)));
  }
  for (c = 0; c < 3; c++)
    write_samples (rows[c], in, out, c, y, range, dither, scratch);
}

const SwfFrameFuncs SWF_CPU_SYMBOL (swf_frame_funcs) = { read_row, write_row };
