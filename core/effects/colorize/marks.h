/* Finds the marks in a picture of strokes.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/colorize/grid.h"
#include "effects/effect.h"

/* The task's second picture is a layer with transparent parts, or else as paint.h says, of any
 * size. Sets `given` to 1 on marks and to 0 elsewhere, and chroma to that of the marks and to their
 * mean elsewhere. `found` tells whether there is any. */
gboolean swf_marks_read (const SwfGrid *grid, const SwfTask *task, gboolean *found, GError **error);
