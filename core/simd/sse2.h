/* Every x86-64 processor has SSE2, so there it replaces those functions of portable.h that
 * compilers do not turn into vector code.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <emmintrin.h>

#define V_SSE2(Type, intrinsic, a, b) ((Type) _mm_##intrinsic ((__m128i) (a), (__m128i) (b)))

/* clang-format off */
#define v_min_u8(a, b) V_SSE2 (VU8, min_epu8, a, b)
#define v_max_u8(a, b) V_SSE2 (VU8, max_epu8, a, b)
#define v_min_i16(a, b) V_SSE2 (VI16, min_epi16, a, b)
#define v_max_i16(a, b) V_SSE2 (VI16, max_epi16, a, b)
#define v_adds_u8(a, b) V_SSE2 (VU8, adds_epu8, a, b)
#define v_subs_u8(a, b) V_SSE2 (VU8, subs_epu8, a, b)
#define v_adds_u16(a, b) V_SSE2 (VU16, adds_epu16, a, b)
#define v_subs_u16(a, b) V_SSE2 (VU16, subs_epu16, a, b)
#define v_adds_i16(a, b) V_SSE2 (VI16, adds_epi16, a, b)
#define v_subs_i16(a, b) V_SSE2 (VI16, subs_epi16, a, b)
#define v_mean_u8(a, b) V_SSE2 (VU8, avg_epu8, a, b)
#define v_mean_u16(a, b) V_SSE2 (VU16, avg_epu16, a, b)
#define v_mul_high_u16(a, b) V_SSE2 (VU16, mulhi_epu16, a, b)
#define v_mul_high_i16(a, b) V_SSE2 (VI16, mulhi_epi16, a, b)
#define v_dot_pairs(a, b) V_SSE2 (VI32, madd_epi16, a, b)
#define v_mul_even_u32(a, b) V_SSE2 (VU64, mul_epu32, a, b)
#define v_sum_distances_u8(a, b) V_SSE2 (VU64, sad_epu8, a, b)
#define v_narrow_u16(a, b) V_SSE2 (VU8, packus_epi16, a, b)
#define v_zip_low_u32(a, b) V_SSE2 (VU32, unpacklo_epi32, a, b)
#define v_zip_high_u32(a, b) V_SSE2 (VU32, unpackhi_epi32, a, b)
#define v_widen_low_u8(a) V_SSE2 (VU16, unpacklo_epi8, a, _mm_setzero_si128 ())
#define v_widen_high_u8(a) V_SSE2 (VU16, unpackhi_epi8, a, _mm_setzero_si128 ())
#define v_widen_low_u16(a) V_SSE2 (VU32, unpacklo_epi16, a, _mm_setzero_si128 ())
#define v_widen_high_u16(a) V_SSE2 (VU32, unpackhi_epi16, a, _mm_setzero_si128 ())
#define v_load_u8_as_u16(from) v_widen_low_u8 (_mm_loadu_si64 (from))
#define v_load_u16_as_u32(from) v_widen_low_u16 (_mm_loadu_si64 (from))
#define v_load_u8_as_u32(from) \
  v_widen_low_u16 (v_widen_low_u8 (_mm_cvtsi32_si128 ((int) v_read_bytes (from, 0, 4))))
#define v_min_f32(a, b) ((VF32) _mm_min_ps (a, b))
#define v_max_f32(a, b) ((VF32) _mm_max_ps (a, b))
#define v_sqrt(a) ((VF32) _mm_sqrt_ps (a))
#define v_reciprocal(a) ((VF32) _mm_rcp_ps (a))
#define v_round_i32(a) ((VI32) _mm_cvtps_epi32 (a))

V_DEFINE (VU16, v_sse2_min_u16, (VU16 a, VU16 b), a - v_subs_u16 (a, b))
V_DEFINE (VU16, v_sse2_max_u16, (VU16 a, VU16 b), b + v_subs_u16 (a, b))
V_DEFINE (VI16, v_sse2_abs_i16, (VI16 a), v_max_i16 (a, -(VU16) a))
/* Bits 15 to 30 of the product, and one more if bit 14 is set. */
V_DEFINE (VI16, v_sse2_mul_q15, (VI16 a, VI16 b),
    ((VU16) v_mul_high_i16 (a, b) << 1) + (((((VU16) a * (VU16) b) >> 14) + 1) >> 1))
/* The only packing of 32-bit lanes is signed. */
V_DEFINE (VU16, v_sse2_narrow_u32, (VU32 a, VU32 b),
    V_SSE2 (VU16, packs_epi32, a - 0x8000, b - 0x8000) + 0x8000)
V_DEFINE (VI16, v_sse2_pair_clipped_i32, (VI32 a, VI32 b),
    V_SSE2 (VI16, packs_epi32, v_zip_low_u32 (a, b), v_zip_high_u32 (a, b)))
/* clang-format on */

V_INLINE void
v_sse2_store_u16_as_u8 (void *to, VU16 v)
{
  _mm_storeu_si64 (to, (__m128i) v_narrow_u16 (v, v));
}

#define v_min_u16 v_sse2_min_u16
#define v_max_u16 v_sse2_max_u16
#define v_abs_i16 v_sse2_abs_i16
#define v_mul_q15 v_sse2_mul_q15
#define v_narrow_u32 v_sse2_narrow_u32
#define v_pair_clipped_i32 v_sse2_pair_clipped_i32
#define v_store_u16_as_u8 v_sse2_store_u16_as_u8
