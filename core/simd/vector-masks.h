/* Comparisons for the instruction sets whose masks are vectors of all-ones and zero lanes.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

typedef VI16 VMask16;
typedef VI32 VMask32;

#define V_COMPARISON(name, Mask, Type, operator) \
  V_INLINE Mask name (Type a, Type b) \
  { \
    return a operator b; \
  }

/* clang-format off */
V_COMPARISON (v_less_i16, VMask16, VI16, <)
V_COMPARISON (v_less_u16, VMask16, VU16, <)
V_COMPARISON (v_equal_u16, VMask16, VU16, ==)
V_COMPARISON (v_less_i32, VMask32, VI32, <)
V_COMPARISON (v_less_u32, VMask32, VU32, <)
V_COMPARISON (v_equal_u32, VMask32, VU32, ==)
V_COMPARISON (v_less_f32, VMask32, VF32, <)
/* clang-format on */
