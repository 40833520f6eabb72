/* Additions to the vector layer, for code that works on small blocks of a picture.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "simd/order.h"

#if defined(SWF_BUILD_AVX512) || defined(SWF_BUILD_AVX2) || defined(SWF_BUILD_SSE41)
#define V_HAS_MM
#endif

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

/* Two vectors of signed values narrowed into one, in order, and clipped. */
V_INLINE VI16
v_narrow_i32 (VI32 a, VI32 b)
{
#if defined(SWF_BUILD_AVX512)
  return (VI16) v_order_eighths (_mm512_packs_epi32 ((VRaw) a, (VRaw) b));
#elif defined(SWF_BUILD_AVX2)
  return (VI16) v_order_quarters (_mm256_packs_epi32 ((VRaw) a, (VRaw) b));
#elif defined(__SSE2__)
  return (VI16) _mm_packs_epi32 ((__m128i) a, (__m128i) b);
#elif defined(SWF_BUILD_NEON)
  return vqmovn_high_s32 (vqmovn_s32 (a), b);
#else
  return v_pair_clipped_i32 (
      (VI32) v_even_u32 ((VU32) a, (VU32) b), (VI32) v_odd_u32 ((VU32) a, (VU32) b));
#endif
}

#ifdef V_HAS_MM
#define V_UNPACK(half, bits, a, b) MM (unpack##half##_epi##bits) ((VRaw) (a), (VRaw) (b))

/* Lane i of each 16-byte block goes to quarter i of the vector, or back. Lanes have 32 bits. */
V_INLINE VRaw
v_transpose_blocks (VRaw v, gboolean back)
{
#if defined(SWF_BUILD_AVX512)
  return _mm512_permutexvar_epi32 (
      _mm512_setr_epi32 (0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15), v);
#elif defined(SWF_BUILD_AVX2)
  return _mm256_permutevar8x32_epi32 (v,
      back ? _mm256_setr_epi32 (0, 2, 4, 6, 1, 3, 5, 7)
           : _mm256_setr_epi32 (0, 4, 1, 5, 2, 6, 3, 7));
#else
  return v;
#endif
}
#endif

/* Reads four vectors, and deals their samples out: lane i of phases[p] is from[4i + p]. */
V_INLINE void
v_load_phases_i16 (VI16 *phases, const gint16 *from)
{
#if defined(V_HAS_MM)
  VRaw halves[2][2];

  for (int i = 0; i < 2; i++) {
    VI16 a = v_load_i16 (from + 2 * i * V_LANES16), b = v_load_i16 (from + (2 * i + 1) * V_LANES16);

    V_PIN (a);
    V_PIN (b);
    halves[0][i] = V_UNPACK (lo, 16, V_UNPACK (lo, 16, a, b), V_UNPACK (hi, 16, a, b));
    halves[1][i] = V_UNPACK (hi, 16, V_UNPACK (lo, 16, a, b), V_UNPACK (hi, 16, a, b));
  }
  for (int i = 0; i < 2; i++) {
    phases[2 * i] =
        (VI16) v_transpose_blocks (V_UNPACK (lo, 64, halves[i][0], halves[i][1]), FALSE);
    phases[2 * i + 1] =
        (VI16) v_transpose_blocks (V_UNPACK (hi, 64, halves[i][0], halves[i][1]), FALSE);
  }
#elif defined(SWF_BUILD_NEON)
  int16x8x4_t dealt = vld4q_s16 (from);

  for (int p = 0; p < 4; p++)
    phases[p] = dealt.val[p];
#else
  gint16 dealt[4][V_LANES16];

  for (int i = 0; i < V_LANES16; i++)
    for (int p = 0; p < 4; p++)
      dealt[p][i] = from[4 * i + p];
  memcpy (phases, dealt, sizeof dealt);
#endif
}

/* The inverse. */
V_INLINE void
v_store_phases_i16 (gint16 *to, const VI16 *phases)
{
#if defined(V_HAS_MM)
  VRaw p[4];

  for (int i = 0; i < 4; i++)
    p[i] = v_transpose_blocks ((VRaw) phases[i], TRUE);

  VRaw pairs[2][2] = { { V_UNPACK (lo, 16, p[0], p[1]), V_UNPACK (lo, 16, p[2], p[3]) },
    { V_UNPACK (hi, 16, p[0], p[1]), V_UNPACK (hi, 16, p[2], p[3]) } };

  for (int i = 0; i < 2; i++) {
    v_store_i16 (to + 2 * i * V_LANES16, (VI16) V_UNPACK (lo, 32, pairs[i][0], pairs[i][1]));
    v_store_i16 (to + (2 * i + 1) * V_LANES16, (VI16) V_UNPACK (hi, 32, pairs[i][0], pairs[i][1]));
  }
#elif defined(SWF_BUILD_NEON)
  vst4q_s16 (to, (int16x8x4_t){ { phases[0], phases[1], phases[2], phases[3] } });
#else
  gint16 dealt[4][V_LANES16];

  memcpy (dealt, phases, sizeof dealt);
  for (int i = 0; i < V_LANES16; i++)
    for (int p = 0; p < 4; p++)
      to[4 * i + p] = dealt[p][i];
#endif
}

/* The magnitudes of two vectors, up to 127 or 128, as bytes in an order of the set's own. */
V_INLINE VU8
v_pack_magnitudes (VI16 first, VI16 second)
{
#if defined(V_HAS_MM)
  return (VU8) MM (abs_epi8) (MM (packs_epi16) ((VRaw) first, (VRaw) second));
#elif defined(SWF_BUILD_NEON)
  return (VU8) vabsq_s8 (vqmovn_high_s16 (vqmovn_s16 (first), second));
#else
  return v_min_u8 ((VU8) (v_min_u16 ((VU16) v_abs_i16 (first), v_splat_u16 (255)) |
                       v_min_u16 ((VU16) v_abs_i16 (second), v_splat_u16 (255)) << 8),
      v_splat_u8 (127));
#endif
}

/* Of bytes in that order, those of the first vector (0) or the second (1). */
V_INLINE VU16
v_unpack_u8 (VU8 v, int which)
{
#if defined(V_HAS_MM)
  return (VU16) (which ? V_UNPACK (hi, 8, v, v_splat_u8 (0)) : V_UNPACK (lo, 8, v, v_splat_u8 (0)));
#elif defined(SWF_BUILD_NEON)
  return which ? v_widen_high_u8 (v) : v_widen_low_u8 (v);
#else
  return which ? (VU16) v >> 8 : (VU16) v & 255;
#endif
}

/* Two vectors of signed values narrowed into one of bytes, in order, and clipped. */
V_INLINE VU8
v_narrow_clipped_i16 (VI16 a, VI16 b)
{
#if defined(__SSE2__)
  return v_narrow_u16 ((VU16) a, (VU16) b);
#elif defined(SWF_BUILD_NEON)
  return vqmovun_high_s16 (vqmovun_s16 (a), b);
#else
  VI16 low = v_splat_i16 (0), high = v_splat_i16 (255);

  return v_narrow_u16 (
      (VU16) v_min_i16 (v_max_i16 (a, low), high), (VU16) v_min_i16 (v_max_i16 (b, low), high));
#endif
}

/* The sums of neighbouring lanes. */
V_INLINE VI32
v_add_pairs_i16 (VI16 v)
{
#if defined(SWF_BUILD_NEON)
  return vpaddlq_s16 (v);
#else
  return v_dot_pairs (v, v_splat_i16 (1));
#endif
}

/* The same for `a` followed by `b`, whose lanes are not negative. */
V_INLINE VU16
v_narrow_pairs (VI16 a, VI16 b)
{
#if defined(SWF_BUILD_NEON)
  return vpaddq_u16 ((VU16) a, (VU16) b);
#else
  return v_narrow_u32 ((VU32) v_add_pairs_i16 (a), (VU32) v_add_pairs_i16 (b));
#endif
}

/* Adds the products of `a` and `b` to some lanes of `sums`. */
V_INLINE VI32
v_add_products (VI32 sums, VI16 a, VI16 b)
{
#if defined(SWF_BUILD_NEON)
  return vmlal_high_s16 (vmlal_s16 (sums, vget_low_s16 (a), vget_low_s16 (b)), a, b);
#else
  return (VI32) v_add_dot_pairs ((VU32) sums, a, b);
#endif
}

/* The sum of v_dot_pairs (v, v) over n vectors, wrapping. */
V_INLINE VU32
v_add_squares (const VI16 *vectors, int n)
{
#if defined(SWF_BUILD_NEON)
  VI32 low = { 0 }, high = { 0 };

  for (int i = 0; i < n; i++) {
    low = vmlal_s16 (low, vget_low_s16 (vectors[i]), vget_low_s16 (vectors[i]));
    high = vmlal_high_s16 (high, vectors[i], vectors[i]);
  }
  return vpaddq_u32 ((VU32) low, (VU32) high);
#else
  VU32 sums = { 0 };

  for (int i = 0; i < n; i++)
    sums = v_add_dot_pairs (sums, vectors[i], vectors[i]);
  return sums;
#endif
}

/* The sums of neighbouring bytes. */
V_INLINE VU16
v_add_pairs_u8 (VU8 v)
{
#if defined(V_HAS_MM)
  return (VU16) MM (maddubs_epi16) ((VRaw) v, (VRaw) v_splat_u8 (1));
#elif defined(SWF_BUILD_NEON)
  return vpaddlq_u8 (v);
#else
  return ((VU16) v & 255) + ((VU16) v >> 8);
#endif
}

/* Bytes, widened. A vector of more than 16 takes its second half from `lower` bytes on. */
V_INLINE VI16
v_load_row_u8 (const guint8 *from, gssize lower)
{
#if defined(SWF_BUILD_AVX512)
  return (VI16) _mm512_cvtepu8_epi16 (
      _mm256_loadu2_m128i ((const void *) (from + lower), (const void *) from));
#else
  return (VI16) v_load_u8_as_u16 (from);
#endif
}

/* Adds the sum of |a - b| to some lanes of `sums`. */
V_INLINE VU16
v_add_distances (VU16 sums, VU8 a, VU8 b)
{
#if defined(SWF_BUILD_NEON)
  return vpadalq_u8 (sums, vabdq_u8 (a, b));
#else
  return sums + (VU16) v_sum_distances_u8 (a, b);
#endif
}

/* The sum of a vector's 16-byte blocks, in its first. */
V_INLINE VU32
v_fold_blocks (VU32 v)
{
#if defined(SWF_BUILD_AVX512)
  v += (VU32) _mm512_shuffle_i32x4 ((VRaw) v, (VRaw) v, 0x4e);
  return v + (VU32) _mm512_shuffle_i32x4 ((VRaw) v, (VRaw) v, 0xb1);
#elif defined(SWF_BUILD_AVX2)
  return v + (VU32) _mm256_permute2x128_si256 ((VRaw) v, (VRaw) v, 1);
#else
  return v;
#endif
}

/* All that v_add_distances () has added, which must fit 16 bits. */
V_INLINE int
v_total_distances (VU16 sums)
{
#if defined(SWF_BUILD_NEON)
  return vaddvq_u16 (sums);
#else
  VU32 folded = v_fold_blocks ((VU32) sums);

  return (int) (folded[0] + folded[2]);
#endif
}

/* The sums of all lanes of four vectors, in the first four lanes. They must fit. */
V_INLINE VI32
v_four_totals (VI32 a, VI32 b, VI32 c, VI32 d)
{
#if defined(V_HAS_MM)
  VI32 ab = (VI32) V_UNPACK (lo, 32, a, b) + (VI32) V_UNPACK (hi, 32, a, b);
  VI32 cd = (VI32) V_UNPACK (lo, 32, c, d) + (VI32) V_UNPACK (hi, 32, c, d);

  return (VI32) v_fold_blocks ((VU32) V_UNPACK (lo, 64, ab, cd) + (VU32) V_UNPACK (hi, 64, ab, cd));
#elif defined(SWF_BUILD_NEON)
  return vpaddq_s32 (vpaddq_s32 (a, b), vpaddq_s32 (c, d));
#else
  return (VI32) (VU32){ v_sum_u32 ((VU32) a), v_sum_u32 ((VU32) b), v_sum_u32 ((VU32) c),
    v_sum_u32 ((VU32) d) };
#endif
}

/* Given the vectors at some address and eight lanes on, the one that is `lanes` on: a constant from
 * 0 to 7. It saves a load that would straddle two cache lines. */
#if defined(V_HAS_MM)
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
