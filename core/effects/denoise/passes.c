/* Runs the vectorised loops over a frame: cuts it into bands, and chains the loops that can share
 * rows while these are in the cache.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/denoiser.h"
#include "effects/denoise/stages.h"
#include "engine/rows.h"

/* From this scale on, planes are too small to be worth sharing between threads. */
enum { SMALL_SCALE = 3 };

typedef struct {
  const SwfDenoiser *self;
  int s;
  const SwfFinish *finish;
  gboolean is_uneven; /* some rows cost far more than others */
} Pass;

#define FOR_EACH_GRANULE(rows, band, size) \
  for (SwfBand rows = { (band).top, MIN ((band).top + (size), (band).bottom) }; \
       (rows).top < (band).bottom; \
       (rows) = (SwfBand){ (rows).bottom, MIN ((rows).bottom + (size), (band).bottom) })

/* Rows for the loops and for a granule of the result, and then the first n channels' composers. */
static gsize
scratch_size (const SwfDenoiser *self, int n)
{
  gsize size = (SWF_SCRATCH_ROWS + 3 * SWF_GRANULE) * self->pyramids[0].scales[0].input.stride *
      sizeof (gint16);

  for (int c = 0; c < n; c++)
    size += swf_compose_funcs ()->memory_size (self->pyramids[c].scales[0].input.width);
  return size;
}

/* Bands hold whole tiles of the pass's scale, in every channel. */
static gboolean
run (Pass pass, SwfBandFunc func)
{
  const SwfDenoiser *self = pass.self;
  int height = self->task->in->height;
  int granule = SWF_TILE_SIZE << (pass.s + self->pyramids[self->n_channels - 1].y_subsampling);
  SwfBands bands = { func, &pass, height, MAX (granule, SWF_GRANULE),
    pass.is_uneven              ? SWF_GRANULE
        : pass.s >= SMALL_SCALE ? height
                                : swf_one_band_each (height),
    scratch_size (self, self->n_channels) };

  return swf_team_run (self->task->team, &bands, self->error);
}

/* Fills the coarser scales of the plane at `offset` in SwfScale. */
static void
build_pyramid (const SwfPyramid *pyramid, glong offset, SwfBand band)
{
  for (int s = 1; s < pyramid->n_scales; s++)
    swf_compare_funcs ()->halve (G_STRUCT_MEMBER_P (&pyramid->scales[s], offset),
        G_STRUCT_MEMBER_P (&pyramid->scales[s - 1], offset), swf_scale_rows (pyramid, s, band));
}

/* `first` is row rows.top of luma. */
static void
show_to_search (const SwfDenoiser *self, SwfMotionPicture picture, const gint16 *first,
    gssize stride, SwfBand rows)
{
  swf_motion_read_samples (&self->motion, picture, first, stride, SWF_PLANE_DEPTH, rows);
}

/* ---- read */

/* How many channels, from c on, are read and written together. They may share their pixels. */
static int
count_together (const SwfDenoiser *self, int c)
{
  return c == 0 && self->pyramids[self->n_channels - 1].y_subsampling > 0 ? 1
                                                                          : self->n_channels - c;
}

static void
read_rows (const SwfDenoiser *self, SwfBand band)
{
  guint32 *checksum = &self->checksums[band.top / SWF_GRANULE];

  for (int c = 0; c < self->n_channels; c += count_together (self, c)) {
    SwfBand rows = swf_scale_rows (&self->pyramids[c], 0, band);

    for (int y = rows.top; y < rows.bottom; y++) {
      gint16 *to[3];

      for (int i = c; i < self->n_channels; i++)
        to[i - c] = swf_plane_row (&self->pyramids[i].scales[0].input, y);
      swf_frame_funcs ()->read (to, self->task->in, c, count_together (self, c), y, &self->range);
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
    build_pyramid (&self->pyramids[c], G_STRUCT_OFFSET (SwfScale, input), band);
  }
}

static void
read_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfDenoiser *self = ((const Pass *) data)->self;
  const SwfPlane *luma = &self->pyramids[0].scales[0].input;

  FOR_EACH_GRANULE (rows, band, SWF_GRANULE) {
    read_rows (self, rows);
    if (self->tracks_motion)
      show_to_search (self, SWF_MOTION_CURRENT, swf_plane_row (luma, rows.top), luma->stride, rows);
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
  if (!run ((Pass){ self }, read_band))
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
  const SwfDenoiser *self = ((const Pass *) data)->self;
  const SwfPlane *luma = &self->pyramids[0].scales[0].input;
  gint16 *row = swf_scratch_row (&scratch, luma->width);

  for (int y = band.top; y < band.bottom; y++) {
    swf_compare_funcs ()->relight (row, swf_plane_row (luma, y), luma->width,
        swf_light_inverse (swf_scene_light (&self->scene, 0, y)));
    show_to_search (self, SWF_MOTION_CURRENT, row, 0, (SwfBand){ y, y + 1 });
  }
}

static gboolean
unlight (SwfDenoiser *self)
{
  return run ((Pass){ self }, unlight_band);
}

/* ---- predict */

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
  if (relit || self->moves)
    build_pyramid (pyramid, G_STRUCT_OFFSET (SwfScale, prediction), band);
  swf_compare_funcs ()->compare (pyramid, 0, TRUE, swf_scale_tiles (pyramid, 0, band), scratch);
}

/* Spans straddle granules, so the warp runs half a block ahead. */
static void
predict_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfDenoiser *self = ((const Pass *) data)->self;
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
  return run ((Pass){ self, .is_uneven = self->moves }, predict_band);
}

/* ---- measure */

/* Patches are in order from the top, so a band takes its share of each list. */
static void
measure_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfDenoiser *self = ((const Pass *) data)->self;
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
  return run ((Pass){ self }, measure_band);
}

/* ---- update */

static void
compare_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfDenoiser *self = ((const Pass *) data)->self;

  /* Scale 0 was compared with its prediction while that was made. */
  for (int c = 0; c < self->n_channels; c++)
    for (int s = !self->plans[c].restart; s < self->pyramids[c].n_scales; s++)
      swf_compare_funcs ()->compare (&self->pyramids[c], s, !self->plans[c].restart,
          swf_scale_tiles (&self->pyramids[c], s, band), scratch);
}

static void
weigh_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfDenoiser *self = ((const Pass *) data)->self;

  for (int c = 0; c < self->n_channels; c++)
    for (int s = 0; s < self->pyramids[c].n_scales; s++)
      swf_weigh_funcs ()->weigh (&self->places, &self->pyramids[c], s, &self->plans[c],
          swf_scale_tiles (&self->pyramids[c], s, band), scratch);
}

static void
update_coarse_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Pass *pass = data;
  const SwfDenoiser *self = pass->self;

  for (int c = 0; c < self->n_channels; c++)
    if (!self->plans[c].restart && pass->s < self->pyramids[c].n_scales)
      swf_update_funcs ()->update (
          &self->pyramids[c], pass->s, swf_scale_rows (&self->pyramids[c], pass->s, band), scratch);
}

/* Motion compensation reads the margins. */
static void
fill_margins (gint16 *row, int width)
{
  gint16 first = row[0], last = row[width - 1];

  for (int i = SWF_PLANE_MIRROR; i < SWF_PLANE_MARGIN; i++)
    row[-1 - i] = first;
  for (int i = SWF_PLANE_MIRROR; i < SWF_PLANE_MARGIN; i++)
    row[width + i] = last;
}

static void
update_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfDenoiser *self = ((const Pass *) data)->self;

  for (int c = 0; c < self->n_channels; c++)
    FOR_EACH_GRANULE (part, band, SWF_GRANULE << self->pyramids[c].y_subsampling) {
      const SwfPyramid *pyramid = &self->pyramids[c];
      const SwfScale *scale = pyramid->scales;
      SwfBand rows = swf_scale_rows (pyramid, 0, part);

      if (!self->plans[c].restart)
        swf_update_funcs ()->update (pyramid, 0, rows, scratch);
      for (int y = rows.top; y < rows.bottom; y++) {
        gint16 *row = swf_plane_row (&scale->estimate, y);

        if (self->plans[c].restart)
          memcpy (row - SWF_PLANE_MIRROR, swf_plane_row (&scale->input, y) - SWF_PLANE_MIRROR,
              (scale->input.width + 2 * SWF_PLANE_MIRROR) * sizeof *row);
        fill_margins (row, scale->input.width);
      }
      build_pyramid (pyramid, G_STRUCT_OFFSET (SwfScale, estimate), part);
    }
}

/* Runs a loop that does every scale, in bands that hold whole tiles of the coarsest. */
static gboolean
run_on_all_scales (const SwfDenoiser *self, SwfBandFunc func)
{
  Pass pass = { self };
  int height = self->task->in->height;
  SwfBands bands = { func, &pass, height, SWF_GRANULE * SWF_TILE_SIZE, swf_one_band_each (height),
    SWF_SCRATCH_ROWS * self->pyramids[0].scales[0].input.stride * sizeof (gint16) };

  return swf_team_run (self->task->team, &bands, self->error);
}

static gboolean
update (SwfDenoiser *self)
{
  if (!run_on_all_scales (self, compare_band) || !run_on_all_scales (self, weigh_band))
    return FALSE;
  for (int s = SWF_N_SCALES - 1; s > 0; s--)
    if (!run ((Pass){ self, s }, update_coarse_band))
      return FALSE;
  /* In place, a third less passes through the cache. */
  for (int c = 0; c < self->n_channels; c++)
    swf_plane_swap (&self->pyramids[c].scales[0].estimate, &self->pyramids[c].scales[0].prediction);
  return run ((Pass){ self }, update_band);
}

/* ---- smooth */

static void
find_coarse_noise (gpointer data, SwfBand band, gpointer scratch)
{
  const Pass *pass = data;
  const SwfDenoiser *self = pass->self;

  for (int c = 0; c < self->n_channels; c++)
    if (!self->plans[c].idle && pass->s < self->pyramids[c].n_scales) {
      const SwfPlane *noise = &self->pyramids[c].scales[pass->s].correction;
      SwfBand rows = swf_scale_rows (&self->pyramids[c], pass->s, band);

      swf_compose_funcs ()->start (
          scratch, &self->pyramids[c], pass->s, &self->plans[c].windows[pass->s], rows.top);
      swf_compose_funcs ()->compose (scratch, swf_plane_row (noise, rows.top), noise->stride, rows);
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
write_granule (const Pass *pass, SwfBand band, gpointer const *composers, gpointer scratch)
{
  const SwfDenoiser *self = pass->self;
  const SwfTask *task = self->task;
  gssize stride = self->pyramids[0].scales[0].input.stride;
  SwfResult result = { .stride = stride };
  gboolean copied[3] = { FALSE }, any_copied = FALSE;

  for (int c = 0; c < self->n_channels; c++) {
    result.first_rows[c] = (gint16 *) scratch + (SWF_SCRATCH_ROWS + c * SWF_GRANULE) * stride;
    copied[c] = !pass->finish && swf_denoiser_copies (self, c);
    any_copied |= copied[c];
    if (!copied[c] || (c == 0 && self->tracks_motion))
      compose (self, c, &result, band, composers[c]);
  }
  if (self->tracks_motion)
    show_to_search (self, SWF_MOTION_PREVIOUS, result.first_rows[0], stride, band);
  if (pass->finish)
    pass->finish->func (pass->finish->data, &result, band, scratch);
  swf_copy_alpha (task->in, task->out, band);
  for (int c = 0, n; c < self->n_channels; c += n) {
    n = any_copied ? 1 : count_together (self, c);
    if (copied[c])
      swf_copy_channel (&task->in->channels[c], &task->out->channels[c],
          swf_scale_rows (&self->pyramids[c], 0, band));
    else
      write_channels (self, c, n, &result, band, scratch);
  }
}

static void
smooth_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Pass *pass = data;
  const SwfDenoiser *self = pass->self;
  gpointer composers[3];

  for (int c = 0; c < self->n_channels; c++) {
    composers[c] = (guint8 *) scratch + scratch_size (self, c);
    if (!self->plans[c].idle)
      swf_compose_funcs ()->start (composers[c], &self->pyramids[c], 0, self->plans[c].windows,
          swf_scale_rows (&self->pyramids[c], 0, band).top);
  }
  FOR_EACH_GRANULE (rows, band, SWF_GRANULE)
    write_granule (pass, rows, composers, scratch);
}

static gboolean
smooth (SwfDenoiser *self, const SwfFinish *finish)
{
  for (int s = SWF_N_SCALES - 1; s > 0; s--)
    if (!run ((Pass){ self, s }, find_coarse_noise))
      return FALSE;
  return run ((Pass){ self, .finish = finish }, smooth_band);
}

const SwfDenoisePasses swf_vector_passes = { read_frame, find_repeats, unlight, predict, measure,
  update, smooth };
