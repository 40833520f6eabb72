/* Measurements of the samples of a depth map. */
#pragma once

#include "kernels/guided/planes.h"

/* The gain that makes a deep grey picture fill its range. It is 1 for any other. */
float swf_depth_gain (const SwfImage *image);

/* The deviation of the white noise in the first channel, where samples run 0..1. It is 0 if half of
 * the picture is flat or evenly sloped. */
float swf_depth_noise (const SwfPlanes *planes, gboolean has_holes);
