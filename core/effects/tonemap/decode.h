/* From the input's samples to light. For pixels_tmpl.c.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/tonemap/pixels.h"
#include "effects/tonemap/rgb.h"
#include "simd/bits.h"
#include "simd/vector-spline.h"

/* Infinite radiance counts as this much. */
#define MOST_RADIANCE 0x1p19f

/* See levels.h. The cubic is within 0.001 of the logarithm. */
V_INLINE VF32
stops_above_black (Rgb light, const float weights[3])
{
  const float black = 1.0f / (1 << SWF_TONE_WHITE_STOPS);
  VF32 lit = v_clamp_f32 (
      weigh (light, weights, black), black, 0.99f * (1 << (SWF_TONE_STOPS - SWF_TONE_WHITE_STOPS)));
  VF32 t = v_mantissa (lit) - 1;

  return octaves_above (lit, black) + t * (0.4229f + t * (-0.5821f + t * 0.1592f));
}

/* A curve is followed in two loops. Most instruction sets fetch its pieces lane by lane, which is
 * quick only if their places are in memory well before. `position` is 0 to V_SPLINE_END. */
V_INLINE void
note_position (Run *run, float *positions, int c, gssize i, VF32 position)
{
  v_store_f32 (positions + i, position);
  v_store_spline_pieces (run->pieces[c] + i, position);
}

V_INLINE VF32
curve_at (const Run *run, const SwfSpline *curve, const float *positions, int c, gssize i)
{
  return v_spline_stored (curve, run->pieces[c] + i, v_load_f32 (positions + i));
}

V_INLINE void
expose_radiance (Run *run, int n_channels, float exposure)
{
  for (int c = 0; c < n_channels; c++)
    for (WHOLE_VECTORS (i, run->n))
      v_store_f32 (run->light[c] + i,
          v_clamp_f32 (v_load_f32 (run->samples[c] + i) * exposure, 0, MOST_RADIANCE));
}

V_INLINE void
note_signal (Run *run, int c, gssize i, VF32 position, gboolean keep_excess)
{
  VF32 inside = v_clamp_f32 (position, 0, V_SPLINE_END);

  note_position (run, run->light[c], c, i, inside);
  if (keep_excess)
    v_store_f32 (run->excess[c] + i, position - inside);
}

V_INLINE void
decode_samples (
    Run *restrict run, const SwfToneColor *restrict color, int n_channels, gboolean keep_excess)
{
  const SwfAffine *from = &color->from_samples;

  for (WHOLE_VECTORS (i, run->n)) {
    Rgb samples = load_rgb ((float *) run->samples, i);

    if (n_channels == 1) {
      note_signal (run, 0, i, samples.r * from->factor[0][0] + from->offset[0], keep_excess);
    } else {
      Rgb position = transform (samples, from);

      note_signal (run, 0, i, position.r, keep_excess);
      note_signal (run, 1, i, position.g, keep_excess);
      note_signal (run, 2, i, position.b, keep_excess);
    }
  }
  for (int c = 0; c < n_channels; c++)
    for (WHOLE_VECTORS (i, run->n))
      v_store_f32 (run->light[c] + i,
          curve_at (run, &color->decode, run->light[c], c, i) * v_load_f32 (run->light[c] + i) +
              color->black);
}

V_INLINE VF32
short_decode (const SwfToneColor *color, VF32 position, float *excess)
{
  VF32 inside = v_clamp_f32 (position, 0, V_SHORT_SPLINE_END);
  VF32 root = inside * v_short_spline_at (&color->short_decode, inside);

  if (excess)
    v_store_f32 (
        excess, (position - inside) * ((float) SWF_SPLINE_PIECES / SWF_SHORT_SPLINE_PIECES));
  return root * root + color->black;
}

/* decode_samples () for three channels, by the short curve. */
V_INLINE void
decode_samples_shortly (Run *restrict run, const SwfToneColor *restrict color, gboolean keep_excess)
{
  SwfAffine from = color->from_samples;

  for (int c = 0; c < 3; c++) {
    const float shorter = (float) SWF_SHORT_SPLINE_PIECES / SWF_SPLINE_PIECES;

    for (int k = 0; k < 3; k++)
      from.factor[c][k] *= shorter;
    from.offset[c] *= shorter;
  }
  for (WHOLE_VECTORS (i, run->n)) {
    Rgb position = transform (load_rgb ((float *) run->samples, i), &from);

    store_rgb (run->light, i,
        (Rgb){ short_decode (color, position.r, keep_excess ? run->excess[0] + i : NULL),
            short_decode (color, position.g, keep_excess ? run->excess[1] + i : NULL),
            short_decode (color, position.b, keep_excess ? run->excess[2] + i : NULL) });
  }
}

V_INLINE void
apply_system_gamma (Run *restrict run, const SwfToneColor *restrict color)
{
  for (WHOLE_VECTORS (i, run->n))
    note_position (run, run->stops, 0, i,
        stops_above_black (load_rgb ((float *) run->light, i), color->in_weights));
  for (WHOLE_VECTORS (i, run->n)) {
    Rgb light = load_rgb ((float *) run->light, i);
    VF32 gain = curve_at (run, &color->system_gain, run->stops, 0, i);

    store_rgb (run->light, i, scale (light, gain));
  }
}

/* Fills run->light from run->samples, in the primaries of the input. */
static void
decode_run (Run *restrict run, const SwfToneJob *restrict job, gboolean keep_excess)
{
  const SwfToneColor *color = job->color;
  gboolean shortly = V_PREFERS_SHORT_TABLES && color->has_short_decode;

  if (color->is_radiance)
    expose_radiance (run, job->in->n_channels, job->exposure);
  else if (job->in->n_channels == 1)
    decode_samples (run, color, 1, TRUE);
  else if (shortly && keep_excess)
    decode_samples_shortly (run, color, TRUE);
  else if (shortly)
    decode_samples_shortly (run, color, FALSE);
  else if (keep_excess)
    decode_samples (run, color, 3, TRUE);
  else
    decode_samples (run, color, 3, FALSE);

  for (int c = job->in->n_channels; c < 3; c++)
    memcpy (run->light[c], run->light[0], run->n * sizeof (float));
  if (color->has_system_gamma)
    apply_system_gamma (run, color);
}
