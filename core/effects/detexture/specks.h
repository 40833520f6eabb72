/* Removes the specks that a strong texture leaves: bits of it that touch an outline, or that are a
 * little larger than the rest, and so were kept at full contrast.
 *
 * A median down the columns and then along the rows takes off what is thin. A spot that is left is
 * clamped to the range of a square ring around it, which any line or larger shape would cross. That
 * would hollow out a spot that is a little too large, so whatever kept some part within the same
 * distance is then restored, as in a morphological opening by reconstruction.
 *
 * All this would also harm clean shapes, so it applies only where the change is in keeping with the
 * texture around the pixel: the original less the median. R, G and B share that decision, and so do
 * Cb and Cr.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/guided/planes.h"

/* How far the median reaches, for a filter of `radius`. Its cost grows as the square of this. */
#define SWF_MOST_SPECK_RADIUS 8
/* In radii of the median: the distance of the ring, and how far texture is measured. */
#define SWF_RING_RADII 5
#define SWF_TEXTURE_RADII 3

static inline int
swf_speck_radius (int radius)
{
  return CLAMP (radius / 2, 1, SWF_MOST_SPECK_RADIUS);
}

typedef struct {
  /* `result` is `original` without its texture. It reserves and overwrites the spares. */
  gboolean (*remove) (SwfTeam *team, const SwfPlanes *original, const SwfPlanes *result,
      SwfPlanes *const spares[2], int radius, GError **error);
} SwfSpecks;

SWF_DECLARE_PER_CPU (SwfSpecks, swf_specks)
