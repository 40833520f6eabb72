/* Measures the temporal noise of a depth map. Much of it is too coarse to show within one frame.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/mutual/noise.h"

/* Zero has seen nothing. It serves one size of map. */
typedef struct {
  int n_frames; /* that have been seen, up to 2 */
  SwfNoiseProfile pixels, cells; /* of one reading, and of the mean of 4×4 */
  SwfMemory memory;
} SwfFlicker;

/* Takes in a frame, and updates the profiles. `noise` is that within the frame. */
gboolean swf_flicker_measure (SwfFlicker *flicker, const SwfDepthMap *map,
    const SwfNoiseProfile *noise, SwfNoiseSurvey *survey, GError **error);
