/* The vector layer for AVX-512 as Ice Lake and Zen 4 have it: BW, DQ, VL, VBMI and VNNI.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <immintrin.h>

typedef __m512i VRaw;
typedef __mmask32 VMask16;
typedef __mmask16 VMask32;
#define MM(name) _mm512_##name
#define v_load_half(from) _mm256_loadu_si256 ((const __m256i_u *) (from))
#define v_low_half(v) _mm512_castsi512_si256 ((VRaw) (v))
#define v_high_half(v) _mm512_extracti64x4_epi64 ((VRaw) (v), 1)
#define v_repeat_block _mm512_broadcast_i32x4
/* Packing works within 16-byte blocks; this puts the eighths back in order. */
#define v_order_eighths(v) _mm512_permutexvar_epi64 (_mm512_setr_epi64 (0, 2, 4, 6, 1, 3, 5, 7), v)
#define v_pick_u32(a, b, ...) \
  _mm512_permutex2var_epi32 ((VRaw) (a), (VRaw) (VU32){ __VA_ARGS__ }, (VRaw) (b))

#include "simd/x86.h"

/* clang-format off */
V_BINARY (VMask16, v_less_i16, VI16, cmplt_epi16_mask)
V_BINARY (VMask16, v_less_u16, VU16, cmplt_epu16_mask)
V_BINARY (VMask16, v_equal_u16, VU16, cmpeq_epi16_mask)
V_BINARY (VMask32, v_less_i32, VI32, cmplt_epi32_mask)
V_BINARY (VMask32, v_less_u32, VU32, cmplt_epu32_mask)
V_BINARY (VMask32, v_equal_u32, VU32, cmpeq_epi32_mask)
V_DEFINE (VMask32, v_less_f32, (VF32 a, VF32 b), _mm512_cmp_ps_mask (a, b, _CMP_LT_OQ))
V_DEFINE (VU16, v_select_u16, (VMask16 mask, VU16 yes, VU16 no),
    _mm512_mask_blend_epi16 (mask, (VRaw) no, (VRaw) yes))
V_DEFINE (VU32, v_select_u32, (VMask32 mask, VU32 yes, VU32 no),
    _mm512_mask_blend_epi32 (mask, (VRaw) no, (VRaw) yes))
V_DEFINE (gboolean, v_any16, (VMask16 mask), mask != 0)
V_DEFINE (gboolean, v_any32, (VMask32 mask), mask != 0)
V_DEFINE (VF32, v_reciprocal, (VF32 a), _mm512_rcp14_ps (a))
V_DEFINE (VF32, v_gather_f32, (const float *table, VI32 index),
    _mm512_i32gather_ps ((VRaw) index, table, 4))
V_DEFINE (VU32, v_load_u8_as_u32, (const void *from),
    _mm512_cvtepu8_epi32 (_mm_loadu_si128 (from)))
V_DEFINE (VU8, v_narrow_u16, (VU16 a, VU16 b),
    v_order_eighths (_mm512_packus_epi16 ((VRaw) a, (VRaw) b)))
V_DEFINE (VU16, v_narrow_u32, (VU32 a, VU32 b),
    v_order_eighths (_mm512_packus_epi32 ((VRaw) a, (VRaw) b)))
V_DEFINE (VU32, v_even_u32, (VU32 a, VU32 b),
    v_pick_u32 (a, b, 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30))
V_DEFINE (VU32, v_odd_u32, (VU32 a, VU32 b),
    v_pick_u32 (a, b, 1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31))
V_DEFINE (VU32, v_zip_low_u32, (VU32 a, VU32 b),
    v_pick_u32 (a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23))
V_DEFINE (VU32, v_zip_high_u32, (VU32 a, VU32 b),
    v_pick_u32 (a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31))
V_DEFINE (VU16, v_splat_last_u16, (VU16 a),
    _mm512_permutexvar_epi16 (_mm512_set1_epi16 (31), (VRaw) a))
V_DEFINE (VU32, v_splat_last_u32, (VU32 a),
    _mm512_permutexvar_epi32 (_mm512_set1_epi32 (15), (VRaw) a))
/* clang-format on */

V_INLINE VU32
v_load_u24_as_u32 (const void *from)
{
  const VU32 first_bytes = { 0, 3, 6, 9, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 45 };

  return (VU32) _mm512_maskz_permutexvar_epi8 (0x7777777777777777,
      (VRaw) (first_bytes * 0x010101 + 0x020100), _mm512_maskz_loadu_epi32 (0x0fff, from));
}

V_INLINE void
v_store_u16_as_u8 (void *to, VU16 v)
{
  _mm256_storeu_si256 (to, _mm512_cvtepi16_epi8 ((VRaw) v));
}

V_INLINE void
v_store_u32_as_u16 (void *to, VU32 v)
{
  _mm256_storeu_si256 (to, _mm512_cvtepi32_epi16 ((VRaw) v));
}

V_INLINE void
v_store_u32_as_u8 (void *to, VU32 v)
{
  _mm_storeu_si128 (to, _mm512_cvtepi32_epi8 ((VRaw) v));
}

V_INLINE void
v_store_u32_as_u24 (void *to, VU32 v)
{
  const VU32 bytes = { 0x04020100, 0x09080605, 0x0e0d0c0a, 0x14121110, 0x19181615, 0x1e1d1c1a,
    0x24222120, 0x29282625, 0x2e2d2c2a, 0x34323130, 0x39383635, 0x3e3d3c3a };
  VRaw packed = _mm512_permutexvar_epi8 ((VRaw) bytes, (VRaw) v);

  _mm256_storeu_si256 (to, v_low_half (packed));
  _mm_storeu_si128 ((__m128i_u *) to + 2, _mm512_extracti32x4_epi32 (packed, 2));
}

V_INLINE VU16
v_prefix_sum_u16 (VU16 v)
{
  const VU16 block_before = { 0, 0, 0, 0, 0, 0, 0, 0, 7, 7, 7, 7, 7, 7, 7, 7, 0, 0, 0, 0, 0, 0, 0,
    0, 23, 23, 23, 23, 23, 23, 23, 23 };

  v = v_block_prefix_sum_u16 (v);
  v += (VU16) _mm512_maskz_permutexvar_epi16 (0xff00ff00, (VRaw) block_before, (VRaw) v);
  return v + (VU16) _mm512_maskz_permutexvar_epi16 (0xffff0000, _mm512_set1_epi16 (15), (VRaw) v);
}

V_INLINE VU32
v_prefix_sum_u32 (VU32 v)
{
  const VU32 block_before = { 0, 0, 0, 0, 3, 3, 3, 3, 0, 0, 0, 0, 11, 11, 11, 11 };

  v = v_block_prefix_sum_u32 (v);
  v += (VU32) _mm512_maskz_permutexvar_epi32 (0xf0f0, (VRaw) block_before, (VRaw) v);
  return v + (VU32) _mm512_maskz_permutexvar_epi32 (0xff00, _mm512_set1_epi32 (7), (VRaw) v);
}
