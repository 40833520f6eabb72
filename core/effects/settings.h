/* The options of all effects: where their values are kept, and how an effect declares its own.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/kernel.h"

/* Each effect uses those that it declares. */
typedef struct {
  int n_threads;
  int kernel, window, selection, radius, iterations;
  double sigma_space, sigma_range, epsilon;
  double amount, threshold;
  gboolean monotone;
  double sigma, strength, chroma_strength, noise_level;
  gboolean temporal, motion;
  int fixed_pattern;
  double contrast, saturation, adaptation_time;
  double brightness, max_gain, gain;
  double lambda;
  gboolean fill_holes, keep_thin;
  int snap_distance;
  gboolean despeckle;
  gboolean dither;

  const char *warning; /* no option: a static text about this frame, which an effect may set */
} SwfSettings;

typedef struct {
  SwfOption option;
  gsize offset; /* in SwfSettings: of a double for SWF_OPTION_REAL, and otherwise of an int */
} SwfOptionSpec;

extern const char *const swf_window_names[], *const swf_selection_names[];

#define SWF_OPTION_SPEC(field, ...) \
  { \
    { __VA_ARGS__ }, G_STRUCT_OFFSET (SwfSettings, field) \
  }
#define SWF_BOOLEAN_OPTION(field, name, description, value) \
  SWF_OPTION_SPEC (field, name, description, SWF_OPTION_BOOLEAN, 0, 1, value, NULL, FALSE)
#define SWF_INTEGER_OPTION(field, name, description, min, max, value) \
  SWF_OPTION_SPEC (field, name, description, SWF_OPTION_INTEGER, min, max, value, NULL, FALSE)
#define SWF_REAL_OPTION(field, name, description, min, max, value) \
  SWF_OPTION_SPEC (field, name, description, SWF_OPTION_REAL, min, max, value, NULL, FALSE)
#define SWF_CHOICE_OPTION(field, name, description, names, last, value) \
  SWF_OPTION_SPEC (field, name, description, SWF_OPTION_CHOICE, 0, last, value, names, FALSE)
/* Read-only: the effect stores it while it processes a frame. */
#define SWF_MEASUREMENT(field, name, description, max) \
  SWF_OPTION_SPEC (field, name, description, SWF_OPTION_REAL, 0, max, 0, NULL, TRUE)

#define SWF_END_OF_OPTIONS SWF_OPTION_SPEC (n_threads, NULL)

/* Options that mean the same in every effect that has them. */
#define SWF_KERNEL_OPTION(value) \
  SWF_CHOICE_OPTION (kernel, "kernel", "The filter that is applied in each window", \
      swf_kernel_names, SWF_N_KERNELS - 1, value)
#define SWF_WINDOW_OPTION \
  SWF_CHOICE_OPTION (window, "window", \
      "Side windows keep edges; a centered one gives the ordinary filter", swf_window_names, \
      SWF_WINDOW_CENTERED, SWF_WINDOW_SIDE)
#define SWF_RADIUS_OPTION(value) \
  SWF_INTEGER_OPTION ( \
      radius, "radius", "How far a window reaches, in pixels", 1, SWF_MAX_RADIUS, value)
#define SWF_ITERATIONS_OPTION(value) \
  SWF_INTEGER_OPTION ( \
      iterations, "iterations", "How many times the filter is applied", 1, 32, value)
#define SWF_DITHER_OPTION \
  SWF_BOOLEAN_OPTION ( \
      dither, "dither", "Dither 8-bit output, so that smooth gradients show no bands", TRUE)
#define SWF_THREADS_OPTION \
  SWF_INTEGER_OPTION (n_threads, "n-threads", \
      "The most threads to use (0 = one for each processor)", 0, G_MAXINT, 0)

double swf_settings_get (const SwfSettings *settings, const SwfOptionSpec *spec);
/* Stores a value that is known to be in range. */
void swf_settings_store (SwfSettings *settings, const SwfOptionSpec *spec, double value);
gboolean swf_option_check (const SwfOption *option, double value, GError **error);
