/* The vector layer for SSSE3 with SSE4.1: Atoms, Celerons and Pentiums that have no AVX2.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "simd/vector-masks.h"

#include <smmintrin.h>

typedef __m128i VRaw;
#define MM(name) _mm_##name
#define v_load_half(from) _mm_loadu_si64 (from)
#define v_low_half(v) ((VRaw) (v))
#define v_high_half(v) _mm_shuffle_epi32 ((VRaw) (v), 0xee)
#define v_repeat_block(block) (block)

#include "simd/x86.h"

/* clang-format off */
/* The variable blends are microcoded on Atoms, and tie up one fixed register. */
V_DEFINE (VU16, v_select_u16, (VMask16 mask, VU16 yes, VU16 no), no ^ ((yes ^ no) & (VU16) mask))
V_DEFINE (VU32, v_select_u32, (VMask32 mask, VU32 yes, VU32 no), no ^ ((yes ^ no) & (VU32) mask))
V_DEFINE (gboolean, v_any16, (VMask16 mask), _mm_movemask_epi8 ((VRaw) mask) != 0)
V_DEFINE (gboolean, v_any32, (VMask32 mask), _mm_movemask_epi8 ((VRaw) mask) != 0)
V_DEFINE (VF32, v_reciprocal, (VF32 a), _mm_rcp_ps (a))
V_DEFINE (VF32, v_gather_f32, (const float *table, VI32 index),
    ((VF32) { table[index[0]], table[index[1]], table[index[2]], table[index[3]] }))
V_BINARY (VU8, v_narrow_u16, VU16, packus_epi16)
V_BINARY (VU16, v_narrow_u32, VU32, packus_epi32)
V_DEFINE (VU32, v_even_u32, (VU32 a, VU32 b), _mm_shuffle_ps ((VF32) a, (VF32) b, 0x88))
V_DEFINE (VU32, v_odd_u32, (VU32 a, VU32 b), _mm_shuffle_ps ((VF32) a, (VF32) b, 0xdd))
V_BINARY (VU32, v_zip_low_u32, VU32, unpacklo_epi32)
V_BINARY (VU32, v_zip_high_u32, VU32, unpackhi_epi32)
V_DEFINE (VU32, v_splat_last_u32, (VU32 a), _mm_shuffle_epi32 ((VRaw) a, 0xff))
V_DEFINE (VU16, v_splat_last_u16, (VU16 a), _mm_shuffle_epi8 ((VRaw) a, _mm_set1_epi16 (0x0f0e)))
V_DEFINE (VU16, v_prefix_sum_u16, (VU16 v), v_block_prefix_sum_u16 (v))
V_DEFINE (VU32, v_prefix_sum_u32, (VU32 v), v_block_prefix_sum_u32 (v))
/* clang-format on */

V_INLINE VU32
v_load_u8_as_u32 (const void *from)
{
  gint32 bytes;

  memcpy (&bytes, from, sizeof bytes);
  return (VU32) _mm_cvtepu8_epi32 (_mm_cvtsi32_si128 (bytes));
}

V_INLINE VU32
v_load_u24_as_u32 (const void *from)
{
  VRaw halves = _mm_unpacklo_epi64 (v_load_half (from), v_load_half ((const guint8 *) from + 4));

  return (VU32) v_shuffle_blocks (halves, 0, 1, 2, -1, 3, 4, 5, -1, 10, 11, 12, -1, 13, 14, 15, -1);
}

V_INLINE void
v_store_u16_as_u8 (void *to, VU16 v)
{
  _mm_storeu_si64 (to, (VRaw) v_narrow_u16 (v, v));
}

V_INLINE void
v_store_u32_as_u16 (void *to, VU32 v)
{
  _mm_storeu_si64 (to, (VRaw) v_narrow_u32 (v, v));
}

V_INLINE void
v_store_u32_as_u8 (void *to, VU32 v)
{
  VU16 words = v_narrow_u32 (v, v);
  guint32 bytes = ((VU32) v_narrow_u16 (words, words))[0];

  memcpy (to, &bytes, sizeof bytes);
}

V_INLINE void
v_store_u32_as_u24 (void *to, VU32 v)
{
  VRaw packed = v_shuffle_blocks (v, 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, -1, -1, -1, -1);
  guint32 last = ((VU32) packed)[2];

  _mm_storeu_si64 (to, packed);
  memcpy ((guint8 *) to + 8, &last, sizeof last);
}
