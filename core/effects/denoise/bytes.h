/* Quick ways in and out for the common layouts of 8-bit video. For frame_tmpl.c. Each function that
 * gives a gboolean does nothing, and gives FALSE, for a layout that it is not made for.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/levels.h"
#include "engine/lanes.h"
#include "engine/rows.h"

enum { BYTE_SHIFT = SWF_PLANE_DEPTH - 8, PREFETCH_ROWS = 2 };

/* Calls `function` with the channel's step as a constant last argument. */
#define WITH_BYTES(channel, function, ...) \
  ((channel)->depth == 8 && (channel)->width >= LINE_SAMPLES && (channel)->step <= 4 && \
      SWF_WITH_CONSTANT_STEP ((channel)->step, function, __VA_ARGS__))

/* ---- One channel. */

V_INLINE VU16
load_bytes (SwfField field, int x, int step)
{
  VU16 bytes = step == 1 ? v_load_u8_as_u16 (field.pixels + x)
      : step == 2        ? v_load_u16 (field.pixels + 2 * x) >> field.low_bit & 255
                         : v_narrow_u32 (swf_load_lanes (field, x, step) >> field.low_bit & 255,
                               swf_load_lanes (field, x + V_LANES32, step) >> field.low_bit & 255);

  return bytes << BYTE_SHIFT;
}

V_INLINE VU16
to_bytes (const gint16 *row, const Thresholds *thresholds, int x)
{
  return quantize (row, thresholds, x, BYTE_SHIFT, v_splat_u16 (255));
}

V_INLINE gboolean
read_bytes (gint16 *row, const SwfChannel *channel, int y, int step)
{
  SwfField field = swf_field (channel, 0, y);
  const guint8 *next = swf_channel_address (channel, 0, y + PREFETCH_ROWS);
  int width = channel->width;

  SWF_FOR_EACH_VECTOR (line, width, LINE_SAMPLES) {
    for (int i = 0; i < LINE_SAMPLES * step; i += SWF_ALIGN)
      __builtin_prefetch (next + line * step + i, 0, 2);
    FOR_EACH_VECTOR_IN (x, line)
      v_store_u16 (row + x, load_bytes (field, (int) x, step));
  }
  return TRUE;
}

V_INLINE gboolean
write_bytes (
    const SwfChannel *channel, int y, const gint16 *row, const Thresholds *thresholds, int step)
{
  SwfField field = swf_field (channel, 0, y);
  const guint8 *next = swf_channel_address (channel, 0, y + PREFETCH_ROWS);
  int width = channel->width, done = step == 1 ? width / SWF_ALIGN * SWF_ALIGN : 0;

  for (gssize line = 0; line < done; line += SWF_ALIGN) {
    __builtin_prefetch (next + line, 1, 2);
#pragma GCC unroll 4
    for (int i = 0; i < SWF_ALIGN; i += V_LANES8) {
      VU16 low = v_load_u16 (row + line + i) + load_thresholds (thresholds, i);
      VU16 high =
          v_load_u16 (row + line + i + V_LANES16) + load_thresholds (thresholds, i + V_LANES16);

      v_store_u8 (field.pixels + line + i,
          v_narrow_clipped_i16 ((VI16) (low >> BYTE_SHIFT), (VI16) (high >> BYTE_SHIFT)));
    }
  }
  for (; done < width; done += V_LANES16) {
    int x = MIN (done, width - V_LANES16);

    __builtin_prefetch (next + x * step, 1, 2);
    swf_store_samples16 (field, x, to_bytes (row, thresholds, x), step);
  }
  return TRUE;
}

/* ---- Channels that share their pixels. */

static gboolean
are_packed (const SwfChannel *channels, int n, int step)
{
  for (int c = 0; c < n; c++)
    if (!swf_share_lanes (channels, &channels[c]) || channels[c].step != step ||
        channels[c].depth != 8)
      return FALSE;
  return channels->width >= LINE_SAMPLES;
}

/* With green in the middle. */
static gboolean
is_packed_rgb (const SwfImage *image, int step)
{
  const SwfChannel *channels = image->channels;

  return image->model == SWF_MODEL_RGB && are_packed (channels, 3, step) &&
      ABS (channels[0].offset - channels[1].offset) == 1 &&
      channels[0].offset + channels[2].offset == 2 * channels[1].offset;
}

/* YUY2 and its kin, in whole pairs of pixels. */
static gboolean
is_packed_422 (const SwfImage *image)
{
  const SwfChannel *channels = image->channels;

  return image->model == SWF_MODEL_YUV && are_packed (channels, 1, 2) &&
      are_packed (channels + 1, 2, 4) && swf_share_lanes (channels, channels + 1) &&
      channels[0].width == 2 * channels[1].width && channels[0].offset < 2 &&
      channels[1].offset % 2 != channels[0].offset &&
      (channels[1].offset ^ channels[2].offset) == 2;
}

V_INLINE void
read_rgb (gint16 *const *to, const SwfChannel *channels, int y, int step)
{
  SwfField r = swf_field (channels, 0, y), g = r, b = r;
  const guint8 *next = swf_channel_address (channels, 0, y + PREFETCH_ROWS);
  gint16 *const rows[3] = { to[0], to[1], to[2] };
  int width = channels->width;

  g.low_bit = 8 * channels[1].offset;
  b.low_bit = 8 * channels[2].offset;
  SWF_FOR_EACH_VECTOR (x, width, V_LANES16) {
    __builtin_prefetch (next + x * step, 0, 2);
    store_ycocg (
        rows, x, load_bytes (r, x, step), load_bytes (g, x, step), load_bytes (b, x, step));
  }
}

V_INLINE VU16
clip_to_bytes (VI16 v)
{
  return (VU16) clip_sample (v) >> BYTE_SHIFT;
}

V_INLINE void
write_rgb (
    const SwfChannel *channels, int y, gint16 *const *from, const Thresholds *thresholds, int step)
{
  gboolean starts_red = channels[0].offset < channels[2].offset;
  SwfField field = swf_field (&channels[starts_red ? 0 : 2], 0, y);
  const guint8 *next = swf_channel_address (channels, 0, y + PREFETCH_ROWS);
  gint16 *const rows[3] = { from[0], from[1], from[2] };
  int width = channels->width;

  field.other_bits = ~(0xffffffu << field.low_bit);
  SWF_FOR_EACH_VECTOR (x, width, V_LANES16) {
    VI16 rgb[3], pixels[2];

    __builtin_prefetch (next + x * step, 1, 2);
    load_rgb (rgb, rows, x, (VI16) load_thresholds (thresholds, x));
    v_store_zipped_i16 ((gint16 *) pixels,
        (VI16) (clip_to_bytes (starts_red ? rgb[0] : rgb[2]) | clip_to_bytes (rgb[1]) << 8),
        (VI16) clip_to_bytes (starts_red ? rgb[2] : rgb[0]));
    for (int i = 0; i < 2; i++)
      swf_store_lanes (field, x + i * V_LANES32, (VU32) pixels[i] << field.low_bit, step);
  }
}

/* Of two channels of chroma, the one that comes first in memory. */
static int
first_chroma (const SwfChannel *channels)
{
  return channels[1].offset < channels[2].offset ? 1 : 2;
}

V_INLINE void
read_422 (gint16 *const *rows, const SwfChannel *channels, int y, gboolean starts_luma)
{
  const guint8 *pixels = swf_channel_row (channels, y);
  const guint8 *next = swf_channel_address (channels, 0, y + PREFETCH_ROWS);
  gint16 *luma = rows[0], *first = rows[first_chroma (channels)];
  gint16 *second = rows[3 - first_chroma (channels)];
  int n = channels[1].width;

  SWF_FOR_EACH_VECTOR (x, n, V_LANES16) {
    VU32 chroma[2];

    __builtin_prefetch (next + 4 * x, 0, 2);
    for (int i = 0; i < 2; i++) {
      VU16 pairs = v_load_u16 (pixels + 4 * x + i * V_BYTES);
      VU16 low = (pairs & 255) << BYTE_SHIFT, high = pairs >> 8 << BYTE_SHIFT;

      v_store_u16 (luma + 2 * x + i * V_LANES16, starts_luma ? low : high);
      chroma[i] = (VU32) (starts_luma ? high : low);
    }
    v_store_u16 (first + x, v_narrow_u32 (chroma[0] & 0xffff, chroma[1] & 0xffff));
    v_store_u16 (second + x, v_narrow_u32 (chroma[0] >> 16, chroma[1] >> 16));
  }
}

V_INLINE void
write_422 (const SwfChannel *channels, int y, gint16 *const *rows, const Thresholds *thresholds,
    gboolean starts_luma)
{
  guint8 *pixels = swf_channel_row (channels, y);
  const guint8 *next = swf_channel_address (channels, 0, y + PREFETCH_ROWS);
  int c = first_chroma (channels), n = channels[1].width;
  const gint16 *luma = rows[0], *first = rows[c], *second = rows[3 - c];

  SWF_FOR_EACH_VECTOR (x, n, V_LANES16) {
    VU16 chroma[2];

    __builtin_prefetch (next + 4 * x, 1, 2);
    v_store_zipped_i16 ((gint16 *) chroma, (VI16) to_bytes (first, &thresholds[c], x),
        (VI16) to_bytes (second, &thresholds[3 - c], x));
    for (int i = 0; i < 2; i++) {
      VU16 bytes = to_bytes (luma, thresholds, 2 * x + i * V_LANES16);

      v_store_u16 (pixels + 4 * x + i * V_BYTES,
          starts_luma ? bytes | chroma[i] << 8 : chroma[i] | bytes << 8);
    }
  }
}

/* The chroma of NV12 and its kin. `rows` and `thresholds` start with channel 1. */
static void
write_chroma_pairs (
    const SwfChannel *channels, int y, gint16 *const *rows, const Thresholds *thresholds)
{
  guint8 *pixels = swf_channel_row (&channels[1], y);
  const guint8 *next = swf_channel_address (&channels[1], 0, y + PREFETCH_ROWS);
  int i = first_chroma (channels) - 1, n = channels[1].width;
  const gint16 *first = rows[i], *second = rows[1 - i];

  SWF_FOR_EACH_VECTOR (x, n, V_LANES16) {
    __builtin_prefetch (next + 2 * x, 1, 2);
    v_store_u16 (pixels + 2 * x,
        to_bytes (first, &thresholds[i], x) | to_bytes (second, &thresholds[1 - i], x) << 8);
  }
}

/* All three channels. */
static gboolean
read_packed (gint16 *const *rows, const SwfImage *in, int y)
{
  if (is_packed_rgb (in, 4))
    read_rgb (rows, in->channels, y, 4);
  else if (is_packed_rgb (in, 3))
    read_rgb (rows, in->channels, y, 3);
  else if (!is_packed_422 (in))
    return FALSE;
  else if (in->channels[0].offset == 0)
    read_422 (rows, in->channels, y, TRUE);
  else
    read_422 (rows, in->channels, y, FALSE);
  return TRUE;
}

/* The last n channels. */
static gboolean
write_packed (gint16 *const *rows, const SwfImage *out, int n, int y, gboolean dither)
{
  const SwfChannel *channels = out->channels;
  gboolean is_rgb = is_packed_rgb (out, 4) || is_packed_rgb (out, 3);
  Thresholds thresholds[3];

  if (n == 3 ? !is_rgb && !is_packed_422 (out) : !are_packed (channels + 1, 2, 2))
    return FALSE;
  for (int i = 0; i < (is_rgb ? 1 : n); i++)
    make_thresholds (&thresholds[i], out, 3 - n + i, y, dither, BYTE_SHIFT);
  if (n == 2)
    write_chroma_pairs (channels, y, rows, thresholds);
  else if (is_rgb && channels->step == 4)
    write_rgb (channels, y, rows, thresholds, 4);
  else if (is_rgb)
    write_rgb (channels, y, rows, thresholds, 3);
  else if (channels[0].offset == 0)
    write_422 (channels, y, rows, thresholds, TRUE);
  else
    write_422 (channels, y, rows, thresholds, FALSE);
  return TRUE;
}
