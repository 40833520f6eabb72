/* Trims the fringe of texture that side windows leave along outlines.
 *
 * Beside an outline, the side window closest to a pixel is the one that keeps most of its texture.
 * In the next guide that fringe would count as outline too, and widen with each iteration. It is
 * taken off by a bilateral filter that runs down the columns and then along the rows. Its sigma
 * follows the texture on the pixel's smoother side, so a clean step stays, however faint. R, G and
 * B share their weights, so that no colour crosses an outline; Cb and Cr are copied.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/guided/planes.h"

/* Writes `to`, which has the format of `from`. `sigma_range` is the largest sigma, where samples
 * run 0..1. */
typedef gboolean (*SwfTrimFunc) (SwfTeam *team, const SwfImage *from, const SwfImage *to,
    int radius, float sigma_range, GError **error);

typedef struct {
  SwfTrimFunc trim;
} SwfFringe;

SWF_DECLARE_PER_CPU (SwfFringe, swf_fringe)
