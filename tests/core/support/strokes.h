/* Marks for the tests of colorization. Chroma is in 8-bit levels from grey.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "support.h"

typedef struct {
  double cb, cr;
} Tint;

/* A layer of AYUV that is transparent all over, with a colour under it that must not show. */
TestPicture *strokes_layer_new (int width, int height);
/* Paints a rectangle on a YUV picture without subsampling, opaque if it has alpha. Luma stays. */
void strokes_paint (TestPicture *marks, int left, int top, int width, int height, Tint tint);
/* Colorizes into a new Y444_10LE picture, which shows quarters of a level. `marks` may be NULL. */
TestPicture *strokes_colorize (SwfFilter *filter, const TestPicture *in, const TestPicture *marks);

Tint strokes_tint_at (const TestPicture *picture, int x, int y);
/* The larger of the two differences. */
double strokes_distance (Tint a, Tint b);
/* Of any pixel in a rectangle from `tint`. */
double strokes_largest_distance (
    const TestPicture *picture, int left, int top, int width, int height, Tint tint);
