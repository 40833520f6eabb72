/* Measures the planes of any format: by samples, by packed rows or by tiles.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswflayout.h"

#include <string.h>

typedef struct {
  gint64 row_size, n_rows;
} Extent;

/* The layout of a buffer with no GstVideoMeta. */
static GstVideoInfo
usual_layout (const GstVideoFormatInfo *format, int width, int height)
{
  GstVideoInfo usual;

  gst_video_info_set_format (&usual, format->format, width, height);
  return usual;
}

/* Samples that are not whole bytes have no pixel stride. Their rows are as long as usual. */
static Extent
measure_plane (const GstVideoFormatInfo *format, guint plane, int width, int height)
{
  Extent extent = { 0 };

  for (guint c = 0; c < format->n_components; c++) {
    if (format->plane[c] != plane)
      continue;

    gint64 row_size = format->pixel_stride[c]
        ? (gint64) GST_VIDEO_SUB_SCALE (format->w_sub[c], width) * format->pixel_stride[c]
        : usual_layout (format, width, height).stride[plane];

    extent.row_size = MAX (extent.row_size, row_size);
    extent.n_rows = MAX (extent.n_rows, GST_VIDEO_SUB_SCALE (format->h_sub[c], height));
  }
  return extent;
}

/* The stride of a tiled plane counts its tiles across and down. */
static gboolean
holds_tiles (const GstVideoFrame *frame, guint plane, int width, int height, gint64 room)
{
  GstVideoInfo usual = usual_layout (frame->info.finfo, width, height);
  gsize end = plane + 1 < usual.finfo->n_planes ? usual.offset[plane + 1] : usual.size;
  gint64 least_across = GST_VIDEO_TILE_X_TILES (usual.stride[plane]),
         least_down = GST_VIDEO_TILE_Y_TILES (usual.stride[plane]);
  gint64 across = GST_VIDEO_TILE_X_TILES (frame->info.stride[plane]),
         down = GST_VIDEO_TILE_Y_TILES (frame->info.stride[plane]);
  gint64 tile_size = (gint64) (end - usual.offset[plane]) / (least_across * least_down);

  return across >= least_across && down >= least_down && across * down * tile_size <= room;
}

static gboolean
holds_plane (const GstVideoFrame *frame, guint plane, int width, int height)
{
  const GstMapInfo *map = &frame->map[plane];

  /* A meta with a map function of its own need not say what it mapped. */
  if (!map->data)
    return TRUE;

  gint64 first_row = (guint8 *) frame->data[plane] - map->data, stride = frame->info.stride[plane];

  if (GST_VIDEO_FORMAT_INFO_IS_TILED (frame->info.finfo))
    return first_row >= 0 &&
        holds_tiles (frame, plane, width, height, (gint64) map->size - first_row);

  Extent extent = measure_plane (frame->info.finfo, plane, width, height);
  gint64 last_row = first_row + (extent.n_rows - 1) * stride;

  return ABS (stride) >= extent.row_size && MIN (first_row, last_row) >= 0 &&
      MAX (first_row, last_row) + extent.row_size <= (gint64) map->size;
}

gboolean
gst_swf_layout_holds (const GstVideoFrame *frame, int width, int height)
{
  for (guint plane = 0; frame->meta && plane < GST_VIDEO_FRAME_N_PLANES (frame); plane++)
    if (!holds_plane (frame, plane, width, height))
      return FALSE;
  return TRUE;
}

/* gst_video_frame_copy () would leave out the last chroma sample of an odd row of YUY2. */
void
gst_swf_layout_copy (const GstVideoFrame *from, GstVideoFrame *to, int width, int height)
{
  for (guint plane = 0; plane < GST_VIDEO_FRAME_N_PLANES (to); plane++) {
    Extent extent = measure_plane (to->info.finfo, plane, width, height);

    for (gint64 y = 0; y < extent.n_rows; y++)
      memcpy ((guint8 *) to->data[plane] + y * to->info.stride[plane],
          (const guint8 *) from->data[plane] + y * from->info.stride[plane], extent.row_size);
  }
}
