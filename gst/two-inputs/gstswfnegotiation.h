/* The caps of the pads "sink" and "src", as GstBaseTransform negotiates them for one input.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/video/video.h>

/* Returns what the other pad can have when the pad of `direction` has `caps`, best first. */
typedef GstCaps *(*GstSwfTransformCaps) (GstPadDirection direction, GstCaps *caps);

typedef struct {
  GstPad *sink, *src;
  GstSwfTransformCaps transform_caps; /* NULL if the two pads have the same caps */
} GstSwfNegotiation;

/* Answers a caps query on either pad. */
gboolean gst_swf_negotiation_answer (const GstSwfNegotiation *self, GstPad *pad, GstQuery *query);
/* The output caps for the input `in`, of those that `downstream` allows. NULL if there are none. */
GstCaps *gst_swf_negotiation_choose (
    const GstSwfNegotiation *self, GstCaps *in, GstCaps *downstream);
