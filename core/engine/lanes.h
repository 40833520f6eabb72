/* Vector access to the samples of a channel, for *_tmpl.c files that cannot afford the extra pass
 * of rows.h. A pixel of 1, 2, 3, 4 or 8 bytes is loaded as one lane, and a sample is a bit field of
 * it. All pixels of a vector must lie inside the channel, for which swf_fits_lanes () holds.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/image.h"
#include "simd/vector.h"

/* The last vector overlaps the one before it, so that nothing outside the span is touched. */
#define SWF_FOR_EACH_VECTOR(i, n, lanes) \
  for (int next_ = 0, (i) = 0; next_ < (n); next_ += (lanes), (i) = MIN (next_, (n) - (lanes)))

/* Calls `function` with the step as a constant last argument; gives FALSE for any other step. */
#define SWF_WITH_CONSTANT_STEP(step, function, ...) \
  ((step) == 1          ? function (__VA_ARGS__, 1) \
          : (step) == 2 ? function (__VA_ARGS__, 2) \
          : (step) == 3 ? function (__VA_ARGS__, 3) \
          : (step) == 4 ? function (__VA_ARGS__, 4) \
          : (step) == 8 ? function (__VA_ARGS__, 8) \
                        : FALSE)

typedef struct {
  guint8 *pixels;
  gboolean upper_half; /* of an 8-byte pixel */
  int low_bit; /* of the sample in its lane */
  guint32 stored_mask; /* what is left of the sample's bytes after shifting down by low_bit */
  guint32 other_bits; /* the lane without the sample's bytes */
  guint32 max;
} SwfField;

V_INLINE SwfField
swf_field (const SwfChannel *channel, int x, int y)
{
  int byte = channel->offset % 4;
  guint32 bytes = channel->depth == 8 ? 0xff : 0xffff;

  return (SwfField){ .pixels = swf_channel_row (channel, y) + x * channel->step,
    .upper_half = channel->offset >= 4,
    .low_bit = 8 * byte + channel->shift,
    .stored_mask = bytes >> channel->shift,
    .other_bits = ~(bytes << 8 * byte),
    .max = swf_channel_max (channel) };
}

V_INLINE gboolean
swf_fits_lanes (const SwfChannel *channel, int n)
{
  return n >= V_LANES16 && channel->depth <= 16 && (channel->depth == 8 || channel->offset % 4 < 3);
}

V_INLINE gboolean
swf_share_lanes (const SwfChannel *a, const SwfChannel *b)
{
  return a->data == b->data && a->stride == b->stride && a->offset / 4 == b->offset / 4;
}

/* Whether two 8-bit channels lie two bytes apart in 4-byte pixels, as R and B do in RGBx. One shift
 * then moves both to or from the halves of a lane. */
V_INLINE gboolean
swf_are_paired_bytes (const SwfChannel *low, const SwfChannel *high)
{
  return swf_share_lanes (low, high) && low->step == 4 && low->depth == 8 &&
      high->offset == low->offset + 2;
}

V_INLINE VU32
swf_load_lanes (SwfField field, int i, int step)
{
  const guint8 *at = field.pixels + i * step;

  if (step == 8)
    return field.upper_half ? v_odd_u32 (v_load_u32 (at), v_load_u32 (at + V_BYTES))
                            : v_even_u32 (v_load_u32 (at), v_load_u32 (at + V_BYTES));
  return step == 1 ? v_load_u8_as_u32 (at)
      : step == 2  ? v_load_u16_as_u32 (at)
      : step == 3  ? v_load_u24_as_u32 (at)
                   : v_load_u32 (at);
}

/* Replaces the bits of each lane that are not in field.other_bits. */
V_INLINE void
swf_store_lanes (SwfField field, int i, VU32 lanes, int step)
{
  guint8 *at = field.pixels + i * step;

  if (step > 1 && (step > 2 || (guint16) field.other_bits))
    lanes |= swf_load_lanes (field, i, step) & field.other_bits;

  if (step == 1) {
    v_store_u32_as_u8 (at, lanes);
  } else if (step == 2) {
    v_store_u32_as_u16 (at, lanes);
  } else if (step == 3) {
    v_store_u32_as_u24 (at, lanes);
  } else if (step == 4) {
    v_store_u32 (at, lanes);
  } else {
    field.upper_half = !field.upper_half;

    VU32 other = swf_load_lanes (field, i, step);
    VU32 lower = field.upper_half ? lanes : other, upper = field.upper_half ? other : lanes;

    v_store_u32 (at, v_zip_low_u32 (lower, upper));
    v_store_u32 (at + V_BYTES, v_zip_high_u32 (lower, upper));
  }
}

V_INLINE VU32
swf_load_samples32 (SwfField field, int i, int step)
{
  VU32 lanes = swf_load_lanes (field, i, step);

  if (step == 1)
    return lanes;
  return v_min_u32 (lanes >> field.low_bit & field.stored_mask, v_splat_u32 (field.max));
}

V_INLINE VU16
swf_load_samples16 (SwfField field, int i, int step)
{
  if (step == 1)
    return v_load_u8_as_u16 (field.pixels + i);
  if (step == 2)
    return v_min_u16 (
        v_load_u16 (field.pixels + 2 * i) >> field.low_bit & (guint16) field.stored_mask,
        v_splat_u16 (field.max));
  return v_narrow_u32 (
      swf_load_samples32 (field, i, step), swf_load_samples32 (field, i + V_LANES32, step));
}

V_INLINE void
swf_store_samples32 (SwfField field, int i, VU32 samples, int step)
{
  swf_store_lanes (field, i, step == 1 ? samples : samples << field.low_bit, step);
}

V_INLINE void
swf_store_samples16 (SwfField field, int i, VU16 samples, int step)
{
  guint8 *at = field.pixels + i * step;

  if (step == 1) {
    v_store_u16_as_u8 (at, samples);
  } else if (step == 2) {
    v_store_u16 (at, samples << field.low_bit | (v_load_u16 (at) & (guint16) field.other_bits));
  } else {
    swf_store_samples32 (field, i, v_widen_low_u16 (samples), step);
    swf_store_samples32 (field, i + V_LANES32, v_widen_high_u16 (samples), step);
  }
}
