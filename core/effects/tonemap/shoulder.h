/* The shoulder, which eases light that is too bright for the output into its range. For *_tmpl.c
 * files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/tonemap/hue.h"
#include "effects/tonemap/rolloff.h"

/* A colour that loses more than this share of its light to the shoulder begins to pale. */
#define BLEACH_FROM 0.1f
/* How far the most compressed colours move toward white, which keeps lamps looking bright. */
#define MOST_BLEACH 0.56f

/* Multiplies run->light by run->gain, within the range of the output. `peak` is the most light of
 * the input. The brightest channel decides for all three, so hue stays. */
V_INLINE void
apply_gain (Run *restrict run, const SwfToneColor *restrict color, float peak)
{
  float *losses = run->spare[0];
  Picked picked = 0;

  for (VECTORS_BACKWARD (i, run->n)) {
    Rgb light = load_rgb ((float *) run->light, i);
    VF32 gain = v_load_f32 (run->gain + i), zero = v_splat_f32 (0);
    VF32 kept = shoulder (brightest_channel (light) * gain, gain * peak);
    VF32 lost = v_max_f32 (1 - kept * (1 / (1 - BLEACH_FROM)), zero);

    store_rgb (run->light, i, scale (light, gain * kept));
    v_store_f32 (losses + i, lost);
    picked = pick (picked, v_less_f32 (zero, lost));
  }
  for (PICKED_VECTORS (i, picked)) {
    VF32 lost = v_load_f32 (losses + i);

    store_rgb (run->light, i,
        bleach (load_rgb ((float *) run->light, i), lost * lost * MOST_BLEACH, color));
  }
}
