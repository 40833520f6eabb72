/* The median kernel: finds the medians of three shapes, tile by tile down strips of the picture,
 * and reads the eight windows from those at their offsets. */
#include "kernels/common/closest.h"
#include "kernels/common/strips.h"
#include "kernels/median/ranking.h"
#include "kernels/median/sorting.h"

/* The most places across a tile. Its medians then stay in the second-level cache. */
#define TILE_WIDTH 512

typedef struct {
  const SwfKernelJob *job;
  MedianShapes shapes;
  /* Side windows lie in two places, a radius apart each way. */
  int spread_x, spread_y;
  int strip_width, tile_rows;
  const MedianNetwork *network; /* NULL if the windows are too large */
  Slot *slots;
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

/* A network's cost grows with the area of a window, and with the size of a sample. The limits are
 * where ranking was measured to catch up. */
static gboolean
network_is_quicker (const SwfKernelJob *job)
{
  gboolean deep = job->in->depth > 8;
  int limit = job->window == SWF_WINDOW_SIDE ? (deep ? 20 : 28) : (deep ? 15 : 23);

  return MAX (job->radius_x, job->radius_y) <= MEDIAN_MAX_NETWORK_RADIUS &&
      job->radius_x * job->radius_y <= limit * limit;
}

static void
lay_out (Median *self, const SwfKernelJob *job, SwfArena *arena)
{
  gboolean side = job->window == SWF_WINDOW_SIDE, sorts = network_is_quicker (job);

  *self = (Median){ job, median_shapes (job->window, job->radius_x, job->radius_y),
    side ? job->radius_x : 0, side ? job->radius_y : 0,
    .sample_size = swf_sample_size (sorts ? job->in->depth : 16),
    .in_floats = job->in->depth > MEDIAN_MAX_SUMMED_DEPTH };
  self->strip_width = TILE_WIDTH - self->spread_x;
  self->tile_rows = sorts ? MEDIAN_NETWORK_ROWS : ranking_side (&self->shapes);

  gsize row_size = TILE_WIDTH * (self->in_floats ? sizeof (float) : sizeof (guint16));

  /* What is written least often comes first, next to another thread's memory. */
  self->shape_size = row_size + SWF_ALIGN;
  self->medians = swf_ring_take (arena, self->tile_rows + self->spread_y,
      self->shape_size * self->shapes.n_shapes * job->n_channels);
  self->samples = swf_ring_take (arena, self->tile_rows + 2 * job->radius_y,
      (gsize) (TILE_WIDTH + 2 * job->radius_x) * self->sample_size);
  if (sorts) {
    self->network = swf_median_network (job->window, job->radius_x, job->radius_y);
    self->slots = swf_arena_take (arena, self->network->n_slots * sizeof (Slot));
  } else {
    self->ranking = ranking_take (arena, &self->shapes, job->in->depth);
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
  int n_lanes = self->network ? (int) sizeof (Slot) / self->sample_size : 0;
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

  if (!self->network) {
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

  for (int top = band.top + radius - self->spread_y; top < end; top += self->tile_rows) {
    SwfBand bottoms = { top, MIN (top + self->tile_rows, end) };

    for (int c = 0; c < self->job->n_channels; c++)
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

  lay_out (&self, job, &arena);
  return arena.used;
}

static void
filter_band (const SwfKernelJob *job, SwfBand rows, gpointer scratch)
{
  Median self;

  lay_out (&self, job, &(SwfArena){ scratch, 0 });
  for (int x = 0; x < job->in->width; x += self.strip_width)
    filter_strip (&self, x, MIN (self.strip_width, job->in->width - x), rows);
}

/* A band starts with two radii of rows to sort, and a radius of medians for its first windows. */
const SwfKernelFuncs SWF_CPU_SYMBOL (
    swf_median_kernel) = { scratch_size, filter_band, .extra_overhead = 2 };
