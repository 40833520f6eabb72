/* The equations of docs/elements/swfcolorize.md, stated plainly and solved by elimination.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "strokes.h"

/* `in` is GRAY8, and `layer` is from strokes_layer_new (). Returns the tint of each pixel, row by
 * row; free it with g_free (). */
Tint *plain_colorize (
    const TestPicture *in, const TestPicture *layer, int radius, SwfWindow window);
