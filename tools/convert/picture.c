/* What PNG and JPEG files share: a frame's memory, transparency, and Exif's orientation.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "picture.h"

#define EXIF_ORIENTATION 0x0112
#define EXIF_ENTRY_SIZE 12

GstSample *
picture_new (const GstVideoInfo *info, guint8 **pixels)
{
  if (info->width > PICTURE_MAX_SIZE || info->height > PICTURE_MAX_SIZE ||
      !(*pixels = g_try_malloc0 (info->size)))
    return NULL;

  g_autoptr (GstBuffer) buffer = gst_buffer_new_wrapped (*pixels, info->size);
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (info);

  return gst_sample_new (buffer, caps, NULL, NULL);
}

gboolean
picture_is_transparent (const GstVideoFrame *frame)
{
  const GstVideoFormatInfo *format = frame->info.finfo;

  if (!GST_VIDEO_FORMAT_INFO_HAS_ALPHA (format))
    return FALSE;

  /* Every format unpacks to four samples a pixel, with alpha first. */
  gboolean deep = gst_video_format_get_info (format->unpack_format)->bits > 8;
  g_autofree guint16 *row = g_new (guint16, 4 * GST_ROUND_UP_8 (frame->info.width));

  for (int y = 0; y < frame->info.height; y++) {
    format->unpack_func (format, 0, row, frame->data, frame->info.stride, 0, y, frame->info.width);
    for (int x = 0; x < frame->info.width; x++) {
      if (deep ? row[4 * x] != 0xffff : ((guint8 *) row)[4 * x] != 0xff)
        return TRUE;
    }
  }
  return FALSE;
}

static guint32
read_number (const GByteArray *exif, gsize at, int n_bytes)
{
  guint32 value = 0;

  for (int i = 0; i < n_bytes; i++)
    value = value << 8 | exif->data[at + (exif->data[0] == 'M' ? i : n_bytes - 1 - i)];
  return value;
}

/* XMP may repeat Exif's orientation, as an attribute or as an element. */
static void
reset_xmp_orientation (Metadata *metadata)
{
  static const char key[] = "tiff:Orientation";
  gsize size;
  char *text = g_bytes_unref_to_data (metadata->xmp, &size);
  char *at = g_strstr_len (text, (gssize) size, key);

  for (int i = 0; at && i < 3; i++) {
    char *value = at + strlen (key) + i;

    if (value < text + size && g_ascii_isdigit (*value))
      *value = '1';
  }
  metadata->xmp = g_bytes_new_take (text, size);
}

GstVideoOrientationMethod
metadata_take_orientation (Metadata *metadata)
{
  static const GstVideoOrientationMethod methods[] = { GST_VIDEO_ORIENTATION_HORIZ,
    GST_VIDEO_ORIENTATION_180, GST_VIDEO_ORIENTATION_VERT, GST_VIDEO_ORIENTATION_UL_LR,
    GST_VIDEO_ORIENTATION_90R, GST_VIDEO_ORIENTATION_UR_LL, GST_VIDEO_ORIENTATION_90L };
  GByteArray *exif = metadata->exif;

  if (!exif || exif->len < 8)
    return GST_VIDEO_ORIENTATION_IDENTITY;

  /* The first directory is a count, the entries, and the offset of the thumbnail's directory. */
  gboolean big_endian = exif->data[0] == 'M';
  guint64 start = read_number (exif, 4, 4);
  guint64 end =
      start + 2 + (start + 2 <= exif->len ? read_number (exif, start, 2) * EXIF_ENTRY_SIZE : 0);

  for (guint64 at = start + 2; at < end && end + 4 <= exif->len; at += EXIF_ENTRY_SIZE) {
    guint value = read_number (exif, at + 8, 2);

    if (read_number (exif, at, 2) == EXIF_ORIENTATION && value >= 2 && value <= 8) {
      exif->data[at + 8 + big_endian] = 1;
      memset (exif->data + end, 0, 4); /* The thumbnail would lie on its side. */
      if (metadata->xmp)
        reset_xmp_orientation (metadata);
      return methods[value - 2];
    }
  }
  return GST_VIDEO_ORIENTATION_IDENTITY;
}

void
metadata_clear (Metadata *metadata)
{
  g_clear_pointer (&metadata->icc, g_bytes_unref);
  g_clear_pointer (&metadata->xmp, g_bytes_unref);
  g_clear_pointer (&metadata->exif, g_byte_array_unref);
  g_clear_pointer (&metadata->png_chunks, g_ptr_array_unref);
}
