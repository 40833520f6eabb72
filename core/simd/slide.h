/* An addition to the vector layer, for code that reads a row at several small offsets.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "simd/vector.h"

/* Whether v_slide_u32 () beats a load that straddles two cache lines. */
#define V_SLIDE_IS_FAST (V_BYTES == 64)

/* Given two neighbouring vectors, the one that starts `lanes` into the first: 0 to V_LANES32. */
V_INLINE VU32
v_slide_u32 (VU32 first, VU32 second, int lanes)
{
#ifdef SWF_BUILD_AVX512
  return (VU32) _mm512_permutex2var_epi32 (
      (VRaw) first, (VRaw) (v_lane_numbers () + lanes), (VRaw) second);
#else
  VU32 both[2] = { first, second };

  return v_load_u32 ((const guint32 *) both + lanes);
#endif
}
