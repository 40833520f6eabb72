/* Keeps side windows from making false colour in YUV.
 *
 * On a soft edge between two colours, every pixel is a mixture of the two. A side window moves it
 * toward one of them, and if luma and chroma move by different shares, it is a mixture no longer.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/team.h"
#include "simd/cpu.h"

/* The view of an image in which all channels of one size share their window. That is what passes do
 * for RGB, so 4:4:4 is given as such. What is still YUV in this view needs follow_luma (). */
static inline SwfImage
swf_joint_view (const SwfImage *image)
{
  SwfImage view = *image;

  if (view.model == SWF_MODEL_YUV && !view.channels[1].x_subsampling &&
      !view.channels[1].y_subsampling)
    view.model = SWF_MODEL_RGB;
  return view;
}

typedef struct {
  /* Subsampled chroma cannot share luma's windows, so it is corrected afterwards. Around each
   * sample on an edge of colour, the chroma of `in` is regressed on its luma. Where that line fits,
   * the chroma of `out` is pulled to the point on it that has the luma of `out`. */
  gboolean (*follow_luma) (SwfTeam *team, const SwfImage *in, const SwfImage *out, GError **error);
} SwfChroma;

SWF_DECLARE_PER_CPU (SwfChroma, swf_chroma)
