/* The specification of the denoiser's passes over a frame. The steps in time and in space have
 * files of their own.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "plain-denoise.h"

#include "effects/denoise/warp.h"
#include "engine/dither.h"
#include "engine/rows.h"

void
plain_put (const SwfPlane *plane, int x, int y, double value)
{
  gint16 *row = swf_plane_row (plane, y);

  row[x] = (gint16) floor (CLAMP (value, G_MININT16, G_MAXINT16) + 0.5);
  if (x < SWF_PLANE_MIRROR || x >= plane->width - SWF_PLANE_MIRROR)
    swf_mirror_ends (row, plane->width);
}

void
plain_put_clipped (const SwfPlane *plane, int x, int y, double value)
{
  plain_put (plane, x, y, CLAMP (value, 0, SWF_PLANE_MAX));
}

double
plain_cell_mean (const SwfPlane *plane, int x, int y)
{
  double sum = 0;

  for (int i = 0; i < 4; i++)
    sum += swf_plane_sample (plane, 2 * x + i % 2, 2 * y + i / 2);
  return sum / 4;
}

void
plain_halve (const SwfPlane *coarse, const SwfPlane *fine)
{
  PLAIN_FOR_EACH (coarse, x, y)
    plain_put (coarse, x, y, plain_cell_mean (fine, x, y));
}

double
plain_enlarged (const SwfPlane *plane, int x, int y)
{
  int next_x = x / 2 + (x % 2 ? 1 : -1), next_y = y / 2 + (y % 2 ? 1 : -1);

  return (9.0 * swf_plane_sample (plane, x / 2, y / 2) +
             3 * swf_plane_sample (plane, next_x, y / 2) +
             3 * swf_plane_sample (plane, x / 2, next_y) +
             swf_plane_sample (plane, next_x, next_y)) /
      16;
}

void
plain_transform (double *window, gboolean inverse)
{
  /* basis[u][i] is cos ((2i + 1) u π / 8), scaled to a length of 1. */
  static const double basis[4][4] = { { 0.5, 0.5, 0.5, 0.5 },
    { 0.65328148, 0.27059805, -0.27059805, -0.65328148 }, { 0.5, -0.5, -0.5, 0.5 },
    { 0.27059805, -0.65328148, 0.65328148, -0.27059805 } };

  /* Each turn transforms the rows, and transposes. */
  for (int turn = 0; turn < 2; turn++) {
    double result[SWF_N_COEFFICIENTS] = { 0 };

    for (int row = 0; row < 4; row++)
      for (int u = 0; u < 4; u++)
        for (int i = 0; i < 4; i++)
          result[4 * u + row] += window[4 * row + i] * (inverse ? basis[i][u] : basis[u][i]);
    memcpy (window, result, sizeof result);
  }
}

static void
show_to_search (const SwfDenoiser *self, SwfMotionPicture picture, const SwfPlane *plane)
{
  swf_motion_read_samples (&self->motion, picture, plane->data, plane->stride, SWF_PLANE_DEPTH,
      (SwfBand){ 0, plane->height });
}

/* ---- read */

/* Scaled to 16 bits. */
static int
video_sample (const SwfImage *image, int c, int x, int y)
{
  guint16 sample;

  swf_read_u16 (&image->channels[c], x, y, 1, &sample);
  return sample << (16 - image->channels[c].depth);
}

/* The same within the range, and from its bottom. */
static int
ranged_sample (const SwfDenoiser *self, int c, int x, int y)
{
  int sample = video_sample (self->task->in, c, x, y) - self->range.bottoms[c];

  return CLAMP (sample, 0, G_MAXUINT16 >> self->range.zoom);
}

static double
input_sample (const SwfDenoiser *self, int c, int x, int y)
{
  static const double to_ycocg[3][3] = { { 0.25, 0.5, 0.25 }, { 0.5, 0, -0.5 },
    { -0.25, 0.5, -0.25 } };
  double sum = c > 0 ? SWF_PLANE_GRAY : 0;
  int down = 16 - SWF_PLANE_DEPTH;

  if (self->task->in->model != SWF_MODEL_RGB)
    return ranged_sample (self, c, x, y) << self->range.zoom >> down;
  for (int i = 0; i < 3; i++)
    sum += to_ycocg[c][i] * (ranged_sample (self, i, x, y) << self->range.zoom >> down);
  return sum;
}

static gboolean
read_frame (SwfDenoiser *self)
{
  self->checksum = 0;
  for (int c = 0; c < self->n_channels; c++) {
    const SwfScale *scales = self->pyramids[c].scales;

    PLAIN_FOR_EACH (&scales->input, x, y) {
      double sample = input_sample (self, c, x, y);

      self->checksum = self->checksum * 0x01000193 + (guint32) sample;
      plain_put_clipped (&scales->input, x, y, sample - self->stripes[c].removed[x]);
    }
    for (int s = 1; s < self->pyramids[c].n_scales; s++)
      plain_halve (&scales[s].input, &scales[s - 1].input);
  }
  PLAIN_FOR_EACH (&self->places.saturation, x, y) {
    int distance = 0;

    for (int c = 1; c < self->n_channels; c++)
      distance += ABS (swf_map_sample (swf_chroma_map (&self->pyramids[c]), x, y) - SWF_PLANE_GRAY);
    plain_put_clipped (&self->places.saturation, x, y, SWF_SATURATION_GAIN * distance);
  }
  if (self->tracks_motion)
    show_to_search (self, SWF_MOTION_CURRENT, &self->pyramids[0].scales[0].input);
  return TRUE;
}

static gboolean
find_repeats (SwfDenoiser *self)
{
  const SwfPlane *input = &self->pyramids[0].scales[SWF_REPEAT_SCALE].input;
  const SwfPlane *novelties = self->places.novelties;
  SwfMap brightness = swf_brightness_map (&self->places, self->pyramids, SWF_REPEAT_SCALE);

  PLAIN_FOR_EACH (&novelties[SWF_REPEAT_SCALE], x, y) {
    double energy = 0;
    double expected = swf_repeat_energy (self->noises) *
        swf_curve_at (&self->noises->curves[SWF_BRIGHTNESS],
            (float) swf_map_sample (brightness, x, y) / SWF_PLANE_LEVEL);

    for (int j = 4 * y; j < 4 * y + 4; j++)
      for (int i = 4 * x, row = MIN (j, input->height - 1); i < 4 * x + 4; i++)
        energy += pow (
            swf_plane_sample (input, i, row) - swf_plane_sample (&self->last_input, i, row), 2);
    plain_put_clipped (&novelties[SWF_REPEAT_SCALE], x, y,
        SWF_PLANE_ONE * (energy / expected - SWF_REPEAT_BELOW) /
            (SWF_NEW_ABOVE - SWF_REPEAT_BELOW));
  }
  for (int s = SWF_REPEAT_SCALE + 1; s < SWF_N_SCALES; s++)
    plain_halve (&novelties[s], &novelties[s - 1]);
  return TRUE;
}

static double
relit (double sample, SwfLight light)
{
  return sample + light.gain * sample + light.offset;
}

/* The prediction's plane is free until the search is done. */
static gboolean
unlight (SwfDenoiser *self)
{
  const SwfScale *luma = self->pyramids[0].scales;

  PLAIN_FOR_EACH (&luma->input, x, y)
    plain_put_clipped (&luma->prediction, x, y,
        relit (swf_plane_sample (&luma->input, x, y),
            swf_light_inverse (swf_scene_light (&self->scene, 0, y))));
  show_to_search (self, SWF_MOTION_CURRENT, &luma->prediction);
  return TRUE;
}

/* ---- predict */

/* Beyond the ends of a row, a few samples are mirrored, and then the last repeats. */
static int
extended_sample (const SwfPlane *plane, int x, int y)
{
  if (x < -SWF_PLANE_MIRROR || x >= plane->width + SWF_PLANE_MIRROR)
    x = CLAMP (x, 0, plane->width - 1);
  return swf_plane_sample (plane, x, CLAMP (y, 0, plane->height - 1));
}

static double
tap (int n_taps, int position, int i)
{
  return swf_interpolator (n_taps)->taps[position & (SWF_N_PHASES - 1)][i] / 32768.0 +
      (i == n_taps / 2 - 1);
}

static double
interpolated (const SwfPlane *plane, int x, int y, SwfVector vector, int n_taps)
{
  int left = x + (vector.x >> SWF_MOTION_SHIFT) - (n_taps / 2 - 1);
  int top = y + (vector.y >> SWF_MOTION_SHIFT) - (n_taps / 2 - 1);
  double sum = 0;

  for (int j = 0; j < n_taps; j++) {
    double along = 0;

    for (int i = 0; i < n_taps; i++)
      along += tap (n_taps, vector.x, i) * extended_sample (plane, left + i, top + j);
    sum += tap (n_taps, vector.y, j) * along;
  }
  return sum;
}

/* A sample lies between the centres of four blocks, and fades between their vectors. */
static double
moved_sample (const SwfDenoiser *self, int c, int x, int y)
{
  const SwfPyramid *pyramid = &self->pyramids[c];
  int width = self->motion.block_size >> pyramid->x_subsampling;
  int height = self->motion.block_size >> pyramid->y_subsampling;
  SwfSpanVectors span = swf_span_vectors (
      &self->motion, pyramid, c == 0, (x + width / 2) / width, (y + height / 2) / height);
  double west = swf_span_fade ((x + width / 2) % width, width);
  double north = swf_span_fade ((y + height / 2) % height, height), sum = 0;

  for (int k = 0; k < span.n_vectors; k++) {
    double weight = 0;

    for (int i = 0; i < 4; i++)
      if (span.corners[k] >> i & 1)
        weight += (i % 2 ? 1 - west : west) * (i / 2 ? 1 - north : north);
    sum += weight * interpolated (&pyramid->scales[0].estimate, x, y, span.vectors[k], span.n_taps);
  }
  return CLAMP (sum, 0, SWF_PLANE_MAX);
}

static gboolean
predict (SwfDenoiser *self)
{
  for (int c = 0; c < self->n_channels; c++) {
    const SwfPyramid *pyramid = &self->pyramids[c];
    const SwfPlane *prediction = &pyramid->scales[0].prediction;

    PLAIN_FOR_EACH (prediction, x, y)
      plain_put_clipped (prediction, x, y,
          relit (self->moves ? moved_sample (self, c, x, y) : swf_plane_sample (prediction, x, y),
              swf_scene_light (&self->scene, c, y << pyramid->y_subsampling)));
    for (int s = 1; s < pyramid->n_scales; s++)
      plain_halve (&pyramid->scales[s].prediction, &pyramid->scales[s - 1].prediction);
  }
  return TRUE;
}

/* ---- measure */

typedef double Patch[SWF_PATCH_SIZE][SWF_PATCH_SIZE];

static SwfSpectrum
spectrum_of (Patch samples, int s)
{
  SwfSpectrum spectrum = { 0 };

  for (int corner = 0; corner < 4; corner++) {
    double window[SWF_N_COEFFICIENTS];

    for (int k = 0; k < SWF_N_COEFFICIENTS; k++)
      window[k] = samples[corner / 2 * 4 + k / 4][corner % 2 * 4 + k % 4];
    plain_transform (window, FALSE);
    for (int k = 1; k < SWF_N_COEFFICIENTS; k++) {
      SwfFrequency f = swf_frequency_of (k % 4, k / 4);

      spectrum.of[f] += pow (4, s) * window[k] * window[k] / (4 * swf_coefficients_in (f));
    }
  }
  return spectrum;
}

static double
quiet_share (Patch samples, gboolean of_columns)
{
  double least = G_MAXDOUBLE, mean = 0;

  for (int line = 0; line < SWF_PATCH_SIZE; line++) {
    double energy = SWF_STEP_FLOOR;

    for (int i = 1; i < SWF_PATCH_SIZE; i++) {
      double step = of_columns ? samples[i][line] - samples[i - 1][line]
                               : samples[line][i] - samples[line][i - 1];

      energy += step * step / (SWF_PATCH_SIZE - 1);
    }
    least = MIN (least, energy);
    mean += energy / SWF_PATCH_SIZE;
  }
  return least / mean;
}

static void
measure_shape (SwfNoisePatch *patch, Patch samples)
{
  const int size = SWF_PATCH_SIZE;
  double xx = 0, xy = 0, yy = 0, mean = 0, squares = 0, cubes = 0;

  for (int y = 1; y < size; y++)
    for (int x = 1; x < size; x++) {
      double falling = samples[y][x] - samples[y - 1][x - 1];
      double rising = samples[y - 1][x] - samples[y][x - 1];

      xx += falling * falling;
      xy += falling * rising;
      yy += rising * rising;
    }
  for (int i = 0; i < size * size; i++)
    mean += samples[i / size][i % size] / (size * size);
  for (int i = 0; i < size * size; i++) {
    double deviation = samples[i / size][i % size] - mean;

    squares += deviation * deviation;
    cubes += deviation * deviation * deviation;
  }
  patch->step_energy = (xx + yy) / (2 * (size - 1) * (size - 1));
  patch->coherence = ((xx - yy) * (xx - yy) + 4 * xy * xy) / ((xx + yy) * (xx + yy) + 1);
  patch->quiet_shares[0] = quiet_share (samples, FALSE);
  patch->quiet_shares[1] = quiet_share (samples, TRUE);
  patch->skewness = size * cubes / (pow (squares, 1.5) + 1);
}

static void
measure_patch (SwfNoisePatch *patch, const SwfScale *scale, int s)
{
  Patch input, residual;

  for (int y = 0; y < SWF_PATCH_SIZE; y++)
    for (int x = 0; x < SWF_PATCH_SIZE; x++) {
      double predicted = swf_plane_sample (&scale->prediction, patch->x + x, patch->y + y);

      input[y][x] =
          (double) swf_plane_sample (&scale->input, patch->x + x, patch->y + y) / SWF_PLANE_LEVEL;
      residual[y][x] = input[y][x] - predicted / SWF_PLANE_LEVEL;
    }
  patch->picture = spectrum_of (input, s);
  patch->residual = spectrum_of (residual, s);
  measure_shape (patch, input);
}

static gboolean
measure (SwfDenoiser *self)
{
  for (int c = 0; c < self->n_channels; c++)
    for (int s = 0; s < self->pyramids[c].n_scales; s++)
      for (int i = 0; i < self->surveys[c].counts[s]; i++)
        measure_patch (&self->surveys[c].patches[s][i], &self->pyramids[c].scales[s], s);
  return TRUE;
}

/* ---- update and smooth */

static gboolean
update (SwfDenoiser *self)
{
  for (int c = 0; c < self->n_channels; c++)
    plain_update (&self->places, &self->pyramids[c], &self->plans[c]);
  return TRUE;
}

static double
result_sample (const SwfDenoiser *self, int c, int x, int y)
{
  static const double to_rgb[3][3] = { { 1, 1, -1 }, { 1, 0, 1 }, { 1, -1, -1 } };
  double sum = 0;

  if (self->task->in->model != SWF_MODEL_RGB)
    return swf_plane_sample (&self->pyramids[c].scales[0].input, x, y);
  for (int i = 0; i < 3; i++)
    sum += to_rgb[c][i] *
        (swf_plane_sample (&self->pyramids[i].scales[0].input, x, y) -
            (i > 0 ? SWF_PLANE_GRAY : 0));
  return CLAMP (sum, 0, SWF_PLANE_MAX);
}

/* What is added to a sample before it is rounded down. */
static double
threshold (const SwfDenoiser *self, int c, int x, int y)
{
  SwfDitherPlan plan = swf_dither_plan (self->task->out->model, c, self->task->settings->dither);

  return 0.5 +
      plan.reach *
      (*swf_dither_at (swf_dither (), x + plan.offset, y + plan.offset) / 65536.0 - 0.5);
}

static void
write_sample (const SwfDenoiser *self, int c, int x, int y)
{
  const SwfChannel *channel = &self->task->out->channels[c];
  double result = result_sample (self, c, x, y), step = 1 << (16 - channel->depth);
  /* What the range cut off is given back. */
  double cut_off = video_sample (self->task->in, c, x, y) - ranged_sample (self, c, x, y);
  double level = (ldexp (result, 16 - SWF_PLANE_DEPTH - self->range.zoom) + cut_off) / step;

  /* Where the video is deeper than the planes, white stays white. */
  if (channel->depth > SWF_PLANE_DEPTH && self->range.zoom == 0)
    level = result / SWF_PLANE_MAX * swf_channel_max (channel);
  swf_write_f32 (channel, x, y, 1, &(float){ floor (level + threshold (self, c, x, y)) });
}

static gboolean
smooth (SwfDenoiser *self, const SwfFinish *finish)
{
  const SwfTask *task = self->task;

  g_assert_null (finish);
  for (int c = 0; c < self->n_channels; c++)
    plain_smooth (&self->pyramids[c], &self->plans[c]);
  if (self->tracks_motion)
    show_to_search (self, SWF_MOTION_PREVIOUS, &self->pyramids[0].scales[0].input);
  swf_copy_image (task->in, task->out, (SwfBand){ 0, task->in->height });
  for (int c = 0; c < self->n_channels; c++)
    if (!swf_denoiser_copies (self, c))
      PLAIN_FOR_EACH (&task->out->channels[c], x, y)
        write_sample (self, c, x, y);
  return TRUE;
}

const SwfDenoisePasses plain_denoise_passes = { read_frame, find_repeats, unlight, predict, measure,
  update, smooth };
