/* The table of functions. To add one, write a row, and a loop that calls it if none here does.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/rows.h"
#include "functions.h"
#include "kernels/common/closest.h"

static void
read_u16 (Fixture *f)
{
  for (int y = 0; y < f->in.height; y++)
    swf_read_u16 (f->in.channels, 0, y, f->in.width, f->scratch);
}

static void
read_f32 (Fixture *f)
{
  for (int y = 0; y < f->in.height; y++)
    swf_read_f32 (f->in.channels, 0, y, f->in.width, f->scratch);
}

static void
write_u16 (Fixture *f)
{
  for (int y = 0; y < f->in.height; y++)
    swf_write_u16 (f->out.channels, 0, y, f->in.width, f->scratch);
}

static void
write_f32 (Fixture *f)
{
  for (int y = 0; y < f->in.height; y++)
    swf_write_f32 (f->out.channels, 0, y, f->in.width, f->scratch);
}

/* For all channels together, which have one size. */
static SwfKernelJob
make_job (const Fixture *f)
{
  return (SwfKernelJob){ .n_channels = f->in.n_channels,
    .in = f->in.channels,
    .out = f->out.channels,
    .window = SWF_WINDOW_SIDE };
}

/* These have no branch that depends on the samples, so zeros serve. */
static void
choose (Fixture *f, SwfClosestFunc function)
{
  SwfKernelJob job = make_job (f);
  SwfArena arena = { f->scratch, 0 };
  SwfCandidates candidates = swf_candidates_take (&arena, &job, f->in.width);

  candidates.fraction_bits = 1;
  for (int c = 0; c < job.n_channels; c++) {
    candidates.pixels[c] = swf_arena_take (&arena, f->in.width * sizeof (float));
    for (int side = 0; side < SWF_N_SIDES; side++)
      candidates.results[c][side] = swf_arena_take (&arena, f->in.width * sizeof (float));
  }
  for (int y = 0; y < f->in.height; y++)
    function (&job, &candidates, 0, y, f->in.width);
}

static void
choose_integers (Fixture *f)
{
  choose (f, swf_closest ()->of_integers);
}

static void
choose_floats (Fixture *f)
{
  choose (f, swf_closest ()->of_floats);
}

static void
filter_band (Fixture *f)
{
  SwfKernelJob job = make_job (f);

  job.radius_x = job.radius_y = (int) swf_filter_get (f->filter, "radius");
  job.sigma_x = job.sigma_y = (float) swf_filter_get (f->filter, "sigma-space");
  job.sigma_range = (float) swf_filter_get (f->filter, "sigma-range");
  job.epsilon = (float) swf_filter_get (f->filter, "epsilon");
  swf_kernel_funcs ((SwfKernel) swf_filter_get (f->filter, "kernel"))
      ->filter_band (&job, (SwfBand){ 0, f->in.height }, f->scratch);
}

/* A whole effect, on each frame in turn. */
static void
process (Fixture *f)
{
  g_assert_true (swf_filter_process (
      f->filter, &f->frames[f->n_runs % 2]->picture, NULL, f->out.picture, NULL));
}

const Function functions[] = {
  { "rows: read_u16, GRAY8", read_u16, "GRAY8" },
  { "rows: read_u16, YUY2", read_u16, "YUY2" },
  { "rows: read_u16, BGRA", read_u16, "BGRA" },
  { "rows: read_f32, GRAY8", read_f32, "GRAY8" },
  { "rows: write_u16, GRAY8", write_u16, "GRAY8" },
  { "rows: write_u16, YUY2", write_u16, "YUY2" },
  { "rows: write_f32, GRAY8", write_f32, "GRAY8" },
  { "closest: of_integers, GRAY8", choose_integers, "GRAY8" },
  { "closest: of_integers, GBR", choose_integers, "GBR" },
  { "closest: of_floats, GRAY8", choose_floats, "GRAY8" },
  { "closest: of_floats, GBR", choose_floats, "GBR" },
  { "box: r = 7", filter_band, "GRAY8", "smooth", "kernel=box radius=7" },
  { "box: r = 7, BGRA", filter_band, "BGRA", "smooth", "kernel=box radius=7" },
  { "box: r = 16", filter_band, "GRAY8", "smooth", "kernel=box radius=16" },
  { "gaussian: r = 7", filter_band, "GRAY8", "smooth", "kernel=gaussian radius=7" },
  { "gaussian: r = 7, 16 bits", filter_band, "GRAY16_LE", "smooth", "kernel=gaussian radius=7" },
  { "median: r = 1", filter_band, "GRAY8", "smooth", "kernel=median radius=1" },
  { "median: r = 2", filter_band, "GRAY8", "smooth", "kernel=median radius=2" },
  { "median: r = 7", filter_band, "GRAY8", "smooth", "kernel=median radius=7" },
  { "median: r = 16", filter_band, "GRAY8", "smooth", "kernel=median radius=16" },
  { "bilateral: r = 7", filter_band, "GRAY8", "smooth",
      "kernel=bilateral radius=7 sigma-space=7 sigma-range=0.3" },
  { "bilateral: r = 3, 16 bits", filter_band, "GRAY16_LE", "smooth", "kernel=bilateral radius=3" },
  { "guided: r = 7", filter_band, "GRAY8", "smooth", "kernel=guided radius=7" },
  { "guided: r = 7, 16 bits", filter_band, "GRAY16_LE", "smooth", "kernel=guided radius=7" },
  { "effect: denoise, I420", process, "I420", "denoise", "" },
  { "effect: denoise, I420, motion=false", process, "I420", "denoise", "motion=false" },
  { "effect: denoise, YUY2", process, "YUY2", "denoise", "" },
  { "effect: denoise, BGRA", process, "BGRA", "denoise", "" },
  { "effect: denoise, I420, temporal=false", process, "I420", "denoise", "temporal=false" },
  { "effect: lowlight, I420", process, "I420", "lowlight", "brightness=0.8" },
  { "effect: detexture, I420", process, "I420", "detexture", "" },
  { "effect: tonemap, PQ to I420", process, "I420_10LE", "tonemap", "" },
  { NULL },
};
