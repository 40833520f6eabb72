/* Fills the doubt of SwfPlaces: how far each block's prediction may be off.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/noise.h"
#include "kernels/motion.h"

/* After a search. Stops the blocks that repeat, and returns whether any other moves. */
gboolean swf_doubt_from_vectors (const SwfPlaces *places, const SwfMotion *motion);
/* With no search, from where luma's input differs from its prediction. */
void swf_doubt_from_residual (const SwfPlaces *places, const SwfNoise *noise);
