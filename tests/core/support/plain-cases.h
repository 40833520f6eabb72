/* Chosen cases for plain_check (), where random ones would seldom land.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "plain.h"

typedef struct {
  const char *layout;
  int width, height;
  const char *effect, *options;
} PlainCase;

/* Checks each case on `n_pictures` random pictures. */
static inline void
plain_check_cases (const PlainKernel *kernel, const PlainCase *cases, gsize n_cases, int n_pictures)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (const PlainCase *c = cases; c < cases + n_cases; c++) {
    g_autoptr (TestPicture) in = test_picture_new (test_layout (c->layout), c->width, c->height);
    g_autoptr (SwfFilter) filter =
        test_filter_new (c->effect, "kernel=%s %s", kernel->name, c->options);

    for (int i = 0; i < n_pictures; i++) {
      test_picture_fill_random (in, rand);
      plain_check (kernel, filter, in);
    }
  }
}

/* The largest difference, in levels, between a filter's grey output and the centred window. */
static inline double
plain_centered_error (const PlainKernel *kernel, SwfFilter *filter, const TestPicture *in)
{
  int width = in->picture.width, height = in->picture.height;
  int radius = (int) swf_filter_get (filter, "radius");
  double sigma = swf_filter_get (filter, "sigma-space"), worst = 0;
  g_autofree double *samples = g_new (double, (gsize) width *height);
  g_autofree PlainResult *results = g_new (PlainResult, (gsize) width * height);
  PlainPlane plane = { width, height, samples, test_picture_max (in), radius, radius, sigma, sigma,
    swf_filter_get (filter, "sigma-range"), 0 };
  g_autoptr (TestPicture) out = test_filter_run (filter, in, NULL);

  TEST_FOR_EACH_SAMPLE (in, 0, x, y)
    samples[y * width + x] = test_picture_get (in, 0, x, y);
  kernel->filter (&plane, plain_window (8, radius, radius), results);
  TEST_FOR_EACH_SAMPLE (in, 0, x, y) {
    PlainResult result = results[y * width + x];
    double error = test_picture_get (out, 0, x, y) - result.sum / result.weight;

    worst = MAX (worst, ABS (error));
  }
  return worst;
}
