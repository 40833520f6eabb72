/* What the core's tests share.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "picture.h"
#include "simd/cpu.h"

/* Switches to a set, unless this machine lacks it, or SWF_TEST_CPU lists only others. */
gboolean test_use_cpu (SwfCpu cpu);
/* Adds `test` as path/portable, path/avx2 and so on, for each such set. */
void test_add_for_each_cpu (const char *path, GTestFunc test);

/* Seeded with SWF_TEST_SEED, or with 1. The seed goes in the test's log. */
GRand *test_rand_new (void);
/* Mean 0 and deviation 1. */
double test_rand_normal (GRand *rand);

/* Options read as in a launch line: "kernel=median radius=%d". */
SwfFilter *test_filter_new (const char *effect, const char *options, ...) G_GNUC_PRINTF (2, 3);
/* Filters into a new picture of the input's layout, and asserts success. `second` may be NULL. */
TestPicture *test_filter_run (SwfFilter *filter, const TestPicture *in, const TestPicture *second);
