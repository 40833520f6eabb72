/* Medians of small windows: runs a network with one column of windows in each lane. For *_tmpl.c
 * files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/median/blocks.h"

/* A slot holds several vectors, whose exchanges hide each other's latency. */
#define SLOT_VECTORS 2

typedef VU8 Slot[SLOT_VECTORS];

typedef struct {
  const MedianNetwork *network;
  const MedianShapes *shapes;
  Slot *slots;
} Sorter;

/* The compiler is kept from seeing the sum, or it would work out the address of every vector of a
 * block apart, and run out of registers. */
V_INLINE Slot *
find_block (Slot *slots, guint16 first)
{
  Slot *block = slots + first;

  __asm__("" : "+r"(block));
  return block;
}

V_INLINE void
exchange_blocks (Slot *slots, const guint16 *numbers, gboolean keeps_low, gboolean keeps_high,
    int block_size, int sample_size)
{
  Slot *a = find_block (slots, numbers[0]), *b = find_block (slots, numbers[1]);
  Slot *low = find_block (slots, numbers[2]), *high = find_block (slots, numbers[3]);

#pragma GCC unroll 4
  for (int k = 0; k < SLOT_VECTORS; k++) {
    VU8 v[2 * MEDIAN_MAX_BLOCK_SIZE], *upper = v + MEDIAN_MAX_BLOCK_SIZE;
    VU8 *lower = upper - block_size;

#pragma GCC unroll 8
    for (int i = 0; i < block_size; i++) {
      VU8 from_a = a[i][k], from_b = b[i][k];

      V_PIN (from_a);
      V_PIN (from_b);
      lower[i] = from_a;
      upper[i] = from_b;
    }
    merge_blocks (v, block_size, sample_size);
#pragma GCC unroll 8
    for (int i = 0; i < block_size; i++) {
      if (keeps_low)
        low[i][k] = lower[i];
      if (keeps_high)
        high[i][k] = upper[i];
    }
  }
}

/* Each of these three does its part of a step, and returns the rest of the program. */

V_INLINE const guint16 *
take_row (Slot *slots, const guint16 *program, const MedianCuts *cuts, const guint8 *samples,
    int block_size, int sample_size)
{
  for (int block = 0; block < cuts->n_blocks; block++) {
    const guint8 *from = samples + cuts->starts[block] * sample_size;
    int n = cuts->starts[block + 1] - cuts->starts[block];
    Slot *to = find_block (slots, *program++);

#pragma GCC unroll 1
    for (int k = 0; k < SLOT_VECTORS; k++, from += V_BYTES) {
      VU8 v[MEDIAN_MAX_BLOCK_SIZE];

#pragma GCC unroll 8
      for (int i = 0; i < block_size; i++)
        v[i] = i < n ? v_load_u8 (from + i * sample_size) : v_splat_u8 (255);
      sort_block (v, block_size, sample_size);
#pragma GCC unroll 8
      for (int i = 0; i < block_size; i++)
        to[i][k] = v[i];
    }
  }
  return program;
}

V_INLINE const guint16 *
make_exchanges (Slot *slots, const guint16 *program, int block_size, int sample_size)
{
  for (int n = *program++; n > 0; n--, program += 4) {
    if (program[2] == MEDIAN_WASTE_SLOT)
      exchange_blocks (slots, program, FALSE, TRUE, block_size, sample_size);
    else if (program[3] == MEDIAN_WASTE_SLOT)
      exchange_blocks (slots, program, TRUE, FALSE, block_size, sample_size);
    else
      exchange_blocks (slots, program, TRUE, TRUE, block_size, sample_size);
  }
  return program;
}

V_INLINE void
store_medians (guint8 *row, int x, VU8 low, VU8 high, int sample_size, gboolean in_floats)
{
  if (sample_size == 1) {
    v_store_u16 ((guint16 *) row + x, v_widen_low_u8 (low) + v_widen_low_u8 (high));
    v_store_u16 ((guint16 *) row + x + V_LANES16, v_widen_high_u8 (low) + v_widen_high_u8 (high));
  } else if (!in_floats) {
    v_store_u16 ((guint16 *) row + x, (VU16) low + (VU16) high);
  } else {
    VU32 first = v_widen_low_u16 ((VU16) low) + v_widen_low_u16 ((VU16) high);
    VU32 second = v_widen_high_u16 ((VU16) low) + v_widen_high_u16 ((VU16) high);

    v_store_f32 ((float *) row + x, v_to_f32 ((VI32) first) * 0.5f);
    v_store_f32 ((float *) row + x + V_LANES32, v_to_f32 ((VI32) second) * 0.5f);
  }
}

/* One rank of two sorted lists needs no merge. Of all ways to take that many samples from their
 * starts, it is the greatest sample of the way in which that is least. */
V_INLINE const guint16 *
select_middles (Slot *slots, const guint16 *program, int width, gboolean is_even, guint8 *medians,
    int x, int sample_size, gboolean in_floats)
{
  const guint16 *row = program, *rest = program + width;
  Slot low, high;

#pragma GCC unroll 8
  for (int k = 0; k < SLOT_VECTORS; k++) {
    low[k] = slots[rest[width]][k];
    high[k] = slots[rest[width + 1]][k];
  }
  for (int i = 0; i < width; i++) {
    const VU8 *own = slots[row[i]], *below = slots[rest[i]], *above = slots[rest[i + 1]];

#pragma GCC unroll 8
    for (int k = 0; k < SLOT_VECTORS; k++) {
      VU8 sample = own[k];

      low[k] = lesser (low[k], greater (sample, below[k], sample_size), sample_size);
      if (is_even)
        high[k] = lesser (high[k], greater (sample, above[k], sample_size), sample_size);
    }
  }
#pragma GCC unroll 8
  for (int k = 0; k < SLOT_VECTORS; k++)
    store_medians (medians, x + k * V_BYTES / sample_size, low[k], is_even ? high[k] : low[k],
        sample_size, in_floats);
  return rest + width + 2;
}

V_INLINE const guint16 *
exchange_row (const Sorter *sorter, const guint16 *program, const guint8 *samples, int block_size,
    int sample_size)
{
  program =
      take_row (sorter->slots, program, &sorter->network->cuts, samples, block_size, sample_size);
  return make_exchanges (sorter->slots, program, block_size, sample_size);
}

V_INLINE const guint16 *
exchange_row_by_size (
    const Sorter *sorter, const guint16 *program, const guint8 *samples, int sample_size)
{
  switch (sorter->network->cuts.block_size) {
    case 2:
      return exchange_row (sorter, program, samples, 2, sample_size);
    case 3:
      return exchange_row (sorter, program, samples, 3, sample_size);
    case 4:
      return exchange_row (sorter, program, samples, 4, sample_size);
    case 5:
      return exchange_row (sorter, program, samples, 5, sample_size);
    case 6:
      return exchange_row (sorter, program, samples, 6, sample_size);
    case 7:
      return exchange_row (sorter, program, samples, 7, sample_size);
    default:
      return exchange_row (sorter, program, samples, MEDIAN_MAX_BLOCK_SIZE, sample_size);
  }
}

/* Does as many of the tile's columns as a slot holds, from x on. */
V_INLINE void
sort_columns (Sorter sorter, const MedianTile *tile, int x, int sample_size)
{
  MedianShapes shapes = *sorter.shapes;
  const guint16 *program = sorter.network->program;
  const guint8 *samples = tile->samples + x * sample_size;

  memset (sorter.slots[MEDIAN_LEAST_SLOT], 0, sizeof (Slot));
  memset (sorter.slots[MEDIAN_GREATEST_SLOT], 255, sizeof (Slot));
  for (int y = -2 * shapes.radius_y; y < tile->height; y++, samples += tile->stride) {
    program = exchange_row_by_size (&sorter, program, samples, sample_size);
    for (int shape = 0; y >= 0 && shape < shapes.n_shapes; shape++) {
      int width = shapes.sizes[shape].width;
      guint8 *medians = median_tile_row (tile, shape, y);

      if (width * shapes.sizes[shape].height % 2)
        program = select_middles (
            sorter.slots, program, width, FALSE, medians, x, sample_size, tile->in_floats);
      else
        program = select_middles (
            sorter.slots, program, width, TRUE, medians, x, sample_size, tile->in_floats);
    }
  }
}
