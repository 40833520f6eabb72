#include "gstswffilter.h"

#include "gstswfallocation.h"
#include "gstswfframe.h"

#define GST_CAT_DEFAULT (GST_SWF_FILTER_GET_CLASS (self)->category)

#define gst_swf_filter_parent_class parent_class
G_DEFINE_ABSTRACT_TYPE_WITH_CODE (GstSwfFilter, gst_swf_filter, GST_TYPE_VIDEO_FILTER,
    G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, NULL))

static void
forget_history (GstSwfFilter *self)
{
  swf_filter_reset (self->filter);
  self->last_time = GST_CLOCK_TIME_NONE;
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstSwfFilter *self = GST_SWF_FILTER (object);

  GST_OBJECT_LOCK (self);
  if (id < GST_SWF_FIRST_OPTION_ID)
    gst_swf_regions_set (&self->regions, id, value);
  else
    gst_swf_options_set (self->settings, pspec, value);
  GST_OBJECT_UNLOCK (self);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstSwfFilter *self = GST_SWF_FILTER (object);

  GST_OBJECT_LOCK (self);
  if (id < GST_SWF_FIRST_OPTION_ID)
    gst_swf_regions_get (&self->regions, id, value);
  else
    gst_swf_options_get (self->settings, &self->measurements, pspec, value);
  GST_OBJECT_UNLOCK (self);
}

/* Takes one consistent set of properties for the next frame. Passthrough changes only here, in the
 * streaming thread and between frames, so that no frame sees it change halfway. */
static void
take_settings (GstSwfFilter *self)
{
  GstBaseTransform *transform = GST_BASE_TRANSFORM (self);

  GST_OBJECT_LOCK (self);
  gst_swf_options_copy (self->settings, self->filter);
  self->frame_regions = self->regions;
  GST_OBJECT_UNLOCK (self);

  gboolean passthrough =
      swf_filter_is_passthrough (self->filter) || gst_swf_regions_are_empty (&self->frame_regions);

  if (passthrough == gst_base_transform_is_passthrough (transform))
    return;
  GST_DEBUG_OBJECT (self, "passthrough is now %s", passthrough ? "on" : "off");
  forget_history (self);
  gst_base_transform_set_passthrough (transform, passthrough);
  gst_base_transform_reconfigure_src (transform);
}

/* Runs for every buffer, also one that QoS then drops. The buffer's own flag marks a discontinuity
 * of the input; the one that GstBaseTransform adds after a drop is for downstream alone. */
static void
before_transform (GstBaseTransform *transform, GstBuffer *buffer)
{
  GstSwfFilter *self = GST_SWF_FILTER (transform);

  if (transform->segment.format == GST_FORMAT_TIME) {
    GstClockTime time =
        gst_segment_to_stream_time (&transform->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));

    if (GST_CLOCK_TIME_IS_VALID (time))
      gst_object_sync_values (GST_OBJECT (self), time);
  }
  take_settings (self);
  if (GST_BUFFER_IS_DISCONT (buffer))
    forget_history (self);
}

/* Frames that QoS dropped count, and so does a varying frame rate. */
static void
measure_duration (GstSwfFilter *self, GstClockTime time, SwfPicture *picture)
{
  gboolean is_field = picture->scan == SWF_SCAN_TOP_FIELD || picture->scan == SWF_SCAN_BOTTOM_FIELD;

  if (!is_field && GST_CLOCK_TIME_IS_VALID (time) && GST_CLOCK_TIME_IS_VALID (self->last_time) &&
      time != self->last_time)
    picture->duration = (double) ABS (GST_CLOCK_DIFF (self->last_time, time)) / GST_SECOND;
  self->last_time = time;
}

/* Stands in for GstVideoFilter's, which pushes an unwritten frame when a buffer is bad. */
static GstFlowReturn
transform (GstBaseTransform *transform, GstBuffer *in_buffer, GstBuffer *out_buffer)
{
  GstSwfFilter *self = GST_SWF_FILTER (transform);
  GstSwfFilterClass *klass = GST_SWF_FILTER_GET_CLASS (self);
  GstElement *element = GST_ELEMENT (self);
  g_auto (GstSwfFrame) in = { 0 }, out = { 0 };
  g_autoptr (GError) error = NULL;

  if (!gst_swf_frame_map (&in, element, &self->parent.in_info, in_buffer, GST_MAP_READ) ||
      !gst_swf_frame_map (&out, element, &self->parent.out_info, out_buffer, GST_MAP_WRITE))
    return GST_FLOW_ERROR;

  measure_duration (self, GST_BUFFER_PTS (in_buffer), &in.picture);
  gst_swf_regions_apply (&self->frame_regions, in_buffer, self->filter);
  if (klass->describe)
    klass->describe (self, &in.picture, &out.picture);
  if (!swf_filter_process (self->filter, &in.picture, NULL, &out.picture, &error)) {
    gst_swf_post_error (element, error);
    return GST_FLOW_ERROR;
  }

  GST_OBJECT_LOCK (self);
  gst_swf_options_measure (self->filter, &self->measurements);
  GST_OBJECT_UNLOCK (self);
  return GST_FLOW_OK;
}

static GstFlowReturn
prepare_output_buffer (GstBaseTransform *transform, GstBuffer *in, GstBuffer **out)
{
  GstFlowReturn flow =
      GST_BASE_TRANSFORM_CLASS (parent_class)->prepare_output_buffer (transform, in, out);

  if (flow == GST_FLOW_ERROR)
    gst_swf_allocation_post_error (
        GST_ELEMENT (transform), &GST_VIDEO_FILTER (transform)->out_info);
  return flow;
}

/* Nothing moves in the picture, so all that is not about its memory stays true. */
static gboolean
transform_meta (GstBaseTransform *transform, GstBuffer *out, GstMeta *meta, GstBuffer *in)
{
  return meta->info->api != GST_PARENT_BUFFER_META_API_TYPE &&
      !gst_meta_api_type_has_tag (
          meta->info->api, g_quark_from_static_string (GST_META_TAG_MEMORY_STR));
}

/* Likewise, upstream may attach what downstream understands. A crop would make the buffers larger
 * than the caps say. */
static gboolean
filter_meta (GstBaseTransform *transform, GstQuery *query, GType api, const GstStructure *params)
{
  return api != GST_VIDEO_CROP_META_API_TYPE;
}

static gboolean
propose_allocation (GstBaseTransform *transform, GstQuery *decided, GstQuery *query)
{
  return (!decided || gst_swf_allocation_propose (GST_ELEMENT (transform), query)) &&
      GST_BASE_TRANSFORM_CLASS (parent_class)->propose_allocation (transform, decided, query);
}

static gboolean
decide_allocation (GstBaseTransform *transform, GstQuery *query)
{
  gst_swf_allocation_prepare (query);
  return GST_BASE_TRANSFORM_CLASS (parent_class)->decide_allocation (transform, query);
}

/* Stands in for GstVideoFilter's, which would work in place for want of transform_frame. */
static gboolean
set_caps (GstBaseTransform *transform, GstCaps *in_caps, GstCaps *out_caps)
{
  GstSwfFilter *self = GST_SWF_FILTER (transform);

  if (!GST_BASE_TRANSFORM_CLASS (parent_class)->set_caps (transform, in_caps, out_caps))
    return FALSE;
  GST_DEBUG_OBJECT (self, "filtering %" GST_PTR_FORMAT, in_caps);
  gst_base_transform_set_in_place (transform, FALSE);
  take_settings (self);
  forget_history (self);
  return TRUE;
}

static gboolean
sink_event (GstBaseTransform *transform, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP ||
      GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START)
    forget_history (GST_SWF_FILTER (transform));
  return GST_BASE_TRANSFORM_CLASS (parent_class)->sink_event (transform, event);
}

/* A new filter holds no frame memory. */
static gboolean
renew_filter (GstBaseTransform *transform)
{
  GstSwfFilter *self = GST_SWF_FILTER (transform);

  swf_filter_free (self->filter);
  self->filter = swf_filter_new (GST_SWF_FILTER_GET_CLASS (self)->effect, NULL);
  self->last_time = GST_CLOCK_TIME_NONE;
  return TRUE;
}

static void
constructed (GObject *object)
{
  GST_SWF_FILTER (object)->settings =
      swf_filter_new (GST_SWF_FILTER_GET_CLASS (object)->effect, NULL);
  renew_filter (GST_BASE_TRANSFORM (object));
  G_OBJECT_CLASS (parent_class)->constructed (object);
}

static void
finalize (GObject *object)
{
  swf_filter_free (GST_SWF_FILTER (object)->settings);
  swf_filter_free (GST_SWF_FILTER (object)->filter);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
gst_swf_filter_class_init (GstSwfFilterClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  object_class->constructed = constructed;
  object_class->finalize = finalize;
  transform_class->stop = renew_filter;
  transform_class->set_caps = set_caps;
  transform_class->sink_event = sink_event;
  transform_class->propose_allocation = propose_allocation;
  transform_class->decide_allocation = decide_allocation;
  transform_class->filter_meta = filter_meta;
  transform_class->before_transform = before_transform;
  transform_class->prepare_output_buffer = prepare_output_buffer;
  transform_class->transform_meta = transform_meta;
  transform_class->transform = transform;
  transform_class->transform_ip = NULL;
  gst_type_mark_as_plugin_api (GST_TYPE_SWF_FILTER, 0);
}

static void
gst_swf_filter_init (GstSwfFilter *self)
{
  gst_base_transform_set_gap_aware (GST_BASE_TRANSFORM (self), TRUE);
}

void
gst_swf_filter_class_set_effect (
    GstSwfFilterClass *klass, const char *effect, const char *sink_caps, const char *src_caps)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  g_autoptr (SwfFilter) probe = swf_filter_new (effect, NULL);
  g_autofree char *name = g_strconcat ("swf", effect, NULL);
  g_autoptr (GstCaps) sink = gst_caps_from_string (sink_caps),
                      src = gst_caps_from_string (src_caps);

  klass->effect = effect;
  GST_DEBUG_CATEGORY_INIT (klass->category, name, 0, name);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  gst_swf_options_install (object_class, effect);
  if (swf_filter_set_regions (probe, NULL, 0, NULL))
    gst_swf_regions_install (object_class);
  gst_element_class_add_pad_template (
      GST_ELEMENT_CLASS (klass), gst_pad_template_new ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, sink));
  gst_element_class_add_pad_template (
      GST_ELEMENT_CLASS (klass), gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, src));
}
