/* Medians of small windows: runs a network with one column of windows in each lane. For *_tmpl.c
 * files. */
#pragma once

#include "kernels/median/network.h"
#include "simd/vector.h"

/* A slot holds several vectors, whose exchanges hide each other's latency. */
#define SLOT_SIZE MIN (256, 8 * V_BYTES)

typedef guint8 Slot[SLOT_SIZE];

V_INLINE void
make_exchange (Slot *slots, MedianExchange exchange, int sample_size)
{
#pragma GCC unroll 8
  for (int i = 0; i < SLOT_SIZE; i += V_BYTES) {
    VU8 a = v_load_u8 (slots[exchange.a] + i);
    VU8 b = v_load_u8 (slots[exchange.b] + i);

    v_store_u8 (slots[exchange.min] + i,
        sample_size == 1 ? v_min_u8 (a, b) : (VU8) v_min_u16 ((VU16) a, (VU16) b));
    v_store_u8 (slots[exchange.max] + i,
        sample_size == 1 ? v_max_u8 (a, b) : (VU8) v_max_u16 ((VU16) a, (VU16) b));
  }
}

V_INLINE void
store_medians (
    guint8 *row, int x, const guint8 *low, const guint8 *high, int sample_size, gboolean in_floats)
{
  if (sample_size == 1) {
    for (int i = 0; i < V_LANES8; i += V_LANES16)
      v_store_u16 (
          (guint16 *) row + x + i, v_load_u8_as_u16 (low + i) + v_load_u8_as_u16 (high + i));
  } else if (!in_floats) {
    v_store_u16 ((guint16 *) row + x, v_load_u16 (low) + v_load_u16 (high));
  } else {
    for (int i = 0; i < V_LANES16; i += V_LANES32) {
      VU32 sum = v_load_u16_as_u32 (low + 2 * i) + v_load_u16_as_u32 (high + 2 * i);

      v_store_f32 ((float *) row + x + i, v_to_f32 ((VI32) sum) * 0.5f);
    }
  }
}

/* Does as many of the tile's columns as a slot holds, from x on. */
V_INLINE void
sort_columns (Slot *slots, const MedianNetwork *network, const MedianShapes *shapes,
    const MedianTile *tile, int x, int sample_size)
{
  int n_columns = 2 * shapes->radius_x + 1;
  const MedianExchange *exchange = network->exchanges;
  const MedianStep *step = network->steps;
  const guint8 *samples = tile->samples + x * sample_size;

  for (int y = -2 * shapes->radius_y; y < tile->height; y++, step++, samples += tile->stride) {
    for (int column = 0; column < n_columns; column++) {
#pragma GCC unroll 8
      for (int i = 0; i < SLOT_SIZE; i += V_BYTES)
        v_store_u8 (slots[column] + i, v_load_u8 (samples + column * sample_size + i));
    }
    for (const MedianExchange *end = exchange + step->n_exchanges; exchange < end; exchange++)
      make_exchange (slots, *exchange, sample_size);
    for (int shape = 0; y >= 0 && shape < shapes->n_shapes; shape++) {
      const guint8 *low = slots[step->middles[shape][0]];
      const guint8 *high = slots[step->middles[shape][1]];

      for (int i = 0; i < SLOT_SIZE; i += V_BYTES)
        store_medians (tile->medians[shape][y], x + i / sample_size, low + i, high + i, sample_size,
            tile->in_floats);
    }
  }
}
