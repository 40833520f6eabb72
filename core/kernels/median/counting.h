/* Medians of large windows from histograms, at a cost that hardly depends on the radius. For
 * *_tmpl.c files.
 *
 * As in Perreault and Hébert (2007), each column has a histogram that slides down, and a window's
 * is a sum of those that slides across. Here the counts are cumulative, so one comparison finds a
 * rank. Levels are cut into segments, and a window keeps only the one that holds its median.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/memory.h"
#include "simd/lane-bits.h"

#define SEGMENT_BITS 5
#define SEGMENT_SIZE (1 << SEGMENT_BITS)
#define SEGMENT_VECTORS (SEGMENT_SIZE / V_LANES16)
/* A column counts its segments in as many bytes as the levels of one. */
#define COUNTING_MAX_DEPTH (2 * SEGMENT_BITS)

/* A column is at most 129 samples tall. */
typedef guint8 Counts __attribute__ ((vector_size (SEGMENT_SIZE)));

/* The histograms of a row of columns. */
typedef struct {
  int pitch; /* from one segment's columns to the next one's */
  int n_segments;
  int n_rows; /* that are counted now */
  /* Count i of column x is that of its samples in segments below i. */
  Counts *segments;
  /* Count i of column x + s × pitch is that of its samples in segment s, up to level i of it. */
  Counts *levels;
} Columns;

/* The same over the columns of a window. */
typedef struct {
  VI16 parts[SEGMENT_VECTORS];
} Totals;

/* What a window keeps of its histogram. */
typedef struct {
  int segment, n_below;
  Totals levels;
} Segment;

static inline Columns
columns_take (SwfArena *arena, int n_columns, int depth)
{
  /* An odd number of cache lines, so that segments spread over the cache's sets. */
  Columns columns = { (int) swf_round_up (n_columns, 4) + 2, 1 << (depth - SEGMENT_BITS) };

  columns.segments = swf_arena_take (arena, sizeof (Counts) * columns.pitch);
  columns.levels = swf_arena_take (arena, sizeof (Counts) * columns.pitch * columns.n_segments);
  return columns;
}

static inline void
columns_clear (Columns *columns)
{
  columns->n_rows = 0;
  memset (columns->segments, 0, sizeof (Counts) * columns->pitch);
  memset (columns->levels, 0, sizeof (Counts) * columns->pitch * columns->n_segments);
}

/* Adds `sign` to the counts from `first` on, which is at most SEGMENT_SIZE. */
V_INLINE void
count_from (Counts *counts, gsize first, int sign)
{
  static const guint64 ones = G_GUINT64_CONSTANT (0x0101010101010101);
  static const guint64 step[8]
      __attribute__ ((aligned (64))) = { 0, 0, 0, 0, ones, ones, ones, ones };
  Counts change;

  memcpy (&change, (const guint8 *) step + SEGMENT_SIZE - first, sizeof change);
  if (sign > 0)
    *counts += change;
  else
    *counts -= change;
}

V_INLINE void
count_level (Columns columns, gsize x, gsize sample, int sign)
{
  count_from (
      &columns.levels[sample / SEGMENT_SIZE * columns.pitch + x], sample % SEGMENT_SIZE, sign);
}

/* Counts a row of samples in, and another out. That one may be NULL. */
static inline void
columns_slide (Columns columns, const guint16 *entering, const guint16 *leaving, int n)
{
  for (int x = 0; x < n; x++) {
    gsize in = entering[x], out = leaving ? leaving[x] : 0;
    Counts segments = columns.segments[x];

    count_level (columns, x, in, 1);
    count_from (&segments, in / SEGMENT_SIZE + 1, 1);
    if (leaving) {
      count_level (columns, x, out, -1);
      count_from (&segments, out / SEGMENT_SIZE + 1, -1);
    }
    columns.segments[x] = segments;
  }
}

V_INLINE VI16
load_counts (const Counts *counts, int part)
{
  return (VI16) v_load_u8_as_u16 ((const guint8 *) counts + part * V_LANES16);
}

V_INLINE Totals
add_up (const Counts *counts, int width)
{
  Totals totals = { { { 0 } } };

#pragma GCC unroll 4
  for (int x = 0; x < width; x++)
#pragma GCC unroll 4
    for (int i = 0; i < SEGMENT_VECTORS; i++)
      totals.parts[i] += load_counts (counts + x, i);
  return totals;
}

/* The segment of a rank, counted from 0, in the window that starts at column x. */
static __attribute__ ((noinline)) Segment
find_segment (const Columns *columns, int x, int width, int rank)
{
  Totals below = add_up (columns->segments + x, width);
  int segment = v_count_less_of_32 (below.parts, rank + 1) - 1;

  return (Segment){ segment, below.parts[segment / V_LANES16][segment % V_LANES16],
    add_up (columns->levels + segment * columns->pitch + x, width) };
}

/* The sample of a rank within the segment. A rank above it gives the next one's first level. */
V_INLINE int
sample_of_rank (const Segment *segment, int rank)
{
  return segment->segment * SEGMENT_SIZE +
      v_count_less_of_32 (segment->levels.parts, rank + 1 - segment->n_below);
}

/* Writes the sum of the two middle samples of windows from x on, until one of those leaves the
 * segment. Returns that window, or `end`. */
V_INLINE int
follow_segment (const Columns *columns, Segment segment, int x, int end, int width, guint16 *sums,
    gboolean is_even)
{
  const Counts *levels = columns->levels + segment.segment * columns->pitch;
  const guint8 *below = (const guint8 *) columns->segments + segment.segment;
  int rank = (width * columns->n_rows - 1) / 2, beyond = (segment.segment + 1) * SEGMENT_SIZE;

  for (; x < end; x++) {
    segment.n_below += below[sizeof (Counts) * (x + width - 1)] - below[sizeof (Counts) * (x - 1)];
#pragma GCC unroll 4
    for (int i = 0; i < SEGMENT_VECTORS; i++)
      segment.levels.parts[i] +=
          load_counts (levels + x + width - 1, i) - load_counts (levels + x - 1, i);

    int low = sample_of_rank (&segment, rank);
    int high = is_even ? sample_of_rank (&segment, rank + 1) : low;

    if (G_UNLIKELY (segment.n_below > rank || high == beyond))
      break;
    sums[x] = low + high;
  }
  return x;
}

/* Writes the sum of the two middle samples of every window that fits in n columns. */
static inline void
columns_find_medians (const Columns *columns, int n, int width, guint16 *sums)
{
  int area = width * columns->n_rows, end = n - width + 1;

  for (int x = 0; x < end;) {
    Segment segment = find_segment (columns, x, width, (area - 1) / 2);
    int low = sample_of_rank (&segment, (area - 1) / 2), high = sample_of_rank (&segment, area / 2);

    if (high / SEGMENT_SIZE != segment.segment) {
      segment = find_segment (columns, x, width, area / 2);
      high = sample_of_rank (&segment, area / 2);
    }
    sums[x] = low + high;
    x = area % 2 ? follow_segment (columns, segment, x + 1, end, width, sums, FALSE)
                 : follow_segment (columns, segment, x + 1, end, width, sums, TRUE);
  }
}
