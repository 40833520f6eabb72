/* The inner functions that speed-functions times, and what they are run on.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/image.h"
#include "support/light.h"

typedef struct _Denoising Denoising;

void denoising_free (Denoising *denoising);

/* It is made anew for each function and instruction set. */
typedef struct {
  /* Two frames of a panning scene under noise. If they are 10-bit, they are tagged as PQ. */
  TestPicture *frames[2];
  SwfImage in, out; /* the first frame, and a picture like it */
  /* Has the function's options, from which a function may take its own. */
  SwfFilter *filter;
  Denoising *denoising; /* made by the functions that need it */
  int n_runs; /* so far */
  gpointer scratch; /* aligned, and as large as four float pictures and 4 MB more */
} Fixture;

typedef struct {
  const char *name;
  /* Goes once over the whole picture. The first run is not timed, so it may set up. */
  void (*run) (Fixture *fixture);
  const char *layout;
  const char *effect, *options; /* for the fixture's filter, or NULL */
} Function;

/* Each ends with a NULL name. */
extern const Function functions[], denoise_functions[];
