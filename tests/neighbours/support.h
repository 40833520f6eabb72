/* What the tests with real neighbours share: pipelines, changing properties, and digests of frames.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "../check/support/promises.h"

/* Far longer than any step needs on a loaded machine. */
#define PATIENCE (120 * GST_SECOND)

/* Fails the test if one of the space-separated elements is missing, unless SWF_MAY_LACK_NEIGHBOURS
 * is set. Then it says so and returns FALSE. */
gboolean neighbours_have (const char *elements);

GstElement *neighbours_parse (const char *format, ...) G_GNUC_PRINTF (1, 2);
/* Fails on an error that is on the bus. */
void neighbours_check_bus (GstElement *pipeline);
void neighbours_play_to_end (GstElement *pipeline);
void neighbours_stop (GstElement *pipeline);

void neighbours_probe (GstElement *pipeline, const char *element, const char *pad,
    GstPadProbeType type, GstPadProbeCallback probe, gpointer data);

/* Makes the element's properties change with the stream time, the same way in every run. One that
 * has a passthrough starts in it, and enters and leaves it every few frames. */
void neighbours_animate (GstElement *element);

/* Pushes a digest (a string) of each frame that passes the pad on the queue that it returns.
 * A frame is read as its metas say only if `reads_metas`, and otherwise as its caps alone say. */
GAsyncQueue *neighbours_tap_pad (GstPad *pad, gboolean reads_metas);
GAsyncQueue *neighbours_tap (
    GstElement *pipeline, const char *element, const char *pad, gboolean reads_metas);
