/* Movement must not pass for noise, so there are two measures, and the lesser stands. The second
 * difference across the picture of the change between frames is blind to a plane that moves in any
 * way. The second difference over time is blind to any shape that moves steadily.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/mutual/flicker.h"

#include <math.h>

#define CELL 4
/* In pixels: noise is taken to be unrelated this far apart. */
#define LAG 24
/* In levels: the deviation of rounding. */
#define ROUNDING 0.29f

/* The depth at a point of the survey's grid, in this frame and the two before. */
typedef struct {
  float depths[3];
} Site;

typedef struct {
  int columns, rows, step;
  Site *pixels, *cells;
} Sites;

static void
record (Site *site, float depth)
{
  *site = (Site){ { depth, site->depths[0], site->depths[1] } };
}

static void
record_frame (const Sites *sites, const SwfDepthMap *map)
{
  for (int row = 0; row < sites->rows; row++)
    for (int column = 0; column < sites->columns; column++) {
      const float *at = map->depth + (row * map->stride + column) * sites->step;
      float sum = 0, n = 0;

      for (int j = 0; j < CELL; j++)
        for (int i = 0; i < CELL; i++) {
          sum += MAX (at[j * map->stride + i], 0);
          n += at[j * map->stride + i] >= 0;
        }
      record (&sites->pixels[row * sites->columns + column], at[0]);
      record (
          &sites->cells[row * sites->columns + column], 2 * n > CELL * CELL ? sum / n : SWF_HOLE);
    }
}

static void
survey_across (const Sites *sites, const Site *all, SwfNoiseSurvey *survey)
{
  gboolean is_wide = sites->columns >= sites->rows;
  int n = is_wide ? sites->columns : sites->rows;
  int lag = MIN ((LAG + sites->step - 1) / sites->step, n / 3);
  int x_lag = is_wide ? lag : 0, y_lag = lag - x_lag, offset = y_lag * sites->columns + x_lag;

  for (int row = y_lag; row < sites->rows - y_lag; row++)
    for (int column = x_lag; column < sites->columns - x_lag; column++) {
      const Site *site = &all[row * sites->columns + column];
      float residual = 0, sum = 0;

      for (int k = -1; k <= 1; k++) {
        const float *depths = site[k * offset].depths;

        residual += (k ? 1 : -2) * (depths[0] - depths[1]);
        sum += depths[0] + depths[1];
      }
      swf_survey_add (
          survey, sum < 0 ? sum : (site->depths[0] + site->depths[1]) / 2, residual / sqrtf (12));
    }
}

static void
survey_over_time (const Sites *sites, const Site *all, SwfNoiseSurvey *survey)
{
  for (int i = 0; i < sites->columns * sites->rows; i++) {
    const float *depths = all[i].depths;

    swf_survey_add (survey, (depths[0] + depths[1] + depths[2]) / 3,
        (depths[0] - 2 * depths[1] + depths[2]) / sqrtf (6));
  }
}

static void
measure (const Sites *sites, const Site *all, int n_earlier, SwfNoiseSurvey *survey,
    SwfNoiseProfile *profile)
{
  SwfNoiseProfile over_time;

  if (n_earlier >= 1)
    survey_across (sites, all, survey);
  swf_survey_finish (survey, profile);
  if (n_earlier < 2)
    return;
  survey_over_time (sites, all, survey);
  swf_survey_finish (survey, &over_time);
  for (int i = 0; i < SWF_PROFILE_SIZE; i++)
    profile->deviations[i] = MIN (profile->deviations[i], over_time.deviations[i]);
}

gboolean
swf_flicker_measure (SwfFlicker *flicker, const SwfDepthMap *map, const SwfNoiseProfile *noise,
    SwfNoiseSurvey *survey, GError **error)
{
  int step = swf_survey_step (map);
  Sites sites = { (map->width + step - 1) / step, (map->height + step - 1) / step, step };
  gsize n_sites = (gsize) sites.columns * sites.rows;

  if (!swf_memory_reserve (&flicker->memory, 2 * n_sites * sizeof (Site), error))
    return FALSE;
  sites.pixels = flicker->memory.data;
  sites.cells = sites.pixels + n_sites;
  record_frame (&sites, map);
  measure (&sites, sites.pixels, flicker->n_frames, survey, &flicker->pixels);
  measure (&sites, sites.cells, flicker->n_frames, survey, &flicker->cells);
  flicker->n_frames = MIN (flicker->n_frames + 1, 2);

  /* Depth that comes in coarse steps is mostly still, and jumps by a step now and then. The median
   * misses those jumps, but the steps show within the frame. */
  for (int i = 0; i < SWF_PROFILE_SIZE; i++) {
    float *pixel = &flicker->pixels.deviations[i], *cell = &flicker->cells.deviations[i];

    *pixel = MAX (MAX (*pixel, noise->deviations[i]), ROUNDING);
    *cell = MAX (*cell, *pixel / CELL);
  }
  return TRUE;
}
