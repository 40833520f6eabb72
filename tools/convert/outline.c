/* What a file's outermost structure tells that GStreamer's demuxers do not.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "outline.h"

#include <gst/gst.h>

static gboolean
read_at (FILE *file, gint64 offset, guint8 *bytes, gsize n)
{
  return fseeko (file, offset, SEEK_SET) == 0 && fread (bytes, 1, n, file) == n;
}

/* ISO 14496-12: a box has a 32-bit length and a type. Length 1 means that a 64-bit one follows. */
static void
walk_boxes (FILE *file, gint64 at, gint64 end, gboolean top, Outline *outline)
{
  guint8 head[16];

  while (end - at >= 8 && read_at (file, at, head, 8)) {
    guint64 length = GST_READ_UINT32_BE (head);
    gboolean is_movie = memcmp (head + 4, "moov", 4) == 0;

    if (length == 1)
      length = read_at (file, at, head, 16) ? GST_READ_UINT64_BE (head + 8) : G_MAXUINT64;
    if (length < 8)
      return;
    if (length > (guint64) (end - at)) {
      /* Some cameras append data of their own, which is no box. */
      outline->is_cut |= is_movie || !memcmp (head + 4, "mdat", 4) || !memcmp (head + 4, "moof", 4);
      return;
    }
    outline->n_tracks += memcmp (head + 4, "trak", 4) == 0;
    if (is_movie && top)
      walk_boxes (file, at + 8, at + (gint64) length, FALSE, outline);
    at += (gint64) length;
  }
}

/* RFC 8794: an element has an ID and a length, whose leading zeros count their further bytes. A
 * length of all ones is unknown, as in a live recording; its children follow like siblings. */
static gboolean
matroska_is_cut (FILE *file, gint64 size)
{
  guint8 head[12];

  for (gint64 at = 0; at < size;) {
    memset (head, 0xff, sizeof head);
    if (!read_at (file, at, head, MIN (size - at, (gint64) sizeof head)) || head[0] < 0x10)
      return FALSE;

    int n_id = 9 - (int) g_bit_storage (head[0]);
    int n_length = 9 - (int) g_bit_storage (head[n_id]);
    gint64 unknown = ((gint64) 1 << 7 * n_length) - 1;
    gint64 length = head[n_id] & 0xff >> n_length;

    for (int i = 1; i < n_length; i++)
      length = length << 8 | head[n_id + i];
    at += n_id + n_length + (length == unknown ? 0 : length);
    if (at > size)
      return TRUE;
    if (GST_READ_UINT32_BE (head) == 0x18538067 && length != unknown)
      return FALSE; /* The segment is whole. */
  }
  return FALSE;
}

/* An AVI file of more than a gigabyte is a row of RIFF chunks. */
static gboolean
riff_is_cut (FILE *file, gint64 size)
{
  guint8 head[8];
  gint64 at = 0;

  while (read_at (file, GST_ROUND_UP_2 (at), head, 8) && memcmp (head, "RIFF", 4) == 0) {
    if (GST_READ_UINT32_LE (head + 4) == G_MAXUINT32)
      return FALSE; /* It was written to a pipe. */
    at = GST_ROUND_UP_2 (at) + 8 + GST_READ_UINT32_LE (head + 4);
  }
  return at > size;
}

Outline
outline_read (FILE *file, gint64 size, const char *type)
{
  Outline outline = { 0 };
  guint8 head[4];

  if (g_str_equal (type, "video/quicktime") || g_str_equal (type, "application/x-3gp"))
    walk_boxes (file, 0, size, TRUE, &outline);
  else if (g_str_equal (type, "video/x-matroska") || g_str_equal (type, "video/webm"))
    outline.is_cut = matroska_is_cut (file, size);
  else if (g_str_equal (type, "video/x-msvideo") || g_str_equal (type, "image/webp"))
    outline.is_cut = riff_is_cut (file, size);
  else if (g_str_equal (type, "image/bmp"))
    outline.is_cut = !read_at (file, 2, head, 4) || GST_READ_UINT32_LE (head) > size;
  return outline;
}
