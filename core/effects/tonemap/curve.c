/* Positions and lengths are in bins unless they are named stops.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/tonemap/curve.h"

#include <math.h>
#include <string.h>

#define WHITE (SWF_TONE_WHITE_STOPS * SWF_BINS_PER_STOP)

/* The shares of the picture whose mean brightness is taken as its dark and its bright end. */
#define DARK_SHARES 0.05, 0.22
#define BRIGHT_SHARES 0.88, 0.97
/* For the dark end, no stop counts as more than this share, so a wide sky does not outweigh a face.
 */
#define MOST_DENSITY 0.15f

/* How much of the bright end's rise above white is kept, and the slope for all beyond it. */
#define BRIGHT_END_SLOPE 0.1
#define HIGHLIGHT_SLOPE 0.4
/* The base is eased toward white from this light on, which is below the pixels' own knee. */
#define BASE_KNEE 0.5
/* The base counts as at least this many times dimmer than the peak. */
#define LEAST_HEADROOM 1.05
/* The lift fades by this much for each stop below the dark end, so that black stays black. */
#define TOE_SLOPE 0.25
/* A brightness is as stiff as the share of the picture in each stop of it, halved for each so many
 * stops below the bright end: what is well lit keeps its place, and shadows rise. */
#define HALF_STIFFNESS_STOPS 3
/* Brightness that the picture lacks still keeps some slope. */
#define LEAST_STIFFNESS 0.015

/* A change to a small part of the picture pulls the curve as if it were this far off, at most. */
#define LEAST_PULL_STOPS 0.16
/* The bound is a stop higher when this share of the picture changes, and grows as its cube. */
#define BROAD_SHARE 0.1

typedef struct {
  double dark, bright;
  float stiffness[SWF_N_BINS]; /* how much each brightness resists being squeezed */
} Scene;

/* Each pass adds a variance of half a bin squared. */
static void
blur (float *bins, int n_passes)
{
  for (int pass = 0; pass < n_passes; pass++) {
    float before = bins[0];

    for (int bin = 0; bin < SWF_N_BINS; bin++) {
      float own = bins[bin];

      bins[bin] = (before + 2 * own + bins[MIN (bin + 1, SWF_N_BINS - 1)]) / 4;
      before = own;
    }
  }
}

static void
describe_scene (Scene *scene, const float *histogram)
{
  float density[SWF_N_BINS], trimmed[SWF_N_BINS];

  scene->bright = swf_histogram_mean_between (histogram, SWF_N_BINS, BRIGHT_SHARES);
  for (int bin = 0; bin < SWF_N_BINS; bin++)
    density[bin] = histogram[bin] * SWF_BINS_PER_STOP;
  blur (density, 12);
  for (int bin = 0; bin < SWF_N_BINS; bin++) {
    double stops_below = (scene->bright - bin) / SWF_BINS_PER_STOP;

    trimmed[bin] = histogram[bin] * MOST_DENSITY / MAX (density[bin], MOST_DENSITY);
    scene->stiffness[bin] =
        LEAST_STIFFNESS + density[bin] * exp2 (-stops_below / HALF_STIFFNESS_STOPS);
  }
  scene->dark = swf_histogram_mean_between (trimmed, SWF_N_BINS, DARK_SHARES);
}

/* How much is squeezed out between `bin` and the next. Under one pressure, brightness that is rare
 * gives most: the gap between a room and its window closes, and each keeps its own contrast. */
static double
squeeze (const Scene *scene, int bin, double pressure)
{
  double inside = MIN (bin + 1, scene->bright) - MAX (bin, scene->dark);
  double stiffness = (scene->stiffness[bin] + scene->stiffness[bin + 1]) / 2;

  return inside > 0 ? inside * pressure / (pressure + stiffness * (1 - pressure)) : 0;
}

/* From 0, which squeezes nothing, to 1, which leaves nothing. */
static double
find_pressure (const Scene *scene, double surplus)
{
  double low = 0, high = 1;

  for (int step = 0; step < 24; step++) {
    double middle = (low + high) / 2, squeezed = 0;

    for (int bin = (int) scene->dark; bin < scene->bright && bin < SWF_N_BINS - 1; bin++)
      squeezed += squeeze (scene, bin, middle);
    *(squeezed < surplus ? &low : &high) = middle;
  }
  return low;
}

static void
plan_gain (float *gain, const float *histogram, double contrast, double peak)
{
  Scene scene;

  describe_scene (&scene, histogram);

  /* An input that ends at white needs no room above it. */
  double top = peak > 1 ? MAX (scene.bright, WHITE) : SWF_N_BINS;
  double drop = peak > 1 ? (top - WHITE) * (1 - BRIGHT_END_SLOPE) : 0;
  double surplus = scene.bright - scene.dark - log2 (contrast) * SWF_BINS_PER_STOP;
  double pressure =
      find_pressure (&scene, MIN (surplus, drop + SWF_TONE_MOST_LIFT_STOPS * SWF_BINS_PER_STOP));
  double lift = -drop;

  for (int bin = SWF_N_BINS - 1; bin >= 0; bin--) {
    double toe = TOE_SLOPE * MAX (scene.dark - SWF_BINS_PER_STOP - bin, 0);

    if (bin < SWF_N_BINS - 1)
      lift += squeeze (&scene, bin, pressure);
    gain[bin] = (lift - CLAMP (lift, 0, toe) - MAX (bin - top, 0) * (1 - HIGHLIGHT_SLOPE)) /
        SWF_BINS_PER_STOP;
  }
  blur (gain, 2);
}

void
swf_tone_curve_adapt (
    SwfToneCurve *curve, const SwfReading *reading, double contrast, double peak, double share)
{
  const float *histogram = reading->histogram;
  float wanted[SWF_N_BINS];
  double off = 0;

  plan_gain (wanted, histogram, contrast, peak);
  if (share >= 1) {
    memcpy (curve->gain, wanted, sizeof curve->gain);
    memcpy (curve->histogram, histogram, sizeof curve->histogram);
    return;
  }

  double changed =
      swf_histogram_distance (curve->histogram, histogram) * reading->coverage / BROAD_SHARE;
  double pull = LEAST_PULL_STOPS + changed * changed * changed;

  for (int bin = 0; bin < SWF_N_BINS; bin++)
    off = MAX (off, fabsf (wanted[bin] - curve->gain[bin]));

  /* One share for all bins keeps the curve smooth and rising. */
  double step = off > pull ? share * pull / off : share;

  for (int bin = 0; bin < SWF_N_BINS; bin++) {
    curve->gain[bin] += step * (wanted[bin] - curve->gain[bin]);
    curve->histogram[bin] += step * (histogram[bin] - curve->histogram[bin]);
  }
}

/* Highlights are eased in two steps: the base by its gain, which costs no detail, and then each
 * pixel by the shoulder. This is the factor on the base with which the two together follow one
 * hyperbola from BASE_KNEE to white at `peak`. Such a hyperbola with knee k takes x to y, where
 *   1 / (y - k) = 1 / (x - k) + 1 / (1 - k) - 1 / (peak - k). */
static double
ease_base (double light, double peak)
{
  const double k = SWF_TONE_KNEE;
  double x = MIN (light, peak / LEAST_HEADROOM), headroom = peak / x;

  if (peak <= 1 || x <= BASE_KNEE)
    return 1;

  double y = BASE_KNEE + 1 / (1 / (x - BASE_KNEE) + 1 / (1 - BASE_KNEE) - 1 / (peak - BASE_KNEE));

  if (y <= k)
    return y / x;

  /* The shoulder takes z to y, with its peak at headroom × z. That is a quadratic in z. */
  double a = 1 / (y - k) - 1 / (1 - k), b = a * k * (1 + headroom) + headroom - 1;

  return (b + sqrt (b * b - 4 * a * a * headroom * k * k)) / (2 * a * headroom) / x;
}

typedef struct {
  const SwfToneCurve *curve;
  double peak;
} EasedCurve;

/* Splines are fitted at quarters of a stop, which are whole bins. */
G_STATIC_ASSERT (SWF_BINS_PER_STOP % 4 == 0);

static double
factor_at (const void *data, double stops)
{
  const EasedCurve *eased = data;
  double gain = exp2f (eased->curve->gain[(int) (stops * SWF_BINS_PER_STOP)]);

  return gain * ease_base (gain * exp2 (stops - SWF_TONE_WHITE_STOPS), gain * eased->peak);
}

void
swf_tone_curve_to_spline (const SwfToneCurve *curve, double peak, SwfSpline *spline)
{
  swf_spline_fit (spline, factor_at, &(EasedCurve){ curve, peak });
}
