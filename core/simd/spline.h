/* A curve as cubic pieces. AVX-512 keeps one in registers, which is several times as fast as
 * gathering from a table, and as exact as a table of many thousand entries.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#define SWF_SPLINE_PIECES 32

/* Piece i covers positions i to i + 1, and is a polynomial in t = position - i. */
typedef struct {
  /* The same coefficients twice, lowest power first. AVX2 loads, and ignores, up to four floats to
   * either side of `by_power`. */
  float by_piece[SWF_SPLINE_PIECES][4];
  float by_power[4][SWF_SPLINE_PIECES];
  float padding[4];
} SwfSpline;

/* Follows `function` from 0 to SWF_SPLINE_PIECES, and meets it at every whole position. */
void swf_spline_fit (
    SwfSpline *spline, double (*function) (const void *data, double position), const void *data);

#define SWF_SHORT_SPLINE_PIECES 8

/* So few pieces that AVX2 keeps them in registers too. Each is a polynomial in the position itself,
 * lowest power first. */
typedef struct {
  float by_power[4][SWF_SHORT_SPLINE_PIECES];
} SwfShortSpline;

/* Makes a piece the cubic through four points. */
void swf_short_spline_fit_piece (
    SwfShortSpline *spline, int piece, const double positions[4], const double values[4]);
/* `position` is 0 or more, and less than SWF_SHORT_SPLINE_PIECES. */
double swf_short_spline_at (const SwfShortSpline *spline, double position);
