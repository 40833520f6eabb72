/* Takes a video or a picture through a filter, to a file or a window. Both swf-convert and the
 * demo are built on this.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "formats.h"

typedef struct {
  const char *input; /* a path, or "-"; with `source`, a name for messages */
  GstElement *source; /* floating; if given, it replaces the file */
  const char *output; /* a path, "-", or NULL for a window */
  const Format *format; /* NULL for a window */
  const char *filter;
  int quality;
  gboolean sdr, compare, force;

  gboolean video_only; /* Other tracks are dropped without a word. */
  gboolean interrupt_ends_stream; /* After Ctrl-C, the file so far is completed and kept. */
  int picture_frames, picture_fps; /* If not 0, a picture is repeated so often; -1 is forever. */
} Conversion;

typedef struct {
  guint64 n_frames;
  const char *codec; /* NULL for a window */
  double seconds, filter_seconds;
} Outcome;

/* After a failure, threads may still be blocked on a pipe, so the program has to exit. */
gboolean conversion_run (const Conversion *conversion, Outcome *outcome, GError **error);
