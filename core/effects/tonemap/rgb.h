/* Arithmetic on vectors of colours. For pixels_tmpl.c.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/tonemap/color.h"
#include "effects/tonemap/run.h"

#define MANTISSA_BITS 23

typedef struct {
  VF32 r, g, b;
} Rgb;

V_INLINE Rgb
load_rgb (const float *first, gsize i)
{
  const int step = sizeof (Floats) / sizeof (float);

  return (Rgb){ v_load_f32 (first + i), v_load_f32 (first + step + i),
    v_load_f32 (first + 2 * step + i) };
}

V_INLINE void
store_rgb (Floats to[3], gsize i, Rgb rgb)
{
  v_store_f32 (to[0] + i, rgb.r);
  v_store_f32 (to[1] + i, rgb.g);
  v_store_f32 (to[2] + i, rgb.b);
}

V_INLINE VF32
weigh (Rgb rgb, const float weights[3], float offset)
{
  return rgb.r * weights[0] + offset + rgb.g * weights[1] + rgb.b * weights[2];
}

V_INLINE Rgb
transform (Rgb rgb, const SwfAffine *affine)
{
  return (Rgb){ weigh (rgb, affine->factor[0], affine->offset[0]),
    weigh (rgb, affine->factor[1], affine->offset[1]),
    weigh (rgb, affine->factor[2], affine->offset[2]) };
}

V_INLINE VF32
dot (Rgb rgb, const float weights[3])
{
  return rgb.r * weights[0] + rgb.g * weights[1] + rgb.b * weights[2];
}

/* transform (), for a matrix with no offsets. */
V_INLINE Rgb
multiply (Rgb rgb, const SwfAffine *matrix)
{
  return (Rgb){ dot (rgb, matrix->factor[0]), dot (rgb, matrix->factor[1]),
    dot (rgb, matrix->factor[2]) };
}

V_INLINE VF32
least_channel (Rgb rgb)
{
  return v_min_f32 (rgb.r, v_min_f32 (rgb.g, rgb.b));
}

V_INLINE VF32
brightest_channel (Rgb rgb)
{
  return v_max_f32 (rgb.r, v_max_f32 (rgb.g, rgb.b));
}

V_INLINE Rgb
select_rgb (VMask32 mask, Rgb yes, Rgb no)
{
  return (Rgb){ v_select_f32 (mask, yes.r, no.r), v_select_f32 (mask, yes.g, no.g),
    v_select_f32 (mask, yes.b, no.b) };
}

V_INLINE Rgb
scale (Rgb rgb, VF32 factor)
{
  return (Rgb){ rgb.r * factor, rgb.g * factor, rgb.b * factor };
}

V_INLINE Rgb
scale_and_add (Rgb rgb, VF32 factor, VF32 grey)
{
  return (Rgb){ rgb.r * factor + grey, rgb.g * factor + grey, rgb.b * factor + grey };
}

/* The exponent plus the mantissa, counted from the power of two `lowest`. */
V_INLINE VF32
octaves_above (VF32 value, float lowest)
{
  return v_to_f32 ((VI32) value - (VI32) v_splat_f32 (lowest)) * (1.0f / (1 << MANTISSA_BITS));
}
