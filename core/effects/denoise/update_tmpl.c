/* The step in time, for samples: adds the gains' share of the residual to the prediction.
 *
 * A scale's detail is its residual r less the enlarged residual r' of the next scale. With the gain
 * K and the coarse gain C, and u' as what the next scale adds, this one adds
 *
 *   u = K r + enlarge (u' + C (r' - u') - K r')
 *
 * What is enlarged is handed down by the next scale, in the plane of its prediction. The estimate
 * of scale 1 is its prediction plus u' + C (r' - u'), so that it need not wait for that of scale 0.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/resample.h"
#include "effects/denoise/stages.h"

typedef struct {
  const SwfScale *scale;
  int s;
  gboolean has_coarser;
  Enlarger handed, gains, finer_gains, finer_coarse_gains;
  gint16 *sample_gains;
  int gains_row; /* the row of cells that they are of */
} Updater;

enum { N_ROWS = 9 };

static gsize
memory_size (int width)
{
  return swf_round_up (sizeof (Updater), SWF_ALIGN) +
      N_ROWS * swf_plane_stride (width + 3) * sizeof (gint16);
}

static void
start (gpointer memory, const SwfPyramid *pyramid, int s)
{
  const SwfScale *scale = &pyramid->scales[s];
  SwfPlane cells = cells_of (&scale->input);
  Updater *self = memory;
  gpointer rows = (guint8 *) memory + swf_round_up (sizeof *self, SWF_ALIGN);

  *self = (Updater){ scale, s, s + 1 < pyramid->n_scales, .gains_row = -1 };
  self->handed = enlarger_start (&cells, &rows);
  self->gains = enlarger_start (&scale->gain, &rows);
  self->sample_gains = swf_scratch_row (&rows, 2 * cells.width);
  self->finer_gains = enlarger_start (&cells, &rows);
  self->finer_coarse_gains = enlarger_start (&cells, &rows);
}

static void
widen_handed (gint16 *to, gconstpointer data, int r)
{
  const Updater *self = data;

  if (self->has_coarser)
    widen_plane_row (to, &self->scale[1].prediction, r);
  else
    memset (to, 0, self->scale->input.width * sizeof *to);
}

/* The samples of a cell share their gain. */
V_INLINE const gint16 *
find_gains (Updater *self, int y)
{
  gint16 *to = self->sample_gains;

  if (self->gains_row != y / 2) {
    EnlargedRow gains = enlarge_row (&self->gains, y / 2, widen_plane_row, &self->scale->gain);

    self->gains_row = y / 2;
    FOR_EACH_VECTOR (x, swf_subsample (self->scale->input.width, 1)) {
      VI16 gain = load_enlarged (gains, x);

      v_store_zipped_i16 (to + 2 * x, gain, gain);
    }
  }
  return to;
}

/* Motion compensation reads the margins. */
V_INLINE void
fill_margins (gint16 *row, int width)
{
  VI16 first = v_splat_i16 (row[0]), last = v_splat_i16 (row[width - 1]);

  for (int i = 0; i < SWF_PLANE_MARGIN; i += V_LANES16) {
    v_store_i16 (row - SWF_PLANE_MARGIN + i, first);
    v_store_i16 (row + width + i, last);
  }
  swf_mirror_ends (row, width);
}

V_INLINE void
update_finest_row (Updater *self, int y)
{
  const SwfScale *scale = self->scale;
  EnlargedRow handed = enlarge_row (&self->handed, y, widen_handed, self);
  const gint16 *input = swf_plane_row (&scale->input, y), *gains = find_gains (self, y);
  gint16 *estimate = swf_plane_row (&scale->estimate, y);

  FOR_EACH_VECTOR (x, scale->input.width) {
    VI16 predicted = v_load_i16 (estimate + x);

    V_PIN (predicted);

    VI16 added = v_adds_i16 (load_enlarged (handed, x),
        v_mul_q15 (v_subs_i16 (v_load_i16 (input + x), predicted), v_load_i16 (gains + x)));

    v_store_i16 (estimate + x, clip_sample (v_adds_i16 (predicted, added)));
  }
  fill_margins (estimate, scale->input.width);
}

V_INLINE void
update_coarse_row (Updater *self, int y, gboolean has_estimate)
{
  const SwfScale *scale = self->scale, *finer = scale - 1;
  EnlargedRow handed = enlarge_row (&self->handed, y, widen_handed, self);
  EnlargedRow finer_gains = enlarge_row (&self->finer_gains, y, widen_plane_row, &finer->gain);
  EnlargedRow coarse_gains =
      enlarge_row (&self->finer_coarse_gains, y, widen_plane_row, &finer->coarse_gain);
  const gint16 *input = swf_plane_row (&scale->input, y), *gains = find_gains (self, y);
  gint16 *prediction = swf_plane_row (&scale->prediction, y);
  gint16 *estimate = swf_plane_row (&scale->estimate, y);
  gssize ahead = 2 * scale->input.stride;

  FOR_EACH_LINE (line, scale->input.width) {
    __builtin_prefetch (input + line + ahead, 0, 2);
    __builtin_prefetch (prediction + line + ahead, 0, 2);
    __builtin_prefetch (estimate + line + ahead, 0, 2);
    FOR_EACH_VECTOR_IN (x, line) {
      VI16 predicted = v_load_i16 (prediction + x);
      VI16 residual = v_subs_i16 (v_load_i16 (input + x), predicted);
      VI16 added =
          mix (v_adds_i16 (load_enlarged (handed, x), v_mul_q15 (residual, v_load_i16 (gains + x))),
              residual, load_enlarged (coarse_gains, x));

      v_store_i16 (
          prediction + x, v_subs_i16 (added, v_mul_q15 (residual, load_enlarged (finer_gains, x))));
      if (has_estimate)
        v_store_i16 (estimate + x, clip_sample (v_adds_i16 (predicted, added)));
    }
  }
  swf_mirror_ends (prediction, scale->input.width);
  if (has_estimate)
    swf_mirror_ends (estimate, scale->input.width);
}

static void
update (gpointer memory, SwfBand rows)
{
  Updater *self = memory;

  for (int y = rows.top; y < rows.bottom; y++)
    if (self->s == 0)
      update_finest_row (self, y);
    else if (self->s == 1)
      update_coarse_row (self, y, TRUE);
    else
      update_coarse_row (self, y, FALSE);
}

static void
restart (const SwfScale *scale, SwfBand rows)
{
  for (int y = rows.top; y < rows.bottom; y++) {
    gint16 *row = swf_plane_row (&scale->estimate, y);

    memcpy (row, swf_plane_row (&scale->input, y), scale->input.width * sizeof *row);
    fill_margins (row, scale->input.width);
  }
}

const SwfUpdateFuncs SWF_CPU_SYMBOL (swf_update_funcs) = { memory_size, start, update, restart };
