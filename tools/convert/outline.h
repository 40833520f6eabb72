/* What a file's outermost structure tells that GStreamer's demuxers do not.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <glib.h>
#include <stdio.h>

typedef struct {
  gboolean is_cut; /* it is shorter than it says; demuxers take that for the stream's end */
  int n_tracks; /* of an MP4 or QuickTime file, with those that qtdemux skips; otherwise 0 */
} Outline;

/* `type` is the media type of the file, which is `size` bytes long. */
Outline outline_read (FILE *file, gint64 size, const char *type);
