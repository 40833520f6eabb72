/* From the video to the denoiser's planes, and back. RGB becomes YCoCg, in which most of the
 * picture is in one channel.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/bytes.h"
#include "effects/denoise/stages.h"

enum { SPARE_BITS = 16 - SWF_PLANE_DEPTH };

/* Samples of 16 bits, clipped to the range and counted from its bottom. */
V_INLINE VU16
within_range (VU16 v, const SwfRange *range, int c)
{
  return v_min_u16 (
      v_subs_u16 (v, v_splat_u16 (range->bottoms[c])), v_splat_u16 (G_MAXUINT16 >> range->zoom));
}

static void
read_samples (gint16 *row, const SwfImage *in, int c, int y, const SwfRange *range)
{
  const SwfChannel *channel = &in->channels[c];
  int width = channel->width, up = 16 - channel->depth;

  if (WITH_BYTES (channel, read_bytes, row, channel, y))
    return;
  swf_read_u16 (channel, 0, y, width, (guint16 *) row);
  for (int x = 0; x < width; x += V_LANES16)
    v_store_u16 (
        row + x, within_range (v_load_u16 (row + x) << up, range, c) << range->zoom >> SPARE_BITS);
}

static void
read_row (gint16 *const *rows, const SwfImage *in, int first, int n, int y, const SwfRange *range)
{
  gboolean is_rgb = in->model == SWF_MODEL_RGB;

  if (n == 3 && read_packed (rows, in, y))
    return;
  for (int i = 0; i < n; i++)
    read_samples (rows[i], in, first + i, y, range);
  for (int x = 0; is_rgb && x < in->width; x += V_LANES16)
    store_ycocg (
        rows, x, v_load_u16 (rows[0] + x), v_load_u16 (rows[1] + x), v_load_u16 (rows[2] + x));
}

/* Undoes the zoom, and gives back what the range cut off. */
static void
unzoom (gint16 *row, const SwfChannel *in, int c, int y, const SwfRange *range,
    const Thresholds *thresholds, int down, guint16 *spare)
{
  int up = 16 - in->depth;

  swf_read_u16 (in, 0, y, in->width, spare);
  for (int x = 0; x < in->width; x += V_LANES16) {
    VU16 source = v_load_u16 (spare + x), inside = within_range (source << up, range, c) >> up;
    VU16 result = down > 0
        ? quantize (row, thresholds, x, down, v_splat_u16 (G_MAXUINT16 >> (range->zoom + up)))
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
  int width = channel->width, down = SWF_PLANE_DEPTH + range->zoom - channel->depth;
  VU16 max = v_splat_u16 (swf_channel_max (channel));
  Thresholds thresholds;

  if (down > 0)
    make_thresholds (&thresholds, out, c, y, dither, down);
  if (WITH_BYTES (channel, write_bytes, channel, y, row, &thresholds))
    return;
  if (range->zoom > 0)
    unzoom (row, &in->channels[c], c, y, range, &thresholds, down, scratch);
  else if (down > 0)
    for (int x = 0; x < width; x += V_LANES16)
      v_store_u16 (row + x, quantize (row, &thresholds, x, down, max));
  else /* The top bits are repeated below, so that white stays white. */
    for (int x = 0; x < width; x += V_LANES16)
      v_store_u16 (row + x,
          v_load_u16 (row + x) << -down | v_load_u16 (row + x) >> (SWF_PLANE_DEPTH + down));
  swf_write_u16 (channel, 0, y, width, (const guint16 *) row);
}

static void
write_row (gint16 *const *rows, const SwfImage *in, const SwfImage *out, int first, int n, int y,
    const SwfRange *range, gboolean dither, gpointer scratch)
{
  if (n > 1 && write_packed (rows, out, n, y, dither))
    return;
  for (int x = 0; in->model == SWF_MODEL_RGB && x < in->width; x += V_LANES16) {
    VI16 rgb[3];

    load_rgb (rgb, rows, x, v_splat_i16 (0));
    for (int c = 0; c < 3; c++)
      v_store_i16 (rows[c] + x, clip_sample (rgb[c]));
  }
  for (int i = 0; i < n; i++)
    write_samples (rows[i], in, out, first + i, y, range, dither, scratch);
}

const SwfFrameFuncs SWF_CPU_SYMBOL (swf_frame_funcs) = { read_row, write_row };
