/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/tonemap/meter.h"

#include "engine/rows.h"

#include <math.h>
#include <string.h>

/* Middle grey, in stops below white. */
#define GREY_STOPS 3
/* Radiance is often scaled for a pleasing exposure. That is kept if it puts the bright parts within
 * this many stops of white. */
#define EXPOSURE_LATITUDE 1.5
/* A spot begins to count at half a stop above black, and counts in full a stop later. */
#define BLACK_LEVEL (SWF_TONE_LEVELS_PER_STOP / 2)
/* A frame in which less than this share is lit counts as partly middle grey. A few lights on black
 * then do not steer the picture, and a black frame needs no case of its own. */
#define LEAST_LIT_SHARE 0.25

/* At a cut, half of the picture changes by this many stops, */
#define CUT_LEAP 3
/* or else its pattern and its histogram both change. Motion changes the first alone, and lighting
 * the second. Likeness is 1 for the same pattern, and 0 for an unrelated one, where half
 * the distance is enough. */
#define CUT_LIKENESS 0.6
#define CUT_DISTANCE 0.12
/* However dark the rest is, a change to less than this share of the frame is no cut. */
#define LEAST_CUT_SHARE 0.125

static void
make_histogram (SwfReading *reading)
{
  float *histogram = reading->histogram, lit = 0;

  memset (reading->histogram, 0, sizeof reading->histogram);
  for (int i = 0; i < reading->n_spots; i++) {
    int level = reading->levels[i];
    float weight =
        CLAMP (level - BLACK_LEVEL, 0, SWF_TONE_LEVELS_PER_STOP) / (float) SWF_TONE_LEVELS_PER_STOP;

    swf_histogram_add (
        histogram, level * (float) SWF_BINS_PER_STOP / SWF_TONE_LEVELS_PER_STOP, weight);
    lit += weight;
  }

  float total = MAX (lit, LEAST_LIT_SHARE * reading->n_spots);

  histogram[(SWF_TONE_WHITE_STOPS - GREY_STOPS) * SWF_BINS_PER_STOP] += total - lit;
  for (int bin = 0; bin < SWF_N_BINS; bin++)
    histogram[bin] /= total;
  reading->coverage = total / reading->n_spots;
}

void
swf_meter_read (SwfReading *reading, const SwfChannel *base)
{
  int n_columns = MIN (base->width, SWF_METER_COLUMNS), n_rows = MIN (base->height, SWF_METER_ROWS);
  int columns[SWF_METER_COLUMNS];

  for (int i = 0; i < n_columns; i++)
    columns[i] = swf_spot_position (i, n_columns, base->width);
  reading->n_spots = 0;
  for (int j = 0; j < n_rows; j++) {
    const guint16 *row =
        (guint16 *) swf_channel_row (base, swf_spot_position (j, n_rows, base->height));

    for (int i = 0; i < n_columns; i++)
      reading->levels[reading->n_spots++] = row[columns[i]];
  }
  make_histogram (reading);
}

double
swf_meter_brightest (const SwfReading *reading)
{
  int most = 0;

  for (int i = 0; i < reading->n_spots; i++)
    most = MAX (most, reading->levels[i]);
  return exp2 ((double) most / SWF_TONE_LEVELS_PER_STOP - SWF_TONE_WHITE_STOPS);
}

gboolean
swf_meter_is_cut (const SwfReading *before, const SwfReading *now)
{
  gint64 lit = 0, leapt = 0, moved = 0, sum_a = 0, sum_b = 0, squares = 0, products = 0;

  /* Of a small picture, a half-size plane gives fewer spots. */
  if (before->n_spots != now->n_spots)
    return FALSE;
  for (int i = 0; i < now->n_spots; i++) {
    int a = before->levels[i], b = now->levels[i];

    if (MAX (a, b) <= BLACK_LEVEL)
      continue;
    lit++;
    leapt += ABS (a - b) > CUT_LEAP * SWF_TONE_LEVELS_PER_STOP;
    moved += ABS (a - b) > SWF_TONE_LEVELS_PER_STOP / 2;
    sum_a += a;
    sum_b += b;
    squares += a * a + b * b;
    products += a * b;
  }

  double variances = lit * squares - sum_a * sum_a - sum_b * sum_b;
  double covariance = lit * products - sum_a * sum_b;
  double likeness = variances > 0 ? MAX (2 * covariance / variances, 0) : 1;

  if (moved < LEAST_CUT_SHARE * now->n_spots)
    return FALSE;
  return leapt > MAX (lit, LEAST_LIT_SHARE * now->n_spots) / 2 ||
      (likeness < CUT_LIKENESS &&
          swf_histogram_distance (before->histogram, now->histogram) >
              CUT_DISTANCE * (1 + likeness / CUT_LIKENESS) / 2);
}

double
swf_meter_exposure (const SwfImage *radiance)
{
  /* One bin for each stop; exposures beyond these would not fit a float. */
  enum { MOST_STOPS = 120 };
  float histogram[2 * MOST_STOPS + 2] = { 0 };
  int n_columns = MIN (radiance->width, SWF_METER_COLUMNS / 2);
  int n_rows = MIN (radiance->height, SWF_METER_ROWS / 2);
  gboolean lit = FALSE;

  for (int j = 0; j < n_rows; j++)
    for (int i = 0; i < n_columns; i++) {
      float light = 0, sample;

      for (int c = 0; c < radiance->n_channels; c++) {
        swf_read_f32 (&radiance->channels[c], swf_spot_position (i, n_columns, radiance->width),
            swf_spot_position (j, n_rows, radiance->height), 1, &sample);
        light += sample > 0 ? sample / radiance->n_channels : 0;
      }
      if (light > 0 && isfinite (light)) {
        swf_histogram_add (
            histogram, fminf (fmaxf (log2f (light), -MOST_STOPS), MOST_STOPS) + MOST_STOPS, 1);
        lit = TRUE;
      }
    }
  if (!lit)
    return 0;

  double typical = swf_histogram_mean_between (histogram, G_N_ELEMENTS (histogram), 0.05, 0.95);
  double bright = swf_histogram_mean_between (histogram, G_N_ELEMENTS (histogram), 0.92, 0.99);

  double to_grey = MOST_STOPS - GREY_STOPS - typical, to_white = MOST_STOPS - bright;

  return MIN (to_grey, CLAMP (0, to_white - EXPOSURE_LATITUDE, to_white + EXPOSURE_LATITUDE));
}

double
swf_histogram_mean_between (const float *histogram, int n_bins, double from, double to)
{
  double total = 0, below = 0, sum = 0;

  for (int bin = 0; bin < n_bins; bin++)
    total += histogram[bin];
  for (int bin = 0; bin < n_bins; bin++) {
    double above = below + histogram[bin] / total;

    sum += bin * MAX (MIN (above, to) - MAX (below, from), 0);
    below = above;
  }
  return sum / (to - from);
}

double
swf_histogram_distance (const float *a, const float *b)
{
  double surplus = 0, most = 0, least = 0;

  /* The most that any one range of bins differs by (Kuiper's statistic). */
  for (int bin = 0; bin < SWF_N_BINS; bin++) {
    surplus += a[bin] - b[bin];
    most = MAX (most, surplus);
    least = MIN (least, surplus);
  }
  return most - least;
}
