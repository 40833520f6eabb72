/* The bilateral kernel's exponential. For *_tmpl.c files. */
#pragma once

#include "simd/vector.h"

/* Lower exponents are raised to this, which weighs nothing and keeps slow subnormals out. */
#define LEAST_EXPONENT (-60.0f)

/* Some constant times 2^exponent, within one part in 13000, for an exponent of 0 or less. The
 * constant cancels when weights are normalised. It makes the cubic for the fraction start with 1,
 * which saves a multiplication. */
V_INLINE VF32
falloff (VF32 exponent)
{
  exponent = v_max_f32 (exponent, v_splat_f32 (LEAST_EXPONENT));

#ifdef SWF_BUILD_AVX512
  VF32 f = _mm512_reduce_ps (exponent, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC); /* 0 to 1 */

  return _mm512_scalef_ps (((f + 2.8973995f) * f + 8.9181385f) * f + 12.815539f, exponent);
#else
  /* Adding this rounds to a whole number, and leaves it in the low bits. */
  const float rounder = 0x1.8p23f;
  VF32 whole = exponent + rounder;
  VF32 f = exponent - (whole - rounder); /* -0.5 to 0.5 */

  return (
      VF32) ((VU32) (((f + 4.3973995f) * f + 12.565538f) * f + 18.123958f) + ((VU32) whole << 23));
#endif
}
