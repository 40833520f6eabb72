/* The median kernel: finds the medians of three shapes, tile by tile down strips of the picture,
 * and reads the eight windows from those at their offsets.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/common/closest.h"
#include "kernels/common/strips.h"
#include "kernels/median/counting.h"
#include "kernels/median/ranking.h"
#include "kernels/median/smallest.h"
#include "kernels/median/sorting.h"

/* The most places across a tile. Its medians then stay in the second-level cache. */
#define TILE_WIDTH 512

typedef enum { BY_SORTING, BY_COUNTING, BY_RANKING } Method;

typedef struct {
  const SwfKernelJob *job;
  Method method;
  MedianShapes shapes;
  /* Side windows lie in two places, a radius apart each way. */
  int spread_x, spread_y;
  int strip_width, tile_rows;
  const MedianNetwork *network;
  Slot *slots;
  /* For each channel, as tall as the first shape and as the second. The third is like the first. */
  Columns columns[3][2];
  Ranking ranking;
  int sample_size;
  gboolean in_floats;
  SwfRing samples;
  /* A row has every shape of every channel. Were those far apart, the processor would prefetch as
   * far again past the last, out of the next thread's scratch memory. */
  SwfRing medians;
  gsize shape_size;
  gpointer pixels[3];
  SwfCandidates candidates;
} Median;

/* A network's cost grows with the area of a window and the size of a sample, and falls with the
 * size of a vector. The limits are where the other methods were measured to catch up. */
static Method
choose_method (const SwfKernelJob *job)
{
  gboolean counts = job->in->depth <= COUNTING_MAX_DEPTH;
  int for_bytes = V_BYTES == 64 ? 12 : V_BYTES == 32 ? 10 : 8;
  int limit = !counts ? MEDIAN_MAX_NETWORK_RADIUS : job->in->depth > 8 ? for_bytes - 2 : for_bytes;

  if (job->window == SWF_WINDOW_CENTERED)
    limit = limit * 3 / 4;
  if (MAX (job->radius_x, job->radius_y) <= MEDIAN_MAX_NETWORK_RADIUS &&
      job->radius_x * job->radius_y <= limit * limit)
    return BY_SORTING;
  return counts ? BY_COUNTING : BY_RANKING;
}

static int
count_heights (const Median *self)
{
  return MIN (self->shapes.n_shapes, 2);
}

static void
lay_out (Median *self, const SwfKernelJob *job, SwfArena *arena)
{
  Method method = choose_method (job);
  gboolean side = job->window == SWF_WINDOW_SIDE, sorts = method == BY_SORTING;

  *self = (Median){ job, method, median_shapes (job->window, job->radius_x, job->radius_y),
    side ? job->radius_x : 0, side ? job->radius_y : 0,
    .sample_size = swf_sample_size (sorts ? job->in->depth : 16),
    .in_floats = job->in->depth > MEDIAN_MAX_SUMMED_DEPTH };
  self->strip_width = TILE_WIDTH - self->spread_x;
  self->tile_rows = sorts     ? MEDIAN_NETWORK_ROWS
      : method == BY_COUNTING ? 1
                              : ranking_side (&self->shapes);

  gsize row_size = TILE_WIDTH * (self->in_floats ? sizeof (float) : sizeof (guint16));

  /* What is written least often comes first, next to another thread's memory. */
  self->shape_size = row_size + SWF_ALIGN;
  self->medians = swf_ring_take (arena, self->tile_rows + self->spread_y,
      self->shape_size * self->shapes.n_shapes * job->n_channels);
  self->samples =
      swf_ring_take (arena, method == BY_COUNTING ? 2 : self->tile_rows + 2 * job->radius_y,
          (gsize) (TILE_WIDTH + 2 * job->radius_x) * self->sample_size);
  if (sorts) {
    self->network = swf_median_network (job->window, job->radius_x, job->radius_y);
    self->slots = swf_arena_take (arena, self->network->n_slots * sizeof (Slot));
  } else if (method == BY_COUNTING) {
    for (int c = 0; c < job->n_channels; c++)
      for (int i = 0; i < count_heights (self); i++)
        self->columns[c][i] =
            columns_take (arena, self->strip_width + 2 * job->radius_x, job->in->depth);
  } else {
    self->ranking = ranking_take (arena, &self->shapes);
  }
  self->candidates = swf_candidates_take (arena, job, TILE_WIDTH);
  self->candidates.fraction_bits = 1;
  for (int c = 0; c < job->n_channels; c++)
    self->candidates.pixels[c] = self->pixels[c] = swf_arena_take (arena, row_size);
}

/* The first shape's medians, of the windows whose bottom row is y. */
static guint8 *
medians_at (const Median *self, int c, int y)
{
  return (guint8 *) swf_ring_row (&self->medians, y) + self->shape_size * self->shapes.n_shapes * c;
}

static __attribute__ ((noinline)) void
sort_slot (const Median *self, const MedianTile *tile, int x)
{
  Sorter sorter = { self->network, &self->shapes, self->slots };

  if (self->sample_size == 1)
    sort_columns (sorter, tile, x, 1);
  else
    sort_columns (sorter, tile, x, 2);
}

/* Finds the medians of the windows whose bottom rows are `bottoms`, for a strip. */
static void
find_medians (const Median *self, int c, int x, int width, SwfBand bottoms)
{
  const SwfChannel *in = &self->job->in[c];
  int radius_x = self->shapes.radius_x, radius_y = self->shapes.radius_y;
  int n_lanes = self->method == BY_SORTING ? (int) sizeof (Slot) / self->sample_size : 0;
  MedianTile tile = { (int) swf_round_up (width + self->spread_x, MAX (n_lanes, SWF_ALIGN)),
    bottoms.bottom - bottoms.top, self->in_floats, self->samples.rows, self->samples.stride,
    self->shape_size };

  for (int i = 0; i < tile.height + 2 * radius_y; i++) {
    gpointer row = self->samples.rows + i * tile.stride;
    int y = bottoms.top - 2 * radius_y + i;

    if (self->sample_size == 1)
      swf_read_u8 (in, x - radius_x, y, tile.width + 2 * radius_x, row);
    else
      swf_read_u16 (in, x - radius_x, y, tile.width + 2 * radius_x, row);
  }
  for (int i = 0; i < tile.height; i++)
    tile.medians[i] = medians_at (self, c, bottoms.top + i);

  if (self->method == BY_RANKING) {
    rank_tile (&tile, &self->shapes, &self->ranking);
    return;
  }

  int n_fetched = 0;

  for (int i = 0; i < tile.width; i += n_lanes) {
    /* Meanwhile this tile's output and the next one's input come into the cache. */
    for (; n_fetched * tile.width < (i + n_lanes) * tile.height; n_fetched++) {
      swf_prefetch_span (in, x - radius_x, bottoms.bottom + n_fetched, tile.width + 2 * radius_x);
      swf_prefetch_span (&self->job->out[c], x, bottoms.top - radius_y + n_fetched, width);
    }
    sort_slot (self, &tile, i);
  }
}

/* Moves the histograms of a strip down to end at row y. */
static void
slide_columns (Median *self, int c, int x, int width, int y)
{
  const SwfChannel *in = &self->job->in[c];
  int left = x - self->shapes.radius_x, n = width + 2 * self->shapes.radius_x;
  guint16 *entering = swf_ring_row (&self->samples, 0), *leaving = swf_ring_row (&self->samples, 1);

  swf_read_u16 (in, left, y, n, entering);
  swf_prefetch_span (in, left, y + SWF_PREFETCH_ROWS, n);
  for (int i = 0; i < count_heights (self); i++) {
    Columns *columns = &self->columns[c][i];

    if (columns->n_rows < self->shapes.sizes[i].height) {
      columns_slide (*columns, entering, NULL, n);
      columns->n_rows++;
    } else {
      swf_read_u16 (in, left, y - columns->n_rows, n, leaving);
      columns_slide (*columns, entering, leaving, n);
    }
  }
}

/* As find_medians (), for one row. Windows reaching above the first counted row are not needed. */
static void
count_medians (Median *self, int c, int x, int width, int bottom)
{
  slide_columns (self, c, x, width, bottom);
  for (int shape = 0; shape < self->shapes.n_shapes; shape++) {
    const Columns *columns = &self->columns[c][shape == MEDIAN_TALL];

    if (columns->n_rows == self->shapes.sizes[shape].height)
      columns_find_medians (columns, width + 2 * self->shapes.radius_x,
          self->shapes.sizes[shape].width,
          (guint16 *) (medians_at (self, c, bottom) + shape * self->shape_size));
  }
}

static void
start_counting (Median *self, int x, int width, SwfBand rows)
{
  for (int c = 0; c < self->job->n_channels; c++) {
    for (int i = 0; i < count_heights (self); i++)
      columns_clear (&self->columns[c][i]);
    for (int y = rows.top; y < rows.bottom; y++)
      slide_columns (self, c, x, width, y);
  }
}

static void
point_at_windows (Median *self, int c, int y)
{
  static const struct {
    MedianShape shape;
    gboolean starts_at_pixel, ends_at_pixel; /* across, and down */
  } sides[SWF_N_SIDES] = {
    [SWF_NW] = { MEDIAN_CORNER, FALSE, TRUE },
    [SWF_NE] = { MEDIAN_CORNER, TRUE, TRUE },
    [SWF_SW] = { MEDIAN_CORNER, FALSE, FALSE },
    [SWF_SE] = { MEDIAN_CORNER, TRUE, FALSE },
    [SWF_L] = { MEDIAN_TALL, FALSE, FALSE },
    [SWF_R] = { MEDIAN_TALL, TRUE, FALSE },
    [SWF_U] = { MEDIAN_WIDE, FALSE, TRUE },
    [SWF_D] = { MEDIAN_WIDE, FALSE, FALSE },
  };
  gsize spread = self->spread_x * (self->in_floats ? sizeof (float) : sizeof (guint16));
  const guint8 *lower = medians_at (self, c, y + self->shapes.radius_y);
  const guint8 *upper = medians_at (self, c, y + self->shapes.radius_y - self->spread_y);

#pragma GCC unroll 8
  for (int side = 0; side < SWF_N_SIDES; side++)
    if (side < self->candidates.n_windows)
      self->candidates.results[c][side] = (sides[side].ends_at_pixel ? upper : lower) +
          sides[side].shape * self->shape_size + sides[side].starts_at_pixel * spread;
}

static void
finish_row (Median *self, int x, int y, int width)
{
  const SwfKernelJob *job = self->job;

  for (int c = 0; c < job->n_channels; c++) {
    point_at_windows (self, c, y);
    if (job->window == SWF_WINDOW_CENTERED)
      continue;
    if (self->in_floats)
      swf_read_f32 (&job->in[c], x, y, width, self->pixels[c]);
    else
      swf_read_fixed (&job->in[c], x, y, width, self->candidates.fraction_bits, self->pixels[c]);
  }
  (self->in_floats ? swf_closest ()->of_halves : swf_closest ()->of_integers) (
      job, &self->candidates, x, y, width);
}

static void
filter_strip (Median *self, int x, int width, SwfBand band)
{
  int radius = self->shapes.radius_y, end = band.bottom + radius;
  int first = band.top + radius - self->spread_y;

  if (self->method == BY_COUNTING)
    start_counting (self, x, width, (SwfBand){ band.top - radius, first });
  for (int top = first; top < end; top += self->tile_rows) {
    SwfBand bottoms = { top, MIN (top + self->tile_rows, end) };

    for (int c = 0; c < self->job->n_channels; c++)
      if (self->method == BY_COUNTING)
        count_medians (self, c, x, width, top);
      else
        find_medians (self, c, x, width, bottoms);
    for (int y = MAX (top - radius, band.top); y < bottoms.bottom - radius; y++)
      finish_row (self, x, y, width);
  }
}

static gsize
scratch_size (const SwfKernelJob *job)
{
  SwfArena arena = { 0 };
  Median self;

  if (is_smallest (job))
    return smallest_scratch_size (job);
  lay_out (&self, job, &arena);
  return arena.used;
}

static void
filter_band (const SwfKernelJob *job, SwfBand rows, gpointer scratch)
{
  Median self;

  if (is_smallest (job)) {
    smallest_filter_band (job, rows, scratch);
    return;
  }
  lay_out (&self, job, &(SwfArena){ scratch, 0 });
  for (int x = 0; x < job->in->width; x += self.strip_width)
    filter_strip (&self, x, MIN (self.strip_width, job->in->width - x), rows);
}

/* A band starts with two radii of rows to sort, and a radius of medians for its first windows. */
const SwfKernelFuncs SWF_CPU_SYMBOL (
    swf_median_kernel) = { scratch_size, filter_band, .extra_overhead = 2 };
