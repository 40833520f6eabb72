/* The denoiser's loops, each over the finest scale of a denoiser that has seen two frames.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/denoiser.h"
#include "effects/denoise/stages.h"
#include "functions.h"

struct _Denoising {
  SwfDenoiser denoiser;
  SwfTeam *team;
};

static SwfDenoiser *
denoiser_of (Fixture *f)
{
  if (f->denoising)
    return &f->denoising->denoiser;

  SwfSettings settings = { .strength = 1, .chroma_strength = 1, .temporal = TRUE, .motion = TRUE };
  Denoising *made = f->denoising = g_new0 (Denoising, 1);

  made->team = swf_team_new ();
  swf_team_set_threads (made->team, 1);
  for (int i = 0; i < 2; i++) {
    SwfImage in = swf_image_from_picture (&f->frames[i]->picture);
    SwfTask task = { &in, &f->out, NULL, &settings, made->team };

    g_assert_true (swf_denoiser_estimate (&made->denoiser, &task, NULL));
    /* The search keeps the first frame, so that it has motion to find. */
    g_assert_true (i > 0 || swf_denoiser_write (&made->denoiser, NULL));
  }
  made->denoiser.task = NULL;
  return &made->denoiser;
}

void
denoising_free (Denoising *denoising)
{
  swf_denoiser_clear (&denoising->denoiser);
  swf_team_free (denoising->team);
  g_free (denoising);
}

static SwfBand
all_rows (const SwfPlane *plane)
{
  return (SwfBand){ 0, plane->height };
}

/* Luma alone, or all of a layout whose channels are equally tall. */
static void
transfer_rows (Fixture *f, gboolean writes)
{
  const SwfDenoiser *self = denoiser_of (f);
  int n = f->in.channels[1].y_subsampling > 0 ? 1 : f->in.n_channels;

  for (int y = 0; y < f->in.height; y++) {
    gint16 *rows[3];

    for (int c = 0; c < n; c++)
      rows[c] = swf_plane_row (&self->pyramids[c].scales->input, y);
    if (writes)
      swf_frame_funcs ()->write (rows, &f->in, &f->out, 0, n, y, &self->range, TRUE, f->scratch);
    else
      swf_frame_funcs ()->read (rows, &f->in, 0, n, y, &self->range);
  }
}

static void
read_rows (Fixture *f)
{
  transfer_rows (f, FALSE);
}

static void
write_rows (Fixture *f)
{
  transfer_rows (f, TRUE);
}

static void
halve (Fixture *f)
{
  const SwfScale *scales = denoiser_of (f)->pyramids->scales;

  swf_compare_funcs ()->halve (&scales[1].input, &scales[0].input, all_rows (&scales[1].input));
}

static void
search (Fixture *f)
{
  SwfMotion *motion = &denoiser_of (f)->motion;

  g_assert_true (swf_motion_match (motion, f->denoising->team, 5, NULL));
}

/* The scene pans by whole pixels, which would be a copy. */
static void
follow (Fixture *f)
{
  const SwfDenoiser *self = denoiser_of (f);

  for (int i = 0; f->n_runs == 0 && i < self->motion.columns * self->motion.rows; i++)
    self->motion.vectors[i] = (SwfVector){ 75, -45 };
  swf_warp_funcs ()->follow (
      self->pyramids, self->n_channels, &self->motion, (SwfBand){ 0, f->in.height });
}

static void
measure (Fixture *f)
{
  const SwfDenoiser *self = denoiser_of (f);

  swf_patch_funcs ()->measure (
      self->surveys->patches[0], self->surveys->counts[0], self->pyramids->scales, 0, TRUE);
}

static void
compare (Fixture *f)
{
  const SwfPyramid *luma = denoiser_of (f)->pyramids;

  swf_compare_funcs ()->compare (luma, 0, TRUE, all_rows (&luma->scales->gain), f->scratch);
}

static void
weigh (Fixture *f)
{
  const SwfDenoiser *self = denoiser_of (f);

  swf_weigh_funcs ()->weigh (&self->places, self->pyramids, 0, self->plans,
      all_rows (&self->pyramids->scales->gain), f->scratch);
}

static void
update (Fixture *f)
{
  const SwfPyramid *luma = denoiser_of (f)->pyramids;

  swf_update_funcs ()->start (f->scratch, luma, 0);
  swf_update_funcs ()->update (f->scratch, all_rows (&luma->scales->input));
}

static void
find_noise (Fixture *f)
{
  const SwfDenoiser *self = denoiser_of (f);
  SwfWindowWalk walk = { self->pyramids->scales, self->plans->windows, 0, f->scratch,
    &(SwfPrefetcher){ .n = 0 } };
  gint16 *row = (gint16 *) ((guint8 *) f->scratch + swf_window_funcs ()->memory_size (f->in.width));

  for (int t = 0; t < walk.scale->gain.height; t++)
    swf_window_funcs ()->find_noise (&walk, t, TRUE, row + SWF_PLANE_MARGIN, 0);
}

static void
compose (Fixture *f)
{
  const SwfDenoiser *self = denoiser_of (f);
  const SwfPlane *to = &self->pyramids->scales->prediction;
  SwfPrefetcher prefetcher = { 0 };

  swf_compose_funcs ()->start (
      f->scratch, self->pyramids, 0, self->plans->windows, 0, (SwfBand){ 0 }, &prefetcher);
  swf_compose_funcs ()->compose (f->scratch, to->data, to->stride, all_rows (to));
}

const Function denoise_functions[] = {
  { "denoise: read, luma of I420", read_rows, "I420" },
  { "denoise: read, YUY2", read_rows, "YUY2" },
  { "denoise: read, BGRA", read_rows, "BGRA" },
  { "denoise: halve", halve, "GRAY8" },
  { "denoise: motion search", search, "GRAY8" },
  { "denoise: follow, I420", follow, "I420" },
  { "denoise: measure", measure, "GRAY8" },
  { "denoise: compare", compare, "GRAY8" },
  { "denoise: weigh", weigh, "GRAY8" },
  { "denoise: update", update, "GRAY8" },
  { "denoise: find_noise", find_noise, "GRAY8" },
  { "denoise: compose, with find_noise", compose, "GRAY8" },
  { "denoise: write, luma of I420", write_rows, "I420" },
  { "denoise: write, YUY2", write_rows, "YUY2" },
  { "denoise: write, BGRA", write_rows, "BGRA" },
  { NULL },
};
