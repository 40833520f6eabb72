/* Deep video may use a sliver of its range, as a thermal camera's does. Its noise is then lost in
 * the planes' 14 bits, so the planes hold that sliver alone.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/image.h"

/* With samples scaled to 16 bits, channel c spans 65536 >> zoom values from bottoms[c]. Zero is the
 * whole range. Samples outside it pass unfiltered. */
typedef struct {
  int zoom;
  guint16 bottoms[3];
} SwfRange;

/* Keeps `range` if it still suits the image, and otherwise chooses anew and returns TRUE. */
gboolean swf_range_adapt (SwfRange *range, const SwfImage *image, gboolean may_keep);
