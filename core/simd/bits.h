/* Working on the bits of floats. For *_tmpl.c files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "simd/vector.h"

/* The size of a normal float, scaled by a power of two to lie from 1 up to 2. */
V_INLINE VF32
v_mantissa (VF32 v)
{
  const guint32 fraction = 0x007fffff, one = 0x3f800000;

#if defined(SWF_BUILD_AVX512)
  return (VF32) _mm512_ternarylogic_epi32 (
      (VRaw) v, (VRaw) v_splat_u32 (fraction), (VRaw) v_splat_u32 (one), 0xea);
#else
  return (VF32) (((VU32) v & fraction) | one);
#endif
}
