/* The curve of the shoulder, for *_tmpl.c files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/tonemap/levels.h"
#include "simd/vector.h"

/* What to multiply `light` by, so that it follows a hyperbola from the knee to white at `peak`, and
 * stays white beyond. Up to white, with a peak of white or less, that is 1. */
V_INLINE VF32
shoulder (VF32 light, VF32 peak)
{
  const float knee = SWF_TONE_KNEE;
  VF32 high = v_max_f32 (light, v_splat_f32 (knee));
  VF32 top = v_max_f32 (v_max_f32 (peak, v_splat_f32 (1)), high);
  VF32 over = high - knee, room = (top - knee) * (1 - knee), divisor = room + (top - 1) * over;

  return (divisor * knee + over * room) / (divisor * high);
}
