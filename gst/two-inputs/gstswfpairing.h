/* The second input of an element: its queue, and which of its pictures goes with a frame.
 *
 * GstAggregator waits for every pad unless the pipeline is live, and flushes only when all pads do.
 * A second input may be unlinked, silent or unable to seek, so its data is queued here instead.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "base/gstswfspan.h"

typedef enum {
  GST_SWF_PAIR_NEWEST, /* every frame gets the newest picture that is not later than it */
  GST_SWF_PAIR_ONCE, /* a picture goes to the frame during which it starts, or else to the next */
} GstSwfPairRule;

/* Zero is no picture. */
typedef struct {
  GstBuffer *buffer;
  GstVideoInfo info;
  GstSwfSpan span;
} GstSwfSecond;

void gst_swf_second_clear (GstSwfSecond *second);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstSwfSecond, gst_swf_second_clear)

typedef struct _GstSwfPairing GstSwfPairing;

/* `pad` is the second input's; gst_swf_second_pad_connect () makes it feed the pairing. */
GstSwfPairing *gst_swf_pairing_new (GstPad *pad, GstSwfPairRule rule);
void gst_swf_pairing_free (GstSwfPairing *self);

/* Gives the picture for `frame`, if it has one, after waiting until that is certain. `latency` is
 * that of a live pipeline, or GST_CLOCK_TIME_NONE. Returns FALSE if the first input is flushing. */
gboolean gst_swf_pairing_take (
    GstSwfPairing *self, GstSwfSpan frame, GstClockTime latency, GstSwfSecond *second);
/* Tells that the first input has no frame during `gap`. */
void gst_swf_pairing_skip (GstSwfPairing *self, GstSwfSpan gap);
/* Whether a picture is waiting for a later frame. */
gboolean gst_swf_pairing_has_more (GstSwfPairing *self);

/* Tells how the first input is doing: GST_FLOW_OK, GST_FLOW_FLUSHING, or GST_FLOW_EOS when it will
 * take nothing more. */
void gst_swf_pairing_set_flow (GstSwfPairing *self, GstFlowReturn flow);
/* Sends a seek, which it takes, up `first` and then up the second input. Only `first` has to
 * follow it. */
gboolean gst_swf_pairing_seek (GstSwfPairing *self, GstPad *first, GstEvent *seek);
