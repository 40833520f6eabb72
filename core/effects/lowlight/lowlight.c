/* "lowlight" denoises a picture, and lifts it before it is rounded. So frames that were averaged
 * give more levels than the camera had.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/lowlight/metering.h"
#include "effects/tonemap/adaptation.h"

/* A smaller gain moves no pixel by half an 8-bit level. */
static const float min_gain = 1.004f;
/* Detectors lose a face now and then. Its place counts for this many seconds more. */
static const double subject_memory = 1.0;

typedef struct {
  SwfDenoiser denoiser;
  SwfBaseLayer base;

  SwfLightReading readings[2];
  int newest; /* of the readings */
  SwfSubject subject;
  double subject_age; /* seconds since it was last marked */
  SwfAdaptation adaptation;
  double brightness, max_gain; /* that the exposure was made for */
} LowLight;

static SwfCoding
coding_of (const SwfImage *image)
{
  const SwfPicture *picture = image->picture;
  /* Deeper samples than 8 bits fill the planes to the top. */
  float white = SWF_PLANE_MAX + 1 - (1 << MAX (SWF_PLANE_DEPTH - image->channels[0].depth, 0));
  SwfCoding coding = { 0, white, { { 1, -1 }, { 0, 1 }, { -1, -1 } } };

  if (picture->limited_range) {
    coding.black = 16 * SWF_PLANE_LEVEL;
    coding.span = 219 * SWF_PLANE_LEVEL;
  }
  if (image->model == SWF_MODEL_YUV) {
    float kr = picture->kr > 0 ? (float) picture->kr : 0.2126f;
    float kb = picture->kb > 0 ? (float) picture->kb : 0.0722f;
    float unit = picture->limited_range ? 2 * 219.0f / 224 : 2;
    float red = unit * (1 - kr), blue = unit * (1 - kb), kg = MAX (1 - kr - kb, 0.01f);

    memcpy (coding.to_rgb,
        (float[3][2]){ { 0, red }, { -blue * kb / kg, -red * kr / kg }, { blue, 0 } },
        sizeof coding.to_rgb);
  }
  return coding;
}

/* Returns whether a subject has come or gone. */
static gboolean
follow_subject (LowLight *self, const SwfTask *task, gboolean is_new_scene)
{
  gboolean was_known = self->subject.is_known;

  if (swf_subject_mark (&self->subject, &self->readings[self->newest], task))
    self->subject_age = 0;
  else if (is_new_scene || (self->subject_age += swf_frame_duration (task)) > subject_memory)
    self->subject.is_known = FALSE;
  return self->subject.is_known != was_known;
}

static void
expose (LowLight *self, const SwfTask *task, const SwfCoding *coding)
{
  const SwfSettings *settings = task->settings;
  const SwfLightReading *before = &self->readings[self->newest];
  SwfLightReading *now = &self->readings[self->newest ^= 1];
  SwfAdaptation *adaptation = &self->adaptation;
  gboolean is_new_scene = self->denoiser.is_new_scene;

  swf_light_read (now, &self->denoiser, coding);

  gboolean subject_changed = follow_subject (self, task, is_new_scene);
  SwfExposure wanted = swf_light_meter (
      now, &self->subject, coding, (float) settings->brightness, (float) settings->max_gain);

  /* A change of an option shows at once, as that of any other does. */
  if (is_new_scene || settings->adaptation_time == 0 || settings->brightness != self->brightness ||
      settings->max_gain != self->max_gain) {
    *adaptation = (SwfAdaptation){ wanted };
  } else {
    adaptation->warrant -= swf_light_change (before, now);
    if (subject_changed)
      adaptation->warrant = logf (wanted.gain / adaptation->exposure.gain);
    swf_adapt (adaptation, &wanted, coding, (float) swf_share_to_adapt (task),
        (float) settings->adaptation_time);
  }
  self->brightness = settings->brightness;
  self->max_gain = settings->max_gain;
}

static gboolean
process (gpointer state, const SwfTask *task, GError **error)
{
  LowLight *self = state;
  SwfLift lift = { &self->denoiser, &self->base, coding_of (task->in) };

  /* These are no options here. */
  task->settings->temporal = task->settings->dither = TRUE;
  self->denoiser.gain = MAX (self->adaptation.exposure.gain, 1);
  if (!swf_denoiser_estimate (&self->denoiser, task, error))
    return FALSE;
  expose (self, task, &lift.coding);
  lift.exposure = self->adaptation.exposure;
  /* A new scene was planned for before its gain was known. */
  self->denoiser.gain = lift.exposure.gain;
  if (self->denoiser.is_new_scene && !swf_denoiser_replan (&self->denoiser))
    return FALSE;
  task->settings->gain = lift.exposure.gain;
  if (lift.exposure.gain < min_gain)
    return swf_denoiser_write (&self->denoiser, NULL);
  return swf_base_layer_find (&self->base, self->denoiser.pyramids, &lift.coding, task, error) &&
      swf_denoiser_write (&self->denoiser, &(SwfFinish){ swf_lift_funcs ()->lift, &lift });
}

static void
clear (gpointer state)
{
  LowLight *self = state;

  swf_denoiser_clear (&self->denoiser);
  swf_memory_clear (&self->base.memory);
}

static void
forget (gpointer state)
{
  swf_denoiser_forget (&((LowLight *) state)->denoiser);
}

static gboolean
is_passthrough (const SwfSettings *settings)
{
  return settings->strength == 0 && (settings->max_gain == 1 || settings->brightness == 0);
}

static const SwfOptionSpec options[] = {
  SWF_REAL_OPTION (brightness, "brightness",
      "The mean signal that a dark scene is lifted to, where 1 is white", 0, 0.8, 0.45),
  SWF_REAL_OPTION (max_gain, "max-gain",
      "The most that the signal of the shadows is multiplied by (1 = only denoise)", 1, 100, 64),
  SWF_ADAPTATION_TIME_OPTION (0.3),
  SWF_STRENGTH_OPTION ("Multiplies the noise level that is removed (0 = only lift)"),
  SWF_CHROMA_STRENGTH_OPTION,
  SWF_MOTION_OPTION,
  SWF_MEASUREMENT (
      gain, "gain", "What the signal of the last frame's shadows was multiplied by", 100),
  SWF_NOISE_LEVEL_MEASUREMENT,
  SWF_THREADS_OPTION,
  SWF_END_OF_OPTIONS,
};

const SwfEffect swf_lowlight_effect = {
  .name = "lowlight",
  .options = options,
  .meters = TRUE,
  .state_size = sizeof (LowLight),
  .process = process,
  .clear = clear,
  .forget = forget,
  .is_passthrough = is_passthrough,
};
