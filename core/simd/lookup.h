/* Tables of 16-bit entries that stay in registers. For *_tmpl.c files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "simd/vector.h"

#define V_LOOKUP_SIZE 64

#ifdef SWF_BUILD_AVX512

/* Whether a lookup takes one instruction. Elsewhere it goes lane by lane. */
#define V_LOOKUP_IS_FAST TRUE

typedef struct {
  VRaw low, high;
} VLookup;

/* clang-format off */
V_DEFINE (VU16, v_lookup_u16, (VLookup table, VU16 index),
    _mm512_permutex2var_epi16 (table.low, (VRaw) index, table.high))
/* clang-format on */

V_INLINE VLookup
v_load_lookup (const guint16 entries[V_LOOKUP_SIZE])
{
  return (VLookup){ (VRaw) v_load_u16 (entries), (VRaw) v_load_u16 (entries + V_LANES16) };
}

#else

#define V_LOOKUP_IS_FAST FALSE

typedef const guint16 *VLookup;

V_INLINE VU16
v_lookup_u16 (VLookup table, VU16 index)
{
  for (int i = 0; i < V_LANES16; i++)
    index[i] = table[index[i]];
  return index;
}

V_INLINE VLookup
v_load_lookup (const guint16 entries[V_LOOKUP_SIZE])
{
  return entries;
}

#endif
