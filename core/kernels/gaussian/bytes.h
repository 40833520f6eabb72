/* The gaussian kernel's commonest case, for gaussian_tmpl.c: the pass across, where one channel of
 * bytes is smoothed in side windows.
 *
 * Taps weigh the columns themselves, and not the steps between them. A flat window is then off by a
 * few units of the fixed point, which rounding to a byte takes away.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/common/choice.h"
#include "kernels/common/strips.h"
#include "kernels/gaussian/taps.h"
#include "simd/order.h"

#define BYTE_FRACTION_BITS 7
#define UNROLLED_TAPS 8

V_INLINE VU16
weigh_column (const guint8 *columns, gssize i, VI16 weight)
{
  return (VU16) v_mul_q15 (v_load_i16 (columns + 2 * i), weight);
}

/* Offers the windows of one part of the rows: 0 and 1 are the halves, and 2 is all. `near` holds
 * the first of taps->plain. */
V_INLINE void
offer_part (SwfNearest *nearest, int part, const Taps *taps, gssize reach,
    const VI16 near[UNROLLED_TAPS], const guint8 *columns, VU16 pixel, VU16 half_share)
{
  VU16 left = weigh_column (columns, -1, near[1]), right = weigh_column (columns, 1, near[1]);

#pragma GCC unroll 8
  for (int i = 2; i < UNROLLED_TAPS; i++)
    if (i <= reach) {
      left += weigh_column (columns, -i, near[i]);
      V_KEEP_ORDER (left);
      right += weigh_column (columns, i, near[i]);
      V_KEEP_ORDER (right);
    }
#pragma GCC unroll 1
  for (gssize i = UNROLLED_TAPS; i <= reach; i++) {
    left += weigh_column (columns, -i, v_splat_i16 ((gint16) taps->plain[i]));
    right += weigh_column (columns, i, v_splat_i16 ((gint16) taps->plain[i]));
  }

  VU16 middle = weigh_column (columns, 0, near[0]);

  left += middle;
  V_KEEP_ORDER (left);
  *nearest = part == 0 ? (SwfNearest){ left - pixel, left - pixel }
                       : swf_nearest_with (*nearest, left - pixel);
  *nearest = swf_nearest_with (*nearest, middle - pixel + right);
  if (part < 2)
    *nearest = swf_nearest_with (*nearest, v_mul_high_u16 (left + right, half_share) - pixel);
  V_KEEP_ORDER (nearest->above);
  V_KEEP_ORDER (nearest->below);
}

V_INLINE void
store_byte_vector (guint8 *target, const guint8 *pixels, gssize x, SwfNearest nearest)
{
  VI16 mean = (VI16) (v_load_u16 (pixels + 2 * x) + swf_nearest_excess (nearest));

  v_store_u16_as_u8 (
      target + x, (VU16) v_mul_q15 (mean, v_splat_i16 (1 << (15 - BYTE_FRACTION_BITS))));
}

/* The last steps for a vector each wait for the one before, so they run beside the next vector's
 * taps. The first vector is written twice. */
V_INLINE void
filter_bytes_within (const Taps *taps, gssize reach, const guint8 *columns, gssize pitch,
    const guint8 *pixels, guint8 *target, gssize n, SwfAhead ahead)
{
  VU16 half_share = v_splat_u16 ((guint16) (taps->half_share * 2));
  VI16 near[UNROLLED_TAPS];
  SwfNearest last = { 0 };

#pragma GCC unroll 8
  for (int i = 0; i < UNROLLED_TAPS; i++)
    near[i] = v_splat_i16 ((gint16) taps->plain[MIN (i, reach)]);

  gssize x = 0;

  for (; x < n; x += V_LANES16) {
    const guint8 *at = swf_opaque (columns + 2 * x);
    VU16 pixel = v_load_u16 (pixels + 2 * x);
    SwfNearest nearest;

    offer_part (&nearest, 0, taps, reach, near, at, pixel, half_share);
    store_byte_vector (target, pixels, MAX (x - V_LANES16, 0), last);
    offer_part (&nearest, 1, taps, reach, near, at + pitch, pixel, half_share);
    offer_part (&nearest, 2, taps, reach, near, at + 2 * pitch, pixel, half_share);
    last = nearest;
    swf_prefetch_next (&ahead, V_LANES16);
  }
  store_byte_vector (target, pixels, x - V_LANES16, last);
  swf_prefetch_ahead (ahead, reach);
}

/* Writes n bytes, rounded up to whole vectors of 16-bit lanes. `columns` has those of the upper
 * rows, the lower rows and all, `pitch` bytes apart. */
V_INLINE void
filter_bytes_across (const Taps *taps, const guint8 *columns, gssize pitch, const guint8 *pixels,
    guint8 *target, gssize n, SwfAhead ahead)
{
  /* This copy of the loop knows that it needs all the unrolled taps. */
  if (taps->reach >= UNROLLED_TAPS - 1)
    filter_bytes_within (
        taps, MAX (taps->reach, UNROLLED_TAPS - 1), columns, pitch, pixels, target, n, ahead);
  else
    filter_bytes_within (taps, taps->reach, columns, pitch, pixels, target, n, ahead);
}
