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

/* Whether v_prefix_sums_u8 () exists. It beats two of v_prefix_sum_u16 () where lanes are quick to
 * interleave. */
#if defined(SWF_BUILD_AVX2) || defined(SWF_BUILD_SSE41) || defined(SWF_BUILD_NEON)
#define V_HAS_PREFIX_SUMS_U8

/* Each byte plus all those before it and `carry`, in two vectors. Moves the carry on. */
V_INLINE void
v_prefix_sums_u8 (VU8 bytes, VU16 *carry, VU16 sums[2])
{
#ifdef SWF_BUILD_NEON
  VU16 pairs = vpaddlq_u8 (bytes);
#else
  VU16 pairs = (VU16) MM (maddubs_epi16) ((VRaw) bytes, (VRaw) v_splat_u8 (1));
#endif
  VU16 within = v_prefix_sum_u16 (pairs), odd = within + *carry, even = odd - ((VU16) bytes >> 8);

  *carry += v_splat_last_u16 (within);
#if defined(SWF_BUILD_NEON)
  sums[0] = vzip1q_u16 (even, odd);
  sums[1] = vzip2q_u16 (even, odd);
#else
#ifdef SWF_BUILD_AVX2
  even = (VU16) v_order_quarters (even);
  odd = (VU16) v_order_quarters (odd);
#endif
  sums[0] = (VU16) MM (unpacklo_epi16) ((VRaw) even, (VRaw) odd);
  sums[1] = (VU16) MM (unpackhi_epi16) ((VRaw) even, (VRaw) odd);
#endif
}

#endif
