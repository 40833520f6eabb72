/* The step in time, for samples: adds the gains' share of the residual to the prediction.
 *
 * A scale's detail is its residual r less the enlarged residual r' of the next scale. With the gain
 * K and the coarse gain C, and u' as what the next scale adds, this one adds
 *
 *   u = K r + enlarge (u' + C (r' - u') - K r')
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/resample.h"
#include "effects/denoise/stages.h"

typedef struct {
  const SwfScale *scale;
  gboolean has_coarser;
  Enlarger *gains, *coarse_gains;
  gint16 *cells;
  gint16 *sample_gains[2]; /* those of row r of cells are at r % 2 */
} Update;

/* What a row of cells adds beside the gain × residual of its samples. */
static void
widen_update (gint16 *to, gconstpointer data, int r)
{
  const Update *update = data;
  const SwfScale *scale = update->scale, *coarser = scale + 1;
  EnlargedRow gains = enlarge_row (update->gains, r, widen_plane_row, &scale->gain);
  gint16 *sample_gains = update->sample_gains[r % 2], *cells = update->cells;
  int n = swf_subsample (scale->input.width, 1);

  if (!update->has_coarser) {
    for (int x = 0; x < n; x += V_LANES16)
      v_store_zipped_i16 (sample_gains + 2 * x, load_enlarged (gains, x), load_enlarged (gains, x));
    memset (to, 0, 2 * n * sizeof *to);
    return;
  }

  EnlargedRow coarse_gains =
      enlarge_row (update->coarse_gains, r, widen_plane_row, &scale->coarse_gain);
  const gint16 *input = swf_plane_row (&coarser->input, r),
               *prediction = swf_plane_row (&coarser->prediction, r),
               *handed = swf_plane_row (&coarser->correction, r);

  FOR_EACH_VECTOR (x, n) {
    VI16 gain = load_enlarged (gains, x);
    VI16 residual = v_subs_i16 (v_load_i16 (input + x), v_load_i16 (prediction + x));
    VI16 coarse = mix (v_load_i16 (handed + x), residual, load_enlarged (coarse_gains, x));

    v_store_zipped_i16 (sample_gains + 2 * x, gain, gain);
    v_store_i16 (cells + x, v_subs_i16 (coarse, v_mul_q15 (residual, gain)));
  }
  swf_mirror_ends (cells, n);
  widen_row (to, cells, n);
}

V_INLINE void
update_row (gint16 *to, const gint16 *input, const gint16 *prediction, const gint16 *gain,
    EnlargedRow added, const SwfPlane *plane, gboolean is_finest)
{
  const gint16 *next_input = input + 2 * plane->stride, *next = prediction + 2 * plane->stride;

  FOR_EACH_LINE (line, plane->width) {
    __builtin_prefetch (next_input + line, 0, 2);
    __builtin_prefetch (next + line, 0, 2);
    FOR_EACH_VECTOR_IN (x, line) {
      VI16 predicted = v_load_i16 (prediction + x);

      V_PIN (predicted);

      VI16 change = v_adds_i16 (load_enlarged (added, x),
          v_mul_q15 (v_subs_i16 (v_load_i16 (input + x), predicted), v_load_i16 (gain + x)));

      v_store_i16 (to + x, is_finest ? clip_sample (v_adds_i16 (predicted, change)) : change);
    }
  }
}

static void
update (const SwfPyramid *pyramid, int s, SwfBand rows, gpointer scratch)
{
  const SwfScale *scale = &pyramid->scales[s];
  int width = scale->input.width;
  SwfPlane cells = { .width = swf_subsample (width, 1),
    .height = swf_subsample (scale->input.height, 1) };
  Enlarger additions = enlarger_start (&cells, &scratch);
  Enlarger gains = enlarger_start (&scale->gain, &scratch);
  Enlarger coarse_gains = enlarger_start (&scale->gain, &scratch);
  Update step = { scale, s + 1 < pyramid->n_scales, &gains, &coarse_gains,
    swf_scratch_row (&scratch, cells.width) };

  for (int i = 0; i < 2; i++)
    step.sample_gains[i] = swf_scratch_row (&scratch, width);
  for (int y = rows.top; y < rows.bottom; y++) {
    EnlargedRow added = enlarge_row (&additions, y, widen_update, &step);
    const gint16 *input = swf_plane_row (&scale->input, y), *gain = step.sample_gains[y / 2 % 2];
    gint16 *to = swf_plane_row (s > 0 ? &scale->correction : &scale->estimate, y);

    if (s > 0)
      update_row (
          to, input, swf_plane_row (&scale->prediction, y), gain, added, &scale->input, FALSE);
    else
      update_row (to, input, to, gain, added, &scale->input, TRUE);
    swf_mirror_ends (to, width);
  }
}

const SwfUpdateFuncs SWF_CPU_SYMBOL (swf_update_funcs) = { update };
