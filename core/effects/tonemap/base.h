/* From light to the plane of levels, and from the filtered plane to each pixel's gain. For
 * pixels_tmpl.c.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/tonemap/decode.h"

/* What a plane of half the size has not seen is detail up to this many stops, and base beyond. */
#define MOST_UNSEEN_DETAIL 1.0f

#define STOPS_PER_LEVEL (1.0f / SWF_TONE_LEVELS_PER_STOP)

static void
write_levels (Run *restrict run, const float *restrict weights, const SwfChannel *plane, int y)
{
  guint16 *restrict levels = (guint16 *) swf_channel_row (plane, y) + run->x;

  prefetch_span (plane, run->x, y + PREFETCH_ROWS, run->n);
  for (WHOLE_VECTORS (i, run->n)) {
    VF32 stops = stops_above_black (load_rgb ((float *) run->light, i), weights);

    v_store_u32_as_u16 (
        levels + i, (VU32) v_trunc_i32 (stops * (float) SWF_TONE_LEVELS_PER_STOP + 0.5f));
  }
}

/* A cell of 2×2 pixels lies between four samples of the half-size planes. Where the base varies as
 * much as they do, as at an edge or on a slope, the base follows each pixel; where it is flat, what
 * a pixel differs by is detail. So a clean step stays clean.
 *
 * These are the rows of run->model: interpolated levels and detail in stops, and a share. */
enum { MODEL_STOPS, MODEL_DETAIL, MODEL_FLATNESS };

/* The first lies on the cell's top left pixel, and the others just outside the cell. */
typedef struct {
  VU16 nw, ne, sw, se;
} Corners;

/* The upper and the lower samples of a row of cells. */
typedef struct {
  const guint16 *levels[2], *base[2];
} CellRows;

/* Interpolated samples are in sixteenths of a level. */
G_STATIC_ASSERT (SWF_TONE_DEPTH + 4 <= 16);

/* For the first n cells of the run in row y of the picture. May overwrite run->words. */
V_INLINE CellRows
open_cells (Run *run, const SwfToneJob *job, int y, int n)
{
  int x = run->x / 2, n_read = n + V_LANES16;
  CellRows rows;

  for (int k = 0; k < 2; k++) {
    rows.levels[k] =
        (guint16 *) open_words (&job->levels, x, y / 2 + k, n_read, run->words[k]).pixels;
    rows.base[k] =
        (guint16 *) open_words (&job->base, x, y / 2 + k, n_read, run->words[2 + k]).pixels;
  }
  return rows;
}

V_INLINE Corners
load_corners (const guint16 *const rows[2], gssize i)
{
  return (Corners){ v_load_u16 (rows[0] + i), v_load_u16 (rows[0] + i + 1),
    v_load_u16 (rows[1] + i), v_load_u16 (rows[1] + i + 1) };
}

V_INLINE VU16
range_of (Corners c)
{
  return v_max_u16 (v_max_u16 (c.nw, c.ne), v_max_u16 (c.sw, c.se)) -
      v_min_u16 (v_min_u16 (c.nw, c.ne), v_min_u16 (c.sw, c.se));
}

V_INLINE VF32
to_stops (VU16 sixteenths, int half)
{
  return half_to_f32 (sixteenths, half) * (STOPS_PER_LEVEL / 16);
}

V_INLINE VF32
flatness_of (Corners levels, Corners base, int half)
{
  VU16 range = range_of (levels) + 1;

  return half_to_f32 (v_subs_u16 (range, range_of (base)), half) / half_to_f32 (range, half);
}

/* Fills run->model for each pixel of row y. */
static void
model_pixels (Run *restrict run, const SwfToneJob *restrict job, int y)
{
  int n = swf_subsample (run->n, 1);
  CellRows rows = open_cells (run, job, y, n);

  for (gssize i = 0; i < n; i += V_LANES16) {
    Corners planes[2] = { load_corners (rows.levels, i), load_corners (rows.base, i) };
    VU16 even[2], odd[2];

#pragma GCC unroll 2
    for (int k = 0; k < 2; k++) {
      Corners c = planes[k];
      VU16 west = c.nw + (y % 2 ? c.sw : c.nw), east = c.ne + (y % 2 ? c.se : c.ne);

      even[k] = west << 3;
      odd[k] = (west + east) << 2;
    }
#pragma GCC unroll 2
    for (int half = 0; half < 2; half++) {
      VF32 left = to_stops (even[0], half), right = to_stops (odd[0], half);
      gssize x = 2 * (i + half * V_LANES32);

      store_zipped (run->model[MODEL_STOPS] + x, left, right);
      store_zipped (run->model[MODEL_DETAIL] + x, left - to_stops (even[1], half),
          right - to_stops (odd[1], half));
      if (y % 2 == 0) {
        VF32 flatness = flatness_of (planes[0], planes[1], half);

        store_zipped (run->model[MODEL_FLATNESS] + x, flatness, flatness);
      }
    }
  }
}

/* Gets what find_gain () needs for each pixel of row y. Rows come in order, from an even one. */
static void
read_base (Run *restrict run, const SwfToneJob *restrict job, int y)
{
  if (job->shrink) {
    model_pixels (run, job, y);
    prefetch_span (y % 2 ? &job->levels : &job->base, run->x / 2, y / 2 + 2, run->n / 2);
  } else {
    read_floats (&job->base, run->x, y, run->n, run->gain);
    prefetch_span (&job->base, run->x, y + PREFETCH_ROWS, run->n);
  }
}

/* Fills run->gain, and run->stops too if the base is modelled. */
V_INLINE void
find_gain (Run *restrict run, const SwfToneJob *restrict job)
{
  const float weights[3] = { job->color->in_weights[0], job->color->in_weights[1],
    job->color->in_weights[2] };

  if (job->shrink)
    for (WHOLE_VECTORS (i, run->n)) {
      VF32 stops = stops_above_black (load_rgb ((float *) run->light, i), weights);
      VF32 unseen = v_clamp_f32 (stops - v_load_f32 (run->model[MODEL_STOPS] + i),
          -MOST_UNSEEN_DETAIL, MOST_UNSEEN_DETAIL);
      VF32 base = stops - v_load_f32 (run->model[MODEL_DETAIL] + i) -
          unseen * v_load_f32 (run->model[MODEL_FLATNESS] + i);

      v_store_f32 (run->stops + i, stops);
      note_position (run, run->gain, 0, i, v_clamp_f32 (base, 0, V_SPLINE_END));
    }
  else
    for (WHOLE_VECTORS (i, run->n))
      note_position (run, run->gain, 0, i,
          v_clamp_f32 (v_load_f32 (run->gain + i) * STOPS_PER_LEVEL, 0, V_SPLINE_END));
  for (WHOLE_VECTORS (i, run->n))
    v_store_f32 (run->gain + i, curve_at (run, &job->gain, run->gain, 0, i));
}
