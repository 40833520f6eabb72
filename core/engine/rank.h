/* Quantiles of a list of numbers.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

/* The value of rank k, from 0, among n > 0 numbers. Overwrites them. */
float swf_select_rank (float *values, int n, int k);
