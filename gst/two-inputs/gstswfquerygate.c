/* Swaps a query for its stand-in, and back.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfquerygate.h"

static GstAggregatorClass *
base_class (void)
{
  return g_type_class_peek (GST_TYPE_AGGREGATOR);
}

static void
set_waiting (GstSwfQueryGate *self, GstQuery *query, GstQuery *stand_in)
{
  g_mutex_lock (&self->lock);
  self->query = query;
  self->stand_in = stand_in;
  g_mutex_unlock (&self->lock);
}

gboolean
gst_swf_query_gate_enqueue (
    GstSwfQueryGate *self, GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *query)
{
  g_autoptr (GstQuery) stand_in = gst_query_new_drain ();

  set_waiting (self, query, stand_in);

  gboolean is_answered = base_class ()->sink_query_pre_queue (aggregator, pad, stand_in);

  set_waiting (self, NULL, NULL);
  return is_answered;
}

gboolean
gst_swf_query_gate_answer (
    GstSwfQueryGate *self, GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *stand_in)
{
  g_mutex_lock (&self->lock);
  gboolean is_answered =
      stand_in == self->stand_in && base_class ()->sink_query (aggregator, pad, self->query);
  g_mutex_unlock (&self->lock);

  return is_answered;
}
