/* What the programs share: starting up, messages, and launch text from the user.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

/* An error of this domain is a whole sentence for the user. */
#define PROGRAM_ERROR (g_quark_from_static_string ("swf-program"))

/* Starts GStreamer, with the plugin that is linked in. `name` opens each message. */
void program_init (const char *name);

/* Takes the options out of argv. It exits after --help, --version or a bad option. */
void program_parse_options (int *argc, char ***argv, const char *operands, const char *summary,
    const GOptionEntry *entries);

/* Prints one line on standard error. */
void program_say (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* Sets `error`, and returns FALSE. */
gboolean program_fail (GError **error, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* These make a floating bin of a --filter or a --source. A filter takes any raw video. */
GstElement *program_parse_filter (const char *elements, GError **error);
GstElement *program_parse_source (const char *elements, GError **error);

/* Whether an error message says that negotiation has failed, anywhere downstream of its sender. */
gboolean program_is_about_caps (GstMessage *message);

/* The cause in an error message from the bus, without a full stop. */
char *program_explain (GstMessage *message);
