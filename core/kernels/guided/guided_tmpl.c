/* The guided filter (He et al. 2010) and the weighted one (Li et al. 2015), in side windows and
 * centred. Their cost for each pixel does not grow with the radius.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/detail.h"
#include "kernels/guided/runs.h"
#include "kernels/guided/uniform.h"

/* A strip is as wide as a second-level cache allows. At a large radius it is wider, so that the
 * columns that it shares with its neighbours stay few, until that takes too much memory. */
#define CACHE_BYTES (1 << 20)
#define WANTED_STRIP_RADII 16
#define MOST_BYTES (6 << 20)
#define MIN_STRIP_WIDTH 128

typedef struct {
  const SwfKernelJob *job;
  Needs needs;
  int strip_width;
  Strip strip;
  gboolean is_uniform;
  Channel channels[3];
  Uniform uniforms[3]; /* in place of the channels */
} Work;

static void
lay_out (Work *work, SwfArena *arena, int strip_width)
{
  work->strip_width = strip_width;
  work->strip = strip_plan (work->job, strip_width);
  for (int c = 0; c < work->job->n_channels; c++)
    if (work->is_uniform)
      uniform_take (&work->uniforms[c], arena, &work->strip, work->job, c);
    else
      channel_take (&work->channels[c], arena, &work->strip, work->job, c, work->needs);
}

/* Returns the size of the scratch memory, which may be NULL. */
static gsize
plan_work (Work *work, const SwfKernelJob *job, gboolean weighted, gpointer scratch)
{
  gboolean side = job->window == SWF_WINDOW_SIDE;
  SwfArena trial = { 0 }, arena = { scratch };

  *work = (Work){ job, { side, !side || (weighted && job->lambda > 0), weighted } };
  work->is_uniform = side && !weighted && !job->guide;
  g_assert (job->n_channels > 0);
  lay_out (work, &trial, MIN_STRIP_WIDTH);

  int column_size = trial.used / work->strip.pitch;
  int margins = work->strip.pitch - MIN_STRIP_WIDTH;
  int wanted = MAX (CACHE_BYTES / column_size, WANTED_STRIP_RADII * job->radius_x);
  int widest = MAX (MIN (wanted, MOST_BYTES / column_size - margins), MIN_STRIP_WIDTH);

  lay_out (work, &arena, swf_strip_width (job->in->width, widest));
  return arena.used;
}

V_INLINE void
write_row (const Work *work, int y, int n_channels, gboolean separate)
{
  const Strip *strip = &work->strip;
  Needs needs = work->needs;
  Sources sources[3];

  for (int c = 0; c < n_channels; c++)
    sources[c] = find_sources (&work->channels[c], strip, y, work->job->lambda, needs, separate);
  if (needs.side && work->job->monotone)
    minmod_corners (sources, n_channels, *strip, separate);
  else if (needs.side)
    choose_sides (sources, n_channels, *strip, needs.centered, separate);
  if (needs.centered)
    choose_centered (sources, n_channels, *strip, needs.side);
  for (int c = 0; c < n_channels; c++)
    swf_finish_row (work->job, c, strip->x, y, strip->width, sources[c].results,
        sources[c].results + strip->pitch);
}

/* Measures the corners and flat halves whose top row is y. They serve that row, and the one a
 * radius below. */
static void
measure_below (const Work *work, int y, int top)
{
  int bottom = y + work->strip.radius_y;
  int below = lowest_fitted_row (&work->strip, work->job->in, y);
  Runs runs = runs_start (work->channels, work->job, work->needs, y < top ? below : y, below);
  Strip run;

  while (runs_next (&runs, &work->strip, &run))
    for (const Channel *c = work->channels; c < work->channels + work->job->n_channels; c++)
      measure_windows (
          &c->integral, &run, y, bottom, rows_at (&c->corners, y), rows_at (&c->flat_halves, y));
}

V_INLINE void
fit_up_down (const Work *work, int y, gboolean separate)
{
  Runs runs = runs_start (work->channels, work->job, work->needs, y, y);
  Strip run;

  while (runs_next (&runs, &work->strip, &run))
    for (int c = 0; c < work->job->n_channels; c++)
      slide_up_down (&work->channels[c], run, y, separate);
  for (int c = 0; c < work->job->n_channels; c++)
    extend_totals (rows_only (&work->channels[c].up_down_totals), 4, &work->strip);
}

V_INLINE void
filter_strip (Work *work, SwfBand rows, gboolean separate)
{
  int n_channels = work->job->n_channels;

  for (int c = 0; c < n_channels; c++)
    channel_start (&work->channels[c], &work->strip, rows.top, work->needs);
  for (int y = rows.top - 2 * work->strip.radius_y; y < rows.bottom; y++) {
    for (int c = 0; c < n_channels; c++)
      channel_advance (&work->channels[c], &work->strip, y, work->needs, separate);
    if (work->needs.side && y >= rows.top - work->strip.radius_y)
      measure_below (work, y, rows.top);
    if (y < rows.top)
      continue;
    if (work->needs.side)
      fit_up_down (work, y, separate);
    if (n_channels == 1)
      write_row (work, y, 1, separate);
    else if (n_channels == 2)
      write_row (work, y, 2, separate);
    else
      write_row (work, y, 3, separate);
  }
}

static void
filter_band (const SwfKernelJob *job, gboolean weighted, SwfBand rows, gpointer scratch)
{
  int width = job->in->width;
  Work work;

  g_assert (scratch != NULL);
  plan_work (&work, job, weighted, scratch);
  for (int x = 0; x < width; x += work.strip_width) {
    strip_place (&work.strip, x, MIN (work.strip_width, width - x), width);
    if (work.is_uniform)
      uniform_filter_strip (work.uniforms, job, &work.strip, rows);
    else if (job->guide)
      filter_strip (&work, rows, TRUE);
    else
      filter_strip (&work, rows, FALSE);
  }
}

static guint64
survey_band (const SwfKernelJob *job, int c, SwfBand rows, gpointer scratch)
{
  int width = job->in->width;
  guint64 total = 0;
  Work work;

  plan_work (&work, job, TRUE, scratch);

  Samples *guide = &work.channels[c].guide;

  g_assert (guide->channel && guide->rows.ring.n_rows > 0);
  for (int x = 0; x < width; x += work.strip_width) {
    strip_place (&work.strip, x, MIN (work.strip_width, width - x), width);
    total += survey_strip (guide, &work.strip, rows);
  }
  return total;
}

static gsize
plain_scratch_size (const SwfKernelJob *job)
{
  return plan_work (&(Work){ 0 }, job, FALSE, NULL);
}

static gsize
weighted_scratch_size (const SwfKernelJob *job)
{
  return plan_work (&(Work){ 0 }, job, TRUE, NULL);
}

static void
filter_plain_band (const SwfKernelJob *job, SwfBand rows, gpointer scratch)
{
  filter_band (job, FALSE, rows, scratch);
}

static void
filter_weighted_band (const SwfKernelJob *job, SwfBand rows, gpointer scratch)
{
  filter_band (job, TRUE, rows, scratch);
}

const SwfKernelFuncs SWF_CPU_SYMBOL (swf_guided_kernel) = {
  .scratch_size = plain_scratch_size,
  .filter_band = filter_plain_band,
  .extra_overhead = 3,
};

const SwfKernelFuncs SWF_CPU_SYMBOL (swf_weighted_guided_kernel) = {
  .scratch_size = weighted_scratch_size,
  .filter_band = filter_weighted_band,
  .survey_band = survey_band,
  .extra_overhead = 3,
};
