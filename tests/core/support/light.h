/* Pictures by their light, for the tests of tone mapping.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "support.h"

/* The white of paper, in cd/m². */
#define TEST_WHITE 203.0

/* The PQ signal, from 0 to 1, of light in cd/m². */
double test_pq_signal (double light);
/* A picture whose samples are PQ, with the primaries and the matrix of BT.2020. YUV is limited. */
TestPicture *test_pq_new (const char *layout, int width, int height);
/* Sets a pixel of such a picture from BT.709 light in cd/m². */
void test_pq_set (TestPicture *picture, int x, int y, const double light[3]);
/* Paints a rectangle of such a picture grey. */
void test_pq_fill (TestPicture *picture, int x, int y, int width, int height, double light);

/* Filters into a new SDR picture, which is full-range, and asserts success. */
TestPicture *test_tone_map (SwfFilter *filter, const TestPicture *in, const char *layout);
/* The same for the first frame of a new filter. */
TestPicture *test_tone_map_once (const char *options, const TestPicture *in, const char *layout);
