/* An output sample is the mean of the input over a box around it, which is as wide as the wider of
 * an input and an output sample. Rows are combined first, since that needs no gathers.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/scale.h"

#include "engine/rows.h"

#include <math.h>
#include <string.h>

typedef struct {
  const SwfImage *from, *to;
  SwfScaleTaps across[3], down[3];
} Scaling;

/* One axis of one channel. */
typedef struct {
  int n_in, n_out;
  double step; /* input samples for each output sample */
} Axis;

static int
pad_to_vectors (int n)
{
  return (int) swf_round_up (n, SWF_ALIGN / sizeof (float));
}

static void
fill_taps (const SwfScaleTaps *taps, Axis axis)
{
  double size = MAX (axis.step, 1);

  for (int i = 0; i < taps->stride; i++) {
    double start = CLAMP ((i + 0.5) * axis.step - size / 2, 0, MAX (axis.n_in - size, 0));
    double end = MIN (start + size, axis.n_in);
    int first = MIN ((int) start, axis.n_in - taps->n_taps);

    taps->firsts[i] = first;
    for (int k = 0; k < taps->n_taps; k++) {
      double overlap = MIN (end, first + k + 1) - MAX (start, first + k);

      taps->weights[k * taps->stride + i] = (float) (MAX (overlap, 0) / (end - start));
    }
  }
}

static SwfScaleTaps
take_taps (SwfArena *arena, Axis axis)
{
  gboolean is_aligned = axis.step == floor (axis.step);
  int n_taps = (int) ceil (axis.step) + !is_aligned;
  SwfScaleTaps taps = { MIN (n_taps, axis.n_in), pad_to_vectors (axis.n_out) };

  taps.firsts = swf_arena_take (arena, sizeof (gint32) * taps.stride);
  taps.weights = swf_arena_take (arena, sizeof (float) * taps.stride * taps.n_taps);
  if (arena->base)
    fill_taps (&taps, axis);
  return taps;
}

static gsize
lay_out_taps (Scaling *scaling, gpointer base)
{
  const SwfImage *from = scaling->from, *to = scaling->to;
  SwfArena arena = { base, 0 };

  for (int c = 0; c < from->n_channels; c++) {
    const SwfChannel *channel = &from->channels[c];
    double x_step = (double) from->width / (to->width << channel->x_subsampling);
    double y_step = (double) from->height / (to->height << channel->y_subsampling);

    scaling->across[c] = take_taps (&arena, (Axis){ channel->width, to->width, x_step });
    scaling->down[c] = take_taps (&arena, (Axis){ channel->height, to->height, y_step });
  }
  return arena.used;
}

static void
scale_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Scaling *scaling = data;
  const SwfScaleFuncs *funcs = swf_scale_funcs ();
  int padded = pad_to_vectors (scaling->from->width);
  float *row = scratch, *sums = row + padded, *result = sums + padded;

  memset (row, 0, padded * sizeof (float));
  for (int y = band.top; y < band.bottom; y++)
    for (int c = 0; c < scaling->from->n_channels; c++) {
      const SwfChannel *from = &scaling->from->channels[c], *to = &scaling->to->channels[c];
      const SwfScaleTaps *down = &scaling->down[c];

      memset (sums, 0, pad_to_vectors (from->width) * sizeof (float));
      for (int k = 0; k < down->n_taps; k++) {
        float weight = down->weights[k * down->stride + y];

        if (weight == 0)
          continue;
        swf_read_f32 (from, 0, down->firsts[y] + k, from->width, row);
        funcs->add_row (sums, row, weight, from->width);
      }
      funcs->resample_row (&scaling->across[c], sums, result, to->width);
      swf_write_f32 (to, 0, y, to->width, result);
    }
}

gboolean
swf_scale (
    SwfScaled *scaled, SwfTeam *team, const SwfImage *from, int width, int height, GError **error)
{
  SwfImage format = { width, height, from->model, from->n_channels, .picture = from->picture };
  Scaling scaling = { from, &scaled->image };
  gsize scratch_size = (2 * pad_to_vectors (from->width) + pad_to_vectors (width)) * sizeof (float);

  for (int c = 0; c < from->n_channels; c++)
    format.channels[c] =
        (SwfChannel){ .depth = from->channels[c].depth, .width = width, .height = height };
  if (!swf_image_reserve (&scaled->image, &scaled->memory, &format, error) ||
      !swf_memory_reserve (&scaled->tap_memory, lay_out_taps (&scaling, NULL), error))
    return FALSE;
  lay_out_taps (&scaling, scaled->tap_memory.data);
  return swf_team_run (
      team, &(SwfBands){ scale_band, &scaling, height, 1, 0, scratch_size }, error);
}

void
swf_scaled_clear (SwfScaled *scaled)
{
  swf_memory_clear (&scaled->memory);
  swf_memory_clear (&scaled->tap_memory);
}
