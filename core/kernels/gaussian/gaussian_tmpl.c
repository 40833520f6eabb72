/* The gaussian kernel, which is separable. Columns give three rows of means: of the upper half, the
 * lower half and the whole. The left and right halves of those give the eight windows. */
#include "kernels/common/choice.h"
#include "kernels/common/closest.h"
#include "kernels/common/minmod.h"
#include "kernels/common/strips.h"
#include "kernels/gaussian/taps.h"

/* The rows of one strip are kept to this size, which the first-level cache holds. */
#define WINDOW_BYTES (24 * 1024)
/* A strip is at least this wide, and this many times as wide as its margins. */
#define MIN_STRIP_WIDTH 384
#define MIN_WIDTH_PER_MARGIN 8
/* Deeper samples leave too few bits for a fraction. Plain C has no quick fixed-point product. */
#ifdef SWF_BUILD_PORTABLE
#define MAX_FIXED_DEPTH 0
#else
#define MAX_FIXED_DEPTH 10
#endif
/* Columns are summed for this many vectors at once, which share the loads of rows and weights. */
#define GROUP 2

typedef enum { UPPER, LOWER, WHOLE, N_PARTS } Part;

typedef struct {
  const SwfKernelJob *job;
  gboolean fixed;
  int strip_width;
  Taps across, down;
  SwfRowWindow windows[3];
  guint8 *columns[N_PARTS];
  guint8 *results[3][SWF_N_SIDES];
  SwfCandidates candidates;
  SwfAhead ahead;
} Gaussian;

V_INLINE int
sample_size (gboolean fixed)
{
  return fixed ? sizeof (gint16) : sizeof (float);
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
  taps_init (&self->across, reach_x, job->sigma_x, job->window, self->fixed);
  taps_init (&self->down, reach_y, job->sigma_y, job->window, self->fixed);

  int size = sample_size (self->fixed);
  int widest = WINDOW_BYTES / (job->n_channels * (2 * reach_y + 1) * size);

  self->strip_width = swf_strip_width (
      job->in->width, MAX (widest, MAX (MIN_STRIP_WIDTH, MIN_WIDTH_PER_MARGIN * 2 * reach_x)));

  gsize row_size = (gsize) (self->strip_width + 2 * reach_x) * size + GROUP * V_BYTES;

  self->candidates = swf_candidates_take (arena, job, self->strip_width);
  self->candidates.fraction_bits = fraction_bits;
  if (self->fixed && job->n_channels == 1)
    self->candidates.n_windows = 1; /* filter_across () chooses while it has all in registers */
  for (Part part = 0; part < N_PARTS; part++)
    self->columns[part] = swf_arena_take (arena, row_size);
  for (int c = 0; c < job->n_channels; c++) {
    swf_row_window_take (&self->windows[c], arena, reach_y, row_size);
    for (int side = 0; side < self->candidates.n_windows; side++)
      self->candidates.results[c][side] = self->results[c][side] = swf_arena_take (arena, row_size);
  }
}

/* `rows` points at the current row of a window. Positions and sizes are in bytes from here on. */
V_INLINE void
filter_down (const Gaussian *self, guint8 *const *rows, int size, gboolean fixed)
{
  const Taps *taps = &self->down;

  for (int x = 0; x < size; x += GROUP * V_BYTES) {
    Samples pixels[GROUP], above[GROUP] = { 0 }, below[GROUP] = { 0 };

#pragma GCC unroll 4
    for (int g = 0; g < GROUP; g++)
      pixels[g] = load (rows[0] + x + g * V_BYTES);
    for (int i = 1; i <= taps->reach; i++) {
#pragma GCC unroll 4
      for (int g = 0; g < GROUP; g++) {
        int at = x + g * V_BYTES;

        above[g] = add_tap (above[g], load (rows[-i] + at), pixels[g], taps->weights[i]);
        below[g] = add_tap (below[g], load (rows[i] + at), pixels[g], taps->weights[i]);
      }
    }
#pragma GCC unroll 4
    for (int g = 0; g < GROUP; g++) {
      int at = x + g * V_BYTES;

      store (self->columns[UPPER] + at, add (pixels[g], above[g]), fixed);
      store (self->columns[LOWER] + at, add (pixels[g], below[g]), fixed);
      store (self->columns[WHOLE] + at,
          join_halves (pixels[g], above[g], below[g], taps->half_share), fixed);
    }
  }
}

V_INLINE Samples
closest_mean (const Samples means[SWF_N_SIDES], Samples pixel, gboolean monotone)
{
  VI16 excess[SWF_N_SIDES];

#pragma GCC unroll 8
  for (int side = 0; side < SWF_N_SIDES; side++)
    excess[side] = (VI16) subtract (means[side], pixel).fixed;
  return add (pixel,
      (Samples){ (VU16) (monotone ? swf_minmod_i16 (excess) : swf_least_excess_i16 (excess)) });
}

V_INLINE void
filter_across (const Gaussian *self, int c, int size, gboolean fixed, gboolean chooses)
{
  const Taps *taps = &self->across;
  const gssize step = sample_size (fixed), reach = taps->reach;
  const guint8 *pixels = self->candidates.pixels[c];
  const guint8 *columns[N_PARTS] = { self->columns[0], self->columns[1], self->columns[2] };
  SwfAhead ahead = self->ahead;
  gboolean monotone = self->job->monotone;

  for (gssize x = 0; x < size; x += V_BYTES) {
    const guint8 *at[N_PARTS];
    Samples middle[N_PARTS], left[N_PARTS] = { 0 }, right[N_PARTS] = { 0 };

#pragma GCC unroll 3
    for (Part p = 0; p < N_PARTS; p++) {
      at[p] = columns[p] + x + reach * step;
      middle[p] = load (at[p]);
    }
    for (gssize i = 1; i <= reach; i++) {
#pragma GCC unroll 3
      for (Part p = 0; p < N_PARTS; p++) {
        left[p] = add_tap (left[p], load (at[p] - i * step), middle[p], taps->weights[i]);
        right[p] = add_tap (right[p], load (at[p] + i * step), middle[p], taps->weights[i]);
      }
    }

    const Samples means[SWF_N_SIDES] = {
      [SWF_NW] = add (middle[UPPER], left[UPPER]),
      [SWF_NE] = add (middle[UPPER], right[UPPER]),
      [SWF_SW] = add (middle[LOWER], left[LOWER]),
      [SWF_SE] = add (middle[LOWER], right[LOWER]),
      [SWF_L] = add (middle[WHOLE], left[WHOLE]),
      [SWF_R] = add (middle[WHOLE], right[WHOLE]),
      [SWF_U] = join_halves (middle[UPPER], left[UPPER], right[UPPER], taps->half_share),
      [SWF_D] = join_halves (middle[LOWER], left[LOWER], right[LOWER], taps->half_share),
    };

    if (chooses) {
      store (self->results[c][0] + x, closest_mean (means, load (pixels + x), monotone), fixed);
    } else {
#pragma GCC unroll 8
      for (int side = 0; side < SWF_N_SIDES; side++)
        store (self->results[c][side] + x, means[side], fixed);
    }
    swf_prefetch_ahead (ahead, (gsize) x / step);
  }
  swf_prefetch_ahead (ahead, size / step + reach);
}

/* The centred filter along one axis. lines[i] holds the samples i away, on either side. */
V_INLINE void
filter_centered (guint8 *out, guint8 *const *lines, const Taps *taps, int size, gboolean fixed)
{
  for (int x = 0; x < size; x += GROUP * V_BYTES) {
    Samples pixels[GROUP], excess[GROUP] = { 0 };

#pragma GCC unroll 4
    for (int g = 0; g < GROUP; g++)
      pixels[g] = load (lines[0] + x + g * V_BYTES);
    for (int i = 1; i <= taps->reach; i++) {
#pragma GCC unroll 4
      for (int g = 0; g < GROUP; g++) {
        int at = x + g * V_BYTES;
        Samples both = mean (load (lines[-i] + at), load (lines[i] + at));

        excess[g] = add_tap (excess[g], both, pixels[g], taps->weights[i]);
      }
    }
#pragma GCC unroll 4
    for (int g = 0; g < GROUP; g++)
      store (out + x + g * V_BYTES, add (pixels[g], excess[g]), fixed);
  }
}

V_INLINE void
filter_row (Gaussian *self, int c, int width, gboolean fixed)
{
  guint8 *const *rows = self->windows[c].rows + self->down.reach;
  int step = sample_size (fixed), reach = self->across.reach;

  self->candidates.pixels[c] = rows[0] + reach * step;
  if (self->job->window == SWF_WINDOW_SIDE) {
    filter_down (self, rows, (width + 2 * reach) * step, fixed);
    if (fixed && self->candidates.n_windows == 1)
      filter_across (self, c, width * step, fixed, TRUE);
    else
      filter_across (self, c, width * step, fixed, FALSE);
    return;
  }

  guint8 *shifted[2 * SWF_MAX_RADIUS + 1];

  for (int x = 0; x < width + 2 * reach; x += V_LANES16)
    swf_prefetch_ahead (self->ahead, x);
  for (int i = 0; i <= 2 * reach; i++)
    shifted[i] = self->columns[WHOLE] + i * step;
  filter_centered (self->columns[WHOLE], rows, &self->down, (width + 2 * reach) * step, fixed);
  filter_centered (self->results[c][0], shifted + reach, &self->across, width * step, fixed);
}

static __attribute__ ((noinline)) void
filter_channel (Gaussian *self, int c, int width)
{
  if (self->fixed)
    filter_row (self, c, width, TRUE);
  else
    filter_row (self, c, width, FALSE);
}

static void
read_row (Gaussian *self, int c, int x, int y, int width)
{
  const SwfChannel *in = &self->job->in[c];
  gpointer row = swf_row_window_advance (&self->windows[c]);
  int reach = self->across.reach;

  if (self->fixed)
    swf_read_fixed (in, x - reach, y, width + 2 * reach, self->candidates.fraction_bits, row);
  else
    swf_read_f32 (in, x - reach, y, width + 2 * reach, row);
}

static void
filter_strip (Gaussian *self, int x, int width, SwfBand band)
{
  const SwfKernelJob *job = self->job;
  SwfClosestFunc finish = self->fixed ? swf_closest ()->of_integers : swf_closest ()->of_floats;

  for (int y = band.top - 2 * self->down.reach; y < band.bottom; y++) {
    for (int c = 0; c < job->n_channels; c++)
      read_row (self, c, x, y + self->down.reach, width);
    if (y < band.top)
      continue;
    for (int c = 0; c < job->n_channels; c++) {
      self->ahead = swf_ahead (job, c, x, y, self->across.reach, self->down.reach);
      filter_channel (self, c, width);
    }
    finish (job, &self->candidates, x, y, width);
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
