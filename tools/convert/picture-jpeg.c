/* Reads and writes JPEG files, in their own YCbCr and subsampling.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "picture.h"

#include "common/program.h"

#include <errno.h>
#include <jpeglib.h>
#include <setjmp.h>
#include <stdlib.h>

#include <jerror.h>

/* What the data of an APP1 or APP2 segment starts with. */
static const char exif_mark[] = "Exif\0", xmp_mark[] = "http://ns.adobe.com/xap/1.0/",
                  multi_picture_mark[] = "MPF";
#define MAX_SEGMENT 65533

typedef struct {
  struct jpeg_error_mgr manager;
  jmp_buf escape;
  GError **error;
} Errors;

static void
on_error (j_common_ptr jpeg)
{
  Errors *errors = (Errors *) jpeg->err;
  char text[JMSG_LENGTH_MAX];
  const char *reason = text;

  if (jpeg->err->msg_code == JERR_FILE_WRITE)
    reason = g_strerror (errno);
  else if (jpeg->err->msg_code == JWRN_JPEG_EOF)
    reason = "it is cut short";
  else
    jpeg->err->format_message (jpeg, text);
  program_fail (errors->error, "%s", reason);
  longjmp (errors->escape, 1);
}

/* For data that is missing, libjpeg only warns, and makes up grey. */
static void
on_message (j_common_ptr jpeg, int level)
{
  if (jpeg->err->msg_code == JWRN_JPEG_EOF || jpeg->err->msg_code == JWRN_HIT_MARKER)
    on_error (jpeg);
}

static struct jpeg_error_mgr *
catch_errors (Errors *errors, GError **error)
{
  jpeg_std_error (&errors->manager);
  errors->manager.error_exit = on_error;
  errors->manager.emit_message = on_message;
  errors->error = error;
  return &errors->manager;
}

static gboolean
has_mark (jpeg_saved_marker_ptr segment, const char *mark, gsize size)
{
  return segment->data_length >= size && memcmp (segment->data, mark, size) == 0;
}

static void
read_metadata (j_decompress_ptr jpeg, Metadata *metadata)
{
  JOCTET *profile;
  unsigned size;

  if (jpeg_read_icc_profile (jpeg, &profile, &size))
    metadata->icc = g_bytes_new_with_free_func (profile, size, free, profile);
  for (jpeg_saved_marker_ptr at = jpeg->marker_list; at; at = at->next) {
    if (!metadata->exif && has_mark (at, exif_mark, sizeof exif_mark))
      metadata->exif = g_byte_array_append (
          g_byte_array_new (), at->data + sizeof exif_mark, at->data_length - sizeof exif_mark);
    if (!metadata->xmp && has_mark (at, xmp_mark, sizeof xmp_mark))
      metadata->xmp = g_bytes_new (at->data + sizeof xmp_mark, at->data_length - sizeof xmp_mark);
    metadata->has_more_pictures |= has_mark (at, multi_picture_mark, sizeof multi_picture_mark);
  }
}

static GstVideoFormat
choose_format (j_decompress_ptr jpeg)
{
  if (jpeg->jpeg_color_space == JCS_GRAYSCALE)
    return GST_VIDEO_FORMAT_GRAY8;
  if (jpeg->jpeg_color_space != JCS_YCbCr) {
    jpeg->out_color_space = JCS_RGB;
    return GST_VIDEO_FORMAT_RGB;
  }

  const jpeg_component_info *luma = &jpeg->comp_info[0], *chroma = &jpeg->comp_info[1];

  jpeg->out_color_space = JCS_YCbCr;
  if (luma->h_samp_factor != 2 * chroma->h_samp_factor)
    return GST_VIDEO_FORMAT_Y444;
  /* Chroma is then merely repeated, so its samples can be picked out again. */
  jpeg->do_fancy_upsampling = FALSE;
  return luma->v_samp_factor == 2 * chroma->v_samp_factor ? GST_VIDEO_FORMAT_I420
                                                          : GST_VIDEO_FORMAT_Y42B;
}

/* Copies between row `y` of a frame and libjpeg's, which has all components at each pixel. */
static void
copy_row (const GstVideoInfo *info, void *const *planes, int y, JSAMPROW row, gboolean to_frame)
{
  const GstVideoFormatInfo *format = info->finfo;
  int n = (int) format->n_components;

  for (int c = 0; c < n; c++) {
    guint8 *samples = (guint8 *) planes[format->plane[c]] + format->poffset[c] +
        (gsize) (y >> format->h_sub[c]) * GST_VIDEO_INFO_COMP_STRIDE (info, c);

    for (int x = 0; x < info->width; x++) {
      guint8 *sample = samples + (x >> format->w_sub[c]) * format->pixel_stride[c];

      if (to_frame)
        *sample = row[x * n + c];
      else
        row[x * n + c] = *sample;
    }
  }
}

static JSAMPARRAY
new_row (j_common_ptr jpeg, const GstVideoInfo *info)
{
  return jpeg->mem->alloc_sarray (jpeg, JPOOL_IMAGE, info->width * info->finfo->n_components, 1);
}

static gboolean
read_jpeg (j_decompress_ptr jpeg, GBytes *file, Metadata *metadata, GstSample **sample)
{
  GstVideoInfo info;
  guint8 *pixels;

  if (setjmp (((Errors *) jpeg->err)->escape))
    return FALSE;
  jpeg_create_decompress (jpeg);
  jpeg_mem_src (jpeg, g_bytes_get_data (file, NULL), g_bytes_get_size (file));
  jpeg_save_markers (jpeg, JPEG_APP0 + 1, 0xffff);
  jpeg_save_markers (jpeg, JPEG_APP0 + 2, 0xffff);
  jpeg_read_header (jpeg, TRUE);
  read_metadata (jpeg, metadata);

  gboolean fits = gst_video_info_set_format (
      &info, choose_format (jpeg), jpeg->image_width, jpeg->image_height);

  if (fits && GST_VIDEO_INFO_IS_YUV (&info)) {
    gst_video_colorimetry_from_string (&info.colorimetry, PICTURE_JPEG_COLORIMETRY);
    info.chroma_site = GST_VIDEO_CHROMA_SITE_JPEG;
  }
  if (!fits || !(*sample = picture_new (&info, &pixels)))
    return program_fail (((Errors *) jpeg->err)->error, "it is too large");

  void *planes[] = { pixels, pixels + info.offset[1], pixels + info.offset[2] };
  JSAMPARRAY row = new_row ((j_common_ptr) jpeg, &info);

  jpeg_start_decompress (jpeg);
  for (int y = 0; y < info.height; y++) {
    jpeg_read_scanlines (jpeg, row, 1);
    copy_row (&info, planes, y, *row, TRUE);
  }
  jpeg_finish_decompress (jpeg);
  return TRUE;
}

/* Whether a start-of-image marker is next, after any padding. */
static gboolean
another_follows (const struct jpeg_source_mgr *source)
{
  const guint8 *at = source->next_input_byte, *end = at + source->bytes_in_buffer;

  while (at < end && (*at == 0 || *at == 0xff))
    at++;
  return at < end && *at == 0xd8;
}

GstSample *
picture_read_jpeg (GBytes *file, Metadata *metadata, gboolean *is_stream, GError **error)
{
  Errors errors;
  struct jpeg_decompress_struct jpeg = { .err = catch_errors (&errors, error) };
  GstSample *sample = NULL;

  if (read_jpeg (&jpeg, file, metadata, &sample))
    *is_stream = !metadata->has_more_pictures && another_follows (jpeg.src);
  else
    g_clear_pointer (&sample, gst_sample_unref);
  jpeg_destroy_decompress (&jpeg);
  return sample;
}

static void
write_app1 (j_compress_ptr jpeg, const char *mark, gsize mark_size, const guint8 *data, gsize size)
{
  if (mark_size + size > MAX_SEGMENT)
    return;
  jpeg_write_m_header (jpeg, JPEG_APP0 + 1, mark_size + size);
  for (gsize i = 0; i < mark_size + size; i++)
    jpeg_write_m_byte (jpeg, i < mark_size ? mark[i] : data[i - mark_size]);
}

static void
write_metadata (j_compress_ptr jpeg, const Metadata *metadata)
{
  if (metadata->exif)
    write_app1 (jpeg, exif_mark, sizeof exif_mark, metadata->exif->data, metadata->exif->len);
  if (metadata->xmp)
    write_app1 (jpeg, xmp_mark, sizeof xmp_mark, g_bytes_get_data (metadata->xmp, NULL),
        g_bytes_get_size (metadata->xmp));
  if (metadata->icc)
    jpeg_write_icc_profile (
        jpeg, g_bytes_get_data (metadata->icc, NULL), g_bytes_get_size (metadata->icc));
}

static gboolean
write_jpeg (j_compress_ptr jpeg, FILE *file, const GstVideoFrame *frame, const Metadata *metadata,
    int quality)
{
  const GstVideoInfo *info = &frame->info;

  if (setjmp (((Errors *) jpeg->err)->escape))
    return FALSE;
  jpeg_create_compress (jpeg);
  jpeg_stdio_dest (jpeg, file);
  jpeg->image_width = info->width;
  jpeg->image_height = info->height;
  jpeg->input_components = (int) info->finfo->n_components;
  jpeg->in_color_space = GST_VIDEO_INFO_IS_GRAY (info) ? JCS_GRAYSCALE : JCS_YCbCr;
  jpeg_set_defaults (jpeg);
  jpeg_set_quality (jpeg, quality, TRUE);
  jpeg->optimize_coding = TRUE;
  jpeg->comp_info[0].h_samp_factor = 1 << info->finfo->w_sub[1];
  jpeg->comp_info[0].v_samp_factor = 1 << info->finfo->h_sub[1];
  jpeg_start_compress (jpeg, TRUE);
  write_metadata (jpeg, metadata);

  JSAMPARRAY row = new_row ((j_common_ptr) jpeg, info);

  for (int y = 0; y < info->height; y++) {
    copy_row (info, frame->data, y, *row, FALSE);
    jpeg_write_scanlines (jpeg, row, 1);
  }
  jpeg_finish_compress (jpeg);
  return TRUE;
}

gboolean
picture_write_jpeg (
    FILE *file, const GstVideoFrame *frame, const Metadata *metadata, int quality, GError **error)
{
  Errors errors;
  struct jpeg_compress_struct jpeg = { .err = catch_errors (&errors, error) };
  gboolean written = write_jpeg (&jpeg, file, frame, metadata, quality);

  jpeg_destroy_compress (&jpeg);
  return written;
}
