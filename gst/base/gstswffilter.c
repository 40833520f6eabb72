/* Passthrough is decided for each frame, and GstBaseTransform's own is never turned on. That would
 * let upstream negotiate with downstream, and what the two agree on (padding, crops, a pool) would
 * still hold for the frames that are on their way when a property changes.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswffilter.h"

#include "gstswfallocation.h"
#include "gstswfframe.h"
#include "gstswfpresets.h"
#include "gstswfsizelimit.h"

#define GST_CAT_DEFAULT (GST_SWF_FILTER_GET_CLASS (self)->category)

#define gst_swf_filter_parent_class parent_class
G_DEFINE_ABSTRACT_TYPE_WITH_CODE (GstSwfFilter, gst_swf_filter, GST_TYPE_VIDEO_FILTER,
    G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, gst_swf_presets_init))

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

/* Takes one consistent set of properties for the next frame. */
static void
take_settings (GstSwfFilter *self)
{
  GST_OBJECT_LOCK (self);
  gst_swf_options_copy (self->settings, self->filter);
  self->frame_regions = self->regions;
  GST_OBJECT_UNLOCK (self);

  gboolean is_passthrough = self->parent.negotiated &&
      (swf_filter_is_passthrough (self->filter) ||
          gst_swf_regions_are_empty (&self->frame_regions)) &&
      gst_video_info_is_equal (&self->parent.in_info, &self->parent.out_info);

  if (is_passthrough == self->is_passthrough)
    return;
  GST_DEBUG_OBJECT (self, "passthrough is now %s", is_passthrough ? "on" : "off");
  self->is_passthrough = is_passthrough;
  forget_history (self);
  /* From now on it is upstream's buffers that downstream holds, so upstream needs more. */
  if (is_passthrough && self->n_held_downstream > 0)
    gst_base_transform_reconfigure_sink (GST_BASE_TRANSFORM (self));
}

/* Runs for every buffer, also one that QoS then drops. The buffer's own flag marks a discontinuity
 * of the input; the one that GstBaseTransform adds after a drop is for downstream alone. */
static void
before_transform (GstBaseTransform *transform, GstBuffer *buffer)
{
  GstSwfFilter *self = GST_SWF_FILTER (transform);
  GstSwfSpan span = gst_swf_span_of (buffer, &transform->segment, &self->parent.in_info);

  if (GST_CLOCK_TIME_IS_VALID (span.position))
    gst_object_sync_values (GST_OBJECT (self), span.position);
  take_settings (self);
  if (gst_swf_span_follow (&self->last_span, buffer, &transform->segment, &self->parent.in_info)) {
    GST_DEBUG_OBJECT (self, "the discontinuity at %" GST_STIME_FORMAT " ends the history",
        GST_STIME_ARGS (self->last_span.start));
    forget_history (self);
  }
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

static gboolean
filter_frame (GstSwfFilter *self, GstBuffer *in_buffer, GstBuffer *out_buffer)
{
  GstSwfFilterClass *klass = GST_SWF_FILTER_GET_CLASS (self);
  GstElement *element = GST_ELEMENT (self);
  g_auto (GstSwfFrame) in = { 0 }, out = { 0 };
  g_autoptr (GError) error = NULL;

  if (!gst_swf_frame_map (
          &in, element, &self->parent.in_info, in_buffer, GST_MAP_READ, &self->in_planes) ||
      !gst_swf_frame_map (
          &out, element, &self->parent.out_info, out_buffer, GST_MAP_WRITE, &self->out_planes))
    return FALSE;

  measure_duration (self, GST_BUFFER_PTS (in_buffer), &in.picture);
  gst_swf_regions_apply (&self->frame_regions, in_buffer, self->filter);
  if (klass->describe)
    klass->describe (self, &in.picture, &out.picture);
  if (!swf_filter_process (self->filter, &in.picture, NULL, &out.picture, &error)) {
    gst_swf_post_error (element, error);
    return FALSE;
  }
  gst_swf_frame_finish (&out);

  GST_OBJECT_LOCK (self);
  gst_swf_options_measure (self->filter, &self->measurements);
  GST_OBJECT_UNLOCK (self);
  return TRUE;
}

/* Stands in for GstVideoFilter's, which pushes an unwritten frame when a buffer is bad. */
static GstFlowReturn
transform (GstBaseTransform *transform, GstBuffer *in, GstBuffer *out)
{
  GstSwfFilter *self = GST_SWF_FILTER (transform);

  if (out == in)
    return GST_FLOW_OK;

  gboolean is_done = self->is_passthrough
      ? gst_swf_frame_copy (GST_ELEMENT (self), &self->parent.in_info, in, out, &self->in_planes)
      : filter_frame (self, in, out);

  return is_done ? GST_FLOW_OK : GST_FLOW_ERROR;
}

static GstFlowReturn
prepare_output_buffer (GstBaseTransform *transform, GstBuffer *in, GstBuffer **out)
{
  GstSwfFilter *self = GST_SWF_FILTER (transform);

  if (self->is_passthrough &&
      gst_swf_frame_can_pass (in, &self->parent.in_info, self->downstream_reads_meta)) {
    *out = in;
    return GST_FLOW_OK;
  }

  g_autoptr (GstBufferPool) pool = gst_base_transform_get_buffer_pool (transform);
  GstFlowReturn flow = gst_swf_allocation_acquire (GST_ELEMENT (self), pool, out);

  if (flow == GST_FLOW_OK)
    GST_BASE_TRANSFORM_CLASS (parent_class)->copy_metadata (transform, in, *out);
  return flow;
}

static gboolean
transform_meta (GstBaseTransform *transform, GstBuffer *out, GstMeta *meta, GstBuffer *in)
{
  return gst_swf_meta_carries_over (meta, in, &GST_VIDEO_FILTER (transform)->in_info);
}

static gboolean
propose_allocation (GstBaseTransform *transform, GstQuery *decided, GstQuery *query)
{
  GstSwfFilter *self = GST_SWF_FILTER (transform);

  return gst_swf_allocation_propose (
      GST_ELEMENT (self), decided, query, self->is_passthrough ? self->n_held_downstream : 0);
}

static gboolean
decide_allocation (GstBaseTransform *transform, GstQuery *query)
{
  GstSwfFilter *self = GST_SWF_FILTER (transform);
  g_autoptr (GstBufferPool) old = gst_base_transform_get_buffer_pool (transform), pool = NULL;

  if (!gst_swf_allocation_decide (GST_ELEMENT (self), query, old))
    return FALSE;
  gst_query_parse_nth_allocation_pool (query, 0, &pool, NULL, &self->n_held_downstream, NULL);
  self->downstream_reads_meta =
      gst_query_find_allocation_meta (query, GST_VIDEO_META_API_TYPE, NULL);
  GST_DEBUG_OBJECT (self, "writing to %" GST_PTR_FORMAT "; downstream %s video meta", pool,
      self->downstream_reads_meta ? "reads" : "does not read");
  return TRUE;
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
  GstSwfFilter *self = GST_SWF_FILTER (transform);

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_STOP:
    case GST_EVENT_STREAM_START:
      forget_history (self);
      break;
    case GST_EVENT_SEGMENT:
      self->last_span = GST_SWF_NO_SPAN;
      break;
    default:
      break;
  }
  return GST_BASE_TRANSFORM_CLASS (parent_class)->sink_event (transform, event);
}

/* A new filter holds no frame memory. */
static gboolean
renew_filter (GstBaseTransform *transform)
{
  GstSwfFilter *self = GST_SWF_FILTER (transform);

  swf_filter_free (self->filter);
  self->filter = swf_filter_new (GST_SWF_FILTER_GET_CLASS (self)->effect, NULL);
  gst_swf_planes_clear (&self->in_planes);
  gst_swf_planes_clear (&self->out_planes);
  self->last_span = GST_SWF_NO_SPAN;
  self->last_time = GST_CLOCK_TIME_NONE;
  self->n_held_downstream = 0;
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
  gst_swf_size_limit_guard (GST_BASE_TRANSFORM_SINK_PAD (self));
}

void
gst_swf_filter_class_set_effect (
    GstSwfFilterClass *klass, const char *effect, const char *sink_caps, const char *src_caps)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  g_autoptr (SwfFilter) probe = swf_filter_new (effect, NULL);
  g_autofree char *name = g_strconcat ("swf", effect, NULL);
  g_autoptr (GstCaps) sink = gst_swf_caps_new (sink_caps), src = gst_swf_caps_new (src_caps);

  klass->effect = effect;
  GST_DEBUG_CATEGORY_INIT (klass->category, name, 0, name);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  gst_swf_options_install (object_class, effect);
  if (swf_filter_set_regions (probe, NULL, 0, NULL))
    gst_swf_regions_install (object_class);
  if (swf_filter_set_meter_regions (probe, NULL, 0, NULL))
    gst_swf_regions_install_meter (object_class);
  gst_element_class_add_pad_template (
      GST_ELEMENT_CLASS (klass), gst_pad_template_new ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, sink));
  gst_element_class_add_pad_template (
      GST_ELEMENT_CLASS (klass), gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, src));
}
