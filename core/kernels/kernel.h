/* What a kernel is given, and what it provides. */
#pragma once

#include "engine/image.h"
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
} SwfKernelJob;

typedef struct {
  gsize (*scratch_size) (const SwfKernelJob *job);
  /* Writes `rows` of every output channel, which are not empty; see SwfBandFunc. */
  void (*filter_band) (const SwfKernelJob *job, SwfBand rows, gpointer scratch);
} SwfKernelFuncs;

const SwfKernelFuncs *swf_kernel_funcs (SwfKernel kernel);
