/* The fallible allocator, and the pool that keeps it to itself.
 *
 * The allocator appears in no query and in no configuration that others can read. From there it
 * would reach other elements' pools, and gst_gl_buffer_pool_set_config () drops a reference too
 * many to an allocator that it rejects.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfpool.h"

/* Frames start on a cache line. */
#define ALIGNMENT_MASK 63

/* ---- The allocator */

typedef GstAllocator GstSwfAllocator;
typedef GstAllocatorClass GstSwfAllocatorClass;

GType gst_swf_allocator_get_type (void);
G_DEFINE_TYPE (GstSwfAllocator, gst_swf_allocator, GST_TYPE_ALLOCATOR)

/* The result is ordinary system memory, which frees itself. */
static GstMemory *
allocate (GstAllocator *allocator, gsize size, GstAllocationParams *params)
{
  gsize mask = params->align | ALIGNMENT_MASK, whole = params->prefix + size + params->padding;
  guint8 *block = g_try_malloc0 (whole + mask);

  if (!block)
    return NULL;
  return gst_memory_new_wrapped (params->flags, block + (-(guintptr) block & mask), whole,
      params->prefix, size, block, g_free);
}

static void
gst_swf_allocator_class_init (GstSwfAllocatorClass *klass)
{
  klass->alloc = allocate;
}

static void
gst_swf_allocator_init (GstSwfAllocator *self)
{
  self->mem_type = GST_ALLOCATOR_SYSMEM;
}

/* ---- The pool */

typedef struct {
  GstVideoBufferPool parent;
  GWeakRef owner;
  GstVideoInfo info;
} GstSwfPool;

typedef GstVideoBufferPoolClass GstSwfPoolClass;

GType gst_swf_pool_get_type (void);
G_DEFINE_TYPE (GstSwfPool, gst_swf_pool, GST_TYPE_VIDEO_BUFFER_POOL)

#define PARENT_CLASS GST_BUFFER_POOL_CLASS (gst_swf_pool_parent_class)

/* An allocator for other memory, such as shmsink's, is used if it can serve a plain pool. */
static GstAllocator *
choose_allocator (GstAllocator *named)
{
  g_autoptr (GstAllocator) system = gst_allocator_find (GST_ALLOCATOR_SYSMEM);
  g_autoptr (GstAllocator) wanted = named ? gst_object_ref (named) : gst_allocator_find (NULL);

  if (wanted != system && !GST_OBJECT_FLAG_IS_SET (wanted, GST_ALLOCATOR_FLAG_CUSTOM_ALLOC))
    return g_steal_pointer (&wanted);
  return gst_object_ref_sink (g_object_new (gst_swf_allocator_get_type (), NULL));
}

static gboolean
set_config (GstBufferPool *pool, GstStructure *config)
{
  GstAllocationParams params;
  GstAllocator *borrowed;
  GstCaps *caps;

  if (!gst_buffer_pool_config_get_params (config, &caps, NULL, NULL, NULL) || !caps ||
      !gst_video_info_from_caps (&((GstSwfPool *) pool)->info, caps) ||
      !gst_buffer_pool_config_get_allocator (config, &borrowed, &params))
    return FALSE;

  g_autoptr (GstAllocator) named = borrowed ? gst_object_ref (borrowed) : NULL;
  g_autoptr (GstAllocator) used = choose_allocator (named);

  gst_buffer_pool_config_set_allocator (config, used, &params);

  gboolean is_accepted = PARENT_CLASS->set_config (pool, config);

  /* The parent may have raised the alignment. */
  gst_buffer_pool_config_get_allocator (config, NULL, &params);
  gst_buffer_pool_config_set_allocator (config, named, &params);
  return is_accepted;
}

static GstFlowReturn
alloc_buffer (GstBufferPool *pool, GstBuffer **buffer, GstBufferPoolAcquireParams *params)
{
  GstSwfPool *self = (GstSwfPool *) pool;
  GstFlowReturn flow = PARENT_CLASS->alloc_buffer (pool, buffer, params);
  g_autoptr (GstElement) owner = flow == GST_FLOW_ERROR ? g_weak_ref_get (&self->owner) : NULL;

  if (owner)
    gst_swf_post_out_of_memory (owner, &self->info);
  return flow;
}

static void
finalize (GObject *object)
{
  g_weak_ref_clear (&((GstSwfPool *) object)->owner);
  G_OBJECT_CLASS (gst_swf_pool_parent_class)->finalize (object);
}

static void
gst_swf_pool_class_init (GstSwfPoolClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = finalize;
  GST_BUFFER_POOL_CLASS (klass)->set_config = set_config;
  GST_BUFFER_POOL_CLASS (klass)->alloc_buffer = alloc_buffer;
}

static void
gst_swf_pool_init (GstSwfPool *self)
{
  g_weak_ref_init (&self->owner, NULL);
}

GstBufferPool *
gst_swf_pool_new (GstElement *owner)
{
  GstSwfPool *self = gst_object_ref_sink (g_object_new (gst_swf_pool_get_type (), NULL));

  g_weak_ref_set (&self->owner, owner);
  return GST_BUFFER_POOL (self);
}

void
gst_swf_post_out_of_memory (GstElement *element, const GstVideoInfo *info)
{
  g_autofree char *amount = g_format_size (info->size);

  GST_ELEMENT_ERROR (element, RESOURCE, NO_SPACE_LEFT,
      ("Out of memory: could not allocate %s for a %dx%d %s frame", amount, info->width,
          info->height, GST_VIDEO_INFO_NAME (info)),
      (NULL));
}
