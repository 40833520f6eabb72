/* The box kernel's commonest case, for box_tmpl.c: narrow lanes, from and to planes of
 * bytes. There is a loop for each radius, so that addresses and divisors are constants.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/box/loops.h"
#include "simd/order.h"

/* The sums of one column of the integral image over the upper rows, the lower rows and all. */
typedef struct {
  VU16 upper, lower, whole;
} BoxColumn;

V_INLINE BoxColumn
box_column (BoxRows rows, int column)
{
  VU16 above = v_load_u16 (rows.above + 2 * column), last = v_load_u16 (rows.last + 2 * column);
  VU16 own = v_load_u16 (rows.own + 2 * column), before = v_load_u16 (rows.before + 2 * column);

  V_PIN (above);
  V_PIN (last);

  BoxColumn sums = { own - above, last - before, last - above };

  V_PIN (sums.upper);
  V_PIN (sums.lower);
  V_PIN (sums.whole);
  return sums;
}

/* sum / area, rounded half up, by a multiplication that is exact for the sums of up to 128 bytes.
 */
V_INLINE VU16
box_divide_bytes (VU16 sum, int area)
{
  int shift = 31 - __builtin_clz (area - 1);

  sum += (guint16) (area / 2);
  if ((area & (area - 1)) == 0)
    return sum >> (shift + 1);
  return v_mul_high_u16 (sum, v_splat_u16 (((65536 << shift) + area - 1) / area)) >> shift;
}

V_INLINE VU16
box_filter_vector (BoxRows rows, int x, const guint8 *pixels, int radius)
{
  const guint16 corner_area = (radius + 1) * (radius + 1),
                half_area = (radius + 1) * (2 * radius + 1);
  BoxColumn before = box_column (rows, x + radius), own = box_column (rows, x + radius + 1);
  VU16 pixel = v_load_u8_as_u16 (pixels + x);
  VU16 in_corner = pixel * v_hide_u16 (corner_area), in_half = pixel * v_hide_u16 (half_area);
  BoxColumn outside = box_column (rows, x), last = box_column (rows, x + 2 * radius + 1);
  const VI16 corners[4] = { (VI16) (own.upper - outside.upper - in_corner),
    (VI16) (last.upper - before.upper - in_corner), (VI16) (own.lower - outside.lower - in_corner),
    (VI16) (last.lower - before.lower - in_corner) };
  const VI16 halves[4] = { (VI16) (own.whole - outside.whole - in_half),
    (VI16) (last.whole - before.whole - in_half), (VI16) (last.upper - outside.upper - in_half),
    (VI16) (last.lower - outside.lower - in_half) };
  VI16 to_corner, to_half;
  VU16 corner = (VU16) box_closest_of_four16 (corners, &to_corner) + in_corner;
  VU16 half = (VU16) box_closest_of_four16 (halves, &to_half) + in_half;

  /* Both are divided while the choice between them is made. */
  return v_select_u16 (box_half_wins (to_corner, to_half, radius),
      box_divide_bytes (half, half_area), box_divide_bytes (corner, corner_area));
}

/* The width is whole vectors of bytes. */
V_INLINE void
filter_bytes (const Row *shared, int radius)
{
  Row row = *shared;
  BoxRows rows = row.rows[0];

  for (gssize x = 0; x < row.width; x += V_LANES8) {
    VU16 first = box_filter_vector (rows, 0, row.source + x, radius);

    v_store_u8 (row.target + x,
        v_narrow_u16 (first, box_filter_vector (rows, V_LANES16, row.source + x, radius)));
    __builtin_prefetch (row.next_in[0] + x);
    __builtin_prefetch (row.next_out[0] + x, 1);
    rows = (BoxRows){ swf_opaque (rows.above + 2 * V_BYTES), swf_opaque (rows.before + 2 * V_BYTES),
      swf_opaque (rows.own + 2 * V_BYTES), swf_opaque (rows.last + 2 * V_BYTES) };
  }
}

static void
filter_bytes_by_radius (const Box *box, const Row *row)
{
  switch (box->shape.radius_x) {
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
