/* "denoise": the denoiser, with its options.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/denoiser.h"

static gboolean
denoise (gpointer state, const SwfTask *task, GError **error)
{
  return swf_denoiser_estimate (state, task, error) && swf_denoiser_write (state, NULL);
}

static void
clear (gpointer state)
{
  swf_denoiser_clear (state);
}

static void
forget (gpointer state)
{
  swf_denoiser_forget (state);
}

static gboolean
is_passthrough (const SwfSettings *settings)
{
  return settings->strength == 0;
}

/* Coarse windows look further, but by then change little. */
static int
reach (const SwfSettings *settings)
{
  return 48;
}

static const char *const pattern_names[] = { "auto", "always", "off", NULL };

static const SwfOptionSpec options[] = {
  SWF_REAL_OPTION (sigma, "sigma",
      "Standard deviation of the noise, in 8-bit levels (0 = measure it)", 0, 100, 0),
  SWF_STRENGTH_OPTION ("Multiplies the noise level that is removed (0 = passthrough)"),
  SWF_CHROMA_STRENGTH_OPTION,
  SWF_BOOLEAN_OPTION (
      temporal, "temporal", "Use earlier frames; otherwise treat each frame alone", TRUE),
  SWF_MOTION_OPTION,
  SWF_NOISE_LEVEL_MEASUREMENT,
  SWF_THREADS_OPTION,
  SWF_DITHER_OPTION,
  SWF_CHOICE_OPTION (fixed_pattern, "fixed-pattern",
      "Remove the sensor's stripes and hot pixels: auto learns them while the picture moves, and "
      "always is for a camera that never does",
      pattern_names, SWF_PATTERN_OFF, SWF_PATTERN_AUTO),
  SWF_END_OF_OPTIONS,
};

const SwfEffect swf_denoise_effect = {
  .name = "denoise",
  .options = options,
  .state_size = sizeof (SwfDenoiser),
  .process = denoise,
  .clear = clear,
  .forget = forget,
  .is_passthrough = is_passthrough,
  .reach = reach,
};
