/* The slow, plain statement of side-window filtering, into which each kernel's test puts its own
 * statement of what one window gives.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "support.h"

/* Offsets from the pixel, inclusive. */
typedef struct {
  int left, right, top, bottom;
} PlainWindow;

/* One component, with the settings as they apply to it. */
typedef struct {
  int width, height;
  const double *samples; /* in levels, row after row */
  double max;
  int radius_x, radius_y;
  double sigma_x, sigma_y, sigma_range, epsilon;
} PlainPlane;

/* The result is sum / weight. Both are whole numbers in an exact kernel. */
typedef struct {
  double sum, weight;
} PlainResult;

typedef struct {
  const char *name;
  /* Exact kernels must give the very result. Others must land within one 8-bit level of a window
   * that is within one level of the closest. */
  gboolean exact;
  /* Fills in the result of `window` for every pixel. */
  void (*filter) (const PlainPlane *plane, PlainWindow window, PlainResult *results);
} PlainKernel;

/* NW, NE, SW, SE, L, R, U, D; and number 8 is the centred window. */
PlainWindow plain_window (int side, int radius_x, int radius_y);

static inline double
plain_sample (const PlainPlane *plane, int x, int y)
{
  return plane
      ->samples[CLAMP (y, 0, plane->height - 1) * plane->width + CLAMP (x, 0, plane->width - 1)];
}

/* Runs one iteration of `filter`, a "smooth" or an "enhance", on every instruction set, and checks
 * each sample. */
void plain_check (const PlainKernel *kernel, SwfFilter *filter, const TestPicture *in);

/* Does so for both effects on random layouts, sizes, contents and settings, extreme ones too.
 * Pictures get smaller as the radius grows. */
void plain_check_random (const PlainKernel *kernel, int n_cases, int max_radius);
