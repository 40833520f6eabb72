/* Additions to the vector layer, for code that works on small blocks of a picture.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "simd/vector.h"

/* How many rows of 16 bytes a vector holds. */
enum { V_BLOCK_ROWS = V_BYTES / 16 };

/* The first 16 bytes of V_BLOCK_ROWS rows. */
V_INLINE VU8
v_load_block_rows (const guint8 *from, gssize stride)
{
#if defined(SWF_BUILD_AVX512)
  __m256i low = _mm256_loadu2_m128i ((const void *) (from + stride), (const void *) from);
  __m256i high =
      _mm256_loadu2_m128i ((const void *) (from + 3 * stride), (const void *) (from + 2 * stride));

  return (VU8) _mm512_inserti64x4 (_mm512_castsi256_si512 (low), high, 1);
#elif defined(SWF_BUILD_AVX2)
  return (VU8) _mm256_loadu2_m128i ((const void *) (from + stride), (const void *) from);
#else
  return v_load_u8 (from);
#endif
}

/* Half a vector from each of two places. */
V_INLINE VI16
v_load_halves_i16 (const gint16 *low, const gint16 *high)
{
#if defined(SWF_BUILD_AVX512)
  return (VI16) _mm512_inserti64x4 (
      _mm512_castsi256_si512 (v_load_half (low)), v_load_half (high), 1);
#elif defined(SWF_BUILD_AVX2)
  return (VI16) _mm256_loadu2_m128i ((const void *) high, (const void *) low);
#else
  guint64 halves[2];

  memcpy (&halves[0], low, sizeof *halves);
  memcpy (&halves[1], high, sizeof *halves);
  return v_load_i16 (halves);
#endif
}

V_INLINE void
v_store_halves_i16 (gint16 *low, gint16 *high, VI16 v)
{
#if defined(SWF_BUILD_AVX512)
  _mm256_storeu_si256 ((void *) low, v_low_half (v));
  _mm256_storeu_si256 ((void *) high, v_high_half (v));
#elif defined(SWF_BUILD_AVX2)
  _mm256_storeu2_m128i ((void *) high, (void *) low, (VRaw) v);
#else
  memcpy (low, &v, V_BYTES / 2);
  memcpy (high, (const char *) &v + V_BYTES / 2, V_BYTES / 2);
#endif
}

/* Stores a0 b0 a1 b1 ..., which fills two vectors. */
V_INLINE void
v_store_zipped_i16 (gint16 *to, VI16 a, VI16 b)
{
#if defined(SWF_BUILD_AVX2)
  VRaw low = _mm256_unpacklo_epi16 ((VRaw) a, (VRaw) b),
       high = _mm256_unpackhi_epi16 ((VRaw) a, (VRaw) b);

  v_store_i16 (to, (VI16) _mm256_inserti128_si256 (low, v_low_half (high), 1));
  v_store_i16 (to + V_LANES16, (VI16) _mm256_permute2x128_si256 (low, high, 0x31));
#elif defined(SWF_BUILD_SSE41)
  v_store_i16 (to, (VI16) _mm_unpacklo_epi16 ((VRaw) a, (VRaw) b));
  v_store_i16 (to + V_LANES16, (VI16) _mm_unpackhi_epi16 ((VRaw) a, (VRaw) b));
#elif defined(SWF_BUILD_NEON)
  v_store_i16 (to, vzip1q_s16 (a, b));
  v_store_i16 (to + V_LANES16, vzip2q_s16 (a, b));
#else
  VU32 even = ((VU32) a & 0xffff) | (VU32) b << 16, odd = (VU32) a >> 16 | ((VU32) b & 0xffff0000);

  v_store_u32 (to, v_zip_low_u32 (even, odd));
  v_store_u32 (to + V_LANES16, v_zip_high_u32 (even, odd));
#endif
}

/* Two vectors of signed values narrowed into one, in order. The values must fit. */
V_INLINE VI16
v_narrow_i32 (VI32 a, VI32 b)
{
#if defined(SWF_BUILD_AVX2)
  return (VI16) v_order_quarters (_mm256_packs_epi32 ((VRaw) a, (VRaw) b));
#elif defined(SWF_BUILD_SSE41)
  return (VI16) _mm_packs_epi32 ((VRaw) a, (VRaw) b);
#elif defined(SWF_BUILD_NEON)
  return vuzp1q_s16 ((VI16) a, (VI16) b);
#else
  return (VI16) v_narrow_u32 ((VU32) a & 0xffff, (VU32) b & 0xffff);
#endif
}

/* The even lanes of one vector, and the odd lanes of the other. */
V_INLINE VI16
v_by_parity_i16 (VI16 even, VI16 odd)
{
#if defined(SWF_BUILD_AVX2) || defined(SWF_BUILD_SSE41)
  return (VI16) MM (blend_epi16) ((VRaw) even, (VRaw) odd, 0xaa);
#else
  return v_select_i16 (v_equal_u16 ((VU16) v_splat_u32 (1), v_splat_u16 (0)), odd, even);
#endif
}

/* The last lane of `before`, followed by all but the last lane of `v`. */
V_INLINE VI16
v_slide_in_i16 (VI16 before, VI16 v)
{
#if defined(SWF_BUILD_AVX512)
  VU32 pairs = (VU32) v_lane_numbers () * 0x20002 + (32 << 16 | 31);

  return (VI16) _mm512_permutex2var_epi16 ((VRaw) before, (VRaw) pairs, (VRaw) v);
#elif defined(SWF_BUILD_AVX2)
  return (VI16) _mm256_alignr_epi8 (
      (VRaw) v, _mm256_permute2x128_si256 ((VRaw) before, (VRaw) v, 0x21), 14);
#elif defined(SWF_BUILD_SSE41)
  return (VI16) _mm_alignr_epi8 ((VRaw) v, (VRaw) before, 14);
#elif defined(SWF_BUILD_NEON)
  return vextq_s16 (before, v, 7);
#else
  VU64 carried = { ((VU64) before)[1], ((VU64) v)[0] };

  return (VI16) ((VU64) v << 16 | carried >> 48);
#endif
}

/* The same by two lanes. */
V_INLINE VI16
v_slide_two_in_i16 (VI16 before, VI16 v)
{
#if defined(SWF_BUILD_AVX512)
  return (VI16) _mm512_alignr_epi32 ((VRaw) v, (VRaw) before, 15);
#elif defined(SWF_BUILD_AVX2)
  return (VI16) _mm256_alignr_epi8 (
      (VRaw) v, _mm256_permute2x128_si256 ((VRaw) before, (VRaw) v, 0x21), 12);
#elif defined(SWF_BUILD_SSE41)
  return (VI16) _mm_alignr_epi8 ((VRaw) v, (VRaw) before, 12);
#elif defined(SWF_BUILD_NEON)
  return vextq_s16 (before, v, 6);
#else
  return (VI16) (VU32){ ((VU32) before)[3], ((VU32) v)[0], ((VU32) v)[1], ((VU32) v)[2] };
#endif
}

/* The sum of all lanes, which must fit. */
V_INLINE gint32
v_total_i32 (VI32 v)
{
#if defined(SWF_BUILD_AVX512)
  return _mm512_reduce_add_epi32 ((VRaw) v);
#else
  return (gint32) v_sum_u32 ((VU32) v);
#endif
}

/* Given the vectors at some address and eight lanes on, the one that is `lanes` on: a constant from
 * 0 to 7. It saves a load that would straddle two cache lines. */
#if defined(SWF_BUILD_AVX512) || defined(SWF_BUILD_AVX2) || defined(SWF_BUILD_SSE41)
#define v_between_i16(first, later, lanes) \
  ((VI16) MM (alignr_epi8) ((VRaw) (later), (VRaw) (first), 2 * (lanes)))
#elif defined(SWF_BUILD_NEON)
#define v_between_i16(first, later, lanes) vextq_s16 (first, later, lanes)
#else
V_INLINE VI16
v_between_i16 (VI16 first, VI16 later, int lanes)
{
  VI16 both[2] = { first, later };

  return v_load_i16 ((const gint16 *) both + lanes);
}
#endif
