/* Designs the interpolators of motion compensation.
 *
 * The estimate is moved again in every frame, so any blur adds up. These filters have the least
 * squared error on a spectrum like a picture's, and pass a flat picture exactly.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/warp.h"

#include <math.h>

/* The spectrum falls as 1/f², and ends at this share of the Nyquist frequency: a wider one
 * overshoots, and rings in the estimate. */
static const double bandwidth = 0.65;

enum { N_FREQUENCIES = 64, MAX_UNKNOWNS = SWF_LUMA_TAPS + 1 };

/* Half the mean squared difference of samples that lie `distance` apart, up to a factor. */
static double
variogram (double distance)
{
  double sum = 0;

  for (int i = 0; i < N_FREQUENCIES; i++) {
    double frequency = G_PI * bandwidth * (i + 0.5) / N_FREQUENCIES;

    sum += (1 - cos (frequency * distance)) / (frequency * frequency);
  }
  return sum;
}

/* Gauss-Jordan elimination. Column n holds the right side, and then the solution. */
static void
solve (double (*rows)[MAX_UNKNOWNS + 1], int n)
{
  for (int k = 0; k < n; k++) {
    int pivot = k;

    for (int i = k + 1; i < n; i++)
      pivot = fabs (rows[i][k]) > fabs (rows[pivot][k]) ? i : pivot;
    for (int j = n; j >= k; j--) {
      double entry = rows[pivot][j] / rows[pivot][k];

      rows[pivot][j] = rows[k][j];
      rows[k][j] = entry;
    }
    for (int i = 0; i < n; i++)
      for (int j = n; i != k && j >= k; j--)
        rows[i][j] -= rows[i][k] * rows[k][j];
  }
}

/* Ordinary kriging: the last equation makes the taps sum to 1. */
static void
design (SwfInterpolator *interpolator, int n_taps)
{
  int own = n_taps / 2 - 1, n = n_taps + 1;
  double between[SWF_LUMA_TAPS];

  for (int i = 0; i < n_taps; i++)
    between[i] = variogram (i);
  for (int phase = 1; phase < SWF_N_PHASES; phase++) {
    double rows[MAX_UNKNOWNS][MAX_UNKNOWNS + 1] = { 0 };
    gint16 *taps = interpolator->taps[phase];

    for (int i = 0; i < n_taps; i++) {
      for (int j = 0; j < n_taps; j++)
        rows[i][j] = between[ABS (i - j)];
      rows[i][n_taps] = rows[n_taps][i] = 1;
      rows[i][n] = variogram (i - own - (double) phase / SWF_N_PHASES);
    }
    rows[n_taps][n] = 1;
    solve (rows, n);
    for (int i = 0; i < n_taps; i++)
      if (i != own) {
        taps[i] = (gint16) lround (rows[i][n] * 32768);
        taps[own] -= taps[i];
      }
  }
}

const SwfInterpolator *
swf_interpolator (int n_taps)
{
  static SwfInterpolator interpolators[SWF_LUMA_TAPS / 2];
  static gsize designed;

  if (g_once_init_enter (&designed)) {
    for (int n = 2; n <= SWF_LUMA_TAPS; n += 2)
      design (&interpolators[n / 2 - 1], n);
    g_once_init_leave (&designed, TRUE);
  }
  return &interpolators[n_taps / 2 - 1];
}
