/* The kinds of file that can be written, and the choice of codec and pixel format for each.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "formats.h"

#include "common/program.h"
#include "picture.h"
#include "y4m.h"

#define YUV_8 "I420, Y42B, Y444"
#define YUV_DEEP "I420_10LE, I422_10LE, Y444_10LE, I420_12LE, I422_12LE, Y444_12LE"
/* Without a VBV buffer, x264enc's default bitrate does not cap the quality. */
#define X264 "pass=qual quantizer=$ vbv-buf-capacity=0 speed-preset=faster"
#define X265 "log-level=none speed-preset=superfast option-string="
/* With a look-ahead, GStreamer 1.22's vp9enc can drop the last frames of a stream. */
#define VPX "min-quantizer=$ max-quantizer=$ target-bitrate=2000000000 lag-in-frames=0 "

static const Codec h264 = { "H.264", "x264enc", "video/x-h264", YUV_8, X264, 40, 17, 0 },
                   /* Few devices play this, so it comes after H.265. */
    h264_deep = { "H.264", "x264enc", "video/x-h264", "I420_10LE, I422_10LE, Y444_10LE", X264, 40,
      17, 0 },
                   h265 = { "H.265", "x265enc", "video/x-h265", YUV_8 ", " YUV_DEEP, X265 "crf=$",
                     40, 17, 0, X265 "lossless=1" },
                   vp8 = { "VP8", "vp8enc", "video/x-vp8", "I420", VPX "deadline=1 cpu-used=8", 63,
                     6, 0 },
                   vp9 = { "VP9", "vp9enc", "video/x-vp9", "I420, Y444, " YUV_DEEP,
                     VPX "deadline=1 cpu-used=6 row-mt=true", 63, 8, 0 },
                   ffv1 = { "FFV1", "avenc_ffv1", "video/x-ffv", YUV_8 ", " YUV_DEEP ", GRAY16_LE",
                     "" },
                   y4m = { "Y4M", NULL, NULL, Y4M_FORMATS },
                   bmp = { "BMP", "avenc_bmp", "image/bmp", "BGR", "" },
                   tiff = { "TIFF", "avenc_tiff", "image/tiff", "RGB, RGBA, GRAY8, GRAY16_LE", "" },
                   webp = { "WebP", "webpenc", "image/webp", "RGB, RGBA", "quality=$", 10, 95, 100,
                     "lossless=true" };

const Codec codec_png = { "PNG", NULL, NULL, PICTURE_PNG_FORMATS };
const Codec codec_jpeg = { "JPEG", NULL, NULL, PICTURE_JPEG_FORMATS, NULL, 10, 95, 100 };

/* The level of a sound codec is its bitrate for each channel. */
static const Codec aac = { "AAC", "avenc_aac", "audio/mpeg,mpegversion=4", NULL, "bitrate=$",
  .usual = 96000 },
                   opus = { "Opus", "opusenc", "audio/x-opus", NULL, "bitrate=$", .usual = 80000 },
                   flac = { "FLAC", "flacenc", "audio/x-flac", NULL, "" };

static const Format formats[] = {
  { "mp4", { &h264, &h265, &h264_deep, &vp9 }, { &aac, &opus }, "mp4mux", FORMAT_MUXED },
  { "m4v", { &h264, &h265, &h264_deep, &vp9 }, { &aac, &opus }, "mp4mux", FORMAT_MUXED },
  { "mov", { &h264, &h265, &h264_deep }, { &aac, &opus }, "qtmux", FORMAT_MUXED },
  { "mkv", { &h264, &h265, &vp9, &ffv1 }, { &flac, &opus }, "matroskamux", FORMAT_MUXED, TRUE },
  { "webm", { &vp9, &vp8 }, { &opus }, "webmmux", FORMAT_MUXED },
  { "ts", { &h264, &h265, &h264_deep }, { &aac, &opus }, "mpegtsmux", FORMAT_MUXED },
  { "y4m", { &y4m }, .kind = FORMAT_Y4M },
  { "png", { &codec_png }, .kind = FORMAT_PICTURE },
  { "jpg", { &codec_jpeg }, .kind = FORMAT_PICTURE },
  { "jpeg", { &codec_jpeg }, .kind = FORMAT_PICTURE },
  { "webp", { &webp }, .kind = FORMAT_PICTURE },
  { "tif", { &tiff }, .kind = FORMAT_PICTURE },
  { "tiff", { &tiff }, .kind = FORMAT_PICTURE },
  { "bmp", { &bmp }, .kind = FORMAT_PICTURE },
};

const Format format_quick_webm = { "webm", { &vp8 }, { &opus }, "webmmux", FORMAT_MUXED };

const Format *
format_for_path (const char *path, GError **error)
{
  const char *extension = g_str_equal (path, "-") ? ".y4m" : strrchr (path, '.');
  g_autoptr (GString) known = g_string_new (NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++) {
    if (extension && g_ascii_strcasecmp (extension + 1, formats[i].extension) == 0)
      return &formats[i];
    g_string_append_printf (known, " .%s", formats[i].extension);
  }
  program_fail (error, "cannot write %s: its name must end in one of%s", path, known->str);
  return NULL;
}

static gboolean
element_takes (const char *element, const GstCaps *caps)
{
  g_autoptr (GstElementFactory) factory = gst_element_factory_find (element);

  return factory && gst_element_factory_can_sink_any_caps (factory, caps);
}

/* The base-2 logarithm of how many pixels share a chroma sample, across and down. */
typedef struct {
  int x, y;
} Subsampling;

static Subsampling
wanted_subsampling (const Codec *codec, const GstVideoInfo *in, int quality)
{
  Subsampling wanted = { (int) in->finfo->w_sub[1], (int) in->finfo->h_sub[1] };
  gboolean is_video = codec->caps && g_str_has_prefix (codec->caps, "video/");

  /* Only 4:2:0 plays everywhere. */
  if (GST_VIDEO_INFO_IS_GRAY (in) || (GST_VIDEO_INFO_IS_RGB (in) && is_video && quality < 100))
    wanted = (Subsampling){ 1, 1 };
  return wanted;
}

/* H.264 and H.265 cannot code a part of a chroma sample. */
static gboolean
size_suits (const Codec *codec, const GstVideoInfo *in, const GstVideoFormatInfo *out)
{
  int rows = (GST_VIDEO_INFO_IS_INTERLACED (in) ? 2 : 1) << out->h_sub[1];

  return !codec->caps || !g_str_has_prefix (codec->caps, "video/x-h26") ||
      (in->width % (1 << out->w_sub[1]) == 0 && in->height % rows == 0);
}

/* What a pixel format would lose weighs most, and then what it would waste. */
static int
cost (
    const GstVideoInfo *in, Subsampling wanted, gboolean transparent, const GstVideoFormatInfo *out)
{
  int lost_bits = (int) in->finfo->depth[0] - (int) out->depth[0];
  int x = (int) out->w_sub[1] - wanted.x, y = (int) out->h_sub[1] - wanted.y;
  gboolean in_grey = GST_VIDEO_INFO_IS_GRAY (in), out_grey = GST_VIDEO_FORMAT_INFO_IS_GRAY (out);

  return 100000 * (out_grey && !in_grey) + 1000 * MAX (lost_bits, 0) +
      500 * (transparent && !GST_VIDEO_FORMAT_INFO_HAS_ALPHA (out)) + 10 * MAX (-lost_bits, 0) +
      (out_grey ? 0 : 100 * (MAX (x, 0) + MAX (y, 0)) + ABS (x) + ABS (y) + in_grey);
}

static GstVideoColorimetry
choose_colorimetry (const Codec *codec, const GstVideoInfo *in, const GstVideoFormatInfo *out)
{
  GstVideoColorimetry colour = in->colorimetry;

  if (GST_VIDEO_FORMAT_INFO_IS_RGB (out)) {
    colour.range = GST_VIDEO_COLOR_RANGE_0_255;
    colour.matrix = GST_VIDEO_COLOR_MATRIX_RGB;
  } else if (codec == &codec_jpeg) {
    colour.range = GST_VIDEO_COLOR_RANGE_0_255;
    colour.matrix = GST_VIDEO_COLOR_MATRIX_BT601;
  } else if (GST_VIDEO_FORMAT_INFO_IS_YUV (out) && !GST_VIDEO_INFO_IS_YUV (in)) {
    /* Y4M and VP8 cannot name their matrix, and are read as BT.601. */
    colour.range = GST_VIDEO_COLOR_RANGE_16_235;
    colour.matrix = codec == &y4m || codec == &vp8 ? GST_VIDEO_COLOR_MATRIX_BT601
                                                   : GST_VIDEO_COLOR_MATRIX_BT709;
  }
  if (codec == &vp8) {
    colour.range = GST_VIDEO_COLOR_RANGE_16_235;
    colour.matrix = GST_VIDEO_COLOR_MATRIX_BT601;
  }
  return colour;
}

static GstCaps *
raw_caps (const Codec *codec, const GstVideoInfo *in, const GstVideoFormatInfo *out)
{
  GstVideoColorimetry colour = choose_colorimetry (codec, in, out);
  g_autofree char *colorimetry = gst_video_colorimetry_to_string (&colour);
  GstCaps *caps = gst_caps_new_simple ("video/x-raw", "format", G_TYPE_STRING, out->name, "width",
      G_TYPE_INT, in->width, "height", G_TYPE_INT, in->height, "pixel-aspect-ratio",
      GST_TYPE_FRACTION, in->par_n, in->par_d, NULL);

  if (colorimetry && !GST_VIDEO_FORMAT_INFO_IS_GRAY (out) &&
      (out != in->finfo || !gst_video_colorimetry_is_equal (&colour, &in->colorimetry)))
    gst_caps_set_simple (caps, "colorimetry", G_TYPE_STRING, colorimetry, NULL);
  return caps;
}

/* The codec's best pixel format for this video, or NULL. */
static const GstVideoFormatInfo *
choose_pixel_format (const Codec *codec, const GstVideoInfo *in, gboolean transparent, int quality)
{
  g_auto (GStrv) names = g_strsplit (codec->pixel_formats, ", ", -1);
  Subsampling wanted = wanted_subsampling (codec, in, quality);
  const GstVideoFormatInfo *best = NULL;

  for (char **name = names; *name; name++) {
    const GstVideoFormatInfo *out =
        gst_video_format_get_info (gst_video_format_from_string (*name));
    g_autoptr (GstCaps) caps = raw_caps (codec, in, out);

    if (size_suits (codec, in, out) && (!codec->element || element_takes (codec->element, caps)) &&
        (!best || cost (in, wanted, transparent, out) < cost (in, wanted, transparent, best)))
      best = out;
  }
  return best;
}

const Codec *
format_choose_video (
    const Format *format, const GstVideoInfo *in, gboolean transparent, int quality, GstCaps **caps)
{
  const GstVideoFormatInfo *best = NULL;
  const Codec *chosen = NULL;

  for (const Codec *const *codec = format->video; *codec; codec++) {
    const GstVideoFormatInfo *out = choose_pixel_format (*codec, in, transparent, quality);

    if (out && (!best || MIN (out->depth[0], in->finfo->depth[0]) > best->depth[0])) {
      best = out;
      chosen = *codec;
    }
  }
  if (chosen)
    *caps = raw_caps (chosen, in, best);
  return chosen;
}

const Codec *
format_choose_audio (const Format *format)
{
  g_autoptr (GstCaps) raw = gst_caps_new_empty_simple ("audio/x-raw");
  const Codec *const *codec = format->audio;

  while (*codec && !element_takes ((*codec)->element, raw))
    codec++;
  return *codec;
}

gboolean
format_holds (const Format *format, const GstCaps *caps)
{
  g_autoptr (GstCaps) loose = gst_caps_copy (caps);
  GstStructure *structure = gst_caps_get_structure (loose, 0);
  int version;

  /* To MP4, the AAC of MPEG-2 is the same as that of MPEG-4. */
  if (gst_structure_get_int (structure, "mpegversion", &version) && version > 1) {
    gst_structure_remove_field (structure, "stream-format");
    gst_structure_set (structure, "mpegversion", G_TYPE_INT, 4, NULL);
  }
  return format->muxer && element_takes (format->muxer, loose);
}

int
codec_level (const Codec *codec, int quality)
{
  if (quality <= DEFAULT_QUALITY)
    return codec->usual +
        (codec->worst - codec->usual) * (DEFAULT_QUALITY - quality) / DEFAULT_QUALITY;
  return codec->usual +
      (codec->best - codec->usual) * (quality - DEFAULT_QUALITY) / (100 - DEFAULT_QUALITY);
}
