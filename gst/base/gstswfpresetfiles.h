/* The preset files of an element: where they are, and which presets of theirs count.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

/* Every preset that the element has, one group each. A name belongs to the first file that has it:
 * the user's, the application's, those on GST_PRESET_PATH, the installed one. A file that cannot be
 * read is reported and left out. */
GKeyFile *gst_swf_preset_files_merge (GstElement *element);

/* The user's file, empty if there is none. If it cannot be read, reports that and returns NULL, so
 * that it is not overwritten. */
GKeyFile *gst_swf_preset_files_read_user (GstElement *element);
/* Reports a failure. */
gboolean gst_swf_preset_files_write_user (GstElement *element, GKeyFile *user);

/* Takes a preset out of `user`. One that is another file's is noted there as deleted. */
void gst_swf_preset_remove (GKeyFile *user, const char *name);
/* Makes the group `to_name` of `to` equal the group `from_name` of `from`. */
void gst_swf_preset_copy (GKeyFile *from, const char *from_name, GKeyFile *to, const char *to_name);

/* GstPreset can return only FALSE, so the cause is a warning on the bus. An element that is not in
 * a pipeline yet has none, and logs a message. */
void gst_swf_preset_report (GstElement *element, const char *format, ...) G_GNUC_PRINTF (2, 3);
