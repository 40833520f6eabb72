/* An effect's options as GObject properties.
 *
 * An element keeps two filters. `settings` only holds what the application has set, under the
 * object lock. The one that processes frames copies it at the start of each.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "swf.h"

#include <gst/gst.h>

/* Option i has this id plus i. Lower ids are free for a class's own properties. */
#define GST_SWF_FIRST_OPTION_ID 100

/* The read-only options as the last frame left them, by the index of the option. */
typedef struct {
  double values[64];
} GstSwfMeasurements;

void gst_swf_options_install (GObjectClass *klass, const char *effect);
void gst_swf_options_set (SwfFilter *settings, const GParamSpec *pspec, const GValue *value);
/* `measurements` may be NULL if the effect has no read-only option. */
void gst_swf_options_get (const SwfFilter *settings, const GstSwfMeasurements *measurements,
    const GParamSpec *pspec, GValue *value);
/* Copies every option that can be set. */
void gst_swf_options_copy (const SwfFilter *from, SwfFilter *to);
void gst_swf_options_measure (const SwfFilter *filter, GstSwfMeasurements *measurements);
