/* Working on the bits of lanes, and with a bit for each lane. For *_tmpl.c files. */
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

/* Bit i is set if lane i of both a and b is within its limit. */
V_INLINE guint64
v_both_within_u8 (VU8 a, VU8 a_limit, VU8 b, VU8 b_limit)
{
#if defined(SWF_BUILD_AVX512)
  return _mm512_mask_cmple_epu8_mask (
      _mm512_cmple_epu8_mask ((VRaw) a, (VRaw) a_limit), (VRaw) b, (VRaw) b_limit);
#elif defined(SWF_BUILD_AVX2)
  return (guint32) _mm256_movemask_epi8 (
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
