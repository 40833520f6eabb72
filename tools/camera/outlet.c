/* Brings a cleaned frame into the size and format that a viewer has asked for.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "outlet.h"

GstVideoInfo
outlet_format (GstVideoFormat format, Mode mode)
{
  GstVideoInfo info;

  gst_video_info_set_format (&info, format, mode.width, mode.height);
  gst_video_colorimetry_from_string (&info.colorimetry, GST_VIDEO_COLORIMETRY_BT601);
  return info;
}

static GstVideoConverter *
new_converter (GstVideoInfo from, const GstVideoInfo *to)
{
  double excess =
      (double) from.width * from.par_n / from.par_d / from.height * to->height / to->width;
  int width = MAX (1, (int) (from.width / MAX (excess, 1) + 0.5));
  int height = MAX (1, (int) (from.height * MIN (excess, 1) + 0.5));

  /* The converter refuses to change the first three, which do not concern it here. With equal
   * chroma siting, it takes its fast paths. */
  from.fps_n = to->fps_n;
  from.fps_d = to->fps_d;
  from.interlace_mode = to->interlace_mode;
  from.chroma_site = to->chroma_site;
  return gst_video_converter_new (&from, to,
      gst_structure_new ("options", GST_VIDEO_CONVERTER_OPT_SRC_X, G_TYPE_INT,
          GST_ROUND_DOWN_2 ((from.width - width) / 2), GST_VIDEO_CONVERTER_OPT_SRC_Y, G_TYPE_INT,
          GST_ROUND_DOWN_2 ((from.height - height) / 2), GST_VIDEO_CONVERTER_OPT_SRC_WIDTH,
          G_TYPE_INT, width, GST_VIDEO_CONVERTER_OPT_SRC_HEIGHT, G_TYPE_INT, height,
          GST_VIDEO_CONVERTER_OPT_RESAMPLER_METHOD, GST_TYPE_VIDEO_RESAMPLER_METHOD,
          GST_VIDEO_RESAMPLER_METHOD_LINEAR, GST_VIDEO_CONVERTER_OPT_DITHER_METHOD,
          GST_TYPE_VIDEO_DITHER_METHOD, GST_VIDEO_DITHER_NONE, NULL));
}

static GstVideoFrame
wrap (const GstVideoInfo *info, guint8 *pixels)
{
  GstVideoFrame frame = { .info = *info };

  for (guint p = 0; p < GST_VIDEO_INFO_N_PLANES (info); p++)
    frame.data[p] = pixels + info->offset[p];
  return frame;
}

void
outlet_draw (Outlet *outlet, const GstVideoFrame *frame, const GstVideoInfo *to, guint8 *pixels)
{
  GstVideoFrame out = wrap (to, pixels);

  if (!outlet->converter || !gst_video_info_is_equal (&outlet->from, &frame->info) ||
      !gst_video_info_is_equal (&outlet->to, to)) {
    g_clear_pointer (&outlet->converter, gst_video_converter_free);
    outlet->converter = new_converter (frame->info, to);
    outlet->from = frame->info;
    outlet->to = *to;
  }
  if (outlet->converter)
    gst_video_converter_frame (outlet->converter, frame, &out);
}

void
outlet_deliver_black (Outlet *outlet)
{
  static guint8 zeros[16 * 16 * 4];
  GstVideoInfo info;

  gst_video_info_set_format (&info, GST_VIDEO_FORMAT_RGBx, 16, 16);

  GstVideoFrame frame = wrap (&info, zeros);

  outlet->deliver (outlet, &frame);
}
