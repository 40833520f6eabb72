/* A property's value as the text of a preset.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

/* Reads the key as GStreamer does, and also as people write it: with spaces around it, in any case,
 * or with a decimal comma. `value` starts as zero. Returns FALSE unless the property takes it. */
gboolean gst_swf_preset_value_read (
    GKeyFile *file, const char *preset, const char *key, GParamSpec *spec, GValue *value);

/* What the property takes, such as "a number from 0 to 4". To be freed. */
char *gst_swf_preset_value_describe (GParamSpec *spec);
