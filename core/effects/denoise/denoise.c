/* Video denoising: a running estimate that follows motion, and side windows on what noise it keeps.
 */
#include "effects/denoise/stages.h"
#include "effects/effect.h"

#include <math.h>

enum {
  /* A frame with history shares the measuring with those before it. */
  PATCHES_WITH_HISTORY = 1024,
  /* In small pictures, a patch for this many samples. */
  SAMPLES_PER_PATCH = 24,
  /* Patches side by side share their cache lines. */
  PATCHES_IN_A_RUN = 4,
  /* A frame repeats the last if no more than one row in this many differs, as under a clock. */
  ROWS_PER_CHANGED_ROW = 4,
  /* After this many such frames, it is a still picture in which something small goes on. */
  MAX_NEAR_REPEATS = 30,
};

/* Less noise than this, in 8-bit levels, is left alone. */
static const float min_deviation = 0.2f;
/* Colour has less fine detail than luma, so more of what looks like noise is noise. */
static const float chroma_boost = 1.15f;

typedef struct {
  SwfPatch *patches;
  int n_patches;
  SwfNoise measured, noise;
  SwfBlend blend;
} Analysis;

typedef struct {
  SwfMemory memory;
  SwfMotion motion;
  SwfTrack tracks[3];
  Analysis analyses[3];
  int n_tracks;
  guint8 *written; /* for each row of the output */
  int age; /* how many different frames the estimate has seen */
  int near_repeats; /* in a row */
  gboolean tracks_motion; /* the search has the last result, or is being given this one */

  /* For the frame at hand. */
  const SwfTask *task;
  GError **error;
} Denoiser;

static SwfPlane
take_plane (SwfArena *arena, int width, int height)
{
  gssize stride = swf_plane_stride (width);
  gint16 *memory = swf_arena_take (arena, sizeof (gint16) * (stride * height + SWF_PLANE_MARGIN));

  return (SwfPlane){ memory ? memory + SWF_PLANE_MARGIN : NULL, stride, width, height };
}

static gsize
lay_out (Denoiser *self, const SwfImage *image, guint8 *memory)
{
  SwfArena arena = { memory };

  self->n_tracks = image->n_channels;
  self->written = swf_arena_take (&arena, image->height);
  for (int c = 0; c < self->n_tracks; c++) {
    const SwfChannel *channel = &image->channels[c];
    SwfTrack *track = &self->tracks[c];
    int width = channel->width, height = channel->height;
    int cells_wide = swf_subsample (width, 1), cells_high = swf_subsample (height, 1);
    int tiles_wide = swf_subsample (width, 2), tiles_high = swf_subsample (height, 2);

    track->x_subsampling = channel->x_subsampling;
    track->y_subsampling = channel->y_subsampling;
    /* At the size of tiles, luma is nearly all picture. */
    track->n_scales = c == 0 ? SWF_N_SCALES - 1 : SWF_N_SCALES;
    /* One row more, for swf_track_noise. */
    track->input = take_plane (&arena, width, height + 1);
    track->input.height = height;
    track->estimate = take_plane (&arena, width, height);
    track->prediction = take_plane (&arena, width, height);
    track->coarse[0] = take_plane (&arena, cells_wide, cells_high);
    if (c > 0)
      track->coarse[1] = take_plane (&arena, tiles_wide, tiles_high);
    track->residue = take_plane (&arena, tiles_wide, tiles_high);
    track->last_residue = take_plane (&arena, tiles_wide, tiles_high);
    track->certainty = take_plane (&arena, cells_wide, tiles_high);
    if (c == 0)
      track->brightness = take_plane (&arena, tiles_wide, tiles_high);
    track->checksums = swf_arena_take (&arena, channel->height * sizeof *track->checksums);
    track->changed = swf_arena_take (&arena, channel->height);
    self->analyses[c].patches = swf_arena_take (&arena, SWF_MAX_PATCHES * sizeof (SwfPatch));
  }
  return arena.used;
}

static gboolean
wants_motion (const SwfSettings *settings)
{
  return settings->temporal && settings->motion;
}

static gboolean
allocate (Denoiser *self)
{
  const SwfTask *task = self->task;

  if (wants_motion (task->settings) &&
      !swf_motion_prepare (&self->motion, task->in->width, task->in->height, self->error))
    return FALSE;
  if (self->memory.data)
    return TRUE;
  if (!swf_memory_reserve (&self->memory, lay_out (self, self->task->in, NULL), self->error))
    return FALSE;
  lay_out (self, self->task->in, self->memory.data);
  return TRUE;
}

static gboolean
run (Denoiser *self, SwfBandFunc func, int height, int overhead)
{
  gsize rows = SWF_STAGE_SCRATCH_ROWS * self->tracks[0].input.stride * sizeof (gint16);
  SwfBands bands = { func, self, height, SWF_STAGE_GRANULARITY, overhead,
    MAX (rows, 2 * SWF_MAX_PATCHES * sizeof (float)) };

  return swf_team_run (self->task->team, &bands, self->error);
}

static gboolean
run_on_rows (Denoiser *self, SwfBandFunc func)
{
  int height = self->task->in->height;

  return run (self, func, height, swf_one_band_each (height));
}

/* Hands rows of luma to the motion search: those of `image`, or of `plane` if it has none. */
static void
show_to_motion (const Denoiser *self, SwfMotionPicture picture, const SwfImage *image,
    const SwfPlane *plane, SwfBand rows, gpointer scratch)
{
  SwfChannel own = { .data = (guint8 *) plane->data,
    .stride = plane->stride * (gssize) sizeof (gint16),
    .step = sizeof (gint16),
    .depth = SWF_PLANE_DEPTH,
    .width = plane->width,
    .height = plane->height };

  swf_motion_read (&self->motion, picture, image->model == SWF_MODEL_RGB ? &own : image->channels,
      rows, scratch);
}

static void
read_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Denoiser *self = data;

  for (int top = band.top; top < band.bottom; top += SWF_STAGE_GRANULARITY) {
    SwfBand rows = { top, MIN (top + SWF_STAGE_GRANULARITY, band.bottom) };

    swf_frame_funcs ()->read (self->tracks, self->task->in, rows);
    if (self->tracks_motion)
      show_to_motion (
          self, SWF_MOTION_CURRENT, self->task->in, &self->tracks[0].input, rows, scratch);
  }
}

static gboolean
is_repeat (Denoiser *self)
{
  int changed = 0;

  for (int c = 0; c < self->n_tracks; c++) {
    int in_track = 0;

    for (int y = 0; y < self->tracks[c].input.height; y++)
      in_track += self->tracks[c].changed[y];
    if (in_track * ROWS_PER_CHANGED_ROW > self->tracks[c].input.height) {
      self->near_repeats = 0;
      return FALSE;
    }
    changed += in_track;
  }
  if (changed > 0 && self->near_repeats <= MAX_NEAR_REPEATS)
    self->near_repeats++;
  return changed == 0 || self->near_repeats <= MAX_NEAR_REPEATS;
}

static void
follow_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Denoiser *self = data;

  swf_warp_funcs ()->follow (self->tracks, self->n_tracks, &self->motion, band);
}

static gboolean
follow_motion (Denoiser *self)
{
  return swf_motion_match (&self->motion, self->task->team,
             sqrtf (self->analyses[0].noise.variance), self->error) &&
      run_on_rows (self, follow_band);
}

static void
swap_planes (SwfPlane *a, SwfPlane *b)
{
  SwfPlane kept = *a;

  *a = *b;
  *b = kept;
}

/* The residue stays where it is: it is smooth and only steers gains, so moving it gains nothing. */
static gboolean
predict (Denoiser *self, gboolean with_motion)
{
  for (SwfTrack *track = self->tracks; track < self->tracks + self->n_tracks; track++) {
    swap_planes (&track->residue, &track->last_residue);
    if (!with_motion)
      swap_planes (&track->estimate, &track->prediction);
  }
  return !with_motion || follow_motion (self);
}

/* Spreads patches evenly, in rows, and elsewhere in each frame. They do not keep to a codec's grid.
 */
static void
place_patches (Analysis *analysis, const SwfPlane *plane, int most, guint32 seed)
{
  int width = plane->width - SWF_PATCH_SIZE + 1, height = plane->height - SWF_PATCH_SIZE + 1;
  int n = width > 0 && height > 0 ? CLAMP (width * height / SAMPLES_PER_PATCH, 1, most) : 0;

  int spacing = MIN (SWF_PATCH_SIZE, width / (2 * PATCHES_IN_A_RUN)),
      n_runs = (n + PATCHES_IN_A_RUN - 1) / PATCHES_IN_A_RUN;

  for (int i = 0; i < n; i++) {
    /* Steps of the golden ratio never bunch up. */
    guint32 run = i / PATCHES_IN_A_RUN;
    guint32 across = (run + seed * 0x2545f491) * 0x9e3779b9, down = seed * 0xc13fa9a9;

    analysis->patches[i].x =
        (int) ((guint64) across * (width - (PATCHES_IN_A_RUN - 1) * spacing) >> 32) +
        i % PATCHES_IN_A_RUN * spacing;
    analysis->patches[i].y = (int) ((((guint64) run << 32) + down) * height >> 32) / n_runs;
  }
  analysis->n_patches = n;
}

/* A band is a run of luma's patches here, and the same share of the others. */
static void
measure_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Denoiser *self = data;

  for (int c = 0, total = MAX (self->analyses[0].n_patches, 1); c < self->n_tracks; c++) {
    const Analysis *analysis = &self->analyses[c];

    swf_patch_funcs ()->measure (analysis->patches, band.top * analysis->n_patches / total,
        band.bottom * analysis->n_patches / total, &self->tracks[c], &self->tracks[0].brightness);
  }
}

/* Each track is one granule of the band. */
static void
analyze_band (gpointer data, SwfBand band, gpointer scratch)
{
  Denoiser *self = data;

  for (int i = band.top; i < band.bottom; i += SWF_STAGE_GRANULARITY) {
    Analysis *analysis = &self->analyses[i / SWF_STAGE_GRANULARITY];

    analysis->measured =
        swf_noise_measure (analysis->patches, analysis->n_patches, self->age > 0, i > 0, scratch);
    if (self->age > 0)
      analysis->blend.exposure =
          swf_scene_exposure (analysis->patches, analysis->n_patches, &analysis->measured);
  }
}

static gboolean
survey (Denoiser *self)
{
  for (int c = 0; c < self->n_tracks; c++)
    place_patches (&self->analyses[c], &self->tracks[c].input,
        (self->age > 0 ? PATCHES_WITH_HISTORY : SWF_MAX_PATCHES) >> (c > 0), self->age);
  int n = self->analyses[0].n_patches;

  return run (self, measure_band, n, swf_one_band_each (n)) &&
      run (self, analyze_band, self->n_tracks * SWF_STAGE_GRANULARITY, 0);
}

/* Measures the noise and the exposure. After a cut, starts again as if on a first frame. */
static gboolean
analyze (Denoiser *self)
{
  const Analysis *luma = &self->analyses[0];

  if (!survey (self))
    return FALSE;
  if (self->age > 0 &&
      swf_scene_is_cut (
          luma->patches, luma->n_patches, &luma->measured, &self->tracks[0].coarse[0])) {
    self->age = 0;
    if (!survey (self))
      return FALSE;
  }
  for (Analysis *analysis = self->analyses; analysis <= luma + self->n_tracks - 1; analysis++)
    if (self->age == 0)
      analysis->noise = analysis->measured;
    else
      swf_noise_update (&analysis->noise, &analysis->measured, self->age);
  return TRUE;
}

static void
plan_blends (Denoiser *self, gboolean repeat)
{
  /* What becomes of equal noise in R, G and B. */
  static const float ycocg_variances[3] = { 0.375f, 0.5f, 0.375f };
  SwfSettings *settings = self->task->settings;

  for (int c = 0; c < self->n_tracks; c++) {
    Analysis *analysis = &self->analyses[c];
    float strength = settings->strength * (c > 0 ? chroma_boost * settings->chroma_strength : 1);
    SwfNoise noise = analysis->noise;

    if (settings->sigma > 0)
      noise = swf_noise_white (settings->sigma * settings->sigma *
          (self->task->in->model == SWF_MODEL_RGB ? ycocg_variances[c] : 1));
    if (c == 0)
      settings->noise_level = sqrtf (noise.variance);
    self->tracks[c].idle = strength * sqrtf (noise.variance) < min_deviation;
    /* Whoever does without motion is short of time, and luma's samples matter most. */
    self->tracks[c].first_sparse_scale = settings->motion ? SWF_N_SCALES : c == 0;
    analysis->blend.follows_motion = settings->motion;
    analysis->blend.noise = swf_noise_scales (&noise, strength);
    analysis->blend.mode = self->age == 0 || self->tracks[c].idle ? SWF_BLEND_RESTART
        : repeat                                                  ? SWF_BLEND_CHANGED_ROWS
                                                                  : SWF_BLEND_ALL;
    if (repeat)
      analysis->blend.exposure = (SwfExposure){ 0, 0 };
  }
}

static void
blend_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Denoiser *self = data;

  for (int c = 0; c < self->n_tracks; c++)
    swf_blend_funcs ()->blend (
        &self->tracks[c], &self->tracks[0].brightness, &self->analyses[c].blend, band, scratch);
}

static void
write_rows (const Denoiser *self, SwfBand rows, gpointer scratch)
{
  if (rows.top >= rows.bottom)
    return;
  swf_frame_funcs ()->write (self->tracks, self->task->in, self->task->out, rows, scratch);
  if (self->tracks_motion)
    show_to_motion (
        self, SWF_MOTION_PREVIOUS, self->task->out, &self->tracks[0].estimate, rows, scratch);
  memset (self->written + rows.top, TRUE, rows.bottom - rows.top);
}

/* Filters the strips that start at row `top` of the picture. Those of small planes span more rows.
 */
static void
find_noise (const SwfTrack *track, const SwfNoiseScales *noise, SwfBand band, int top)
{
  for (int scale = 0; scale < track->n_scales; scale++) {
    int rows = SWF_STAGE_STRIP_ROWS << (scale + track->y_subsampling);

    if ((top - band.top) % rows == 0)
      swf_window_funcs ()->find_noise (
          track, scale, noise, (SwfBand){ top, MIN (top + rows, band.bottom) });
  }
}

/* Rows are written while their noise is still in the cache, unless they need that of another band.
 */
static void
filter_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Denoiser *self = data;
  int height = self->task->in->height, next = band.top > 0 ? band.top + SWF_STAGE_GRANULARITY : 0;

  memset (self->written + band.top, FALSE, band.bottom - band.top);
  for (int top = band.top; top < band.bottom; top += SWF_STAGE_STRIP_ROWS) {
    int bottom = MIN (top + SWF_STAGE_STRIP_ROWS, band.bottom);
    int ready = bottom < height ? bottom - SWF_STAGE_GRANULARITY : height;

    for (int c = 0; c < self->n_tracks; c++)
      if (!self->tracks[c].idle)
        find_noise (&self->tracks[c], &self->analyses[c].blend.noise, band, top);
    write_rows (self, (SwfBand){ next, ready }, scratch);
    next = MAX (next, ready);
  }
}

static void
write_remaining_rows (gpointer data, SwfBand band, gpointer scratch)
{
  const Denoiser *self = data;

  for (int top = band.top; top < band.bottom; top += SWF_STAGE_GRANULARITY)
    if (!self->written[top])
      write_rows (self, (SwfBand){ top, MIN (top + SWF_STAGE_GRANULARITY, band.bottom) }, scratch);
}

static gboolean
all_idle (const Denoiser *self)
{
  for (int c = 0; c < self->n_tracks; c++)
    if (!self->tracks[c].idle)
      return FALSE;
  return TRUE;
}

static gboolean
denoise (gpointer state, const SwfTask *task, GError **error)
{
  Denoiser *self = state;

  self->task = task;
  self->error = error;
  if (!task->settings->temporal)
    self->age = 0;
  self->tracks_motion &= task->settings->motion && self->age > 0;
  if (!allocate (self) || !run_on_rows (self, read_band))
    return FALSE;

  gboolean repeat = self->age > 0 && is_repeat (self);

  if (!predict (self, self->tracks_motion && !repeat))
    return FALSE;
  if (!repeat && !analyze (self))
    return FALSE;
  plan_blends (self, repeat);
  self->tracks_motion = wants_motion (task->settings) && !all_idle (self);
  if (self->age == 0)
    self->near_repeats = 0;
  self->age = self->age == G_MAXINT - 1 ? G_MAXINT / 2 : self->age + !repeat;
  return run_on_rows (self, blend_band) && run_on_rows (self, filter_band) &&
      run_on_rows (self, write_remaining_rows);
}

static void
clear (gpointer state)
{
  Denoiser *self = state;

  swf_memory_clear (&self->memory);
  swf_motion_clear (&self->motion);
}

static void
forget (gpointer state)
{
  ((Denoiser *) state)->age = 0;
}

static gboolean
is_passthrough (const SwfSettings *settings)
{
  return settings->strength == 0;
}

/* Windows look up to 20 samples of chroma away. */
static int
reach (const SwfSettings *settings)
{
  return 48;
}

static const SwfOptionSpec options[] = {
  SWF_REAL_OPTION (sigma, "sigma",
      "Standard deviation of the noise, in 8-bit levels (0 = measure it)", 0, 100, 0),
  SWF_REAL_OPTION (strength, "strength",
      "Multiplies the noise level that is removed (0 = passthrough)", 0, 4, 1),
  SWF_REAL_OPTION (chroma_strength, "chroma-strength",
      "Multiplies the strength for color (0 = leave color alone)", 0, 4, 1),
  SWF_BOOLEAN_OPTION (
      temporal, "temporal", "Use earlier frames; otherwise treat each frame alone", TRUE),
  SWF_BOOLEAN_OPTION (
      motion, "motion", "Follow motion; faster without, but moving things keep more noise", TRUE),
  SWF_MEASUREMENT (noise_level, "noise-level",
      "Standard deviation of the noise in the last frame's luma, in 8-bit levels", 255),
  SWF_THREADS_OPTION,
  SWF_END_OF_OPTIONS,
};

const SwfEffect swf_denoise_effect = {
  .name = "denoise",
  .options = options,
  .state_size = sizeof (Denoiser),
  .process = denoise,
  .clear = clear,
  .forget = forget,
  .is_passthrough = is_passthrough,
  .reach = reach,
};
