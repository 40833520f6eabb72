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

/* In stops. The first lies on the cell's top left pixel, and the others just outside the cell. */
typedef struct {
  VF32 nw, ne, sw, se;
} Corners;

V_INLINE Corners
load_corners (const float *above, const float *below)
{
  return (Corners){ v_load_f32 (above) * STOPS_PER_LEVEL, v_load_f32 (above + 1) * STOPS_PER_LEVEL,
    v_load_f32 (below) * STOPS_PER_LEVEL, v_load_f32 (below + 1) * STOPS_PER_LEVEL };
}

V_INLINE VF32
range_of (Corners c)
{
  return v_max_f32 (v_max_f32 (c.nw, c.ne), v_max_f32 (c.sw, c.se)) -
      v_min_f32 (v_min_f32 (c.nw, c.ne), v_min_f32 (c.sw, c.se));
}

V_INLINE void
store_interpolated (Floats rows[2], int cell, Corners c)
{
  VF32 north = (c.nw + c.ne) * 0.5f;

  store_zipped (rows[0] + 2 * cell, c.nw, north);
  store_zipped (rows[1] + 2 * cell, (c.nw + c.sw) * 0.5f, north * 0.5f + (c.sw + c.se) * 0.25f);
}

/* A cell of 2×2 pixels lies between four samples of the half-size planes. Where the base varies as
 * much as they do, as at an edge or on a slope, the base follows each pixel; where it is flat, what
 * a pixel differs by is detail. So a clean step stays clean. */
static void
model_cells (Run *restrict run, const SwfToneJob *restrict job, int row)
{
  int n = swf_subsample (run->n, 1);
  Floats *rows = run->spare;

  for (int j = 0; j < 2; j++) {
    swf_read_f32 (&job->levels, run->x / 2, row + j, n + 1, rows[j]);
    swf_read_f32 (&job->base, run->x / 2, row + j, n + 1, rows[2 + j]);
  }
  prefetch_span (&job->levels, run->x / 2, row + 2, n);
  prefetch_span (&job->base, run->x / 2, row + 2, n);
  for (WHOLE_VECTORS (i, n)) {
    Corners levels = load_corners (rows[0] + i, rows[1] + i);
    Corners base = load_corners (rows[2] + i, rows[3] + i);
    Corners detail = { levels.nw - base.nw, levels.ne - base.ne, levels.sw - base.sw,
      levels.se - base.se };
    VF32 flatness =
        v_max_f32 (1 - range_of (base) / (range_of (levels) + STOPS_PER_LEVEL), v_splat_f32 (0));

    store_interpolated (run->cells.stops, i, levels);
    store_interpolated (run->cells.detail, i, detail);
    store_zipped (run->cells.flatness + 2 * i, flatness, flatness);
  }
}

V_INLINE void
enlarge_base (Run *restrict run, const SwfToneColor *restrict color, int row)
{
  for (WHOLE_VECTORS (i, run->n)) {
    VF32 stops = stops_above_black (load_rgb ((float *) run->light, i), color->in_weights);
    VF32 unseen = v_clamp_f32 (
        stops - v_load_f32 (run->cells.stops[row] + i), -MOST_UNSEEN_DETAIL, MOST_UNSEEN_DETAIL);

    v_store_f32 (run->gain + i,
        stops - v_load_f32 (run->cells.detail[row] + i) -
            unseen * v_load_f32 (run->cells.flatness + i));
  }
}

/* Fills run->gain for row y, whose light has been read. Rows come in order, from an even one. */
static void
find_gain (Run *restrict run, const SwfToneJob *restrict job, int y)
{
  float unit = job->shrink ? 1 : STOPS_PER_LEVEL;

  if (job->shrink && y % 2 == 0)
    model_cells (run, job, y / 2);
  if (job->shrink) {
    enlarge_base (run, job->color, y % 2);
  } else {
    swf_read_f32 (&job->base, run->x, y, run->n, run->gain);
    prefetch_span (&job->base, run->x, y + PREFETCH_ROWS, run->n);
  }
  for (WHOLE_VECTORS (i, run->n))
    note_position (
        run, run->gain, 0, i, v_clamp_f32 (v_load_f32 (run->gain + i) * unit, 0, V_SPLINE_END));
  for (WHOLE_VECTORS (i, run->n))
    v_store_f32 (run->gain + i, curve_at (run, &job->gain, run->gain, 0, i));
}
