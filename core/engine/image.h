/* Pictures as the core sees them: progressive, and each channel with its own size.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/memory.h"

#define SWF_DEPTH_FLOAT 32

/* A view of one component; see SwfComponent. Use rows.h to reach its samples. */
typedef struct {
  guint8 *data;
  gssize stride;
  int step; /* bytes from one sample to the next */
  int offset, depth, shift;
  int x_subsampling, y_subsampling;
  /* In a field, a subsampled channel can be one row shorter than its subsampling implies. */
  int width, height;
} SwfChannel;

typedef struct {
  int width, height;
  SwfModel model;
  int n_channels; /* 1 or 3, all of one depth */
  SwfChannel channels[3];
  SwfChannel alpha; /* data is NULL if there is none */
  const SwfPicture *picture; /* the whole that this is a part of, for its colour and timing */
} SwfImage;

/* Rows top to bottom - 1. */
typedef struct {
  int top, bottom;
} SwfBand;

/* The largest sample; 1 for float. */
static inline int
swf_channel_max (const SwfChannel *channel)
{
  return channel->depth == SWF_DEPTH_FLOAT ? 1 : (1 << channel->depth) - 1;
}

static inline int
swf_sample_size (int depth)
{
  return (depth + 7) / 8;
}

static inline guint8 *
swf_channel_row (const SwfChannel *channel, int y)
{
  return channel->data + y * channel->stride;
}

/* Divides by 2^log2, rounding up. */
static inline int
swf_subsample (int size, int log2)
{
  return (size + (1 << log2) - 1) >> log2;
}

/* The rows of `channel` that belong to a band of the image. */
static inline SwfBand
swf_channel_band (const SwfChannel *channel, SwfBand band)
{
  return (SwfBand){ MIN (swf_subsample (band.top, channel->y_subsampling), channel->height),
    MIN (swf_subsample (band.bottom, channel->y_subsampling), channel->height) };
}

/* Checks that a caller's picture is well formed; `role` names it in the error. */
gboolean swf_picture_check (const SwfPicture *picture, const char *role, GError **error);
SwfImage swf_image_from_picture (const SwfPicture *picture);
/* The even (0) or odd (1) rows. The image must have such a row. */
SwfImage swf_image_field (const SwfImage *image, int parity);
/* A rectangle inside the image, whose corner falls on a sample of every channel. */
SwfImage swf_image_crop (const SwfImage *image, int x, int y, int width, int height);
/* Same size, model, depth and subsampling; layout and alpha may differ. */
gboolean swf_image_same_format (const SwfImage *a, const SwfImage *b);

/* A plane of its own in `arena`. Rows are aligned, and padded to a whole vector. */
SwfChannel swf_channel_take (SwfArena *arena, int width, int height, int depth);
/* Makes `image` a planar image in `memory` with the format of `like`, and no alpha. */
gboolean swf_image_reserve (
    SwfImage *image, SwfMemory *memory, const SwfImage *like, GError **error);
