/* Each step is a short loop over one run of pixels, so that its curve stays in registers. */
#include "effects/tonemap/base.h"

/* Light above this is eased toward white. */
#define KNEE 0.5f
/* How far the most compressed colours move toward white, which keeps lamps looking bright. */
#define BLEACH 0.4f

/* Moves each colour along the line to its own grey, which keeps hue and luminance: as far as
 * `saturation` says, but no further than the edge of the gamut. */
V_INLINE void
fit_gamut (Run *restrict run, const SwfToneColor *restrict color, float saturation)
{
  for (WHOLE_VECTORS (i, run->n)) {
    Rgb light = transform (load_rgb ((float *) run->light, i), &color->to_primaries);
    VF32 grey = v_max_f32 (weigh (light, color->out_weights, 0), v_splat_f32 (SWF_TONE_DIMMEST));
    VF32 reach = grey - v_min_f32 (light.r, v_min_f32 (light.g, light.b));
    VF32 factor = v_min_f32 (grey / v_max_f32 (reach, grey * 0.1f), v_splat_f32 (saturation));

    store_rgb (run->light, i, scale_and_add (light, factor, grey - grey * factor));
  }
}

/* What to multiply `light` by, so that it follows a hyperbola from the knee to white at `peak`.
 * With a peak of white or less, that is 1. */
V_INLINE VF32
shoulder (VF32 light, VF32 peak)
{
  VF32 top = v_max_f32 (peak, v_splat_f32 (1)), high = v_max_f32 (light, v_splat_f32 (KNEE));
  VF32 over = high - KNEE, room = (top - KNEE) * (1 - KNEE), divisor = room + (top - 1) * over;

  return (divisor * KNEE + over * room) / (divisor * high);
}

/* The brightest channel decides for all three, and white is added to all alike, so hue stays. */
V_INLINE void
apply_gain (Run *restrict run, float peak)
{
  for (WHOLE_VECTORS (i, run->n)) {
    VF32 gain = v_load_f32 (run->gain + i);
    Rgb light = load_rgb ((float *) run->light, i);
    VF32 brightest = v_max_f32 (light.r, v_max_f32 (light.g, light.b));
    VF32 kept = shoulder (brightest * gain, gain * peak), lost = 1 - kept;
    VF32 factor = gain * kept, white = factor * lost * (lost * lost * BLEACH);

    store_rgb (run->light, i, scale_and_add (light, factor - white, brightest * white));
  }
}

/* Turns one channel of run->light into its signal. */
V_INLINE void
encode_light (Run *restrict run, const SwfToneColor *restrict color, int c)
{
  float *light = run->light[c];

  if (color->linear_out) {
    for (WHOLE_VECTORS (i, run->n))
      v_store_f32 (light + i, v_clamp_f32 (v_load_f32 (light + i), 0, 1));
    return;
  }
  for (WHOLE_VECTORS (i, run->n))
    note_position (run, light, c, i,
        octaves_above (
            v_clamp_f32 (v_load_f32 (light + i), SWF_TONE_DIMMEST, 1), SWF_TONE_DIMMEST));
  for (WHOLE_VECTORS (i, run->n))
    v_store_f32 (light + i, curve_at (run, &color->encode, light, c, i));
}

V_INLINE void
encode_grey (Run *restrict run, const SwfToneColor *restrict color, float excess)
{
  for (WHOLE_VECTORS (i, run->n))
    v_store_f32 (
        run->light[0] + i, weigh (load_rgb ((float *) run->light, i), color->out_weights, 0));
  encode_light (run, color, 0);
  for (WHOLE_VECTORS (i, run->n)) {
    VF32 signal = v_load_f32 (run->light[0] + i);

    if (excess > 0)
      signal += v_load_f32 (run->excess[0] + i) * excess;
    v_store_f32 (
        run->results[0] + i, signal * color->to_samples.factor[0][0] + color->to_samples.offset[0]);
  }
}

V_INLINE void
encode_color (
    Run *restrict run, const SwfToneColor *restrict color, float excess, gboolean add_chroma)
{
  for (int c = 0; c < 3; c++)
    encode_light (run, color, c);
  for (WHOLE_VECTORS (i, run->n)) {
    Rgb signal = load_rgb ((float *) run->light, i), beyond = load_rgb ((float *) run->excess, i);

    if (excess > 0)
      signal = (Rgb){ signal.r + beyond.r * excess, signal.g + beyond.g * excess,
        signal.b + beyond.b * excess };

    Rgb samples = transform (signal, &color->to_samples);

    if (add_chroma) {
      samples.g += v_load_f32 (run->results[1] + i);
      samples.b += v_load_f32 (run->results[2] + i);
    }
    store_rgb (run->results, i, samples);
  }
}

/* Writes the first channel, and leaves the others in run->results, or adds them there. */
static void
render_row (Run *restrict run, const SwfToneJob *restrict job, int y, gboolean add_chroma)
{
  const SwfToneColor *color = job->color;
  float excess = color->same_color ? MIN (job->saturation, 1) / SWF_SPLINE_PIECES : 0;

  read_light (run, job, y, excess > 0);
  find_gain (run, job, y);
  if (!color->same_primaries || job->saturation != 1)
    fit_gamut (run, color, job->saturation);

  apply_gain (run, color->peak);
  prefetch_image (run, job->out, y);
  if (job->out->n_channels == 1)
    encode_grey (run, color, excess);
  else
    encode_color (run, color, excess, add_chroma);
  swf_write_f32 (&job->out->channels[0], run->x, y, run->n, run->results[0]);
}

static void
measure_rows (Run *run, const SwfToneJob *job, SwfBand rows)
{
  for (int y = rows.top; y < rows.bottom; y++) {
    read_light (run, job, y, FALSE);
    write_levels (run, job->color->in_weights, &job->levels, y);
  }
}

static void
render_rows (Run *run, const SwfToneJob *job, SwfBand rows)
{
  const SwfChannel *channels = job->out->channels;
  int halvings = channels[1].y_subsampling;

  for (int top = rows.top; top < rows.bottom; top += 1 << halvings) {
    int bottom = MIN (top + (1 << halvings), rows.bottom);

    for (int y = top; y < bottom; y++)
      render_row (run, job, y, y > top);
    for (int c = 1; c < job->out->n_channels; c++)
      write_chroma (run, &channels[c], top >> halvings, run->results[c], bottom - top);
  }
}

/* Takes together the rows that share chroma or cells. */
static void
for_each_run (const SwfToneJob *job, SwfBand band, Run *run, int shrink,
    void (*function) (Run *run, const SwfToneJob *job, SwfBand rows))
{
  int n_rows =
      MAX (2, 1 << MAX (job->in->channels[1].y_subsampling, job->out->channels[1].y_subsampling));
  int width = swf_subsample (job->in->width, shrink);

  run->shrink = shrink;

  for (int y = band.top; y < band.bottom; y += n_rows)
    for (run->x = 0; run->x < width; run->x += RUN_LENGTH) {
      run->n = MIN (RUN_LENGTH, width - run->x);
      run->chroma_row = -1;
      function (run, job, (SwfBand){ y, MIN (y + n_rows, band.bottom) });
    }
}

static void
measure_band (gpointer job, SwfBand band, gpointer scratch)
{
  for_each_run (job, band, scratch, ((const SwfToneJob *) job)->shrink, measure_rows);
}

static void
render_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfToneJob *job = data;

  for_each_run (job, band, scratch, 0, render_rows);
  swf_copy_alpha (job->in, job->out, band);
}

const SwfTonePixels SWF_CPU_SYMBOL (swf_tone_pixels) = { sizeof (Run), measure_band, render_band };
