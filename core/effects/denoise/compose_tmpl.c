/* Joins the noise that windows found at each scale, and takes it from the estimate.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/resample.h"
#include "effects/denoise/stages.h"

/* The noise of two rows of tiles is kept. That of a second set of windows follows. */
enum { N_ROWS = 2 * SWF_TILE_SIZE };

typedef struct {
  SwfWindowWalk walks[2];
  gboolean is_finest;
  const SwfPlane *coarser; /* its noise, or NULL */
  int next_tiles;
  gint16 *noise, *cells;
  gssize stride;
  Enlarger surplus;
  gpointer updater;
  SwfBand stale; /* the rows of the estimate that are yet to be updated */
} Composer;

static gssize
noise_stride (int width)
{
  return swf_plane_stride (width + SWF_WINDOW_OVERRUN);
}

static gsize
memory_size (int width)
{
  return swf_round_up (sizeof (Composer), SWF_ALIGN) +
      2 * swf_window_funcs ()->memory_size (width) + swf_update_funcs ()->memory_size (width) +
      (N_ROWS + SWF_TILE_SIZE + 3) * noise_stride (width) * sizeof (gint16);
}

V_INLINE gint16 *
noise_row (const Composer *composer, int y)
{
  return composer->noise + ((y + SWF_WINDOW_LEAD) & (N_ROWS - 1)) * composer->stride;
}

/* Through the last row that the windows of row t of tiles read, as itself or in the mirror. */
V_INLINE void
update_estimate (Composer *composer, int t)
{
  SwfBand *stale = &composer->stale;
  int bottom = MIN (MAX (SWF_TILE_SIZE * (t + 1) + 1, SWF_WINDOW_HALO), stale->bottom);

  if (bottom > stale->top) {
    swf_update_funcs ()->update (composer->updater, (SwfBand){ stale->top, bottom });
    stale->top = bottom;
  }
}

/* What row t of tiles will read. */
V_INLINE void
prefetch_tiles (const Composer *composer, int t)
{
  const SwfScale *scale = composer->walks->scale;
  SwfPrefetcher *prefetcher = composer->walks->prefetcher;

  swf_prefetch_plane (prefetcher, &scale->estimate, SWF_TILE_SIZE * t + 1, SWF_TILE_SIZE);
  if (composer->stale.top < composer->stale.bottom) {
    swf_prefetch_plane (prefetcher, &scale->input, SWF_TILE_SIZE * t + 1, SWF_TILE_SIZE);
    swf_prefetch_plane (prefetcher, &scale[1].prediction, 2 * t + 1, 2);
    swf_prefetch_plane (prefetcher, &scale->gain, t + 1, 1);
  }
  if (composer->coarser)
    swf_prefetch_plane (prefetcher, composer->coarser, 2 * t - 1, 2);
  swf_prefetch_plane (prefetcher, &scale->certainty, t, 1);
}

static void
walk_on (Composer *composer, gboolean filters)
{
  int t = composer->next_tiles++;
  gssize stride = composer->stride;
  gint16 *first = noise_row (composer, SWF_TILE_SIZE * t - SWF_WINDOW_LEAD);
  gint16 *second = composer->noise + N_ROWS * stride;

  update_estimate (composer, t);
  prefetch_tiles (composer, t + 1);
  swf_window_funcs ()->find_noise (&composer->walks[0], t, filters, first, stride);
  if (composer->walks->plan->n_windows <= 4)
    return;
  swf_window_funcs ()->find_noise (&composer->walks[1], t, filters, second, stride);
  for (int r = 0; r < SWF_TILE_SIZE; r++, first += stride, second += stride)
    FOR_EACH_VECTOR (x, composer->walks->scale->input.width)
      v_store_i16 (
          first + x, mix (v_load_i16 (first + x), v_load_i16 (second + x), v_splat_i16 (1 << 14)));
}

V_INLINE gint16 *
reach_row (Composer *composer, int y)
{
  while (y + SWF_WINDOW_LEAD >= SWF_TILE_SIZE * composer->next_tiles)
    walk_on (composer, TRUE);
  return noise_row (composer, y);
}

static void
start (gpointer memory, const SwfPyramid *pyramid, int s, const SwfWindowPlan *plan, int top,
    SwfBand stale, SwfPrefetcher *prefetcher)
{
  const SwfScale *scale = &pyramid->scales[s];
  int width = scale->input.width;
  SwfPlane cells = cells_of (&scale->input);
  Composer *composer = memory;
  guint8 *walk_memory = (guint8 *) memory + swf_round_up (sizeof *composer, SWF_ALIGN);
  gsize walk_size = swf_window_funcs ()->memory_size (width);
  gint16 *noise =
      (gint16 *) (walk_memory + 2 * walk_size + swf_update_funcs ()->memory_size (width));
  gpointer rest = noise + (N_ROWS + SWF_TILE_SIZE) * noise_stride (width);

  *composer =
      (Composer){ { { scale, plan, 0, walk_memory, prefetcher },
                      { scale, plan, SWF_WINDOW_SHIFT, walk_memory + walk_size, prefetcher } },
        s == 0, s + 1 < pyramid->n_scales ? &scale[1].noise : NULL, top / SWF_TILE_SIZE - 2,
        noise + SWF_PLANE_MARGIN, swf_scratch_row (&rest, cells.width), noise_stride (width) };
  composer->surplus = enlarger_start (&cells, &rest);
  composer->updater = walk_memory + 2 * walk_size;
  composer->stale = stale;
  swf_update_funcs ()->start (composer->updater, pyramid, s);
  walk_on (composer, FALSE);
}

/* How much more noise the means of a row of cells have than the coarser scales found. */
static void
widen_surplus (gint16 *to, gconstpointer data, int r)
{
  Composer *composer = (Composer *) data;
  const SwfPlane *plane = &composer->walks->scale->estimate;
  gint16 *lower = reach_row (composer, MIN (2 * r + 1, plane->height - 1));
  gint16 *upper = noise_row (composer, 2 * r), *cells = composer->cells;
  const gint16 *found = swf_plane_row (composer->coarser, r);
  int n = composer->coarser->width;

  upper[plane->width] = upper[plane->width - 1];
  lower[plane->width] = lower[plane->width - 1];
  FOR_EACH_VECTOR (x, n)
    v_store_i16 (
        cells + x, v_subs_i16 (load_small_means (upper, lower, x), v_load_i16 (found + x)));
  swf_mirror_ends (cells, n);
  widen_row (to, cells, n);
}

static void
compose (gpointer memory, gint16 *to, gssize stride, SwfBand rows)
{
  Composer *composer = memory;
  const SwfPlane *plane = &composer->walks->scale->estimate;
  int width = plane->width;

  for (int y = rows.top; y < rows.bottom; y++, to += stride) {
    if (!composer->coarser) {
      memcpy (to, reach_row (composer, y), width * sizeof *to);
      continue;
    }

    EnlargedRow surplus = enlarge_row (&composer->surplus, y, widen_surplus, composer);
    const gint16 *estimate = swf_plane_row (plane, y), *noise = noise_row (composer, y);

    if (composer->is_finest)
      FOR_EACH_VECTOR (x, width)
        v_store_i16 (to + x,
            clip_sample (
                v_subs_i16 (v_adds_i16 (load_enlarged (surplus, x), v_load_i16 (estimate + x)),
                    v_load_i16 (noise + x))));
    else
      FOR_EACH_VECTOR (x, width)
        v_store_i16 (to + x, v_subs_i16 (v_load_i16 (noise + x), load_enlarged (surplus, x)));
  }
}

const SwfComposeFuncs SWF_CPU_SYMBOL (swf_compose_funcs) = { memory_size, start, compose };
