/* Runs the vectorised loops over a frame: cuts it into bands, and chains the loops that can share
 * rows while these are in the cache. smooth.c has the last pass.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/passes.h"

/* From this scale on, planes are too small to be worth sharing between threads. */
enum { SMALL_SCALE = 3 };

gboolean
swf_denoise_pass_run (SwfDenoisePass pass, SwfBandFunc func)
{
  const SwfDenoiser *self = pass.self;
  int height = self->task->in->height;
  int granule = SWF_TILE_SIZE << (pass.s + self->pyramids[self->n_channels - 1].y_subsampling);
  SwfBands bands = { func, &pass, height, MAX (granule, SWF_GRANULE),
    pass.is_uneven              ? SWF_GRANULE
        : pass.s >= SMALL_SCALE ? height
                                : swf_one_band_each (height),
    swf_denoise_scratch_size (self, self->n_channels) };

  return swf_team_run (self->task->team, &bands, self->error);
}

/* Fills the plane at `offset` in SwfScale, for the scales that are coarser than `from`. */
static void
build_pyramid (const SwfPyramid *pyramid, int from, glong offset, SwfBand band)
{
  for (int s = from + 1; s < pyramid->n_scales; s++)
    swf_compare_funcs ()->halve (G_STRUCT_MEMBER_P (&pyramid->scales[s], offset),
        G_STRUCT_MEMBER_P (&pyramid->scales[s - 1], offset), swf_scale_rows (pyramid, s, band));
}

/* ---- read */

static void
read_rows (const SwfDenoiser *self, SwfBand band)
{
  guint32 *checksum = &self->checksums[band.top / SWF_GRANULE];

  for (int c = 0; c < self->n_channels; c += swf_count_together (self, c)) {
    SwfBand rows = swf_scale_rows (&self->pyramids[c], 0, band);

    for (int y = rows.top; y < rows.bottom; y++) {
      gint16 *to[3];

      for (int i = c; i < self->n_channels; i++)
        to[i - c] = swf_plane_row (&self->pyramids[i].scales[0].input, y);
      swf_frame_funcs ()->read (
          to, self->task->in, c, swf_count_together (self, c), y, &self->range);
    }
  }
  *checksum = 0;
  for (int c = 0; c < self->n_channels; c++) {
    const SwfPlane *input = &self->pyramids[c].scales[0].input;
    SwfBand rows = swf_scale_rows (&self->pyramids[c], 0, band);

    *checksum = *checksum * 31 + swf_compare_funcs ()->checksum (input, rows);
    for (int y = rows.top; y < rows.bottom; y++) {
      if (self->stripes[c].is_known)
        swf_compare_funcs ()->subtract (
            swf_plane_row (input, y), self->stripes[c].removed, input->width);
      swf_mirror_ends (swf_plane_row (input, y), input->width);
    }
    build_pyramid (&self->pyramids[c], 0, G_STRUCT_OFFSET (SwfScale, input), band);
  }
}

static void
read_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfDenoiser *self = ((const SwfDenoisePass *) data)->self;
  const SwfPlane *luma = &self->pyramids[0].scales[0].input;

  FOR_EACH_GRANULE (rows, band, SWF_GRANULE) {
    read_rows (self, rows);
    if (self->tracks_motion)
      swf_show_to_search (
          self, SWF_MOTION_CURRENT, swf_plane_row (luma, rows.top), luma->stride, rows);
    if (self->n_channels > 1)
      swf_compare_funcs ()->find_saturation (
          &self->places, &self->pyramids[1], swf_scale_tiles (self->pyramids, 0, rows), scratch);
    if (self->age > 0)
      swf_compare_funcs ()->find_novelty (&self->places, &self->last_input, self->noises,
          swf_scale_tiles (self->pyramids, SWF_REPEAT_SCALE, rows), scratch);
  }
}

static gboolean
read_frame (SwfDenoiser *self)
{
  if (!swf_denoise_pass_run ((SwfDenoisePass){ self }, read_band))
    return FALSE;
  self->checksum = 0;
  for (int i = 0; i * SWF_GRANULE < self->task->in->height; i++)
    self->checksum = self->checksum * 0x01000193 + self->checksums[i];
  return TRUE;
}

/* The finest scale of novelty was found while reading. */
static gboolean
find_repeats (SwfDenoiser *self)
{
  const SwfPlane *novelties = self->places.novelties;

  for (int s = SWF_REPEAT_SCALE + 1; s < SWF_N_SCALES; s++)
    swf_compare_funcs ()->halve (
        &novelties[s], &novelties[s - 1], (SwfBand){ 0, novelties[s].height });
  return TRUE;
}

static void
unlight_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfDenoiser *self = ((const SwfDenoisePass *) data)->self;
  const SwfPlane *luma = &self->pyramids[0].scales[0].input;
  gint16 *row = swf_scratch_row (&scratch, luma->width);

  for (int y = band.top; y < band.bottom; y++) {
    swf_compare_funcs ()->relight (row, swf_plane_row (luma, y), luma->width,
        swf_light_inverse (swf_scene_light (&self->scene, 0, y)));
    swf_show_to_search (self, SWF_MOTION_CURRENT, row, 0, (SwfBand){ y, y + 1 });
  }
}

static gboolean
unlight (SwfDenoiser *self)
{
  return swf_denoise_pass_run ((SwfDenoisePass){ self }, unlight_band);
}

/* ---- predict */

/* These have whole tiles in a granule, and are compared while the prediction is made. */
static int
count_early_scales (const SwfPyramid *pyramid)
{
  return pyramid->n_scales - 2;
}

static void
finish_prediction (const SwfDenoiser *self, int c, SwfBand band, gpointer scratch)
{
  const SwfPyramid *pyramid = &self->pyramids[c];
  const SwfPlane *prediction = &pyramid->scales[0].prediction;
  SwfBand rows = swf_scale_rows (pyramid, 0, band);
  gboolean relit = swf_scene_is_relit (&self->scene, c);

  for (int y = rows.top; relit && y < rows.bottom; y++)
    swf_compare_funcs ()->relight (swf_plane_row (prediction, y), swf_plane_row (prediction, y),
        prediction->width, swf_scene_light (&self->scene, c, y << pyramid->y_subsampling));
  for (int s = 0; s < count_early_scales (pyramid); s++)
    swf_compare_funcs ()->compare (pyramid, s, TRUE, swf_scale_tiles (pyramid, s, band), scratch);
  build_pyramid (
      pyramid, count_early_scales (pyramid), G_STRUCT_OFFSET (SwfScale, prediction), band);
}

/* Spans straddle granules, so the warp runs half a block ahead. */
static void
predict_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfDenoiser *self = ((const SwfDenoisePass *) data)->self;
  int warped = band.top;

  FOR_EACH_GRANULE (rows, band, SWF_GRANULE) {
    SwfBand ahead = { warped, MIN (rows.bottom + self->motion.block_size / 2, band.bottom) };

    if (self->moves)
      swf_warp_funcs ()->follow (self->pyramids, self->n_channels, &self->motion, ahead);
    warped = ahead.bottom;
    for (int c = 0; c < self->n_channels; c++)
      finish_prediction (self, c, rows, scratch);
  }
}

static gboolean
predict (SwfDenoiser *self)
{
  return swf_denoise_pass_run ((SwfDenoisePass){ self, .is_uneven = self->moves }, predict_band);
}

/* ---- measure */

/* Patches are in order from the top, so a band takes its share of each list. */
static void
measure_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfDenoiser *self = ((const SwfDenoisePass *) data)->self;
  int height = self->task->in->height;

  for (int c = 0; c < self->n_channels; c++)
    for (int s = 0; s < self->pyramids[c].n_scales; s++) {
      const SwfSurvey *survey = &self->surveys[c];
      int first = band.top * survey->counts[s] / height,
          last = band.bottom * survey->counts[s] / height;

      swf_patch_funcs ()->measure (survey->patches[s] + first, last - first,
          &self->pyramids[c].scales[s], s, survey->has_history);
    }
}

static gboolean
measure (SwfDenoiser *self)
{
  return swf_denoise_pass_run ((SwfDenoisePass){ self }, measure_band);
}

/* ---- update */

static void
compare_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfDenoiser *self = ((const SwfDenoisePass *) data)->self;

  for (int c = 0; c < self->n_channels; c++)
    for (int s = self->plans[c].restart ? 0 : count_early_scales (&self->pyramids[c]);
         s < self->pyramids[c].n_scales; s++)
      swf_compare_funcs ()->compare (&self->pyramids[c], s, !self->plans[c].restart,
          swf_scale_tiles (&self->pyramids[c], s, band), scratch);
}

static void
weigh_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfDenoiser *self = ((const SwfDenoisePass *) data)->self;

  for (int c = 0; c < self->n_channels; c++)
    for (int s = 0; s < self->pyramids[c].n_scales; s++)
      swf_weigh_funcs ()->weigh (&self->places, &self->pyramids[c], s, &self->plans[c],
          swf_scale_tiles (&self->pyramids[c], s, band), scratch);
}

static void
update_coarse_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfDenoisePass *pass = data;
  const SwfDenoiser *self = pass->self;

  for (int c = 0; c < self->n_channels; c++) {
    const SwfPyramid *pyramid = &self->pyramids[c];

    if (self->plans[c].restart || pass->s >= pyramid->n_scales)
      continue;
    swf_update_funcs ()->start (scratch, pyramid, pass->s);
    FOR_EACH_GRANULE (part, band, SWF_GRANULE) {
      swf_update_funcs ()->update (scratch, swf_scale_rows (pyramid, pass->s, part));
      if (pass->s == 1)
        build_pyramid (pyramid, 1, G_STRUCT_OFFSET (SwfScale, estimate), part);
    }
  }
}

static void
restart_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfDenoiser *self = ((const SwfDenoisePass *) data)->self;

  for (int c = 0; c < self->n_channels; c++)
    for (int s = 0; self->plans[c].restart && s < self->pyramids[c].n_scales; s++)
      swf_update_funcs ()->restart (
          &self->pyramids[c].scales[s], swf_scale_rows (&self->pyramids[c], s, band));
}

/* Runs a loop that does every scale, in bands that hold whole tiles of the coarsest. */
static gboolean
run_on_all_scales (const SwfDenoiser *self, SwfBandFunc func)
{
  SwfDenoisePass pass = { self };
  int height = self->task->in->height;
  SwfBands bands = { func, &pass, height, SWF_GRANULE * SWF_TILE_SIZE, swf_one_band_each (height),
    SWF_SCRATCH_ROWS * self->pyramids[0].scales[0].input.stride * sizeof (gint16) };

  return swf_team_run (self->task->team, &bands, self->error);
}

static gboolean
update (SwfDenoiser *self)
{
  gboolean restarts = FALSE;

  if (!run_on_all_scales (self, compare_band) || !run_on_all_scales (self, weigh_band))
    return FALSE;
  for (int s = SWF_N_SCALES - 1; s > 0; s--)
    if (!swf_denoise_pass_run ((SwfDenoisePass){ self, s }, update_coarse_band))
      return FALSE;
  /* In place, a third less passes through the cache. */
  for (int c = 0; c < self->n_channels; c++) {
    swf_plane_swap (&self->pyramids[c].scales[0].estimate, &self->pyramids[c].scales[0].prediction);
    restarts |= self->plans[c].restart;
  }
  self->is_stale = TRUE;
  return !restarts || swf_denoise_pass_run ((SwfDenoisePass){ self }, restart_band);
}

const SwfDenoisePasses swf_vector_passes = { read_frame, find_repeats, unlight, predict, measure,
  update, swf_denoise_smooth };
