/* Moves pictures of any format to and from the planes of a grid. There, Y runs from 0 to 255, and
 * Cb and Cr from -127.5 to 127.5, by the matrix of the output.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/colorize/grid.h"

/* Writes Y, Cb and Cr of row y to `rows`, each of which holds the image's width. */
void swf_color_read (const SwfImage *image, const SwfImage *out, int y, float *const rows[3]);
/* Y alone; `spare` holds two rows. */
void swf_color_read_luma (
    const SwfImage *image, const SwfImage *out, int y, float *luma, float *spare);
/* Gives `out` the luma and alpha of `in`, and the chroma of `grid`, or none if that is NULL. */
gboolean swf_color_write (
    const SwfImage *in, const SwfGrid *grid, const SwfImage *out, SwfTeam *team, GError **error);
