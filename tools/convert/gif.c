/* Splits a GIF file into frames for avdec_gif.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gif.h"

enum { EXTENSION = '!', IMAGE = ',', GRAPHIC_CONTROL = 0xf9 };
enum { HEADER_SIZE = 13, DESCRIPTOR_SIZE = 10 };
/* In hundredths of a second. Browsers replace a delay below the least by the usual one. */
enum { LEAST_DELAY = 2, USUAL_DELAY = 10 };

static gsize
palette_size (guint8 flags)
{
  return flags & 0x80 ? 6 << (flags & 7) : 0;
}

/* A block ends in pieces that start with their length, the last one empty. */
static gsize
skip_pieces (const guint8 *data, gsize size, gsize at)
{
  while (at < size && data[at] != 0)
    at += 1 + data[at];
  return at + 1;
}

GstBufferList *
gif_split (GBytes *file)
{
  gsize size, start = 0;
  const guint8 *data = g_bytes_get_data (file, &size);
  g_autoptr (GstBuffer) whole = gst_buffer_new_wrapped_bytes (file);
  g_autoptr (GstBufferList) frames = gst_buffer_list_new ();
  gsize at = HEADER_SIZE + (size >= HEADER_SIZE ? palette_size (data[10]) : 0);
  GstClockTime time = 0;
  guint delay = 0;

  /* Some writers leave the trailer out. */
  while (at < size && (data[at] == EXTENSION || data[at] == IMAGE)) {
    if (data[at] == EXTENSION) {
      if (at + 6 <= size && data[at + 1] == GRAPHIC_CONTROL)
        delay = data[at + 4] | data[at + 5] << 8;
      at = skip_pieces (data, size, at + 2);
      continue;
    }
    if (at + DESCRIPTOR_SIZE > size)
      return NULL;
    at = skip_pieces (data, size, at + DESCRIPTOR_SIZE + palette_size (data[at + 9]) + 1);
    if (at > size)
      return NULL;

    GstBuffer *frame = gst_buffer_copy_region (whole, GST_BUFFER_COPY_MEMORY, start, at - start);

    GST_BUFFER_PTS (frame) = time;
    GST_BUFFER_DURATION (frame) = (delay < LEAST_DELAY ? USUAL_DELAY : delay) * GST_SECOND / 100;
    time += GST_BUFFER_DURATION (frame);
    gst_buffer_list_add (frames, frame);
    start = at;
    delay = 0;
  }
  return at <= size && start > 0 ? g_steal_pointer (&frames) : NULL;
}
