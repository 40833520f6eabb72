/* The vector layer for 64-bit Arm.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "simd/vector-masks.h"

#include <arm_neon.h>

#define V_BINARY(Type, name, intrinsic) V_DEFINE (Type, name, (Type a, Type b), intrinsic (a, b))

/* clang-format off */
V_BINARY (VU8, v_min_u8, vminq_u8)
V_BINARY (VU8, v_max_u8, vmaxq_u8)
V_BINARY (VU16, v_min_u16, vminq_u16)
V_BINARY (VU16, v_max_u16, vmaxq_u16)
V_BINARY (VI16, v_min_i16, vminq_s16)
V_BINARY (VI16, v_max_i16, vmaxq_s16)
V_BINARY (VU32, v_min_u32, vminq_u32)
V_BINARY (VU32, v_max_u32, vmaxq_u32)
V_BINARY (VI32, v_min_i32, vminq_s32)
V_BINARY (VI32, v_max_i32, vmaxq_s32)
V_BINARY (VU8, v_adds_u8, vqaddq_u8)
V_BINARY (VU8, v_subs_u8, vqsubq_u8)
V_BINARY (VU16, v_adds_u16, vqaddq_u16)
V_BINARY (VU16, v_subs_u16, vqsubq_u16)
V_BINARY (VI16, v_adds_i16, vqaddq_s16)
V_BINARY (VI16, v_subs_i16, vqsubq_s16)
V_BINARY (VU8, v_mean_u8, vrhaddq_u8)
V_BINARY (VU16, v_mean_u16, vrhaddq_u16)
V_BINARY (VI16, v_mul_q15, vqrdmulhq_s16)
V_BINARY (VU32, v_even_u32, vuzp1q_u32)
V_BINARY (VU32, v_odd_u32, vuzp2q_u32)
V_BINARY (VU32, v_zip_low_u32, vzip1q_u32)
V_BINARY (VU32, v_zip_high_u32, vzip2q_u32)

/* These let a signalling NaN through, as a quiet one. So v_clamp_f32 () gives `high` for it, and a
 * caller's floats must have been through some arithmetic before a lone one of these. */
V_BINARY (VF32, v_min_f32, vminnmq_f32)
V_BINARY (VF32, v_max_f32, vmaxnmq_f32)
V_DEFINE (VI16, v_abs_i16, (VI16 a), vabsq_s16 (a))
V_DEFINE (VI32, v_abs_i32, (VI32 a), vabsq_s32 (a))
V_DEFINE (VF32, v_sqrt, (VF32 a), vsqrtq_f32 (a))
V_DEFINE (VI32, v_round_i32, (VF32 a), vcvtnq_s32_f32 (a))
V_DEFINE (VF32, v_reciprocal, (VF32 a), vrecpeq_f32 (a) * vrecpsq_f32 (a, vrecpeq_f32 (a)))
V_DEFINE (VF32, v_gather_f32, (const float *table, VI32 index),
    ((VF32) { table[index[0]], table[index[1]], table[index[2]], table[index[3]] }))

V_DEFINE (VU16, v_mul_high_u16, (VU16 a, VU16 b),
    vuzp2q_u16 ((VU16) vmull_u16 (vget_low_u16 (a), vget_low_u16 (b)),
        (VU16) vmull_high_u16 (a, b)))
V_DEFINE (VI16, v_mul_high_i16, (VI16 a, VI16 b),
    vuzp2q_s16 ((VI16) vmull_s16 (vget_low_s16 (a), vget_low_s16 (b)),
        (VI16) vmull_high_s16 (a, b)))
V_DEFINE (VI32, v_dot_pairs, (VI16 a, VI16 b),
    vpaddq_s32 (vmull_s16 (vget_low_s16 (a), vget_low_s16 (b)), vmull_high_s16 (a, b)))
V_DEFINE (VU64, v_mul_even_u32, (VU32 a, VU32 b),
    vmull_u32 (vmovn_u64 ((VU64) a), vmovn_u64 ((VU64) b)))
V_DEFINE (VI64, v_mul_even_i32, (VI32 a, VI32 b),
    vmull_s32 (vmovn_s64 ((VI64) a), vmovn_s64 ((VI64) b)))
V_DEFINE (VU64, v_sum_distances_u8, (VU8 a, VU8 b),
    vpaddlq_u32 (vpaddlq_u16 (vpaddlq_u8 (vabdq_u8 (a, b)))))

V_DEFINE (VU16, v_select_u16, (VMask16 mask, VU16 yes, VU16 no), vbslq_u16 ((VU16) mask, yes, no))
V_DEFINE (VU32, v_select_u32, (VMask32 mask, VU32 yes, VU32 no), vbslq_u32 ((VU32) mask, yes, no))
V_DEFINE (gboolean, v_any16, (VMask16 mask), vmaxvq_u32 ((VU32) mask) != 0)
V_DEFINE (gboolean, v_any32, (VMask32 mask), vmaxvq_u32 ((VU32) mask) != 0)

V_DEFINE (VU16, v_widen_low_u8, (VU8 a), vmovl_u8 (vget_low_u8 (a)))
V_DEFINE (VU16, v_widen_high_u8, (VU8 a), vmovl_high_u8 (a))
V_DEFINE (VU32, v_widen_low_u16, (VU16 a), vmovl_u16 (vget_low_u16 (a)))
V_DEFINE (VU32, v_widen_high_u16, (VU16 a), vmovl_high_u16 (a))
V_DEFINE (VU8, v_narrow_u16, (VU16 a, VU16 b), vuzp1q_u8 ((VU8) a, (VU8) b))
V_DEFINE (VU16, v_narrow_u32, (VU32 a, VU32 b), vuzp1q_u16 ((VU16) a, (VU16) b))
V_DEFINE (VI16, v_pair_clipped_i32, (VI32 a, VI32 b),
    vqmovn_high_s32 (vqmovn_s32 (vzip1q_s32 (a, b)), vzip2q_s32 (a, b)))
V_DEFINE (VU16, v_splat_last_u16, (VU16 a), vdupq_laneq_u16 (a, 7))
V_DEFINE (VU32, v_splat_last_u32, (VU32 a), vdupq_laneq_u32 (a, 3))
/* clang-format on */

/* 4 or 12 bytes, straight into a vector register. The other lanes hold anything. */
V_INLINE VU8
v_load_first_bytes (const void *from, int n)
{
  guint32 last;

  memcpy (&last, (const guint8 *) from + n - sizeof last, sizeof last);
  if (n == sizeof last)
    return (VU8) vdupq_n_u32 (last);
  return vcombine_u8 (vld1_u8 (from), (uint8x8_t) vdup_n_u32 (last));
}

V_INLINE void
v_store_first_bytes (void *to, VU8 v, int n)
{
  memcpy (to, &v, n);
}

/* clang-format off */
V_DEFINE (VU16, v_load_u8_as_u16, (const void *from), vmovl_u8 (vld1_u8 (from)))
V_DEFINE (VU32, v_load_u16_as_u32, (const void *from), vmovl_u16 ((uint16x4_t) vld1_u8 (from)))
V_DEFINE (VU32, v_load_u8_as_u32, (const void *from),
    v_widen_low_u16 (v_widen_low_u8 (v_load_first_bytes (from, 4))))
V_DEFINE (VU32, v_load_u24_as_u32, (const void *from), vqtbl1q_u8 (v_load_first_bytes (from, 12),
    ((VU8) { 0, 1, 2, 16, 3, 4, 5, 16, 6, 7, 8, 16, 9, 10, 11, 16 })))
/* clang-format on */

V_INLINE void
v_store_u16_as_u8 (void *to, VU16 v)
{
  vst1_u8 (to, vmovn_u16 (v));
}

V_INLINE void
v_store_u32_as_u16 (void *to, VU32 v)
{
  vst1_u8 (to, (uint8x8_t) vmovn_u32 (v));
}

V_INLINE void
v_store_u32_as_u8 (void *to, VU32 v)
{
  v_store_first_bytes (to, vqtbl1q_u8 ((VU8) v, (VU8){ 0, 4, 8, 12 }), 4);
}

V_INLINE void
v_store_u32_as_u24 (void *to, VU32 v)
{
  v_store_first_bytes (
      to, vqtbl1q_u8 ((VU8) v, (VU8){ 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14 }), 12);
}

V_INLINE VU16
v_prefix_sum_u16 (VU16 v)
{
  v += vextq_u16 (v_splat_u16 (0), v, 7);
  v += vextq_u16 (v_splat_u16 (0), v, 6);
  return v + vextq_u16 (v_splat_u16 (0), v, 4);
}

V_INLINE VU32
v_prefix_sum_u32 (VU32 v)
{
  v += vextq_u32 (v_splat_u32 (0), v, 3);
  return v + vextq_u32 (v_splat_u32 (0), v, 2);
}
