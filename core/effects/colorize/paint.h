/* Finds the strokes in an opaque picture: a plain sheet or a copy of the frame, which may have been
 * compressed or dithered since it was painted on.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/colorize/grid.h"

/* `marks` and `frame` have the grid's size. Writes the grid's luma and chroma, by the matrix of
 * `out`, and sets `given` to 1 on marks and to 0 elsewhere. Sets `*warning` if the picture is such
 * that its marks may not be what was painted. */
gboolean swf_paint_find (const SwfGrid *grid, const SwfImage *marks, const SwfImage *frame,
    const SwfImage *out, SwfTeam *team, const char **warning, GError **error);
