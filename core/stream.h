/* An effect's state for one run of progressive pictures, made anew when their format changes.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/effect.h"

/* Zero is a stream that has seen nothing. */
typedef struct {
  gpointer state;
  SwfImage in, out; /* for their format alone */
} SwfStream;

gboolean swf_stream_process (
    SwfStream *stream, const SwfEffect *effect, const SwfTask *task, GError **error);
void swf_stream_forget (SwfStream *stream, const SwfEffect *effect);
void swf_stream_clear (SwfStream *stream, const SwfEffect *effect);
