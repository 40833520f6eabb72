/* The caller's rectangles, and where they lie in an image.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/image.h"

/* Right and bottom are outside. */
typedef struct {
  int left, top, right, bottom;
} SwfBounds;

typedef struct {
  const SwfRegion *regions;
  int n_regions; /* -1 for the whole picture */
  int parity; /* if the picture is a field, which; the regions are in the frame's rows. Else -1 */
} SwfSelectedRegions;

/* The part of region i that is inside the image. */
static inline SwfBounds
swf_region_bounds (SwfSelectedRegions selected, int i, const SwfImage *image)
{
  SwfRegion region = selected.regions[i];
  gint64 right = (gint64) region.x + region.width;
  gint64 top = region.y, bottom = top + region.height;

  if (selected.parity >= 0) {
    top = (top + 1 - selected.parity) / 2;
    bottom = (bottom + 1 - selected.parity) / 2;
  }
  return (SwfBounds){ CLAMP (region.x, 0, image->width), CLAMP (top, 0, image->height),
    CLAMP (right, 0, image->width), CLAMP (bottom, 0, image->height) };
}
