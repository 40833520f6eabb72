/* Chooses the part of a deep picture's range that the planes hold.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/range.h"

#include "engine/rows.h"

enum {
  /* Shallower video has room to spare in the planes. */
  MIN_DEPTH = 11,
  /* The picture is read in runs of samples, spread over this many rows. */
  N_ROWS = 64,
  RUN = 32,
  N_BINS = 1024,
  BIN_WIDTH = 65536 / N_BINS,
  /* One sample in this many may lie beyond either end: dead pixels do. */
  SAMPLES_PER_OUTLIER = 200,
  /* A new range is at least this many times the picture's, so that the picture can drift. */
  ROOM = 2,
  /* The range is kept until it could be 2^this times as narrow. Less is not worth a restart. */
  MIN_STEP = 2,
};

/* In 16 bits. */
typedef struct {
  int low, high;
} Extent;

static Extent
measure_extent (const SwfChannel *channel)
{
  guint16 counts[N_BINS] = { 0 }, samples[RUN];
  int n = MIN (RUN, channel->width), outliers = N_ROWS * n / SAMPLES_PER_OUTLIER;
  int low = 0, high = N_BINS - 1;

  for (guint32 row = 0; row < N_ROWS; row++) {
    /* Steps of the golden ratio never bunch up. */
    int x = (int) ((guint64) (row * 0x9e3779b9) * (channel->width - n + 1) >> 32);

    swf_read_u16 (channel, x, (int) ((2 * row + 1) * channel->height / (2 * N_ROWS)), n, samples);
    for (int i = 0; i < n; i++)
      counts[(samples[i] << (16 - channel->depth)) / BIN_WIDTH]++;
  }
  for (int passed = counts[low]; passed <= outliers; passed += counts[low])
    low++;
  for (int passed = counts[high]; passed <= outliers; passed += counts[high])
    high--;
  return (Extent){ low * BIN_WIDTH, (high + 1) * BIN_WIDTH };
}

gboolean
swf_range_adapt (SwfRange *range, const SwfImage *image, gboolean may_keep)
{
  int depth = image->channels[0].depth;
  /* At the most, one step of the video becomes one 8-bit level. */
  SwfRange best = { .zoom = depth - 8 };
  Extent extents[3];
  gboolean fits = may_keep;

  if (depth < MIN_DEPTH)
    return FALSE;
  for (int c = 0; c < image->n_channels; c++) {
    extents[c] = measure_extent (&image->channels[c]);
    fits &= extents[c].low >= range->bottoms[c] &&
        extents[c].high <= range->bottoms[c] + (65536 >> range->zoom);
    while (best.zoom > 0 && 65536 >> best.zoom < ROOM * (extents[c].high - extents[c].low))
      best.zoom--;
  }
  if (fits && best.zoom < range->zoom + MIN_STEP)
    return FALSE;
  if (best.zoom < MIN_STEP)
    best.zoom = 0;
  for (int c = 0, span = 65536 >> best.zoom; c < image->n_channels; c++)
    best.bottoms[c] = CLAMP ((extents[c].low + extents[c].high - span) / 2, 0, 65536 - span);
  *range = best;
  return TRUE;
}
