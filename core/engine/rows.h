/* Moves runs of samples between a channel in any layout and plain arrays.
 *
 * Samples are in their channel's own levels, 0 to swf_channel_max (). Exactly n array elements are
 * read or written. Integer arrays need an integer channel, and 8-bit arrays an 8-bit one.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/image.h"

/* Read samples x to x + n - 1 of row y. Outside the channel the nearest sample repeats. Stored
 * values too large for the depth read as the largest sample. */
void swf_read_u8 (const SwfChannel *channel, int x, int y, int n, guint8 *to);
void swf_read_u16 (const SwfChannel *channel, int x, int y, int n, guint16 *to);
void swf_read_u32 (const SwfChannel *channel, int x, int y, int n, guint32 *to);
void swf_read_f32 (const SwfChannel *channel, int x, int y, int n, float *to);
/* channels[0] in the low half of each element, and channels[1], of the same size, in the high. */
void swf_read_pairs (const SwfChannel *channels, int x, int y, int n, guint32 *to);

/* Write samples that lie inside the channel. Integers must fit its depth. Floats are clipped and
 * rounded half up, with NaN as 0, unless the channel is float. */
void swf_write_u8 (const SwfChannel *channel, int x, int y, int n, const guint8 *from);
void swf_write_u16 (const SwfChannel *channel, int x, int y, int n, const guint16 *from);
void swf_write_u32 (const SwfChannel *channel, int x, int y, int n, const guint32 *from);
void swf_write_f32 (const SwfChannel *channel, int x, int y, int n, const float *from);
/* Writes channels[0] and channels[1] from `pairs`, and channels[2] from `third` unless NULL. */
void swf_write_pairs (
    const SwfChannel *channels, int x, int y, int n, const guint32 *pairs, const guint32 *third);

/* Copies rows between channels of one size. Samples are scaled if the depths differ. */
void swf_copy_channel (const SwfChannel *from, const SwfChannel *to, SwfBand rows);
/* Gives a band of `to` the alpha of `from`, or makes it opaque if `from` has none. */
void swf_copy_alpha (const SwfImage *from, const SwfImage *to, SwfBand band);

/* Copies a band of every channel, and alpha, between images of one format. */
void swf_copy_image (const SwfImage *from, const SwfImage *to, SwfBand band);

/* The address of sample x of the nearest row to y, for __builtin_prefetch. */
static inline const guint8 *
swf_channel_address (const SwfChannel *channel, int x, int y)
{
  return swf_channel_row (channel, CLAMP (y, 0, channel->height - 1)) + x * channel->step;
}
