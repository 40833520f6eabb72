/* The denoiser's own pictures: 14-bit samples, whatever the depth and layout of the video.
 *
 * A cell is a square of 2x2 samples, and a tile one of 4x4. */
#pragma once

#include "engine/image.h"
#include "simd/cpu.h"

#include <string.h>

enum {
  SWF_PLANE_DEPTH = 14,
  SWF_PLANE_MAX = (1 << SWF_PLANE_DEPTH) - 1,
  /* One 8-bit level. */
  SWF_PLANE_LEVEL = 1 << (SWF_PLANE_DEPTH - 8),
  /* Samples that belong to a row on either side of it. */
  SWF_PLANE_MARGIN = 64,
  /* Windows reach this far beyond an edge. */
  SWF_PLANE_MIRROR = 3,
  SWF_TILE_SIZE = 4,
  /* Windows work on samples, on cells and on tiles. */
  SWF_N_SCALES = 3,
};

typedef struct {
  gint16 *data;
  gssize stride; /* in samples */
  int width, height;
} SwfPlane;

/* One channel of the video on its way through the denoiser. */
typedef struct {
  int x_subsampling, y_subsampling;
  int n_scales; /* at least 2 */
  int first_sparse_scale; /* from here on, half as many windows are used */
  SwfPlane input;
  SwfPlane estimate; /* the running mean of the frames so far */
  SwfPlane prediction; /* the last estimate, moved */
  /* The means of the estimate over each cell, and over each tile. */
  SwfPlane coarse[SWF_N_SCALES - 1];
  /* For each tile: the share of the noise variance that the estimate has, of SWF_PLANE_MAX. */
  SwfPlane residue, last_residue;
  /* A cell wide and a tile tall: unsigned, and inverse to the standard deviation of the estimate.
   */
  SwfPlane certainty;
  /* For each tile of luma, and empty in other tracks: about the mean of the input. */
  SwfPlane brightness;
  /* For each row of the input. */
  guint32 *checksums;
  guint8 *changed;
  /* There is no noise to remove, or none is to be removed: the estimate is the input. */
  gboolean idle;
} SwfTrack;

/* An odd number of cache lines, so that the rows of a column do not evict each other. */
static inline gssize
swf_plane_stride (int width)
{
  return (gssize) swf_round_up (width, SWF_PLANE_MARGIN) + 2 * SWF_PLANE_MARGIN + SWF_ALIGN / 2;
}

static inline const SwfPlane *
swf_track_estimate (const SwfTrack *track, int scale)
{
  return scale == 0 ? &track->estimate : &track->coarse[scale - 1];
}

/* The noise that windows find at a scale. It overwrites `prediction` and `input`, which are done
 * with by then. Cells take the even rows of `input`, and tiles every other odd one. */
static inline SwfPlane
swf_track_noise (const SwfTrack *track, int scale)
{
  const SwfPlane *input = &track->input, *size = swf_track_estimate (track, scale);

  if (scale == 0)
    return track->prediction;
  return (SwfPlane){ input->data + (scale - 1) * input->stride, input->stride << scale, size->width,
    size->height };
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

/* Fills both margins of a row. */
static inline void
swf_plane_extend (gint16 *row, int width)
{
  gint16 first = row[0], last = row[width - 1];

  for (int i = 0; i < SWF_PLANE_MARGIN; i++)
    row[i - SWF_PLANE_MARGIN] = first;
  for (int i = 0; i < SWF_PLANE_MARGIN; i++)
    row[width + i] = last;
  for (int i = 1; i < SWF_PLANE_MIRROR; i++) {
    row[-1 - i] = row[swf_mirror (-1 - i, width)];
    row[width + i] = row[swf_mirror (width + i, width)];
  }
}

/* The rows of a plane that belong to a band of one 2^shift times as tall. */
static inline SwfBand
swf_plane_band (const SwfPlane *plane, SwfBand band, int shift)
{
  return (SwfBand){ MIN (swf_subsample (band.top, shift), plane->height),
    MIN (swf_subsample (band.bottom, shift), plane->height) };
}

/* Row `index` of scratch memory that is cut into rows like those of `plane`. */
static inline gint16 *
swf_scratch_row (gpointer scratch, const SwfPlane *plane, int index)
{
  return (gint16 *) scratch + index * plane->stride + SWF_PLANE_MARGIN;
}

/* Rows that will be needed next. Steps that walk down columns defeat the processor's own fetching
 * ahead, so they fetch a little of these at each turn of their slowest loop. */
typedef struct {
  const char *next, *end;
} SwfPrefetch;

static inline SwfPrefetch
swf_prefetch_rows (const SwfPlane *plane, int y, int n)
{
  const gint16 *start = plane->data - SWF_PLANE_MARGIN;

  return (SwfPrefetch){ (const char *) (start + CLAMP (y, 0, plane->height) * plane->stride),
    (const char *) (start + CLAMP (y + n, 0, plane->height) * plane->stride) };
}

/* `bytes` is at most a cache line. */
static inline void
swf_prefetch_step (SwfPrefetch *prefetch, int bytes)
{
  if (prefetch->next < prefetch->end) {
    __builtin_prefetch (prefetch->next, 0, 2);
    prefetch->next += bytes;
  }
}
