/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "simd/spline.h"

void
swf_spline_fit (
    SwfSpline *spline, double (*function) (const void *data, double position), const void *data)
{
  double end = function (data, 0);

  for (int i = 0; i < SWF_SPLINE_PIECES; i++) {
    /* The cubic through t = 0, 1/4, 3/4 and 1: Chebyshev's points, which keep the error even. */
    double start = end, a = function (data, i + 0.25) - start,
           b = function (data, i + 0.75) - start;

    end = function (data, i + 1);

    double c = end - start;
    double powers[4] = { start, (24 * a - 8 * b + 3 * c) / 3, (-56 * a + 40 * b - 16 * c) / 3,
      (32 * a - 32 * b + 16 * c) / 3 };

    for (int power = 0; power < 4; power++)
      spline->by_power[power][i] = spline->by_piece[i][power] = (float) powers[power];
  }
}

void
swf_short_spline_fit_piece (
    SwfShortSpline *spline, int piece, const double positions[4], const double values[4])
{
  double c[4] = { values[0], values[1], values[2], values[3] };

  /* Newton's divided differences, and then his form multiplied out. */
  for (int order = 1; order < 4; order++)
    for (int i = 3; i >= order; i--)
      c[i] = (c[i] - c[i - 1]) / (positions[i] - positions[i - order]);
  for (int order = 2; order >= 0; order--)
    for (int i = order; i < 3; i++)
      c[i] -= positions[order] * c[i + 1];
  for (int power = 0; power < 4; power++)
    spline->by_power[power][piece] = (float) c[power];
}

double
swf_short_spline_at (const SwfShortSpline *spline, double position)
{
  double value = 0;

  for (int power = 3; power >= 0; power--)
    value = value * position + spline->by_power[power][(int) position];
  return value;
}
