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

#else

/* Loads the piece of one lane in each 16-byte block. */
V_INLINE VU32
v_load_pieces (const SwfSpline *spline, const gint32 *piece)
{
#if defined(SWF_BUILD_AVX2)
  return (VU32) _mm256_loadu2_m128 (spline->by_piece[piece[4]], spline->by_piece[piece[0]]);
#else
  return v_load_u32 (spline->by_piece[piece[0]]);
#endif
}

#if defined(SWF_BUILD_AVX2)
#define v_zip_blocks_low(a, b) (VU32) _mm256_unpacklo_epi32 ((VRaw) (a), (VRaw) (b))
#define v_zip_blocks_high(a, b) (VU32) _mm256_unpackhi_epi32 ((VRaw) (a), (VRaw) (b))
#else
#define v_zip_blocks_low v_zip_low_u32
#define v_zip_blocks_high v_zip_high_u32
#endif

V_INLINE void
v_spline_coefficients (const SwfSpline *spline, VI32 piece, VF32 c[4])
{
  gint32 pieces[V_LANES32];

  v_store_i32 (pieces, piece);

  VU32 p0 = v_load_pieces (spline, pieces), p1 = v_load_pieces (spline, pieces + 1);
  VU32 p2 = v_load_pieces (spline, pieces + 2), p3 = v_load_pieces (spline, pieces + 3);
  VU32 low_even = v_zip_blocks_low (p0, p2), low_odd = v_zip_blocks_low (p1, p3);
  VU32 high_even = v_zip_blocks_high (p0, p2), high_odd = v_zip_blocks_high (p1, p3);

  c[0] = (VF32) v_zip_blocks_low (low_even, low_odd);
  c[1] = (VF32) v_zip_blocks_high (low_even, low_odd);
  c[2] = (VF32) v_zip_blocks_low (high_even, high_odd);
  c[3] = (VF32) v_zip_blocks_high (high_even, high_odd);
}

#endif

/* `piece` is 0 to SWF_SPLINE_PIECES - 1. */
V_INLINE VF32
v_spline_piece (const SwfSpline *spline, VI32 piece, VF32 t)
{
  VF32 c[4];

  v_spline_coefficients (spline, piece, c);
  return ((c[3] * t + c[2]) * t + c[1]) * t + c[0];
}

/* The largest float that lies in the last piece. */
#define V_SPLINE_END (SWF_SPLINE_PIECES * (1 - FLT_EPSILON / 2))

/* `position` is 0 to V_SPLINE_END. */
V_INLINE VF32
v_spline (const SwfSpline *spline, VF32 position)
{
  VI32 piece = v_trunc_i32 (position);

  return v_spline_piece (spline, piece, position - v_to_f32 (piece));
}
