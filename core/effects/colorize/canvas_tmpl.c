/* The filters of canvas.h.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/colorize/canvas.h"
#include "simd/vector.h"

V_INLINE VF32
combine (VF32 before, VF32 middle, VF32 after, gboolean dilates)
{
  return dilates ? v_max_f32 (v_max_f32 (before, after), middle)
                 : (before + after) * 0.25f + middle * 0.5f;
}

V_INLINE void
filter_row (const SwfPlaneFilter *filter, int y, gboolean dilates)
{
  gssize step = filter->step, stride = filter->grid->stride;

  for (gssize i = y * stride, end = i + filter->grid->width; i < end; i += V_LANES32) {
    VF32 rows[3];

    for (int k = 0; k < 3; k++) {
      const float *at = filter->from + i + (k - 1) * step * stride;

      rows[k] = combine (v_load_f32 (at - step), v_load_f32 (at), v_load_f32 (at + step), dilates);
    }
    v_store_f32 (filter->to + i, combine (rows[0], rows[1], rows[2], dilates));
  }
}

static void
blur_row (gpointer data, int y, gpointer scratch)
{
  filter_row (data, y, FALSE);
}

static void
dilate_row (gpointer data, int y, gpointer scratch)
{
  filter_row (data, y, TRUE);
}

const SwfPlaneFilterFuncs SWF_CPU_SYMBOL (swf_plane_filters) = { blur_row, dilate_row };
