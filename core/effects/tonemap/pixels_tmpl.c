/* Each step is a short loop over one run of pixels, so that its constants stay in registers.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/tonemap/cells.h"

/* Writes the first channel, and leaves the others in run->results, or adds them there. */
static void
render_row (Run *restrict run, const SwfToneJob *restrict job, int y, gboolean add_chroma)
{
  read_run (run, job->in, job->out, y);
  read_base (run, job, y);
  map_run (run, job, add_chroma);
  prefetch_image (run, job->out, y);
  write_samples (&job->out->channels[0], job->dither, run->x, y, run->n, run->results[0]);
}

static void
measure_rows (Run *run, const SwfToneJob *job, SwfBand rows)
{
  for (int y = rows.top; y < rows.bottom; y++) {
    read_run (run, job->in, job->out, y);
    decode_run (run, job, FALSE);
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

  for_each_run (job, band, scratch, 0, suits_cells (job) ? render_cells : render_rows);
  swf_copy_alpha (job->in, job->out, band);
}

const SwfTonePixels SWF_CPU_SYMBOL (swf_tone_pixels) = { sizeof (Run), measure_band, render_band };
