/* An output file that gets its name only when it is whole.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <glib.h>

typedef struct {
  const char *name; /* as the user gave it */
  char *path; /* the same, with links followed */
  char *partial; /* where to write */
  gboolean replace;
} Outfile;

/* Creates the partial file, which a fatal signal removes. There can be only one at a time. */
gboolean outfile_open (
    Outfile *file, const char *name, const char *input, gboolean replace, GError **error);

gboolean outfile_commit (Outfile *file, GError **error);

/* Removes the partial file, unless it was committed. */
void outfile_clear (Outfile *file);
