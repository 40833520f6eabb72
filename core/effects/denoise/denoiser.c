/* What the denoiser decides about a frame. The work on its samples is done by the passes.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/denoiser.h"

#include "effects/denoise/doubt.h"

/* A cut changes this share of the picture, which a waving hand does not. A pan may, but motion then
 * leaves less than the second share changed. The search finds much likeness even in another scene.
 */
static const float cut_share = 0.45f;
static const float unexplained_share = 0.13f;
/* A change of light misleads the search from this many 8-bit levels. Motion hardly moves the mean.
 */
static const float misleading_light = 1.5f;

/* A frame repeats the last if less than this share of it is new, as under a clock. */
static const float repeat_share = 0.15f;
enum {
  /* After this many repeats it is a still picture, whose supposed noise may be texture. */
  MAX_REPEATS = 30,
  /* The same until a second frame has borne the noise out. A dim webcam sends each frame up to four
   * times. */
  MAX_FIRST_REPEATS = 3,
};

/* Measuring is dear, and most frames bring no news. So channels take turns at it, once this many
 * frames have borne the noise out, and this many have taught the pattern. */
enum { CALM_FRAMES = 4, FIRST_LESSONS = 45, N_TURNS = 3 };
/* A measure that changes the deviation by this share is news. */
static const float calm_change = 0.1f;

/* Channels are given to threads as bands of this many rows. */
enum { ROWS_PER_CHANNEL = 16 };

static gsize
lay_out (SwfDenoiser *self, const SwfImage *image, guint8 *memory)
{
  SwfArena arena = { memory };
  const SwfPlane *repeats = &self->pyramids[0].scales[SWF_REPEAT_SCALE].input;

  self->n_channels = image->n_channels;
  for (int c = 0; c < self->n_channels; c++) {
    const SwfChannel *channel = &image->channels[c];

    swf_pyramid_lay_out (&self->pyramids[c], channel, c == 0, &arena);
    swf_survey_lay_out (&self->surveys[c], &self->pyramids[c], &arena);
    swf_stripes_lay_out (&self->stripes[c], channel->width, &arena);
    swf_hot_pixels_lay_out (&self->hot_pixels[c], channel->width, channel->height, &arena);
  }
  swf_places_lay_out (&self->places, self->pyramids, &arena);
  swf_scene_lay_out (&self->scene, self->pyramids, &arena);
  self->last_input = swf_plane_take (&arena, repeats->width, repeats->height);
  self->checksums = swf_arena_take (&arena, image->height * sizeof *self->checksums);
  return arena.used;
}

/* A count of frames never overflows, nor becomes small again. */
static int
count_on (int count)
{
  return count == G_MAXINT - 1 ? G_MAXINT / 2 : count + 1;
}

static gboolean
wants_motion (const SwfSettings *settings)
{
  return settings->temporal && settings->motion;
}

static gboolean
allocate (SwfDenoiser *self)
{
  const SwfTask *task = self->task;

  if (wants_motion (task->settings) &&
      !swf_motion_prepare (&self->motion, task->in->width, task->in->height, self->error))
    return FALSE;
  if (self->memory.data)
    return TRUE;
  if (!swf_memory_reserve (&self->memory, lay_out (self, task->in, NULL), self->error))
    return FALSE;
  lay_out (self, task->in, self->memory.data);
  return TRUE;
}

/* In plane units. */
static float
noise_deviation (const SwfDenoiser *self, int c)
{
  return sqrtf (swf_plane_variance (swf_noise_variance (&self->noises[c]), 0));
}

static gboolean
read_frame (SwfDenoiser *self)
{
  const SwfSettings *settings = self->task->settings;
  const SwfImage *in = self->task->in;

  if (!settings->temporal)
    self->age = 0;
  if (self->gain == 0 && swf_range_adapt (&self->range, in, self->age > 0))
    self->age = 0;
  self->tracks_motion &= settings->motion && self->age > 0;
  self->scene.blacks[0] =
      in->picture->limited_range && !self->range.zoom ? 16 * SWF_PLANE_LEVEL : 0;
  self->scene.blacks[1] = self->scene.blacks[2] = SWF_PLANE_GRAY;
  /* The pattern outlasts a cut, which may be a light that is switched on. */
  for (int c = 0; c < self->n_channels; c++)
    if (self->age == 0 || settings->fixed_pattern == SWF_PATTERN_OFF) {
      swf_stripes_forget (&self->stripes[c]);
      self->hot_pixels[c].count = self->lessons[c] = 0;
    }
  swf_plane_swap (&self->pyramids[0].scales[SWF_REPEAT_SCALE].input, &self->last_input);
  if (!self->passes->read (self))
    return FALSE;
  for (int c = 0; c < self->n_channels; c++)
    swf_hot_pixels_mend (&self->hot_pixels[c], &self->pyramids[c], noise_deviation (self, c));
  return TRUE;
}

static gboolean
is_repeat (SwfDenoiser *self)
{
  const SwfPlane *novelties = self->places.novelties;
  float novelty = swf_plane_mean (&novelties[SWF_REPEAT_SCALE]) / SWF_PLANE_ONE;

  if (novelty >= repeat_share || self->plans[0].idle) {
    self->repeats = 0;
    return FALSE;
  }
  if (self->repeats < (self->age > 1 ? MAX_REPEATS : MAX_FIRST_REPEATS)) {
    self->repeats++;
    return TRUE;
  }
  for (int s = SWF_REPEAT_SCALE; s < SWF_N_SCALES; s++)
    swf_plane_fill (&novelties[s], SWF_PLANE_ONE);
  return FALSE;
}

/* Finds the motion and the change of light. After a cut, the age is 0. */
static gboolean
follow_scene (SwfDenoiser *self)
{
  SwfScene *scene = &self->scene;
  float changed = swf_scene_compare (
      scene, self->pyramids, self->noises, self->tracks_motion ? 1 : self->n_channels, NULL);
  float unexplained = changed;

  if (self->tracks_motion) {
    if ((scene->has_bands || scene->mean_change > misleading_light) &&
        !self->passes->unlight (self))
      return FALSE;
    if (!swf_motion_match (&self->motion, self->task->team,
            sqrtf (self->noises[0].spectra[0].of[SWF_LOW]), self->error))
      return FALSE;
    self->moves = swf_doubt_from_vectors (&self->places, &self->motion);
    unexplained =
        swf_scene_compare (scene, self->pyramids, self->noises, self->n_channels, &self->motion);
  }
  if (changed > cut_share && unexplained > unexplained_share)
    self->age = 0;
  return TRUE;
}

/* The variance stays where it is: it is smooth and only steers gains, so moving it gains nothing.
 */
static gboolean
predict (SwfDenoiser *self)
{
  for (int c = 0; c < self->n_channels; c++)
    for (int s = 0; s < self->pyramids[c].n_scales; s++) {
      SwfScale *scale = &self->pyramids[c].scales[s];

      swf_plane_swap (&scale->variance, &scale->last_variance);
      if (s == 0 && !self->moves)
        swf_plane_swap (&scale->estimate, &scale->prediction);
    }
  return self->passes->predict (self);
}

static gboolean
has_turn (const SwfDenoiser *self, int c)
{
  return self->age % N_TURNS == c;
}

static gboolean
is_measured (const SwfDenoiser *self, int c)
{
  return self->calm_frames < CALM_FRAMES || has_turn (self, c);
}

static void
learn_pattern (SwfDenoiser *self, int c)
{
  SwfPatternMode mode = self->task->settings->fixed_pattern;
  SwfLesson lesson = { &self->pyramids[c], mode == SWF_PATTERN_AUTO ? &self->motion : NULL,
    noise_deviation (self, c), self->lessons[c] + 1 };

  if ((mode == SWF_PATTERN_ALWAYS || (mode == SWF_PATTERN_AUTO && self->moves)) &&
      (self->lessons[c] < FIRST_LESSONS || has_turn (self, (c + 1) % N_TURNS))) {
    swf_stripes_learn (&self->stripes[c], &lesson);
    swf_hot_pixels_learn (&self->hot_pixels[c], &lesson);
    self->lessons[c] = count_on (self->lessons[c]);
  }
}

static void
learn_channels (gpointer data, SwfBand band, gpointer scratch)
{
  SwfDenoiser *self = data;

  for (int c = band.top / ROWS_PER_CHANNEL; c < band.bottom / ROWS_PER_CHANNEL; c++) {
    self->changes[c] = 0;
    if (is_measured (self, c)) {
      SwfNoise measured = swf_survey_noise (&self->surveys[c], scratch);

      if (self->age == 0)
        self->noises[c] = measured;
      else
        self->changes[c] = swf_noise_update (&self->noises[c], &measured, self->age);
    }
    if (self->age > 0)
      learn_pattern (self, c);
  }
}

/* Measures the noise, and the fixed pattern. */
static gboolean
learn (SwfDenoiser *self)
{
  SwfBands channels = { learn_channels, self, self->n_channels * ROWS_PER_CHANNEL, ROWS_PER_CHANNEL,
    0, swf_survey_scratch_size () };

  if (self->age == 0)
    self->calm_frames = 0;
  for (int c = 0; c < self->n_channels; c++)
    if (is_measured (self, c))
      swf_survey_place (&self->surveys[c], &self->places, &self->pyramids[c], self->age);
    else
      memset (self->surveys[c].counts, 0, sizeof self->surveys[c].counts);
  if (!self->passes->measure (self) || !swf_team_run (self->task->team, &channels, self->error))
    return FALSE;
  self->calm_frames = count_on (self->calm_frames);
  for (int c = 0; c < self->n_channels; c++)
    if (self->changes[c] > calm_change)
      self->calm_frames = MIN (self->calm_frames, CALM_FRAMES - N_TURNS);
  return TRUE;
}

/* What becomes of a variance that is equal in R, G and B: in Y, Co and Cg. */
static float
channel_share (SwfModel model, int c)
{
  if (model != SWF_MODEL_RGB)
    return 1;
  return c == 1 ? 0.5f : 0.375f;
}

static void
make_plans (SwfDenoiser *self)
{
  SwfSettings *settings = self->task->settings;
  float zoom = (float) (1 << self->range.zoom), sigma = (float) settings->sigma * zoom;
  gboolean all_idle = TRUE;

  for (int c = 0; c < self->n_channels; c++) {
    SwfNoise noise = self->noises[c];

    if (sigma > 0)
      noise = swf_noise_white (sigma * sigma * channel_share (self->task->in->model, c));
    if (c == 0)
      settings->noise_level = sqrtf (swf_noise_variance (&noise)) / zoom;
    self->plans[c] = swf_plan_make (&noise,
        (SwfPlanRequest){ .strength = settings->strength * (c > 0 ? settings->chroma_strength : 1),
            .gain = MAX (self->gain, 1),
            .is_color = c > 0,
            .has_history = !self->is_new_scene,
            .follows_motion = self->tracks_motion,
            .is_hasty = !settings->motion,
            .is_subsampled = self->pyramids[c].y_subsampling > 0 });
    all_idle &= self->plans[c].idle;
  }
  self->tracks_motion = wants_motion (settings) && !all_idle;
  self->planned = *settings;
}

/* The same frame again has the same result, unless other settings ask for another. */
static gboolean
is_frozen (const SwfDenoiser *self, guint32 last_checksum)
{
  const SwfSettings *now = self->task->settings, *then = &self->planned;

  return self->age > 0 && self->checksum == last_checksum && now->sigma == then->sigma &&
      now->strength == then->strength && now->chroma_strength == then->chroma_strength &&
      now->motion == then->motion;
}

gboolean
swf_denoiser_estimate (SwfDenoiser *self, const SwfTask *task, GError **error)
{
  guint32 last_checksum = self->checksum;

  self->task = task;
  self->error = error;
  self->moves = FALSE;
  if (!self->passes)
    self->passes = &swf_vector_passes;
  if (!allocate (self) || !read_frame (self))
    return FALSE;
  self->is_new_scene = FALSE;
  if (is_frozen (self, last_checksum))
    return TRUE;
  if (self->age > 0 && !self->passes->find_repeats (self))
    return FALSE;

  gboolean repeats = self->age > 0 && is_repeat (self);

  swf_scene_hold (&self->scene);
  if (self->age > 0 && !repeats && !follow_scene (self))
    return FALSE;
  if (self->age > 0 && !predict (self))
    return FALSE;
  if (self->age > 0 && !repeats && !self->tracks_motion)
    swf_doubt_from_residual (&self->places, self->noises);
  if (!repeats && !learn (self))
    return FALSE;
  self->is_new_scene = self->age == 0;
  make_plans (self);
  if (self->is_new_scene)
    self->repeats = 0;
  if (!repeats)
    self->age = count_on (self->age);
  return self->passes->update (self);
}

gboolean
swf_denoiser_replan (SwfDenoiser *self)
{
  make_plans (self);
  return self->passes->update (self);
}

gboolean
swf_denoiser_write (SwfDenoiser *self, const SwfFinish *finish)
{
  return self->passes->smooth (self, finish);
}

gboolean
swf_denoiser_copies (const SwfDenoiser *self, int c)
{
  const SwfPlan *plans = self->plans;

  if (self->task->in->model == SWF_MODEL_RGB)
    return plans[0].idle && plans[1].idle && plans[2].idle;
  return plans[c].idle;
}

void
swf_denoiser_forget (SwfDenoiser *self)
{
  self->age = 0;
}

void
swf_denoiser_clear (SwfDenoiser *self)
{
  swf_memory_clear (&self->memory);
  swf_motion_clear (&self->motion);
}
