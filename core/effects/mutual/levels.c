#include "effects/mutual/levels.h"

#include "engine/rows.h"

#include <math.h>

/* Samples that are read at a time. */
#define CHUNK 1024
/* Noise is measured at about this many places along each axis. */
#define NOISE_GRID 96
/* The histogram has eight bins for each doubling, of values under 2^20. */
#define BIN_BITS 3
#define N_BINS (20 << BIN_BITS)
/* The median size of the second difference along both axes, for noise of deviation 1. */
#define MEDIAN_PER_DEVIATION (6 * 0.6745f)

float
swf_depth_gain (const SwfImage *image)
{
  const SwfChannel *channel = image->channels;
  /* No level is spread wider than an 8-bit one is. */
  guint16 samples[CHUNK], largest = 255;

  if (image->model != SWF_MODEL_GRAY || channel->depth == 8)
    return 1;
  for (int y = 0; y < channel->height; y++)
    for (int x = 0; x < channel->width; x += CHUNK) {
      int n = MIN (CHUNK, channel->width - x);

      swf_read_u16 (channel, x, y, n, samples);
      for (int i = 0; i < n; i++)
        largest = MAX (largest, samples[i]);
    }
  return (float) swf_channel_max (channel) / largest;
}

/* The size of the second difference along both axes, or -1 beside a hole. */
static int
roughness (const SwfPlanes *planes, int x, int y, gboolean has_holes)
{
  int sum = 0;

  for (int dy = -1; dy <= 1; dy++) {
    const guint16 *at = swf_planes_row (planes, 0, y + dy) + x;

    if (has_holes && !(at[-1] && at[0] && at[1]))
      return -1;
    sum += (dy ? 1 : -2) * (at[-1] - 2 * at[0] + at[1]);
  }
  return ABS (sum);
}

/* Counts a value by its logarithm, to within a straight line between powers of two. */
static int
find_bin (guint value)
{
  int power = (int) g_bit_storage (value) - 1;

  return (power << BIN_BITS) + (int) (value << BIN_BITS >> power) - (1 << BIN_BITS);
}

static float
bin_value (float bin)
{
  float doublings = bin / (1 << BIN_BITS);

  return ldexpf (1 + doublings - floorf (doublings), (int) doublings);
}

float
swf_depth_noise (const SwfPlanes *planes, gboolean has_holes)
{
  const SwfImage *image = &planes->image;
  int counts[N_BINS] = { 0 }, n_zeros = 0, total = 0;
  /* Odd steps do not fall in with the blocks of a codec. */
  int x_step = image->width / NOISE_GRID | 1, y_step = image->height / NOISE_GRID | 1;

  for (int y = 1; y < image->height - 1; y += y_step)
    for (int x = 1; x < image->width - 1; x += x_step) {
      int value = roughness (planes, x, y, has_holes);

      total += value >= 0;
      n_zeros += value == 0;
      if (value > 0)
        counts[find_bin (value)]++;
    }

  int left = total / 2 - n_zeros, bin = 0;

  if (left <= 0)
    return 0;
  for (; left > counts[bin]; bin++)
    left -= counts[bin];
  return bin_value (bin + (float) left / counts[bin]) / MEDIAN_PER_DEVIATION /
      swf_channel_max (image->channels);
}
