/* The box kernel's loops over one row, for box_tmpl.c.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/box/integrate.h"
#include "kernels/box/mean.h"

typedef struct {
  const SwfKernelJob *job;
  BoxShape shape;
  BoxEnhancement enhancement;
  BoxLanes lanes;
  gboolean is_tight; /* in paired lanes, a half window's excess may wrap */
  int n_rings, strip_width;
  int margin; /* columns of a ring before its strip: at least r + 1, and whole vectors */
  int first_byte; /* of column x - r - 1 in a ring's row, for the strip's first x */
  SwfRing rings[3];
  SwfRing byte_ring; /* for bytes.h; it has no rows if that cannot serve */
  gpointer samples;
  /* One channel's row; or the first two channels' in pairs, and the third's. */
  gpointer results[2];
} Box;

/* One row of one strip. */
typedef struct {
  int width;
  BoxRows rows[3];
  const guint8 *next_in[3], *next_out[3];
  gsize in_step, out_step;
  /* For the loops that write the output themselves: the pixels that hold the original and any
   * alpha, and those to write. */
  const guint8 *source;
  guint8 *target;
} Row;

/* Those around the ring's row `own`. */
V_INLINE BoxRows
box_find_rows (const SwfRing *ring, int own, int radius)
{
  return (BoxRows){ swf_ring_row (ring, own - radius - 1), swf_ring_row (ring, own - 1),
    swf_ring_row (ring, own), swf_ring_row (ring, own + radius) };
}

V_INLINE void
prefetch (const Row *row, int x, int n_channels)
{
#pragma GCC unroll 3
  for (int c = 0; c < n_channels; c++) {
    __builtin_prefetch (row->next_in[c] + x * row->in_step);
    __builtin_prefetch (row->next_out[c] + x * row->out_step, 1);
  }
}

V_INLINE void
prefetch_ring (BoxRows rows, int x)
{
  gsize ahead = x * sizeof (guint32) + BOX_RING_PREFETCH_BYTES;

  __builtin_prefetch (rows.above + ahead);
  __builtin_prefetch (rows.own + ahead);
  __builtin_prefetch (rows.before + ahead);
}

V_INLINE void
filter_centered (Box box, Row row)
{
  BoxShape shape = box.shape;

  if (box.lanes == BOX_NARROW) {
    for (int x = 0; x < row.width; x += V_LANES16) {
      BoxChoice16 window = { (VI16) box_centered_sum_u16 (row.rows[0], x, shape.radius_x),
        v_splat_i16 (shape.centered.count), v_splat_i16 (shape.centered.inverse16) };

      prefetch (&row, x, 1);
      box_finish16 ((guint16 *) box.results[0] + x, box.enhancement, v_splat_u16 (0), window);
    }
    return;
  }
  for (int x = 0; x < row.width; x += V_LANES32) {
    guint32 *result = (guint32 *) box.results[0] + x;

    prefetch (&row, x, 1);
    v_store_u32 (result,
        box_output32 (box.enhancement, v_load_u32 (result), v_splat_u32 (0),
            (VI32) box_centered_sum_u32 (row.rows[0], x, shape.radius_x),
            v_splat_i32 (shape.centered.count), v_splat_f32 (shape.centered.inverse)));
  }
}

V_INLINE void
filter_narrow (Box box, Row row)
{
  box.shape.wide = box.shape.tall; /* as it is; the compiler can then share their work */
  for (int x = 0; x < row.width; x += V_LANES16) {
    VI16 excess[SWF_N_SIDES];
    VU16 pixel = box_excess_narrow (row.rows[0], x, box.shape, excess);

    prefetch (&row, x, 1);
    box_finish16 ((guint16 *) box.results[0] + x, box.enhancement, pixel,
        box.enhancement.monotone ? box_minmod_narrow (excess, box.shape)
                                 : box_choose_narrow (excess, box.shape));
  }
}

V_INLINE void
filter_wide (Box box, Row row)
{
  for (int x = 0; x < row.width; x += V_LANES32) {
    guint32 *result = (guint32 *) box.results[0] + x;
    VI32 excess[SWF_N_SIDES];
    VU32 pixel = box_excess_wide (row.rows[0], x, box.shape, excess);
    BoxCandidate best = box.enhancement.monotone ? box_minmod_wide (excess, box.shape)
                                                 : box_choose_wide (excess, box.shape);

    prefetch (&row, x, 1);
    v_store_u32 (result,
        box_output32 (box.enhancement, v_load_u32 (result), pixel, (VI32) best.excess[0],
            (VI32) best.area, (VF32) best.inverse));
  }
}

V_INLINE BoxCandidate
choose_pairs (const Box *box, const VI16 pairs[SWF_N_SIDES], const VI16 *third)
{
  return box->enhancement.monotone ? box_minmod_pairs (pairs, third, box->shape)
                                   : box_choose_pairs (pairs, third, box->shape);
}

V_INLINE void
finish_pairs (const Box *box, int x, const VU16 pixels[2], BoxCandidate best, int n_channels)
{
#pragma GCC unroll 2
  for (int i = 0; i < n_channels - 1; i++)
    box_finish16 (
        (guint32 *) box->results[i] + x, box->enhancement, pixels[i], box_half_choice (best, i));
}

V_INLINE void
filter_paired (Box box, Row row, int n_channels)
{
  if (n_channels == 3)
    box.shape.wide = box.shape.tall; /* as it is: RGB is not subsampled */
  for (int x = 0; x < row.width; x += V_LANES32) {
    VI16 pairs[SWF_N_SIDES], third[SWF_N_SIDES];
    VU16 pixels[2] = { box_excess_pairs (row.rows[0], x, box.shape, pairs) };

    if (n_channels == 3)
      pixels[1] = box_excess_pairs (row.rows[1], x, box.shape, third);
    prefetch (&row, x, n_channels);
    finish_pairs (
        &box, x, pixels, choose_pairs (&box, pairs, n_channels == 3 ? third : NULL), n_channels);
  }
}

/* filter_paired () for 4-byte pixels, which it writes whole. The width is at least a vector. */
V_INLINE void
filter_packed (Box box, Row row)
{
  const SwfChannel *out = box.job->out;
  int pair_bit = 8 * out[0].offset, third_bit = 8 * out[2].offset;
  guint32 alpha_bits = 0xffu << 8 * box.job->alpha_out->offset;

  box.shape.wide = box.shape.tall;
  SWF_FOR_EACH_VECTOR (x, row.width, V_LANES32) {
    VI16 pairs[SWF_N_SIDES], third[SWF_N_SIDES];
    VU16 pair_pixel = box_excess_pairs (row.rows[0], x, box.shape, pairs);
    VU16 third_pixel = box_excess_pairs (row.rows[1], x, box.shape, third);
    BoxCandidate best = choose_pairs (&box, pairs, third);
    VU32 source = v_load_u32 (row.source + 4 * x);
    VU32 pair_out = box_output16 (
        box.enhancement, source >> pair_bit & 0x00ff00ff, pair_pixel, box_half_choice (best, 0));
    VU32 third_out = box_output16 (
        box.enhancement, source >> third_bit & 0xff, third_pixel, box_half_choice (best, 1));

    prefetch (&row, x, 1);
    prefetch_ring (row.rows[0], x);
    prefetch_ring (row.rows[1], x);
    v_store_u32 (
        row.target + 4 * x, pair_out << pair_bit | third_out << third_bit | (source & alpha_bits));
  }
}

V_INLINE void
finish_exactly (const Box *box, int x, const VU32 pixels[3], BoxChoice32 best, int n_channels)
{
  guint32 *pairs = (guint32 *) box->results[0] + x, *third = (guint32 *) box->results[1] + x;
  VU32 samples[3] = { v_load_u32 (pairs) & 0xffff, v_load_u32 (pairs) >> 16, v_load_u32 (third) };
  VF32 inverse = 1 / v_to_f32 (best.area);

#pragma GCC unroll 3
  for (int c = 0; c < n_channels; c++)
    samples[c] =
        box_output32 (box->enhancement, samples[c], pixels[c], best.excess[c], best.area, inverse);
  v_store_u32 (pairs, samples[0] | samples[1] << 16);
  v_store_u32 (third, samples[2]);
}

/* Chooses with the excess clipped to 16 bits. Clipping only flatters a window, so a winner that
 * was not clipped is the true one. Returns FALSE if some lane's winner may have been. */
V_INLINE gboolean
try_clipped (
    const Box *box, int x, const VU32 pixels[3], VI32 excess[3][SWF_N_SIDES], int n_channels)
{
  VI16 pairs[SWF_N_SIDES], third[SWF_N_SIDES];

#pragma GCC unroll 8
  for (int side = 0; side < SWF_N_SIDES; side++) {
    pairs[side] = v_pair_clipped_i32 (excess[0][side], excess[1][side]);
    if (n_channels == 3)
      third[side] = v_pair_clipped_i32 (excess[2][side], v_splat_i32 (0));
  }

  BoxCandidate best = box_choose_pairs (pairs, n_channels == 3 ? third : NULL, box->shape);

  if (v_any32 (v_less_u32 (v_splat_u32 (G_MAXINT16 * G_MAXINT16 - 1), best.distance)))
    return FALSE;
  if (box->enhancement.enabled)
    finish_exactly (box, x, pixels, box_widen_choice (best), n_channels);
  else
    finish_pairs (box, x, (VU16[]){ (VU16) (pixels[0] | pixels[1] << 16), (VU16) pixels[2] }, best,
        n_channels);
  return TRUE;
}

V_INLINE void
filter_wide_jointly (Box box, Row row, int n_channels)
{
  /* Clipping is worth a try if it leaves room for a distance of four 8-bit levels. */
  gboolean may_clip = box.shape.corner.count * (box.enhancement.max / 64) < G_MAXINT16;

  for (int x = 0; x < row.width; x += V_LANES32) {
    VI32 excess[3][SWF_N_SIDES];
    VU32 pixels[3] = { { 0 } };

#pragma GCC unroll 3
    for (int c = 0; c < n_channels; c++)
      pixels[c] = box_excess_wide (row.rows[c], x, box.shape, excess[c]);
    prefetch (&row, x, n_channels);
    if (box.enhancement.monotone)
      finish_exactly (
          &box, x, pixels, box_minmod_exactly (excess, n_channels, box.shape), n_channels);
    else if (!may_clip || !try_clipped (&box, x, pixels, excess, n_channels))
      finish_exactly (
          &box, x, pixels, box_choose_exactly (excess, n_channels, box.shape), n_channels);
  }
}

/* A window's sum did not wrap, and gives back its true excess. */
static __attribute__ ((noinline)) void
finish_wrapped_pairs (const Box *box, const Row *row, int x)
{
  VU32 sums[SWF_N_SIDES], pixel = box_side_sums_u32 (row->rows[0], x, box->shape.radius_x, sums);
  VU32 pixels[3] = { pixel & 0xffff, pixel >> 16 };
  VI32 excess[3][SWF_N_SIDES];

  for (int side = 0; side < SWF_N_SIDES; side++) {
    guint32 area = box_side_area (box->shape, side).count;

    excess[0][side] = (VI32) ((sums[side] & 0xffff) - pixels[0] * area);
    excess[1][side] = (VI32) ((sums[side] >> 16) - pixels[1] * area);
  }
  finish_exactly (box, x, pixels, box_choose_exactly (excess, 2, box->shape), 2);
}

/* filter_paired () for two channels whose excess may wrap in a half window. That is two corners
 * less the arm that they share, so it cannot where the corners' excess is small enough. */
static void
filter_tight_pairs (const Box *shared, const Row *shared_row)
{
  Box box = *shared;
  Row row = *shared_row;
  int arm = MAX (box.job->radius_x, box.job->radius_y) * swf_channel_max (box.job->in);
  guint32 safe = (G_MAXINT16 - arm) / 2;

  box.enhancement.enabled = FALSE;
  for (int x = 0; x < row.width; x += V_LANES32) {
    VI16 pairs[SWF_N_SIDES];
    VU16 pixels[2] = { box_excess_pairs (row.rows[0], x, box.shape, pairs) };
    VU32 farthest = { 0 };

#pragma GCC unroll 4
    for (int side = SWF_NW; side <= SWF_SE; side++)
      farthest = v_max_u32 (farthest, (VU32) v_dot_pairs (pairs[side], pairs[side]));
    prefetch (&row, x, 2);
    if (G_UNLIKELY (v_any32 (v_less_u32 (v_splat_u32 (safe * safe), farthest))))
      finish_wrapped_pairs (shared, shared_row, x);
    else
      finish_pairs (&box, x, pixels, box_choose_pairs (pairs, NULL, box.shape), 2);
  }
}

typedef void (*RowFunc) (const Box *box, const Row *row);

typedef enum { ROW_PLAIN, ROW_ENHANCING, ROW_MONOTONE, N_ROW_FORMS } RowForm;

static RowForm
row_form (const Box *box)
{
  return box->enhancement.monotone ? ROW_MONOTONE
      : box->enhancement.enabled   ? ROW_ENHANCING
                                   : ROW_PLAIN;
}

#define DEFINE_ROW_FUNC(name, form, loop, ...) \
  static void name (const Box *shared, const Row *row) \
  { \
    Box box = *shared; \
\
    box.enhancement.enabled = (form) != ROW_PLAIN; \
    box.enhancement.monotone = (form) == ROW_MONOTONE; \
    loop (box, __VA_ARGS__); \
  }

/* Each form of each loop is a function of its own. The registers then go to the constants that it
 * uses, and the sums of windows that it ignores are left out. */
#define DEFINE_ROW_FUNCS(name, ...) \
  DEFINE_ROW_FUNC (name##_plain, ROW_PLAIN, __VA_ARGS__) \
  DEFINE_ROW_FUNC (name##_enhancing, ROW_ENHANCING, __VA_ARGS__) \
  DEFINE_ROW_FUNC (name##_monotone, ROW_MONOTONE, __VA_ARGS__) \
  static const RowFunc name[N_ROW_FORMS] = { name##_plain, name##_enhancing, name##_monotone }

DEFINE_ROW_FUNCS (centered, filter_centered, *row);
DEFINE_ROW_FUNCS (narrow, filter_narrow, *row);
DEFINE_ROW_FUNCS (wide, filter_wide, *row);
DEFINE_ROW_FUNCS (paired2, filter_paired, *row, 2);
DEFINE_ROW_FUNCS (paired3, filter_paired, *row, 3);
DEFINE_ROW_FUNCS (packed, filter_packed, *row);
DEFINE_ROW_FUNCS (wide2, filter_wide_jointly, *row, 2);
DEFINE_ROW_FUNCS (wide3, filter_wide_jointly, *row, 3);

static RowFunc
choose_row_func (const Box *box)
{
  static const RowFunc *const by_lanes_and_channels[][3] = {
    [BOX_NARROW] = { narrow },
    [BOX_PAIRED] = { NULL, paired2, paired3 },
    [BOX_WIDE] = { wide, wide2, wide3 },
  };
  const RowFunc *funcs = box->job->window == SWF_WINDOW_CENTERED
      ? centered
      : by_lanes_and_channels[box->lanes][box->job->n_channels - 1];

  return box->is_tight ? filter_tight_pairs : funcs[row_form (box)];
}
