/* The vector layer in plain C. It is also the statement of what each function computes.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "simd/vector-masks.h"

#include <math.h>

/* Defines a function whose lane i is `lane`. The lanes are gathered in an array, since GCC 16 takes
 * a vector that is filled in a loop for uninitialised. */
#define V_LANEWISE(Type, name, parameters, lane) \
  V_INLINE Type name parameters \
  { \
    Type result; \
    __typeof__ (result[0]) lanes[V_BYTES / sizeof result[0]]; \
    for (int i = 0; i < (int) G_N_ELEMENTS (lanes); i++) \
      lanes[i] = (lane); \
    memcpy (&result, lanes, sizeof result); \
    return result; \
  }

V_INLINE guint32
v_read_bytes (const void *from, int at, int n)
{
  guint32 value = 0;

  memcpy (&value, (const guint8 *) from + at * n, n);
  return value;
}

/* clang-format off */
V_LANEWISE (VU8, v_min_u8, (VU8 a, VU8 b), MIN (a[i], b[i]))
V_LANEWISE (VU8, v_max_u8, (VU8 a, VU8 b), MAX (a[i], b[i]))
V_LANEWISE (VU16, v_min_u16, (VU16 a, VU16 b), MIN (a[i], b[i]))
V_LANEWISE (VU16, v_max_u16, (VU16 a, VU16 b), MAX (a[i], b[i]))
V_LANEWISE (VI16, v_min_i16, (VI16 a, VI16 b), MIN (a[i], b[i]))
V_LANEWISE (VI16, v_max_i16, (VI16 a, VI16 b), MAX (a[i], b[i]))
V_LANEWISE (VU32, v_min_u32, (VU32 a, VU32 b), MIN (a[i], b[i]))
V_LANEWISE (VU32, v_max_u32, (VU32 a, VU32 b), MAX (a[i], b[i]))
V_LANEWISE (VI32, v_min_i32, (VI32 a, VI32 b), MIN (a[i], b[i]))
V_LANEWISE (VI32, v_max_i32, (VI32 a, VI32 b), MAX (a[i], b[i]))
/* A NaN in `a` gives `b`, which must be a number. */
V_LANEWISE (VF32, v_min_f32, (VF32 a, VF32 b), MIN (a[i], b[i]))
V_LANEWISE (VF32, v_max_f32, (VF32 a, VF32 b), MAX (a[i], b[i]))

/* Sums and differences that stop at the ends of the range, and means that round up. */
V_LANEWISE (VU8, v_adds_u8, (VU8 a, VU8 b), MIN (a[i] + b[i], 255))
V_LANEWISE (VU8, v_subs_u8, (VU8 a, VU8 b), MAX (a[i] - b[i], 0))
V_LANEWISE (VU16, v_adds_u16, (VU16 a, VU16 b), MIN (a[i] + b[i], 65535))
V_LANEWISE (VU16, v_subs_u16, (VU16 a, VU16 b), MAX (a[i] - b[i], 0))
V_LANEWISE (VI16, v_adds_i16, (VI16 a, VI16 b), CLAMP (a[i] + b[i], -32768, 32767))
V_LANEWISE (VI16, v_subs_i16, (VI16 a, VI16 b), CLAMP (a[i] - b[i], -32768, 32767))
V_LANEWISE (VU8, v_mean_u8, (VU8 a, VU8 b), (a[i] + b[i] + 1) >> 1)
V_LANEWISE (VU16, v_mean_u16, (VU16 a, VU16 b), (a[i] + b[i] + 1) >> 1)
V_LANEWISE (VI16, v_abs_i16, (VI16 a), ABS (a[i]))
V_LANEWISE (VI32, v_abs_i32, (VI32 a), ABS ((gint64) a[i]))

/* Products. v_mul_q15 and v_dot_pairs leave -32768 × -32768 open. */
V_LANEWISE (VU16, v_mul_high_u16, (VU16 a, VU16 b), ((guint32) a[i] * b[i]) >> 16)
V_LANEWISE (VI16, v_mul_high_i16, (VI16 a, VI16 b), (a[i] * b[i]) >> 16)
V_LANEWISE (VI16, v_mul_q15, (VI16 a, VI16 b), (a[i] * b[i] + 0x4000) >> 15)
V_LANEWISE (VI32, v_dot_pairs, (VI16 a, VI16 b),
    (gint64) a[2 * i] * b[2 * i] + (gint64) a[2 * i + 1] * b[2 * i + 1])
V_LANEWISE (VU64, v_mul_even_u32, (VU32 a, VU32 b), (guint64) a[2 * i] * b[2 * i])
V_LANEWISE (VI64, v_mul_even_i32, (VI32 a, VI32 b), (gint64) a[2 * i] * b[2 * i])

/* v_reciprocal is good to 11 bits, for normal numbers. v_round_i32 takes halves to even. */
V_LANEWISE (VF32, v_reciprocal, (VF32 a), 1 / a[i])
V_LANEWISE (VF32, v_sqrt, (VF32 a), sqrtf (a[i]))
V_LANEWISE (VI32, v_round_i32, (VF32 a), (gint32) rintf (a[i]))
V_LANEWISE (VF32, v_gather_f32, (const float *table, VI32 index), table[index[i]])

/* Loads that widen. Each reads one sample for each lane, and no more. */
V_LANEWISE (VU16, v_load_u8_as_u16, (const void *from), ((const guint8 *) from)[i])
V_LANEWISE (VU32, v_load_u8_as_u32, (const void *from), ((const guint8 *) from)[i])
V_LANEWISE (VU32, v_load_u16_as_u32, (const void *from), v_read_bytes (from, i, 2))
V_LANEWISE (VU32, v_load_u24_as_u32, (const void *from), v_read_bytes (from, i, 3))

/* Halves widened, and two vectors narrowed into one, in order. Narrowed values must fit. */
V_LANEWISE (VU16, v_widen_low_u8, (VU8 a), a[i])
V_LANEWISE (VU16, v_widen_high_u8, (VU8 a), a[V_LANES16 + i])
V_LANEWISE (VU32, v_widen_low_u16, (VU16 a), a[i])
V_LANEWISE (VU32, v_widen_high_u16, (VU16 a), a[V_LANES32 + i])
V_LANEWISE (VU8, v_narrow_u16, (VU16 a, VU16 b), i < V_LANES16 ? a[i] : b[i - V_LANES16])
V_LANEWISE (VU16, v_narrow_u32, (VU32 a, VU32 b), i < V_LANES32 ? a[i] : b[i - V_LANES32])
/* a0 b0 a1 b1 ..., each clipped to 16 bits. */
V_LANEWISE (VI16, v_pair_clipped_i32, (VI32 a, VI32 b),
    CLAMP (i % 2 ? b[i / 2] : a[i / 2], -32768, 32767))

/* The even or odd lanes of `a` followed by `b`, and the inverse: a0 b0 a1 b1 ... in two halves. */
V_LANEWISE (VU32, v_even_u32, (VU32 a, VU32 b), i < 2 ? a[2 * i] : b[2 * i - 4])
V_LANEWISE (VU32, v_odd_u32, (VU32 a, VU32 b), i < 2 ? a[2 * i + 1] : b[2 * i - 3])
V_LANEWISE (VU32, v_zip_low_u32, (VU32 a, VU32 b), i % 2 ? b[i / 2] : a[i / 2])
V_LANEWISE (VU32, v_zip_high_u32, (VU32 a, VU32 b), i % 2 ? b[2 + i / 2] : a[2 + i / 2])

V_LANEWISE (VU16, v_splat_last_u16, (VU16 a), a[V_LANES16 - 1])
V_LANEWISE (VU32, v_splat_last_u32, (VU32 a), a[V_LANES32 - 1])
/* clang-format on */

/* Stores that narrow. The values must fit. */
V_INLINE void
v_store_u16_as_u8 (void *to, VU16 v)
{
  for (int i = 0; i < V_LANES16; i++)
    ((guint8 *) to)[i] = v[i];
}

V_INLINE void
v_write_bytes (void *to, VU32 v, int n)
{
  for (int i = 0; i < V_LANES32; i++) {
    guint32 value = v[i];

    memcpy ((guint8 *) to + i * n, &value, n);
  }
}

#define v_store_u32_as_u8(to, v) v_write_bytes (to, v, 1)
#define v_store_u32_as_u16(to, v) v_write_bytes (to, v, 2)
#define v_store_u32_as_u24(to, v) v_write_bytes (to, v, 3)

V_INLINE VU16
v_select_u16 (VMask16 mask, VU16 yes, VU16 no)
{
  return no ^ ((yes ^ no) & (VU16) mask);
}

V_INLINE VU32
v_select_u32 (VMask32 mask, VU32 yes, VU32 no)
{
  return no ^ ((yes ^ no) & (VU32) mask);
}

V_INLINE gboolean
v_any32 (VMask32 mask)
{
  return (((VU64) mask)[0] | ((VU64) mask)[1]) != 0;
}

#define v_any16(mask) v_any32 ((VMask32) (mask))

/* The sum of |a - b| over each run of eight lanes. */
V_INLINE VU64
v_sum_distances_u8 (VU8 a, VU8 b)
{
  VU64 sums = { 0 };

  for (int i = 0; i < V_LANES8; i++)
    sums[i / 8] += ABS (a[i] - b[i]);
  return sums;
}

/* Each lane plus all those before it. */
V_INLINE VU16
v_prefix_sum_u16 (VU16 v)
{
  v += (VU16) ((VU64) v << 16);
  v += (VU16) ((VU64) v << 32);
  return v + (VU16){ 0, 0, 0, 0, v[3], v[3], v[3], v[3] };
}

V_INLINE VU32
v_prefix_sum_u32 (VU32 v)
{
  v += (VU32) ((VU64) v << 32);
  return v + (VU32){ 0, 0, v[1], v[1] };
}

#ifdef __SSE2__
#include "simd/sse2.h"
#endif
