/* Resamples an image to another size: by area when it shrinks, and bilinearly when it grows.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/team.h"
#include "simd/cpu.h"

/* An image with the memory that it lies in. Zero is the empty one. */
typedef struct {
  SwfImage image;
  SwfMemory memory, tap_memory;
} SwfScaled;

/* Stretches `from` over width × height pixels. The result is planar, with the model and depth of
 * `from`, no subsampling and no alpha. */
gboolean swf_scale (
    SwfScaled *scaled, SwfTeam *team, const SwfImage *from, int width, int height, GError **error);
void swf_scaled_clear (SwfScaled *scaled);

/* The filter along one axis. Output i is the sum over k < n_taps of
 * weights[k × stride + i] × input[firsts[i] + k]. */
typedef struct {
  int n_taps, stride;
  gint32 *firsts;
  float *weights;
} SwfScaleTaps;

/* Both work on whole vectors, so arrays are padded to one. */
typedef struct {
  void (*add_row) (float *sums, const float *row, float weight, int n);
  void (*resample_row) (const SwfScaleTaps *taps, const float *from, float *to, int n);
} SwfScaleFuncs;

SWF_DECLARE_PER_CPU (SwfScaleFuncs, swf_scale_funcs)
