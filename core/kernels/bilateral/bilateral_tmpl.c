/* The bilateral kernel. Each neighbour is weighed once, into one of four open quadrants or four
 * arms, and every window is a sum of those. */
#include "kernels/bilateral/falloff.h"
#include "kernels/common/closest.h"
#include "kernels/common/strips.h"

#include <math.h>

/* The rows of one strip are kept to this size, which the second-level cache holds. */
#define WINDOW_BYTES (256 * 1024)
#define MIN_STRIP_WIDTH 256

typedef struct {
  const SwfKernelJob *job;
  int strip_width;
  /* Neighbours too far to matter are left out: row dy is used up to reach_x[dy]. */
  int reach_y, reach_x[SWF_MAX_RADIUS + 1];
  /* The spatial weight is 2^(exponent_x[dx] + exponent_y[dy]). */
  float exponent_x[SWF_MAX_RADIUS + 1], exponent_y[SWF_MAX_RADIUS + 1];
  /* The windows hold samples times this, so that the range weight is 2^-difference². */
  float scale;
  SwfRowWindow windows[3];
  float *pixels[3], *results[3][SWF_N_SIDES];
  SwfCandidates candidates;
} Bilateral;

/* Over some neighbours: their weights, and their weighted differences from the pixel. */
typedef struct {
  VF32 weight, excess;
} Sum;

/* Returns the farthest offset whose exponent is above `least`. */
static int
set_exponents (float *exponents, int radius, double sigma, double least)
{
  int reach = 0;

  for (int i = 0; i <= radius; i++) {
    exponents[i] = -i * i / (2 * G_LN2 * sigma * sigma);
    if (exponents[i] > least)
      reach = i;
  }
  return reach;
}

static void
set_weights (Bilateral *self, const SwfKernelJob *job)
{
  /* Beyond the ellipse where it falls to w, a Gaussian weighs 2π σx σy w, against at least 1 for
   * the pixel. That is to move no result by 1/16 of a level. */
  double least = -job->in->depth - 4 - log2 (1 + 2 * G_PI * job->sigma_x * job->sigma_y);

  self->reach_y = set_exponents (self->exponent_y, job->radius_y, job->sigma_y, least);
  for (int dy = 0; dy <= self->reach_y; dy++)
    self->reach_x[dy] =
        set_exponents (self->exponent_x, job->radius_x, job->sigma_x, least - self->exponent_y[dy]);
  self->scale = 1 / (sqrt (2 * G_LN2) * job->sigma_range * swf_channel_max (job->in));
}

static void
lay_out (Bilateral *self, const SwfKernelJob *job, SwfArena *arena)
{
  self->job = job;
  set_weights (self, job);

  int widest = WINDOW_BYTES / (job->n_channels * (2 * self->reach_y + 1) * (int) sizeof (float));

  self->strip_width = swf_strip_width (job->in->width, MAX (widest, MIN_STRIP_WIDTH));

  gsize row_size = (self->strip_width + 2 * self->reach_x[0]) * sizeof (float);

  self->candidates = swf_candidates_take (arena, job, self->strip_width);
  for (int c = 0; c < job->n_channels; c++) {
    swf_row_window_take (&self->windows[c], arena, self->reach_y, row_size);
    self->candidates.pixels[c] = self->pixels[c] = swf_arena_take (arena, row_size);
    for (int side = 0; side < self->candidates.n_windows; side++)
      self->candidates.results[c][side] = self->results[c][side] = swf_arena_take (arena, row_size);
  }
}

V_INLINE void
add_neighbour (Sum *sum, const float *neighbour, VF32 pixel, float spatial_exponent)
{
  VF32 difference = v_load_f32 (neighbour) - pixel;
  VF32 weight = falloff (spatial_exponent - difference * difference);

  sum->weight += weight;
  sum->excess += weight * difference;
}

V_INLINE Sum
join (Sum a, Sum b)
{
  return (Sum){ a.weight + b.weight, a.excess + b.excess };
}

V_INLINE void
store_result (const Bilateral *self, int c, int side, int x, Sum sum)
{
  v_store_f32 (self->results[c][side] + x,
      v_load_f32 (self->pixels[c] + x) + sum.excess / (sum.weight * self->scale));
}

V_INLINE void
filter_vector (const Bilateral *self, int c, int x)
{
  guint8 *const *rows = self->windows[c].rows + self->reach_y;
  int column = x + self->reach_x[0];
  const float *own = (const float *) rows[0] + column;
  VF32 pixel = v_load_f32 (own);
  Sum nw = { { 0 } }, ne = nw, sw = nw, se = nw, north = nw, south = nw, west = nw, east = nw;
  Sum middle = { falloff (v_splat_f32 (0)) };

  for (int dy = 1; dy <= self->reach_y; dy++) {
    const float *above = (const float *) rows[-dy] + column;
    const float *below = (const float *) rows[dy] + column;

    for (int dx = 1; dx <= self->reach_x[dy]; dx++) {
      float exponent = self->exponent_x[dx] + self->exponent_y[dy];

      add_neighbour (&nw, above - dx, pixel, exponent);
      add_neighbour (&ne, above + dx, pixel, exponent);
      add_neighbour (&sw, below - dx, pixel, exponent);
      add_neighbour (&se, below + dx, pixel, exponent);
    }
  }
  for (int dy = 1; dy <= self->reach_y; dy++) {
    add_neighbour (&north, (const float *) rows[-dy] + column, pixel, self->exponent_y[dy]);
    add_neighbour (&south, (const float *) rows[dy] + column, pixel, self->exponent_y[dy]);
  }
  for (int dx = 1; dx <= self->reach_x[0]; dx++) {
    add_neighbour (&west, own - dx, pixel, self->exponent_x[dx]);
    add_neighbour (&east, own + dx, pixel, self->exponent_x[dx]);
  }

  Sum left = join (middle, west), right = join (middle, east);
  Sum upper_left = join (left, join (north, nw)), upper_right = join (right, join (north, ne));
  Sum lower_left = join (left, join (south, sw)), lower_right = join (right, join (south, se));
  Sum upper = join (upper_left, join (east, ne));

  if (self->candidates.n_windows == 1) {
    store_result (self, c, 0, x, join (upper, join (south, join (sw, se))));
    return;
  }
  store_result (self, c, SWF_NW, x, upper_left);
  store_result (self, c, SWF_NE, x, upper_right);
  store_result (self, c, SWF_SW, x, lower_left);
  store_result (self, c, SWF_SE, x, lower_right);
  store_result (self, c, SWF_L, x, join (upper_left, join (south, sw)));
  store_result (self, c, SWF_R, x, join (upper_right, join (south, se)));
  store_result (self, c, SWF_U, x, upper);
  store_result (self, c, SWF_D, x, join (lower_left, join (east, se)));
}

static void
read_row (Bilateral *self, int c, int x, int y, int width)
{
  float *row = swf_row_window_advance (&self->windows[c]);
  int n = width + 2 * self->reach_x[0];

  swf_prefetch_span (&self->job->in[c], x, y + SWF_PREFETCH_ROWS, width);
  /* Whole vectors: stale bytes could be subnormal floats. */
  swf_read_f32 (&self->job->in[c], x - self->reach_x[0], y, n + V_LANES32, row);
  for (int i = 0; i < n; i += V_LANES32)
    v_store_f32 (row + i, v_load_f32 (row + i) * self->scale);
}

static void
filter_strip (Bilateral *self, int x, int width, SwfBand band)
{
  const SwfKernelJob *job = self->job;

  for (int y = band.top - 2 * self->reach_y; y < band.bottom; y++) {
    for (int c = 0; c < job->n_channels; c++)
      read_row (self, c, x, y + self->reach_y, width);
    if (y < band.top)
      continue;
    for (int c = 0; c < job->n_channels; c++) {
      swf_read_f32 (&job->in[c], x, y, width, self->pixels[c]);
      for (int i = 0; i < width; i += V_LANES32)
        filter_vector (self, c, i);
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
  for (int x = 0; x < job->in->width; x += self.strip_width)
    filter_strip (&self, x, MIN (self.strip_width, job->in->width - x), rows);
}

const SwfKernelFuncs SWF_CPU_SYMBOL (swf_bilateral_kernel) = { scratch_size, filter_band };
