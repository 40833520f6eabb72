/* Cleans a stream of depth maps.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/effect.h"
#include "effects/mutual/average.h"
#include "effects/mutual/holes.h"
#include "effects/mutual/iterations.h"
#include "effects/mutual/snap.h"

/* Zero has no history. It serves one size of map. */
typedef struct {
  SwfDepthMap map;
  SwfNoiseSurvey survey;
  SwfAverage average;
  SwfSnap snap;
  SwfHoles holes;
  SwfIterations iterations;
} SwfDepth;

/* The depth is the input's first channel. Any others have no colour. */
gboolean swf_depth_clean (SwfDepth *self, const SwfTask *task, GError **error);
/* Fills holes, in grey, in luma, or in each of R, G and B, and does nothing else. */
gboolean swf_depth_fill (SwfDepth *self, const SwfTask *task, GError **error);
void swf_depth_forget (SwfDepth *self);
void swf_depth_clear (SwfDepth *self);
