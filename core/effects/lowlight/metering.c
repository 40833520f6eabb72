/* Meters a frame: its gain, its headroom, and the error of its black level.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/lowlight/metering.h"

#include "effects/tonemap/meter.h"
#include "engine/rank.h"

enum {
  MAX_SPOTS = SWF_LIGHT_COLUMNS * SWF_LIGHT_ROWS,
  /* Histograms are over the root of the signal, which gives the shadows most of the bins. */
  N_BINS = 129,
  /* Each halves the error of the gain's logarithm. */
  N_BISECTIONS = 14,
};

#define LEVELS(n) ((n) / 255.0f)

/* The middle of the frame counts this many times as much as its corners, as in a camera. */
static const float center_weight = 4.0f;
/* Around a subject, the rest of the frame has this share of the say. */
static const float surround_share = 0.1f;
/* Windows, lamps and screens give light, and say little of how the room is lit. Between these
 * signals a spot's weight falls to the third number. */
static const float lamp_from = 0.65f, lamp_to = 0.9f, lamp_weight = 0.1f;
/* As shares of the brightness that is asked for: a picture is dark, and lifted all the way, below
 * the first; and well lit, and left alone, above the second. */
static const float dark_share = 0.4f, well_lit_share = 0.72f;

/* Headroom starts when the gain would take the brightest hundredth of the picture to the first
 * number of times white, and is at its most from the second. */
static const float headroom_from = 1.5f, headroom_to = 6.0f, max_headroom = 0.25f;

/* A picture has something in it if its spots span this much more than their noise does, or if most
 * stand this far above black, beside what clipped noise gives. A covered lens has neither. */
static const float least_contrast = LEVELS (1.0f);
static const float least_flat_signal = LEVELS (10.0f);

/* Noise that is clipped at black leaves a mean above it, of up to 0.4 of its own deviation. This
 * share of the picture's deviation is taken off, unless that is more than the darkest spots have,
 * or than the second share of the picture's mean. */
static const float clipped_noise = 0.2f, max_black_share = 0.2f;
/* The most that green's is off from that of red and blue. More is the colour of the scene. */
static const float max_cast = LEVELS (2.0f);

static float
smooth_step (float from, float to, float x)
{
  float t = CLAMP ((x - from) / (to - from), 0, 1);

  return t * t * (3 - 2 * t);
}

static void
read_channel (
    float *to, const SwfLightReading *reading, const SwfPlane *plane, float zero, float unit)
{
  for (int j = 0; j < reading->rows; j++) {
    const gint16 *row = swf_plane_row (plane, swf_spot_position (j, reading->rows, plane->height));

    for (int i = 0; i < reading->columns; i++)
      *to++ = (row[swf_spot_position (i, reading->columns, plane->width)] - zero) * unit;
  }
}

void
swf_light_read (SwfLightReading *reading, const SwfDenoiser *denoiser, const SwfCoding *coding)
{
  const SwfPyramid *pyramids = denoiser->pyramids;
  int s = SWF_N_SCALES - 1;

  /* The largest spots that still fill the grid. No channel's finest estimate is ready yet. */
  while (s > MAX (2, pyramids[denoiser->n_channels - 1].y_subsampling + 1) &&
      pyramids->scales[s].estimate.width < SWF_LIGHT_COLUMNS)
    s--;
  reading->columns = MIN (pyramids->scales[s].estimate.width, SWF_LIGHT_COLUMNS);
  reading->rows = MIN (pyramids->scales[s].estimate.height, SWF_LIGHT_ROWS);
  read_channel (
      reading->signals, reading, &pyramids->scales[s].estimate, coding->black, 1 / coding->span);
  for (int c = 1; c < denoiser->n_channels; c++)
    read_channel (reading->chromas[c - 1], reading,
        &pyramids[c].scales[s - pyramids[c].y_subsampling].estimate, SWF_PLANE_GRAY, 1);
  reading->noise = sqrtf (swf_noise_variance (denoiser->noises)) * SWF_PLANE_LEVEL / coding->span;
  reading->spot_noise = ldexpf (sqrtf (denoiser->noises->spectra[s].of[SWF_MIDDLE]), -s) *
      SWF_PLANE_LEVEL / coding->span;
}

/* The share of cell i of n that lies between two places, which are fractions of the whole. */
static float
overlap (int i, int n, float from, float to)
{
  return MAX (MIN (to * n, i + 1) - MAX (from * n, i), 0);
}

gboolean
swf_subject_mark (SwfSubject *subject, const SwfLightReading *reading, const SwfTask *task)
{
  float width = task->in->width, height = task->in->height;
  gboolean found = FALSE;

  for (int k = 0; task->metered && k < task->metered->n_regions; k++) {
    SwfBounds bounds = swf_region_bounds (*task->metered, k, task->in);

    if (bounds.left >= bounds.right || bounds.top >= bounds.bottom)
      continue;
    if (!found)
      *subject = (SwfSubject){ TRUE };
    found = TRUE;
    for (int j = 0; j < reading->rows; j++) {
      float tall = overlap (j, reading->rows, bounds.top / height, bounds.bottom / height);
      float *shares = subject->shares + j * reading->columns;

      for (int i = 0; tall > 0 && i < reading->columns; i++)
        shares[i] = MAX (shares[i],
            tall * overlap (i, reading->columns, bounds.left / width, bounds.right / width));
    }
  }
  return found;
}

/* Bars are exactly black, which a camera's picture never is for long. */
static gboolean
is_bar (float signal)
{
  return signal < LEVELS (0.02f);
}

static void
add_spot (float *histogram, float signal, float weight)
{
  swf_histogram_add (histogram, sqrtf (CLAMP (signal, 0, 0.9999f)) * (N_BINS - 1), weight);
}

static float
signal_of (double bin)
{
  return (float) (bin * bin / ((N_BINS - 1) * (N_BINS - 1)));
}

static float
signal_between (const float *histogram, double from, double to)
{
  return signal_of (swf_histogram_mean_between (histogram, N_BINS, from, to));
}

/* `plain` counts all spots alike, and `weighted` by how much they say of the subject's light. */
static void
make_histograms (
    float *plain, float *weighted, const SwfLightReading *reading, const SwfSubject *subject)
{
  int n = reading->columns * reading->rows;
  float subject_area = 1e-6f;

  for (int i = 0; subject->is_known && i < n; i++)
    subject_area += subject->shares[i];
  /* A picture of nothing but bars is black. */
  plain[0] = weighted[0] = 1e-6f;
  for (int i = 0; i < n; i++) {
    int row = i / reading->columns;
    float u = (2.0f * (i % reading->columns) + 1) / reading->columns - 1;
    float v = (2.0f * row + 1) / reading->rows - 1, signal = reading->signals[i];
    float weight = (1 + (1 / center_weight - 1) * smooth_step (0, 1.5f, u * u + v * v)) *
        (1 + (lamp_weight - 1) * smooth_step (lamp_from, lamp_to, signal));

    if (subject->is_known)
      weight = surround_share * weight + subject->shares[i] * n / subject_area;
    if (!is_bar (signal)) {
      add_spot (plain, signal, 1);
      add_spot (weighted, signal, weight);
    }
  }
}

static float
mean_result (const float *histogram, const SwfExposure *exposure)
{
  float sum = 0, total = 0;

  for (int bin = 0; bin < N_BINS; bin++) {
    float signal = MAX (signal_of (bin) - exposure->black, 0) / (1 - exposure->black);

    sum += histogram[bin] * swf_lift_curve (exposure, signal);
    total += histogram[bin];
  }
  return sum / total;
}

/* From 0 for a covered lens, to 1. */
static float
presence (const float *histogram, const SwfLightReading *reading)
{
  float typical = signal_between (histogram, 0.25, 0.75);
  float contrast = signal_between (histogram, 0.9, 0.99) - signal_between (histogram, 0.01, 0.1);
  /* Those two parts of a normal distribution lie 3.3 deviations apart. */
  float least = least_contrast + 3.3f * reading->spot_noise;

  return MAX (smooth_step (least, 1.5f * least, contrast),
      smooth_step (least_flat_signal, 2 * least_flat_signal, typical - reading->noise));
}

/* How much greener than magenta a colour is. */
static float
greenness (const SwfCoding *coding, float first, float second)
{
  const float (*m)[2] = coding->to_rgb;

  return (m[1][0] - (m[0][0] + m[2][0]) / 2) * first + (m[1][1] - (m[0][1] + m[2][1]) / 2) * second;
}

/* White balance amplifies red and blue, and with them an error of the sensor's black level. So that
 * shows as green or magenta, which light and most things are not: the median of the darker half
 * tells it.
 */
static void
find_cast (SwfExposure *exposure, const SwfLightReading *reading, const float *histogram,
    const SwfCoding *coding)
{
  const float (*m)[2] = coding->to_rgb;
  float limit = signal_between (histogram, 0.45, 0.55), values[MAX_SPOTS];
  int n = 0;

  for (int i = 0; i < reading->columns * reading->rows; i++) {
    values[n] = greenness (coding, reading->chromas[0][i], reading->chromas[1][i]);
    n += !is_bar (reading->signals[i]) && reading->signals[i] <= limit;
  }
  if (n == 0)
    return;

  /* The chroma that changes red and blue alike. */
  float along[2] = { m[2][1] - m[0][1], m[0][0] - m[2][0] }, most = max_cast * coding->span;
  float cast = swf_select_rank (values, n, n / 2);

  for (int c = 0; c < 2; c++)
    exposure->cast[c] =
        CLAMP (cast, -most, most) * along[c] / greenness (coding, along[0], along[1]);
}

SwfExposure
swf_light_meter (const SwfLightReading *reading, const SwfSubject *subject, const SwfCoding *coding,
    float brightness, float max_gain)
{
  float plain[N_BINS] = { 0 }, weighted[N_BINS] = { 0 };
  SwfExposure exposure = { .gain = 1 };

  make_histograms (plain, weighted, reading, subject);

  float mean = mean_result (weighted, &exposure), highlights = signal_between (plain, 0.99, 1);
  float darkness = 1 - smooth_step (dark_share, well_lit_share, mean / MAX (brightness, 1e-6f));
  float target = mean + darkness * (brightness - mean);
  float low = 0, high = logf (max_gain) * presence (plain, reading);

  exposure.cast_from = signal_between (plain, 0.2, 0.4);
  if (darkness == 0 || high == 0)
    return exposure;

  float black = MIN (signal_between (plain, 0, 0.01),
      MIN (clipped_noise * reading->noise, max_black_share * mean));

  /* What is corrected fades in with the gain. */
  for (int i = 0; i < N_BISECTIONS; i++) {
    exposure.gain = expf ((low + high) / 2);
    exposure.black = black * (1 - 1 / exposure.gain);
    exposure.headroom =
        max_headroom * smooth_step (headroom_from, headroom_to, highlights * exposure.gain);
    *(mean_result (weighted, &exposure) < target ? &low : &high) = (low + high) / 2;
  }
  find_cast (&exposure, reading, plain, coding);
  for (int c = 0; c < 2; c++)
    exposure.cast[c] *= 1 - 1 / exposure.gain;
  return exposure;
}

float
swf_light_change (const SwfLightReading *before, const SwfLightReading *now)
{
  float ratios[MAX_SPOTS];
  int n = 0;

  for (int i = 0; i < now->columns * now->rows; i++) {
    ratios[n] = MAX (now->signals[i], LEVELS (0.1f)) / MAX (before->signals[i], LEVELS (0.1f));
    n += !is_bar (now->signals[i]) || !is_bar (before->signals[i]);
  }
  return n > 0 ? logf (swf_select_rank (ratios, n, n / 2)) : 0;
}
