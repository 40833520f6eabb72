/* Whole-pixel vectors come from block matching, coarse to fine. Fractions come from the slopes of
 * each block (Lucas and Kanade), and a block with weak slopes leans on its neighbours. A block that
 * does not stand out from the camera's motion, or from that of the largest rigid thing, takes that.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/motion/search.h"

#include <math.h>

enum {
  /* The camera's motion is fitted to a grid of at most this many blocks each way. */
  WITNESSES_IN_A_ROW = 16,
  /* Fewer blocks are no thing. */
  MIN_OBJECT_BLOCKS = 12,
  /* In pixels; see match_tmpl.c. */
  MAX_SHIFT = 500,
};

/* Even a clean picture does not match exactly. In 8-bit levels. */
static const float min_noise = 1.5f;
/* In summed absolute difference, for each level of noise: the price of a step away from the
 * neighbours, and that of leaving the camera's vector. */
static const float step_price = 5.0f;
static const float camera_price = 20.0f;
/* The weights of the vector that a block expects, on its own and beside its neighbours, and that of
 * a neighbour; for each unit of noise variance. */
static const float lone_anchor_weight = 1.0f;
static const float anchor_weight = 0.2f;
static const float neighbor_weight = 10.0f;
/* A neighbour loses half its weight at this squared distance, in pixels. */
static const float neighbor_reach = 0.2f;
/* A block takes a field's vector unless its own explains this many noise variances more, or lies
 * further off than the root of this, in pixels. */
static const float camera_threshold = 25.0f, camera_reach = 1.0f;
/* The least that the first becomes where the camera is in doubt. One that stands still is not: a
 * chance fraction there would make a still edge ring. */
static const float least_threshold = 4.0f;
static const float object_threshold = 20.0f, object_reach = 8.0f;
/* What moves apart from the camera is rigid if this share of it moves as one. */
static const float min_object_support = 0.5f;

/* The vector that best suits both the slopes of a block and a pull toward `pull` / `weight`. */
static SwfShift
solve (const SwfMatchSlopes *slopes, SwfVector whole, SwfShift pull, float weight)
{
  /* Keeps the system regular, despite rounding, on a strong straight edge. */
  float guard = 1e-4f * swf_slope_energy (slopes);
  float xx = slopes->xx + weight + guard, yy = slopes->yy + weight + guard;
  float x = slopes->x + pull.x + guard * whole.x, y = slopes->y + pull.y + guard * whole.y;
  float scale = 1 / (xx * yy - slopes->xy * slopes->xy);
  SwfShift best = { (yy * x - slopes->xy * y) * scale, (xx * y - slopes->xy * x) * scale };

  return (SwfShift){ CLAMP (best.x, whole.x - 1.0f, whole.x + 1.0f),
    CLAMP (best.y, whole.y - 1.0f, whole.y + 1.0f) };
}

/* From -1 to 1. */
static inline float
place_of (int block, int n_blocks)
{
  return (2 * block + 1) * (1.0f / n_blocks) - 1;
}

/* The camera's motion along a row of blocks. */
typedef struct {
  SwfShift first, step;
} CameraRow;

static CameraRow
camera_row (const SwfSearch *search, int row)
{
  const SwfMotionField *camera = &search->camera;
  int columns = search->motion->columns;

  return (CameraRow){ swf_field_shift (
                          camera, place_of (0, columns), place_of (row, search->motion->rows)),
    { camera->across.x * 2 / columns, camera->across.y * 2 / columns } };
}

static inline SwfShift
camera_shift (CameraRow camera, int column)
{
  return (
      SwfShift){ camera.first.x + column * camera.step.x, camera.first.y + column * camera.step.y };
}

/* The camera is trusted as far as the picture bears it out. Faint motion is common in a restless
 * one.
 */
static float
camera_trust (const SwfSearch *search)
{
  return search->camera.support * search->camera.support * search->camera.support;
}

/* The camera's vector, if that rounds to the whole one that was matched. */
static inline SwfShift
expected_shift (SwfVector whole, SwfShift camera)
{
  gboolean is_camera = MAX (fabsf (camera.x - whole.x), fabsf (camera.y - whole.y)) <= 0.5f;

  return is_camera ? camera : (SwfShift){ whole.x, whole.y };
}

static void
refine_alone (const SwfSearch *search, int column, int row, SwfShift camera)
{
  const SwfMotion *blocks = &search->levels[0].blocks;
  float weight = lone_anchor_weight * search->variance;
  int at = row * blocks->columns + column;
  SwfShift expected = expected_shift (blocks->vectors[at], camera);

  search->slopes[at] = swf_match_funcs ()->measure_block (&search->levels[0], column, row);
  search->alone[at] = solve (&search->slopes[at], blocks->vectors[at],
      (SwfShift){ weight * expected.x, weight * expected.y }, weight);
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

  current.previous = current.current;
  G_STATIC_ASSERT (WITNESSES_IN_A_ROW * WITNESSES_IN_A_ROW <= SWF_MOST_WITNESSES);
  rules.column_step = (blocks->columns - 1) / WITNESSES_IN_A_ROW + 1;
  rules.first_column = (blocks->columns - 1) % rules.column_step / 2;
  for (int row = (blocks->rows - 1) % row_step / 2; row < blocks->rows; row += row_step) {
    match_row (search, 0, row, rules);
    for (int column = rules.first_column; column < blocks->columns; column += rules.column_step) {
      int at = row * blocks->columns + column;

      refine_alone (search, column, row, (SwfShift){ 0, 0 });
      current_slopes[n] = swf_match_funcs ()->measure_block (&current, column, row);
      search->witnesses[n++] = (SwfWitness){ place_of (column, blocks->columns),
        place_of (row, blocks->rows), search->alone[at], search->slopes[at] };
    }
  }
  search->interference = swf_interference_energy (current_slopes, n);
  for (int i = 0; i < n; i++)
    if (swf_slope_energy (&search->witnesses[i].slopes) >= search->interference)
      search->witnesses[kept++] = search->witnesses[i];
  /* A few blocks that seem to show more than interference do so by chance. */
  search->camera = swf_field_fit (search->witnesses, kept > n / 8 ? kept : 0, search->variance);
  search->motion->support = search->camera.support;
}

static inline gint16
to_fixed_point (float pixels, int shift)
{
  pixels = CLAMP (pixels, -MAX_SHIFT, MAX_SHIFT);
  return (gint16) (pixels * (1 << shift) + copysignf (0.5f, pixels));
}

static void
match_finest_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfSearch *search = data;
  const SwfMotion *blocks = &search->levels[0].blocks;
  SwfBand rows = block_rows (blocks, band);
  SwfMatchRules rules = rules_of (search, 0);

  rules.change_cost = 1 + (int) (camera_price * search->noise * camera_trust (search));
  for (int row = rows.top; row < rows.bottom; row++) {
    CameraRow camera = camera_row (search, row);

    for (int column = 0; column < blocks->columns; column++) {
      SwfShift shift = camera_shift (camera, column);

      blocks->vectors[row * blocks->columns + column] =
          (SwfVector){ to_fixed_point (shift.x, 0), to_fixed_point (shift.y, 0) };
    }
    match_row (search, 0, row, rules);
    for (int column = 0; column < blocks->columns; column++)
      refine_alone (search, column, row, camera_shift (camera, column));
  }
}

static inline SwfShift
lean_on_neighbors (
    const SwfSearch *search, const SwfShift *shifts, int column, int row, SwfShift camera)
{
  const SwfMotion *blocks = &search->levels[0].blocks;
  int at = row * blocks->columns + column;
  int neighbors[4] = { at - (column > 0), at + (column + 1 < blocks->columns),
    row > 0 ? at - blocks->columns : at, row + 1 < blocks->rows ? at + blocks->columns : at };
  float total = anchor_weight * search->variance;
  SwfShift expected = expected_shift (blocks->vectors[at], camera);
  SwfShift pull = { total * expected.x, total * expected.y };

  for (int i = 0; i < 4; i++) {
    SwfShift other = shifts[neighbors[i]];
    float dx = other.x - shifts[at].x, dy = other.y - shifts[at].y;
    float weight = neighbor_weight * search->variance / (neighbor_reach + dx * dx + dy * dy);

    pull.x += weight * other.x;
    pull.y += weight * other.y;
    total += weight;
  }
  return solve (&search->slopes[at], blocks->vectors[at], pull, total);
}

static inline float
squared_distance (SwfShift a, SwfShift b)
{
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

/* Marks the blocks that are far from the camera, for find_object. */
static void
smooth_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfSearch *search = data;
  const SwfMotion *motion = search->motion;
  SwfBand rows = block_rows (motion, band);

  for (int row = rows.top; row < rows.bottom; row++) {
    CameraRow camera = camera_row (search, row);

    for (int column = 0, at = row * motion->columns; column < motion->columns; column++, at++) {
      SwfShift own = camera_shift (camera, column);

      search->smoothed[at] = lean_on_neighbors (search, search->alone, column, row, own);
      motion->is_alone[at] = squared_distance (search->smoothed[at], own) > camera_reach &&
          swf_slope_energy (&search->slopes[at]) >= search->interference;
    }
  }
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
  for (int at = 0, passed = 0, step = (n_alone - 1) / SWF_MOST_WITNESSES + 1; at < n_blocks; at++)
    if (motion->is_alone[at] && passed++ % step == 0)
      search->witnesses[n++] = (SwfWitness){ 0, 0, search->smoothed[at], search->slopes[at] };
  search->object = swf_field_fit (search->witnesses, n, search->variance);
}

static inline gboolean
is_explained (
    const SwfMatchSlopes *slopes, SwfShift own, SwfShift shared, float threshold, float reach)
{
  return squared_distance (own, shared) < reach &&
      swf_shift_cost (slopes, own.x - shared.x, own.y - shared.y) < threshold;
}

static void
finish_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfSearch *search = data;
  const SwfMotion *motion = search->motion;
  SwfBand rows = block_rows (motion, band);
  gboolean is_still = search->camera.at_center.x == 0 && search->camera.at_center.y == 0;
  float trust = is_still ? 1 : camera_trust (search);
  float for_camera = MAX (camera_threshold * trust, least_threshold) * search->variance;
  float for_object =
      search->object.support >= min_object_support ? object_threshold * search->variance : 0;

  for (int row = rows.top; row < rows.bottom; row++) {
    CameraRow camera = camera_row (search, row);

    for (int column = 0, at = row * motion->columns; column < motion->columns; column++, at++) {
      const SwfMatchSlopes *slopes = &search->slopes[at];
      SwfShift shared = camera_shift (camera, column);
      SwfShift own = lean_on_neighbors (search, search->smoothed, column, row, shared);
      gboolean is_alone = swf_slope_energy (slopes) >= search->interference &&
          !is_explained (slopes, own, shared, for_camera, camera_reach);

      if (is_alone) {
        shared = search->object.at_center;
        is_alone = !is_explained (slopes, own, shared, for_object, object_reach);
      }
      own = is_alone ? own : shared;
      motion->is_alone[at] = is_alone;
      motion->vectors[at] = (SwfVector){ to_fixed_point (own.x, SWF_MOTION_SHIFT),
        to_fixed_point (own.y, SWF_MOTION_SHIFT) };
    }
  }
}

gboolean
swf_search_bands (SwfSearch *search, SwfTeam *team, SwfBandFunc func, GError **error)
{
  const SwfMatchLevel *level = &search->levels[search->level];
  SwfBands bands = { func, search, level->height, .granularity = SWF_MATCH_SIZE,
    .overhead = swf_one_band_each (level->height),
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
