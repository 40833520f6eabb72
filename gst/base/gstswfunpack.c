/* Moves samples between planes and GStreamer's unpacked rows.
 *
 * An unpacked pixel is A, Y, Cb, Cr or A, R, G, B, in four bytes or four 16-bit words. A sample of
 * fewer bits is at the top of its word, and subsampled chroma is repeated.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfunpack.h"

#include <string.h>

/* Some formats are packed in groups of pixels, such as v210's six, and their functions may touch a
 * whole group at the end of a row. */
#define SPARE_PIXELS 128

static int
sample_size (const GstVideoFormatInfo *format)
{
  return (int) gst_video_format_get_info (format->unpack_format)->depth[0] / 8;
}

static gsize
unpacked_row_size (const GstVideoFormatInfo *format, int width)
{
  return (gsize) GST_ROUND_UP_64 (width + SPARE_PIXELS) * 4 * sample_size (format);
}

static const SwfComponent *
component_of (const SwfPicture *picture, guint c)
{
  return c == GST_VIDEO_COMP_A ? &picture->alpha : &picture->components[c];
}

static int
place_in_pixel (guint c)
{
  return (int) (c + 1) % 4;
}

void
gst_swf_planes_clear (GstSwfPlanes *planes)
{
  g_free (planes->data);
  *planes = (GstSwfPlanes){ 0 };
}

gboolean
gst_swf_planes_lay_out (
    GstSwfPlanes *planes, const GstVideoFormatInfo *format, int left, SwfPicture *picture)
{
  int size = sample_size (format), depth = size == 1 ? 8 : (int) format->depth[0];
  gsize starts[GST_VIDEO_MAX_COMPONENTS], end = unpacked_row_size (format, left + picture->width);
  SwfComponent *components[] = { &picture->components[0], &picture->components[1],
    &picture->components[2], &picture->alpha };
  guint n_components = MIN (format->n_components, G_N_ELEMENTS (components));

  for (guint c = 0; c < n_components; c++) {
    *components[c] = (SwfComponent){
      .stride = GST_ROUND_UP_64 (GST_VIDEO_SUB_SCALE (format->w_sub[c], picture->width) * size),
      .pixel_stride = size,
      .depth = depth,
      .shift = 8 * size - depth,
      .x_subsampling = (int) format->w_sub[c],
      .y_subsampling = (int) format->h_sub[c],
    };
    starts[c] = end;
    end += components[c]->stride * GST_VIDEO_SUB_SCALE (format->h_sub[c], picture->height);
  }
  if (planes->size < end) {
    gst_swf_planes_clear (planes);
    planes->data = g_try_malloc (end);
    if (!planes->data)
      return FALSE;
    planes->size = end;
  }
  for (guint c = 0; c < n_components; c++)
    components[c]->data = planes->data + starts[c];
  return TRUE;
}

/* Copies n samples that lie `from_step` samples apart to places that lie `to_step` apart. */
static inline __attribute__ ((always_inline)) void
copy_spaced (
    guint8 *restrict to, int to_step, const guint8 *restrict from, int from_step, int n, int size)
{
  for (gssize i = 0; i < n; i++)
    memcpy (to + i * to_step * size, from + i * from_step * size, size);
}

/* The usual cases have constant steps, so that the compiler vectorises them. */
static void
gather (guint8 *plane_row, const guint8 *unpacked, int step, int n, int size)
{
  if (size == 1)
    copy_spaced (plane_row, 1, unpacked, step, n, 1);
  else if (step == 4)
    copy_spaced (plane_row, 1, unpacked, 4, n, 2);
  else
    copy_spaced (plane_row, 1, unpacked, step, n, 2);
}

static void
scatter (guint8 *unpacked, int step, const guint8 *plane_row, int n, int size)
{
  if (size == 1)
    copy_spaced (unpacked, step, plane_row, 1, n, 1);
  else
    copy_spaced (unpacked, step, plane_row, 1, n, 2);
}

static guint8 *
row_of (const SwfComponent *component, int y)
{
  return (guint8 *) component->data + (y >> component->y_subsampling) * component->stride;
}

/* GST_VIDEO_PACK_FLAG_INTERLACED is never given. Without it, chroma row k goes with luma row 2k,
 * so a plane is copied row for row, and keeps its fields. */
static gboolean
has_row (const SwfComponent *component, int y)
{
  return y % (1 << component->y_subsampling) == 0;
}

void
gst_swf_planes_unpack (
    GstSwfPlanes *planes, const GstVideoFrame *frame, int left, int top, const SwfPicture *picture)
{
  const GstVideoFormatInfo *format = frame->info.finfo;
  int size = sample_size (format);

  for (int y = 0; y < picture->height; y++) {
    format->unpack_func (format, GST_VIDEO_PACK_FLAG_NONE, planes->data, frame->data,
        frame->info.stride, 0, top + y, left + picture->width);
    for (guint c = 0; c < format->n_components; c++) {
      const SwfComponent *component = component_of (picture, c);

      if (has_row (component, y))
        gather (row_of (component, y), planes->data + (4 * left + place_in_pixel (c)) * size,
            4 << component->x_subsampling,
            GST_VIDEO_SUB_SCALE (component->x_subsampling, picture->width), size);
    }
  }
}

/* Packing cuts off the low bits, which would darken RGB16 and its like. */
static void
round_to_depth (guint8 *unpacked, int n, int depth)
{
  int largest = (1 << depth) - 1;

  for (int i = 0; i < n; i++)
    unpacked[4 * i] = (unpacked[4 * i] * largest + 127) / 255 << (8 - depth);
}

/* The pack functions take subsampled chroma from the first of its pixels. */
void
gst_swf_planes_pack (GstSwfPlanes *planes, const SwfPicture *picture, GstVideoFrame *frame)
{
  const GstVideoFormatInfo *format = frame->info.finfo;
  int size = sample_size (format);

  memset (planes->data, 0xff, unpacked_row_size (format, picture->width));
  for (int y = 0; y < picture->height; y++) {
    for (guint c = 0; c < format->n_components; c++) {
      const SwfComponent *component = component_of (picture, c);
      guint8 *first = planes->data + place_in_pixel (c) * size;

      if (has_row (component, y))
        scatter (first, 4 << component->x_subsampling, row_of (component, y),
            GST_VIDEO_SUB_SCALE (component->x_subsampling, picture->width), size);
      if (size == 1 && format->depth[c] < 8)
        round_to_depth (first, picture->width, (int) format->depth[c]);
    }
    format->pack_func (format, GST_VIDEO_PACK_FLAG_NONE, planes->data, 0, frame->data,
        frame->info.stride, frame->info.chroma_site, y, picture->width);
  }
}
