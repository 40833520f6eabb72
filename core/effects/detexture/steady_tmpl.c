/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/detexture/steady.h"
#include "simd/vector.h"

#include <math.h>

/* Change is measured in squares of this many samples a side. */
#define CELL 8
/* The share of a new frame where nothing moves. */
#define STILL_GAIN 0.125f
/* In 8-bit levels: a cell counts as still up to this mean or this root mean square difference, and
 * as moving from twice that. Noise leaves the mean alone, so that one catches fades. */
#define STILL_MEAN 1.25f
#define STILL_DEVIATION 6.0f
/* A mean within this many standard errors is taken for noise too. */
#define STILL_ERRORS 4
/* In 8-bit levels: the most that the result changes from frame to frame where nothing moves. */
#define STILL_STEP 1

/* The work on one channel. Bands count rows of cells. */
typedef struct {
  const SwfSteady *steady;
  const SwfPlanes *input, *result;
  int c, width, height;
  int n_columns, n_rows;
  int reach; /* how many cells away a movement changes the result */
  float *movements; /* of each cell, from 0 to 1 */
} Work;

static void
measure_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Work *work = data;
  int width = work->width, padded = work->n_columns * CELL;
  float *restrict sums = scratch, *restrict squares = sums + padded;
  float level = swf_channel_max (work->input->image.channels) / 255.0f;

  for (int row = band.top; row < band.bottom; row++) {
    int top = row * CELL, bottom = MIN (top + CELL, work->height);

    for (int x = 0; x < padded; x++)
      sums[x] = squares[x] = 0;
    for (int y = top; y < bottom; y++) {
      const guint16 *now = swf_planes_row (work->input, work->c, y);
      const guint16 *before = swf_planes_row (&work->steady->input, work->c, y);

      for (int x = 0; x < width; x++) {
        float difference = now[x] - before[x];

        sums[x] += difference;
        squares[x] += difference * difference;
      }
    }
    for (int column = 0; column < work->n_columns; column++) {
      float sum = 0, square = 0, n = (bottom - top) * MIN (CELL, width - column * CELL);

      for (int x = column * CELL; x < (column + 1) * CELL; x++) {
        sum += sums[x];
        square += squares[x];
      }

      /* A cell that the picture cuts short has a noisier mean. */
      float deviation = sqrtf (square / n) / level;
      float by_mean =
          fabsf (sum) / (level * sqrtf (n) * MAX (CELL * STILL_MEAN, STILL_ERRORS * deviation));
      float by_deviation = deviation / STILL_DEVIATION;
      float movement = MAX (by_mean, by_deviation) - 1;

      work->movements[row * work->n_columns + column] = CLAMP (movement, 0, 1);
    }
  }
}

/* Gives each sample of a row of cells the most movement within reach. */
static void
spread_movement (const Work *work, int row, float *restrict most, float *restrict movements)
{
  int n = work->n_columns, reach = work->reach;

  for (int column = 0; column < n; column++)
    most[column] = 0;
  for (int near = MAX (row - reach, 0); near <= MIN (row + reach, work->n_rows - 1); near++)
    for (int column = 0; column < n; column++)
      most[column] = MAX (most[column], work->movements[near * n + column]);
  for (int column = 0; column < n; column++) {
    float movement = 0;

    for (int near = MAX (column - reach, 0); near <= MIN (column + reach, n - 1); near++)
      movement = MAX (movement, most[near]);
    for (int i = 0; i < CELL; i++)
      movements[column * CELL + i] = movement;
  }
}

/* `still_step` and `max` are in the row's levels. */
static void
blend_row (guint16 *restrict average, const guint16 *now, const float *movements, int width,
    float still_step, float max)
{
  for (int x = 0; x < width; x++) {
    float step = (STILL_GAIN + (1 - STILL_GAIN) * movements[x]) * (now[x] - average[x]);
    float limit = still_step + max * movements[x] * movements[x];

    step = MIN (step, limit);

    /* It lies between two samples, so it is not negative. */
    float half_up = average[x] + MAX (step, -limit) + 0.5f;

    average[x] = (int) half_up;
  }
}

static void
blend_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Work *work = data;
  const SwfSteady *steady = work->steady;
  float *movements = scratch, max = swf_channel_max (work->input->image.channels);
  int c = work->c;

  for (int row = band.top; row < band.bottom; row++) {
    spread_movement (work, row, movements + work->n_columns * CELL, movements);
    for (int y = row * CELL; y < MIN ((row + 1) * CELL, work->height); y++) {
      blend_row (swf_planes_row (&steady->input, c, y), swf_planes_row (work->input, c, y),
          movements, work->width, max, max);
      blend_row (swf_planes_row (&steady->result, c, y), swf_planes_row (work->result, c, y),
          movements, work->width, STILL_STEP * max / 255, max);
    }
  }
}

static gboolean
update_channel (SwfSteady *steady, SwfTeam *team, Work work, int radius, GError **error)
{
  const SwfChannel *channel = &work.input->image.channels[work.c];

  work.width = channel->width;
  work.height = channel->height;
  work.n_columns = (channel->width + CELL - 1) / CELL;
  work.n_rows = (channel->height + CELL - 1) / CELL;
  work.reach = (2 * radius + CELL - 1) / CELL;
  if (!swf_memory_reserve (&steady->cells, sizeof (float) * work.n_columns * work.n_rows, error))
    return FALSE;
  work.movements = steady->cells.data;

  SwfBands bands = { measure_band, &work, work.n_rows, 1, 0,
    2 * sizeof (float) * work.n_columns * CELL };

  if (!swf_team_run (team, &bands, error))
    return FALSE;
  bands.func = blend_band;
  return swf_team_run (team, &bands, error);
}

static gboolean
update (SwfSteady *steady, SwfTeam *team, const SwfPlanes *input, const SwfPlanes *result,
    int radius, GError **error)
{
  if (!steady->has_history) {
    steady->has_history = swf_planes_import (&steady->input, team, &input->image, 1, error) &&
        swf_planes_import (&steady->result, team, &result->image, 1, error);
    return steady->has_history;
  }
  for (int c = 0; c < input->image.n_channels; c++)
    if (!update_channel (steady, team, (Work){ steady, input, result, c }, radius, error))
      return FALSE;
  return TRUE;
}

const SwfSteadyFuncs SWF_CPU_SYMBOL (swf_steady) = { update };
