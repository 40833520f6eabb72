#include "gstswfframe.h"

static SwfComponent
describe_component (const GstVideoFrame *frame, int c)
{
  const GstVideoFormatInfo *format = frame->info.finfo;
  int pixel_stride = format->pixel_stride[c];

  return (SwfComponent){
    .data = frame->data[format->plane[c]],
    .stride = frame->info.stride[format->plane[c]],
    .pixel_stride = pixel_stride,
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

static SwfScan
describe_scan (const GstVideoFrame *frame)
{
  if (GST_VIDEO_INFO_INTERLACE_MODE (&frame->info) == GST_VIDEO_INTERLACE_MODE_ALTERNATE)
    return GST_VIDEO_BUFFER_IS_BOTTOM_FIELD (frame->buffer) ? SWF_SCAN_BOTTOM_FIELD
                                                            : SWF_SCAN_TOP_FIELD;
  return GST_VIDEO_FRAME_IS_INTERLACED (frame) ? SWF_SCAN_INTERLEAVED : SWF_SCAN_PROGRESSIVE;
}

/* The size is that of the caps: a GstVideoMeta may describe a larger picture. */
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

  for (guint c = 0; c < MIN (GST_VIDEO_INFO_N_COMPONENTS (info), 3); c++)
    picture.components[c] = describe_component (frame, (int) c);
  if (GST_VIDEO_INFO_HAS_ALPHA (info))
    picture.alpha = describe_component (frame, GST_VIDEO_COMP_A);
  else if (picture.model == SWF_MODEL_RGB && picture.components[0].pixel_stride == 4)
    picture.alpha = describe_padding (picture.components);
  if (picture.model == SWF_MODEL_YUV)
    gst_video_color_matrix_get_Kr_Kb (info->colorimetry.matrix, &picture.kr, &picture.kb);
  return picture;
}

/* GStreamer checks a buffer's size only if it has no GstVideoMeta. */
static gboolean
component_is_mapped (const GstSwfFrame *frame, const SwfComponent *component, guint plane)
{
  const GstMapInfo *map = &frame->video.map[frame->video.meta ? plane : 0];
  gint64 rows = GST_VIDEO_SUB_SCALE (component->y_subsampling, frame->picture.height);
  gint64 row_size = (gint64) GST_VIDEO_SUB_SCALE (component->x_subsampling, frame->picture.width) *
      component->pixel_stride;
  gint64 first_row = (guint8 *) component->data - map->data;
  gint64 last_row = first_row + (rows - 1) * component->stride;

  /* A meta with a map function of its own need not say what it mapped. */
  if (!map->data)
    return TRUE;
  return ABS (component->stride) >= row_size && MIN (first_row, last_row) >= 0 &&
      MAX (first_row, last_row) + row_size <= (gint64) map->size;
}

static gboolean
planes_are_mapped (const GstSwfFrame *frame)
{
  const GstVideoFormatInfo *format = frame->video.info.finfo;

  for (guint c = 0; c < format->n_components; c++)
    if (!component_is_mapped (
            frame, c < 3 ? &frame->picture.components[c] : &frame->picture.alpha, format->plane[c]))
      return FALSE;
  return TRUE;
}

/* Returns what is wrong with the buffer, to be freed, or NULL. */
static char *
try_map (GstSwfFrame *frame, const GstVideoInfo *info, GstBuffer *buffer, GstMapFlags flags)
{
  const GstVideoMeta *meta = gst_buffer_get_video_meta (buffer);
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
  if (planes_are_mapped (frame))
    return NULL;
  gst_swf_frame_unmap (frame);
  return g_strdup_printf ("it is too short, with %" G_GSIZE_FORMAT
                          " bytes, for the strides and offsets of its video meta",
      size);
}

gboolean
gst_swf_frame_map (GstSwfFrame *frame, GstElement *element, const GstVideoInfo *info,
    GstBuffer *buffer, GstMapFlags flags)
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
