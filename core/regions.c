/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "regions.h"

#include "engine/rows.h"

/* Patches lie on this grid, which suits any subsampling and the blocks of the motion search. */
#define GRID 16
/* A patch with history starts this fraction of its size larger on each side, to leave room. */
#define SLACK_DIVISOR 6
/* A patch that is this many times larger than what it must hold is made anew. */
#define MOST_WASTE 3

typedef struct {
  SwfBounds bounds[SWF_MAX_PATCHES];
  int n;
} Needs;

static gboolean
is_empty (SwfBounds bounds)
{
  return bounds.left >= bounds.right || bounds.top >= bounds.bottom;
}

static gint64
area (SwfBounds bounds)
{
  return (gint64) (bounds.right - bounds.left) * (bounds.bottom - bounds.top);
}

static gboolean
holds (SwfBounds outer, SwfBounds inner)
{
  return outer.left <= inner.left && outer.top <= inner.top && outer.right >= inner.right &&
      outer.bottom >= inner.bottom;
}

static gboolean
overlap (SwfBounds a, SwfBounds b)
{
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

static SwfBounds
join (SwfBounds a, SwfBounds b)
{
  return (SwfBounds){ MIN (a.left, b.left), MIN (a.top, b.top), MAX (a.right, b.right),
    MAX (a.bottom, b.bottom) };
}

static SwfBounds
whole (const SwfImage *image)
{
  return (SwfBounds){ 0, 0, image->width, image->height };
}

static SwfBounds
widen (SwfBounds bounds, int x, int y, const SwfImage *image)
{
  return (SwfBounds){ MAX (bounds.left - x, 0) / GRID * GRID, MAX (bounds.top - y, 0) / GRID * GRID,
    MIN ((int) swf_round_up (bounds.right + x, GRID), image->width),
    MIN ((int) swf_round_up (bounds.bottom + y, GRID), image->height) };
}

/* The need that `bounds` must be joined with, or -1. */
static int
find_partner (const Needs *needs, SwfBounds bounds)
{
  int nearest = 0;

  for (int i = 0; i < needs->n; i++) {
    if (overlap (needs->bounds[i], bounds))
      return i;
    if (area (join (needs->bounds[i], bounds)) < area (join (needs->bounds[nearest], bounds)))
      nearest = i;
  }
  return needs->n == SWF_MAX_PATCHES ? nearest : -1;
}

/* Rectangles that do not overlap, and hold every region with its margin. */
static Needs
find_needs (SwfSelectedRegions selected, int reach, const SwfImage *image)
{
  Needs needs = { .n = 0 };

  for (int i = 0; i < selected.n_regions; i++) {
    SwfBounds bounds = swf_region_bounds (selected, i, image);

    if (is_empty (bounds))
      continue;
    bounds = widen (bounds, reach, reach, image);
    for (int partner; (partner = find_partner (&needs, bounds)) >= 0;) {
      bounds = join (bounds, needs.bounds[partner]);
      needs.bounds[partner] = needs.bounds[--needs.n];
    }
    needs.bounds[needs.n++] = bounds;
  }
  return needs;
}

static void
drop_patch (SwfPatch *patch, const SwfEffect *effect)
{
  swf_stream_clear (&patch->stream, effect);
  patch->bounds = (SwfBounds){ 0 };
}

/* Makes patch i the one for need i: an old one that still suits it, or a new one. */
static void
place_patches (
    SwfPatches *patches, const SwfEffect *effect, const Needs *needs, const SwfImage *image)
{
  SwfPatch placed[SWF_MAX_PATCHES] = { 0 };

  for (int i = 0; i < needs->n; i++) {
    SwfBounds need = needs->bounds[i];

    placed[i].bounds = !effect->forget ? need
                                       : widen (need, (need.right - need.left) / SLACK_DIVISOR,
                                             (need.bottom - need.top) / SLACK_DIVISOR, image);
    for (SwfPatch *old = patches->patches; old < patches->patches + SWF_MAX_PATCHES; old++) {
      if (holds (old->bounds, need) && holds (whole (image), old->bounds) &&
          area (old->bounds) <= MAX (MOST_WASTE * area (need), area (placed[i].bounds))) {
        placed[i] = *old;
        *old = (SwfPatch){ 0 };
        break;
      }
    }
  }
  for (int i = 0; i < SWF_MAX_PATCHES; i++) {
    drop_patch (&patches->patches[i], effect);
    patches->patches[i] = placed[i];
  }
}

/* The first sample that starts at or after a pixel, and the last that ends before one. So a chroma
 * sample changes only if all of its pixels are in the region. */
static SwfBand
samples_within (int first, int end, int size, int log2, int n_samples)
{
  return (SwfBand){ swf_subsample (first, log2),
    end == size ? n_samples : MIN (end >> log2, n_samples) };
}

static void
paste (const SwfImage *result, SwfBounds patch, SwfBounds region, const SwfImage *out)
{
  for (int c = 0; c < out->n_channels; c++) {
    SwfChannel from = result->channels[c], to = out->channels[c];
    SwfBand columns =
        samples_within (region.left, region.right, out->width, to.x_subsampling, to.width);
    SwfBand rows =
        samples_within (region.top, region.bottom, out->height, to.y_subsampling, to.height);

    if (columns.top >= columns.bottom || rows.top >= rows.bottom)
      continue;
    from.data = swf_channel_row (&from, rows.top - (patch.top >> to.y_subsampling)) +
        (columns.top - (patch.left >> to.x_subsampling)) * from.step;
    to.data = swf_channel_row (&to, rows.top) + columns.top * to.step;
    from.width = to.width = columns.bottom - columns.top;
    swf_copy_channel (&from, &to, (SwfBand){ 0, rows.bottom - rows.top });
  }
}

static gboolean
process_patch (SwfPatch *patch, const SwfEffect *effect, const SwfTask *task, SwfImage *result,
    SwfMemory *memory, GError **error)
{
  SwfBounds bounds = patch->bounds;
  SwfImage in = swf_image_crop (
      task->in, bounds.left, bounds.top, bounds.right - bounds.left, bounds.bottom - bounds.top);

  return swf_image_reserve (result, memory, &in, error) &&
      swf_stream_process (&patch->stream, effect,
          &(SwfTask){ &in, result, NULL, task->settings, task->team }, error);
}

static void
copy_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfTask *task = data;

  swf_copy_image (task->in, task->out, band);
}

static gboolean
selects_everything (SwfSelectedRegions selected, const SwfImage *image)
{
  for (int i = 0; i < selected.n_regions; i++)
    if (holds (swf_region_bounds (selected, i, image), whole (image)))
      return TRUE;
  return selected.n_regions < 0;
}

gboolean
swf_patches_process (SwfPatches *patches, const SwfEffect *effect, const SwfTask *task,
    SwfSelectedRegions selected, GError **error)
{
  if (selects_everything (selected, task->in)) {
    place_patches (patches, effect, &(Needs){ { whole (task->in) }, 1 }, task->in);
    return swf_stream_process (&patches->patches[0].stream, effect, task, error);
  }

  Needs needs = find_needs (selected, effect->reach (task->settings), task->in);

  place_patches (patches, effect, &needs, task->in);
  if (!swf_team_run (task->team,
          &(SwfBands){ copy_band, (gpointer) task, task->in->height, GRID, 0, 0 }, error))
    return FALSE;

  for (int p = 0; p < needs.n; p++) {
    SwfImage result;

    if (!process_patch (&patches->patches[p], effect, task, &result, &patches->result, error))
      return FALSE;
    for (int i = 0; i < selected.n_regions; i++) {
      SwfBounds region = swf_region_bounds (selected, i, task->in);

      if (holds (needs.bounds[p], region))
        paste (&result, patches->patches[p].bounds, region, task->out);
    }
  }
  return TRUE;
}

void
swf_patches_forget (SwfPatches *patches, const SwfEffect *effect)
{
  for (int i = 0; i < SWF_MAX_PATCHES; i++)
    swf_stream_forget (&patches->patches[i].stream, effect);
}

void
swf_patches_clear (SwfPatches *patches, const SwfEffect *effect)
{
  for (int i = 0; i < SWF_MAX_PATCHES; i++)
    drop_patch (&patches->patches[i], effect);
  swf_memory_clear (&patches->result);
}
