/* Quickselect, without branches that depend on single values.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/rank.h"

float
swf_select_rank (float *values, int n, int k)
{
  while (n > 1) {
    float pivot = values[n / 2];
    int below = 0, above = 0;

    for (int i = 0; i < n; i++) {
      below += values[i] < pivot;
      above += values[i] > pivot;
    }
    if (k >= below && k < n - above)
      return pivot;

    float side = k < below ? 1 : -1;
    int kept = 0;

    for (int i = 0; i < n; i++) {
      values[kept] = values[i];
      kept += side * values[i] < side * pivot;
    }
    k -= k < below ? 0 : n - above;
    n = kept;
  }
  return values[0];
}
