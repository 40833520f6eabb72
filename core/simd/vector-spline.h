/* Evaluates a SwfSpline in every lane; for *_tmpl.c files alone.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "simd/order.h"
#include "simd/spline.h"

#include <stddef.h>

/* The largest float that lies in the last piece. */
#define V_SPLINE_END (SWF_SPLINE_PIECES * (1 - FLT_EPSILON / 2))

/* Each v_spline_at (spline, pieces, t) gives the polynomial of piece pieces[i] at t[i]. The pieces
 * are volatile where each is to be loaded, and not taken out of a vector. */

#if defined(SWF_BUILD_AVX512)

V_INLINE VF32
v_spline_at (const SwfSpline *spline, const guint32 *pieces, VF32 t)
{
  VF32 c[4];

#pragma GCC unroll 4
  for (int power = 0; power < 4; power++)
    c[power] = _mm512_permutex2var_ps (v_load_f32 (spline->by_power[power]),
        (VRaw) v_load_u32 (pieces), v_load_f32 (spline->by_power[power] + V_LANES32));
  return ((c[3] * t + c[2]) * t + c[1]) * t + c[0];
}

#elif defined(SWF_BUILD_AVX2)

V_INLINE VF32
v_spline_lane_by_lane (const SwfSpline *spline, const volatile guint32 *pieces, VF32 t)
{
  VF32 p[4];

#pragma GCC unroll 4
  for (int i = 0; i < 4; i++)
    p[i] = _mm256_loadu2_m128 (spline->by_piece[pieces[i + 4]], spline->by_piece[pieces[i]]);

  /* Powers 0 and 1, and powers 2 and 3, of two lanes each: one step of Estrin's scheme. */
  VF32 a = _mm256_shuffle_ps (p[0], p[1], 0xdd) * _mm256_unpacklo_ps (t, t) +
      _mm256_shuffle_ps (p[0], p[1], 0x88);
  VF32 b = _mm256_shuffle_ps (p[2], p[3], 0xdd) * _mm256_unpackhi_ps (t, t) +
      _mm256_shuffle_ps (p[2], p[3], 0x88);

  return _mm256_shuffle_ps (a, b, 0xdd) * (t * t) + _mm256_shuffle_ps (a, b, 0x88);
}

/* Neighbouring pixels are mostly alike. If all lanes lie in the eight pieces around that of a
 * middle one, a permutation fetches each coefficient. Both ways round alike. */
V_INLINE VF32
v_spline_at (const SwfSpline *spline, const guint32 *pieces, VF32 t)
{
  const volatile guint32 *middle = pieces + V_LANES32 / 2;
  VU32 index = v_load_u32 (pieces) - pieces[V_LANES32 / 2] + 4;

  if (G_UNLIKELY (!_mm256_testz_si256 ((VRaw) index, (VRaw) v_splat_u32 (~7u))))
    return v_spline_lane_by_lane (spline, pieces, t);

  const guint8 *nearby = swf_opaque (
      (const guint8 *) spline + offsetof (SwfSpline, by_power) + sizeof (float) * *middle);
  VF32 c[4];

#pragma GCC unroll 4
  for (int power = 0; power < 4; power++)
    c[power] = _mm256_permutevar8x32_ps (
        v_load_f32 ((const float *) nearby + power * SWF_SPLINE_PIECES - 4), (VRaw) index);
  return (c[3] * t + c[2]) * (t * t) + (c[1] * t + c[0]);
}

#else

V_INLINE VF32
v_spline_at (const SwfSpline *spline, const volatile guint32 *pieces, VF32 t)
{
  VU32 p[4];

#pragma GCC unroll 4
  for (int i = 0; i < 4; i++)
    p[i] = v_load_u32 (spline->by_piece[pieces[i]]);

  /* Powers 0 and 1, and powers 2 and 3, of two lanes each: one step of Estrin's scheme. */
  VU32 a = (VU32) ((VF32) v_odd_u32 (p[0], p[1]) * (VF32) v_zip_low_u32 ((VU32) t, (VU32) t) +
      (VF32) v_even_u32 (p[0], p[1]));
  VU32 b = (VU32) ((VF32) v_odd_u32 (p[2], p[3]) * (VF32) v_zip_high_u32 ((VU32) t, (VU32) t) +
      (VF32) v_even_u32 (p[2], p[3]));

  return (VF32) v_odd_u32 (a, b) * (t * t) + (VF32) v_even_u32 (a, b);
}

#endif

/* Stores the piece of each position, for v_spline_stored (). */
V_INLINE void
v_store_spline_pieces (guint32 *pieces, VF32 position)
{
  v_store_i32 (pieces, v_trunc_i32 (position));
}

/* The spline at `position`, 0 to V_SPLINE_END. An earlier loop stores the pieces, which is quicker
 * where they are fetched lane by lane. */
V_INLINE VF32
v_spline_stored (const SwfSpline *spline, const guint32 *pieces, VF32 position)
{
  return v_spline_at (spline, pieces, position - v_to_f32 (v_load_i32 (pieces)));
}

/* Whether v_short_lookup () is one instruction, and a SwfSpline is much slower than a short one. */
#ifdef SWF_BUILD_AVX2
#define V_PREFERS_SHORT_TABLES TRUE
#else
#define V_PREFERS_SHORT_TABLES FALSE
#endif

/* The largest float that lies in the last piece. */
#define V_SHORT_SPLINE_END (SWF_SHORT_SPLINE_PIECES * (1 - FLT_EPSILON / 2))

/* Only the lowest three bits of an index count. */
V_INLINE VF32
v_short_lookup (const float table[8], VI32 index)
{
#ifdef SWF_BUILD_AVX2
  return _mm256_permutevar8x32_ps (v_load_f32 (table), (VRaw) index);
#else
  return v_gather_f32 (table, index & 7);
#endif
}

/* `position` is 0 to V_SHORT_SPLINE_END. */
V_INLINE VF32
v_short_spline_at (const SwfShortSpline *spline, VF32 position)
{
  VI32 piece = v_trunc_i32 (position);
  VF32 value = v_short_lookup (spline->by_power[3], piece);

#pragma GCC unroll 3
  for (int power = 2; power >= 0; power--)
    value = value * position + v_short_lookup (spline->by_power[power], piece);
  return value;
}
