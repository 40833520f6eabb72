/* Chooses pools and metas, the same way for one input and for two.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfallocation.h"

#include "gstswfframe.h"
#include "gstswfpool.h"

/* Nothing moves in the picture, so all that is not about its memory stays true. */
static gboolean
is_about_memory (GType api)
{
  return api == GST_PARENT_BUFFER_META_API_TYPE ||
      gst_meta_api_type_has_tag (api, g_quark_from_static_string (GST_META_TAG_MEMORY_STR));
}

gboolean
gst_swf_meta_carries_over (const GstMeta *meta, GstBuffer *buffer, const GstVideoInfo *info)
{
  return !is_about_memory (meta->info->api) &&
      meta != (const GstMeta *) gst_swf_frame_find_crop (buffer, info);
}

/* A crop meta is not asked for: a frame that is passed on unchanged would have to be copied. */
static void
propose_metas (GstQuery *decided, GstQuery *query)
{
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  for (guint i = 0; decided && i < gst_query_get_n_allocation_metas (decided); i++) {
    const GstStructure *params;
    GType api = gst_query_parse_nth_allocation_meta (decided, i, &params);

    if (api != GST_VIDEO_CROP_META_API_TYPE && !is_about_memory (api))
      gst_query_add_allocation_meta (query, api, params);
  }
}

gboolean
gst_swf_allocation_propose (GstElement *element, GstQuery *decided, GstQuery *query, guint n_held)
{
  GstAllocationParams params;
  GstVideoInfo info;
  GstCaps *caps;

  gst_query_parse_allocation (query, &caps, NULL);
  if (!caps || !gst_video_info_from_caps (&info, caps))
    return FALSE;

  g_autoptr (GstBufferPool) pool = gst_swf_pool_new (element);
  GstStructure *config = gst_buffer_pool_get_config (pool);

  gst_buffer_pool_config_set_params (config, caps, info.size, 0, 0);
  if (!gst_buffer_pool_set_config (pool, config))
    return FALSE;
  gst_allocation_params_init (&params);
  if (gst_query_get_n_allocation_params (query) == 0)
    gst_query_add_allocation_param (query, NULL, &params);
  gst_query_add_allocation_pool (query, pool, info.size, n_held, 0);
  propose_metas (decided, query);
  return TRUE;
}

typedef struct {
  GstCaps *caps;
  guint size, min_buffers, max_buffers;
  GstAllocator *allocator;
  GstAllocationParams params;
} PoolRequest;

static gboolean
configure_pool (GstBufferPool *pool, const PoolRequest *request)
{
  GstStructure *config = gst_buffer_pool_get_config (pool);

  gst_buffer_pool_config_set_params (
      config, request->caps, request->size, request->min_buffers, request->max_buffers);
  gst_buffer_pool_config_set_allocator (config, request->allocator, &request->params);
  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  if (gst_buffer_pool_set_config (pool, config))
    return TRUE;

  /* The pool may have answered with a configuration that does as well. */
  config = gst_buffer_pool_get_config (pool);
  if (gst_buffer_pool_config_validate_params (
          config, request->caps, request->size, request->min_buffers, request->max_buffers))
    return gst_buffer_pool_set_config (pool, config);
  gst_structure_free (config);
  return FALSE;
}

gboolean
gst_swf_allocation_decide (GstElement *element, GstQuery *query, GstBufferPool *old)
{
  g_autoptr (GstBufferPool) pool = NULL;
  g_autoptr (GstAllocator) allocator = NULL;
  PoolRequest request = { 0 };
  GstVideoInfo info;

  gst_query_parse_allocation (query, &request.caps, NULL);
  if (!request.caps || !gst_video_info_from_caps (&info, request.caps))
    return FALSE;
  if (gst_query_get_n_allocation_params (query) > 0)
    gst_query_parse_nth_allocation_param (query, 0, &allocator, &request.params);
  if (gst_query_get_n_allocation_pools (query) == 0)
    gst_query_add_allocation_pool (query, NULL, 0, 0, 0);
  gst_query_parse_nth_allocation_pool (
      query, 0, &pool, &request.size, &request.min_buffers, &request.max_buffers);

  /* A pool that is offered with no size knows nothing of the frames. pipewiresink's is one: it has
   * no buffers until a viewer comes, and frees them when the viewer leaves, even if in use. */
  if (request.size == 0)
    gst_clear_object (&pool);
  request.size = MAX (request.size, info.size);
  request.allocator = allocator;

  /* Downstream may offer the same pool again, which cannot be configured while it is active. */
  if (old)
    gst_buffer_pool_set_active (old, FALSE);
  if (!pool || !configure_pool (pool, &request)) {
    gst_clear_object (&pool);
    pool = gst_swf_pool_new (element);
    request.size = info.size;
    if (!configure_pool (pool, &request))
      return FALSE;
  }
  gst_query_set_nth_allocation_pool (
      query, 0, pool, request.size, request.min_buffers, request.max_buffers);
  /* The first look at the metas writes to the query, and GstAggregator makes it read-only later. */
  gst_query_get_n_allocation_metas (query);
  return TRUE;
}

GstFlowReturn
gst_swf_allocation_acquire (GstElement *element, GstBufferPool *pool, GstBuffer **buffer)
{
  if (!pool)
    return GST_FLOW_NOT_NEGOTIATED;

  GstFlowReturn flow = gst_buffer_pool_is_active (pool) || gst_buffer_pool_set_active (pool, TRUE)
      ? gst_buffer_pool_acquire_buffer (pool, buffer, NULL)
      : GST_FLOW_ERROR;

  if (flow == GST_FLOW_ERROR)
    GST_ELEMENT_ERROR (element, RESOURCE, NO_SPACE_LEFT,
        ("Could not get an output frame from the buffer pool %s", GST_OBJECT_NAME (pool)), (NULL));
  return flow;
}
