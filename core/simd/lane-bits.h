/* Words with a bit for each lane. For *_tmpl.c files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "simd/vector.h"

/* Bit i is set if lane i of both a and b is within its limit. */
V_INLINE guint64
v_both_within_u8 (VU8 a, VU8 a_limit, VU8 b, VU8 b_limit)
{
#if defined(SWF_BUILD_AVX512)
  return _mm512_mask_cmple_epu8_mask (
      _mm512_cmple_epu8_mask ((VRaw) a, (VRaw) a_limit), (VRaw) b, (VRaw) b_limit);
#elif defined(SWF_BUILD_AVX2) || defined(SWF_BUILD_SSE41)
  return (guint32) MM (movemask_epi8) (
      (VRaw) ((v_subs_u8 (a, a_limit) | v_subs_u8 (b, b_limit)) == 0));
#else
  const guint64 add_bytes = G_GUINT64_CONSTANT (0x0101010101010101);
  VU64 bits =
      (VU64) (a <= a_limit) & (VU64) (b <= b_limit) & G_GUINT64_CONSTANT (0x8040201008040201);

  return bits[0] * add_bytes >> 56 | bits[1] * add_bytes >> 56 << 8;
#endif
}

/* Clears the n lowest of the bits that are set, which are more than n. */
V_INLINE guint64
swf_clear_lowest_bits (guint64 bits, int n)
{
#if defined(SWF_BUILD_AVX512)
  /* Every processor with VBMI has a quick PDEP. Some with AVX2 take hundreds of cycles. */
  __asm__("pdep %0, %1, %0" : "+r"(bits) : "r"(G_MAXUINT64 << n));
#else
  for (; n > 0; n--)
    bits &= bits - 1;
#endif
  return bits;
}

/* How many of 32 lanes, in as many vectors as hold them, are less than `limit`. */
V_INLINE int
v_count_less_of_32 (const VI16 *lanes, gint16 limit)
{
#if defined(SWF_BUILD_AVX512)
  return __builtin_popcount (v_less_i16 (lanes[0], v_splat_i16 (limit)));
#elif defined(SWF_BUILD_AVX2)
  VRaw less = _mm256_packs_epi16 ((VRaw) (lanes[0] < limit), (VRaw) (lanes[1] < limit));

  return __builtin_popcount (_mm256_movemask_epi8 (less));
#else
  VI16 counts = { 0 };

#pragma GCC unroll 4
  for (int i = 0; i < 32 / V_LANES16; i++)
    counts -= lanes[i] < limit;
  return (
      int) ((((VU64) counts)[0] + ((VU64) counts)[1]) * G_GUINT64_CONSTANT (0x0001000100010001) >>
      48);
#endif
}
