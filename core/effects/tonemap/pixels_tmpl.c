/* Each step is a short loop over one run of pixels, so that its curve stays in registers.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/tonemap/base.h"
#include "effects/tonemap/shoulder.h"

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

  apply_gain (run, color, job->peak);
  prefetch_image (run, job->out, y);
  if (job->out->n_channels == 1)
    encode_grey (run, color, excess);
  else
    encode_color (run, color, excess, add_chroma);
  write_samples (&job->out->channels[0], job->dither, run->x, y, run->n, run->results[0]);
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
      write_chroma (run, &channels[c], job->dither, top >> halvings, run->results[c], bottom - top);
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
