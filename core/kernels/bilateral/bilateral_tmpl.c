/* The bilateral kernel: walks down strips of the picture, and sums each pixel's neighbours with
 * tabled or fixed-point weights where those are quick and precise, and with floats elsewhere.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/bilateral/computed.h"
#include "kernels/bilateral/fixed.h"
#include "kernels/bilateral/tabled.h"
#include "kernels/common/choice.h"
#include "kernels/common/closest.h"
#include "kernels/common/strips.h"

/* The rows of one strip are kept to this size, which the first-level cache holds. */
#define WINDOW_BYTES (32 * 1024)
#define MIN_STRIP_WIDTH 256
/* Plain C has no quick fixed-point product, and a table in registers is quicker still. */
#ifdef SWF_BUILD_PORTABLE
#define MAY_BE_FIXED FALSE
#else
#define MAY_BE_FIXED (!V_LOOKUP_IS_FAST)
#endif

typedef struct {
  Cubic cubic;
  const SwfKernelJob *job;
  int strip_width, margin;
  Spatial spatial;
  float scale;
  gboolean has_table, is_fixed;
  gboolean chooses; /* among the side windows, while it has them in registers */
  Table table;
  Fixed fixed;
  SwfRowWindow scaled[3], paired[3]; /* for float weights, and for the others */
  float *pixels[3], *results[3][SWF_N_SIDES];
  SwfCandidates candidates;
} Bilateral;

static void
lay_out (Bilateral *self, const SwfKernelJob *job, SwfArena *arena)
{
  self->job = job;
  spatial_init (&self->spatial, job);
  self->scale = computed_scale (job);
  self->has_table =
      V_LOOKUP_IS_FAST && job->in->depth == 8 && table_init (&self->table, &self->spatial, job);
  self->is_fixed =
      MAY_BE_FIXED && job->in->depth == 8 && fixed_init (&self->fixed, &self->spatial, job);
  self->margin = self->spatial.reach_x[0] + 1;

  int reach_y = self->spatial.reach_y;
  int widest = WINDOW_BYTES / ((2 * reach_y + 1) * (int) sizeof (float));

  self->strip_width = swf_strip_width (job->in->width, MAX (widest, MIN_STRIP_WIDTH));

  int row_length = (int) swf_round_up (
      self->strip_width + 2 * self->margin + (self->is_fixed ? FIXED_GROUP : 1) * V_LANES32,
      V_LANES32);
  gsize row_size = row_length * sizeof (float);

  if (self->is_fixed)
    fixed_take (&self->fixed, arena, &self->spatial, row_length);
  self->candidates = swf_candidates_take (arena, job, self->strip_width);
  self->chooses =
      self->is_fixed && job->window == SWF_WINDOW_SIDE && job->n_channels == 1 && !job->monotone;
  if (self->chooses)
    self->candidates.n_windows = 1;
  for (int c = 0; c < job->n_channels; c++) {
    if (!self->is_fixed)
      swf_row_window_take (&self->scaled[c], arena, reach_y, row_size);
    if (self->has_table || self->is_fixed)
      swf_row_window_take (&self->paired[c], arena, reach_y, (1 + self->is_fixed) * row_size);
    self->candidates.pixels[c] = self->pixels[c] = swf_arena_take (arena, row_size);
    for (int side = 0; side < self->candidates.n_windows; side++)
      self->candidates.results[c][side] = self->results[c][side] = swf_arena_take (arena, row_size);
  }
}

/* The excess is `scale` times too large. */
V_INLINE void
store_results (
    const Bilateral *self, int c, int x, const Sum windows[SWF_N_SIDES], int n_windows, float scale)
{
  VF32 pixel = v_load_f32 (self->pixels[c] + x);

#pragma GCC unroll 8
  for (int side = 0; side < n_windows; side++)
    v_store_f32 (
        self->results[c][side] + x, pixel + windows[side].excess / (windows[side].weight * scale));
}

/* The same for the closest side window of the only channel. */
V_INLINE void
store_closest (const Bilateral *self, int x, const Sum windows[SWF_N_SIDES], float scale)
{
  VF32 excess[SWF_N_SIDES];

#pragma GCC unroll 8
  for (int side = 0; side < SWF_N_SIDES; side++)
    excess[side] = windows[side].excess / windows[side].weight;
  v_store_f32 (self->results[0][0] + x,
      v_load_f32 (self->pixels[0] + x) + swf_any_least_excess_f32 (excess) * (1 / scale));
}

V_INLINE gboolean
try_table (const Bilateral *self, int c, int x, int n_windows)
{
  Sum parts[N_PARTS], windows[SWF_N_SIDES];

  tabled_parts (&self->table, &self->spatial, self->paired[c].rows + self->spatial.reach_y,
      x + self->margin, parts);
  join_windows (parts, windows, n_windows);
  store_results (self, c, x, windows, n_windows, 1);
  return table_is_precise (&self->table, windows, n_windows);
}

V_INLINE void
filter_row (const Bilateral *self, int c, int width, int n_windows)
{
  for (int x = 0; x < width; x += V_LANES32) {
    Sum parts[N_PARTS], windows[SWF_N_SIDES];

    if (V_LOOKUP_IS_FAST && self->has_table && try_table (self, c, x, n_windows))
      continue;
    computed_parts (
        &self->spatial, self->scaled[c].rows + self->spatial.reach_y, x + self->margin, parts);
    join_windows (parts, windows, n_windows);
    store_results (self, c, x, windows, n_windows, self->scale);
  }
}

V_INLINE void
filter_fixed_row (const Bilateral *self, int c, int width, gboolean has_gain)
{
  guint8 *const *rows = self->paired[c].rows + self->spatial.reach_y;
  float scale = -self->fixed.scale / Q15_ONE;

  fixed_point_taps (&self->fixed, rows, self->margin);
  for (int x = 0; x < width; x += FIXED_GROUP * V_LANES32) {
    Sum parts[FIXED_GROUP][N_PARTS], windows[SWF_N_SIDES];

    fixed_parts (
        &self->fixed, &self->cubic, (const guint32 *) rows[0] + self->margin, x, has_gain, parts);
    for (int g = 0; g < FIXED_GROUP; g++) {
      if (self->chooses) {
        join_windows (parts[g], windows, SWF_N_SIDES);
        store_closest (self, x + g * V_LANES32, windows, scale);
      } else if (self->job->window == SWF_WINDOW_SIDE) {
        join_windows (parts[g], windows, SWF_N_SIDES);
        store_results (self, c, x + g * V_LANES32, windows, SWF_N_SIDES, scale);
      } else {
        join_windows (parts[g], windows, 1);
        store_results (self, c, x + g * V_LANES32, windows, 1, scale);
      }
    }
  }
}

static __attribute__ ((noinline)) void
filter_fixed_channel (const Bilateral *self, int c, int width)
{
  if (self->fixed.gain > 1)
    filter_fixed_row (self, c, width, TRUE);
  else
    filter_fixed_row (self, c, width, FALSE);
}

/* Apart from its caller, so that its loops have the registers to themselves. */
static __attribute__ ((noinline)) void
filter_channel (const Bilateral *self, int c, int width)
{
  if (self->job->window == SWF_WINDOW_SIDE)
    filter_row (self, c, width, SWF_N_SIDES);
  else
    filter_row (self, c, width, 1);
}

static void
read_fixed_row (Bilateral *self, int c, int x, int y, int width)
{
  SwfRowWindow *window = &self->paired[c];
  const guint32 *above = (const guint32 *) window->rows[2 * window->radius];
  guint16 *samples = (guint16 *) self->pixels[c];
  int n = (int) swf_round_up (width + 2 * self->margin, V_LANES32);

  swf_prefetch_span (&self->job->in[c], x - self->margin, y + SWF_PREFETCH_ROWS, n);
  swf_read_u16 (&self->job->in[c], x - self->margin, y, n + 1, samples);
  fixed_pair_samples (&self->fixed, swf_row_window_advance (window), above, samples, n);
}

static void
read_row (Bilateral *self, int c, int x, int y, int width)
{
  float *row = swf_row_window_advance (&self->scaled[c]);
  /* The lanes past the strip's end have a say in try_table (), so they too get real samples. */
  int n = (int) swf_round_up (width, V_LANES32) + 2 * self->margin;

  swf_prefetch_span (&self->job->in[c], x - self->margin, y + SWF_PREFETCH_ROWS, n + V_LANES32);
  swf_read_f32 (&self->job->in[c], x - self->margin, y, n + V_LANES32, row);
  if (self->has_table)
    table_pair_samples (swf_row_window_advance (&self->paired[c]), row, n);
  for (int i = 0; i < n; i += V_LANES32)
    v_store_f32 (row + i, v_load_f32 (row + i) * self->scale);
}

static void
filter_strip (Bilateral *self, int x, int width, SwfBand band)
{
  const SwfKernelJob *job = self->job;
  int reach = self->spatial.reach_y;
  gboolean is_fixed = MAY_BE_FIXED && self->is_fixed;

  for (int y = band.top - 2 * reach; y < band.bottom; y++) {
    for (int c = 0; c < job->n_channels; c++)
      (is_fixed ? read_fixed_row : read_row) (self, c, x, y + reach, width);
    if (y < band.top)
      continue;
    for (int c = 0; c < job->n_channels; c++) {
      swf_prefetch_span (&job->out[c], x, y, width);
      swf_read_f32 (&job->in[c], x, y, width, self->pixels[c]);
      (is_fixed ? filter_fixed_channel : filter_channel) (self, c, width);
    }
    swf_closest ()->of_floats (job, &self->candidates, x, y, width);
  }
}

static gsize
scratch_size (const SwfKernelJob *job)
{
  SwfArena arena = { 0 };
  Bilateral self;

  lay_out (&self, job, &arena);
  return arena.used;
}

static void
filter_band (const SwfKernelJob *job, SwfBand rows, gpointer scratch)
{
  Bilateral self;

  lay_out (&self, job, &(SwfArena){ scratch, 0 });
  if (self.is_fixed) {
    fixed_list_pairs (&self.fixed, &self.spatial);
    self.cubic = fixed_cubic (&self.fixed);
  }
  for (int x = 0; x < job->in->width; x += self.strip_width)
    filter_strip (&self, x, MIN (self.strip_width, job->in->width - x), rows);
}

const SwfKernelFuncs SWF_CPU_SYMBOL (swf_bilateral_kernel) = { scratch_size, filter_band };
