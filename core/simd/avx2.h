/* The vector layer for AVX2 with FMA.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "simd/vector-masks.h"

#include <immintrin.h>

typedef __m256i VRaw;
#define MM(name) _mm256_##name
#define v_load_half(from) _mm_loadu_si128 ((const __m128i_u *) (from))
#define v_low_half(v) _mm256_castsi256_si128 ((VRaw) (v))
#define v_high_half(v) _mm256_extracti128_si256 ((VRaw) (v), 1)
#define v_repeat_block _mm256_broadcastsi128_si256
/* Packing works within 16-byte blocks; this puts the quarters back in order. */
#define v_order_quarters(v) _mm256_permute4x64_epi64 ((VRaw) (v), 0xd8)

#include "simd/x86.h"

/* clang-format off */
V_DEFINE (VU16, v_select_u16, (VMask16 mask, VU16 yes, VU16 no),
    _mm256_blendv_epi8 ((VRaw) no, (VRaw) yes, (VRaw) mask))
V_DEFINE (VU32, v_select_u32, (VMask32 mask, VU32 yes, VU32 no),
    _mm256_blendv_ps ((VF32) no, (VF32) yes, (VF32) mask))
V_DEFINE (gboolean, v_any16, (VMask16 mask), _mm256_movemask_epi8 ((VRaw) mask) != 0)
V_DEFINE (gboolean, v_any32, (VMask32 mask), _mm256_movemask_epi8 ((VRaw) mask) != 0)
V_DEFINE (VF32, v_reciprocal, (VF32 a), _mm256_rcp_ps (a))
V_DEFINE (VF32, v_gather_f32, (const float *table, VI32 index),
    _mm256_i32gather_ps (table, (VRaw) index, 4))
V_DEFINE (VU32, v_load_u8_as_u32, (const void *from),
    _mm256_cvtepu8_epi32 (_mm_loadu_si64 (from)))
V_DEFINE (VU8, v_narrow_u16, (VU16 a, VU16 b),
    v_order_quarters (_mm256_packus_epi16 ((VRaw) a, (VRaw) b)))
V_DEFINE (VU16, v_narrow_u32, (VU32 a, VU32 b),
    v_order_quarters (_mm256_packus_epi32 ((VRaw) a, (VRaw) b)))
V_DEFINE (VU32, v_even_u32, (VU32 a, VU32 b),
    v_order_quarters (_mm256_shuffle_ps ((VF32) a, (VF32) b, 0x88)))
V_DEFINE (VU32, v_odd_u32, (VU32 a, VU32 b),
    v_order_quarters (_mm256_shuffle_ps ((VF32) a, (VF32) b, 0xdd)))
V_DEFINE (VU32, v_zip_low_u32, (VU32 a, VU32 b),
    _mm256_unpacklo_epi32 (v_order_quarters (a), v_order_quarters (b)))
V_DEFINE (VU32, v_zip_high_u32, (VU32 a, VU32 b),
    _mm256_unpackhi_epi32 (v_order_quarters (a), v_order_quarters (b)))
V_DEFINE (VU32, v_splat_last_u32, (VU32 a),
    _mm256_permutevar8x32_epi32 ((VRaw) a, _mm256_set1_epi32 (7)))
V_DEFINE (VU16, v_splat_last_u16, (VU16 a),
    _mm256_permute4x64_epi64 (_mm256_shufflehi_epi16 ((VRaw) a, 0xff), 0xff))
/* clang-format on */

V_INLINE VU32
v_load_u24_as_u32 (const void *from)
{
  VRaw halves = _mm256_set_m128i (v_load_half ((const guint8 *) from + 8), v_load_half (from));

  return (VU32) _mm256_shuffle_epi8 (halves,
      _mm256_setr_epi8 (0, 1, 2, -1, 3, 4, 5, -1, 6, 7, 8, -1, 9, 10, 11, -1, 4, 5, 6, -1, 7, 8, 9,
          -1, 10, 11, 12, -1, 13, 14, 15, -1));
}

V_INLINE void
v_store_u16_as_u8 (void *to, VU16 v)
{
  _mm_storeu_si128 (to, _mm_packus_epi16 (v_low_half (v), v_high_half (v)));
}

V_INLINE void
v_store_u32_as_u16 (void *to, VU32 v)
{
  _mm_storeu_si128 (to, _mm_packus_epi32 (v_low_half (v), v_high_half (v)));
}

V_INLINE void
v_store_u32_as_u8 (void *to, VU32 v)
{
  __m128i words = _mm_packus_epi32 (v_low_half (v), v_high_half (v));

  _mm_storeu_si64 (to, _mm_packus_epi16 (words, words));
}

V_INLINE void
v_store_u32_as_u24 (void *to, VU32 v)
{
  VRaw blocks = v_shuffle_blocks (v, 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, -1, -1, -1, -1);
  VRaw packed = _mm256_permutevar8x32_epi32 (blocks, _mm256_setr_epi32 (0, 1, 2, 4, 5, 6, 3, 7));

  _mm_storeu_si128 (to, v_low_half (packed));
  _mm_storeu_si64 ((guint8 *) to + 16, v_high_half (packed));
}

/* The low block in place of the high one, and zero in its own. */
#define v_low_block_up(v) _mm256_permute2x128_si256 ((VRaw) (v), (VRaw) (v), 0x08)

V_INLINE VU16
v_prefix_sum_u16 (VU16 v)
{
  v = v_block_prefix_sum_u16 (v);
  return v + (VU16) _mm256_shuffle_epi8 (v_low_block_up (v), _mm256_set1_epi16 (0x0f0e));
}

V_INLINE VU32
v_prefix_sum_u32 (VU32 v)
{
  v = v_block_prefix_sum_u32 (v);
  return v + (VU32) _mm256_shuffle_epi32 (v_low_block_up (v), 0xff);
}
