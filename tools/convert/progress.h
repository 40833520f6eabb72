/* Counts frames, and shows how far a conversion is on a terminal.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

typedef struct {
  GstPad *pad;
  gint64 start; /* monotonic */
  gboolean shown;

  GMutex lock;
  guint64 n_frames;
  GstClockTime first_time, position;
} Progress;

/* Counts the frames that pass `pad`. */
void progress_init (Progress *progress, GstPad *pad);

/* Rewrites the terminal's last line. */
void progress_show (Progress *progress);
void progress_hide (Progress *progress);
