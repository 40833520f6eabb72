/* Reads the light of a frame at a grid of spots.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/tonemap/levels.h"
#include "engine/image.h"

enum {
  SWF_METER_COLUMNS = 128,
  SWF_METER_ROWS = 72,
  SWF_BINS_PER_STOP = 4,
  /* Bin i lies i / SWF_BINS_PER_STOP stops above black. */
  SWF_N_BINS = SWF_TONE_STOPS * SWF_BINS_PER_STOP + 1,
};

typedef struct {
  int n_spots;
  guint16 levels[SWF_METER_COLUMNS * SWF_METER_ROWS];
  /* The shares sum to 1. Black is left out, so letterbox bars count for nothing. */
  float histogram[SWF_N_BINS];
  float coverage; /* the share of the frame that the histogram stands for */
} SwfReading;

/* The middle of cell i, when `size` is cut into n. */
static inline int
swf_spot_position (int i, int n, int size)
{
  return (2 * i + 1) * size / (2 * n);
}

/* Shares a weight between the two nearest bins. `position` is less than the last bin's. */
static inline void
swf_histogram_add (float *histogram, float position, float weight)
{
  int bin = (int) position;

  histogram[bin] += weight * (bin + 1 - position);
  histogram[bin + 1] += weight * (position - bin);
}

/* `base` is a plane of SWF_TONE_DEPTH. */
void swf_meter_read (SwfReading *reading, const SwfChannel *base);
/* The light of the brightest spot. */
double swf_meter_brightest (const SwfReading *reading);
/* Whether two readings are of different shots, or as good as. */
gboolean swf_meter_is_cut (const SwfReading *before, const SwfReading *now);
/* The stops by which float radiance must be raised for its typical light to be middle grey, or
 * fewer, so that the bright parts of a mostly dark picture are near white. */
double swf_meter_exposure (const SwfImage *radiance);

/* The mean position, in bins, of what lies between two shares of the total. Unlike a single
 * percentile, it does not leap across a gap in the histogram when a few pixels change. */
double swf_histogram_mean_between (const float *histogram, int n_bins, double from, double to);
/* The share that lies elsewhere in one histogram of SWF_N_BINS than in the other. */
double swf_histogram_distance (const float *a, const float *b);
