/* Adds a row of the picture to one of the box kernel's integral images.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/integral.h"
#include "engine/lanes.h"
#include "engine/rows.h"
#include "simd/byte-sums.h"

/* A ring outgrows the first-level cache, so its rows are fetched this far ahead. */
#define BOX_RING_PREFETCH_BYTES 448

/* What a lane of the integral image sums. */
typedef enum { BOX_NARROW, BOX_PAIRED, BOX_WIDE } BoxLanes;

typedef struct {
  const SwfChannel *channel; /* and the next one, in paired lanes */
  int x, y, n; /* the samples; n is rounded up to a whole vector */
  guint8 *sums;
  const guint8 *above;
  gpointer spare; /* holds n lanes */
} BoxIntegration;

V_INLINE void
box_integrate_vector (BoxIntegration row, int i, VU32 samples, VU32 *carry, BoxLanes lanes)
{
  VU16 narrow_carry = (VU16) *carry;
  gsize ahead = i * (lanes == BOX_NARROW ? 2 : 4) + BOX_RING_PREFETCH_BYTES;

  __builtin_prefetch (row.sums + ahead, 1);
  __builtin_prefetch (row.above + ahead);

  if (lanes == BOX_NARROW) {
    swf_integrate_vector_u16 (
        (guint16 *) row.sums + i, (const guint16 *) row.above + i, (VU16) samples, &narrow_carry);
    *carry = (VU32) narrow_carry;
  } else {
    swf_integrate_vector_u32 (
        (guint32 *) row.sums + i, (const guint32 *) row.above + i, samples, carry);
  }
}

/* Samples `first` to `end` - 1 of the row, wherever they lie and in any layout. */
V_INLINE void
box_integrate_copy (BoxIntegration row, int first, int end, VU32 *carry, BoxLanes lanes)
{
  const guint8 *copy = row.spare;

  if (lanes == BOX_NARROW)
    swf_read_u16 (row.channel, row.x + first, row.y, end - first, row.spare);
  else if (lanes == BOX_PAIRED)
    swf_read_pairs (row.channel, row.x + first, row.y, end - first, row.spare);
  else
    swf_read_u32 (row.channel, row.x + first, row.y, end - first, row.spare);
  for (int i = first; i < end; i += lanes == BOX_NARROW ? V_LANES16 : V_LANES32, copy += V_BYTES)
    box_integrate_vector (row, i, v_load_u32 (copy), carry, lanes);
}

/* Narrow lanes from a plane of bytes, two vectors at a time. Returns where it stopped. */
V_INLINE int
box_integrate_plane (BoxIntegration row, int first, int end, VU32 *carry)
{
  gssize i = first;

#ifdef V_HAS_PREFIX_SUMS_U8
  const guint8 *bytes = swf_channel_address (row.channel, 0, row.y);
  VU16 narrow_carry = (VU16) *carry, sums[2];

  for (; i + V_LANES8 <= end; i += V_LANES8) {
    v_prefix_sums_u8 (v_load_u8 (bytes + (row.x + i)), &narrow_carry, sums);
    v_store_u16 (row.sums + 2 * i, sums[0] + v_load_u16 (row.above + 2 * i));
    v_store_u16 (row.sums + 2 * i + V_BYTES, sums[1] + v_load_u16 (row.above + 2 * i + V_BYTES));
  }
  *carry = (VU32) narrow_carry;
#endif
  return (int) i;
}

/* Whole vectors of samples that lie inside the picture. */
V_INLINE gboolean
box_integrate_directly (
    BoxIntegration row, int first, int end, VU32 *carry, BoxLanes lanes, int step)
{
  int y = CLAMP (row.y, 0, row.channel->height - 1);
  SwfField low = swf_field (row.channel, 0, y),
           high = swf_field (row.channel + (lanes == BOX_PAIRED), 0, y);

  for (int i = first; i < end; i += lanes == BOX_NARROW ? V_LANES16 : V_LANES32) {
    VU32 samples = lanes == BOX_NARROW ? (VU32) swf_load_samples16 (low, row.x + i, step)
                                       : swf_load_samples32 (low, row.x + i, step);

    if (lanes == BOX_PAIRED)
      samples |= swf_load_samples32 (high, row.x + i, step) << 16;
    box_integrate_vector (row, i, samples, carry, lanes);
  }
  return TRUE;
}

/* The same for one byte of 4-byte pixels, or two that are paired. */
V_INLINE void
box_integrate_bytes (BoxIntegration row, int first, int end, VU32 *carry, BoxLanes lanes)
{
  SwfField field = swf_field (row.channel, 0, CLAMP (row.y, 0, row.channel->height - 1));

  for (int i = first; i < end; i += V_LANES32)
    box_integrate_vector (row, i,
        swf_load_lanes (field, row.x + i, 4) >> field.low_bit &
            (lanes == BOX_PAIRED ? 0x00ff00ff : 0xff),
        carry, lanes);
}

V_INLINE void
box_integrate (BoxIntegration row, BoxLanes lanes)
{
  const SwfChannel *channel = row.channel, *last = channel + (lanes == BOX_PAIRED);
  int per_vector = lanes == BOX_NARROW ? V_LANES16 : V_LANES32;
  int first = (int) swf_round_up (MAX (-row.x, 0), per_vector);
  int end = MIN ((int) swf_round_up (row.n, per_vector), channel->width - row.x) / per_vector *
      per_vector;
  VU32 carry = { 0 };

  if (!swf_fits_lanes (channel, end - first) || !swf_fits_lanes (last, end - first) ||
      last->step != channel->step)
    end = first = 0;
  box_integrate_copy (row, 0, first, &carry, lanes);
  if (lanes == BOX_NARROW && channel->step == 1)
    first = box_integrate_plane (row, first, end, &carry);
  if (lanes == BOX_PAIRED ? swf_are_paired_bytes (channel, last)
                          : lanes == BOX_WIDE && channel->step == 4 && channel->depth == 8)
    box_integrate_bytes (row, first, end, &carry, lanes);
  else if (!SWF_WITH_CONSTANT_STEP (
               channel->step, box_integrate_directly, row, first, end, &carry, lanes))
    end = first;
  box_integrate_copy (row, end, row.n, &carry, lanes);
}
