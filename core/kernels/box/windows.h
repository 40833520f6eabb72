/* Window sums of the box kernel, from an integral image.
 *
 * A window of N samples is carried as its excess: its sum less N times the pixel. The excess is N
 * times the distance that decides the choice, and an integer, so the choice is exact.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/kernel.h"
#include "simd/vector.h"

/* The integral image at rows y - r - 1, y - 1, y and y + r, each from column x - r - 1 of the first
 * pixel on. */
typedef struct {
  const guint8 *above, *before, *own, *last;
} BoxRows;

/* The number of samples in a window, and what divides by it. */
typedef struct {
  int count;
  gint16 inverse16; /* 65536 / count, rounded; but see box_enhancement () */
  float inverse;
} BoxArea;

typedef struct {
  int radius_x;
  BoxArea corner, tall, wide; /* tall is L and R, wide is U and D */
  BoxArea centered;
} BoxShape;

V_INLINE BoxArea
box_area (int width, int height)
{
  int count = width * height;

  return (BoxArea){ count, (65536 + count / 2) / count, 1.0f / count };
}

V_INLINE BoxShape
box_shape (int x, int y)
{
  return (BoxShape){ x, box_area (x + 1, y + 1), box_area (x + 1, 2 * y + 1),
    box_area (2 * x + 1, y + 1), box_area (2 * x + 1, 2 * y + 1) };
}

/* Defines, for one lane type, box_side_sums_* (which also gives the pixel) and box_centered_sum_*.
 */
/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types */
#define BOX_DEFINE_SUMS(Type, suffix, size) \
  typedef struct { \
    Type left, right, whole, pixel; \
  } BoxSpans_##suffix; \
\
  V_INLINE BoxSpans_##suffix box_spans_##suffix (const guint8 *row, gsize x, gsize radius) \
  { \
    Type outside = v_load_##suffix (row + x * size); \
    Type before = v_load_##suffix (row + (x + radius) * size); \
    Type own = v_load_##suffix (row + (x + radius + 1) * size); \
    Type last = v_load_##suffix (row + (x + 2 * radius + 1) * size); \
\
    V_PIN (outside); \
    V_PIN (before); \
    V_PIN (own); \
    V_PIN (last); \
\
    BoxSpans_##suffix spans = { own - outside, last - before, last - outside, own - before }; \
\
    V_PIN (spans.left); \
    V_PIN (spans.right); \
    return spans; \
  } \
\
  V_INLINE Type box_side_sums_##suffix (BoxRows rows, int x, int radius, Type sums[SWF_N_SIDES]) \
  { \
    BoxSpans_##suffix above = box_spans_##suffix (rows.above, x, radius); \
    BoxSpans_##suffix before = box_spans_##suffix (rows.before, x, radius); \
    BoxSpans_##suffix own = box_spans_##suffix (rows.own, x, radius); \
    BoxSpans_##suffix last = box_spans_##suffix (rows.last, x, radius); \
\
    sums[SWF_NW] = own.left - above.left; \
    sums[SWF_NE] = own.right - above.right; \
    sums[SWF_SW] = last.left - before.left; \
    sums[SWF_SE] = last.right - before.right; \
    sums[SWF_L] = last.left - above.left; \
    sums[SWF_R] = last.right - above.right; \
    sums[SWF_U] = own.whole - above.whole; \
    sums[SWF_D] = last.whole - before.whole; \
    return own.pixel - before.pixel; \
  } \
\
  V_INLINE Type box_centered_sum_##suffix (BoxRows rows, int x, int radius) \
  { \
    return box_spans_##suffix (rows.last, x, radius).whole - \
        box_spans_##suffix (rows.above, x, radius).whole; \
  }
/* NOLINTEND(bugprone-macro-parentheses) */

/* clang-format off */
BOX_DEFINE_SUMS (VU16, u16, 2)
BOX_DEFINE_SUMS (VU32, u32, 4)
/* clang-format on */

V_INLINE BoxArea
box_side_area (BoxShape shape, int side)
{
  return side < SWF_L ? shape.corner : side < SWF_U ? shape.tall : shape.wide;
}

/* These fill in the excess of each side window, and return the pixel. */

V_INLINE VU16
box_excess_narrow (BoxRows rows, int x, BoxShape shape, VI16 excess[SWF_N_SIDES])
{
  VU16 sums[SWF_N_SIDES], pixel = box_side_sums_u16 (rows, x, shape.radius_x, sums);

#pragma GCC unroll 8
  for (int side = 0; side < SWF_N_SIDES; side++)
    excess[side] = (VI16) (sums[side] - pixel * (guint16) box_side_area (shape, side).count);
  return pixel;
}

/* Two channels in each 32-bit lane. What the low one carries into the high one within the integral
 * image cancels in a window's sum. */
V_INLINE VU16
box_excess_pairs (BoxRows rows, int x, BoxShape shape, VI16 excess[SWF_N_SIDES])
{
  VU32 sums[SWF_N_SIDES];
  VU16 pixel = (VU16) box_side_sums_u32 (rows, x, shape.radius_x, sums);

#pragma GCC unroll 8
  for (int side = 0; side < SWF_N_SIDES; side++)
    excess[side] = (VI16) ((VU16) sums[side] - pixel * (guint16) box_side_area (shape, side).count);
  return pixel;
}

V_INLINE VU32
box_excess_wide (BoxRows rows, int x, BoxShape shape, VI32 excess[SWF_N_SIDES])
{
  VU32 sums[SWF_N_SIDES], pixel = box_side_sums_u32 (rows, x, shape.radius_x, sums);

#pragma GCC unroll 8
  for (int side = 0; side < SWF_N_SIDES; side++)
    excess[side] = (VI32) (sums[side] - pixel * (guint32) box_side_area (shape, side).count);
  return pixel;
}
