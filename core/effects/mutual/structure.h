/* The paper's mutual structure filter: each iteration filters each of two pictures with the other
 * as its guide. The second takes part by its brightness.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/settings.h"
#include "kernels/guided/planes.h"

/* Zero holds no memory. */
typedef struct {
  SwfPlanes picture, other; /* the caller fills these, and finds the result in `picture` */
  SwfPlanes next_picture, next_other, picture_luma, small_other;
} SwfStructure;

typedef enum {
  SWF_GUIDANCE_SELF, /* `other` is not used */
  SWF_GUIDANCE_ONE_WAY, /* `other` guides, and stays as it is */
  SWF_GUIDANCE_MUTUAL,
} SwfGuidance;

gboolean swf_structure_iterate (SwfStructure *self, const SwfSettings *settings,
    SwfGuidance guidance, SwfTeam *team, GError **error);
/* The same from image to image, with centred passes against noise before and after. `guide` has the
 * size of `in`, or is NULL. */
gboolean swf_structure_filter (SwfStructure *self, const SwfSettings *settings, const SwfImage *in,
    const SwfImage *guide, const SwfImage *out, SwfTeam *team, GError **error);
void swf_structure_clear (SwfStructure *self);
