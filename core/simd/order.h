/* Control over the instructions that the compiler picks, and their order. For *_tmpl.c files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "simd/vector.h"

/* Like V_PIN (), and vectors so marked are computed in the order written. On x86, GCC would
 * otherwise finish each chain of operations before it starts the next. */
#ifdef __x86_64__
#define V_KEEP_ORDER(v) __asm__ volatile("" : "+v"(v))
#else
#define V_KEEP_ORDER(v) (void) (v)
#endif

/* Hides from the compiler what a variable in a general register holds. */
#define V_FORGET(value) __asm__("" : "+r"(value))

/* Hides how an address was made, so that loads take it from one register. On Intel's processors an
 * indexed operand costs a second micro-operation. */
V_INLINE const guint8 *
swf_opaque (const guint8 *address)
{
  V_FORGET (address);
  return address;
}

/* A constant that the compiler multiplies by, and does not turn into several shifts and sums. */
V_INLINE VU16
v_hide_u16 (guint16 value)
{
  VU16 v = v_splat_u16 (value);

  if (value & (value - 1))
    V_PIN (v);
  return v;
}
