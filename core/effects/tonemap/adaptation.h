/* What the effects that adapt to light share: the base layer's filter, and the pace of adaptation.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/effect.h"
#include "kernels/pass.h"

#define SWF_ADAPTATION_TIME_OPTION(value) \
  SWF_REAL_OPTION (adaptation_time, "adaptation-time", \
      "Time constant with which brightness follows the scene, in seconds (0 = each frame alone)", \
      0, 3600, value)

/* Filters a plane of levels into the base. The pass's sigma_range and epsilon are in decades. */
gboolean swf_tone_filter_levels (SwfPass pass, const SwfTask *task, const SwfChannel *levels,
    const SwfChannel *base, GError **error);

/* Seconds since the previous frame. */
double swf_frame_duration (const SwfTask *task);
/* How much of the way to its own brightness a frame goes, unless it follows a cut. */
double swf_share_to_adapt (const SwfTask *task);
