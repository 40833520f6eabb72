/* The steps on a depth map that take each pixel alone. Each does one row.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/mutual/noise.h"

typedef struct {
  /* Makes a hole wherever the key is outside the range of readings. */
  void (*mark_holes) (const SwfDepthMap *map, const float *keys, float *depth);
  /* Turns the guide's samples into its colour. `gain` gives 8-bit levels. */
  void (*convert_color) (const SwfDepthMap *map, int y, gboolean is_rgb, float gain);
  /* Overwrites `samples`, except at holes. */
  void (*keep_readings) (const SwfDepthMap *map, int y, float *samples);
  /* Sets the noise to that of `single` frames ÷ √counts, but no less than that which is `left`.
   * With NULL for `counts` it is `left`. */
  void (*find_noise) (const SwfDepthMap *map, int y, const SwfNoiseProfile *left,
      const SwfNoiseProfile *single, const float *counts);
  /* Copies a row that has a reading, with the reading before it for each hole. */
  void (*bridge_holes) (const SwfDepthMap *map, int y, float *to);
  /* Writes n samples: from[x << shift] × gain. */
  void (*quantize) (const float *from, int shift, float gain, int n, guint16 *to);
  /* Writes the mean of two rows of n samples, and between each two samples their mean. */
  void (*enlarge) (const float *upper, const float *lower, int n, float *to);
  /* Moves readings to `targets` ÷ gain: all the way up to `limit` deviations of their noise, and
   * not at all from twice that. */
  void (*approach) (const SwfDepthMap *map, int y, const float *targets, float gain, float limit);
  /* The largest depth. */
  float (*find_farthest) (const SwfDepthMap *map, int y);
} SwfDepthPixels;

SWF_DECLARE_PER_CPU (SwfDepthPixels, swf_depth_pixels)
