/* The last pass: finds the noise of each scale, takes it from the estimate, and writes the output.
 *
 * Windows are busy with arithmetic, and leave the memory idle. So the finest estimate is updated
 * just ahead of them, and they fetch what the other loops will need. Each thread takes one part of
 * the picture, and the seams, which two parts read, are updated beforehand.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/passes.h"
#include "engine/rows.h"

enum {
  /* Parts start on a multiple of this, and there is at most one for twice as many rows. */
  PART_STEP = 2 * SWF_GRANULE,
  /* So many rows of the result stay in the second cache, beside what the windows keep. */
  RESULT_ROWS = SWF_GRANULE / 2,
};

typedef struct _Parts {
  const SwfDenoiser *self;
  const SwfFinish *finish;
  int n;
  void (*visit) (const struct _Parts *parts, SwfBand part, gpointer scratch);
} Parts;

static void
find_coarse_noise (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfDenoisePass *pass = data;
  const SwfDenoiser *self = pass->self;

  for (int c = 0; c < self->n_channels; c++) {
    const SwfPyramid *pyramid = &self->pyramids[c];

    if (self->plans[c].idle || pass->s >= pyramid->n_scales)
      continue;

    const SwfPlane *noise = &pyramid->scales[pass->s].noise;
    SwfBand rows = swf_scale_rows (pyramid, pass->s, band);
    SwfPrefetcher prefetcher = { 0 };

    swf_compose_funcs ()->start (scratch, pyramid, pass->s, &self->plans[c].windows[pass->s],
        rows.top, (SwfBand){ 0 }, &prefetcher);
    FOR_EACH_GRANULE (part, rows, SWF_TILE_SIZE) {
      prefetcher.n = 0;
      swf_prefetch_plane (&prefetcher, noise, part.bottom, SWF_TILE_SIZE);
      swf_compose_funcs ()->compose (scratch, swf_plane_row (noise, part.top), noise->stride, part);
    }
  }
}

static void
compose (const SwfDenoiser *self, int c, const SwfResult *result, SwfBand band, gpointer composer)
{
  const SwfPlane *estimate = &self->pyramids[c].scales[0].estimate;
  SwfBand rows = swf_scale_rows (&self->pyramids[c], 0, band);

  if (self->plans[c].idle)
    for (int y = rows.top; y < rows.bottom; y++)
      memcpy (swf_result_row (result, c, y - rows.top), swf_plane_row (estimate, y),
          estimate->width * sizeof (gint16));
  else
    swf_compose_funcs ()->compose (composer, swf_result_row (result, c, 0), result->stride, rows);
}

static void
write_channels (
    const SwfDenoiser *self, int c, int n, const SwfResult *result, SwfBand band, gpointer scratch)
{
  const SwfTask *task = self->task;
  SwfBand rows = swf_scale_rows (&self->pyramids[c], 0, band);

  for (int y = rows.top; y < rows.bottom; y++) {
    gint16 *from[3];

    for (int i = c; i < self->n_channels; i++)
      from[i - c] = swf_result_row (result, i, y - rows.top);
    swf_frame_funcs ()->write (
        from, task->in, task->out, c, n, y, &self->range, task->settings->dither, scratch);
  }
}

static void
write_granule (const Parts *parts, SwfBand band, gpointer const *composers, gpointer scratch)
{
  const SwfDenoiser *self = parts->self;
  const SwfTask *task = self->task;
  gssize stride = self->pyramids[0].scales[0].input.stride;
  SwfResult result = { .stride = stride };
  gboolean copied[3] = { FALSE }, any_copied = FALSE;

  for (int c = 0; c < self->n_channels; c++) {
    result.first_rows[c] = (gint16 *) scratch + (SWF_SCRATCH_ROWS + c * SWF_GRANULE) * stride;
    copied[c] = !parts->finish && swf_denoiser_copies (self, c);
    any_copied |= copied[c];
    if (!copied[c] || (c == 0 && self->tracks_motion))
      compose (self, c, &result, band, composers[c]);
  }
  if (self->tracks_motion)
    swf_show_to_search (self, SWF_MOTION_PREVIOUS, result.first_rows[0], stride, band);
  if (parts->finish)
    parts->finish->func (parts->finish->data, &result, band, scratch);
  swf_copy_alpha (task->in, task->out, band);
  for (int c = 0, n; c < self->n_channels; c += n) {
    n = any_copied ? 1 : swf_count_together (self, c);
    if (copied[c])
      swf_copy_channel (&task->in->channels[c], &task->out->channels[c],
          swf_scale_rows (&self->pyramids[c], 0, band));
    else
      write_channels (self, c, n, &result, band, scratch);
  }
}

static SwfBand
part_of (const Parts *parts, int i)
{
  int height = parts->self->task->in->height;

  return (SwfBand){ MIN ((int) swf_round_up (height * i / parts->n, PART_STEP), height),
    MIN ((int) swf_round_up (height * (i + 1) / parts->n, PART_STEP), height) };
}

/* The rows of a part that the windows of no other part read. */
static SwfBand
inner_rows (const SwfPyramid *pyramid, SwfBand part)
{
  SwfBand rows = swf_scale_rows (pyramid, 0, part);

  return (SwfBand){ rows.top > 0 ? MIN (rows.top + SWF_WINDOW_HALO, rows.bottom) : 0,
    rows.bottom < pyramid->scales->input.height ? rows.bottom - SWF_WINDOW_HALO : rows.bottom };
}

static gboolean
is_stale (const SwfDenoiser *self, int c)
{
  return self->is_stale && !self->plans[c].restart;
}

static void
update_seams (const Parts *parts, SwfBand part, gpointer scratch)
{
  for (int c = 0; c < parts->self->n_channels; c++)
    if (is_stale (parts->self, c)) {
      const SwfPyramid *pyramid = &parts->self->pyramids[c];
      SwfBand rows = swf_scale_rows (pyramid, 0, part), inner = inner_rows (pyramid, part);

      swf_update_funcs ()->start (scratch, pyramid, 0);
      swf_update_funcs ()->update (scratch, (SwfBand){ rows.top, inner.top });
      swf_update_funcs ()->update (scratch, (SwfBand){ inner.bottom, rows.bottom });
    }
}

static void
prefetch_output (const SwfDenoiser *self, SwfBand band, SwfPrefetcher *prefetcher)
{
  const SwfChannel *channels = self->task->out->channels;

  for (int c = 0; c < self->n_channels; c++) {
    SwfBand rows = swf_scale_rows (&self->pyramids[c], 0, band);

    if (c == 0 || channels[c].data != channels[c - 1].data)
      swf_prefetcher_add (prefetcher, swf_channel_row (&channels[c], rows.top),
          (rows.bottom - rows.top) * channels[c].stride);
  }
  if (self->tracks_motion)
    swf_motion_prefetch (&self->motion, SWF_MOTION_PREVIOUS, band, prefetcher);
}

static void
smooth_part (const Parts *parts, SwfBand part, gpointer scratch)
{
  const SwfDenoiser *self = parts->self;
  gpointer composers[3];
  SwfPrefetcher prefetcher = { 0 };

  for (int c = 0; c < self->n_channels; c++) {
    const SwfPyramid *pyramid = &self->pyramids[c];

    composers[c] = (guint8 *) scratch + swf_denoise_scratch_size (self, c);
    if (!self->plans[c].idle)
      swf_compose_funcs ()->start (composers[c], pyramid, 0, self->plans[c].windows,
          swf_scale_rows (pyramid, 0, part).top,
          is_stale (self, c) ? inner_rows (pyramid, part) : (SwfBand){ 0 }, &prefetcher);
  }
  FOR_EACH_GRANULE (rows, part, RESULT_ROWS) {
    prefetcher.n = 0;
    prefetch_output (self, rows, &prefetcher);
    write_granule (parts, rows, composers, scratch);
  }
}

static void
visit_parts (gpointer data, SwfBand band, gpointer scratch)
{
  const Parts *parts = data;

  for (int i = band.top / SWF_GRANULE; i < band.bottom / SWF_GRANULE; i++)
    parts->visit (parts, part_of (parts, i), scratch);
}

static gboolean
run_on_parts (Parts parts)
{
  const SwfDenoiser *self = parts.self;
  SwfBands bands = { visit_parts, &parts, parts.n * SWF_GRANULE, SWF_GRANULE, 0,
    swf_denoise_scratch_size (self, self->n_channels) };

  return swf_team_run (self->task->team, &bands, self->error);
}

gboolean
swf_denoise_smooth (SwfDenoiser *self, const SwfFinish *finish)
{
  int n = CLAMP (self->task->in->height / (2 * PART_STEP), 1, swf_team_threads (self->task->team));

  for (int s = SWF_N_SCALES - 1; s > 0; s--)
    if (!swf_denoise_pass_run ((SwfDenoisePass){ self, s }, find_coarse_noise))
      return FALSE;
  if (!run_on_parts ((Parts){ self, finish, n, update_seams }) ||
      !run_on_parts ((Parts){ self, finish, n, smooth_part }))
    return FALSE;
  self->is_stale = FALSE;
  return TRUE;
}
