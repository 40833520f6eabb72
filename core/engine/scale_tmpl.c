/* The inner loops of scale.c.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/scale.h"
#include "simd/vector.h"

static void
add_row (float *sums, const float *row, float weight, int n)
{
  for (int x = 0; x < n; x += V_LANES32)
    v_store_f32 (sums + x, v_load_f32 (sums + x) + v_load_f32 (row + x) * weight);
}

static void
resample_row (const SwfScaleTaps *taps, const float *from, float *to, int n)
{
  for (int x = 0; x < n; x += V_LANES32) {
    VI32 firsts = v_load_i32 (taps->firsts + x);
    VF32 sum = { 0 };

    for (int k = 0; k < taps->n_taps; k++)
      sum += v_gather_f32 (from + k, firsts) * v_load_f32 (taps->weights + k * taps->stride + x);
    v_store_f32 (to + x, sum);
  }
}

const SwfScaleFuncs SWF_CPU_SYMBOL (swf_scale_funcs) = { add_row, resample_row };
