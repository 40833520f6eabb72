/* What SSE4.1, AVX2 and AVX-512 spell alike. MM (name) is the intrinsic, VRaw its integer type.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#define V_BINARY(Type, name, Operand, intrinsic) \
  V_DEFINE (Type, name, (Operand a, Operand b), MM (intrinsic) ((VRaw) a, (VRaw) b))

/* clang-format off */
V_BINARY (VU8, v_min_u8, VU8, min_epu8)
V_BINARY (VU8, v_max_u8, VU8, max_epu8)
V_BINARY (VU16, v_min_u16, VU16, min_epu16)
V_BINARY (VU16, v_max_u16, VU16, max_epu16)
V_BINARY (VI16, v_min_i16, VI16, min_epi16)
V_BINARY (VI16, v_max_i16, VI16, max_epi16)
V_BINARY (VU32, v_min_u32, VU32, min_epu32)
V_BINARY (VU32, v_max_u32, VU32, max_epu32)
V_BINARY (VI32, v_min_i32, VI32, min_epi32)
V_BINARY (VI32, v_max_i32, VI32, max_epi32)
V_BINARY (VU8, v_adds_u8, VU8, adds_epu8)
V_BINARY (VU8, v_subs_u8, VU8, subs_epu8)
V_BINARY (VU16, v_adds_u16, VU16, adds_epu16)
V_BINARY (VU16, v_subs_u16, VU16, subs_epu16)
V_BINARY (VI16, v_adds_i16, VI16, adds_epi16)
V_BINARY (VI16, v_subs_i16, VI16, subs_epi16)
V_BINARY (VU8, v_mean_u8, VU8, avg_epu8)
V_BINARY (VU16, v_mean_u16, VU16, avg_epu16)
V_BINARY (VU16, v_mul_high_u16, VU16, mulhi_epu16)
V_BINARY (VI16, v_mul_high_i16, VI16, mulhi_epi16)
V_BINARY (VI16, v_mul_q15, VI16, mulhrs_epi16)
V_BINARY (VI32, v_dot_pairs, VI16, madd_epi16)
V_BINARY (VU64, v_mul_even_u32, VU32, mul_epu32)
V_BINARY (VI64, v_mul_even_i32, VI32, mul_epi32)
V_BINARY (VU64, v_sum_distances_u8, VU8, sad_epu8)

V_DEFINE (VF32, v_min_f32, (VF32 a, VF32 b), MM (min_ps) (a, b))
V_DEFINE (VF32, v_max_f32, (VF32 a, VF32 b), MM (max_ps) (a, b))
V_DEFINE (VF32, v_sqrt, (VF32 a), MM (sqrt_ps) (a))
V_DEFINE (VI32, v_round_i32, (VF32 a), MM (cvtps_epi32) (a))
V_DEFINE (VI16, v_abs_i16, (VI16 a), MM (abs_epi16) ((VRaw) a))
V_DEFINE (VI32, v_abs_i32, (VI32 a), MM (abs_epi32) ((VRaw) a))

V_DEFINE (VU16, v_load_u8_as_u16, (const void *from), MM (cvtepu8_epi16) (v_load_half (from)))
V_DEFINE (VU32, v_load_u16_as_u32, (const void *from), MM (cvtepu16_epi32) (v_load_half (from)))
V_DEFINE (VU16, v_widen_low_u8, (VU8 a), MM (cvtepu8_epi16) (v_low_half (a)))
V_DEFINE (VU16, v_widen_high_u8, (VU8 a), MM (cvtepu8_epi16) (v_high_half (a)))
V_DEFINE (VU32, v_widen_low_u16, (VU16 a), MM (cvtepu16_epi32) (v_low_half (a)))
V_DEFINE (VU32, v_widen_high_u16, (VU16 a), MM (cvtepu16_epi32) (v_high_half (a)))
/* clang-format on */

/* Rearranges the bytes of each 16-byte block; an index of -1 gives zero. */
#define v_shuffle_blocks(v, ...) \
  MM (shuffle_epi8) ((VRaw) (v), v_repeat_block (_mm_setr_epi8 (__VA_ARGS__)))

V_INLINE VI16
v_pair_clipped_i32 (VI32 a, VI32 b)
{
  return (VI16) v_shuffle_blocks (
      MM (packs_epi32) ((VRaw) a, (VRaw) b), 0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15);
}

/* Prefix sums within each 16-byte block. */
V_INLINE VU16
v_block_prefix_sum_u16 (VU16 v)
{
  v += (VU16) ((VU64) v << 16);
  v += (VU16) ((VU64) v << 32);
  return v + (VU16) v_shuffle_blocks (v, -1, -1, -1, -1, -1, -1, -1, -1, 6, 7, 6, 7, 6, 7, 6, 7);
}

V_INLINE VU32
v_block_prefix_sum_u32 (VU32 v)
{
  v += (VU32) ((VU64) v << 32);
  return v + (VU32) v_shuffle_blocks (v, -1, -1, -1, -1, -1, -1, -1, -1, 4, 5, 6, 7, 4, 5, 6, 7);
}
