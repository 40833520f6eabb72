/* The end of the pipeline: encoders, the muxer and the file, or a window.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "input.h"

typedef struct {
  Job *job;
  const Format *format; /* NULL for a window */
  const char *path; /* NULL for standard output */
  int quality;

  const Codec *codec; /* of the video, once chosen */
  const Metadata *metadata;
  int n_pictures;
} Output;

/* Connects the filtered video and the input's tracks, and lets them go. */
gboolean output_connect (Output *output, Hold *video, Input *input, GError **error);
