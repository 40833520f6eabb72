/* Whether two pictures share memory.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/image.h"

/* Whether writing `out` would change a sample of `in`. Pictures that lie side by side or on
 * alternate rows of one buffer do not overlap, and they may have the very same alpha. */
gboolean swf_images_overlap (const SwfImage *in, const SwfImage *out);
