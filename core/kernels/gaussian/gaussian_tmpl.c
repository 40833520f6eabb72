/* The gaussian kernel, which is separable. Columns give three rows of means: of the upper half, the
 * lower half and the whole. The left and right halves of those give the eight windows.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/common/closest.h"
#include "kernels/common/minmod.h"
#include "kernels/gaussian/bytes.h"

/* The rows of one strip are kept to this size, which the first-level cache holds. */
#define WINDOW_BYTES (16 * 1024)
/* A strip is at least this wide, and this many times as wide as its margins. */
#define MIN_STRIP_WIDTH 256
#define MIN_WIDTH_PER_MARGIN 8
#define MAX_STRIP_WIDTH 1024
/* The rows of columns lie this many bytes apart. As a constant, it lets one register address all.
 * It is just under 4/3 of a page, so that no load in find_steps () seems to follow a store to the
 * same address (4K aliasing). */
#define PITCH ((gssize) 5440)
/* Deeper samples leave too few bits for a fraction. Plain C has no quick fixed-point product. */
#ifdef SWF_BUILD_PORTABLE
#define MAX_FIXED_DEPTH 0
#else
#define MAX_FIXED_DEPTH 10
#endif
/* Columns are summed for this many vectors at once, which share the loads of rows and weights. */
#define GROUP 4

G_STATIC_ASSERT (PITCH >= (MAX_STRIP_WIDTH + 2 * SWF_MAX_RADIUS) * 4 + (GROUP + 1) * V_BYTES);

typedef enum { UPPER, LOWER, WHOLE, N_PARTS } Part;
/* What filter_across () stores: every window's mean, or the chosen one. */
typedef enum { ALL_MEANS, CHOSEN_MEAN } Result;

typedef struct {
  const SwfKernelJob *job;
  gboolean fixed;
  int strip_width;
  Taps across, down;
  /* For each channel: the steps down into each row, the current row, and the lowest in levels. */
  SwfRowWindow windows[3];
  guint8 *pixels[3], *lowest[3], *spare;
  /* For each part: the means of its columns, and after those the steps between them. */
  guint8 *columns;
  guint8 *results[3][SWF_N_SIDES];
  SwfCandidates candidates;
  SwfAhead ahead;
  guint8 *target; /* where bytes.h writes, if it serves */
} Gaussian;

V_INLINE int
sample_size (gboolean fixed)
{
  return fixed ? sizeof (gint16) : sizeof (float);
}

/* Equal strips. They are a little narrower, if that takes no more of them, and spares each a group
 * of columns that would hold only its margins. */
static int
find_strip_width (int width, int widest, int reach, int size)
{
  int usual = swf_strip_width (width, widest), n_strips = (width + usual - 1) / usual;
  int trimmed = usual - (int) swf_round_up (2 * reach, V_BYTES / size);

  return trimmed * n_strips >= width && n_strips > 1 ? trimmed : usual;
}

static void
lay_out (Gaussian *self, const SwfKernelJob *job, SwfArena *arena)
{
  int depth = job->in->depth, fraction_bits = 15 - depth;
  int reach_x = taps_reach (job->radius_x, job->sigma_x, depth);
  int reach_y = taps_reach (job->radius_y, job->sigma_y, depth);

  self->job = job;
  /* Each tap can be off by half a unit. All together must stay within a quarter of a level. */
  self->fixed = depth <= MAX_FIXED_DEPTH && 2 * (reach_x + reach_y) <= 1 << fraction_bits;
  taps_init (&self->across, reach_x, job->sigma_x, self->fixed);
  taps_init (&self->down, reach_y, job->sigma_y, self->fixed);

  int size = sample_size (self->fixed);
  int widest = WINDOW_BYTES / (job->n_channels * (2 * reach_y + 1) * size);
  int narrowest = MAX (MIN_STRIP_WIDTH, MIN_WIDTH_PER_MARGIN * 2 * reach_x);

  self->strip_width =
      find_strip_width (job->in->width, CLAMP (widest, narrowest, MAX_STRIP_WIDTH), reach_x, size);

  gsize row_size = (gsize) (self->strip_width + 2 * reach_x) * size + GROUP * V_BYTES;

  self->candidates = swf_candidates_take (arena, job, self->strip_width);
  self->candidates.fraction_bits = fraction_bits;
  if (self->fixed && job->n_channels == 1)
    self->candidates.n_windows = 1; /* filter_across () chooses while it has all in registers */
  self->columns = swf_arena_take (arena, 2 * PITCH * N_PARTS);
  self->spare = swf_arena_take (arena, row_size);
  for (int c = 0; c < job->n_channels; c++) {
    swf_row_window_take (&self->windows[c], arena, reach_y, row_size);
    self->pixels[c] = swf_arena_take (arena, row_size);
    self->lowest[c] = swf_arena_take (arena, row_size);
    for (int side = 0; side < self->candidates.n_windows; side++)
      self->candidates.results[c][side] = self->results[c][side] = swf_arena_take (arena, row_size);
  }
}

/* Moves `pixels` down into the current row, at which `rows` points. Positions and sizes are in
 * bytes from here on. */
V_INLINE void
filter_down (
    const Gaussian *self, guint8 *pixels, guint8 *const *rows, Part first, int size, gboolean fixed)
{
  const Taps *taps = &self->down;
  const gssize reach = taps->reach;
  const Weight half_share = taps->half_share;
  guint8 *columns = self->columns;

  for (gssize x = 0; x < size; x += GROUP * V_BYTES) {
    Samples above[GROUP] = { 0 }, below[GROUP] = { 0 };

#pragma GCC unroll 2
    for (gssize i = 1; i <= reach; i++) {
      const guint8 *up = swf_opaque (rows[1 - i] + x), *down = swf_opaque (rows[i] + x);

#pragma GCC unroll 4
      for (int g = 0; g < GROUP; g++) {
        above[g] = subtract_weighted (above[g], load (up + g * V_BYTES), taps->weights[i]);
        below[g] = add_weighted (below[g], load (down + g * V_BYTES), taps->weights[i]);
      }
    }
#pragma GCC unroll 4
    for (int g = 0; g < GROUP; g++) {
      gssize at = x + g * V_BYTES;
      Samples pixel = add (load (pixels + at), load (rows[0] + at));

      store (pixels + at, pixel, fixed);
      if (first == UPPER) {
        store (columns + UPPER * PITCH + at, add (pixel, above[g]), fixed);
        store (columns + LOWER * PITCH + at, add (pixel, below[g]), fixed);
      }
      store (
          columns + WHOLE * PITCH + at, join_halves (pixel, above[g], below[g], half_share), fixed);
    }
  }
}

/* Step i leads from column i to the next. */
V_INLINE void
find_steps (const Gaussian *self, Part first, int size, gboolean fixed)
{
  guint8 *columns = self->columns, *steps = columns + N_PARTS * PITCH;

  for (gssize x = 0; x < size; x += V_BYTES) {
#pragma GCC unroll 3
    for (Part p = first; p < N_PARTS; p++) {
      const guint8 *column = columns + p * PITCH + x;

      store (steps + p * PITCH + x, subtract (load (column + sample_size (fixed)), load (column)),
          fixed);
    }
  }
}

/* The excess of each half of a row over its middle column. */
typedef struct {
  Samples left, right;
} Halves;

V_INLINE Halves
add_tap (Halves sums, const guint8 *steps, gssize i, Weight weight, gboolean fixed)
{
  gssize size = sample_size (fixed);

  return (Halves){ subtract_weighted (sums.left, load (steps - i * size), weight),
    add_weighted (sums.right, load (steps + (i - 1) * size), weight) };
}

typedef struct {
  Halves upper, lower, whole;
} Sums;

V_INLINE Sums
add_taps (Sums sums, const guint8 *steps, gssize pitch, gssize i, Weight weight, gboolean fixed)
{
  return (Sums){ add_tap (sums.upper, steps + UPPER * pitch, i, weight, fixed),
    add_tap (sums.lower, steps + LOWER * pitch, i, weight, fixed),
    add_tap (sums.whole, steps + WHOLE * pitch, i, weight, fixed) };
}

/* `steps` points at the step out of the middle column, and the parts lie `pitch` apart. The nearest
 * taps are unrolled, so that their addresses cost nothing. */
V_INLINE Sums
sum_across (const Taps *taps, gssize reach, const guint8 *steps, gssize pitch, gboolean fixed)
{
  Sums sums = add_taps ((Sums){ 0 }, steps, pitch, 1, taps->weights[1], fixed);

#pragma GCC unroll 8
  for (int i = 2; i <= UNROLLED_TAPS; i++) {
    if (i > reach)
      return sums;
    sums = add_taps (sums, steps, pitch, i, taps->weights[i], fixed);
  }
#pragma GCC unroll 1
  for (gssize i = UNROLLED_TAPS + 1; i <= reach; i++)
    sums = add_taps (sums, steps, pitch, i, taps->weights[i], fixed);
  return sums;
}

V_INLINE Samples
choose_excess (const Samples excess[SWF_N_SIDES], gboolean monotone)
{
  VI16 all[SWF_N_SIDES];

#pragma GCC unroll 8
  for (int side = 0; side < SWF_N_SIDES; side++)
    all[side] = (VI16) excess[side].fixed;
  return (Samples){ (VU16) (monotone ? swf_minmod_i16 (all) : swf_any_least_excess_i16 (all)) };
}

V_INLINE void
filter_across (const Gaussian *self, int c, int size, gboolean fixed, Result result)
{
  const Taps *taps = &self->across;
  const gssize step = sample_size (fixed), reach = taps->reach;
  const guint8 *pixels = self->candidates.pixels[c];
  const guint8 *columns = self->columns + reach * step, *steps = columns + N_PARTS * PITCH;
  guint8 *chosen = self->results[c][0];
  const Weight half_share = taps->half_share;
  SwfAhead ahead = self->ahead;
  gboolean monotone = self->job->monotone;

  for (gssize x = 0; x < size; x += V_BYTES) {
    /* To choose, means are counted from the pixel. */
    Samples origin = result != ALL_MEANS ? load (pixels + x) : (Samples){ 0 };
    Sums sums = sum_across (taps, reach, swf_opaque (steps + x), PITCH, fixed);
    Samples upper = subtract (load (columns + UPPER * PITCH + x), origin);
    Samples lower = subtract (load (columns + LOWER * PITCH + x), origin);
    Samples whole = subtract (load (columns + WHOLE * PITCH + x), origin);
    const Samples means[SWF_N_SIDES] = {
      [SWF_NW] = add (upper, sums.upper.left),
      [SWF_NE] = add (upper, sums.upper.right),
      [SWF_SW] = add (lower, sums.lower.left),
      [SWF_SE] = add (lower, sums.lower.right),
      [SWF_L] = add (whole, sums.whole.left),
      [SWF_R] = add (whole, sums.whole.right),
      [SWF_U] = join_halves (upper, sums.upper.left, sums.upper.right, half_share),
      [SWF_D] = join_halves (lower, sums.lower.left, sums.lower.right, half_share),
    };

    if (result == CHOSEN_MEAN) {
      store (chosen + x, add (origin, choose_excess (means, monotone)), fixed);
    } else {
#pragma GCC unroll 8
      for (int side = 0; side < SWF_N_SIDES; side++)
        store (self->results[c][side] + x, means[side], fixed);
    }
    swf_prefetch_next (&ahead, V_BYTES / step);
  }
  swf_prefetch_ahead (ahead, reach);
}

V_INLINE void
finish_centered (const Gaussian *self, int c, gssize x, Halves sums, gboolean fixed)
{
  Samples middle =
      load (self->columns + WHOLE * PITCH + self->across.reach * sample_size (fixed) + x);

  store (self->results[c][0] + x,
      join_halves (middle, sums.left, sums.right, self->across.half_share), fixed);
}

/* Three vectors of one part take the places of the three parts. */
V_INLINE void
filter_centered_across (const Gaussian *self, int c, int size, gboolean fixed)
{
  const gssize step = sample_size (fixed), reach = self->across.reach;
  const guint8 *steps = self->columns + (N_PARTS + WHOLE) * PITCH + reach * step;

  for (gssize x = 0; x < size; x += 3 * V_BYTES) {
    Sums sums = sum_across (&self->across, reach, swf_opaque (steps + x), V_BYTES, fixed);

    finish_centered (self, c, x, sums.upper, fixed);
    finish_centered (self, c, x + V_BYTES, sums.lower, fixed);
    finish_centered (self, c, x + 2 * V_BYTES, sums.whole, fixed);
    swf_prefetch_ahead (self->ahead, (gsize) x / step);
    swf_prefetch_ahead (self->ahead, (gsize) (x + 3 * V_BYTES / 2) / step);
  }
}

V_INLINE void
filter_row (Gaussian *self, int c, int width, gboolean fixed)
{
  guint8 *const *rows = self->windows[c].rows + self->down.reach;
  int step = sample_size (fixed), reach = self->across.reach, size = (width + 2 * reach) * step;

  self->candidates.pixels[c] = self->pixels[c] + reach * step;
  if (self->job->window == SWF_WINDOW_CENTERED) {
    filter_down (self, self->pixels[c], rows, WHOLE, size, fixed);
    find_steps (self, WHOLE, size, fixed);
    filter_centered_across (self, c, width * step, fixed);
    return;
  }
  filter_down (self, self->pixels[c], rows, UPPER, size, fixed);
  if (fixed && self->target) {
    filter_bytes_across (&self->across, self->columns + reach * step, PITCH,
        self->candidates.pixels[c], self->target, width, self->ahead);
    return;
  }
  find_steps (self, UPPER, size, fixed);
  if (fixed && self->candidates.n_windows == 1)
    filter_across (self, c, width * step, fixed, CHOSEN_MEAN);
  else
    filter_across (self, c, width * step, fixed, ALL_MEANS);
}

static __attribute__ ((noinline)) void
filter_channel (Gaussian *self, int c, int width)
{
  if (self->fixed)
    filter_row (self, c, width, TRUE);
  else
    filter_row (self, c, width, FALSE);
}

/* Row y of a strip with its margins, in levels: as bytes, 16-bit integers or floats. */
static void
read_levels (const Gaussian *self, int c, int x, int y, int width, gpointer to)
{
  const SwfChannel *in = &self->job->in[c];
  int reach = self->across.reach;

  if (!self->fixed)
    swf_read_f32 (in, x - reach, y, width + 2 * reach, to);
  else if (in->depth == 8)
    swf_read_u8 (in, x - reach, y, width + 2 * reach, to);
  else
    swf_read_u16 (in, x - reach, y, width + 2 * reach, to);
}

/* The steps from one row of n levels to another. */
static void
subtract_levels (const Gaussian *self, guint8 *steps, const guint8 *from, const guint8 *to, int n)
{
  int bits = self->candidates.fraction_bits;

  if (!self->fixed)
    for (gssize x = 0; x < 4 * n; x += V_BYTES)
      v_store_f32 (steps + x, v_load_f32 (to + x) - v_load_f32 (from + x));
  else if (self->job->in->depth == 8)
    for (gssize x = 0; x < n; x += V_LANES16)
      v_store_u16 (steps + 2 * x,
          (v_load_u8_as_u16 (to + x) - v_load_u8_as_u16 (from + x)) << BYTE_FRACTION_BITS);
  else
    for (gssize x = 0; x < 2 * n; x += V_BYTES)
      v_store_u16 (steps + x, (v_load_u16 (to + x) - v_load_u16 (from + x)) << bits);
}

/* Makes row y the lowest, and gives the steps down to it. */
static void
step_down (Gaussian *self, int c, int x, int y, int width, guint8 *steps)
{
  guint8 *before = self->lowest[c];

  self->lowest[c] = self->spare;
  self->spare = before;
  read_levels (self, c, x, y, width, self->lowest[c]);
  subtract_levels (self, steps, before, self->lowest[c], width + 2 * self->across.reach);
}

static void
start_strip (Gaussian *self, int c, int x, int width, int top)
{
  int reach = self->down.reach;

  /* The steps from black to a row are its samples. */
  memset (self->lowest[c], 0, (gsize) (width + 2 * self->across.reach) * sample_size (self->fixed));
  step_down (self, c, x, top - 1, width, self->pixels[c]);
  read_levels (self, c, x, top - reach, width, self->lowest[c]);
  for (int y = top - reach + 1; y < top + reach; y++)
    step_down (self, c, x, y, width, swf_row_window_advance (&self->windows[c]));
}

static void
filter_strip (Gaussian *self, int x, int width, SwfBand band)
{
  const SwfKernelJob *job = self->job;
  SwfClosestFunc finish = self->fixed ? swf_closest ()->of_integers : swf_closest ()->of_floats;
  gboolean makes_bytes = self->fixed && job->window == SWF_WINDOW_SIDE && job->n_channels == 1 &&
      job->in->depth == 8 && !job->original && !job->monotone;
  gboolean writes_directly = makes_bytes && swf_can_write_bytes (job, width);

  self->target = makes_bytes ? self->results[0][0] : NULL;
  for (int c = 0; c < job->n_channels; c++)
    start_strip (self, c, x, width, band.top);
  for (int y = band.top; y < band.bottom; y++) {
    if (writes_directly)
      self->target = swf_channel_row (job->out, y) + x;
    for (int c = 0; c < job->n_channels; c++) {
      step_down (
          self, c, x, y + self->down.reach, width, swf_row_window_advance (&self->windows[c]));
      self->ahead = swf_ahead (job, c, x, y, self->across.reach, self->down.reach);
      filter_channel (self, c, width);
    }
    if (!makes_bytes)
      finish (job, &self->candidates, x, y, width);
    else if (!writes_directly)
      swf_write_u8 (job->out, x, y, width, self->target);
  }
}

static gsize
scratch_size (const SwfKernelJob *job)
{
  SwfArena arena = { 0 };
  Gaussian self;

  lay_out (&self, job, &arena);
  return arena.used;
}

static void
filter_band (const SwfKernelJob *job, SwfBand rows, gpointer scratch)
{
  Gaussian self;

  lay_out (&self, job, &(SwfArena){ scratch, 0 });
  for (int x = 0; x < job->in->width; x += self.strip_width)
    filter_strip (&self, x, MIN (self.strip_width, job->in->width - x), rows);
}

const SwfKernelFuncs SWF_CPU_SYMBOL (swf_gaussian_kernel) = { scratch_size, filter_band };
