/* Sums of bytes, widened to 16 bits. For *_tmpl.c files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "simd/vector.h"

/* Stores (a + b) << shift, which fills two vectors. The shift is at most 6. */
V_INLINE void
v_store_shifted_sums_u8 (guint16 *to, VU8 a, VU8 b, int shift)
{
#if defined(SWF_BUILD_AVX2) || defined(SWF_BUILD_SSE41)
  VRaw factors = (VRaw) v_splat_u8 (1 << shift);
  VRaw low = MM (maddubs_epi16) (MM (unpacklo_epi8) ((VRaw) a, (VRaw) b), factors);
  VRaw high = MM (maddubs_epi16) (MM (unpackhi_epi8) ((VRaw) a, (VRaw) b), factors);

#ifdef SWF_BUILD_AVX2
  v_store_u16 (to, (VU16) _mm256_inserti128_si256 (low, v_low_half (high), 1));
  v_store_u16 (to + V_LANES16, (VU16) _mm256_permute2x128_si256 (low, high, 0x31));
#else
  v_store_u16 (to, (VU16) low);
  v_store_u16 (to + V_LANES16, (VU16) high);
#endif
#elif defined(SWF_BUILD_NEON)
  v_store_u16 (to, vaddl_u8 (vget_low_u8 (a), vget_low_u8 (b)) << shift);
  v_store_u16 (to + V_LANES16, vaddl_high_u8 (a, b) << shift);
#else
  v_store_u16 (to, (v_widen_low_u8 (a) + v_widen_low_u8 (b)) << shift);
  v_store_u16 (to + V_LANES16, (v_widen_high_u8 (a) + v_widen_high_u8 (b)) << shift);
#endif
}
