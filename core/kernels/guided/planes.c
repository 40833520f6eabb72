/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/guided/planes.h"

#include "engine/rows.h"

/* At this depth the guided kernels' sums still fit 32 bits up to a radius of 10. Deeper pictures
 * are worked at 16 bits. */
#define SHALLOW_DEPTH 12
/* Samples that are converted at a time. */
#define CHUNK 1024
/* Bands start on a row of every channel. */
#define BAND_GRANULARITY 4

typedef struct {
  const SwfImage *from, *to;
  float gain;
  const SwfImage *alpha_from;
} Conversion;

gboolean
swf_planes_reserve (SwfPlanes *planes, const SwfImage *like, GError **error)
{
  SwfImage format = *like;
  int depth = like->channels[0].depth;

  for (int c = 0; c < format.n_channels; c++)
    format.channels[c].depth = depth <= SHALLOW_DEPTH ? SHALLOW_DEPTH : 16;
  return swf_image_reserve (&planes->image, &planes->memory, &format, error);
}

void
swf_planes_clear (SwfPlanes *planes)
{
  swf_memory_clear (&planes->memory);
}

/* Writes the weighted sum of n channels. */
static void
mix_rows (const SwfChannel *from, const float *weights, int n, const SwfChannel *to, SwfBand rows)
{
  float scale = (float) swf_channel_max (to) / swf_channel_max (from), sums[CHUNK], samples[CHUNK];

  for (int y = rows.top; y < rows.bottom; y++)
    for (int x = 0; x < to->width; x += CHUNK) {
      int width = MIN (CHUNK, to->width - x);

      swf_read_f32 (from, x, y, width, sums);
      for (int i = 0; i < width; i++)
        sums[i] *= weights[0] * scale;
      for (int c = 1; c < n; c++) {
        swf_read_f32 (&from[c], x, y, width, samples);
        for (int i = 0; i < width; i++)
          sums[i] += samples[i] * (weights[c] * scale);
      }
      swf_write_f32 (to, x, y, width, sums);
    }
}

static void
convert_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Conversion *conversion = data;
  const SwfImage *from = conversion->from, *to = conversion->to;
  float gain = conversion->gain;

  if (from->model == SWF_MODEL_RGB && to->model == SWF_MODEL_GRAY) {
    /* BT.601's weights, which leave the most to red and blue. */
    const float weights[3] = { 0.299f * gain, 0.587f * gain, 0.114f * gain };

    mix_rows (from->channels, weights, 3, to->channels, band);
    return;
  }
  for (int c = 0; c < to->n_channels; c++)
    mix_rows (
        &from->channels[c], &gain, 1, &to->channels[c], swf_channel_band (&to->channels[c], band));
  if (conversion->alpha_from)
    swf_copy_alpha (conversion->alpha_from, to, band);
}

static gboolean
run (SwfTeam *team, SwfBandFunc func, Conversion conversion, GError **error)
{
  return swf_team_run (
      team, &(SwfBands){ func, &conversion, conversion.from->height, BAND_GRANULARITY }, error);
}

gboolean
swf_planes_import (
    SwfPlanes *planes, SwfTeam *team, const SwfImage *from, float gain, GError **error)
{
  return swf_planes_reserve (planes, from, error) &&
      run (team, convert_band, (Conversion){ from, &planes->image, gain }, error);
}

static SwfImage
one_channel (const SwfImage *image, int c)
{
  return (SwfImage){ image->width, image->height, SWF_MODEL_GRAY, 1, { image->channels[c] } };
}

gboolean
swf_planes_import_luma (
    SwfPlanes *planes, SwfTeam *team, const SwfImage *from, float gain, GError **error)
{
  SwfImage format = one_channel (from, 0);

  return swf_planes_reserve (planes, &format, error) &&
      run (team, convert_band, (Conversion){ from, &planes->image, gain }, error);
}

gboolean
swf_planes_export (const SwfPlanes *planes, SwfTeam *team, float gain, const SwfImage *in,
    const SwfImage *out, GError **error)
{
  return run (team, convert_band, (Conversion){ &planes->image, out, gain, in }, error);
}

/* Each sample of a subsampled channel is the mean of the pixels that it covers. */
static void
shrink_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Conversion *conversion = data;
  const SwfChannel *from = conversion->from->channels, *to = conversion->to->channels;
  SwfBand rows = swf_channel_band (to, band);
  int step = CHUNK >> to->x_subsampling, n_rows = 1 << to->y_subsampling;
  float share = 1.0f / (n_rows << to->x_subsampling), sums[CHUNK], samples[CHUNK];

  for (int y = rows.top; y < rows.bottom; y++)
    for (int x = 0; x < to->width; x += step) {
      int width = MIN (step, to->width - x), n = width << to->x_subsampling;

      swf_read_f32 (from, x << to->x_subsampling, y * n_rows, n, sums);
      for (int row = 1; row < n_rows; row++) {
        swf_read_f32 (from, x << to->x_subsampling, y * n_rows + row, n, samples);
        for (int i = 0; i < n; i++)
          sums[i] += samples[i];
      }
      for (; n > width; n /= 2)
        for (int i = 0; i < n / 2; i++)
          sums[i] = sums[2 * i] + sums[2 * i + 1];
      for (int i = 0; i < width; i++)
        sums[i] *= share;
      swf_write_f32 (to, x, y, width, sums);
    }
}

gboolean
swf_planes_spread_guide (SwfImage *guide, SwfPlanes *small, SwfTeam *team, const SwfPlanes *luma,
    const SwfImage *like, GError **error)
{
  SwfImage format = one_channel (like, like->n_channels - 1);

  *guide = *like;
  for (int c = 0; c < like->n_channels; c++)
    guide->channels[c] = luma->image.channels[0];
  if (!format.channels[0].x_subsampling && !format.channels[0].y_subsampling)
    return TRUE;

  format.channels[0].depth = guide->channels[0].depth;
  if (!swf_planes_reserve (small, &format, error))
    return FALSE;
  guide->channels[1] = guide->channels[2] = small->image.channels[0];
  return run (team, shrink_band, (Conversion){ &luma->image, &small->image }, error);
}

gboolean
swf_planes_filter (
    SwfPlanes *to, SwfTeam *team, const SwfPass *pass, const SwfPlanes *from, GError **error)
{
  return swf_planes_reserve (to, &from->image, error) &&
      swf_pass_run (pass, team, &from->image, &to->image, error);
}
