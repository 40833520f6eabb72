/* The box kernel's commonest case, for box_tmpl.c: narrow lanes, from and to planes of
 * bytes. There is a loop for each radius, so that addresses and divisors are constants.
 *
 * A row of the integral image holds the even columns and the odd ones apart. A vector of bytes then
 * needs no shuffle on its way in or out, and two pixels share a column.
 *
 *   bytes   a b c d e f …      even columns   a     a+b+c     …
 *                              odd columns    a+b   a+b+c+d   …
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/box/loops.h"
#include "kernels/common/strips.h"
#include "simd/order.h"

#define BYTE_STRIP_WIDTH 2048
/* In bytes from the even ones. A row has a vector of margin at either end. */
#define ODD_COLUMNS (BYTE_STRIP_WIDTH + 2 * SWF_ALIGN)

V_INLINE void
box_integrate_pairs (guint8 *sums, const guint8 *above, VU16 bytes, VU16 *carry)
{
  VU16 second = bytes >> 8, within = v_prefix_sum_u16 ((bytes & 0xff) + second);
  VU16 odd = within + *carry;

  *carry += v_splat_last_u16 (within);
  v_store_u16 (sums, odd - second + v_load_u16 (above));
  v_store_u16 (sums + ODD_COLUMNS, odd + v_load_u16 (above + ODD_COLUMNS));
}

/* The vector of bytes from (x, y) on, wherever that lies. */
V_INLINE VU16
box_load_margin (const SwfChannel *channel, int x, int y)
{
  guint8 bytes[V_BYTES];

  if (x + V_BYTES <= 0 || x >= channel->width)
    return (VU16) v_splat_u8 (*swf_channel_address (channel, x < 0 ? 0 : channel->width - 1, y));
  swf_read_u8 (channel, x, y, V_BYTES, bytes);
  return v_load_u16 (bytes);
}

/* Adds picture row y to the ring, as its row `index`. */
static void
integrate_bytes (const Box *box, int x, int y, gssize width, int index)
{
  const SwfChannel *channel = box->job->in;
  const guint8 *bytes = swf_channel_address (channel, x, y);
  const guint8 *above = swf_ring_row (&box->byte_ring, index - 1);
  guint8 *sums = swf_ring_row (&box->byte_ring, index);
  VU16 carry = { 0 };

  box_integrate_pairs (sums, above, box_load_margin (channel, x - V_BYTES, y), &carry);
  for (const guint8 *end = bytes + width; bytes < end; bytes += V_BYTES) {
    sums = (guint8 *) swf_opaque (sums + V_BYTES);
    above = swf_opaque (above + V_BYTES);
    box_integrate_pairs (sums, above, v_load_u16 (bytes), &carry);
  }
  box_integrate_pairs (
      sums + V_BYTES, above + V_BYTES, box_load_margin (channel, x + (int) width, y), &carry);
}

/* The sums of one column of the integral image over the upper rows, the lower rows and all. */
typedef struct {
  VU16 upper, lower, whole;
} BoxColumn;

/* `column` is counted from the first of a vector of bytes, and may be negative. */
V_INLINE BoxColumn
box_column (BoxRows rows, int column)
{
  int at = (column & 1 ? ODD_COLUMNS : 0) + (column & ~1);
  VU16 above = v_load_u16 (rows.above + at), last = v_load_u16 (rows.last + at);
  VU16 own = v_load_u16 (rows.own + at), before = v_load_u16 (rows.before + at);

  V_PIN (above);
  V_PIN (last);

  BoxColumn sums = { own - above, last - before, last - above };

  V_PIN (sums.upper);
  V_PIN (sums.lower);
  V_PIN (sums.whole);
  return sums;
}

/* value × 2^shift / divisor, where 2^shift is at most the divisor. The factor is rounded up, and
 * that changes no result below. */
V_INLINE VU16
box_scale (VU16 value, int shift, int divisor)
{
  if (divisor == 1 << shift)
    return value;
  return v_mul_high_u16 (value, v_splat_u16 (((65536 << shift) + divisor - 1) / divisor));
}

/* For the even pixels, x = 0, or the odd ones, x = 1. `before` and `own` are columns x - 1 and x.
 */
V_INLINE VU16
box_filter_vector (BoxRows rows, int x, BoxColumn before, BoxColumn own, VU16 pixel, int radius)
{
  const guint16 corner_area = (radius + 1) * (radius + 1),
                half_area = (radius + 1) * (2 * radius + 1);
  VU16 in_corner = pixel * v_hide_u16 (corner_area), in_half = pixel * v_hide_u16 (half_area);
  BoxColumn outside = box_column (rows, x - radius - 1), last = box_column (rows, x + radius);
  const VI16 corners[4] = { (VI16) (own.upper - outside.upper - in_corner),
    (VI16) (last.upper - before.upper - in_corner), (VI16) (own.lower - outside.lower - in_corner),
    (VI16) (last.lower - before.lower - in_corner) };
  const VI16 halves[4] = { (VI16) (own.whole - outside.whole - in_half),
    (VI16) (last.whole - before.whole - in_half), (VI16) (last.upper - outside.upper - in_half),
    (VI16) (last.lower - outside.lower - in_half) };
  VI16 to_corner, to_half;
  VU16 corner = (VU16) box_closest_of_four16 (corners, &to_corner) + in_corner;
  VU16 half = (VU16) box_closest_of_four16 (halves, &to_half) + in_half;
  /* (r + 1) h < (2r + 1) c says the same as h < 2c - floor (c / (r + 1)). */
  VMask16 half_wins = v_less_i16 (
      to_half, to_corner + to_corner - (VI16) box_scale ((VU16) to_corner, 0, radius + 1));
  /* Both are divided while the choice between them is made, and keep some bits for the rounding. */
  const int shift = 31 - __builtin_clz (corner_area);
  VU16 mean = v_select_u16 (
      half_wins, box_scale (half, shift, half_area), box_scale (corner, shift, corner_area));

  return (VU16) v_mul_q15 ((VI16) mean, v_splat_i16 ((gint16) (1 << (15 - shift))));
}

V_INLINE void
filter_bytes (const Row *shared, int radius)
{
  Row row = *shared;
  BoxRows rows = row.rows[0];

  for (gssize x = 0; x < row.width; x += V_BYTES) {
    VU16 pixels = v_load_u16 (row.source + x);
    BoxColumn before = box_column (rows, -1), shared_column = box_column (rows, 0);
    VU16 even = box_filter_vector (rows, 0, before, shared_column, pixels & 0xff, radius);
    VU16 odd =
        box_filter_vector (rows, 1, shared_column, box_column (rows, 1), pixels >> 8, radius);

    v_store_u16 (row.target + x, even | odd << 8);
    __builtin_prefetch (row.next_in[0] + x);
    __builtin_prefetch (row.next_out[0] + x, 1);
    rows = (BoxRows){ swf_opaque (rows.above + V_BYTES), swf_opaque (rows.before + V_BYTES),
      swf_opaque (rows.own + V_BYTES), swf_opaque (rows.last + V_BYTES) };
  }
}

static void
filter_bytes_by_radius (const Row *row, int radius)
{
  switch (radius) {
    case 1:
      filter_bytes (row, 1);
      break;
    case 2:
      filter_bytes (row, 2);
      break;
    case 3:
      filter_bytes (row, 3);
      break;
    case 4:
      filter_bytes (row, 4);
      break;
    case 5:
      filter_bytes (row, 5);
      break;
    case 6:
      filter_bytes (row, 6);
      break;
    default:
      filter_bytes (row, 7);
  }
}

/* The width is whole vectors of bytes, and at most BYTE_STRIP_WIDTH. */
static void
filter_byte_strip (const Box *box, int x, int width, SwfBand band)
{
  const SwfKernelJob *job = box->job;
  int radius = job->radius_y, origin = band.top - radius - 1;
  SwfRing ring = box->byte_ring;
  Row row = { .width = width };

  ring.rows += V_BYTES;
  for (int y = origin + 1; y < band.top + radius; y++)
    integrate_bytes (box, x, y, width, y - origin);
  for (int y = band.top; y < band.bottom; y++) {
    integrate_bytes (box, x, y + radius, width, y + radius - origin);
    row.rows[0] = box_find_rows (&ring, y - origin, radius);
    row.next_in[0] = swf_channel_address (job->in, x, y + radius + SWF_PREFETCH_ROWS);
    row.next_out[0] = swf_channel_address (job->out, x, MIN (y + 1, band.bottom - 1));
    row.source = swf_channel_row (job->in, y) + x;
    row.target = swf_channel_row (job->out, y) + x;
    filter_bytes_by_radius (&row, radius);
  }
}
