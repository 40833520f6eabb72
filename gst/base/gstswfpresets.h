/* GstPreset, for both base classes.
 *
 * GStreamer's own implementation (gstpreset.c) lets the file with the highest version replace all
 * others, and stamps a user's file with GStreamer's version. So one saved preset would hide all
 * that later releases ship. It also passes over a value that it cannot read. The files are the
 * same.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

void gst_swf_presets_init (gpointer interface, gpointer unused);
