/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/pass.h"

#include "engine/rows.h"

#include <stdatomic.h>

/* Bands start on a row of every channel. */
#define BAND_GRANULARITY 4

typedef struct {
  const SwfKernelFuncs *kernel;
  const SwfImage *source, *out;
  int n_filtered; /* channels; the rest are copied from the source */
  int n_jobs;
  SwfKernelJob jobs[3];
  _Atomic guint64 surveys[3][3]; /* by job and channel */
} Run;

static SwfKernelJob
make_job (const SwfPass *pass, const SwfImage *in, const SwfImage *out, int first, int n_channels)
{
  const SwfChannel *channel = &in->channels[first];

  return (SwfKernelJob){
    .n_channels = n_channels,
    .in = channel,
    .out = &out->channels[first],
    .window = pass->window,
    .radius_x = swf_subsample (pass->radius, channel->x_subsampling),
    .radius_y = swf_subsample (pass->radius, channel->y_subsampling),
    .sigma_x = pass->sigma_space / (1 << channel->x_subsampling),
    .sigma_y = pass->sigma_space / (1 << channel->y_subsampling),
    .sigma_range = pass->sigma_range,
    .epsilon = pass->epsilon,
    .original = pass->original ? &pass->original->channels[first] : NULL,
    .amount = pass->amount,
    .threshold = pass->threshold * swf_channel_max (channel) / 255,
    .monotone = pass->monotone,
    .guide = pass->guide ? &pass->guide->channels[first] : NULL,
    .lambda = pass->lambda,
  };
}

/* How many channels, from `first` on, choose their window together. */
static int
count_joint_channels (const SwfPass *pass, SwfModel model, int first)
{
  if (pass->window == SWF_WINDOW_CENTERED || pass->selection == SWF_SELECTION_PER_CHANNEL)
    return 1;
  return model == SWF_MODEL_RGB ? 3 : first == 1 ? 2 : 1;
}

static void
survey_band (gpointer data, SwfBand band, gpointer scratch)
{
  Run *run = data;

  for (int j = 0; j < run->n_jobs; j++) {
    const SwfKernelJob *job = &run->jobs[j];
    SwfBand rows = swf_channel_band (job->in, band);

    for (int c = 0; c < job->n_channels && rows.top < rows.bottom; c++)
      atomic_fetch_add (&run->surveys[j][c], run->kernel->survey_band (job, c, rows, scratch));
  }
}

static gboolean
survey (Run *run, SwfTeam *team, SwfBands bands, GError **error)
{
  bands.func = survey_band;
  bands.overhead = 2;
  if (!swf_team_run (team, &bands, error))
    return FALSE;
  for (int j = 0; j < run->n_jobs; j++)
    for (int c = 0; c < run->jobs[j].n_channels; c++)
      run->jobs[j].survey[c] = atomic_load (&run->surveys[j][c]);
  return TRUE;
}

static void
run_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Run *run = data;

  for (int j = 0; j < run->n_jobs; j++) {
    SwfBand rows = swf_channel_band (run->jobs[j].in, band);

    if (rows.top < rows.bottom)
      run->kernel->filter_band (&run->jobs[j], rows, scratch);
  }
  for (int c = run->n_filtered; c < run->out->n_channels; c++)
    swf_copy_channel (&run->source->channels[c], &run->out->channels[c],
        swf_channel_band (&run->out->channels[c], band));
  if (!run->jobs[run->n_jobs - 1].alpha_out)
    swf_copy_alpha (run->source, run->out, band);
}

static void
leave_alpha_to_kernel (Run *run)
{
  SwfKernelJob *last = &run->jobs[run->n_jobs - 1];
  const SwfChannel *channel = &run->out->channels[run->n_filtered - 1];

  if (run->kernel->copies_alpha && run->source->alpha.data && run->out->alpha.data &&
      !channel->x_subsampling && !channel->y_subsampling) {
    last->alpha_in = &run->source->alpha;
    last->alpha_out = &run->out->alpha;
  }
}

gboolean
swf_pass_run (
    const SwfPass *pass, SwfTeam *team, const SwfImage *in, const SwfImage *out, GError **error)
{
  Run run = { .kernel = swf_kernel_funcs (pass->kernel),
    .source = pass->original ? pass->original : in,
    .out = out,
    .n_filtered = pass->keep_chroma && in->model == SWF_MODEL_YUV ? 1 : in->n_channels };
  SwfBands bands = { run_band, &run, in->height, BAND_GRANULARITY, pass->radius, 0 };

  for (int c = pass->skip_luma ? 1 : 0; c < run.n_filtered; run.n_jobs++) {
    SwfKernelJob *job = &run.jobs[run.n_jobs];

    *job = make_job (pass, in, out, c, count_joint_channels (pass, in->model, c));
    bands.scratch_size = MAX (bands.scratch_size, run.kernel->scratch_size (job));
    c += job->n_channels;
  }
  leave_alpha_to_kernel (&run);
  if (run.kernel->survey_band && !survey (&run, team, bands, error))
    return FALSE;
  bands.overhead += run.kernel->extra_overhead * pass->radius;
  return swf_team_run (team, &bands, error);
}
