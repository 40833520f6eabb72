/* The denoiser's own pictures: 14-bit samples, whatever the depth and layout of the video.
 *
 * A cell is a square of 2x2 samples, and a tile one of 4x4.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/image.h"
#include "engine/prefetch.h"
#include "simd/cpu.h"

#include <string.h>

enum {
  SWF_PLANE_DEPTH = 14,
  SWF_PLANE_MAX = (1 << SWF_PLANE_DEPTH) - 1,
  /* Where chroma is zero. */
  SWF_PLANE_GRAY = 1 << (SWF_PLANE_DEPTH - 1),
  /* One 8-bit level. */
  SWF_PLANE_LEVEL = 1 << (SWF_PLANE_DEPTH - 8),
  /* Planes of shares hold 1 as this, and planes of gains as the next. */
  SWF_PLANE_ONE = SWF_PLANE_MAX,
  SWF_GAIN_ONE = G_MAXINT16,
  /* Samples that belong to a row on either side of it. Vectors may run into them. */
  SWF_PLANE_MARGIN = 64,
  /* Windows and tiles reach this far beyond an edge. */
  SWF_PLANE_MIRROR = 3,
  SWF_TILE_SIZE = 4,
};

typedef struct {
  gint16 *data;
  gssize stride; /* in samples */
  int width, height;
} SwfPlane;

/* An odd number of cache lines, so that the rows of a column do not evict each other. */
static inline gssize
swf_plane_stride (int width)
{
  return (gssize) swf_round_up (width, SWF_PLANE_MARGIN) + 2 * SWF_PLANE_MARGIN + SWF_ALIGN / 2;
}

static inline SwfPlane
swf_plane_take (SwfArena *arena, int width, int height)
{
  gssize stride = swf_plane_stride (width);
  gint16 *memory = swf_arena_take (arena, sizeof (gint16) * (stride * height + SWF_PLANE_MARGIN));

  return (SwfPlane){ memory ? memory + SWF_PLANE_MARGIN : NULL, stride, width, height };
}

static inline void
swf_plane_swap (SwfPlane *a, SwfPlane *b)
{
  SwfPlane kept = *a;

  *a = *b;
  *b = kept;
}

/* The plane as a channel, for code outside the denoiser. */
static inline SwfChannel
swf_plane_channel (const SwfPlane *plane, int depth)
{
  return (SwfChannel){ .data = (guint8 *) plane->data,
    .stride = plane->stride * (gssize) sizeof (gint16),
    .step = sizeof (gint16),
    .depth = depth,
    .width = plane->width,
    .height = plane->height };
}

/* Outside 0 to size - 1, the picture is mirrored once, and then its far edge repeats. Repeating the
 * near edge would make its noise look like a stripe. */
static inline int
swf_mirror (int i, int size)
{
  i = i < 0 ? -1 - i : i >= size ? 2 * size - 1 - i : i;
  return CLAMP (i, 0, size - 1);
}

static inline gint16 *
swf_plane_row (const SwfPlane *plane, int y)
{
  return plane->data + swf_mirror (y, plane->height) * plane->stride;
}

static inline int
swf_plane_sample (const SwfPlane *plane, int x, int y)
{
  return swf_plane_row (plane, y)[swf_mirror (x, plane->width)];
}

/* Fills SWF_PLANE_MIRROR samples on either side of a row. */
static inline void
swf_mirror_ends (gint16 *row, int width)
{
  for (int i = 0; i < SWF_PLANE_MIRROR; i++) {
    row[-1 - i] = row[swf_mirror (-1 - i, width)];
    row[width + i] = row[swf_mirror (width + i, width)];
  }
}

static inline float
swf_plane_mean (const SwfPlane *plane)
{
  gint64 sum = 0;

  for (int y = 0; y < plane->height; y++) {
    const gint16 *row = swf_plane_row (plane, y);

    for (int x = 0; x < plane->width; x++)
      sum += row[x];
  }
  return (float) sum / plane->width / plane->height;
}

/* Sets every sample, and those mirrored. */
static inline void
swf_plane_fill (const SwfPlane *plane, gint16 value)
{
  for (int y = 0; y < plane->height; y++) {
    gint16 *row = swf_plane_row (plane, y);

    for (int x = -SWF_PLANE_MIRROR, end = plane->width + SWF_PLANE_MIRROR; x < end; x++)
      row[x] = value;
  }
}

/* The rows of a plane that belong to a band of one 2^shift times as tall. */
static inline SwfBand
swf_plane_band (const SwfPlane *plane, SwfBand band, int shift)
{
  return (SwfBand){ MIN (swf_subsample (band.top, shift), plane->height),
    MIN (swf_subsample (band.bottom, shift), plane->height) };
}

/* Asks for n rows from `top` on, if the plane has that one. */
static inline void
swf_prefetch_plane (SwfPrefetcher *prefetcher, const SwfPlane *plane, int top, int n)
{
  if (top >= 0 && top < plane->height)
    swf_prefetcher_add (prefetcher, plane->data + top * plane->stride,
        n * plane->stride * (gssize) sizeof (gint16));
}

/* Takes the next row from scratch memory. It has the margins of a plane of that width. */
static inline gint16 *
swf_scratch_row (gpointer *scratch, int width)
{
  gint16 *start = *scratch;

  *scratch = start + swf_plane_stride (width);
  return start + SWF_PLANE_MARGIN;
}
