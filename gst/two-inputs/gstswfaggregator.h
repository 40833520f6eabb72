/* The base class of the elements with two inputs. The output follows the pad "sink".
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "base/gstswfformats.h"
#include "base/gstswfoptions.h"
#include "base/gstswfunpack.h"
#include "gstswfnegotiation.h"
#include "gstswfpairing.h"
#include "gstswfquerygate.h"

#include <gst/base/gstaggregator.h>

#define GST_TYPE_SWF_AGGREGATOR (gst_swf_aggregator_get_type ())
#define GST_SWF_AGGREGATOR(object) ((GstSwfAggregator *) (object))
#define GST_SWF_AGGREGATOR_CLASS(klass) ((GstSwfAggregatorClass *) (klass))
#define GST_SWF_AGGREGATOR_GET_CLASS(object) GST_SWF_AGGREGATOR_CLASS (G_OBJECT_GET_CLASS (object))

typedef struct {
  GstAggregator parent;

  GstAggregatorPad *sink, *second;
  GstSwfPairing *pairing;
  GstSwfNegotiation negotiation;
  GstSwfQueryGate query_gate;
  int eos_is_queued; /* atomic */

  /* Under the object lock. */
  SwfFilter *settings;
  GstClockTimeDiff earliest_time; /* from the last QoS event */
  double proportion;

  /* The streaming thread's. */
  SwfFilter *filter;
  GstCaps *in_caps;
  GstVideoInfo in_info, out_info;
  GstSwfSecond for_next_field;
  GstSwfSpan last_span; /* of the last buffer to arrive in this segment */
  GstSwfPlanes in_planes, second_planes, out_planes;
  guint64 n_processed, n_dropped;
  guint32 segment_seqnum;
  gboolean follows_drop, owes_segment, is_checked;
  GSList *warnings; /* the filter's static texts that have been posted */
} GstSwfAggregator;

typedef struct {
  GstAggregatorClass parent_class;

  const char *effect, *second_name;
  GstDebugCategory *category;

  /* The rest is optional. */

  GstSwfPairRule rule;
  GstSwfTransformCaps transform_caps;
  /* Sees one output of each run: the first after which no second picture is waiting. */
  void (*check_result) (GstSwfAggregator *self, const SwfPicture *out);
} GstSwfAggregatorClass;

GType gst_swf_aggregator_get_type (void);

/* Makes a subclass run `effect`: gives it that effect's options as properties, the pads "sink",
 * `second_name` and "src", and the debug category "swf" + effect. */
void gst_swf_aggregator_class_set_effect (GstSwfAggregatorClass *klass, const char *effect,
    const char *sink_caps, const char *second_name, const char *second_caps, const char *src_caps);
