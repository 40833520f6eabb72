/* Sorting and merging a few vectors in registers, lane by lane. For *_tmpl.c files.
 *
 * Sizes are to be constants. Samples are of one or two bytes, whatever the vector's type.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/median/network.h"
#include "simd/vector.h"

V_INLINE VU8
lesser (VU8 a, VU8 b, int sample_size)
{
  return sample_size == 1 ? v_min_u8 (a, b) : (VU8) v_min_u16 ((VU16) a, (VU16) b);
}

V_INLINE VU8
greater (VU8 a, VU8 b, int sample_size)
{
  return sample_size == 1 ? v_max_u8 (a, b) : (VU8) v_max_u16 ((VU16) a, (VU16) b);
}

/* Batcher's odd-even merge of the two halves of the `length` places from `start` on, a power of
 * two. Only places `first` to `end` - 1 exist: the others would hold the least and the greatest
 * value, which never move. */
V_INLINE void
merge_places (VU8 *v, int start, int length, int first, int end, int sample_size)
{
#pragma GCC unroll 4
  for (int round = 1; round <= 4; round++) {
    int distance = length >> round;

#pragma GCC unroll 16
    for (int i = 0; i < length; i++) {
      int a = start + i, b = a + distance;
      gboolean pairs = round == 1 ? i < distance : (i & distance) && i + distance < length;

      if (pairs && a >= first && b < end) {
        VU8 low = lesser (v[a], v[b], sample_size);

        v[b] = greater (v[a], v[b], sample_size);
        v[a] = low;
      }
    }
  }
}

V_INLINE void
sort_block (VU8 v[MEDIAN_MAX_BLOCK_SIZE], int block_size, int sample_size)
{
#pragma GCC unroll 4
  for (int start = 0; start < MEDIAN_MAX_BLOCK_SIZE; start += 2)
    merge_places (v, start, 2, 0, block_size, sample_size);
  merge_places (v, 0, 4, 0, block_size, sample_size);
  merge_places (v, 4, 4, 0, block_size, sample_size);
  merge_places (v, 0, 8, 0, block_size, sample_size);
}

/* The two blocks meet in the middle of `v`. */
V_INLINE void
merge_blocks (VU8 v[2 * MEDIAN_MAX_BLOCK_SIZE], int block_size, int sample_size)
{
  merge_places (v, 0, 2 * MEDIAN_MAX_BLOCK_SIZE, MEDIAN_MAX_BLOCK_SIZE - block_size,
      MEDIAN_MAX_BLOCK_SIZE + block_size, sample_size);
}
