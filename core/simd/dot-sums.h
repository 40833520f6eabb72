/* Long sums of v_dot_pairs (). For *_tmpl.c files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "simd/vector.h"

#ifdef SWF_BUILD_NEON

/* NEON multiplies and accumulates lane by lane, so the pairs are added only at the end. */
typedef struct {
  VI32 low, high;
} VDotSum;

V_INLINE VDotSum
v_dot_sum_add (VDotSum sum, VI16 a, VI16 b)
{
  return (VDotSum){ vmlal_s16 (sum.low, vget_low_s16 (a), vget_low_s16 (b)),
    vmlal_high_s16 (sum.high, a, b) };
}

V_INLINE VI32
v_dot_sum_total (VDotSum sum)
{
  return vpaddq_s32 (sum.low, sum.high);
}

#else

typedef struct {
  VU32 lanes;
} VDotSum;

V_INLINE VDotSum
v_dot_sum_add (VDotSum sum, VI16 a, VI16 b)
{
  return (VDotSum){ v_add_dot_pairs (sum.lanes, a, b) };
}

V_INLINE VI32
v_dot_sum_total (VDotSum sum)
{
  return (VI32) sum.lanes;
}

#endif
