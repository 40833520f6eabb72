/* Reads and writes PNG files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "picture.h"

#include "common/program.h"

#include <errno.h>
#include <png.h>

/* Chunks that libpng is to hand over unread: colour tags, pixel size, text, and the mark of an
 * animation. */
static const png_byte raw_chunks[] = "gAMA\0cHRM\0sRGB\0cICP\0pHYs\0tEXt\0zTXt\0iTXt\0acTL";
#define N_RAW_CHUNKS ((int) sizeof raw_chunks / 5)

typedef struct {
  const guint8 *next;
  gsize left;
  GstSample *sample;
} Reader;

static void
on_error (png_structp png, const char *message)
{
  program_fail (png_get_error_ptr (png), "%s", message);
  png_longjmp (png, 1);
}

static void
on_warning (png_structp png, const char *message)
{
}

static void
read_bytes (png_structp png, png_bytep bytes, size_t n)
{
  Reader *reader = png_get_io_ptr (png);

  if (n > reader->left)
    png_error (png, "it is cut short");
  memcpy (bytes, reader->next, n);
  reader->next += n;
  reader->left -= n;
}

static void
write_bytes (png_structp png, png_bytep bytes, size_t n)
{
  if (fwrite (bytes, 1, n, png_get_io_ptr (png)) != n)
    png_error (png, g_strerror (errno));
}

static void
read_metadata (png_structp png, png_infop info, Metadata *metadata)
{
  png_unknown_chunkp chunks;
  int n_chunks = png_get_unknown_chunks (png, info, &chunks), compression;
  png_charp name;
  png_bytep data;
  png_uint_32 size;

  if (png_get_iCCP (png, info, &name, &compression, &data, &size))
    metadata->icc = g_bytes_new (data, size);
  if (png_get_eXIf_1 (png, info, &size, &data))
    metadata->exif = g_byte_array_append (g_byte_array_new (), data, size);
  metadata->png_chunks = g_ptr_array_new_with_free_func ((GDestroyNotify) g_bytes_unref);
  for (int i = 0; i < n_chunks; i++) {
    if (memcmp (chunks[i].name, "acTL", 4) == 0) {
      metadata->has_more_pictures = TRUE;
      continue;
    }

    GByteArray *chunk = g_byte_array_append (g_byte_array_new (), chunks[i].name, 4);

    g_byte_array_append (chunk, chunks[i].data, chunks[i].size);
    g_ptr_array_add (metadata->png_chunks, g_byte_array_free_to_bytes (chunk));
  }
}

/* Has libpng expand the pixels to one of PICTURE_PNG_FORMATS. */
static GstVideoFormat
choose_format (png_structp png, png_infop info)
{
  int type = png_get_color_type (png, info);
  gboolean deep = png_get_bit_depth (png, info) == 16;
  gboolean alpha = (type & PNG_COLOR_MASK_ALPHA) || png_get_valid (png, info, PNG_INFO_tRNS);

  png_set_expand (png);
  png_set_swap (png);
  if (type == PNG_COLOR_TYPE_GRAY && !alpha)
    return deep ? GST_VIDEO_FORMAT_GRAY16_LE : GST_VIDEO_FORMAT_GRAY8;
  png_set_gray_to_rgb (png);
  if (!deep)
    return alpha ? GST_VIDEO_FORMAT_RGBA : GST_VIDEO_FORMAT_RGB;
  png_set_add_alpha (png, 0xffff, PNG_FILLER_AFTER);
  return GST_VIDEO_FORMAT_RGBA64_LE;
}

static gboolean
read_png (png_structp png, png_infop info, Reader *reader, Metadata *metadata)
{
  GstVideoInfo video;
  guint8 *pixels;

  if (setjmp (png_jmpbuf (png)))
    return FALSE;
  png_set_read_fn (png, reader, read_bytes);
  png_set_keep_unknown_chunks (png, PNG_HANDLE_CHUNK_ALWAYS, raw_chunks, N_RAW_CHUNKS);
  png_read_info (png, info);
  if (!gst_video_info_set_format (&video, choose_format (png, info),
          png_get_image_width (png, info), png_get_image_height (png, info)) ||
      !(reader->sample = picture_new (&video, &pixels)))
    png_error (png, "it is too large");

  int n_passes = png_set_interlace_handling (png);

  png_read_update_info (png, info);
  for (int pass = 0; pass < n_passes; pass++) {
    for (int y = 0; y < video.height; y++)
      png_read_row (png, pixels + (gsize) y * video.stride[0], NULL);
  }
  png_read_end (png, info);
  read_metadata (png, info, metadata);
  return TRUE;
}

GstSample *
picture_read_png (GBytes *file, Metadata *metadata, GError **error)
{
  png_structp png = png_create_read_struct (PNG_LIBPNG_VER_STRING, error, on_error, on_warning);
  png_infop info = png_create_info_struct (png);
  Reader reader = { g_bytes_get_data (file, NULL), g_bytes_get_size (file) };

  if (!read_png (png, info, &reader, metadata))
    g_clear_pointer (&reader.sample, gst_sample_unref);
  png_destroy_read_struct (&png, &info, NULL);
  return reader.sample;
}

static void
write_header (png_structp png, png_infop info, const Metadata *metadata)
{
  /* A profile that does not suit the pixels is left out, and is no error. */
  png_set_benign_errors (png, TRUE);
  if (metadata->icc)
    png_set_iCCP (png, info, "ICC profile", PNG_COMPRESSION_TYPE_BASE,
        g_bytes_get_data (metadata->icc, NULL), g_bytes_get_size (metadata->icc));
  png_write_info (png, info);
  if (metadata->exif)
    png_write_chunk (png, (png_const_bytep) "eXIf", metadata->exif->data, metadata->exif->len);
  for (guint i = 0; metadata->png_chunks && i < metadata->png_chunks->len; i++) {
    gsize size;
    const guint8 *chunk = g_bytes_get_data (metadata->png_chunks->pdata[i], &size);

    png_write_chunk (png, chunk, chunk + 4, size - 4);
  }
}

static gboolean
write_png (png_structp png, png_infop info, const GstVideoFrame *frame, const Metadata *metadata)
{
  if (setjmp (png_jmpbuf (png)))
    return FALSE;

  const GstVideoInfo *video = &frame->info;
  gboolean alpha = picture_is_transparent (frame);
  int type = alpha ? PNG_COLOR_TYPE_RGB_ALPHA : PNG_COLOR_TYPE_RGB;

  png_set_IHDR (png, info, video->width, video->height, (int) video->finfo->bits,
      GST_VIDEO_INFO_IS_GRAY (video) ? PNG_COLOR_TYPE_GRAY : type, PNG_INTERLACE_NONE,
      PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  write_header (png, info, metadata);
  png_set_swap (png);
  if (GST_VIDEO_INFO_HAS_ALPHA (video) && !alpha)
    png_set_filler (png, 0, PNG_FILLER_AFTER);
  for (int y = 0; y < video->height; y++)
    png_write_row (png, (guint8 *) frame->data[0] + (gsize) y * video->stride[0]);
  png_write_end (png, NULL);
  return TRUE;
}

gboolean
picture_write_png (FILE *file, const GstVideoFrame *frame, const Metadata *metadata, GError **error)
{
  png_structp png = png_create_write_struct (PNG_LIBPNG_VER_STRING, error, on_error, on_warning);
  png_infop info = png_create_info_struct (png);

  png_set_write_fn (png, file, write_bytes, NULL);

  gboolean written = write_png (png, info, frame, metadata);

  png_destroy_write_struct (&png, &info);
  return written;
}
