/* Which of GStreamer's formats the elements take, and which they take without unpacking.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfformats.h"

/* Each sample is one byte, or two in little-endian order, where GstVideoFormatInfo says that it is.
 * That cannot be told from the table itself: it gives no offsets for Y210, and swaps those of VYUY.
 * A name that the GStreamer in use does not know does no harm. */
static const char *const native_formats[] = { "GRAY8", "GRAY16_LE", "GRAY10_LE16",
  /* YUV, 8 bits */
  "I420", "YV12", "Y42B", "Y444", "Y41B", "YUV9", "YVU9", "A420", "A422", "A444", "NV12", "NV21",
  "NV16", "NV61", "NV24", "YUY2", "UYVY", "YVYU", "AYUV", "VUYA", "v308", "IYU2",
  /* YUV, deep */
  "I420_10LE", "I422_10LE", "Y444_10LE", "I420_12LE", "I422_12LE", "Y444_12LE", "Y444_16LE",
  "A420_10LE", "A422_10LE", "A444_10LE", "A420_12LE", "A422_12LE", "A444_12LE", "A420_16LE",
  "A422_16LE", "A444_16LE", "P010_10LE", "P012_LE", "P016_LE", "AYUV64",
  /* RGB, 8 bits */
  "RGB", "BGR", "RGBx", "BGRx", "xRGB", "xBGR", "RGBA", "BGRA", "ARGB", "ABGR", "GBR", "GBRA",
  "RGBP", "BGRP",
  /* RGB, deep */
  "GBR_10LE", "GBR_12LE", "GBR_16LE", "GBRA_10LE", "GBRA_12LE", "ARGB64", "ARGB64_LE", "RGBA64_LE",
  "BGRA64_LE", "ABGR64_LE", NULL };

#define MODELS (GST_VIDEO_FORMAT_FLAG_YUV | GST_VIDEO_FORMAT_FLAG_RGB | GST_VIDEO_FORMAT_FLAG_GRAY)

gboolean
gst_swf_format_is_native (const GstVideoFormatInfo *format)
{
  return g_strv_contains (native_formats, format->name);
}

/* At some odd widths, GStreamer's functions for these go past the end of a row. */
gboolean
gst_swf_format_needs_even_width (const GstVideoFormatInfo *format)
{
  return format->format == GST_VIDEO_FORMAT_UYVP ||
      format->format == GST_VIDEO_FORMAT_NV12_10LE32 ||
      format->format == GST_VIDEO_FORMAT_NV16_10LE32;
}

/* A palette is left out: packing would reduce the picture to GStreamer's 216 colours. So are
 * deep tiles, whose pack functions lose samples or write past the frame (GStreamer 1.22 to 1.28).
 */
static gboolean
can_unpack (const GstVideoFormatInfo *format)
{
  GstVideoFormat unpacked = format->unpack_format;

  return format->unpack_func && format->pack_func && format->pack_lines == 1 &&
      !GST_VIDEO_FORMAT_INFO_HAS_PALETTE (format) &&
      format->depth[0] <= (GST_VIDEO_FORMAT_INFO_IS_TILED (format) ? 8 : 16) &&
      (unpacked == GST_VIDEO_FORMAT_AYUV || unpacked == GST_VIDEO_FORMAT_ARGB ||
          unpacked == GST_VIDEO_FORMAT_AYUV64 || unpacked == GST_VIDEO_FORMAT_ARGB64);
}

static void
append_name (GValue *list, const char *name)
{
  GValue value = G_VALUE_INIT;

  for (guint i = 0; i < gst_value_list_get_size (list); i++)
    if (g_str_equal (g_value_get_string (gst_value_list_get_value (list, i)), name))
      return;
  g_value_set_string (g_value_init (&value, G_TYPE_STRING), name);
  gst_value_list_append_and_take_value (list, &value);
}

/* The native ones come first. */
static void
append_others (GValue *list, GstVideoFormatFlags models)
{
  guint n_formats;
  const GstVideoFormat *formats = gst_video_formats_raw (&n_formats);

  for (int native = TRUE; native >= FALSE; native--)
    for (guint i = 0; i < n_formats; i++) {
      const GstVideoFormatInfo *format = gst_video_format_get_info (formats[i]);

      if ((format->flags & models) && can_unpack (format) &&
          gst_swf_format_is_native (format) == native)
        append_name (list, format->name);
    }
}

static void
spell_out_formats (GstStructure *structure)
{
  const GValue *given = gst_structure_get_value (structure, "format");
  GstVideoFormatFlags models = 0;
  GValue list = G_VALUE_INIT;

  if (!GST_VALUE_HOLDS_LIST (given))
    return;
  g_value_init (&list, GST_TYPE_LIST);
  for (guint i = 0; i < gst_value_list_get_size (given); i++) {
    const char *name = g_value_get_string (gst_value_list_get_value (given, i));

    if (g_str_equal (name, GST_SWF_OTHER_FORMATS)) {
      append_others (&list, models);
    } else {
      append_name (&list, name);
      models |= gst_video_format_get_info (gst_video_format_from_string (name))->flags & MODELS;
    }
  }
  gst_structure_take_value (structure, "format", &list);
}

GstCaps *
gst_swf_caps_new (const char *description)
{
  GstCaps *caps = gst_caps_from_string (description);

  for (guint i = 0; i < gst_caps_get_size (caps); i++)
    spell_out_formats (gst_caps_get_structure (caps, i));
  return caps;
}
