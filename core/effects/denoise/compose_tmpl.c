/* Joins the noise that windows found at each scale, and takes it from the estimate.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/resample.h"
#include "effects/denoise/stages.h"

static void
reconcile (const SwfPyramid *pyramid, int s, SwfBand rows, gpointer scratch)
{
  const SwfScale *scale = &pyramid->scales[s];
  const SwfPlane *finer = swf_found_noise (scale - 1);
  const SwfPlane *coarser = s + 1 < pyramid->n_scales ? &scale[1].correction : NULL;
  Enlarger enlarger = coarser ? enlarger_start (coarser, &scratch) : (Enlarger){ 0 };
  int width = scale->input.width;

  for (int y = rows.top; y < rows.bottom; y++) {
    const gint16 *upper = swf_plane_row (finer, 2 * y), *lower = swf_plane_row (finer, 2 * y + 1);
    const gint16 *found = swf_plane_row (swf_found_noise (scale), y);
    gint16 *to = swf_plane_row (&scale->correction, y);
    EnlargedRow handed =
        coarser ? enlarge_row (&enlarger, y, widen_plane_row, coarser) : (EnlargedRow){ 0 };

    for (int x = 0; x < width; x += V_LANES16) {
      VI16 surplus = v_subs_i16 (load_cell_means (upper, lower, x), v_load_i16 (found + x));

      v_store_i16 (to + x, coarser ? v_adds_i16 (surplus, load_enlarged (handed, x)) : surplus);
    }
    swf_mirror_ends (to, width);
  }
}

static void
compose (gint16 *to, gssize stride, const SwfPyramid *pyramid, SwfBand rows, gpointer scratch)
{
  const SwfScale *scale = pyramid->scales;
  Enlarger enlarger = enlarger_start (&scale[1].correction, &scratch);
  int width = scale->input.width;

  for (int y = rows.top; y < rows.bottom; y++, to += stride) {
    const gint16 *estimate = swf_plane_row (&scale->estimate, y);
    const gint16 *found = swf_plane_row (swf_found_noise (scale), y);
    EnlargedRow surplus = enlarge_row (&enlarger, y, widen_plane_row, &scale[1].correction);

    for (int x = 0; x < width; x += V_LANES16)
      v_store_i16 (to + x,
          clip_sample (v_subs_i16 (v_load_i16 (estimate + x),
              v_subs_i16 (v_load_i16 (found + x), load_enlarged (surplus, x)))));
  }
}

const SwfComposeFuncs SWF_CPU_SYMBOL (swf_compose_funcs) = { reconcile, compose };
