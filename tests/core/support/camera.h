/* The noise of a simulated camera, for tests.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "footage.h"

/* A copy under noise such as a camera makes: coarse in luma, in blotches in colour, and twice as
 * strong in the shadows as in the highlights. `sigma` is luma's deviation at middle grey, in 8-bit
 * levels. */
TestPicture *test_filmed_copy (const TestPicture *clean, double sigma, GRand *rand);
