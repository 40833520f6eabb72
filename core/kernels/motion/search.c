/* The order of the search. Whole-pixel vectors come from block matching, coarse to fine. A few
 * blocks then tell the camera's motion, and all are refined with that in mind.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/motion/refine.h"

#include "engine/rank.h"

#include <math.h>

enum {
  /* The camera's motion is fitted to a grid of at most this many blocks each way. */
  WITNESSES_IN_A_ROW = 16,
  /* Fewer blocks are no thing. */
  MIN_OBJECT_BLOCKS = 12,
};

/* Even a clean picture does not match exactly. In 8-bit levels. */
static const float min_noise = 1.5f;
/* In summed absolute difference, for each level of noise: the price of a step away from the
 * neighbours, and that of leaving the camera's vector. */
static const float step_price = 5.0f;
static const float camera_price = 20.0f;
/* The best matched quarter of the blocks differ by noise alone. One that differs by no more than
 * this many times as much, under the camera's vector, has nothing to gain from a search. */
static const float plain_margin = 1.06f;
/* A block takes a field's vector unless its own explains this many noise variances more. */
static const float camera_threshold = 25.0f, object_threshold = 20.0f;
/* The least that the first becomes where the camera is in doubt. One that stands still is not: a
 * chance fraction there would make a still edge ring. */
static const float least_threshold = 4.0f;
/* What moves apart from the camera is rigid if this share of it moves as one. */
static const float min_object_support = 0.5f;

/* From -1 to 1. */
static inline float
place_of (int block, int n_blocks)
{
  return (2 * block + 1) * (1.0f / n_blocks) - 1;
}

static SwfCameraRow
camera_row (const SwfSearch *search, int row)
{
  const SwfMotionField *camera = &search->camera;
  int columns = search->motion->columns;

  return (SwfCameraRow){ swf_field_shift (
                             camera, place_of (0, columns), place_of (row, search->motion->rows)),
    { camera->across.x * 2 / columns, camera->across.y * 2 / columns } };
}

/* The camera is trusted as far as the picture bears it out. Faint motion is common in a restless
 * one.
 */
static float
camera_trust (const SwfSearch *search)
{
  return search->camera.support * search->camera.support * search->camera.support;
}

static SwfMatchSlopes
slopes_at (const SwfSearch *search, int at)
{
  const SwfSlopePlanes *planes = &search->slopes;

  return (SwfMatchSlopes){ planes->xx[at], planes->xy[at], planes->yy[at], planes->x[at],
    planes->y[at] };
}

/* Measures the blocks of a row that have been matched, and solves each on its own. */
static void
refine_alone (const SwfSearch *search, int row, SwfMatchRules rules, SwfCameraRow camera)
{
  const SwfSlopePlanes *planes = &search->slopes;
  const SwfMatchFuncs *funcs = swf_match_funcs ();

  for (int column = rules.first_column; column < search->motion->columns;
       column += rules.column_step) {
    SwfMatchSlopes slopes = funcs->measure_block (&search->levels[0], column, row);
    int at = row * search->stride + column;

    planes->xx[at] = slopes.xx;
    planes->xy[at] = slopes.xy;
    planes->yy[at] = slopes.yy;
    planes->x[at] = slopes.x;
    planes->y[at] = slopes.y;
  }
  swf_refine_funcs ()->solve_alone (search, row, camera);
}

/* Each level has half the noise of the last. */
static SwfMatchRules
rules_of (const SwfSearch *search, int level)
{
  return (SwfMatchRules){ 0, 1, (int) (step_price * MAX (ldexpf (search->noise, -level), 1)) };
}

static void
match_row (const SwfSearch *search, int level, int row, SwfMatchRules rules)
{
  const SwfMatchLevel *own = &search->levels[level];

  swf_match_funcs ()->match_row (own, level + 1 < search->n_levels ? own + 1 : NULL, row, rules);
}

static SwfBand
block_rows (const SwfMotion *blocks, SwfBand band)
{
  return (SwfBand){ band.top / blocks->block_size,
    (band.bottom + blocks->block_size - 1) / blocks->block_size };
}

static void
match_coarse_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfSearch *search = data;
  SwfBand rows = block_rows (&search->levels[search->level].blocks, band);

  for (int row = rows.top; row < rows.bottom; row++)
    match_row (search, search->level, row, rules_of (search, search->level));
}

static void
find_camera (SwfSearch *search)
{
  const SwfMotion *blocks = &search->levels[0].blocks;
  int row_step = (blocks->rows - 1) / WITNESSES_IN_A_ROW + 1, n = 0, kept = 0;
  SwfMatchRules rules = rules_of (search, 0);
  /* The previous picture may have been cleaned of interference. */
  SwfMatchLevel current = search->levels[0];
  SwfMatchSlopes current_slopes[SWF_MOST_WITNESSES] = { 0 };
  float costs[SWF_MOST_WITNESSES];

  current.previous = current.current;
  G_STATIC_ASSERT (WITNESSES_IN_A_ROW * WITNESSES_IN_A_ROW <= SWF_MOST_WITNESSES);
  rules.column_step = (blocks->columns - 1) / WITNESSES_IN_A_ROW + 1;
  rules.first_column = (blocks->columns - 1) % rules.column_step / 2;
  for (int row = (blocks->rows - 1) % row_step / 2; row < blocks->rows; row += row_step) {
    rules.costs = costs + n;
    match_row (search, 0, row, rules);
    refine_alone (search, row, rules, (SwfCameraRow){ 0 });
    for (int column = rules.first_column; column < blocks->columns; column += rules.column_step) {
      int at = row * search->stride + column;

      current_slopes[n] = swf_match_funcs ()->measure_block (&current, column, row);
      search->witnesses[n++] =
          (SwfWitness){ place_of (column, blocks->columns), place_of (row, blocks->rows),
            { search->alone.x[at], search->alone.y[at] }, slopes_at (search, at) };
    }
  }
  search->good_enough = (int) (plain_margin * swf_select_rank (costs, n, n / 4));
  search->interference = swf_interference_energy (current_slopes, n);
  for (int i = 0; i < n; i++)
    if (swf_slope_energy (&search->witnesses[i].slopes) >= search->interference)
      search->witnesses[kept++] = search->witnesses[i];
  /* A few blocks that seem to show more than interference do so by chance. */
  search->camera = swf_field_fit (search->witnesses, kept > n / 8 ? kept : 0, search->variance);
  search->motion->support = search->camera.support;
}

static void
match_finest_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfSearch *search = data;
  const SwfMotion *blocks = &search->levels[0].blocks;
  SwfBand rows = block_rows (blocks, band);
  SwfMatchRules rules = rules_of (search, 0);

  rules.good_enough = search->good_enough;
  rules.change_cost = 1 + (int) (camera_price * search->noise * camera_trust (search));
  for (int row = rows.top; row < rows.bottom; row++) {
    SwfCameraRow camera = camera_row (search, row);

    swf_refine_funcs ()->start (search, row, camera);
    match_row (search, 0, row, rules);
    refine_alone (search, row, rules, camera);
  }
}

static void
smooth_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfSearch *search = data;
  SwfBand rows = block_rows (search->motion, band);

  for (int row = rows.top; row < rows.bottom; row++)
    swf_refine_funcs ()->smooth (search, row, camera_row (search, row));
}

static void
find_object (SwfSearch *search)
{
  const SwfMotion *motion = search->motion;
  int n_blocks = motion->columns * motion->rows, n_alone = 0, n = 0;

  for (int at = 0; at < n_blocks; at++)
    n_alone += motion->is_alone[at];
  if (n_alone < MIN_OBJECT_BLOCKS)
    return;
  for (int i = 0, passed = 0, step = (n_alone - 1) / SWF_MOST_WITNESSES + 1; i < n_blocks; i++) {
    passed -= motion->is_alone[i];
    if (passed < 0) {
      int at = i / motion->columns * search->stride + i % motion->columns;

      search->witnesses[n++] = (SwfWitness){ 0, 0,
        { search->smoothed.x[at], search->smoothed.y[at] }, slopes_at (search, at) };
      passed += step;
    }
  }
  search->object = swf_field_fit (search->witnesses, n, search->variance);
}

static void
finish_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfSearch *search = data;
  const SwfMotion *motion = search->motion;
  SwfBand rows = block_rows (motion, band);
  gboolean is_still = search->camera.at_center.x == 0 && search->camera.at_center.y == 0;
  float trust = is_still ? 1 : camera_trust (search);
  SwfAllowances allowances = { MAX (camera_threshold * trust, least_threshold) * search->variance,
    search->object.support >= min_object_support ? object_threshold * search->variance : 0 };

  for (int row = rows.top; row < rows.bottom; row++)
    swf_refine_funcs ()->finish (search, row, camera_row (search, row), allowances);
}

gboolean
swf_search_bands (SwfSearch *search, SwfTeam *team, SwfBandFunc func, GError **error)
{
  const SwfMatchLevel *level = &search->levels[search->level];
  SwfBands bands = { func, search, level->height, .granularity = SWF_MATCH_SIZE,
    /* Plain blocks are matched far sooner than others. */
    .overhead = func == match_finest_band ? SWF_MATCH_SIZE : swf_one_band_each (level->height),
    .scratch_size = level->stride * sizeof (guint16) };

  G_STATIC_ASSERT (SWF_MATCH_SIZE % (1 << (SWF_SEARCH_LEVELS - 1)) == 0);
  return swf_team_run (team, &bands, error);
}

gboolean
swf_search_run (SwfSearch *search, SwfTeam *team, float noise, GError **error)
{
  search->noise = MAX (noise, min_noise);
  search->variance = search->noise * search->noise;
  for (search->level = search->n_levels - 1; search->level > 0; search->level--)
    if (!swf_search_bands (search, team, match_coarse_band, error))
      return FALSE;
  find_camera (search);
  if (!swf_search_bands (search, team, match_finest_band, error) ||
      !swf_search_bands (search, team, smooth_band, error))
    return FALSE;
  find_object (search);
  return swf_search_bands (search, team, finish_band, error);
}
