/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/common/closest.h"

#include "kernels/common/choice.h"
#include "kernels/common/minmod.h"
#include "kernels/detail.h"

/* Each leaves the chosen results of channel c in spare[c]. */

V_INLINE void
choose_integers (SwfCandidates candidates, int n, int n_channels)
{
  for (int x = 0; x < n; x += V_LANES16) {
    VI16 pixels[3], excess[3][SWF_N_SIDES];

#pragma GCC unroll 3
    for (int c = 0; c < n_channels; c++) {
      pixels[c] = v_load_i16 ((const gint16 *) candidates.pixels[c] + x);
#pragma GCC unroll 8
      for (int side = 0; side < SWF_N_SIDES; side++)
        excess[c][side] = (VI16) (v_load_u16 ((const gint16 *) candidates.results[c][side] + x) -
            (VU16) pixels[c]);
    }
    swf_choose_i16 (excess, n_channels);
#pragma GCC unroll 3
    for (int c = 0; c < n_channels; c++)
      v_store_u16 ((gint16 *) candidates.spare[c] + x, (VU16) pixels[c] + (VU16) excess[c][0]);
  }
}

V_INLINE void
choose_floats (SwfCandidates candidates, int n, int n_channels, gboolean halves)
{
  for (int x = 0; x < n; x += V_LANES32) {
    VF32 pixels[3], excess[3][SWF_N_SIDES];

#pragma GCC unroll 3
    for (int c = 0; c < n_channels; c++) {
      pixels[c] = v_load_f32 ((const float *) candidates.pixels[c] + x);
#pragma GCC unroll 8
      for (int side = 0; side < SWF_N_SIDES; side++)
        excess[c][side] = v_load_f32 ((const float *) candidates.results[c][side] + x) - pixels[c];
    }
    if (halves)
      swf_choose_halves (excess, n_channels);
    else
      swf_choose_f32 (excess, n_channels);
#pragma GCC unroll 3
    for (int c = 0; c < n_channels; c++)
      v_store_f32 ((float *) candidates.spare[c] + x, pixels[c] + excess[c][0]);
  }
}

static void
minmod_integers (SwfCandidates candidates, int n, int n_channels)
{
  for (int c = 0; c < n_channels; c++)
    for (int x = 0; x < n; x += V_LANES16) {
      VU16 pixel = v_load_u16 ((const gint16 *) candidates.pixels[c] + x);
      VI16 excess[SWF_N_SIDES];

#pragma GCC unroll 4
      for (int side = SWF_NW; side <= SWF_SE; side++)
        excess[side] =
            (VI16) (v_load_u16 ((const gint16 *) candidates.results[c][side] + x) - pixel);
      v_store_u16 ((gint16 *) candidates.spare[c] + x, pixel + (VU16) swf_minmod_i16 (excess));
    }
}

static void
minmod_floats (SwfCandidates candidates, int n, int n_channels)
{
  for (int c = 0; c < n_channels; c++)
    for (int x = 0; x < n; x += V_LANES32) {
      VF32 pixel = v_load_f32 ((const float *) candidates.pixels[c] + x), excess[SWF_N_SIDES];

#pragma GCC unroll 4
      for (int side = SWF_NW; side <= SWF_SE; side++)
        excess[side] = v_load_f32 ((const float *) candidates.results[c][side] + x) - pixel;
      v_store_f32 ((float *) candidates.spare[c] + x, pixel + swf_minmod_f32 (excess));
    }
}

static void
round_integers (guint16 *out, const gint16 *results, int fraction_bits, int n)
{
  guint16 half = 1 << (fraction_bits - 1);

  for (int x = 0; x < n; x += V_LANES16)
    v_store_u16 (out + x, (v_load_u16 (results + x) + half) >> fraction_bits);
}

/* `samples` holds the original, and receives the output. */
static void
enhance_integers (
    const SwfKernelJob *job, guint16 *samples, const gint16 *results, int fraction_bits, int n)
{
  float unit = 1.0f / (1 << fraction_bits), max = swf_channel_max (job->in);
  float amount = job->amount, threshold = job->threshold;

  for (int x = 0; x < n; x += V_LANES16) {
    VI32 original = v_load_i32 (samples + x), filtered = v_load_i32 (results + x);
    VF32 even = swf_raise_detail (v_to_f32 (original & 0xffff),
        v_to_f32 ((VI32) ((VU32) filtered << 16) >> 16) * unit, amount, threshold);
    VF32 odd = swf_raise_detail (
        v_to_f32 (original >> 16), v_to_f32 (filtered >> 16) * unit, amount, threshold);

    v_store_u32 (samples + x, v_to_sample (even, max) | v_to_sample (odd, max) << 16);
  }
}

static void
of_integers (const SwfKernelJob *job, const SwfCandidates *candidates, int x, int y, int n)
{
  gboolean chooses = candidates->n_windows > 1;
  guint16 *samples = candidates->spare[job->n_channels];

  if (chooses && job->monotone)
    minmod_integers (*candidates, n, job->n_channels);
  else if (chooses && job->n_channels == 1)
    choose_integers (*candidates, n, 1);
  else if (chooses && job->n_channels == 2)
    choose_integers (*candidates, n, 2);
  else if (chooses)
    choose_integers (*candidates, n, 3);

  for (int c = 0; c < job->n_channels; c++) {
    const gint16 *results = chooses ? candidates->spare[c] : candidates->results[c][0];

    if (job->original) {
      swf_read_u16 (&job->original[c], x, y, n, samples);
      enhance_integers (job, samples, results, candidates->fraction_bits, n);
    } else {
      round_integers (samples, results, candidates->fraction_bits, n);
    }
    swf_write_u16 (&job->out[c], x, y, n, samples);
  }
}

V_INLINE void
finish_floats (
    const SwfKernelJob *job, const SwfCandidates *candidates, int x, int y, int n, gboolean halves)
{
  if (candidates->n_windows == 1)
    memcpy (candidates->spare[0], candidates->results[0][0], n * sizeof (float));
  else if (job->monotone)
    minmod_floats (*candidates, n, job->n_channels);
  else if (job->n_channels == 1)
    choose_floats (*candidates, n, 1, FALSE);
  else if (job->n_channels == 2)
    choose_floats (*candidates, n, 2, halves);
  else
    choose_floats (*candidates, n, 3, halves);

  for (int c = 0; c < job->n_channels; c++)
    swf_finish_row (job, c, x, y, n, candidates->spare[c], candidates->spare[job->n_channels]);
}

static void
of_floats (const SwfKernelJob *job, const SwfCandidates *candidates, int x, int y, int n)
{
  finish_floats (job, candidates, x, y, n, FALSE);
}

static void
of_halves (const SwfKernelJob *job, const SwfCandidates *candidates, int x, int y, int n)
{
  finish_floats (job, candidates, x, y, n, TRUE);
}

const SwfClosest SWF_CPU_SYMBOL (swf_closest) = { of_integers, of_floats, of_halves };
