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

/* Of the columns over one part of the rows. */
typedef struct {
  VU16 left, right; /* without the middle column */
} PlainSums;

V_INLINE VU16
weigh_column (const guint8 *columns, gssize i, VI16 weight)
{
  return (VU16) v_mul_q15 (v_load_i16 (columns + 2 * i), weight);
}

V_INLINE void
add_plain_taps (PlainSums sums[3], const guint8 *columns, gssize pitch, gssize i, VI16 weight)
{
#pragma GCC unroll 3
  for (int part = 0; part < 3; part++) {
    sums[part].left += weigh_column (columns + part * pitch, -i, weight);
    sums[part].right += weigh_column (columns + part * pitch, i, weight);
  }
}

/* `columns` has those of the upper rows, the lower rows and all, `pitch` bytes apart. `near` holds
 * the first of taps->plain. Returns the chosen mean, in levels. */
V_INLINE VU16
filter_byte_vector (const Taps *taps, gssize reach, const VI16 near[UNROLLED_TAPS],
    const guint8 *columns, gssize pitch, VU16 pixel, VU16 half_share)
{
  PlainSums sums[3] = { 0 };

  add_plain_taps (sums, columns, pitch, 1, near[1]);
#pragma GCC unroll 8
  for (int i = 2; i < UNROLLED_TAPS; i++) {
    if (i > reach)
      break;
    add_plain_taps (sums, columns, pitch, i, near[i]);
  }
#pragma GCC unroll 1
  for (gssize i = UNROLLED_TAPS; i <= reach; i++)
    add_plain_taps (sums, columns, pitch, i, v_splat_i16 ((gint16) taps->plain[i]));

  VI16 excess[SWF_N_SIDES];

#pragma GCC unroll 3
  for (int part = 0; part < 3; part++) {
    VU16 middle = weigh_column (columns + part * pitch, 0, near[0]), own = middle - pixel;

    V_PIN (own);
    excess[2 * part] = (VI16) (own + sums[part].left);
    excess[2 * part + 1] = (VI16) (own + sums[part].right);
    if (part < 2)
      excess[SWF_U + part] =
          (VI16) (v_mul_high_u16 (middle + sums[part].left + sums[part].right, half_share) - pixel);
  }
  return (VU16) v_mul_q15 ((VI16) (pixel + (VU16) swf_any_least_excess_i16 (excess)),
      v_splat_i16 (1 << (15 - BYTE_FRACTION_BITS)));
}

/* Writes n bytes, rounded up to whole vectors of 16-bit lanes. */
V_INLINE void
filter_bytes_across (const Taps *taps, const guint8 *columns, gssize pitch, const guint8 *pixels,
    guint8 *target, gssize n, SwfAhead ahead)
{
  const gssize reach = taps->reach;
  VU16 half_share = v_splat_u16 ((guint16) (taps->half_share * 2));
  VI16 near[UNROLLED_TAPS];

#pragma GCC unroll 8
  for (int i = 0; i < UNROLLED_TAPS; i++)
    near[i] = v_splat_i16 ((gint16) taps->plain[MIN (i, reach)]);
  for (gssize x = 0; x < n; x += V_LANES16) {
    v_store_u16_as_u8 (target + x,
        filter_byte_vector (taps, reach, near, swf_opaque (columns + 2 * x), pitch,
            v_load_u16 (pixels + 2 * x), half_share));
    swf_prefetch_next (&ahead, V_LANES16);
  }
  swf_prefetch_ahead (ahead, reach);
}
