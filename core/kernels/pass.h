/* Runs a kernel over a whole image: groups its channels into jobs, and its rows into bands.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/team.h"
#include "kernels/kernel.h"

/* Radius and sigma_space are those of the full-size channels. See SwfKernelJob for the rest. */
typedef struct {
  SwfKernel kernel;
  SwfWindow window;
  SwfSelection selection;
  int radius;
  float sigma_space, sigma_range, epsilon;
  gboolean keep_chroma; /* copy Cb and Cr unfiltered */
  gboolean skip_luma; /* leave the output's Y unwritten */

  const SwfImage *original; /* if not NULL, enhance this image */
  float amount;
  float threshold; /* in 8-bit levels */
  gboolean monotone;

  const SwfImage *guide; /* NULL, or a channel for each of the input's, and of its size */
  float lambda;
} SwfPass;

/* `in` and `out` are integer images of one format. Alpha, and chroma that is kept, come from
 * `original` if there is one, and otherwise from `in`. */
gboolean swf_pass_run (
    const SwfPass *pass, SwfTeam *team, const SwfImage *in, const SwfImage *out, GError **error);
