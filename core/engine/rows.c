/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/rows.h"

#include "engine/spans.h"

#include <string.h>

/* Samples that swf_copy_channel converts at a time. */
#define COPY_CHUNK 512

static guint8 *
sample_address (const SwfChannel *channel, int x, int y)
{
  return swf_channel_row (channel, y) + (gssize) x * channel->step + channel->offset;
}

static guint32
get_sample (const SwfChannel *channel, int x, int y)
{
  const guint8 *at = sample_address (channel, x, y);
  int stored = channel->depth == 8 ? at[0] : (at[0] | at[1] << 8) >> channel->shift;

  return MIN (stored, swf_channel_max (channel));
}

static void
put_sample (const SwfChannel *channel, int x, int y, guint32 sample)
{
  guint16 stored = sample << channel->shift;
  guint8 *at = sample_address (channel, x, y);

  at[0] = stored;
  if (channel->depth > 8)
    at[1] = stored >> 8;
}

static void
read_one (const SwfChannel *channel, int x, int y, SwfArray type, void *to, int i)
{
  if (channel->depth == SWF_DEPTH_FLOAT) {
    memcpy ((float *) to + i, sample_address (channel, x, y), sizeof (float));
    return;
  }

  guint32 sample = get_sample (channel, x, y);

  if (type == SWF_ARRAY_U8)
    ((guint8 *) to)[i] = sample;
  else if (type == SWF_ARRAY_U16)
    ((guint16 *) to)[i] = sample;
  else if (type == SWF_ARRAY_F32)
    ((float *) to)[i] = sample;
  else
    ((guint32 *) to)[i] =
        type == SWF_ARRAY_U32 ? sample : sample | get_sample (channel + 1, x, y) << 16;
}

static void
write_one (const SwfChannel *channel, int x, int y, SwfArray type, const void *from, int i)
{
  if (channel->depth == SWF_DEPTH_FLOAT) {
    memcpy (sample_address (channel, x, y), (const float *) from + i, sizeof (float));
  } else if (type == SWF_ARRAY_F32) {
    float value = ((const float *) from)[i];
    float half_up = (value > 0 ? MIN (value, swf_channel_max (channel)) : 0) + 0.5f;

    put_sample (channel, x, y, (guint32) half_up);
  } else {
    put_sample (channel, x, y,
        type == SWF_ARRAY_U8        ? ((const guint8 *) from)[i]
            : type == SWF_ARRAY_U16 ? ((const guint16 *) from)[i]
                                    : ((const guint32 *) from)[i]);
  }
}

static inline void
repeat_element (guint8 *to, const guint8 *element, int n, int size)
{
  guint32 value;

  memcpy (&value, element, size);
  for (int i = 0; i < n; i++)
    memcpy (to + i * size, &value, size);
}

static inline __attribute__ ((always_inline)) void
read_row (const SwfChannel *channel, int x, int y, int n, SwfArray type, int size, void *to)
{
  if (n <= 0)
    return;

  /* A run that misses the channel altogether still reads its nearest sample. */
  int first = CLAMP (x, 0, channel->width - 1), last = CLAMP (x + n - 1, 0, channel->width - 1);
  int before = CLAMP (first - x, 0, n - 1), inside = last - first + 1;
  guint8 *span = (guint8 *) to + before * size;

  y = CLAMP (y, 0, channel->height - 1);
  if (!swf_spans ()->read (channel, first, y, inside, type, span))
    for (int i = 0; i < inside; i++)
      read_one (channel, first + i, y, type, span, i);
  repeat_element (to, span, before, size);
  repeat_element (span + inside * size, span + (inside - 1) * size, n - before - inside, size);
}

static void
write_row (const SwfChannel *channel, int x, int y, int n, SwfArray type, const void *from)
{
  if (!swf_spans ()->write (channel, x, y, n, type, from))
    for (int i = 0; i < n; i++)
      write_one (channel, x + i, y, type, from, i);
}

void
swf_read_u8 (const SwfChannel *channel, int x, int y, int n, guint8 *to)
{
  read_row (channel, x, y, n, SWF_ARRAY_U8, sizeof *to, to);
}

void
swf_read_u16 (const SwfChannel *channel, int x, int y, int n, guint16 *to)
{
  read_row (channel, x, y, n, SWF_ARRAY_U16, sizeof *to, to);
}

void
swf_read_u32 (const SwfChannel *channel, int x, int y, int n, guint32 *to)
{
  read_row (channel, x, y, n, SWF_ARRAY_U32, sizeof *to, to);
}

void
swf_read_f32 (const SwfChannel *channel, int x, int y, int n, float *to)
{
  read_row (channel, x, y, n, SWF_ARRAY_F32, sizeof *to, to);
}

void
swf_read_pairs (const SwfChannel *channels, int x, int y, int n, guint32 *to)
{
  read_row (channels, x, y, n, SWF_ARRAY_PAIRS, sizeof *to, to);
}

void
swf_write_u8 (const SwfChannel *channel, int x, int y, int n, const guint8 *from)
{
  write_row (channel, x, y, n, SWF_ARRAY_U8, from);
}

void
swf_write_u16 (const SwfChannel *channel, int x, int y, int n, const guint16 *from)
{
  write_row (channel, x, y, n, SWF_ARRAY_U16, from);
}

void
swf_write_u32 (const SwfChannel *channel, int x, int y, int n, const guint32 *from)
{
  write_row (channel, x, y, n, SWF_ARRAY_U32, from);
}

void
swf_write_f32 (const SwfChannel *channel, int x, int y, int n, const float *from)
{
  write_row (channel, x, y, n, SWF_ARRAY_F32, from);
}

void
swf_write_pairs (
    const SwfChannel *channels, int x, int y, int n, const guint32 *pairs, const guint32 *third)
{
  if (swf_spans ()->write_pairs (channels, x, y, n, pairs, third))
    return;
  for (int i = 0; i < n; i++) {
    put_sample (&channels[0], x + i, y, pairs[i] & 0xffff);
    put_sample (&channels[1], x + i, y, pairs[i] >> 16);
  }
  if (third)
    swf_write_u32 (&channels[2], x, y, n, third);
}

static void
convert_row (const SwfChannel *from, const SwfChannel *to, int y)
{
  float chunk[COPY_CHUNK];
  float scale = (float) swf_channel_max (to) / (float) swf_channel_max (from);

  for (int x = 0; x < to->width; x += COPY_CHUNK) {
    int n = MIN (COPY_CHUNK, to->width - x);

    swf_read_f32 (from, x, y, n, chunk);
    for (int i = 0; from->depth != to->depth && i < n; i++)
      chunk[i] *= scale;
    swf_write_f32 (to, x, y, n, chunk);
  }
}

static gboolean
have_one_layout (const SwfChannel *a, const SwfChannel *b)
{
  return a->step == b->step && a->offset == b->offset && a->depth == b->depth &&
      a->shift == b->shift;
}

void
swf_copy_channel (const SwfChannel *from, const SwfChannel *to, SwfBand rows)
{
  gboolean same_layout = have_one_layout (from, to);

  for (int y = rows.top; y < rows.bottom; y++) {
    if (!same_layout)
      convert_row (from, to, y);
    else if (!swf_spans ()->copy (from, to, y))
      for (int x = 0; x < to->width; x++)
        memcpy (
            sample_address (to, x, y), sample_address (from, x, y), swf_sample_size (to->depth));
  }
}

void
swf_copy_alpha (const SwfImage *from, const SwfImage *to, SwfBand band)
{
  guint8 opaque = 255;
  SwfChannel all_opaque = { .data = &opaque, .step = 1, .depth = 8, .width = 1, .height = 1 };

  if (to->alpha.data && from->alpha.data)
    swf_copy_channel (&from->alpha, &to->alpha, band);
  else if (to->alpha.data)
    for (int y = band.top; y < band.bottom; y++)
      convert_row (&all_opaque, &to->alpha, y);
}

/* If channel c shares a plane that both images lay out alike, and that holds nothing but their
 * channels, returns the bytes in one of its rows. Otherwise 0. */
static gsize
measure_shared_plane (const SwfImage *from, const SwfImage *to, int c)
{
  gsize row_size = 0, sample_bytes = 0;

  for (int i = 0; i <= to->n_channels; i++) {
    const SwfChannel *source = i < to->n_channels ? &from->channels[i] : &from->alpha;
    const SwfChannel *target = i < to->n_channels ? &to->channels[i] : &to->alpha;

    if (target->data != to->channels[c].data)
      continue;
    if (source->data != from->channels[c].data || !have_one_layout (source, target))
      return 0;
    row_size = MAX (row_size, (gsize) target->width * target->step);
    sample_bytes += (gsize) target->width * swf_sample_size (target->depth);
  }
  return sample_bytes == row_size ? row_size : 0;
}

void
swf_copy_image (const SwfImage *from, const SwfImage *to, SwfBand band)
{
  const guint8 *copied_plane = NULL;

  for (int c = 0; c < to->n_channels; c++) {
    const SwfChannel *source = &from->channels[c], *target = &to->channels[c];
    SwfBand rows = swf_channel_band (target, band);
    gsize row_size = measure_shared_plane (from, to, c);

    if (!row_size) {
      swf_copy_channel (source, target, rows);
    } else if (target->data != copied_plane) {
      for (int y = rows.top; y < rows.bottom; y++)
        memcpy (swf_channel_row (target, y), swf_channel_row (source, y), row_size);
      copied_plane = target->data;
    }
  }
  if (to->alpha.data != copied_plane)
    swf_copy_alpha (from, to, band);
}
