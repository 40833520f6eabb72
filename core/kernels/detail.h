/* The last step of a kernel: rounding its result, or enhancing with it. For *_tmpl.c files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/rows.h"
#include "kernels/kernel.h"
#include "simd/vector.h"

/* original + amount × detail, unclipped. The threshold comes off the size of all detail, so that
 * nothing jumps where detail crosses it. */
V_INLINE VF32
swf_raise_detail (VF32 original, VF32 filtered, float amount, float threshold)
{
  VF32 detail = original - filtered;

  return original + (detail - v_clamp_f32 (detail, -threshold, threshold)) * amount;
}

/* Writes n unrounded results to channel c. `filtered` and `spare` each hold n floats, rounded up
 * to a whole vector, and both are overwritten. */
V_INLINE void
swf_finish_row (const SwfKernelJob *job, int c, int x, int y, int n, float *filtered, float *spare)
{
  if (job->original) {
    float amount = job->amount, threshold = job->threshold;

    swf_read_f32 (&job->original[c], x, y, n, spare);
    for (int i = 0; i < n; i += V_LANES32)
      v_store_f32 (filtered + i,
          swf_raise_detail (v_load_f32 (spare + i), v_load_f32 (filtered + i), amount, threshold));
  }
  swf_write_f32 (&job->out[c], x, y, n, filtered);
}
