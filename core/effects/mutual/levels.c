/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/mutual/levels.h"

#include "effects/mutual/noise.h"
#include "engine/rows.h"

/* Samples that are read at a time. */
#define CHUNK 1024
/* Noise is measured at about this many places along each axis. */
#define NOISE_GRID 96

float
swf_depth_gain (const SwfImage *image)
{
  const SwfChannel *channel = image->channels;
  /* No level is spread wider than an 8-bit one is. */
  guint16 samples[CHUNK], largest = 255;

  if (image->model != SWF_MODEL_GRAY || channel->depth == 8 || channel->depth == SWF_DEPTH_FLOAT)
    return 1;
  for (int y = 0; y < channel->height; y++)
    for (int x = 0; x < channel->width; x += CHUNK) {
      int n = MIN (CHUNK, channel->width - x);

      swf_read_u16 (channel, x, y, n, samples);
      for (int i = 0; i < n; i++)
        largest = MAX (largest, samples[i] == G_MAXUINT16 ? 0 : samples[i]);
    }
  return (float) swf_channel_max (channel) / largest;
}

gboolean
swf_is_colorless (const SwfImage *image)
{
  const SwfChannel *channels = image->channels;
  guint16 grey[CHUNK], samples[CHUNK];

  for (int i = 0; i < CHUNK; i++)
    grey[i] = 1 << (channels->depth - 1);
  for (int c = 1; c < image->n_channels; c++)
    for (int y = 0; y < channels[c].height; y++)
      for (int x = 0; x < channels[c].width; x += CHUNK) {
        int n = MIN (CHUNK, channels[c].width - x);

        if (image->model == SWF_MODEL_RGB)
          swf_read_u16 (channels, x, y, n, grey);
        swf_read_u16 (&channels[c], x, y, n, samples);
        if (memcmp (grey, samples, n * sizeof (guint16)) != 0)
          return FALSE;
      }
  return TRUE;
}

/* The second difference along both axes, scaled to keep the deviation of white noise. */
static float
find_residual (const SwfPlanes *planes, int x, int y)
{
  int sum = 0;

  for (int dy = -1; dy <= 1; dy++) {
    const guint16 *at = swf_planes_row (planes, 0, y + dy) + x;

    sum += (dy ? 1 : -2) * (at[-1] - 2 * at[0] + at[1]);
  }
  return sum / 6.0f;
}

float
swf_picture_noise (const SwfPlanes *planes)
{
  const SwfImage *image = &planes->image;
  SwfSpread spread = { 0 };
  /* Odd steps do not fall in with the blocks of a codec. */
  int x_step = image->width / NOISE_GRID | 1, y_step = image->height / NOISE_GRID | 1;

  for (int y = 1; y < image->height - 1; y += y_step)
    for (int x = 1; x < image->width - 1; x += x_step)
      swf_spread_add (&spread, find_residual (planes, x, y));
  return swf_spread_deviation (&spread) / swf_channel_max (image->channels);
}
