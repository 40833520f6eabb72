/* Working pictures, for effects that run the guided kernels over and over. They are planar, and
 * finer than 8 bits, so that rounding does not pile up from pass to pass. Gains are on the scale
 * where samples run 0..1.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/pass.h"

/* An image with the memory that it lies in. Zero is the empty one. */
typedef struct {
  SwfImage image;
  SwfMemory memory;
} SwfPlanes;

/* Gives `planes` the size, model and subsampling of `like`. Samples survive if these stay. */
gboolean swf_planes_reserve (SwfPlanes *planes, const SwfImage *like, GError **error);
void swf_planes_clear (SwfPlanes *planes);

/* Row y of channel c. */
static inline guint16 *
swf_planes_row (const SwfPlanes *planes, int c, int y)
{
  return (guint16 *) swf_channel_row (&planes->image.channels[c], y);
}

/* These two reserve `planes`, and fill them with an image or with its brightness. */
gboolean swf_planes_import (
    SwfPlanes *planes, SwfTeam *team, const SwfImage *from, float gain, GError **error);
gboolean swf_planes_import_luma (
    SwfPlanes *planes, SwfTeam *team, const SwfImage *from, float gain, GError **error);
/* Writes all of `out`, with the alpha of `in`. */
gboolean swf_planes_export (const SwfPlanes *planes, SwfTeam *team, float gain, const SwfImage *in,
    const SwfImage *out, GError **error);

/* Makes `guide` a guide for every channel of `like`, out of the first channel of `luma`. `small`
 * holds it at the size of subsampled chroma. */
gboolean swf_planes_spread_guide (SwfImage *guide, SwfPlanes *small, SwfTeam *team,
    const SwfPlanes *luma, const SwfImage *like, GError **error);

/* Runs a pass from one image into `to`, which it reserves. */
gboolean swf_planes_filter (
    SwfPlanes *to, SwfTeam *team, const SwfPass *pass, const SwfPlanes *from, GError **error);

static inline void
swf_planes_swap (SwfPlanes *a, SwfPlanes *b)
{
  SwfPlanes first = *a;

  *a = *b;
  *b = first;
}
