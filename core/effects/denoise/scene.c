/* Fits a change of light to the means of spots, and counts the spots that it does not explain.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/scene.h"

#include <math.h>

/* A spot's change counts from this many times the variance that noise alone gives it. */
static const float change_significance = 5.0f;
/* A change of light counts if its square is this many times its own variance: 2.5 deviations. */
static const float light_significance = 6.0f;
/* Bands count if they leave at most this share of the misfit. A moving thing lies in few rows or
 * fills none, and so explains little. */
static const float band_misfit = 0.6f;
/* In 8-bit levels. */
static const float outlier_misfit = 16.0f;
/* In 8-bit levels. A mean closer to black says nothing of a gain. */
static const float least_signal = 10.0f;
/* In 8-bit levels, in either range. */
static const float white = 235.0f;
/* A larger gain in one frame is another scene. */
static const float max_gain = 0.5f;

enum {
  /* Each round of a fit tolerates an eighth of the squared misfit of the last. */
  N_ROUNDS = 4,
  /* The light of the whole picture is fitted to about this many spots. */
  SPOTS_PER_FIT = 512,
};

void
swf_scene_lay_out (SwfScene *scene, const SwfPyramid *luma, SwfArena *arena)
{
  const SwfPlane *plane = &luma->scales[SWF_SPOT_SCALE].input;

  scene->columns = MIN (plane->width, SWF_SPOTS_IN_A_ROW);
  scene->rows = plane->height;
  scene->spots = swf_arena_take (arena, sizeof (SwfSpot) * scene->columns * scene->rows);
  scene->bands = swf_arena_take (arena, sizeof (float) * scene->rows);
}

void
swf_scene_hold (SwfScene *scene)
{
  memset (scene->lights, 0, sizeof scene->lights);
  scene->has_bands = FALSE;
}

static float
interpolate (const SwfPlane *plane, float x, float y)
{
  x = CLAMP (x, 0, plane->width - 1);
  y = CLAMP (y, 0, plane->height - 1);

  int left = (int) x, top = (int) y;
  const gint16 *upper = plane->data + top * plane->stride + left;
  const gint16 *lower = top + 1 < plane->height ? upper + plane->stride : upper;
  float above = upper[0] + (x - left) * (upper[1] - upper[0]);
  float below = lower[0] + (x - left) * (lower[1] - lower[0]);

  return above + (y - top) * (below - above);
}

/* Reads every `step`th row of spots, and returns how many spots that is. */
static int
read_spots (
    SwfScene *scene, const SwfPyramid *pyramid, float black, const SwfMotion *motion, int step)
{
  int s = SWF_SPOT_SCALE - pyramid->y_subsampling, x_shift = s + pyramid->x_subsampling;
  const SwfScale *scale = &pyramid->scales[s];
  float x_unit = 1.0f / (1 << (SWF_MOTION_SHIFT + x_shift));
  float y_unit = 1.0f / (1 << (SWF_MOTION_SHIFT + SWF_SPOT_SCALE));
  float spacing = (float) scale->input.width / scene->columns;
  int block_shift = motion ? swf_motion_block_shift (motion) : 0;
  SwfSpot *spot = scene->spots;

  for (int y = 0; y < scene->rows; y += step) {
    const gint16 *input = swf_plane_row (&scale->input, y);
    const gint16 *estimate = swf_plane_row (&scale->estimate, y);

    for (int i = 0; i < scene->columns; i++, spot++) {
      int x = (int) ((i + 0.5f) * spacing);
      SwfVector v = motion ? swf_motion_vector (motion, x << x_shift >> block_shift,
                                 y << SWF_SPOT_SCALE >> block_shift)
                           : (SwfVector){ 0, 0 };

      spot->now = input[x] * (1.0f / SWF_PLANE_LEVEL);
      spot->before =
          (v.x || v.y ? interpolate (&scale->estimate, x + v.x * x_unit, y + v.y * y_unit)
                      : estimate[x]) *
          (1.0f / SWF_PLANE_LEVEL);
      spot->is_dead =
          spot->now == spot->before && (fabsf (spot->now - black) < 1 || spot->now >= white);
    }
  }
  return (int) (spot - scene->spots);
}

/* Falls from 1 as the square of a misfit passes `tolerance` (Geman and McClure). */
static inline float
weigh (SwfSpot spot, float misfit, float tolerance)
{
  float near = tolerance / (tolerance + misfit * misfit);

  return spot.is_dead ? 0 : near * near;
}

static float
tolerance_in_round (int round, float variance)
{
  return 6 * variance * (1 << 3 * (N_ROUNDS - 1 - round));
}

/* A line through the spots' changes, by reweighted least squares. In 8-bit levels. */
static SwfLight
fit_light (const SwfSpot *spots, int n, float black, float variance)
{
  /* An odd step visits every column. */
  int step = n / SPOTS_PER_FIT | 1;
  float gain = 0, offset = 0, explained = 0;

  for (int round = 0; round < N_ROUNDS; round++) {
    float tolerance = tolerance_in_round (round, variance);
    double w = 1e-6, x = 0, y = 0, xx = 0, xy = 0;

    for (int i = 0; i < n; i += step) {
      float before = spots[i].before, change = spots[i].now - before;
      double weight = weigh (spots[i], change - gain * before - offset, tolerance);

      w += weight;
      x += weight * before;
      y += weight * change;
      xx += weight * before * before;
      xy += weight * before * change;
    }

    /* In a picture of one shade, the noise of the estimate would pass for a loss of contrast. So
     * the slope leans toward that of a plain change of light, which leaves black as it is. */
    double signal = x / w - black, lean = 100 * variance * w, spread = xx - x * x / w + lean;
    double plain = y / w * signal / (signal * signal + least_signal * least_signal);
    double slope = (xy - x * y / w + lean * plain) / spread;

    gain = CLAMP (slope, -max_gain, max_gain);
    offset = (y - gain * x) / w;
    explained = y * y / w + (slope - plain) * (slope - plain) * spread;
  }
  return explained < light_significance * variance ? (SwfLight){ 0, 0 }
                                                   : (SwfLight){ gain, offset };
}

static inline float
misfit_of (SwfSpot spot, SwfLight light)
{
  return spot.now - spot.before - light.gain * spot.before - light.offset;
}

static SwfLight
light_of_band (float gain, float black)
{
  return (SwfLight){ gain, -gain * black };
}

static float
fit_band (const SwfSpot *spots, int n, float black, float variance)
{
  float gain = 0;

  for (int round = 0; round < N_ROUNDS; round++) {
    float tolerance = tolerance_in_round (round, variance), xx = 100 * variance, xy = 0;

    for (int i = 0; i < n; i++) {
      float signal = spots[i].before - black;
      float weight = weigh (spots[i], misfit_of (spots[i], light_of_band (gain, black)), tolerance);

      xx += weight * signal * signal;
      xy += weight * signal * (spots[i].now - spots[i].before);
    }
    gain = CLAMP (xy / xx, -max_gain, max_gain);
  }
  return gain;
}

/* Each counts for no less than noise would, and no more than an outlier. */
static float
total_misfit (const SwfSpot *spots, int n, SwfLight light, float variance)
{
  float total = 0;

  for (int i = 0; i < n; i++) {
    float misfit = fabsf (misfit_of (spots[i], light));

    total += spots[i].is_dead ? 0 : MIN (MAX (misfit, sqrtf (variance)), outlier_misfit);
  }
  return total;
}

/* Whether bands explain every `step`th row better than one light does. */
static gboolean
fit_bands (SwfScene *scene, SwfLight light, float variance, int step)
{
  float black = scene->blacks[0] / SWF_PLANE_LEVEL, with = 0, without = 0;

  for (int y = 0; y < scene->rows; y += step) {
    const SwfSpot *row = scene->spots + y * scene->columns;

    scene->bands[y] = fit_band (row, scene->columns, black, variance);
    with += total_misfit (row, scene->columns, light_of_band (scene->bands[y], black), variance);
    without += total_misfit (row, scene->columns, light, variance);
  }
  return with < band_misfit * without;
}

/* A spot is a mean over its rows, and lines join the spots. The two take 1/24 and 1/12 of the
 * second difference from a wave, which is given back. */
static void
sharpen_bands (SwfScene *scene)
{
  float *bands = scene->bands, above = bands[0];

  for (int y = 1; y + 1 < scene->rows; y++) {
    float own = bands[y];

    bands[y] -= (above - 2 * own + bands[y + 1]) / 8;
    above = own;
  }
}

/* The share of spots that changed by a quarter of the spread of all, or more, whether or not the
 * change of light is allowed for. */
static float
changed_share (const SwfScene *scene, SwfLight light, float variance)
{
  float count = 1e-6f, sum = 0, squares = 0, black = scene->blacks[0] / SWF_PLANE_LEVEL;
  int n = scene->rows * scene->columns, step = n / SPOTS_PER_FIT | 1, changed = 0;

  for (int i = 0; i < n; i += step)
    if (!scene->spots[i].is_dead) {
      count++;
      sum += scene->spots[i].now;
      squares += scene->spots[i].now * scene->spots[i].now;
    }

  float spread = (squares - sum * sum / count) / count;
  float threshold = MAX (spread / 16, change_significance * variance);

  for (int i = 0; i < n; i += step) {
    SwfSpot spot = scene->spots[i];
    float change = spot.now - spot.before;
    float misfit = misfit_of (
        spot, scene->has_bands ? light_of_band (scene->bands[i / scene->columns], black) : light);

    changed += change * change > threshold && misfit * misfit > threshold;
  }
  return changed / count;
}

static float
mean_before (const SwfScene *scene)
{
  int n = scene->rows * scene->columns;
  float sum = 0;

  for (int i = 0; i < n; i++)
    sum += scene->spots[i].before;
  return sum / n;
}

/* Of the change in a spot, where nothing but noise changes it. */
static float
spot_variance (const SwfPyramid *pyramid, const SwfNoise *noise)
{
  int s = SWF_SPOT_SCALE - pyramid->y_subsampling;

  return 1.5f * noise->spectra[s].of[SWF_MIDDLE] / (1 << 2 * s) + 0.01f;
}

float
swf_scene_compare (SwfScene *scene, const SwfPyramid *pyramids, const SwfNoise *noises,
    int n_channels, const SwfMotion *motion)
{
  int sparse = MAX (scene->rows * scene->columns / SPOTS_PER_FIT, 1);
  float variance = 0;
  SwfLight light = { 0, 0 };

  for (int c = n_channels - 1; c >= 0; c--) {
    float black = scene->blacks[c] / SWF_PLANE_LEVEL;
    int n = read_spots (scene, &pyramids[c], black, motion, c > 0 ? sparse : 1);

    variance = spot_variance (&pyramids[c], &noises[c]);
    light = fit_light (scene->spots, n, black, variance);
    scene->lights[c] = (SwfLight){ light.gain, light.offset * SWF_PLANE_LEVEL };
  }
  /* A few rows tell whether all are worth fitting. */
  scene->has_bands = scene->columns >= SWF_SPOTS_IN_A_ROW / 4 &&
      fit_bands (scene, light, variance, sparse) && fit_bands (scene, light, variance, 1);
  if (scene->has_bands)
    sharpen_bands (scene);
  scene->mean_change = fabsf (light.gain * mean_before (scene) + light.offset);
  return changed_share (scene, light, variance);
}

SwfLight
swf_scene_light (const SwfScene *scene, int c, float y)
{
  if (!scene->has_bands)
    return scene->lights[c];

  float position = CLAMP ((y + 0.5f) / (1 << SWF_SPOT_SCALE) - 0.5f, 0, scene->rows - 1);
  int above = (int) position, below = MIN (above + 1, scene->rows - 1);
  float band =
      scene->bands[above] + (position - above) * (scene->bands[below] - scene->bands[above]);

  return light_of_band (band, scene->blacks[c]);
}

gboolean
swf_scene_is_relit (const SwfScene *scene, int c)
{
  return scene->has_bands || scene->lights[c].gain != 0 || scene->lights[c].offset != 0;
}
