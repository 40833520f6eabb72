/* The guided kernels work down one strip of columns at a time, so that their rings stay in cache.
 * Columns are counted from the strip's first, in every row that they keep.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/integral.h"
#include "kernels/kernel.h"

typedef struct {
  int radius_x, radius_y;
  int margin; /* the columns that a row has before column 0 */
  int pitch; /* the columns from one plane of a row to the next */

  int x, width; /* of the output, in the picture */
  /* Windows are fitted for columns first to end - 1, which are whole vectors. */
  int first, end;
  int from, to; /* likewise for the samples that those windows cover */
  int last_inside; /* the last column of the picture */
} Strip;

/* The newest rows of a few planes of 32-bit values. */
typedef struct {
  SwfRing ring;
  int margin;
} Rows;

V_INLINE int
whole_vectors (int n)
{
  return (n + V_LANES32 - 1) & -V_LANES32;
}

/* Fixes the shape of rows, for strips up to `width` wide. */
V_INLINE Strip
strip_plan (const SwfKernelJob *job, int width)
{
  int margin = 2 * whole_vectors (job->radius_x + 1);

  /* An odd number of cache lines, so that planes spread over the cache's sets. */
  return (Strip){ .radius_x = job->radius_x,
    .radius_y = job->radius_y,
    .margin = margin,
    .pitch = (int) swf_round_up (2 * margin + width + V_LANES32, 16) | 16 };
}

/* `x` is 0, or beyond the margin. */
V_INLINE void
strip_place (Strip *strip, int x, int width, int picture_width)
{
  strip->x = x;
  strip->width = width;
  strip->first = x ? -whole_vectors (strip->radius_x) : 0;
  strip->end = whole_vectors (width) + whole_vectors (strip->radius_x);
  strip->from = strip->first - whole_vectors (strip->radius_x + 1);
  strip->to = strip->end + whole_vectors (strip->radius_x);
  strip->last_inside = picture_width - 1 - x;
}

V_INLINE Rows
rows_take (SwfArena *arena, const Strip *strip, int n_rows, int n_planes)
{
  return (Rows){ swf_ring_take (arena, n_rows, sizeof (guint32) * n_planes * strip->pitch),
    strip->margin };
}

/* Column 0 of the first plane. Rows start up to two radii above the picture. */
V_INLINE gpointer
rows_at (const Rows *rows, int y)
{
  return (guint32 *) swf_ring_row (&rows->ring, y + 4 * SWF_MAX_RADIUS) + rows->margin;
}

/* For rows that were taken one alone. */
V_INLINE gpointer
rows_only (const Rows *rows)
{
  return (guint32 *) rows->ring.rows + rows->margin;
}

V_INLINE void
rows_clear (const Rows *rows)
{
  /* NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): only rows that were taken come here */
  memset (rows->ring.rows, 0, rows->ring.stride * rows->ring.n_rows);
}
