/* swfcolorize: colours a shot from a few strokes on one of its frames.
 *
 *   gst-launch-1.0 swfcolorize name=c ! videoconvert ! autovideosink \
 *     filesrc location=grey.mp4 ! decodebin ! videoconvert ! c.sink \
 *     filesrc location=marks.png ! pngdec ! c.marks
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfelements.h"
#include "two-inputs/gstswfaggregator.h"

#define COLOR_FORMATS \
  GST_SWF_YUV8_FORMATS ", " GST_SWF_RGB8_FORMATS ", " GST_SWF_DEEP_YUV_FORMATS \
                       ", " GST_SWF_DEEP_RGB_FORMATS ", " GST_SWF_OTHER_FORMATS

typedef GstSwfAggregator GstSwfColorize;
typedef GstSwfAggregatorClass GstSwfColorizeClass;

GType gst_swf_colorize_get_type (void);
G_DEFINE_TYPE (GstSwfColorize, gst_swf_colorize, GST_TYPE_SWF_AGGREGATOR)
GST_ELEMENT_REGISTER_DEFINE (
    swfcolorize, "swfcolorize", GST_RANK_NONE, gst_swf_colorize_get_type ());

/* A grey format, and those that add chroma to it. */
static const struct {
  const char *gray, *yuv, *rgb;
} widenings[] = {
  { "GRAY8", "{ Y444, " GST_SWF_YUV8_FORMATS " }", "{ " GST_SWF_RGB8_FORMATS " }" },
  { "{ GRAY16_LE, GRAY16_BE }", "P016_LE", "{ " GST_SWF_DEEP_RGB_FORMATS " }" },
  { "{ GRAY10_LE16, GRAY10_LE32 }", "{ Y444_10LE, I420_10LE, P010_10LE }", "GBR_10LE" },
};

/* Appends the structures of `caps` that allow a format in `from`, with `to` in its place. */
static void
append_changed (GstCaps *result, const GstCaps *caps, const char *from, const char *to)
{
  g_autofree char *from_text = g_strconcat ("video/x-raw(ANY), format=", from, NULL);
  g_autofree char *to_text = g_strconcat ("video/x-raw, format=", to, NULL);
  g_autoptr (GstCaps) formats = gst_caps_from_string (from_text);
  g_autoptr (GstStructure) target = gst_structure_from_string (to_text, NULL);
  GstCaps *changed = gst_caps_make_writable (gst_caps_intersect ((GstCaps *) caps, formats));

  for (guint i = 0; i < gst_caps_get_size (changed); i++)
    gst_structure_remove_fields (
        gst_caps_get_structure (changed, i), "colorimetry", "chroma-site", NULL);
  gst_caps_set_value (changed, "format", gst_structure_get_value (target, "format"));
  gst_caps_append (result, changed);
}

/* YUV in the range of the grey that it comes from has the very same luma. */
static void
prefer_range (GstCaps **result, const GstCaps *gray)
{
  GstVideoInfo info;

  if (!gst_caps_is_fixed (gray) || !gst_video_info_from_caps (&info, gray) ||
      !GST_VIDEO_INFO_IS_GRAY (&info))
    return;

  GstVideoColorimetry colorimetry = { info.colorimetry.range, GST_VIDEO_COLOR_MATRIX_BT709,
    GST_VIDEO_TRANSFER_BT709, GST_VIDEO_COLOR_PRIMARIES_BT709 };
  g_autofree char *name = gst_video_colorimetry_to_string (&colorimetry);
  GstCaps *preferred = gst_caps_new_empty ();

  for (gsize i = 0; i < G_N_ELEMENTS (widenings); i++)
    append_changed (preferred, gray, widenings[i].gray, widenings[i].yuv);
  gst_caps_set_simple (preferred, "colorimetry", G_TYPE_STRING, name, NULL);
  gst_caps_append (preferred, *result);
  *result = preferred;
}

/* Colour formats stay as they are. */
static GstCaps *
transform_caps (GstPadDirection direction, GstCaps *caps)
{
  GstCaps *result = gst_caps_copy (caps);

  for (gsize i = 0; i < 2 * G_N_ELEMENTS (widenings); i++) {
    const char *gray = widenings[i / 2].gray;
    const char *color = i % 2 ? widenings[i / 2].rgb : widenings[i / 2].yuv;

    if (direction == GST_PAD_SINK)
      append_changed (result, caps, gray, color);
    else
      append_changed (result, caps, color, gray);
  }
  if (direction == GST_PAD_SINK)
    prefer_range (&result, caps);
  return result;
}

static int
read_sample (const SwfComponent *component, int x, int y)
{
  const guint8 *at = (guint8 *) component->data +
      (y >> component->y_subsampling) * component->stride +
      (x >> component->x_subsampling) * component->pixel_stride + component->offset;

  return component->depth == 8 ? *at : GST_READ_UINT16_LE (at) >> component->shift;
}

static gboolean
is_gray (const SwfPicture *picture)
{
  const SwfComponent *components = picture->components;

  for (int y = 0; y < picture->height; y++)
    for (int x = 0; x < picture->width; x++) {
      int gray = picture->model == SWF_MODEL_RGB ? read_sample (components, x, y)
                                                 : 1 << (components->depth - 1);

      if (read_sample (components + 1, x, y) != gray || read_sample (components + 2, x, y) != gray)
        return FALSE;
    }
  return TRUE;
}

static void
warn_of_gray (GstSwfAggregator *self, const SwfPicture *out)
{
  if (is_gray (out))
    GST_ELEMENT_WARNING (self, STREAM, FAILED,
        ("swfcolorize: there are no marks, so the picture stays grey; give the marks pad strokes "
         "of color on a transparent layer, a plain sheet or a copy of the frame"),
        (NULL));
}

static void
gst_swf_colorize_class_init (GstSwfColorizeClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Side-window colorization",
      "Filter/Effect/Video", "Colors grey video from a few strokes on one frame", GST_SWF_AUTHOR);
  gst_swf_aggregator_class_set_effect (klass, "colorize", GST_SWF_CAPS (GST_SWF_ALL_FORMATS),
      "marks", GST_SWF_CAPS (GST_SWF_ALL_FORMATS), GST_SWF_CAPS (COLOR_FORMATS));
  klass->rule = GST_SWF_PAIR_ONCE;
  klass->transform_caps = transform_caps;
  klass->check_result = warn_of_gray;
}

static void
gst_swf_colorize_init (GstSwfColorize *self)
{
}
