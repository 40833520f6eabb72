/* An element that puts each filtered frame to the right of the frame that it came from.
 * compositor would not do: it drops and repeats frames to reach a constant rate.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "beside.h"

#include <gst/video/gstvideofilter.h>

/* Formats whose chroma covers at most two columns. */
#define CAPS \
  GST_VIDEO_CAPS_MAKE ("{ I420, YV12, NV12, Y42B, YUY2, Y444, A420, AYUV, I420_10LE, I422_10LE, " \
                       "Y444_10LE, I420_12LE, I422_12LE, Y444_12LE, P010_10LE, AYUV64, RGB, BGR, " \
                       "RGBA, BGRA, RGBx, BGRx, RGBA64_LE, ARGB64, GRAY8, GRAY16_LE }")

/* Draws frames of one format into one half of the output. */
typedef struct {
  GstVideoConverter *converter;
  GstVideoInfo info;
} Half;

G_DECLARE_FINAL_TYPE (SwfBeside, swf_beside, SWF, BESIDE, GstVideoFilter)

struct _SwfBeside {
  GstVideoFilter parent;
  GQueue originals; /* of GstSample, oldest first; under the object lock */
  Half left, right;
};

G_DEFINE_TYPE (SwfBeside, swf_beside, GST_TYPE_VIDEO_FILTER)

static GstPadProbeReturn
keep_original (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  SwfBeside *self = data;
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  GST_OBJECT_LOCK (self);
  g_queue_push_tail (&self->originals, gst_sample_new (info->data, caps, NULL, NULL));
  GST_OBJECT_UNLOCK (self);
  return GST_PAD_PROBE_OK;
}

/* The last original that is no later than `time`. Earlier ones are dropped. */
static GstSample *
find_original (SwfBeside *self, GstClockTime time)
{
  GstSample *sample;

  GST_OBJECT_LOCK (self);
  while ((sample = g_queue_peek_nth (&self->originals, 1)) &&
      GST_BUFFER_PTS (gst_sample_get_buffer (sample)) <= time)
    gst_sample_unref (g_queue_pop_head (&self->originals));
  sample = g_queue_peek_head (&self->originals);
  if (sample)
    gst_sample_ref (sample);
  GST_OBJECT_UNLOCK (self);
  return sample;
}

/* Some columns of a frame, as a frame. A converter's own dest-x may write outside its columns. */
static GstVideoFrame
view_columns (const GstVideoFrame *frame, int x, int width)
{
  const GstVideoFormatInfo *format = frame->info.finfo;
  GstVideoFrame view = *frame;

  view.info.width = width;
  for (guint c = 0; c < format->n_components; c++)
    view.data[format->plane[c]] = (guint8 *) frame->data[format->plane[c]] +
        (x >> format->w_sub[c]) * format->pixel_stride[c];
  return view;
}

/* Columns of `out` beyond `width` become black. */
static gboolean
draw_half (Half *half, const GstVideoFrame *in, GstVideoFrame out, int width)
{
  if (!half->converter || !gst_video_info_is_equal (&half->info, &in->info)) {
    GstVideoInfo from = in->info;

    /* The converter refuses to change these, which do not concern it here. */
    from.fps_n = out.info.fps_n;
    from.fps_d = out.info.fps_d;
    from.interlace_mode = out.info.interlace_mode;
    g_clear_pointer (&half->converter, gst_video_converter_free);
    half->info = in->info;
    half->converter = gst_video_converter_new (&from, &out.info,
        gst_structure_new ("options", GST_VIDEO_CONVERTER_OPT_DEST_WIDTH, G_TYPE_INT, width, NULL));
  }
  if (half->converter)
    gst_video_converter_frame (half->converter, in, &out);
  return half->converter != NULL;
}

static GstFlowReturn
transform_frame (GstVideoFilter *filter, GstVideoFrame *in, GstVideoFrame *out)
{
  SwfBeside *self = SWF_BESIDE (filter);
  g_autoptr (GstSample) original = find_original (self, GST_BUFFER_PTS (in->buffer));
  int width = in->info.width, middle = out->info.width - width;
  GstVideoInfo info;
  GstVideoFrame before;

  if (!original || !gst_video_info_from_caps (&info, gst_sample_get_caps (original)) ||
      !gst_video_frame_map (&before, &info, gst_sample_get_buffer (original), GST_MAP_READ))
    return GST_FLOW_ERROR;

  gboolean drawn = draw_half (&self->left, &before, view_columns (out, 0, middle), width) &&
      draw_half (&self->right, in, view_columns (out, middle, width), width);

  gst_video_frame_unmap (&before);
  return drawn ? GST_FLOW_OK : GST_FLOW_NOT_NEGOTIATED;
}

/* An odd width gets a black column between the halves if chroma is subsampled. */
static int
joined_width (const GstStructure *structure, int width)
{
  const char *name = gst_structure_get_string (structure, "format");
  const GstVideoFormatInfo *format =
      name ? gst_video_format_get_info (gst_video_format_from_string (name)) : NULL;

  return width + (format && format->w_sub[1] == 0 ? width : GST_ROUND_UP_2 (width));
}

static GstCaps *
transform_caps (GstBaseTransform *base, GstPadDirection direction, GstCaps *caps, GstCaps *filter)
{
  g_autoptr (GstCaps) result = gst_caps_copy (caps);

  for (guint i = 0; i < gst_caps_get_size (result); i++) {
    GstStructure *structure = gst_caps_get_structure (result, i);
    int width;

    if (direction == GST_PAD_SINK && gst_structure_get_int (structure, "width", &width))
      gst_structure_set (structure, "width", G_TYPE_INT, joined_width (structure, width), NULL);
    else
      gst_structure_set (structure, "width", GST_TYPE_INT_RANGE, 1, G_MAXINT, NULL);
  }
  return filter ? gst_caps_intersect_full (filter, result, GST_CAPS_INTERSECT_FIRST)
                : g_steal_pointer (&result);
}

static void
forget_converters (SwfBeside *self)
{
  g_clear_pointer (&self->left.converter, gst_video_converter_free);
  g_clear_pointer (&self->right.converter, gst_video_converter_free);
}

static gboolean
set_info (GstVideoFilter *filter, GstCaps *in_caps, GstVideoInfo *in_info, GstCaps *out_caps,
    GstVideoInfo *out_info)
{
  forget_converters (SWF_BESIDE (filter));
  return TRUE;
}

static void
finalize (GObject *object)
{
  SwfBeside *self = SWF_BESIDE (object);

  forget_converters (self);
  while (!g_queue_is_empty (&self->originals))
    gst_sample_unref (g_queue_pop_head (&self->originals));
  G_OBJECT_CLASS (swf_beside_parent_class)->finalize (object);
}

static void
swf_beside_class_init (SwfBesideClass *class)
{
  GstElementClass *element = GST_ELEMENT_CLASS (class);
  g_autoptr (GstCaps) caps = gst_caps_from_string (CAPS);

  gst_element_class_set_static_metadata (
      element, "Before and after", "Filter/Video", "Joins two frames", "The swf authors");
  gst_element_class_add_pad_template (
      element, gst_pad_template_new ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, caps));
  gst_element_class_add_pad_template (
      element, gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, caps));
  G_OBJECT_CLASS (class)->finalize = finalize;
  GST_BASE_TRANSFORM_CLASS (class)->transform_caps = transform_caps;
  GST_VIDEO_FILTER_CLASS (class)->set_info = set_info;
  GST_VIDEO_FILTER_CLASS (class)->transform_frame = transform_frame;
}

static void
swf_beside_init (SwfBeside *self)
{
  /* Originals pile up behind a frame that is dropped before it gets here. */
  gst_base_transform_set_qos_enabled (GST_BASE_TRANSFORM (self), FALSE);
}

GstElement *
beside_new (GstPad *before)
{
  GstElement *self = g_object_new (swf_beside_get_type (), NULL);

  gst_pad_add_probe (
      before, GST_PAD_PROBE_TYPE_BUFFER, keep_original, gst_object_ref (self), gst_object_unref);
  return self;
}
