/* Between the planes' samples and the video's: YCoCg, and dither. For frame_tmpl.c.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/plan.h"
#include "effects/denoise/resample.h"
#include "engine/dither.h"

V_INLINE void
store_ycocg (gint16 *const *rows, int x, VU16 r, VU16 g, VU16 b)
{
  VU16 magenta = (r + b) >> 1;

  v_store_u16 (rows[0] + x, v_mean_u16 (g, magenta));
  v_store_u16 (rows[1] + x, (r - b + 2 * SWF_PLANE_GRAY) >> 1);
  v_store_u16 (rows[2] + x, (g - magenta + 2 * SWF_PLANE_GRAY) >> 1);
}

/* Gives R, G and B plus `offset`. They are not clipped. */
V_INLINE void
load_rgb (VI16 *rgb, gint16 *const *rows, int x, VI16 offset)
{
  VI16 luma = v_adds_i16 (v_load_i16 (rows[0] + x), offset), gray = v_splat_i16 (SWF_PLANE_GRAY);
  VI16 co = v_subs_i16 (v_load_i16 (rows[1] + x), gray);
  VI16 cg = v_subs_i16 (v_load_i16 (rows[2] + x), gray), magenta = v_subs_i16 (luma, cg);

  rgb[0] = v_adds_i16 (magenta, co);
  rgb[1] = v_adds_i16 (luma, cg);
  rgb[2] = v_subs_i16 (magenta, co);
}

/* What is added to a row before its low bits are dropped. */
typedef struct {
  guint16 at[SWF_DITHER_SIZE + LINE_SAMPLES];
} Thresholds;

static void
make_thresholds (Thresholds *to, const SwfImage *out, int c, int y, gboolean dither, int down)
{
  SwfDitherPlan plan = swf_dither_plan (out->model, c, dither);
  const guint16 *noise = swf_dither_at (swf_dither (), plan.offset, y + plan.offset);
  guint16 reach = (guint16) (plan.reach * G_MAXUINT16);

  G_STATIC_ASSERT ((int) SWF_DITHER_SIZE == (int) LINE_SAMPLES);
  FOR_EACH_VECTOR_IN (x, 0) {
    VU16 share = v_mul_high_u16 (v_load_u16 (noise + x), v_splat_u16 (reach)) +
        (guint16) (0x8000 - reach / 2);

    v_store_u16 (to->at + x, share >> (16 - down));
    v_store_u16 (to->at + x + SWF_DITHER_SIZE, share >> (16 - down));
  }
}

V_INLINE VU16
load_thresholds (const Thresholds *thresholds, int x)
{
  return v_load_u16 (thresholds->at + (guint) x % SWF_DITHER_SIZE);
}

/* Drops the low bits of the samples from x on. */
V_INLINE VU16
quantize (const gint16 *row, const Thresholds *thresholds, int x, int down, VU16 max)
{
  return v_min_u16 ((v_load_u16 (row + x) + load_thresholds (thresholds, x)) >> down, max);
}
