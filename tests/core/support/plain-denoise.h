/* The denoiser's specification: its passes, sample by sample and in floating point.
 *
 * What is decided about a frame, in core/effects/denoise/denoiser.c and the files that it calls, is
 * plain C already, and runs on these passes as it does on the vectorised ones.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/denoiser.h"

extern const SwfDenoisePasses plain_denoise_passes;

/* ---- What its files share. */

/* NOLINTBEGIN(bugprone-macro-parentheses): x and y are declared */
#define PLAIN_FOR_EACH(plane, x, y) \
  for (int y = 0; (y) < (plane)->height; (y)++) \
    for (int x = 0; (x) < (plane)->width; (x)++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Rounds, and keeps the row's ends mirrored. */
void plain_put (const SwfPlane *plane, int x, int y, double value);
/* The same, clipped to the range of samples. */
void plain_put_clipped (const SwfPlane *plane, int x, int y, double value);
/* The mean of the cell that sample (x, y) of the next scale stands for. */
double plain_cell_mean (const SwfPlane *plane, int x, int y);
void plain_halve (const SwfPlane *coarse, const SwfPlane *fine);
/* Sample (x, y) of the plane at twice its size. */
double plain_enlarged (const SwfPlane *plane, int x, int y);
/* The orthonormal DCT of a window, and its inverse. */
void plain_transform (double *window, gboolean inverse);

/* The step in time, for one channel. Luma goes first. */
void plain_update (const SwfPlaces *places, SwfPyramid *pyramid, const SwfPlan *plan);
/* The step in space, for one channel. Leaves the result in the input's plane of scale 0. */
void plain_smooth (const SwfPyramid *pyramid, const SwfPlan *plan);
