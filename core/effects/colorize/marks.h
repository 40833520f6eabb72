/* Finds the marks in a picture of strokes. */
#pragma once

#include "effects/colorize/grid.h"

/* `marks` is a layer with transparent parts, or else a copy of `in` that was painted on. The grid
 * holds the luma of `in`. Sets `given` to 1 on marks and to 0 elsewhere, and chroma to that of the
 * marks and to their mean elsewhere. `found` tells whether there is any. */
gboolean swf_marks_read (const SwfGrid *grid, const SwfImage *marks, const SwfImage *in,
    const SwfImage *out, SwfTeam *team, gboolean *found, GError **error);
