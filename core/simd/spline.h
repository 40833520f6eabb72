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
