/* The caps that the elements take.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/video/video.h>

/* The common formats, best first. */
#define GST_SWF_GRAY_FORMATS "GRAY8, GRAY16_LE"
#define GST_SWF_YUV8_FORMATS \
  "I420, YV12, NV12, NV21, Y42B, NV16, Y444, YUY2, UYVY, YVYU, A420, AYUV"
#define GST_SWF_DEEP_YUV_FORMATS "I420_10LE, I422_10LE, Y444_10LE, I420_12LE, P010_10LE, P016_LE"
#define GST_SWF_RGB8_FORMATS "BGRx, RGBx, xRGB, xBGR, BGRA, RGBA, ARGB, ABGR, RGB, BGR, GBR"
#define GST_SWF_DEEP_RGB_FORMATS "ARGB64, RGBA64_LE"
/* At the end of a list: every other format of the list's colour models (YUV, RGB, grey) that the
 * GStreamer in use can unpack. */
#define GST_SWF_OTHER_FORMATS "others"
/* Grey follows colour, so that a source that can give anything gives colour. */
#define GST_SWF_ALL_FORMATS \
  GST_SWF_YUV8_FORMATS ", " GST_SWF_RGB8_FORMATS ", " GST_SWF_DEEP_YUV_FORMATS \
                       ", " GST_SWF_DEEP_RGB_FORMATS ", " GST_SWF_GRAY_FORMATS \
                       ", " GST_SWF_OTHER_FORMATS

/* gstswfsizelimit.h tells why the size is open here. */
#define GST_SWF_CAPS_FIELDS(formats) \
  "format = (string) { " formats " }, width = (int) [ 1, max ], height = (int) [ 1, max ], " \
  "framerate = " GST_VIDEO_FPS_RANGE
/* Frames, or fields that come one to a buffer. */
#define GST_SWF_CAPS(formats) \
  "video/x-raw, " GST_SWF_CAPS_FIELDS ( \
      formats) "; video/x-raw(" GST_CAPS_FEATURE_FORMAT_INTERLACED \
               "), " GST_SWF_CAPS_FIELDS (formats) ", interlace-mode = (string) alternate"

/* Makes the caps of a GST_SWF_CAPS (), with GST_SWF_OTHER_FORMATS spelled out. */
GstCaps *gst_swf_caps_new (const char *description);

/* Whether libswf reads and writes the format in place. Any other is unpacked first. */
gboolean gst_swf_format_is_native (const GstVideoFormatInfo *format);
gboolean gst_swf_format_needs_even_width (const GstVideoFormatInfo *format);
