/* Finds the base layer of a dark picture, with the tone mapper's side windows on its scale of
 * levels.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/lowlight/lift.h"
#include "effects/tonemap/adaptation.h"
#include "effects/tonemap/levels.h"

enum {
  /* The planes have at most this many rows, unless the coarsest scale has more. */
  MAX_ROWS = 160,
  /* A window reaches over this fraction of the height: it is a part of a face, not all of it. */
  ROWS_PER_RADIUS = 20,
  DROPPED_BITS = 2,
  N_SIGNALS = 1 << (SWF_PLANE_DEPTH - DROPPED_BITS),
  N_LEVELS = 1 << SWF_TONE_DEPTH,
};

/* Light is the signal to this power. */
static const float display_gamma = 2.4f;
/* Added to signals, so that noise in the blacks makes no large differences: two 8-bit levels. */
static const float signal_floor = 2.0f / 255;
/* Variance that counts as texture, in log10 of light: the tone mapper's default. */
static const double texture_variance = 0.04;

static gsize
lay_out (SwfBaseLayer *layer, const SwfPlane *like, guint8 *memory)
{
  SwfArena arena = { memory };
  SwfPlane *planes[] = { &layer->slope, &layer->intercept, &layer->levels, &layer->smoothed };

  for (gsize i = 0; i < G_N_ELEMENTS (planes); i++)
    *planes[i] = swf_plane_take (&arena, like->width, like->height);
  layer->to_level = swf_arena_take (&arena, N_SIGNALS * sizeof (guint16));
  layer->from_level = swf_arena_take (&arena, N_LEVELS * sizeof (guint16));
  return arena.used;
}

static void
make_tables (SwfBaseLayer *layer, const SwfCoding *coding)
{
  const float levels_per_doubling = display_gamma * SWF_TONE_LEVELS_PER_STOP;

  for (int i = 0; i < N_SIGNALS; i++) {
    float signal = MAX (((i + 0.5f) * (1 << DROPPED_BITS) - coding->black) / coding->span, 0);

    layer->to_level[i] = (guint16) lrintf (levels_per_doubling * log2f (1 + signal / signal_floor));
  }
  for (int i = 0; i < N_LEVELS; i++) {
    float signal = signal_floor * (exp2f (i / levels_per_doubling) - 1);

    layer->from_level[i] =
        (guint16) lrintf (MIN (coding->black + signal * coding->span, SWF_PLANE_MAX));
  }
  layer->coding = *coding;
}

static void
look_up (const SwfPlane *to, const SwfPlane *from, const guint16 *table, int shift)
{
  for (int y = 0; y < to->height; y++) {
    const gint16 *source = swf_plane_row (from, y);
    gint16 *row = swf_plane_row (to, y);

    for (int x = 0; x < to->width; x++)
      row[x] = (gint16) table[source[x] >> shift];
    swf_mirror_ends (row, to->width);
  }
}

/* Gives each sample of row y the range of the 3x3 around it. */
static void
find_ranges (gint16 *restrict to, const SwfPlane *plane, int y)
{
  const gint16 *rows[3] = { swf_plane_row (plane, y - 1), swf_plane_row (plane, y),
    swf_plane_row (plane, y + 1) };

  for (gssize x = 0, width = plane->width; x < width; x++) {
    gint16 least = G_MAXINT16, most = 0;

#pragma GCC unroll 9
    for (int i = 0; i < 9; i++) {
      gint16 sample = rows[i / 3][x + i % 3 - 1];

      least = MIN (least, sample);
      most = MAX (most, sample);
    }
    to[x] = (gint16) (most - least);
  }
}

/* Where the base varies as much as the picture, as at an edge, it follows each pixel. Where it is
 * flat, what a pixel differs by is texture. */
static void
fit_lines (const SwfBaseLayer *layer, const SwfPlane *luma, const SwfPlane *base)
{
  for (int y = 0, width = luma->width; y < luma->height; y++) {
    const gint16 *lumas = swf_plane_row (luma, y), *bases = swf_plane_row (base, y);
    gint16 *slopes = swf_plane_row (&layer->slope, y);
    gint16 *intercepts = swf_plane_row (&layer->intercept, y);

    /* The two rows hold the ranges at first. */
    find_ranges (slopes, luma, y);
    find_ranges (intercepts, base, y);
    for (int x = 0; x < width; x++) {
      gint16 range = slopes[x], followed = MIN (intercepts[x], range);
      float slope = (float) followed / ((float) range + 0.5f * SWF_PLANE_LEVEL);

      slopes[x] = (gint16) (slope * SWF_GAIN_ONE);
      intercepts[x] = (gint16) (bases[x] - slope * lumas[x]);
    }
    swf_mirror_ends (slopes, width);
    swf_mirror_ends (intercepts, width);
  }
}

gboolean
swf_base_layer_find (SwfBaseLayer *layer, const SwfPyramid *luma, const SwfCoding *coding,
    const SwfTask *task, GError **error)
{
  layer->scale = 1;
  while (layer->scale + 1 < luma->n_scales && luma->scales[layer->scale].estimate.height > MAX_ROWS)
    layer->scale++;

  const SwfPlane *estimate = &luma->scales[layer->scale].estimate;

  if (!swf_memory_reserve (&layer->memory, lay_out (layer, estimate, NULL), error))
    return FALSE;
  lay_out (layer, estimate, layer->memory.data);
  if (layer->coding.black != coding->black || layer->coding.span != coding->span)
    make_tables (layer, coding);
  look_up (&layer->levels, estimate, layer->to_level, DROPPED_BITS);

  SwfChannel levels = swf_plane_channel (&layer->levels, SWF_TONE_DEPTH);
  SwfChannel smoothed = swf_plane_channel (&layer->smoothed, SWF_TONE_DEPTH);
  SwfPass pass = { .kernel = SWF_KERNEL_GUIDED,
    .window = SWF_WINDOW_SIDE,
    .radius = CLAMP (estimate->height / ROWS_PER_RADIUS, 1, SWF_MAX_RADIUS),
    .epsilon = texture_variance };

  if (!swf_tone_filter_levels (pass, task, &levels, &smoothed, error))
    return FALSE;
  look_up (&layer->smoothed, &layer->smoothed, layer->from_level, 0);
  fit_lines (layer, estimate, &layer->smoothed);
  return TRUE;
}
