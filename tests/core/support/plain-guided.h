/* The slow, plain statement of the guided filters. */
#pragma once

#include "plain.h"

/* The edge weight of each pixel. Free with g_free (). */
double *plain_edge_weights (const PlainPlane *guide);

/* The result of `window` at every pixel, in the input's levels. Radii and epsilon are the input's.
 * `edge_weights` is NULL for the unweighted filter. */
void plain_guided (const PlainPlane *input, const PlainPlane *guide, const double *edge_weights,
    PlainWindow window, PlainResult *results);
