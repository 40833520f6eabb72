#include "gstswfallocation.h"

/* Frames start on a cache line. */
#define ALIGNMENT_MASK 63

G_DECLARE_FINAL_TYPE (GstSwfAllocator, gst_swf_allocator, GST, SWF_ALLOCATOR, GstAllocator)

struct _GstSwfAllocator {
  GstAllocator parent;
  /* Upstream would report a failure with no cause, so the element that lent this says why. */
  GWeakRef lender;
  GstVideoInfo info;
};

G_DEFINE_TYPE (GstSwfAllocator, gst_swf_allocator, GST_TYPE_ALLOCATOR)

/* The result is ordinary system memory, which frees itself. */
static GstMemory *
allocate (GstAllocator *allocator, gsize size, GstAllocationParams *params)
{
  gsize mask = params->align | ALIGNMENT_MASK, whole = params->prefix + size + params->padding;
  guint8 *block = g_try_malloc0 (whole + mask);

  if (!block) {
    GstSwfAllocator *self = GST_SWF_ALLOCATOR (allocator);
    g_autoptr (GstElement) lender = g_weak_ref_get (&self->lender);

    if (lender)
      gst_swf_allocation_post_error (lender, &self->info);
    return NULL;
  }
  return gst_memory_new_wrapped (params->flags, block + (-(guintptr) block & mask), whole,
      params->prefix, size, block, g_free);
}

static void
finalize (GObject *object)
{
  g_weak_ref_clear (&GST_SWF_ALLOCATOR (object)->lender);
  G_OBJECT_CLASS (gst_swf_allocator_parent_class)->finalize (object);
}

static void
gst_swf_allocator_class_init (GstSwfAllocatorClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = finalize;
  GST_ALLOCATOR_CLASS (klass)->alloc = allocate;
}

static void
gst_swf_allocator_init (GstSwfAllocator *self)
{
  GST_ALLOCATOR (self)->mem_type = GST_ALLOCATOR_SYSMEM;
  g_weak_ref_init (&self->lender, NULL);
}

void
gst_swf_allocation_prepare (GstQuery *query)
{
  g_autoptr (GstAllocator) named = NULL, system = gst_allocator_find (GST_ALLOCATOR_SYSMEM);
  gboolean has_params = gst_query_get_n_allocation_params (query) > 0;
  GstAllocationParams params;

  gst_allocation_params_init (&params);
  if (has_params)
    gst_query_parse_nth_allocation_param (query, 0, &named, &params);
  if (!named)
    named = gst_allocator_find (NULL);
  if (named != system)
    return;

  g_autoptr (GstAllocator) fallible =
      gst_object_ref_sink (g_object_new (gst_swf_allocator_get_type (), NULL));

  if (has_params)
    gst_query_set_nth_allocation_param (query, 0, fallible, &params);
  else
    gst_query_add_allocation_param (query, fallible, &params);
}

gboolean
gst_swf_allocation_propose (GstElement *element, GstQuery *query)
{
  g_autoptr (GstAllocator) allocator = NULL;
  g_autoptr (GstBufferPool) pool = gst_video_buffer_pool_new ();
  GstAllocationParams params;
  GstVideoInfo info;
  GstCaps *caps;

  gst_query_parse_allocation (query, &caps, NULL);
  if (!caps || !gst_video_info_from_caps (&info, caps))
    return FALSE;

  GstStructure *config = gst_buffer_pool_get_config (pool);

  gst_swf_allocation_prepare (query);
  if (gst_query_get_n_allocation_params (query) > 0) {
    gst_query_parse_nth_allocation_param (query, 0, &allocator, &params);
    gst_buffer_pool_config_set_allocator (config, allocator, &params);
  }
  if (allocator && GST_IS_SWF_ALLOCATOR (allocator)) {
    GST_SWF_ALLOCATOR (allocator)->info = info;
    g_weak_ref_set (&GST_SWF_ALLOCATOR (allocator)->lender, element);
  }
  gst_buffer_pool_config_set_params (config, caps, info.size, 0, 0);
  if (!gst_buffer_pool_set_config (pool, config))
    return FALSE;
  gst_query_add_allocation_pool (query, pool, info.size, 0, 0);
  gst_query_add_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  return TRUE;
}

void
gst_swf_allocation_post_error (GstElement *element, const GstVideoInfo *info)
{
  g_autofree char *amount = g_format_size (info->size);

  GST_ELEMENT_ERROR (element, RESOURCE, NO_SPACE_LEFT,
      ("Out of memory: could not allocate %s for a %dx%d %s frame", amount, info->width,
          info->height, GST_VIDEO_INFO_NAME (info)),
      (NULL));
}
