/* A joint bilateral filter on a depth map. A neighbour counts if its depth is within the noise of
 * the pixel's own, and counts more the more alike the guide is. So surfaces never mix.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/mutual/map.h"

#define SWF_BILATERAL_MAX_PAIRS 16

/* The taps at ±(dx, dy). */
typedef struct {
  float dx, dy;
  int offset;
  float falloff; /* 1 ÷ the weight by distance */
} SwfTapPair;

typedef struct {
  const SwfDepthMap *map;
  /* The difference in depth at which a neighbour stops counting, in deviations of the map's noise.
   */
  float cutoff;
  float color_scale; /* the distance in colour that halves the weight of a near neighbour */
  /* A narrow pass first brings a pixel within the range of the eight around it. A wide one compares
   * neighbours with the pixel's tangent plane, and saves time by leaving chroma out. */
  gboolean is_wide;
  int n_pairs;
  SwfTapPair pairs[SWF_BILATERAL_MAX_PAIRS];
} SwfDepthBilateral;

typedef struct {
  SwfRowFunc filter_row; /* takes a SwfDepthBilateral, and writes the map's spare plane */
} SwfDepthBilateralFuncs;

SWF_DECLARE_PER_CPU (SwfDepthBilateralFuncs, swf_depth_bilateral)
