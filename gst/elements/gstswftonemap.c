/* swftonemap: turns HDR video into SDR, and lifts the shadows of backlit SDR, without halos.
 *
 *   gst-launch-1.0 filesrc location=hdr.mov ! decodebin ! swftonemap ! videoconvert ! autovideosink
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/gstswffilter.h"
#include "gstswfelements.h"
#include "gstswftonemapcaps.h"
#include "gstswftonemapcolor.h"

typedef struct {
  GstSwfFilter parent;

  /* The streaming thread's. */
  GstSwfColor in, out;
} GstSwfTonemap;

typedef GstSwfFilterClass GstSwfTonemapClass;

GType gst_swf_tonemap_get_type (void);
G_DEFINE_TYPE (GstSwfTonemap, gst_swf_tonemap, GST_TYPE_SWF_FILTER)
GST_ELEMENT_REGISTER_DEFINE (swftonemap, "swftonemap", GST_RANK_NONE, gst_swf_tonemap_get_type ());

#define PARENT_CLASS GST_BASE_TRANSFORM_CLASS (gst_swf_tonemap_parent_class)

static GstCaps *
transform_caps (
    GstBaseTransform *transform, GstPadDirection direction, GstCaps *caps, GstCaps *filter)
{
  g_autoptr (GstCaps) others =
      direction == GST_PAD_SINK ? gst_swf_tonemap_outputs (caps) : gst_swf_tonemap_inputs (caps);

  return filter ? gst_caps_intersect_full (filter, others, GST_CAPS_INTERSECT_FIRST)
                : g_steal_pointer (&others);
}

static GstCaps *
fixate_caps (GstBaseTransform *transform, GstPadDirection direction, GstCaps *caps, GstCaps *others)
{
  if (direction == GST_PAD_SRC)
    return PARENT_CLASS->fixate_caps (transform, direction, caps, others);

  g_autoptr (GstCaps) offered = others, possible = gst_swf_tonemap_outputs (caps);

  /* While nothing is linked downstream, the offer is the input's own caps. */
  return gst_swf_tonemap_choose_output (
      caps, gst_caps_can_intersect (offered, possible) ? offered : possible);
}

static gboolean
set_info (GstVideoFilter *filter, GstCaps *in_caps, GstVideoInfo *in_info, GstCaps *out_caps,
    GstVideoInfo *out_info)
{
  GstSwfTonemap *self = (GstSwfTonemap *) filter;

  gst_swf_color_init (&self->in, in_caps, in_info);
  gst_swf_color_init (&self->out, out_caps, out_info);
  return !gst_swf_structure_is_hdr (gst_caps_get_structure (out_caps, 0));
}

static void
describe (GstSwfFilter *filter, SwfPicture *in, SwfPicture *out)
{
  GstSwfTonemap *self = (GstSwfTonemap *) filter;

  gst_swf_color_describe (&self->in, in);
  gst_swf_color_describe (&self->out, out);
  /* The padding of RGBx is no alpha. */
  if (!GST_VIDEO_INFO_HAS_ALPHA (&filter->parent.in_info) &&
      GST_VIDEO_INFO_HAS_ALPHA (&filter->parent.out_info))
    in->alpha.data = NULL;
}

static gboolean
transform_meta (GstBaseTransform *transform, GstBuffer *out, GstMeta *meta, GstBuffer *in)
{
  GstSwfTonemap *self = (GstSwfTonemap *) transform;
  const GstVideoFilter *filter = GST_VIDEO_FILTER (transform);
  gboolean same_color = filter->in_info.finfo == filter->out_info.finfo &&
      gst_video_colorimetry_is_equal (&self->in.colorimetry, &self->out.colorimetry);
  gboolean describes_color = gst_meta_api_type_has_tag (
      meta->info->api, g_quark_from_static_string (GST_META_TAG_VIDEO_COLORSPACE_STR));

  return (same_color || !describes_color) &&
      PARENT_CLASS->transform_meta (transform, out, meta, in);
}

static void
gst_swf_tonemap_class_init (GstSwfTonemapClass *klass)
{
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Side-window tone mapping",
      "Filter/Effect/Converter/Video", "Turns HDR video into SDR and lifts shadows, without halos",
      GST_SWF_AUTHOR);
  gst_swf_filter_class_set_effect (klass, "tonemap", GST_SWF_TONEMAP_CAPS, GST_SWF_TONEMAP_CAPS);
  transform_class->transform_caps = transform_caps;
  transform_class->fixate_caps = fixate_caps;
  transform_class->transform_meta = transform_meta;
  GST_VIDEO_FILTER_CLASS (klass)->set_info = set_info;
  klass->describe = describe;
}

static void
gst_swf_tonemap_init (GstSwfTonemap *self)
{
}
