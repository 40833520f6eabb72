/* Whether two pictures share memory: by whole channels, then by rows, then by samples. Pictures in
 * buffers of their own are settled by the first.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/overlap.h"

/* `count` blocks of `size` bytes, each `step` bytes after the last. The step is at least the size.
 */
typedef struct {
  gint64 start, step, count, size;
} Blocks;

static gint64
end_of (Blocks blocks)
{
  return blocks.start + (blocks.count - 1) * blocks.step + blocks.size;
}

/* The blocks that hold any of the bytes from `start` to `end` - 1. The count may be 0 or less. */
static Blocks
blocks_within (Blocks blocks, gint64 start, gint64 end)
{
  gint64 past_first = start - (blocks.start + blocks.size);
  gint64 first = past_first < 0 ? 0 : past_first / blocks.step + 1;
  gint64 after = end <= blocks.start ? 0 : (end - 1 - blocks.start) / blocks.step + 1;

  return (Blocks){ blocks.start + first * blocks.step, blocks.step,
    MIN (after, blocks.count) - first, blocks.size };
}

static Blocks
samples_of (const SwfChannel *channel, gint64 row_start)
{
  return (Blocks){ row_start, channel->step, channel->width, swf_sample_size (channel->depth) };
}

/* In the order of their addresses, each from its first sample to its last. */
static Blocks
rows_of (const SwfChannel *channel)
{
  const guint8 *lowest = swf_channel_row (channel, channel->stride < 0 ? channel->height - 1 : 0);

  return (Blocks){ (gint64) (guintptr) lowest + channel->offset, ABS (channel->stride),
    channel->height, end_of (samples_of (channel, 0)) };
}

static gboolean
samples_overlap (Blocks a, Blocks b)
{
  a = blocks_within (a, b.start, end_of (b));
  /* With equal steps the pattern repeats, so the first samples stand for all. */
  if (a.step == b.step)
    a.count = MIN (a.count, 2);
  for (; a.count > 0; a.count--, a.start += a.step)
    if (blocks_within (b, a.start, a.start + a.size).count > 0)
      return TRUE;
  return FALSE;
}

static gboolean
channels_overlap (const SwfChannel *a, const SwfChannel *b)
{
  if (!a->data || !b->data)
    return FALSE;

  Blocks b_rows = rows_of (b), rows = blocks_within (rows_of (a), b_rows.start, end_of (b_rows));

  for (; rows.count > 0; rows.count--, rows.start += rows.step) {
    Blocks met = blocks_within (b_rows, rows.start, rows.start + rows.size);

    for (; met.count > 0; met.count--, met.start += met.step)
      if (samples_overlap (samples_of (a, rows.start), samples_of (b, met.start)))
        return TRUE;
  }
  return FALSE;
}

static gboolean
overlaps_color (const SwfChannel *channel, const SwfImage *image)
{
  for (int c = 0; c < image->n_channels; c++)
    if (channels_overlap (channel, &image->channels[c]))
      return TRUE;
  return FALSE;
}

static gboolean
same_samples (const SwfChannel *a, const SwfChannel *b)
{
  return a->data == b->data && a->stride == b->stride && a->step == b->step &&
      a->offset == b->offset && a->depth == b->depth && a->shift == b->shift;
}

gboolean
swf_images_overlap (const SwfImage *in, const SwfImage *out)
{
  for (int c = 0; c < in->n_channels; c++)
    if (overlaps_color (&in->channels[c], out) || channels_overlap (&in->channels[c], &out->alpha))
      return TRUE;
  return overlaps_color (&in->alpha, out) ||
      (!same_samples (&in->alpha, &out->alpha) && channels_overlap (&in->alpha, &out->alpha));
}
