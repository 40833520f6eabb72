/* The vector layer, for *_tmpl.c files alone.
 *
 * Vectors are the compiler's vector types, so + - * / & | ^ ~ << >> work on them, with a vector
 * or a scalar on the right, and a cast keeps the bits. The v_* functions add what operators cannot
 * say. portable.h states what each of them computes; the other sets give the same lanes.
 *
 * A comparison gives a VMask16 or a VMask32. Masks combine with & | ~, and are otherwise opaque.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "simd/cpu.h"

#include <string.h>

#define V_INLINE static inline __attribute__ ((always_inline))

#if defined(SWF_BUILD_AVX512)
#define V_BYTES 64
#define SWF_CPU_SUFFIX avx512
#elif defined(SWF_BUILD_AVX2)
#define V_BYTES 32
#define SWF_CPU_SUFFIX avx2
#elif defined(SWF_BUILD_SSE41)
#define V_BYTES 16
#define SWF_CPU_SUFFIX sse41
#elif defined(SWF_BUILD_NEON)
#define V_BYTES 16
#define SWF_CPU_SUFFIX neon
#else
#define V_BYTES 16
#define SWF_CPU_SUFFIX portable
#endif

enum { V_LANES8 = V_BYTES, V_LANES16 = V_BYTES / 2, V_LANES32 = V_BYTES / 4 };

/* A type, with its v_load_*, v_store_* (any alignment) and v_splat_*. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types */
#define V_DEFINE_TYPE(Type, suffix, Lane) \
  typedef Lane Type __attribute__ ((vector_size (V_BYTES))); \
  V_INLINE Type v_load_##suffix (const void *from) \
  { \
    Type v; \
    memcpy (&v, from, V_BYTES); \
    return v; \
  } \
  V_INLINE void v_store_##suffix (void *to, Type v) \
  { \
    memcpy (to, &v, V_BYTES); \
  } \
  V_INLINE Type v_splat_##suffix (Lane value) \
  { \
    return value - (Type){ 0 }; \
  }
/* NOLINTEND(bugprone-macro-parentheses) */

/* clang-format off */
V_DEFINE_TYPE (VU8, u8, guint8)
V_DEFINE_TYPE (VU16, u16, guint16)
V_DEFINE_TYPE (VI16, i16, gint16)
V_DEFINE_TYPE (VU32, u32, guint32)
V_DEFINE_TYPE (VI32, i32, gint32)
V_DEFINE_TYPE (VU64, u64, guint64)
V_DEFINE_TYPE (VI64, i64, gint64)
V_DEFINE_TYPE (VF32, f32, float)
/* clang-format on */

/* Defines a function that returns `value`. */
#define V_DEFINE(Type, name, parameters, value) \
  V_INLINE Type name parameters \
  { \
    return (Type) (value); \
  }

#if defined(SWF_BUILD_AVX512)
#include "simd/avx512.h"
#elif defined(SWF_BUILD_AVX2)
#include "simd/avx2.h"
#elif defined(SWF_BUILD_SSE41)
#include "simd/sse41.h"
#elif defined(SWF_BUILD_NEON)
#include "simd/neon.h"
#else
#include "simd/portable.h"
#endif

/* What follows is the same on every set. */

/* Hides from the compiler how a vector was made. It then keeps it in a register, where it might
 * otherwise load it again for each use or reorder the sums that it is part of. */
#if defined(SWF_BUILD_NEON)
#define V_PIN(v) __asm__("" : "+w"(v))
#elif defined(__x86_64__)
#define V_PIN(v) __asm__("" : "+v"(v))
#else
#define V_PIN(v) (void) (v)
#endif

V_INLINE VF32
v_to_f32 (VI32 v)
{
  return __builtin_convertvector(v, VF32);
}

/* sum + v_dot_pairs (a, b), wrapping. */
V_INLINE VU32
v_add_dot_pairs (VU32 sum, VI16 a, VI16 b)
{
#ifdef SWF_BUILD_AVX512
  return (VU32) _mm512_dpwssd_epi32 ((VRaw) sum, (VRaw) a, (VRaw) b);
#else
  return sum + (VU32) v_dot_pairs (a, b);
#endif
}

/* Rounds toward zero. The result must fit. */
V_INLINE VI32
v_trunc_i32 (VF32 v)
{
  return __builtin_convertvector(v, VI32);
}

V_INLINE VF32
v_abs_f32 (VF32 v)
{
  return (VF32) ((VU32) v & 0x7fffffff);
}

/* NaN gives `low`. */
V_INLINE VF32
v_clamp_f32 (VF32 v, float low, float high)
{
  return v_min_f32 (v_max_f32 (v, v_splat_f32 (low)), v_splat_f32 (high));
}

/* Clips to 0..max and rounds half up. */
V_INLINE VU32
v_to_sample (VF32 v, float max)
{
  return (VU32) v_trunc_i32 (v_clamp_f32 (v, 0, max) + 0.5f);
}

V_INLINE VI16
v_select_i16 (VMask16 mask, VI16 yes, VI16 no)
{
  return (VI16) v_select_u16 (mask, (VU16) yes, (VU16) no);
}

V_INLINE VI32
v_select_i32 (VMask32 mask, VI32 yes, VI32 no)
{
  return (VI32) v_select_u32 (mask, (VU32) yes, (VU32) no);
}

V_INLINE VF32
v_select_f32 (VMask32 mask, VF32 yes, VF32 no)
{
  return (VF32) v_select_u32 (mask, (VU32) yes, (VU32) no);
}

/* Where one 64-bit lane of `even` or `odd` is negative, for the even and odd 32-bit lanes. */
V_INLINE VMask32
v_negative_wide (VI64 even, VI64 odd)
{
  VU64 signs = ((VU64) even >> 32) | ((VU64) odd & G_GUINT64_CONSTANT (0xffffffff00000000));

  return v_less_i32 ((VI32) signs, v_splat_i32 (0));
}

/* Moves the odd lanes to where v_mul_even_* reads. */
V_INLINE VU32
v_odd_to_even (VU32 v)
{
  return (VU32) ((VU64) v >> 32);
}

/* a × a_factor < b × b_factor, exactly. The factors are under 2^31. */
V_INLINE VMask32
v_products_less (VU32 a, VU32 a_factor, VU32 b, VU32 b_factor)
{
  VU64 even = v_mul_even_u32 (a, a_factor) - v_mul_even_u32 (b, b_factor);
  VU64 odd = v_mul_even_u32 (v_odd_to_even (a), v_odd_to_even (a_factor)) -
      v_mul_even_u32 (v_odd_to_even (b), v_odd_to_even (b_factor));

  return v_negative_wide ((VI64) even, (VI64) odd);
}

/* 0, 1, 2, ... */
V_INLINE VI32
v_lane_numbers (void)
{
  static const gint32 numbers[16] = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15 };

  return v_load_i32 (numbers);
}

V_INLINE guint32
v_sum_u32 (VU32 v)
{
  return v_prefix_sum_u32 (v)[V_LANES32 - 1];
}

V_INLINE float
v_sum_f32 (VF32 v)
{
  float sum = 0;

  for (int i = 0; i < V_LANES32; i++)
    sum += v[i];
  return sum;
}

/* With every check of the sanitizers in each copy, the kernels would take minutes to compile. */
#if defined(__SANITIZE_ADDRESS__) || defined(SWF_BUILD_SMALL)
#undef V_INLINE
#define V_INLINE static inline
#endif
