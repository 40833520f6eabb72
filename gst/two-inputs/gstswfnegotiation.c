#include "gstswfnegotiation.h"

#include "base/gstswfallocation.h"

/* What `pad` can have when the pad across the element has `caps`. */
static GstCaps *
caps_across (GstSwfAggregator *self, GstPad *pad, GstCaps *caps)
{
  GstSwfAggregatorClass *klass = GST_SWF_AGGREGATOR_GET_CLASS (self);
  g_autoptr (GstCaps) allowed = gst_pad_get_pad_template_caps (pad);
  g_autoptr (GstCaps) across = klass->transform_caps
      ? klass->transform_caps (GST_PAD_IS_SRC (pad) ? GST_PAD_SINK : GST_PAD_SRC, caps)
      : gst_caps_ref (caps);

  return gst_caps_intersect_full (across, allowed, GST_CAPS_INTERSECT_FIRST);
}

static gboolean
answer_caps (GstSwfAggregator *self, GstPad *pad, GstPad *other, GstQuery *query)
{
  g_autoptr (GstCaps) allowed = gst_pad_get_pad_template_caps (other);
  g_autoptr (GstCaps) offered = gst_pad_peer_query_caps (other, allowed);
  g_autoptr (GstCaps) possible = caps_across (self, pad, offered);
  GstCaps *filter;

  gst_query_parse_caps (query, &filter);
  if (filter)
    gst_caps_take (&possible, gst_caps_intersect_full (filter, possible, GST_CAPS_INTERSECT_FIRST));
  gst_query_set_caps_result (query, possible);
  return TRUE;
}

static GstAggregatorClass *
base_class (void)
{
  return g_type_class_peek (GST_TYPE_AGGREGATOR);
}

static void
set_waiting_query (GstSwfAggregator *self, GstQuery *query, GstQuery *stand_in)
{
  g_mutex_lock (&self->query_lock);
  self->query = query;
  self->query_stand_in = stand_in;
  g_mutex_unlock (&self->query_lock);
}

/* At a flush, GstAggregator hands a queued query back to its sender, who frees it, though the
 * streaming thread may be answering it. So a stand-in takes its place in the queue. */
static gboolean
sink_query_pre_queue (GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *query)
{
  GstSwfAggregator *self = GST_SWF_AGGREGATOR (aggregator);

  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS)
    return answer_caps (self, GST_PAD (pad), aggregator->srcpad, query);
  if (!GST_QUERY_IS_SERIALIZED (query))
    return base_class ()->sink_query (aggregator, pad, query);

  g_autoptr (GstQuery) stand_in = gst_query_new_drain ();

  set_waiting_query (self, query, stand_in);

  gboolean is_answered = base_class ()->sink_query_pre_queue (aggregator, pad, stand_in);

  set_waiting_query (self, NULL, NULL);
  return is_answered;
}

/* `stand_in` may be freed already. */
static gboolean
sink_query (GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *stand_in)
{
  GstSwfAggregator *self = GST_SWF_AGGREGATOR (aggregator);

  g_mutex_lock (&self->query_lock);
  gboolean is_answered =
      stand_in == self->query_stand_in && base_class ()->sink_query (aggregator, pad, self->query);
  g_mutex_unlock (&self->query_lock);

  return is_answered;
}

/* Position, duration and seeking are those of the first input. */
static gboolean
src_query (GstAggregator *aggregator, GstQuery *query)
{
  GstSwfAggregator *self = GST_SWF_AGGREGATOR (aggregator);

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_CAPS:
      return answer_caps (self, aggregator->srcpad, GST_PAD (self->sink), query);
    case GST_QUERY_ACCEPT_CAPS:
    case GST_QUERY_LATENCY:
    case GST_QUERY_SCHEDULING:
      return base_class ()->src_query (aggregator, query);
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

  g_autoptr (GstCaps) possible = caps_across (self, aggregator->srcpad, self->in_caps);
  g_autoptr (GstCaps) common =
      gst_caps_intersect_full (possible, downstream, GST_CAPS_INTERSECT_FIRST);

  if (gst_caps_is_empty (common))
    return GST_FLOW_NOT_NEGOTIATED;
  /* Fields that downstream alone names would change what the samples mean. */
  *result = gst_caps_can_intersect (self->in_caps, common) ? gst_caps_ref (self->in_caps)
                                                           : g_steal_pointer (&common);
  return GST_FLOW_OK;
}

static gboolean
negotiated_src_caps (GstAggregator *aggregator, GstCaps *caps)
{
  return gst_video_info_from_caps (&GST_SWF_AGGREGATOR (aggregator)->out_info, caps);
}

/* Upstream may attach what downstream understands. A crop would make the buffers larger than the
 * caps say. */
static gboolean
propose_allocation (
    GstAggregator *aggregator, GstAggregatorPad *pad, GstQuery *decided, GstQuery *query)
{
  for (guint i = 0; decided && i < gst_query_get_n_allocation_metas (decided); i++) {
    const GstStructure *params;
    GType api = gst_query_parse_nth_allocation_meta (decided, i, &params);

    if (api != GST_VIDEO_CROP_META_API_TYPE &&
        !gst_meta_api_type_has_tag (api, g_quark_from_static_string (GST_META_TAG_MEMORY_STR)))
      gst_query_add_allocation_meta (query, api, params);
  }
  return gst_swf_allocation_propose (GST_ELEMENT (aggregator), query);
}

static gboolean
configure_pool (GstBufferPool *pool, GstQuery *query, guint size, guint min, guint max)
{
  GstStructure *config = gst_buffer_pool_get_config (pool);
  g_autoptr (GstAllocator) allocator = NULL;
  GstAllocationParams params;
  GstCaps *caps;

  gst_query_parse_allocation (query, &caps, NULL);
  gst_buffer_pool_config_set_params (config, caps, size, min, max);
  if (gst_query_get_n_allocation_params (query) > 0) {
    gst_query_parse_nth_allocation_param (query, 0, &allocator, &params);
    gst_buffer_pool_config_set_allocator (config, allocator, &params);
  }
  if (gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL))
    gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  if (gst_buffer_pool_set_config (pool, config))
    return TRUE;

  /* The pool may have answered with a configuration that does as well. */
  config = gst_buffer_pool_get_config (pool);
  if (gst_buffer_pool_config_validate_params (config, caps, size, min, max))
    return gst_buffer_pool_set_config (pool, config);
  gst_structure_free (config);
  return FALSE;
}

/* Leaves a configured pool first in the query: downstream's if it will do. */
static gboolean
decide_allocation (GstAggregator *aggregator, GstQuery *query)
{
  g_autoptr (GstBufferPool) old = gst_aggregator_get_buffer_pool (aggregator), pool = NULL;
  guint size = 0, min = 0, max = 0;

  if (old)
    gst_buffer_pool_set_active (old, FALSE);
  gst_swf_allocation_prepare (query);
  if (gst_query_get_n_allocation_pools (query) == 0)
    gst_query_add_allocation_pool (query, NULL, 0, 0, 0);
  gst_query_parse_nth_allocation_pool (query, 0, &pool, &size, &min, &max);
  size = MAX (size, GST_SWF_AGGREGATOR (aggregator)->out_info.size);

  if (!pool || !configure_pool (pool, query, size, min, max)) {
    gst_clear_object (&pool);
    pool = gst_video_buffer_pool_new ();
    if (!configure_pool (pool, query, size, min, max))
      return FALSE;
  }
  gst_query_set_nth_allocation_pool (query, 0, pool, size, min, max);
  return TRUE;
}

GstFlowReturn
gst_swf_negotiation_acquire (GstSwfAggregator *self, GstBuffer **buffer)
{
  g_autoptr (GstBufferPool) pool = gst_aggregator_get_buffer_pool (GST_AGGREGATOR (self));

  if (!pool)
    return GST_FLOW_NOT_NEGOTIATED;

  GstFlowReturn flow = gst_buffer_pool_set_active (pool, TRUE)
      ? gst_buffer_pool_acquire_buffer (pool, buffer, NULL)
      : GST_FLOW_ERROR;

  if (flow == GST_FLOW_ERROR)
    gst_swf_allocation_post_error (GST_ELEMENT (self), &self->out_info);
  return flow;
}

void
gst_swf_negotiation_install (GstAggregatorClass *klass)
{
  klass->sink_query_pre_queue = sink_query_pre_queue;
  klass->sink_query = sink_query;
  klass->src_query = src_query;
  klass->update_src_caps = update_src_caps;
  klass->negotiated_src_caps = negotiated_src_caps;
  klass->propose_allocation = propose_allocation;
  klass->decide_allocation = decide_allocation;
}
