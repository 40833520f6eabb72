/* "tonemap" filters log luminance into a base, and multiplies each pixel's light by a gain that
 * depends on the base alone. The base is compressed, and detail and colour ratios are kept.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/tonemap/adaptation.h"
#include "effects/tonemap/curve.h"
#include "effects/tonemap/pixels.h"

#include <math.h>

/* From this radius on, a window holds enough samples of a half-size plane. */
#define SHRINK_RADIUS 8
/* A base that outshines the stated peak by more than this is no coding error: the peak is wrong. */
#define PEAK_TOLERANCE 1.2

typedef struct {
  SwfMemory planes;
  SwfToneColor color;

  gboolean has_history;
  SwfReading readings[2];
  int newest; /* of the readings */
  SwfToneCurve curve;
  double contrast; /* that the curve was made for */
  double exposure; /* of radiance, in stops */
  float refuted_peak; /* a stated peak that the picture has exceeded, or 0 */
  double distrust; /* how far the peak has moved from that one to the format's, from 0 to 1 */
} ToneMapper;

static gsize
lay_out_planes (SwfToneJob *job, gpointer base)
{
  SwfArena arena = { base, 0 };
  int width = swf_subsample (job->in->width, job->shrink);
  int height = swf_subsample (job->in->height, job->shrink);

  job->levels = swf_channel_take (&arena, width, height, SWF_TONE_DEPTH);
  job->base = swf_channel_take (&arena, width, height, SWF_TONE_DEPTH);
  return arena.used;
}

static gboolean
run_bands (const SwfTask *task, SwfBandFunc function, SwfToneJob *job, int height, GError **error)
{
  SwfBands bands = { function, job, height, SWF_TONE_GRANULARITY, 0,
    swf_tone_pixels ()->scratch_size };

  return swf_team_run (task->team, &bands, error);
}

static gboolean
filter_levels (const SwfTask *task, const SwfToneJob *job, GError **error)
{
  const SwfSettings *settings = task->settings;
  SwfPass pass = { .kernel = settings->kernel,
    .window = settings->window,
    .radius = swf_subsample (settings->radius, job->shrink),
    .sigma_space = ldexp (settings->radius, -job->shrink),
    .sigma_range = settings->sigma_range,
    .epsilon = settings->epsilon };

  return swf_tone_filter_levels (pass, task, &job->levels, &job->base, error);
}

/* Writes the base and the newest reading. */
static gboolean
measure (ToneMapper *mapper, const SwfTask *task, SwfToneJob *job, GError **error)
{
  job->exposure = (float) exp2 (mapper->exposure);
  if (!run_bands (task, swf_tone_pixels ()->measure_band, job, job->levels.height, error) ||
      !filter_levels (task, job, error))
    return FALSE;
  swf_meter_read (&mapper->readings[mapper->newest], &job->base);
  return TRUE;
}

/* The stated peak holds until the picture exceeds it. The format's then takes over gradually. */
static float
adapt_peak (ToneMapper *mapper, const SwfReading *reading, double share)
{
  float stated = mapper->color.stated_peak;

  if (swf_meter_brightest (reading) > PEAK_TOLERANCE * stated)
    mapper->refuted_peak = stated;
  mapper->distrust += share * ((mapper->refuted_peak == stated) - mapper->distrust);
  return stated * powf (mapper->color.peak / stated, (float) mapper->distrust);
}

static gboolean
adapt (ToneMapper *mapper, const SwfTask *task, SwfToneJob *job, GError **error)
{
  double share = mapper->has_history ? swf_share_to_adapt (task) : 1;
  double exposure = mapper->color.is_radiance ? swf_meter_exposure (task->in) : 0;
  const SwfReading *before = &mapper->readings[mapper->newest];
  const SwfReading *now = &mapper->readings[mapper->newest ^= 1];

  mapper->exposure += share * (exposure - mapper->exposure);
  if (!measure (mapper, task, job, error))
    return FALSE;
  if (share < 1 && swf_meter_is_cut (before, now)) {
    share = 1;
    mapper->exposure = exposure;
    if (mapper->color.is_radiance && !measure (mapper, task, job, error))
      return FALSE;
  }
  job->peak = adapt_peak (mapper, now, share);
  /* A change of the option shows at once, as that of any other does. */
  if (task->settings->contrast != mapper->contrast)
    share = 1;
  mapper->contrast = task->settings->contrast;
  mapper->has_history = TRUE;
  swf_tone_curve_adapt (&mapper->curve, now, mapper->contrast, mapper->color.peak, share);
  return TRUE;
}

/* Eight-bit SDR has no finer levels for dither to show. */
static gboolean
loses_levels (const SwfToneJob *job)
{
  return job->out->channels[0].depth == 8 &&
      (job->in->channels[0].depth > 8 || job->color->peak > 1);
}

static gboolean
process (gpointer state, const SwfTask *task, GError **error)
{
  ToneMapper *mapper = state;
  SwfToneJob job = { .in = task->in,
    .out = task->out,
    .color = &mapper->color,
    .shrink = task->settings->radius >= SHRINK_RADIUS,
    .saturation = task->settings->saturation };

  if (!swf_tone_color_init (&mapper->color, task->in, task->out, error) ||
      !swf_memory_reserve (&mapper->planes, lay_out_planes (&job, NULL), error))
    return FALSE;
  lay_out_planes (&job, mapper->planes.data);
  if (!adapt (mapper, task, &job, error))
    return FALSE;
  swf_tone_curve_to_spline (&mapper->curve, job.peak, &job.gain);
  if (task->settings->dither && loses_levels (&job))
    job.dither = swf_dither ();
  return run_bands (task, swf_tone_pixels ()->render_band, &job, task->in->height, error);
}

static void
clear (gpointer state)
{
  swf_memory_clear (&((ToneMapper *) state)->planes);
}

static void
forget (gpointer state)
{
  ToneMapper *mapper = state;

  mapper->has_history = FALSE;
  mapper->exposure = 0;
  mapper->refuted_peak = 0;
}

const SwfEffect swf_tonemap_effect = {
  .name = "tonemap",
  .options = (const SwfOptionSpec[]){ SWF_KERNEL_OPTION (SWF_KERNEL_GUIDED), SWF_WINDOW_OPTION,
      SWF_RADIUS_OPTION (16),
      SWF_REAL_OPTION (sigma_range, "sigma-range",
          "Differences that the bilateral kernel keeps as detail, in log10 of luminance", 0.001,
          100, 0.3),
      SWF_REAL_OPTION (epsilon, "epsilon",
          "Variance that the guided kernels keep as detail, in log10 of luminance", 1e-6, 1000,
          0.04),
      SWF_REAL_OPTION (contrast, "contrast",
          "The most that the bright parts of the picture outshine the dark parts by; less lifts "
          "shadows more",
          2, 100000, 25),
      SWF_REAL_OPTION (saturation, "saturation",
          "Strength of color: 0 is gray, and 1 keeps the ratios of red, green and blue", 0, 2, 1),
      SWF_ADAPTATION_TIME_OPTION (1), SWF_THREADS_OPTION, SWF_DITHER_OPTION, SWF_END_OF_OPTIONS },
  .converts = TRUE,
  .state_size = sizeof (ToneMapper),
  .process = process,
  .clear = clear,
  .forget = forget,
};
