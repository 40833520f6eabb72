/* The specification of the denoiser's step in time: a Kalman filter for each scale of each tile,
 * with a test for change. Variances are shares of the noise's.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "plain-denoise.h"

/* A tile of one scale of one channel. */
typedef struct {
  const SwfPlaces *places;
  const SwfPyramid *pyramid;
  const SwfPlan *plan;
  const SwfScale *scale;
  int s, x, y;
} Tile;

static double
share_at (const SwfPlane *plane, Tile tile)
{
  return (double) swf_plane_sample (plane, tile.x, tile.y) / SWF_PLANE_ONE;
}

static double
share_in (SwfMap map, Tile tile)
{
  return (double) swf_map_sample (map, tile.x, tile.y) / SWF_PLANE_ONE;
}

static double
residual (const SwfScale *scale, int x, int y)
{
  return swf_plane_sample (&scale->input, x, y) - swf_plane_sample (&scale->prediction, x, y);
}

/* The mean square, for each dimension, of a tile of `plane` less `other` unless that is NULL. */
static double
tile_energy (const SwfPlane *plane, const SwfPlane *other, int x, int y, gboolean with_means)
{
  double sum = 0;

  for (int cell = 0; cell < 4; cell++) {
    double total = 0;

    for (int k = 0; k < 4; k++) {
      int i = 4 * x + cell % 2 * 2 + k % 2,
          j = MIN (4 * y + cell / 2 * 2 + k / 2, plane->height - 1);
      double value = swf_plane_sample (plane, i, j) - (other ? swf_plane_sample (other, i, j) : 0);

      total += value;
      sum += value * value;
    }
    sum -= with_means ? 0 : total * total / 4;
  }
  return sum / (with_means ? 16 : 12);
}

/* Of neighbour k of nine: 1 2 1 on both axes. */
static double
blur_weight (int k)
{
  return (k % 3 == 1 ? 2 : 1) * (k / 3 == 1 ? 2 : 1) / 16.0;
}

/* The same over the tile and its neighbours. */
static double
energy_around (Tile tile, const SwfPlane *plane, const SwfPlane *other, gboolean with_means)
{
  double sum = 0;

  for (int k = 0; k < 9; k++)
    sum += blur_weight (k) *
        tile_energy (plane, other, swf_mirror (tile.x + k % 3 - 1, tile.scale->gain.width),
            swf_mirror (tile.y + k / 3 - 1, tile.scale->gain.height), with_means);
  return sum;
}

/* The square of the residual's mean around the tile, over the variance that the blur leaves of 1.
 */
static double
mean_energy (Tile tile)
{
  double mean = 0, squared_weights = 0;

  if (tile.s + 2 >= tile.pyramid->n_scales)
    return 0;
  for (int k = 0; k < 9; k++) {
    mean += blur_weight (k) * residual (tile.scale + 2, tile.x + k % 3 - 1, tile.y + k / 3 - 1);
    squared_weights += blur_weight (k) * blur_weight (k);
  }
  return mean * mean / squared_weights;
}

static double
find_noise_factor (Tile tile)
{
  SwfMap positions[SWF_N_CURVES] = { swf_brightness_map (tile.places, tile.pyramid, 0),
    swf_map (&tile.places->saturation, 0, tile.pyramid, 0) };
  double factor = 1;

  if (tile.s > 0)
    return plain_cell_mean (&tile.scale[-1].noise_factor, tile.x, tile.y) / SWF_FACTOR_ONE;
  for (int kind = 0; kind < SWF_N_CURVES; kind++)
    factor *= swf_curve_at (&tile.plan->curves[kind],
        (float) swf_map_sample (positions[kind], tile.x, tile.y) / SWF_PLANE_LEVEL);
  return MAX (factor, SWF_LEAST_FACTOR);
}

static double
excess (double misfit, const float *limits, double risk, double predicted)
{
  return MAX (misfit - (limits[0] + risk * (limits[1] - limits[0])) * (1 + predicted), 0);
}

/* Stores the gains, and returns the variance of the new estimate. */
static double
find_gains (Tile tile, double factor, double doubt, double texture)
{
  const SwfScale *scale = tile.scale;
  const SwfTemporalPlan *time = &tile.plan->temporal[tile.s];
  gboolean is_last = tile.s + 1 == tile.pyramid->n_scales;
  double predicted = share_at (&scale->last_variance, tile);
  double novelty = share_in (swf_novelty_map (tile.places, tile.pyramid, tile.s), tile);
  double risk = doubt * (SWF_PLAIN_DOUBT + texture) / (1 + texture);

  double detail_misfit = energy_around (tile, &scale->input, &scale->prediction, is_last) /
      (factor * time->detail_variance);
  double detail_excess = excess (detail_misfit, swf_detail_limits, risk, predicted);
  double mean_excess = excess (
      mean_energy (tile) / (factor * time->mean_variance), swf_mean_limits, risk, predicted);

  double prior = novelty * (predicted + SWF_STILL_DRIFT + doubt * time->drift) +
      time->heed * (SWF_DETAIL_BY_DETAIL * detail_excess + SWF_DETAIL_BY_MEAN * mean_excess);
  double coarse_prior = time->heed * SWF_COARSE_BY_MEAN * mean_excess;
  double gain = prior / (prior + 1), coarse_gain = coarse_prior / (coarse_prior + 1);

  /* The finer scales' coarse gains take their share of this one first. */
  double renewed =
      tile.s > 0 ? plain_cell_mean (&scale[-1].renewal, tile.x, tile.y) / SWF_PLANE_ONE : 0;
  double kept = (1 - gain) * (1 - renewed), covariance = (1 - novelty) * predicted;

  plain_put (&scale->gain, tile.x, tile.y, gain * SWF_GAIN_ONE);
  plain_put (&scale->coarse_gain, tile.x, tile.y, coarse_gain * SWF_GAIN_ONE);
  plain_put (
      &scale->renewal, tile.x, tile.y, (renewed + coarse_gain * (1 - renewed)) * SWF_PLANE_ONE);
  return kept * kept * predicted + (1 - kept) * (1 - kept) + 2 * kept * (1 - kept) * covariance;
}

/* Returns the certainty. */
static double
weigh (Tile tile)
{
  const SwfScale *scale = tile.scale;
  const SwfPlan *plan = tile.plan;
  const SwfPlaces *places = tile.places;
  const double tiny = 1.0 / SWF_PLANE_ONE;

  plain_put_clipped (
      &scale->noise_factor, tile.x, tile.y, find_noise_factor (tile) * SWF_FACTOR_ONE);

  double factor = (double) swf_plane_sample (&scale->noise_factor, tile.x, tile.y) / SWF_FACTOR_ONE;
  double doubt =
      share_in (swf_map (&places->doubt, places->block_scale, tile.pyramid, tile.s), tile);
  double detail =
      energy_around (tile, plan->restart ? &scale->input : &scale->prediction, NULL, FALSE) /
      (factor * plan->temporal[tile.s].detail_variance);
  double texture = MAX (detail - (plan->restart ? 1 : share_at (&scale->last_variance, tile)), 0);
  double variance = plan->restart ? 1 : find_gains (tile, factor, doubt, texture);

  double settled = (1 - variance) * (1 - doubt);
  double left = variance * (1 - SWF_SETTLED_RELIEF * settled) + plan->lasting * (1 - settled) +
      plan->windows[tile.s].rounding + tiny;
  double busyness = texture / (texture + variance + tiny), relief = 1 + plan->own_relief * busyness;

  plain_put_clipped (&scale->variance, tile.x, tile.y, variance * SWF_PLANE_ONE);
  if (tile.pyramid == places->luma)
    plain_put (&scale->busyness, tile.x, tile.y, busyness * SWF_PLANE_ONE);
  else
    relief += plan->luma_relief * share_in (swf_busyness_map (places, tile.pyramid, tile.s), tile);
  return plan->windows[tile.s].certainty * sqrt (relief / (left * factor));
}

/* The detail takes its gain's share of its residual. What is coarser takes what the next scale did,
 * and the coarse gain's share of the rest. What a scale adds is kept in its `noise`, which is free.
 */
static void
add_residual (const SwfPyramid *pyramid, int s)
{
  const SwfScale *scale = &pyramid->scales[s], *coarser = scale + 1;
  gboolean is_last = s + 1 == pyramid->n_scales;

  if (!is_last)
    PLAIN_FOR_EACH (&coarser->noise, x, y) {
      double gain = plain_enlarged (&scale->gain, x, y) / SWF_GAIN_ONE;
      double coarse_gain = plain_enlarged (&scale->coarse_gain, x, y) / SWF_GAIN_ONE;
      double added = swf_plane_sample (&coarser->noise, x, y), all = residual (coarser, x, y);

      added += coarse_gain * (all - added);
      plain_put (&coarser->noise, x, y, added - gain * all);
      plain_put_clipped (
          &coarser->estimate, x, y, swf_plane_sample (&coarser->prediction, x, y) + added);
    }
  PLAIN_FOR_EACH (&scale->input, x, y) {
    double added =
        plain_enlarged (&scale->gain, x / 2, y / 2) / SWF_GAIN_ONE * residual (scale, x, y) +
        (is_last ? 0 : plain_enlarged (&coarser->noise, x, y));

    if (s > 0)
      plain_put (&scale->noise, x, y, added);
    else
      plain_put_clipped (
          &scale->prediction, x, y, swf_plane_sample (&scale->prediction, x, y) + added);
  }
}

void
plain_update (const SwfPlaces *places, SwfPyramid *pyramid, const SwfPlan *plan)
{
  const SwfScale *scales = pyramid->scales;

  for (int s = 0; s < pyramid->n_scales; s++)
    PLAIN_FOR_EACH (&scales[s].certainty, x, y)
      plain_put (
          &scales[s].certainty, x, y, weigh ((Tile){ places, pyramid, plan, &scales[s], s, x, y }));
  if (plan->restart)
    PLAIN_FOR_EACH (&scales->input, x, y)
      plain_put (&scales->prediction, x, y, swf_plane_sample (&scales->input, x, y));
  else
    for (int s = pyramid->n_scales - 1; s >= 0; s--)
      add_residual (pyramid, s);
  /* The estimate was made in the place of the prediction. */
  swf_plane_swap (&pyramid->scales->estimate, &pyramid->scales->prediction);
  for (int s = plan->restart ? 1 : 2; s < pyramid->n_scales; s++)
    plain_halve (&scales[s].estimate, &scales[s - 1].estimate);
}
