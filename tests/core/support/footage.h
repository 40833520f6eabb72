/* Generated video, for the tests of effects that have a history. Values are in 8-bit levels.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "picture.h"

/* From -0.5 to 0.5, with hills about 1 apart. */
double test_hills (int seed, double x, double y);
/* A picture without end, from about 40 to 215: smooth shades, soft-edged shapes and patches of
 * texture. It is defined between pixels too, so it can move by any amount. */
double test_scenery (int seed, double x, double y);

/* Fills each component with scenery that has moved by (x, y) pixels. Colour is milder than luma. */
void test_paint_scenery (TestPicture *picture, int seed, double x, double y);
/* Sets a rectangle of one component, in its own samples. What lies outside is left out. */
void test_paint_box (
    TestPicture *picture, int c, int left, int top, int width, int height, double value);
/* Draws a line of strokes like small text, 7 pixels tall, which differ with `seed`. */
void test_paint_text (TestPicture *picture, int seed, int left, int top, int width, double value);
/* A copy under white noise. */
TestPicture *test_noisy_copy (const TestPicture *clean, double sigma, GRand *rand);

typedef struct {
  double mean, rms, largest;
} TestError;

/* Of `picture` less `truth`, in a rectangle of one component, or in all of it. */
TestError test_error_in (const TestPicture *picture, const TestPicture *truth, int c, int left,
    int top, int width, int height);
TestError test_error (const TestPicture *picture, const TestPicture *truth, int c);
