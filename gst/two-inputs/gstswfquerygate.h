/* Takes a serialized query through GstAggregator's queue safely.
 *
 * At a flush, gst_aggregator_default_sink_query_pre_queue () hands a queued query back to its
 * sender, who frees it, though the streaming thread may be answering it. So a stand-in takes its
 * place in the queue.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/base/gstaggregator.h>

/* Starts as zero, with the lock initialised. */
typedef struct {
  GMutex lock; /* held while the query is answered */
  GstQuery *query, *stand_in;
} GstSwfQueryGate;

/* For sink_query_pre_queue: returns once the query is answered or flushed. */
gboolean gst_swf_query_gate_enqueue (
    GstSwfQueryGate *self, GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *query);
/* For sink_query. `stand_in` may be freed already. */
gboolean gst_swf_query_gate_answer (
    GstSwfQueryGate *self, GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *stand_in);
