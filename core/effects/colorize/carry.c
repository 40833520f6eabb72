/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/colorize/carry.h"

#include <math.h>
#include <stdlib.h>

/* Vectors that are no more than this many 32nds of a pixel apart are one candidate. */
#define SAME_VECTOR 6
/* A pixel keeps all of its carried chroma up to a mismatch of this many levels, and this many times
 * the frame's mean mismatch, which is mostly noise. */
#define TRUSTED_LEVELS 4
#define TRUSTED_MEANS 2
/* The novelty of a frame is what differs along the motion, as a share of the pictures' own
 * contrast, which counts as at least so many levels. */
#define MIN_CONTRAST 6.0f
/* A cut has this much novelty. Half of it will do if that is so many times the recent peak, of
 * which each frame leaves this share. */
#define CUT_NOVELTY 0.3f
#define CUT_JUMP 4
#define NOVELTY_KEPT 0.8f
/* Or it changes the mean luma by more levels than any fade does. */
#define CUT_BRIGHTENING 48.0f
/* Brightness and contrast are measured on one pixel in this many, both ways. */
#define SAMPLE_STEP 3

typedef struct {
  SwfFramePair pair;
  const SwfMotion *motion;
  const SwfCarryFuncs *funcs;
  float limit;
  SwfMatch sums[SWF_MAX_SIZE / SWF_TILE]; /* of each row of tiles */
} Carry;

/* The mean distance of luma from `level`. */
static float
mean_distance (const SwfGrid *grid, float level)
{
  double sum = 0, n = 0;

  for (int y = 0; y < grid->height; y += SAMPLE_STEP) {
    float row_sum = 0;

    for (int x = 0; x < grid->width; x += SAMPLE_STEP, n++)
      row_sum += fabsf (grid->luma[y * grid->stride + x] - level);
    sum += row_sum;
  }
  return (float) (sum / n);
}

static int
add_candidate (SwfVector *candidates, int n, SwfVector vector)
{
  for (int i = 0; i < n; i++)
    if (abs (candidates[i].x - vector.x) + abs (candidates[i].y - vector.y) <= SAME_VECTOR)
      return n;
  candidates[n] = vector;
  return n + 1;
}

/* The tile's own blocks come first, then those around them, and last no motion at all. */
static int
list_candidates (const SwfMotion *motion, int x, int y, SwfVector *candidates)
{
  int n = 0, across = SWF_TILE / motion->block_size;

  for (int ring = 0; ring < 2; ring++)
    for (int row = -ring; row < across + ring; row++)
      for (int column = -ring; column < across + ring; column++)
        n = add_candidate (candidates, n,
            swf_motion_vector (
                motion, x / motion->block_size + column, y / motion->block_size + row));
  return add_candidate (candidates, n, (SwfVector){ 0, 0 });
}

static void
follow_tiles (gpointer data, int row, gpointer scratch)
{
  Carry *carry = data;
  SwfVector candidates[SWF_MAX_CANDIDATES];

  for (int x = 0; x < carry->pair.current->width; x += SWF_TILE)
    carry->funcs->follow (&carry->pair, x, row * SWF_TILE, candidates,
        list_candidates (carry->motion, x, row * SWF_TILE, candidates), &carry->sums[row]);
}

static void
trust_row (gpointer data, int y, gpointer scratch)
{
  const Carry *carry = data;

  carry->funcs->trust (carry->pair.current, y, carry->limit);
}

static void
fill_row (gpointer data, int y, gpointer scratch)
{
  const Carry *carry = data;

  carry->funcs->fill (carry->pair.current, y, carry->pair.previous->chroma);
}

static gboolean
is_novel (float novelty, float *recent)
{
  float limit =
      *recent < 0 ? CUT_NOVELTY : CLAMP (CUT_JUMP * *recent, CUT_NOVELTY / 2, CUT_NOVELTY);

  *recent = MAX (novelty, NOVELTY_KEPT * *recent);
  return novelty > limit;
}

gboolean
swf_carry (SwfGrid *previous, SwfGrid *current, const SwfMotion *motion, SwfTeam *team,
    float *recent_novelty, gboolean *is_cut, GError **error)
{
  float mean_before = mean_distance (previous, 0), mean = mean_distance (current, 0);
  Carry carry = { { previous, current, mean - mean_before }, motion, swf_carry_funcs () };
  int n_rows = (current->height + SWF_TILE - 1) / SWF_TILE;
  gsize n_pixels = (gsize) current->width * current->height;
  SwfMatch total = { 0, 0 };

  if (!swf_rows_run (team, &(SwfRows){ follow_tiles, &carry, n_rows, 1, 32 * n_pixels, 0 }, error))
    return FALSE;
  for (int row = 0; row < n_rows; row++) {
    total.mismatch += carry.sums[row].mismatch / (float) n_pixels;
    total.bias += carry.sums[row].bias / (float) n_pixels;
  }

  float contrast = (mean_distance (previous, mean_before) + mean_distance (current, mean)) / 2;

  *is_cut = is_novel (total.bias / MAX (contrast, MIN_CONTRAST), recent_novelty) ||
      fabsf (carry.pair.brightening) > CUT_BRIGHTENING;
  if (*is_cut)
    return TRUE;

  carry.limit = TRUSTED_LEVELS + TRUSTED_MEANS * total.mismatch;
  if (!swf_rows_run (
          team, &(SwfRows){ trust_row, &carry, current->height, 1, n_pixels, 0 }, error) ||
      !swf_rows_run (
          team, &(SwfRows){ fill_row, &carry, current->height, 1, 4 * n_pixels, 0 }, error))
    return FALSE;
  for (int c = 0; c < 2; c++) {
    float *filled = previous->chroma[c];

    previous->chroma[c] = current->chroma[c];
    current->chroma[c] = filled;
  }
  return TRUE;
}
