/* Fills the holes of a depth map, each pixel from the side that it belongs to. */
#pragma once

#include "kernels/guided/planes.h"

/* A hole is a pixel that is 0 in grey, in luma, or in all of R, G and B. It takes the depth around
 * the reading that the cheapest path leads to, where a step costs more the more `picture` changes.
 * With NULL for `picture` that is the nearest reading. A map with no reading stays as it is.
 *
 * `noise` is the deviation of the readings, where samples run 0..1. */
gboolean swf_fill_holes (
    SwfPlanes *map, const SwfImage *picture, float noise, SwfMemory *memory, GError **error);
