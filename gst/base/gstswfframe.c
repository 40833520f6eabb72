/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfframe.h"

#include "gstswfformats.h"
#include "gstswflayout.h"
#include "gstswfpool.h"

static SwfComponent
describe_component (const GstSwfFrame *frame, int c)
{
  const GstVideoFormatInfo *format = frame->video.info.finfo;
  gssize stride = frame->video.info.stride[format->plane[c]];

  return (SwfComponent){
    .data = (guint8 *) frame->video.data[format->plane[c]] +
        (frame->top >> format->h_sub[c]) * stride +
        (frame->left >> format->w_sub[c]) * format->pixel_stride[c],
    .stride = stride,
    .pixel_stride = format->pixel_stride[c],
    /* GStreamer puts the Cr of P010 and P016 one byte after Cb, though it is two. */
    .offset = (int) GST_ROUND_UP_N (format->poffset[c], (format->depth[c] + 7) / 8),
    .depth = (int) format->depth[c],
    .shift = (int) format->shift[c],
    .x_subsampling = (int) format->w_sub[c],
    .y_subsampling = (int) format->h_sub[c],
  };
}

/* The byte of an RGBx pixel that is not R, G or B. It is copied like alpha. */
static SwfComponent
describe_padding (const SwfComponent rgb[3])
{
  SwfComponent padding = rgb[0];

  padding.offset = 0 + 1 + 2 + 3 - rgb[0].offset - rgb[1].offset - rgb[2].offset;
  return padding;
}

static void
point_into_buffer (GstSwfFrame *frame)
{
  SwfPicture *picture = &frame->picture;
  guint n_components = GST_VIDEO_FRAME_N_COMPONENTS (&frame->video);

  for (guint c = 0; c < MIN (n_components, 3); c++)
    picture->components[c] = describe_component (frame, (int) c);
  if (n_components > GST_VIDEO_COMP_A)
    picture->alpha = describe_component (frame, GST_VIDEO_COMP_A);
  else if (picture->model == SWF_MODEL_RGB && picture->components[0].pixel_stride == 4)
    picture->alpha = describe_padding (picture->components);
}

static SwfScan
describe_scan (const GstVideoFrame *frame)
{
  if (GST_VIDEO_INFO_INTERLACE_MODE (&frame->info) == GST_VIDEO_INTERLACE_MODE_ALTERNATE)
    return GST_VIDEO_BUFFER_IS_BOTTOM_FIELD (frame->buffer) ? SWF_SCAN_BOTTOM_FIELD
                                                            : SWF_SCAN_TOP_FIELD;
  return GST_VIDEO_FRAME_IS_INTERLACED (frame) ? SWF_SCAN_INTERLEAVED : SWF_SCAN_PROGRESSIVE;
}

/* All but the components. The size is that of the caps: a GstVideoMeta may describe a larger
 * picture. */
static SwfPicture
describe_picture (const GstVideoFrame *frame, const GstVideoInfo *info)
{
  SwfPicture picture = {
    .width = GST_VIDEO_INFO_WIDTH (info),
    .height = GST_VIDEO_INFO_FIELD_HEIGHT (info),
    .model = GST_VIDEO_INFO_IS_YUV (info) ? SWF_MODEL_YUV
        : GST_VIDEO_INFO_IS_RGB (info)    ? SWF_MODEL_RGB
                                          : SWF_MODEL_GRAY,
    .scan = describe_scan (frame),
    .duration = info->fps_n > 0 ? (double) info->fps_d / info->fps_n : 0,
    .limited_range = info->colorimetry.range == GST_VIDEO_COLOR_RANGE_16_235 ||
        (info->colorimetry.range == GST_VIDEO_COLOR_RANGE_UNKNOWN && GST_VIDEO_INFO_IS_YUV (info)),
  };

  if (picture.model == SWF_MODEL_YUV)
    gst_video_color_matrix_get_Kr_Kb (info->colorimetry.matrix, &picture.kr, &picture.kb);
  return picture;
}

const GstVideoCropMeta *
gst_swf_frame_find_crop (GstBuffer *buffer, const GstVideoInfo *info)
{
  const GstVideoCropMeta *crop = gst_buffer_get_video_crop_meta (buffer);
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);

  if (!crop || !meta || crop->width != (guint) info->width ||
      crop->height != (guint) GST_VIDEO_INFO_FIELD_HEIGHT (info))
    return NULL;
  return (guint64) crop->x + crop->width <= MIN (meta->width, G_MAXUINT16) &&
          (guint64) crop->y + crop->height <= MIN (meta->height, G_MAXUINT16)
      ? crop
      : NULL;
}

gboolean
gst_swf_frame_can_pass (GstBuffer *buffer, const GstVideoInfo *info, gboolean reads_meta)
{
  const GstVideoCropMeta *crop = gst_swf_frame_find_crop (buffer, info);
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);

  if (crop && (crop->x || crop->y))
    return FALSE;
  if (!meta)
    return gst_buffer_get_size (buffer) >= info->size;
  if (reads_meta)
    return TRUE;
  for (guint plane = 0; plane < GST_VIDEO_INFO_N_PLANES (info); plane++)
    if (meta->stride[plane] != info->stride[plane] || meta->offset[plane] != info->offset[plane])
      return FALSE;
  return gst_buffer_get_size (buffer) == info->size;
}

/* Returns what is wrong with the buffer, to be freed, or NULL. */
static char *
try_map (GstSwfFrame *frame, const GstVideoInfo *info, GstBuffer *buffer, GstMapFlags flags)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
  const GstVideoCropMeta *crop =
      flags & GST_MAP_WRITE ? NULL : gst_swf_frame_find_crop (buffer, info);
  gsize size = gst_buffer_get_size (buffer);
  GstVideoInfo mapped = *info;

  /* The meta of a field may give the height of the field or of the frame. */
  if (meta)
    mapped.height = GST_VIDEO_INFO_FIELD_HEIGHT (info);
  if (meta &&
      (meta->format != GST_VIDEO_INFO_FORMAT (info) ||
          meta->n_planes != GST_VIDEO_INFO_N_PLANES (info) || meta->width < (guint) mapped.width ||
          meta->height < (guint) mapped.height))
    return g_strdup_printf ("its video meta describes %ux%u %s", meta->width, meta->height,
        gst_video_format_to_string (meta->format));
  if (!meta && size < info->size)
    return g_strdup_printf (
        "it is too short, with %" G_GSIZE_FORMAT " bytes of %" G_GSIZE_FORMAT, size, info->size);
  if (!gst_video_frame_map (
          &frame->video, &mapped, buffer, flags | GST_VIDEO_FRAME_MAP_FLAG_NO_REF))
    return g_strdup_printf ("its %" G_GSIZE_FORMAT " bytes cannot be mapped for %s", size,
        flags & GST_MAP_WRITE ? "writing" : "reading");

  frame->picture = describe_picture (&frame->video, info);
  frame->left = crop ? (int) crop->x : 0;
  frame->top = crop ? (int) crop->y : 0;
  if (gst_swf_layout_holds (
          &frame->video, frame->left + frame->picture.width, frame->top + frame->picture.height))
    return NULL;
  gst_swf_frame_unmap (frame);
  return g_strdup_printf ("it is too short, with %" G_GSIZE_FORMAT
                          " bytes, for the strides and offsets of its video meta",
      size);
}

static gboolean
map_buffer (GstSwfFrame *frame, GstElement *element, const GstVideoInfo *info, GstBuffer *buffer,
    GstMapFlags flags)
{
  *frame = (GstSwfFrame){ 0 };

  g_autofree char *fault = try_map (frame, info, buffer, flags);

  if (fault)
    GST_ELEMENT_ERROR (element, STREAM, FORMAT,
        ("An %s buffer does not hold a %dx%d %s frame: %s",
            flags & GST_MAP_WRITE ? "output" : "input", info->width, info->height,
            GST_VIDEO_INFO_NAME (info), fault),
        (NULL));
  return !fault;
}

static gboolean
point_into_planes (GstSwfFrame *frame, GstElement *element, GstSwfPlanes *planes, GstMapFlags flags)
{
  if (gst_swf_format_needs_even_width (frame->video.info.finfo) &&
      (frame->left % 2 || frame->picture.width % 2)) {
    GST_ELEMENT_ERROR (element, STREAM, FORMAT,
        ("%s video must be an even number of pixels wide, and be cropped by an even number, but "
         "this is %d wide from pixel %d on",
            GST_VIDEO_INFO_NAME (&frame->video.info), frame->picture.width, frame->left),
        (NULL));
    return FALSE;
  }
  if (!gst_swf_planes_lay_out (planes, frame->video.info.finfo, frame->left, &frame->picture)) {
    gst_swf_post_out_of_memory (element, &frame->video.info);
    return FALSE;
  }
  frame->planes = planes;
  if (flags & GST_MAP_READ)
    gst_swf_planes_unpack (planes, &frame->video, frame->left, frame->top, &frame->picture);
  return TRUE;
}

gboolean
gst_swf_frame_map (GstSwfFrame *frame, GstElement *element, const GstVideoInfo *info,
    GstBuffer *buffer, GstMapFlags flags, GstSwfPlanes *planes)
{
  if (!map_buffer (frame, element, info, buffer, flags))
    return FALSE;
  if (!gst_swf_format_is_native (info->finfo))
    return point_into_planes (frame, element, planes, flags);
  point_into_buffer (frame);
  return TRUE;
}

void
gst_swf_frame_finish (GstSwfFrame *frame)
{
  if (frame->planes)
    gst_swf_planes_pack (frame->planes, &frame->picture, &frame->video);
}

gboolean
gst_swf_frame_copy (GstElement *element, const GstVideoInfo *info, GstBuffer *from, GstBuffer *to,
    GstSwfPlanes *planes)
{
  g_auto (GstSwfFrame) in = { 0 }, out = { 0 };

  if (!map_buffer (&in, element, info, from, GST_MAP_READ) ||
      !map_buffer (&out, element, info, to, GST_MAP_WRITE))
    return FALSE;
  if (!in.left && !in.top && !GST_VIDEO_FORMAT_INFO_IS_TILED (info->finfo)) {
    gst_swf_layout_copy (&in.video, &out.video, in.picture.width, in.picture.height);
    return TRUE;
  }
  /* A crop may cut through a group of pixels that are packed together. */
  if (!point_into_planes (&in, element, planes, GST_MAP_READ))
    return FALSE;
  gst_swf_planes_pack (planes, &in.picture, &out.video);
  return TRUE;
}

void
gst_swf_frame_unmap (GstSwfFrame *frame)
{
  if (frame->video.buffer)
    gst_video_frame_unmap (&frame->video);
  frame->video.buffer = NULL;
}

void
gst_swf_post_error (GstElement *element, const GError *error)
{
  if (g_error_matches (error, SWF_ERROR, SWF_ERROR_MEMORY))
    GST_ELEMENT_ERROR (
        element, RESOURCE, NO_SPACE_LEFT, ("Out of memory: %s", error->message), (NULL));
  else
    GST_ELEMENT_ERROR (element, STREAM, FORMAT, ("%s", error->message), (NULL));
}
