/* From a run of the input's samples to the output's. For pixels_tmpl.c.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/tonemap/base.h"
#include "effects/tonemap/shoulder.h"

/* light^(1 / 2.4), to 2 parts in 100000: a power of the mantissa, times one of the exponent, which
 * is looked up by its low and its high bits. */
V_INLINE VF32
sdr_signal (VF32 light)
{
  /* The powers of 2^-7 to 2^0; and of 2^-24 to 2^0, times the first factor of the polynomial. */
  static const float fine[8] = { 0.1324329f, 0.1767767f, 0.2359686f, 0.3149803f, 0.4204482f,
    0.5612310f, 0.7491535f, 1 };
  static const float coarse[8] = {
    [4] = -1.040502e-05f, -0.000104876f, -0.001057084f, -0.01065474f
  };
  VF32 inside = v_clamp_f32 (light, SWF_TONE_DIMMEST, 1), m = v_mantissa (inside);
  VF32 power = (((m - 8.288889f) * m + 29.794599f) * m - 77.787956f) * m - 38.572695f;

  return power *
      (v_short_lookup (fine, (VI32) inside >> MANTISSA_BITS) *
          v_short_lookup (coarse, (VI32) inside >> (MANTISSA_BITS + 3)));
}

/* Turns one channel of run->light into its signal. */
V_INLINE void
encode_light (Run *restrict run, const SwfToneColor *restrict color, int c)
{
  float *light = run->light[c];

  if (color->linear_out) {
    for (WHOLE_VECTORS (i, run->n))
      v_store_f32 (light + i, v_clamp_f32 (v_load_f32 (light + i), 0, 1));
    return;
  }
  if (V_PREFERS_SHORT_TABLES && color->has_sdr_gamma) {
    for (WHOLE_VECTORS (i, run->n))
      v_store_f32 (light + i, sdr_signal (v_load_f32 (light + i)));
    return;
  }
  for (WHOLE_VECTORS (i, run->n))
    note_position (run, light, c, i,
        octaves_above (
            v_clamp_f32 (v_load_f32 (light + i), SWF_TONE_DIMMEST, 1), SWF_TONE_DIMMEST));
  for (WHOLE_VECTORS (i, run->n))
    v_store_f32 (light + i, curve_at (run, &color->encode, light, c, i));
}

V_INLINE void
encode_grey (Run *restrict run, const SwfToneColor *restrict color, float excess)
{
  for (WHOLE_VECTORS (i, run->n))
    v_store_f32 (
        run->light[0] + i, weigh (load_rgb ((float *) run->light, i), color->out_weights, 0));
  encode_light (run, color, 0);
  for (WHOLE_VECTORS (i, run->n)) {
    VF32 signal = v_load_f32 (run->light[0] + i);

    if (excess > 0)
      signal += v_load_f32 (run->excess[0] + i) * excess;
    v_store_f32 (
        run->results[0] + i, signal * color->to_samples.factor[0][0] + color->to_samples.offset[0]);
  }
}

V_INLINE void
encode_color (
    Run *restrict run, const SwfToneColor *restrict color, float excess, gboolean add_chroma)
{
  if (V_PREFERS_SHORT_TABLES && color->has_sdr_gamma && excess == 0 && !add_chroma) {
    for (WHOLE_VECTORS (i, run->n)) {
      Rgb light = load_rgb ((float *) run->light, i);
      Rgb signal = { sdr_signal (light.r), sdr_signal (light.g), sdr_signal (light.b) };

      store_rgb (run->results, i, transform (signal, &color->to_samples));
    }
    return;
  }
  for (int c = 0; c < 3; c++)
    encode_light (run, color, c);
  for (WHOLE_VECTORS (i, run->n)) {
    Rgb signal = load_rgb ((float *) run->light, i), beyond = load_rgb ((float *) run->excess, i);

    if (excess > 0)
      signal = (Rgb){ signal.r + beyond.r * excess, signal.g + beyond.g * excess,
        signal.b + beyond.b * excess };

    Rgb samples = transform (signal, &color->to_samples);

    if (add_chroma) {
      samples.g += v_load_f32 (run->results[1] + i);
      samples.b += v_load_f32 (run->results[2] + i);
    }
    store_rgb (run->results, i, samples);
  }
}

/* Fills run->results from run->samples, or adds to the chroma there. The base is modelled by
 * run->model if its plane has half the size, and is otherwise in run->gain. */
static void
map_run (Run *restrict run, const SwfToneJob *restrict job, gboolean add_chroma)
{
  const SwfToneColor *color = job->color;
  float excess = color->same_color ? MIN (job->saturation, 1) / SWF_SPLINE_PIECES : 0;

  decode_run (run, job, excess > 0);
  find_gain (run, job);
  if (!color->same_primaries || job->saturation != 1)
    fit_gamut (run, color, job->saturation);
  apply_gain (run, color, job->peak);
  if (job->out->n_channels == 1)
    encode_grey (run, color, excess);
  else
    encode_color (run, color, excess, add_chroma);
}
