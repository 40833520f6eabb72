/* Measurements of the samples of a picture.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/guided/planes.h"

/* The gain that makes a deep grey picture fill its range, apart from the mark for no reading. It is
 * 1 for any other. */
float swf_depth_gain (const SwfImage *image);

/* Whether every pixel is exactly grey, as in a depth map that a decoder gives in RGB or YUV. */
gboolean swf_is_colorless (const SwfImage *image);

/* The deviation of the white noise in the first channel, where samples run 0..1. It is 0 if half of
 * the picture is flat or evenly sloped. */
float swf_picture_noise (const SwfPlanes *planes);
