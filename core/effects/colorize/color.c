/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/colorize/color.h"

#include "engine/rows.h"

#include <string.h>

#define WHITE 255.0f

/* A sample is zero + level × scale. */
typedef struct {
  float zero, scale;
} Range;

static Range
range_of (const SwfImage *image, gboolean is_chroma)
{
  float unit = (float) (1 << (image->channels[0].depth - 8));
  float full = (float) swf_channel_max (image->channels) / WHITE;

  if (is_chroma)
    return (Range){ 128 * unit, image->picture->limited_range ? 224 * unit / WHITE : full };
  return image->picture->limited_range ? (Range){ 16 * unit, 219 * unit / WHITE }
                                       : (Range){ 0, full };
}

typedef struct {
  float kr, kg, kb;
} Matrix;

static Matrix
matrix_of (const SwfImage *image)
{
  gboolean is_known = image->model == SWF_MODEL_YUV && image->picture->kr > 0;
  float kr = is_known ? (float) image->picture->kr : 0.2126f;
  float kb = is_known ? (float) image->picture->kb : 0.0722f;

  return (Matrix){ kr, 1 - kr - kb, kb };
}

static void
read_levels (const SwfImage *image, int c, int y, float *row)
{
  const SwfChannel *channel = &image->channels[c];
  Range range = range_of (image, c > 0 && image->model == SWF_MODEL_YUV);
  int shift = channel->x_subsampling;
  float inverse = 1 / range.scale;

  swf_read_f32 (channel, 0, y >> channel->y_subsampling, channel->width, row);
  for (int x = 0; x < channel->width; x++)
    row[x] = (row[x] - range.zero) * inverse;
  for (int x = image->width - 1; shift && x > 0; x--)
    row[x] = row[x >> shift];
}

static void
write_levels (const SwfImage *image, int c, int y, float *row)
{
  const SwfChannel *channel = &image->channels[c];
  Range range = range_of (image, c > 0 && image->model == SWF_MODEL_YUV);

  for (int x = 0; x < channel->width; x++)
    row[x] = range.zero + row[x] * range.scale;
  swf_write_f32 (channel, 0, y, channel->width, row);
}

static void
from_rgb (Matrix matrix, int n, float *restrict r_y, float *restrict g_cb, float *restrict b_cr)
{
  float to_cb = 0.5f / (1 - matrix.kb), to_cr = 0.5f / (1 - matrix.kr);

  for (int x = 0; x < n; x++) {
    float r = r_y[x], g = g_cb[x], b = b_cr[x];

    r_y[x] = g + matrix.kr * (r - g) + matrix.kb * (b - g);
    g_cb[x] = (b - r_y[x]) * to_cb;
    b_cr[x] = (r - r_y[x]) * to_cr;
  }
}

/* With `fit`, a colour that RGB cannot hold loses saturation and keeps its luma and hue. */
static inline void
to_rgb (Matrix matrix, gboolean fit, int n, float *restrict y_r, float *restrict cb_g,
    float *restrict cr_b)
{
  float r_in_g = -matrix.kr / matrix.kg, b_in_g = -matrix.kb / matrix.kg;

  for (int x = 0; x < n; x++) {
    float y = y_r[x], r = 2 * (1 - matrix.kr) * cr_b[x], b = 2 * (1 - matrix.kb) * cb_g[x];
    float g = r_in_g * r + b_in_g * b, share = 1;

    if (fit) {
      float highest = MAX (MAX (r, g), b), lowest = MIN (MIN (r, g), b);

      share = y + highest > WHITE && highest > 0 ? (WHITE - y) / highest : share;
      share = y + share * lowest < 0 && lowest < 0 ? y / -lowest : share;
    }
    y_r[x] = y + share * r;
    cb_g[x] = y + share * g;
    cr_b[x] = y + share * b;
  }
}

void
swf_color_read (const SwfImage *image, const SwfImage *out, int y, float *const rows[3])
{
  Matrix own = matrix_of (image), wanted = matrix_of (out);
  gboolean converts = image->model == SWF_MODEL_YUV && (own.kr != wanted.kr || own.kb != wanted.kb);

  for (int c = 0; c < 3; c++)
    if (c < image->n_channels)
      read_levels (image, c, y, rows[c]);
    else
      memset (rows[c], 0, image->width * sizeof (float));
  if (converts)
    to_rgb (own, FALSE, image->width, rows[0], rows[1], rows[2]);
  if (converts || image->model == SWF_MODEL_RGB)
    from_rgb (wanted, image->width, rows[0], rows[1], rows[2]);
}

void
swf_color_read_luma (const SwfImage *image, const SwfImage *out, int y, float *luma, float *spare)
{
  if (image->model == SWF_MODEL_RGB)
    swf_color_read (image, out, y, (float *[]){ luma, spare, spare + image->width });
  else
    read_levels (image, 0, y, luma);
}

typedef struct {
  const SwfImage *in, *out;
  const SwfGrid *grid;
} Output;

/* Row y of channel c + 1: each sample is the mean of its pixels. */
static void
shrink_chroma (const Output *output, int c, int y, float *row)
{
  const SwfGrid *grid = output->grid;
  const SwfChannel *channel = &output->out->channels[c + 1];
  int n_columns = 1 << channel->x_subsampling, n_rows = 1 << channel->y_subsampling;
  float share = 1.0f / (float) (n_columns * n_rows);

  memset (row, 0, channel->width * sizeof (float));
  for (int dy = 0; grid && dy < n_rows; dy++) {
    const float *from = grid->chroma[c] + MIN (y * n_rows + dy, grid->height - 1) * grid->stride;

    if (n_columns == 2)
      for (int x = 0; x < channel->width; x++)
        row[x] += share * (from[2 * x] + from[2 * x + 1]);
    else
      for (int dx = 0; dx < n_columns; dx++)
        for (int x = 0; x < channel->width; x++)
          row[x] += share * from[x * n_columns + dx];
  }
}

static void
write_rgb (const Output *output, SwfBand band, float *scratch)
{
  const SwfImage *out = output->out;
  float *rows[3] = { scratch, scratch + out->width, scratch + 2 * out->width };

  for (int y = band.top; y < band.bottom; y++) {
    swf_color_read_luma (output->in, out, y, rows[0], rows[1]);
    for (int c = 0; c < 2; c++)
      shrink_chroma (output, c, y, rows[c + 1]);
    to_rgb (matrix_of (out), TRUE, out->width, rows[0], rows[1], rows[2]);
    for (int c = 0; c < 3; c++)
      write_levels (out, c, y, rows[c]);
  }
}

static void
write_yuv (const Output *output, SwfBand band, float *scratch)
{
  const SwfImage *in = output->in, *out = output->out;

  if (in->model != SWF_MODEL_RGB && in->channels[0].depth == out->channels[0].depth &&
      !in->picture->limited_range == !out->picture->limited_range)
    swf_copy_channel (in->channels, out->channels, band);
  else
    for (int y = band.top; y < band.bottom; y++) {
      swf_color_read_luma (in, out, y, scratch, scratch + out->width);
      write_levels (out, 0, y, scratch);
    }

  for (int c = 1; c < out->n_channels; c++) {
    SwfBand rows = swf_channel_band (&out->channels[c], band);

    for (int y = rows.top; y < rows.bottom; y++) {
      shrink_chroma (output, c - 1, y, scratch);
      write_levels (out, c, y, scratch);
    }
  }
}

static void
write_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Output *output = data;

  (output->out->model == SWF_MODEL_RGB ? write_rgb : write_yuv) (output, band, scratch);
  if (output->out->alpha.data)
    swf_copy_alpha (output->in, output->out, band);
}

gboolean
swf_color_write (
    const SwfImage *in, const SwfGrid *grid, const SwfImage *out, SwfTeam *team, GError **error)
{
  return swf_team_run (team,
      &(SwfBands){ write_band, &(Output){ in, out, grid }, out->height,
          1 << out->channels[out->n_channels - 1].y_subsampling, 0,
          3 * sizeof (float) * out->width },
      error);
}
