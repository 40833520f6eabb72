/* The slow, plain statement of the guided filters.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "plain.h"

/* The edge weight of each pixel. Free with g_free (). */
double *plain_edge_weights (const PlainPlane *guide);

/* The result of `window` at every pixel, in the input's levels. Radii and epsilon are the input's.
 * `edge_weights` is NULL for the unweighted filter. */
void plain_guided (const PlainPlane *input, const PlainPlane *guide, const double *edge_weights,
    PlainWindow window, PlainResult *results);

/* One pass of the weighted filter over grey or RGB, with a separate guide. */
typedef struct {
  int radius;
  double epsilon, lambda;
  gboolean centered;
  double tolerance; /* in the input's levels */
} PlainGuidedPass;

/* Asserts that each pixel of `out` is within the tolerance of a window that is within the tolerance
 * of the closest. A grey guide serves every component. */
void plain_check_guided_pass (
    PlainGuidedPass pass, const TestPicture *in, const TestPicture *guide, const TestPicture *out);
