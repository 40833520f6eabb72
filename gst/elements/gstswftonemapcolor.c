/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswftonemapcolor.h"

/* By ITU-R BT.2408, the white of paper is 203 cd/m² of PQ's 10000, and 75% of HLG's signal. */
#define PAPER_WHITE 203.0
#define PQ_WHITE (PAPER_WHITE / 10000)
#define HLG_WHITE_SIGNAL 0.75
/* That of ITU-R BT.2100 for a display of 1000 cd/m². GStreamer's HLG curve stops at the light of
 * the scene. */
#define HLG_SYSTEM_GAMMA 1.2
/* In cd/m², the white of an SDR monitor. Lower peaks are stated in the wrong unit, or not at all.
 */
#define LEAST_PEAK 100
/* GstVideoMasteringDisplayInfo counts in these parts of 1 cd/m². */
#define MASTERING_UNITS 10000.0

/* What is not stated is unknown. GstVideoInfo would drop a transfer function along with a matrix
 * that does not suit the format. */
static GstVideoColorimetry
stated_colorimetry (const GstStructure *structure)
{
  GstVideoColorimetry stated = { 0 };

  gst_video_colorimetry_from_string (&stated, gst_structure_get_string (structure, "colorimetry"));
  return stated;
}

static gboolean
is_bt2100 (GstVideoTransferFunction transfer)
{
  return transfer == GST_VIDEO_TRANSFER_SMPTE2084 || transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67;
}

gboolean
gst_swf_structure_is_hdr (const GstStructure *structure)
{
  GstVideoTransferFunction transfer = stated_colorimetry (structure).transfer;

  return is_bt2100 (transfer) || transfer == GST_VIDEO_TRANSFER_GAMMA10;
}

/* For the curves of SDR video GStreamer gives the camera's, but a screen shows them all with the
 * gamma of ITU-R BT.1886, which is libswf's default. It takes an unknown curve as linear. */
static gboolean
has_own_curve (GstVideoTransferFunction transfer)
{
  static const GstVideoTransferFunction video[] = { GST_VIDEO_TRANSFER_UNKNOWN,
    GST_VIDEO_TRANSFER_BT601, GST_VIDEO_TRANSFER_BT709, GST_VIDEO_TRANSFER_SMPTE240M,
    GST_VIDEO_TRANSFER_BT2020_10, GST_VIDEO_TRANSFER_BT2020_12 };

  for (gsize i = 0; i < G_N_ELEMENTS (video); i++)
    if (transfer == video[i])
      return FALSE;
  return (guint) transfer <= GST_VIDEO_TRANSFER_BT601;
}

static void
make_curve (GstSwfColor *color, GstVideoTransferFunction transfer)
{
  gboolean is_hlg = transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67;
  double white = transfer == GST_VIDEO_TRANSFER_SMPTE2084
      ? PQ_WHITE
      : gst_video_transfer_function_decode (transfer, is_hlg ? HLG_WHITE_SIGNAL : 1);

  /* The logarithmic curves leap at exactly zero. */
  for (int i = 0; i < GST_SWF_CURVE_SIZE; i++)
    color->curve[i] = gst_video_transfer_function_decode (
                          transfer, MAX (i, G_MINFLOAT) / (GST_SWF_CURVE_SIZE - 1.0)) /
        white;
  color->color.curve = color->curve;
  color->color.curve_size = GST_SWF_CURVE_SIZE;
  color->color.system_gamma = is_hlg ? HLG_SYSTEM_GAMMA : 0;
}

/* Unknown primaries are all zero, as libswf's default is. */
static SwfColor
color_of_primaries (GstVideoColorPrimaries primaries)
{
  if ((guint) primaries > GST_VIDEO_COLOR_PRIMARIES_EBU3213)
    return (SwfColor){ 0 };

  const GstVideoColorPrimariesInfo *info = gst_video_color_primaries_get_info (primaries);
  /* GStreamer 1.22 gives this one's white as (0, 0). */
  gboolean is_xyz = primaries == GST_VIDEO_COLOR_PRIMARIES_SMPTEST428;

  return (SwfColor){ .red = { info->Rx, info->Ry },
    .green = { info->Gx, info->Gy },
    .blue = { info->Bx, info->By },
    .white = { is_xyz ? 1.0 / 3 : info->Wx, is_xyz ? 1.0 / 3 : info->Wy } };
}

/* In cd/m²: MaxCLL, or else the peak of the mastering display, or else 0. */
static double
stated_peak (const GstCaps *caps)
{
  GstVideoContentLightLevel content;
  GstVideoMasteringDisplayInfo display;

  if (gst_video_content_light_level_from_caps (&content, caps) &&
      content.max_content_light_level >= LEAST_PEAK)
    return content.max_content_light_level;
  if (gst_video_mastering_display_info_from_caps (&display, caps) &&
      display.max_display_mastering_luminance >= LEAST_PEAK * MASTERING_UNITS)
    return display.max_display_mastering_luminance / MASTERING_UNITS;
  return 0;
}

void
gst_swf_color_init (GstSwfColor *color, const GstCaps *caps, const GstVideoInfo *info)
{
  GstVideoColorimetry stated = stated_colorimetry (gst_caps_get_structure (caps, 0));
  GstVideoColorimetry *taken = &color->colorimetry;

  *taken = info->colorimetry;
  if (stated.range != GST_VIDEO_COLOR_RANGE_UNKNOWN)
    taken->range = stated.range;
  if (stated.transfer != GST_VIDEO_TRANSFER_UNKNOWN)
    taken->transfer = stated.transfer;
  if (stated.primaries != GST_VIDEO_COLOR_PRIMARIES_UNKNOWN)
    taken->primaries = stated.primaries;
  else if (is_bt2100 (stated.transfer))
    taken->primaries = GST_VIDEO_COLOR_PRIMARIES_BT2020;
  if (stated.matrix == GST_VIDEO_COLOR_MATRIX_UNKNOWN && is_bt2100 (stated.transfer))
    taken->matrix = GST_VIDEO_COLOR_MATRIX_BT2020;

  color->color = color_of_primaries (taken->primaries);
  if (has_own_curve (taken->transfer))
    make_curve (color, taken->transfer);
  /* PQ alone stands for absolute light. */
  if (taken->transfer == GST_VIDEO_TRANSFER_SMPTE2084)
    color->color.peak = (float) (stated_peak (caps) / PAPER_WHITE);
}

void
gst_swf_color_describe (const GstSwfColor *color, SwfPicture *picture)
{
  picture->color = &color->color;
  if (color->colorimetry.range != GST_VIDEO_COLOR_RANGE_UNKNOWN)
    picture->limited_range = color->colorimetry.range == GST_VIDEO_COLOR_RANGE_16_235;
  gst_video_color_matrix_get_Kr_Kb (color->colorimetry.matrix, &picture->kr, &picture->kb);
}
