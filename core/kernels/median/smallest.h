/* The side-window median of 8-bit samples at a radius of 1, where a fixed network in registers is
 * several times as fast as one that is interpreted. For median_tmpl.c.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/common/closest.h"
#include "kernels/common/strips.h"
#include "kernels/median/shapes.h"
#include "simd/byte-sums.h"

#define SMALLEST_STRIP_WIDTH 2048
/* Medians are levels times 64, which leaves five bits below a half for smallest_choose (). */
#define SMALLEST_FRACTION_BITS 6

/* Place x of a row holds the medians of these samples, where o is pixel x:
 *
 *            . .
 *   . o      . o      . o .
 *   . .      . .      . . .
 *  corner    tall      wide */
typedef struct {
  guint16 *shapes[MEDIAN_N_SHAPES];
} SmallestRow;

typedef struct {
  const SwfKernelJob *job;
  int strip_width;
  SwfRowWindow samples[3];
  SmallestRow above[3], own[3];
  guint16 *pixels[3];
  SwfCandidates candidates;
} Smallest;

typedef struct {
  VU8 low, high;
} Sorted;

static gboolean
is_smallest (const SwfKernelJob *job)
{
  return job->radius_x == 1 && job->radius_y == 1 && job->window == SWF_WINDOW_SIDE &&
      job->in->depth == 8;
}

static void
smallest_lay_out (Smallest *self, const SwfKernelJob *job, SwfArena *arena)
{
  self->job = job;
  self->strip_width = swf_strip_width (job->in->width, SMALLEST_STRIP_WIDTH / job->n_channels);
  self->candidates = swf_candidates_take (arena, job, self->strip_width);
  self->candidates.fraction_bits = SMALLEST_FRACTION_BITS;

  gsize row_size = (self->strip_width + V_LANES8) * sizeof (guint16);

  for (int c = 0; c < job->n_channels; c++) {
    swf_row_window_take (&self->samples[c], arena, 1, self->strip_width + 2);
    self->candidates.pixels[c] = self->pixels[c] = swf_arena_take (arena, row_size);
    for (MedianShape shape = 0; shape < MEDIAN_N_SHAPES; shape++) {
      self->own[c].shapes[shape] = swf_arena_take (arena, row_size);
      self->above[c].shapes[shape] =
          shape == MEDIAN_TALL ? self->own[c].shapes[shape] : swf_arena_take (arena, row_size);
    }
  }
}

V_INLINE Sorted
sort_two (VU8 a, VU8 b)
{
  return (Sorted){ v_min_u8 (a, b), v_max_u8 (a, b) };
}

/* The least and the greatest of six samples drop out, and then those of the four that are left. */
V_INLINE void
store_median_of_six (guint16 *to, Sorted outer, Sorted inner, Sorted more)
{
  Sorted rest = sort_two (v_max_u8 (outer.low, more.low), v_min_u8 (outer.high, more.high));

  v_store_shifted_sums_u8 (to, v_max_u8 (inner.low, rest.low), v_min_u8 (inner.high, rest.high),
      SMALLEST_FRACTION_BITS - 1);
}

/* `rows` start at the column before the first pixel. */
static void
smallest_find_medians (SmallestRow medians, guint8 *const rows[3], int width, SwfAhead ahead)
{
  const guint8 *above = rows[0], *own = rows[1], *below = rows[2];

  for (gssize x = 0; x <= width; x += V_LANES8) {
    Sorted left = sort_two (v_load_u8 (own + x), v_load_u8 (below + x));
    Sorted middle = sort_two (v_load_u8 (own + x + 1), v_load_u8 (below + x + 1));
    Sorted outer = { v_min_u8 (left.low, middle.low), v_max_u8 (left.high, middle.high) };
    Sorted inner = sort_two (v_max_u8 (left.low, middle.low), v_min_u8 (left.high, middle.high));

    v_store_shifted_sums_u8 (
        medians.shapes[MEDIAN_CORNER] + x, inner.low, inner.high, SMALLEST_FRACTION_BITS - 1);
    store_median_of_six (medians.shapes[MEDIAN_TALL] + x, outer, inner,
        sort_two (v_load_u8 (above + x), v_load_u8 (above + x + 1)));
    store_median_of_six (medians.shapes[MEDIAN_WIDE] + x, outer, inner,
        sort_two (v_load_u8 (own + x + 2), v_load_u8 (below + x + 2)));
    swf_prefetch_ahead (ahead, x);
  }
}

/* The output for one channel. Each window's distance is made into a key whose low bits settle ties
 * and remember the sign, so a plain minimum chooses:
 *
 *   key = 32 × |excess in half levels| + 4 × (side - 4) ± 1, with - for a negative excess */
V_INLINE VU16
smallest_choose (const guint16 *const medians[SWF_N_SIDES], const guint8 *pixels, gssize x)
{
  VU16 origin = (v_load_u8_as_u16 (pixels + x) << SMALLEST_FRACTION_BITS) - 1;
  VU16 keys[SWF_N_SIDES];

#pragma GCC unroll 8
  for (int side = 0; side < SWF_N_SIDES; side++)
    keys[side] = (VU16) v_abs_i16 ((VI16) (origin - v_load_u16 (medians[side] + x)));
#pragma GCC unroll 4
  for (int side = 0; side < SWF_N_SIDES; side += 2)
    keys[side] = (VU16) v_min_i16 ((VI16) keys[side], (VI16) (keys[side + 1] + 4));

  VU16 corner = (VU16) v_min_i16 ((VI16) keys[SWF_NW], (VI16) (keys[SWF_SW] + 8));
  VI16 half = v_min_i16 ((VI16) keys[SWF_L], (VI16) (keys[SWF_U] + 8));
  VU16 key = (VU16) v_min_i16 ((VI16) (corner - 16), half);
  /* With its sign back, the key is from 15 below 32 × excess to 16 above it. */
  VU16 excess = key ^ (VU16) ((VI16) (key << 14) >> 15);

  return (origin + excess + 48) >> SMALLEST_FRACTION_BITS;
}

V_INLINE void
smallest_windows (const Smallest *self, int c, const guint16 *medians[SWF_N_SIDES])
{
  guint16 *const *above = self->above[c].shapes, *const *own = self->own[c].shapes;

  medians[SWF_NW] = above[MEDIAN_CORNER];
  medians[SWF_NE] = above[MEDIAN_CORNER] + 1;
  medians[SWF_SW] = own[MEDIAN_CORNER];
  medians[SWF_SE] = own[MEDIAN_CORNER] + 1;
  medians[SWF_L] = own[MEDIAN_TALL];
  medians[SWF_R] = own[MEDIAN_TALL] + 1;
  medians[SWF_U] = above[MEDIAN_WIDE];
  medians[SWF_D] = own[MEDIAN_WIDE];
}

static void
smallest_finish_alone (const Smallest *self, int x, int y, int width)
{
  const guint8 *pixels = self->samples[0].rows[1] + 1;
  guint8 *out = self->candidates.spare[0];
  const guint16 *medians[SWF_N_SIDES];

  smallest_windows (self, 0, medians);
  for (gssize i = 0; i < width; i += V_LANES8)
    v_store_u8 (out + i,
        v_narrow_u16 (smallest_choose (medians, pixels, i),
            smallest_choose (medians, pixels, i + V_LANES16)));
  swf_write_u8 (self->job->out, x, y, width, out);
}

/* For joint channels, and for enhancement. */
static void
smallest_finish_any (Smallest *self, int x, int y, int width)
{
  for (int c = 0; c < self->job->n_channels; c++) {
    const guint8 *pixels = self->samples[c].rows[1] + 1;
    const guint16 *medians[SWF_N_SIDES];

    smallest_windows (self, c, medians);
    for (int side = 0; side < SWF_N_SIDES; side++)
      self->candidates.results[c][side] = medians[side];
    for (int i = 0; i < width; i += V_LANES16)
      v_store_u16 (self->pixels[c] + i, v_load_u8_as_u16 (pixels + i) << SMALLEST_FRACTION_BITS);
  }
  swf_closest ()->of_integers (self->job, &self->candidates, x, y, width);
}

static void
smallest_filter_strip (Smallest *self, int x, int width, SwfBand band)
{
  const SwfKernelJob *job = self->job;

  for (int y = band.top - 2; y < band.bottom; y++) {
    for (int c = 0; c < job->n_channels; c++) {
      SmallestRow spent = self->above[c];

      swf_read_u8 (
          &job->in[c], x - 1, y + 1, width + 2, swf_row_window_advance (&self->samples[c]));
      self->above[c] = self->own[c];
      self->own[c] = spent;
      if (y >= band.top - 1)
        smallest_find_medians (spent, self->samples[c].rows, width, swf_ahead (job, c, x, y, 1, 1));
    }
    if (y < band.top)
      continue;
    if (job->n_channels == 1 && !job->original)
      smallest_finish_alone (self, x, y, width);
    else
      smallest_finish_any (self, x, y, width);
  }
}

static gsize
smallest_scratch_size (const SwfKernelJob *job)
{
  SwfArena arena = { 0 };
  Smallest self;

  smallest_lay_out (&self, job, &arena);
  return arena.used;
}

static void
smallest_filter_band (const SwfKernelJob *job, SwfBand rows, gpointer scratch)
{
  Smallest self;

  smallest_lay_out (&self, job, &(SwfArena){ scratch, 0 });
  for (int x = 0; x < job->in->width; x += self.strip_width)
    smallest_filter_strip (&self, x, MIN (self.strip_width, job->in->width - x), rows);
}
