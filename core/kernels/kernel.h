/* What a kernel is given, and what it provides.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/image.h"
#include "kernels/table.h"
#include "simd/cpu.h"

#define SWF_MAX_RADIUS 64

/* The side windows, in the order that settles ties. */
typedef enum { SWF_NW, SWF_NE, SWF_SW, SWF_SE, SWF_L, SWF_R, SWF_U, SWF_D, SWF_N_SIDES } SwfSide;

/* One pass over 1 to 3 integer channels of one size and depth, which share their choice of window:
 * the one with the least summed squared distance to the input pixel. */
typedef struct {
  int n_channels;
  const SwfChannel *in, *out;
  SwfWindow window; /* centred jobs have one channel */
  int radius_x, radius_y; /* 1 to SWF_MAX_RADIUS */
  float sigma_x, sigma_y; /* in this channel's samples */
  float sigma_range, epsilon; /* on a scale where samples run 0..1 */

  /* If not NULL, the output is swf_raise_detail () of these channels and the unrounded result. */
  const SwfChannel *original;
  float amount;
  float threshold; /* in this channel's levels */
  /* For side windows with an original: no window is chosen, and each channel's result is its input
   * plus the minmod of the corners' excess. See common/minmod.h. */
  gboolean monotone;

  /* For the guided kernels: a guide for each channel, of its size and any integer depth. With NULL
   * the input guides itself. */
  const SwfChannel *guide;
  /* For weighted-guided: if not 0, side windows serve only the pixels where the edge weight of some
   * channel's guide is above this, and the centred window serves the rest. */
  float lambda;
  /* For a kernel that surveys: the total of each channel, over the whole picture. */
  guint64 survey[3];

  /* For a kernel that copies alpha: if not NULL, alpha of the channels' size to copy with each row.
   */
  const SwfChannel *alpha_in, *alpha_out;
} SwfKernelJob;

typedef struct {
  gsize (*scratch_size) (const SwfKernelJob *job);
  /* Writes `rows` of every output channel, which are not empty; see SwfBandFunc. */
  void (*filter_band) (const SwfKernelJob *job, SwfBand rows, gpointer scratch);
  /* May be NULL. Measures `rows` of channel c before any band is filtered. Totals are integers, so
   * that they add up alike wherever bands are cut. */
  guint64 (*survey_band) (const SwfKernelJob *job, int c, SwfBand rows, gpointer scratch);
  /* What starting a band costs beyond one radius of rows, in radii. */
  int extra_overhead;
  gboolean copies_alpha; /* can do so while a row is in cache; see SwfKernelJob */
} SwfKernelFuncs;

extern const char *const swf_kernel_names[]; /* ends with NULL */

const SwfKernelFuncs *swf_kernel_funcs (SwfKernel kernel);
/* How far from an output sample one pass reads, in pixels. */
int swf_kernel_reach (SwfKernel kernel, int radius);
