/* GstAggregator queues the first input and runs the streaming thread. The second input is
 * gstswfpairing.c's. docs/two-inputs.md tells why this is not a GstVideoAggregator.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfaggregator.h"

#include "base/gstswfallocation.h"
#include "base/gstswfframe.h"
#include "base/gstswfpresets.h"
#include "base/gstswfsizelimit.h"
#include "gstswfsecondpad.h"

#define GST_CAT_DEFAULT (GST_SWF_AGGREGATOR_GET_CLASS (self)->category)

#define gst_swf_aggregator_parent_class parent_class
G_DEFINE_ABSTRACT_TYPE_WITH_CODE (GstSwfAggregator, gst_swf_aggregator, GST_TYPE_AGGREGATOR,
    G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, gst_swf_presets_init))

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  gst_swf_options_set (GST_SWF_AGGREGATOR (object)->settings, pspec, value);
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GST_OBJECT_LOCK (object);
  gst_swf_options_get (GST_SWF_AGGREGATOR (object)->settings, NULL, pspec, value);
  GST_OBJECT_UNLOCK (object);
}

static void
forget_history (GstSwfAggregator *self)
{
  swf_filter_reset (self->filter);
  gst_swf_second_clear (&self->for_next_field);
}

/* ---- Frames */

static void
take_settings (GstSwfAggregator *self, GstSwfSpan span)
{
  if (GST_CLOCK_TIME_IS_VALID (span.position))
    gst_object_sync_values (GST_OBJECT (self), span.position);
  GST_OBJECT_LOCK (self);
  gst_swf_options_copy (self->settings, self->filter);
  GST_OBJECT_UNLOCK (self);
}

/* Tells the application if the frame is too late to be of use. */
static gboolean
drop_if_late (GstSwfAggregator *self, GstBuffer *buffer, GstSwfSpan span)
{
  GST_OBJECT_LOCK (self);
  gboolean is_late = span.start >= 0 && span.start <= self->earliest_time;
  GstClockTimeDiff jitter = self->earliest_time - MAX (span.start, 0);
  double proportion = self->proportion;
  GST_OBJECT_UNLOCK (self);

  if (!is_late)
    return FALSE;

  GstMessage *message = gst_message_new_qos (GST_OBJECT (self), FALSE, span.start, span.position,
      GST_BUFFER_PTS (buffer), GST_BUFFER_DURATION (buffer));

  GST_DEBUG_OBJECT (
      self, "dropping the late frame at %" GST_STIME_FORMAT, GST_STIME_ARGS (span.start));
  gst_message_set_qos_values (message, jitter, proportion, 1000000);
  gst_message_set_qos_stats (message, GST_FORMAT_BUFFERS, self->n_processed, ++self->n_dropped);
  gst_element_post_message (GST_ELEMENT (self), message);
  self->follows_drop = TRUE;
  return TRUE;
}

static gboolean
has_single_fields (const GstVideoInfo *info)
{
  return GST_VIDEO_INFO_INTERLACE_MODE (info) == GST_VIDEO_INTERLACE_MODE_ALTERNATE;
}

/* A whole picture that is given once serves both fields of its frame. */
static void
share_between_fields (GstSwfAggregator *self, GstSwfSecond *second)
{
  GstSwfSecond kept = self->for_next_field;

  self->for_next_field.buffer = NULL;
  if (!second->buffer) {
    *second = kept;
    return;
  }
  gst_swf_second_clear (&kept);
  if (has_single_fields (&self->in_info) && !has_single_fields (&second->info)) {
    self->for_next_field = *second;
    gst_buffer_ref (second->buffer);
  }
}

/* Narrows a whole picture to the rows of a field. The odd rows of some heights are too few, in luma
 * or in chroma; the even ones then stand in. */
static void
narrow_to_field (SwfPicture *whole, const SwfPicture *field)
{
  gboolean odd_rows = field->scan == SWF_SCAN_BOTTOM_FIELD && whole->height % 4 == 0;

  for (int c = 0; c < 4; c++) {
    SwfComponent *component = c < 3 ? &whole->components[c] : &whole->alpha;

    if (component->data && odd_rows)
      component->data = (guint8 *) component->data + component->stride;
    component->stride *= 2;
  }
  whole->height = (whole->height + 1) / 2;
}

/* A stream of marks would repeat a warning with every picture. */
static void
post_warning (GstSwfAggregator *self)
{
  const char *warning = swf_filter_get_warning (self->filter);

  if (!warning || g_slist_find (self->warnings, warning))
    return;
  self->warnings = g_slist_prepend (self->warnings, (gpointer) warning);
  GST_ELEMENT_WARNING (self, STREAM, FAILED,
      ("swf%s: %s", GST_SWF_AGGREGATOR_GET_CLASS (self)->effect, warning), (NULL));
}

static gboolean
filter_frame (
    GstSwfAggregator *self, GstBuffer *in_buffer, const GstSwfSecond *second, GstBuffer *out_buffer)
{
  GstSwfAggregatorClass *klass = GST_SWF_AGGREGATOR_GET_CLASS (self);
  GstElement *element = GST_ELEMENT (self);
  g_auto (GstSwfFrame) in = { 0 }, other = { 0 }, out = { 0 };
  g_autoptr (GError) error = NULL;

  if (!gst_swf_frame_map (
          &in, element, &self->in_info, in_buffer, GST_MAP_READ, &self->in_planes) ||
      (second->buffer &&
          !gst_swf_frame_map (&other, element, &second->info, second->buffer, GST_MAP_READ,
              &self->second_planes)) ||
      !gst_swf_frame_map (
          &out, element, &self->out_info, out_buffer, GST_MAP_WRITE, &self->out_planes))
    return FALSE;

  if (second->buffer && has_single_fields (&self->in_info) && !has_single_fields (&second->info))
    narrow_to_field (&other.picture, &in.picture);
  if (!swf_filter_process (self->filter, &in.picture, second->buffer ? &other.picture : NULL,
          &out.picture, &error)) {
    gst_swf_post_error (element, error);
    return FALSE;
  }
  gst_swf_frame_finish (&out);
  post_warning (self);
  if (klass->check_result && !self->is_checked && !gst_swf_pairing_has_more (self->pairing)) {
    self->is_checked = TRUE;
    klass->check_result (self, &out.picture);
  }
  return TRUE;
}

static void
copy_metas (GstSwfAggregator *self, GstBuffer *in, GstBuffer *out)
{
  GstMetaTransformCopy whole = { FALSE, 0, -1 };
  gpointer state = NULL;

  for (GstMeta *meta; (meta = gst_buffer_iterate_meta (in, &state));)
    if (meta->info->transform_func && gst_swf_meta_carries_over (meta, in, &self->in_info))
      meta->info->transform_func (out, meta, in, g_quark_from_static_string ("gst-copy"), &whole);
}

static GstFlowReturn
push_filtered (GstSwfAggregator *self, GstBuffer *in, const GstSwfSecond *second)
{
  g_autoptr (GstBuffer) out = NULL;
  g_autoptr (GstBufferPool) pool = gst_aggregator_get_buffer_pool (GST_AGGREGATOR (self));
  GstFlowReturn flow = gst_swf_allocation_acquire (GST_ELEMENT (self), pool, &out);

  if (flow != GST_FLOW_OK)
    return flow;
  gst_buffer_copy_into (out, in, GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  if (!filter_frame (self, in, second, out))
    return GST_FLOW_ERROR;
  copy_metas (self, in, out);
  if (self->follows_drop)
    GST_BUFFER_FLAG_SET (out, GST_BUFFER_FLAG_DISCONT);
  self->follows_drop = self->owes_segment = FALSE;
  self->n_processed++;
  return gst_aggregator_finish_buffer (GST_AGGREGATOR (self), g_steal_pointer (&out));
}

static GstFlowReturn
process (GstSwfAggregator *self, GstBuffer *in)
{
  GstAggregator *aggregator = GST_AGGREGATOR (self);
  gboolean pairs_once = GST_SWF_AGGREGATOR_GET_CLASS (self)->rule == GST_SWF_PAIR_ONCE;
  GstSwfSpan span = gst_swf_span_of (in, &self->sink->segment, &self->in_info);
  g_auto (GstSwfSecond) second = { 0 };

  if (!self->in_caps)
    return GST_FLOW_NOT_NEGOTIATED;
  if (!gst_swf_pairing_take (self->pairing, span, gst_aggregator_get_latency (aggregator), &second))
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  gst_aggregator_selected_samples (
      aggregator, GST_BUFFER_PTS (in), GST_BUFFER_DTS (in), GST_BUFFER_DURATION (in), NULL);

  take_settings (self, span);
  if (gst_swf_span_follow (&self->last_span, in, &self->sink->segment, &self->in_info))
    forget_history (self);
  if (pairs_once)
    share_between_fields (self, &second);
  /* A picture that is given once would be lost with its frame. */
  if (!(pairs_once && second.buffer) && drop_if_late (self, in, span))
    return GST_FLOW_OK;
  return push_filtered (self, in, &second);
}

static GstFlowReturn
aggregate (GstAggregator *aggregator, gboolean timeout)
{
  GstSwfAggregator *self = GST_SWF_AGGREGATOR (aggregator);
  g_autoptr (GstBuffer) in = gst_aggregator_pad_pop_buffer (self->sink);
  GstFlowReturn flow = in                      ? process (self, in)
      : gst_aggregator_pad_is_eos (self->sink) ? GST_FLOW_EOS
                                               : GST_AGGREGATOR_FLOW_NEED_DATA;

  if (flow == GST_FLOW_EOS || flow == GST_FLOW_ERROR || flow == GST_FLOW_NOT_NEGOTIATED)
    gst_swf_pairing_set_flow (self->pairing, GST_FLOW_EOS);
  /* Upstream learns of a failure with its next buffer. If it has none, nobody else reports it. */
  if ((flow == GST_FLOW_NOT_NEGOTIATED || flow == GST_FLOW_NOT_LINKED) &&
      g_atomic_int_get (&self->eos_is_queued))
    GST_ELEMENT_FLOW_ERROR (self, flow);
  return flow;
}

/* ---- Events */

/* gst_aggregator_check_pads_ready () waits for every pad that has not ended, and a flush goes
 * downstream only once every pad has had it. No method overrides either. So GstAggregator is told
 * that the second pad has ended, and that it flushes whenever the first does. */
static void
tell_base_of_second (GstSwfAggregator *self, GstEvent *event)
{
  GST_AGGREGATOR_CLASS (parent_class)->sink_event (GST_AGGREGATOR (self), self->second, event);
}

/* Runs while the streaming thread does not. */
static GstFlowReturn
flush (GstAggregator *aggregator)
{
  GstSwfAggregator *self = GST_SWF_AGGREGATOR (aggregator);

  forget_history (self);
  self->last_span = GST_SWF_NO_SPAN;
  self->follows_drop = self->owes_segment = FALSE;
  self->n_processed = self->n_dropped = 0;
  g_atomic_int_set (&self->eos_is_queued, FALSE);
  GST_OBJECT_LOCK (self);
  self->earliest_time = -1;
  GST_OBJECT_UNLOCK (self);
  return GST_FLOW_OK;
}

static gboolean
set_caps (GstSwfAggregator *self, GstEvent *event)
{
  GstCaps *caps;

  gst_event_parse_caps (event, &caps);
  if (self->in_caps && gst_caps_is_equal (caps, self->in_caps))
    return TRUE;
  GST_DEBUG_OBJECT (self, "filtering %" GST_PTR_FORMAT, caps);
  forget_history (self);
  gst_caps_replace (&self->in_caps, gst_video_info_from_caps (&self->in_info, caps) ? caps : NULL);
  return self->in_caps && gst_aggregator_negotiate (GST_AGGREGATOR (self));
}

/* GstAggregator sends a segment only ahead of a buffer. */
static void
send_owed_segment (GstSwfAggregator *self)
{
  GstPad *src = GST_AGGREGATOR_SRC_PAD (self);

  if (self->owes_segment && gst_pad_has_current_caps (src)) {
    GstEvent *event = gst_event_new_segment (&self->sink->segment);

    gst_event_set_seqnum (event, self->segment_seqnum);
    gst_pad_push_event (src, event);
    self->owes_segment = FALSE;
  }
}

static gboolean
sink_event (GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event)
{
  GstSwfAggregator *self = GST_SWF_AGGREGATOR (aggregator);
  const GstSegment *segment;
  GstClockTime time, duration;
  gboolean accepted;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_START:
      gst_swf_pairing_set_flow (self->pairing, GST_FLOW_FLUSHING);
      tell_base_of_second (self, gst_event_ref (event));
      break;
    case GST_EVENT_FLUSH_STOP:
      tell_base_of_second (self, gst_event_ref (event));
      tell_base_of_second (self, gst_event_new_eos ());
      gst_swf_pairing_set_flow (self->pairing, GST_FLOW_OK);
      break;
    case GST_EVENT_STREAM_START:
      forget_history (self);
      break;
    case GST_EVENT_CAPS:
      accepted = set_caps (self, event);
      gst_event_unref (event);
      return accepted;
    case GST_EVENT_SEGMENT:
      gst_event_parse_segment (event, &segment);
      gst_aggregator_update_segment (aggregator, segment);
      self->segment_seqnum = gst_event_get_seqnum (event);
      self->owes_segment = TRUE;
      self->last_span = GST_SWF_NO_SPAN;
      break;
    case GST_EVENT_GAP:
      gst_event_parse_gap (event, &time, &duration);
      gst_swf_pairing_skip (self->pairing, gst_swf_span_in_segment (&pad->segment, time, duration));
      G_GNUC_FALLTHROUGH;
    case GST_EVENT_SEGMENT_DONE:
      send_owed_segment (self);
      return gst_pad_push_event (aggregator->srcpad, event);
    case GST_EVENT_TAG:
      return gst_pad_push_event (aggregator->srcpad, event);
    default:
      break;
  }
  return GST_AGGREGATOR_CLASS (parent_class)->sink_event (aggregator, pad, event);
}

static GstFlowReturn
sink_event_pre_queue (GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS)
    g_atomic_int_set (&GST_SWF_AGGREGATOR (aggregator)->eos_is_queued, TRUE);
  return GST_AGGREGATOR_CLASS (parent_class)->sink_event_pre_queue (aggregator, pad, event);
}

/* Returns the event for upstream. A picture that is given once must meet its own frame, and a long
 * run of dropped frames would end its effect. So with that rule upstream is not told of lateness.
 */
static GstEvent *
note_qos (GstSwfAggregator *self, GstEvent *event)
{
  GstQOSType type;
  GstClockTimeDiff lateness;
  GstClockTime time;
  double proportion;

  gst_event_parse_qos (event, &type, &proportion, &lateness, &time);
  GST_OBJECT_LOCK (self);
  self->earliest_time = GST_CLOCK_TIME_IS_VALID (time) ? (GstClockTimeDiff) time + lateness : -1;
  self->proportion = proportion;
  GST_OBJECT_UNLOCK (self);

  if (GST_SWF_AGGREGATOR_GET_CLASS (self)->rule != GST_SWF_PAIR_ONCE || lateness <= 0)
    return event;
  gst_event_unref (event);
  return gst_event_new_qos (type, proportion, 0, time);
}

/* GstAggregator would fail a seek that the second input cannot follow, and stop for good. */
static gboolean
src_event (GstAggregator *aggregator, GstEvent *event)
{
  GstSwfAggregator *self = GST_SWF_AGGREGATOR (aggregator);

  if (GST_EVENT_TYPE (event) == GST_EVENT_SEEK)
    return gst_swf_pairing_seek (self->pairing, GST_PAD (self->sink), event);
  if (GST_EVENT_TYPE (event) == GST_EVENT_QOS)
    event = note_qos (self, event);
  return gst_pad_push_event (GST_PAD (self->sink), event);
}

/* ---- Queries and negotiation */

static gboolean
sink_query_pre_queue (GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *query)
{
  GstSwfAggregator *self = GST_SWF_AGGREGATOR (aggregator);

  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS)
    return gst_swf_negotiation_answer (&self->negotiation, GST_PAD (pad), query);
  if (GST_QUERY_IS_SERIALIZED (query))
    return gst_swf_query_gate_enqueue (&self->query_gate, aggregator, pad, query);
  return GST_AGGREGATOR_CLASS (parent_class)->sink_query (aggregator, pad, query);
}

static gboolean
sink_query (GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *stand_in)
{
  return gst_swf_query_gate_answer (
      &GST_SWF_AGGREGATOR (aggregator)->query_gate, aggregator, pad, stand_in);
}

/* Position, duration and seeking are those of the first input. */
static gboolean
src_query (GstAggregator *aggregator, GstQuery *query)
{
  GstSwfAggregator *self = GST_SWF_AGGREGATOR (aggregator);

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_CAPS:
      return gst_swf_negotiation_answer (&self->negotiation, aggregator->srcpad, query);
    case GST_QUERY_ACCEPT_CAPS:
    case GST_QUERY_LATENCY:
    case GST_QUERY_SCHEDULING:
      return GST_AGGREGATOR_CLASS (parent_class)->src_query (aggregator, query);
    default:
      return gst_pad_peer_query (GST_PAD (self->sink), query);
  }
}

static GstFlowReturn
update_src_caps (GstAggregator *aggregator, GstCaps *downstream, GstCaps **result)
{
  GstSwfAggregator *self = GST_SWF_AGGREGATOR (aggregator);

  if (!self->in_caps)
    return GST_AGGREGATOR_FLOW_NEED_DATA;
  *result = gst_swf_negotiation_choose (&self->negotiation, self->in_caps, downstream);
  return *result ? GST_FLOW_OK : GST_FLOW_NOT_NEGOTIATED;
}

static gboolean
negotiated_src_caps (GstAggregator *aggregator, GstCaps *caps)
{
  return gst_video_info_from_caps (&GST_SWF_AGGREGATOR (aggregator)->out_info, caps);
}

static gboolean
propose_allocation (
    GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *decided, GstQuery *query)
{
  return gst_swf_allocation_propose (GST_ELEMENT (aggregator), decided, query, 0);
}

static gboolean
decide_allocation (GstAggregator *aggregator, GstQuery *query)
{
  g_autoptr (GstBufferPool) old = gst_aggregator_get_buffer_pool (aggregator);

  return gst_swf_allocation_decide (GST_ELEMENT (aggregator), query, old);
}

/* ---- Life cycle */

static gboolean
src_activate (GstAggregator *aggregator, GstPadMode mode, gboolean active)
{
  gst_swf_pairing_set_flow (
      GST_SWF_AGGREGATOR (aggregator)->pairing, active ? GST_FLOW_OK : GST_FLOW_FLUSHING);
  return TRUE;
}

static gboolean
start (GstAggregator *aggregator)
{
  GstSwfAggregator *self = GST_SWF_AGGREGATOR (aggregator);

  self->is_checked = FALSE;
  flush (aggregator);
  tell_base_of_second (self, gst_event_new_eos ());
  return TRUE;
}

/* A new filter holds no frame memory. */
static gboolean
stop (GstAggregator *aggregator)
{
  GstSwfAggregator *self = GST_SWF_AGGREGATOR (aggregator);

  swf_filter_free (self->filter);
  self->filter = swf_filter_new (GST_SWF_AGGREGATOR_GET_CLASS (self)->effect, NULL);
  gst_swf_second_clear (&self->for_next_field);
  gst_clear_caps (&self->in_caps);
  g_clear_pointer (&self->warnings, g_slist_free);
  gst_swf_planes_clear (&self->in_planes);
  gst_swf_planes_clear (&self->second_planes);
  gst_swf_planes_clear (&self->out_planes);
  return TRUE;
}

static GstAggregatorPad *
add_sink_pad (GstElement *element, const char *name)
{
  GstAggregatorPad *pad = g_object_new (GST_TYPE_AGGREGATOR_PAD, "name", name, "direction",
      GST_PAD_SINK, "template", gst_element_get_pad_template (element, name), NULL);

  gst_swf_size_limit_guard (GST_PAD (pad));
  gst_element_add_pad (element, GST_PAD (pad));
  return pad;
}

static void
constructed (GObject *object)
{
  GstSwfAggregator *self = GST_SWF_AGGREGATOR (object);
  GstSwfAggregatorClass *klass = GST_SWF_AGGREGATOR_GET_CLASS (self);

  self->settings = swf_filter_new (klass->effect, NULL);
  self->filter = swf_filter_new (klass->effect, NULL);
  self->sink = add_sink_pad (GST_ELEMENT (self), "sink");
  self->second = add_sink_pad (GST_ELEMENT (self), klass->second_name);
  self->pairing = gst_swf_pairing_new (GST_PAD (self->second), klass->rule);
  gst_swf_second_pad_connect (GST_PAD (self->second), self->pairing);
  self->negotiation = (GstSwfNegotiation){ GST_PAD (self->sink), GST_AGGREGATOR_SRC_PAD (self),
    klass->transform_caps };
  G_OBJECT_CLASS (parent_class)->constructed (object);
}

static void
finalize (GObject *object)
{
  GstSwfAggregator *self = GST_SWF_AGGREGATOR (object);

  gst_swf_pairing_free (self->pairing);
  swf_filter_free (self->settings);
  swf_filter_free (self->filter);
  g_mutex_clear (&self->query_gate.lock);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
gst_swf_aggregator_class_init (GstSwfAggregatorClass *klass)
{
  GstAggregatorClass *aggregator_class = GST_AGGREGATOR_CLASS (klass);

  G_OBJECT_CLASS (klass)->constructed = constructed;
  G_OBJECT_CLASS (klass)->finalize = finalize;
  aggregator_class->start = start;
  aggregator_class->stop = stop;
  aggregator_class->src_activate = src_activate;
  aggregator_class->flush = flush;
  aggregator_class->sink_event_pre_queue = sink_event_pre_queue;
  aggregator_class->sink_event = sink_event;
  aggregator_class->src_event = src_event;
  aggregator_class->aggregate = aggregate;
  aggregator_class->sink_query_pre_queue = sink_query_pre_queue;
  aggregator_class->sink_query = sink_query;
  aggregator_class->src_query = src_query;
  aggregator_class->update_src_caps = update_src_caps;
  aggregator_class->negotiated_src_caps = negotiated_src_caps;
  aggregator_class->propose_allocation = propose_allocation;
  aggregator_class->decide_allocation = decide_allocation;
  gst_type_mark_as_plugin_api (GST_TYPE_SWF_AGGREGATOR, 0);
}

static void
gst_swf_aggregator_init (GstSwfAggregator *self)
{
  g_mutex_init (&self->query_gate.lock);
}

static void
add_template (gpointer klass, const char *name, GstPadDirection direction, const char *description)
{
  g_autoptr (GstCaps) caps = gst_swf_caps_new (description);

  gst_element_class_add_pad_template (klass,
      gst_pad_template_new_with_gtype (
          name, direction, GST_PAD_ALWAYS, caps, GST_TYPE_AGGREGATOR_PAD));
}

void
gst_swf_aggregator_class_set_effect (GstSwfAggregatorClass *klass, const char *effect,
    const char *sink_caps, const char *second_name, const char *second_caps, const char *src_caps)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  g_autofree char *name = g_strconcat ("swf", effect, NULL);

  klass->effect = effect;
  klass->second_name = second_name;
  GST_DEBUG_CATEGORY_INIT (klass->category, name, 0, name);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  gst_swf_options_install (object_class, effect);
  add_template (klass, "sink", GST_PAD_SINK, sink_caps);
  add_template (klass, second_name, GST_PAD_SINK, second_caps);
  add_template (klass, "src", GST_PAD_SRC, src_caps);
}
