/* Evaluates a SwfSpline in every lane; for *_tmpl.c files alone. */
#pragma once

#include "simd/spline.h"
#include "simd/vector.h"

/* v_spline_coefficients (spline, piece, c) sets lane i of c[power] to by_piece[piece[i]][power]. */
#if defined(SWF_BUILD_AVX512)

V_INLINE void
v_spline_coefficients (const SwfSpline *spline, VI32 piece, VF32 c[4])
{
#pragma GCC unroll 4
  for (int power = 0; power < 4; power++)
    c[power] = _mm512_permutex2var_ps (v_load_f32 (spline->by_power[power]), (VRaw) piece,
        v_load_f32 (spline->by_power[power] + V_LANES32));
}

#elif defined(SWF_BUILD_NEON)

V_INLINE void
v_spline_coefficients (const SwfSpline *spline, VI32 piece, VF32 c[4])
{
  float32x4x2_t even =
      vzipq_f32 (vld1q_f32 (spline->by_piece[piece[0]]), vld1q_f32 (spline->by_piece[piece[2]]));
  float32x4x2_t odd =
      vzipq_f32 (vld1q_f32 (spline->by_piece[piece[1]]), vld1q_f32 (spline->by_piece[piece[3]]));

  c[0] = vzip1q_f32 (even.val[0], odd.val[0]);
  c[1] = vzip2q_f32 (even.val[0], odd.val[0]);
  c[2] = vzip1q_f32 (even.val[1], odd.val[1]);
  c[3] = vzip2q_f32 (even.val[1], odd.val[1]);
}

#elif !defined(SWF_BUILD_AVX2)

V_INLINE void
v_spline_coefficients (const SwfSpline *spline, VI32 piece, VF32 c[4])
{
#pragma GCC unroll 4
  for (int power = 0; power < 4; power++)
    c[power] = (VF32){ spline->by_piece[piece[0]][power], spline->by_piece[piece[1]][power],
      spline->by_piece[piece[2]][power], spline->by_piece[piece[3]][power] };
}

#endif

/* The largest float that lies in the last piece. */
#define V_SPLINE_END (SWF_SPLINE_PIECES * (1 - FLT_EPSILON / 2))

/* Stores where the piece of each position lies in by_piece, in bytes, for v_spline_stored (). */
V_INLINE void
v_store_spline_offsets (guint32 *offsets, VF32 position)
{
  v_store_u32 (offsets, (VU32) v_trunc_i32 (position) << 4);
}

/* The spline at `position`, 0 to V_SPLINE_END. An earlier loop stores the offsets, which is quicker
 * where pieces are fetched lane by lane. They are volatile so that each is loaded, and not taken
 * out of a vector. */
V_INLINE VF32
v_spline_stored (const SwfSpline *spline, const guint32 *offsets, VF32 position)
{
  VI32 piece = (VI32) v_load_u32 (offsets) >> 4;
  VF32 t = position - v_to_f32 (piece);

#if defined(SWF_BUILD_AVX2)
  const volatile guint32 *at = offsets;
  const char *table = (const char *) spline->by_piece;
  VF32 p[4];

#pragma GCC unroll 4
  for (int i = 0; i < 4; i++)
    p[i] =
        _mm256_loadu2_m128 ((const float *) (table + at[i + 4]), (const float *) (table + at[i]));

  /* Powers 0 and 1, and powers 2 and 3, of two lanes each: one step of Estrin's scheme. */
  VF32 a = _mm256_shuffle_ps (p[0], p[1], 0xdd) * _mm256_unpacklo_ps (t, t) +
      _mm256_shuffle_ps (p[0], p[1], 0x88);
  VF32 b = _mm256_shuffle_ps (p[2], p[3], 0xdd) * _mm256_unpackhi_ps (t, t) +
      _mm256_shuffle_ps (p[2], p[3], 0x88);

  return _mm256_shuffle_ps (a, b, 0xdd) * (t * t) + _mm256_shuffle_ps (a, b, 0x88);
#else
  VF32 c[4];

  v_spline_coefficients (spline, piece, c);
  return ((c[3] * t + c[2]) * t + c[1]) * t + c[0];
#endif
}
