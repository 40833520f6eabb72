/* Multigrid cycles with Anderson acceleration: after each cycle, the last few are combined so that
 * the next changes as little as it can. Cycles stall while the masses are poor, and good masses
 * cost as much as the solution. So the two take turns, in rounds.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/colorize/solver.h"

#include "effects/colorize/stencil.h"

#include <math.h>
#include <string.h>

/* Strips go in two turns, and are tall enough that those of one turn share no neighbour. */
#define STRIP_ROWS (2 * SWF_GRID_MAX_RADIUS)
/* Each building of the levels improves the masses. */
#define FIRST_BUILDS 3
#define LATER_BUILDS 2
#define MASS_SWEEPS 4
#define FIRST_MASS 100.0f
/* The solution stands when a cycle moves no pixel by this many levels. A region that is all but
 * closed can be a hundred times further from it than its step says. */
#define TOLERANCE 0.01f
/* A round ends when this many cycles leave more than this share of the step. */
#define PATIENCE 4
#define HEADWAY 0.5f

typedef struct {
  const SwfGrid *grid;
  const SwfStencil *stencil;
  SwfTeam *team;
  SwfWindow window;
  SwfLevels *levels;

  float *before[2]; /* the chroma before this cycle */
  float *last_steps[2];
  guint16 *changes[2][SWF_HISTORY], *moves[2][SWF_HISTORY]; /* rings */
  SwfProducts *products; /* of both channels of each row */
  int sweep, cycle;
  double gram[2][SWF_HISTORY][SWF_HISTORY]; /* products of the changes, newest first */
  float factors[2][SWF_HISTORY];
} Job;

/* `taps` is how many multiplications a pixel takes. */
static gboolean
run (Job *job, SwfRowFunc func, int rows_each, int n_turns, int taps, GError **error)
{
  const SwfGrid *grid = job->grid;

  return swf_rows_run (job->team,
      &(SwfRows){ func, job, (grid->height + rows_each - 1) / rows_each, n_turns,
          (gsize) grid->width * grid->height * taps, 2 * sizeof (float) * grid->stride },
      error);
}

static void
weigh_row (gpointer data, int y, gpointer scratch)
{
  const Job *job = data;

  job->stencil->weigh (job->grid, y, job->window);
}

gboolean
swf_solver_weigh (
    SwfSolver *solver, SwfGrid *grid, int radius, SwfWindow window, SwfTeam *team, GError **error)
{
  int side = 2 * radius + 1;

  grid->radius = radius;
  grid->n_pairs = side * side / 2;
  for (int k = 0; k < grid->n_pairs; k++)
    grid->offsets[k] = (k + 1 + radius) / side * grid->stride + (k + 1 + radius) % side - radius;
  if (!swf_memory_reserve (&solver->weights,
          (gsize) swf_grid_padded_width (grid) * grid->height * grid->n_pairs * sizeof (guint32),
          error))
    return FALSE;
  grid->weights = solver->weights.data;
  return run (
      &(Job){ grid, swf_stencil (), team, window }, weigh_row, 1, 1, 4 * grid->n_pairs, error);
}

static void
relax_strip (gpointer data, int strip, gpointer scratch)
{
  const Job *job = data;
  int top = strip * STRIP_ROWS, bottom = MIN (top + STRIP_ROWS, job->grid->height);

  for (int y = top; y < bottom; y++)
    job->stencil->relax (job->grid, y, scratch);
  for (int y = bottom - 1; y >= top; y--)
    job->stencil->relax (job->grid, y, scratch);
}

gboolean
swf_solver_relax (const SwfGrid *grid, int n_sweeps, SwfTeam *team, GError **error)
{
  for (int sweep = 0; sweep < n_sweeps; sweep++)
    if (!run (
            &(Job){ grid, swf_stencil (), team }, relax_strip, STRIP_ROWS, 2, grid->n_pairs, error))
      return FALSE;
  return TRUE;
}

/* ---- Masses */

/* Each pixel's mass grows as that of its cluster has.  */
static void
inherit_mass_row (gpointer data, int y, gpointer scratch)
{
  const Job *job = data;
  const SwfLevels *levels = job->levels;

  for (int i = y * job->grid->stride; i < y * job->grid->stride + job->grid->width; i++)
    levels->masses[i] = levels->n_levels && levels->parents[i] != SWF_MARKED_NODE
        ? levels->masses[i] * swf_level_growth (levels->levels, levels->parents[i])
        : FIRST_MASS;
}

/* As with the nodes of a level, a row takes what has flowed in since its last turn. */
static void
settle_strip (gpointer data, int strip, gpointer scratch)
{
  const Job *job = data;
  const SwfGrid *grid = job->grid;
  float *inflows = job->before[0];

  for (int y = strip * STRIP_ROWS; y < MIN ((strip + 1) * STRIP_ROWS, grid->height); y++) {
    float *masses = job->levels->masses + y * grid->stride, *inflow = inflows + y * grid->stride;

    for (int x = 0; x < grid->width && job->sweep > 0; x++)
      masses[x] += SWF_DAMPING * (inflow[x] + 1 - masses[x]);
    memset (inflow, 0, grid->width * sizeof (float));
    job->stencil->scatter (grid, y, job->levels->masses, inflows);
  }
}

static gboolean
build_levels (Job *job, GError **error)
{
  if (!run (job, inherit_mass_row, 1, 1, 1, error))
    return FALSE;
  for (job->sweep = 0; job->sweep <= MASS_SWEEPS; job->sweep++)
    if (!run (job, settle_strip, STRIP_ROWS, 2, job->grid->n_pairs, error))
      return FALSE;
  if (!swf_levels_build (job->levels, job->grid, job->team, error))
    return FALSE;
  return TRUE;
}

/* ---- A cycle */

static void
restrict_row (gpointer data, int row, gpointer scratch)
{
  const Job *job = data;
  const SwfGrid *grid = job->grid;
  SwfLevel *level = job->levels->levels;
  int first = swf_level_first_node (level, row), end = swf_level_first_node (level, row + 1);
  float *cb = scratch, *cr = cb + grid->stride;

  memset (level->sources + first, 0, (end - first) * sizeof (SwfPair));
  for (int y = row * SWF_FIRST_BLOCK; y < MIN ((row + 1) * SWF_FIRST_BLOCK, grid->height); y++) {
    const gint32 *parents = job->levels->parents + y * grid->stride;
    const float *masses = job->levels->masses + y * grid->stride;

    job->stencil->find_residual (grid, y, cb, cr);
    for (int x = 0; x < grid->width; x++)
      if (parents[x] != SWF_MARKED_NODE)
        level->sources[parents[x]] += masses[x] * (SwfPair){ cb[x], cr[x] };
  }
  for (int node = first; node < end; node++)
    level->sources[node] *= level->scales[node];
}

static void
correct_row (gpointer data, int y, gpointer scratch)
{
  const Job *job = data;

  job->stencil->correct (job->grid, y, job->levels->parents, (float *) job->levels->levels->values);
}

static gboolean
run_cycle (Job *job, GError **error)
{
  return run (job, restrict_row, SWF_FIRST_BLOCK, 1, job->grid->n_pairs, error) &&
      swf_levels_solve (job->levels, job->team, error) && run (job, correct_row, 1, 1, 2, error) &&
      swf_solver_relax (job->grid, 1, job->team, error);
}

/* ---- Acceleration */

static SwfHistoryRow
history_row (const Job *job, int c, int y)
{
  const SwfGrid *grid = job->grid;
  SwfHistoryRow row = { swf_grid_padded_width (grid), MIN (job->cycle, SWF_HISTORY),
    grid->chroma[c] + y * grid->stride, job->before[c] + y * grid->stride,
    job->last_steps[c] + y * swf_grid_padded_width (grid) };

  for (int age = 0; age < SWF_HISTORY; age++) {
    int slot = (job->cycle + SWF_HISTORY - age) % SWF_HISTORY;

    row.changes[age] = job->changes[c][slot] + y * row.width;
    row.moves[age] = job->moves[c][slot] + y * row.width;
  }
  return row;
}

static void
record_row (gpointer data, int y, gpointer scratch)
{
  const Job *job = data;

  for (int c = 0; c < 2; c++) {
    SwfHistoryRow row = history_row (job, c, y);

    job->stencil->record_step (&row, &job->products[2 * y + c]);
  }
}

static void
extrapolate_row (gpointer data, int y, gpointer scratch)
{
  const Job *job = data;

  for (int c = 0; c < 2; c++) {
    SwfHistoryRow row = history_row (job, c, y);

    job->stencil->extrapolate (&row, job->factors[c]);
  }
}

/* Least squares, by elimination. A change that the newer ones nearly make up is left out. */
static void
fit (double gram[SWF_HISTORY][SWF_HISTORY], double *right, int n, float *factors)
{
  double a[SWF_HISTORY][SWF_HISTORY];

  memcpy (a, gram, sizeof a);
  for (int i = 0; i < n; i++) {
    if (a[i][i] <= 1e-4 * gram[i][i] + 1e-12)
      a[i][i] = INFINITY;
    for (int j = i + 1; j < n; j++) {
      double factor = a[j][i] / a[i][i];

      for (int k = i + 1; k < n; k++)
        a[j][k] -= factor * a[i][k];
      right[j] -= factor * right[i];
    }
  }
  for (int i = n - 1; i >= 0; i--) {
    for (int j = i + 1; j < n; j++)
      right[i] -= a[i][j] * factors[j];
    factors[i] = (float) (right[i] / a[i][i]);
  }
}

/* Returns the largest step of the last cycle. */
static float
find_factors (Job *job, int c)
{
  int n = MIN (job->cycle, SWF_HISTORY);
  double with_newest[SWF_HISTORY] = { 0 }, with_step[SWF_HISTORY] = { 0 };
  float largest = 0;

  for (int y = 0; y < job->grid->height; y++) {
    const SwfProducts *products = &job->products[2 * y + c];

    largest = MAX (largest, products->largest_step);
    for (int i = 0; i < n; i++) {
      with_newest[i] += products->with_newest[i];
      with_step[i] += products->with_step[i];
    }
  }
  for (int i = n - 1; i > 0; i--)
    memcpy (&job->gram[c][i][1], job->gram[c][i - 1], (n - 1) * sizeof (double));
  for (int i = 0; i < n; i++)
    job->gram[c][0][i] = job->gram[c][i][0] = with_newest[i];
  fit (job->gram[c], with_step, n, job->factors[c]);
  return largest;
}

static gsize
lay_out (Job *job, gpointer base)
{
  const SwfGrid *grid = job->grid;
  gsize half_plane = (gsize) swf_grid_padded_width (grid) * grid->height * sizeof (guint16);
  SwfArena arena = { base, 0 };

  job->levels->masses = swf_grid_take_plane (grid, &arena);
  job->levels->parents = swf_grid_take_plane (grid, &arena);
  job->products = swf_arena_take (&arena, 2 * sizeof (SwfProducts) * grid->height);
  for (int c = 0; c < 2; c++) {
    job->before[c] = swf_grid_take_plane (grid, &arena);
    job->last_steps[c] = swf_arena_take (&arena, 2 * half_plane);
    for (int i = 0; i < SWF_HISTORY; i++) {
      job->changes[c][i] = swf_arena_take (&arena, half_plane);
      job->moves[c][i] = swf_arena_take (&arena, half_plane);
    }
  }
  return arena.used;
}

/* Runs cycles for as long as they make headway. */
static gboolean
run_round (Job *job, gboolean *is_solved, GError **error)
{
  const SwfGrid *grid = job->grid;
  float steps[PATIENCE];

  if (!swf_solver_relax (grid, 1, job->team, error))
    return FALSE;
  for (int c = 0; c < 2; c++)
    memcpy (job->before[c], grid->chroma[c], (gsize) grid->height * grid->stride * sizeof (float));
  for (job->cycle = 0;; job->cycle++) {
    if (!run_cycle (job, error) || !run (job, record_row, 1, 1, SWF_HISTORY, error))
      return FALSE;

    float cb_step = find_factors (job, 0), cr_step = find_factors (job, 1);
    float *earlier = &steps[job->cycle % PATIENCE];

    float step = MAX (cb_step, cr_step);

    *is_solved = step < TOLERANCE;
    if (*is_solved || (job->cycle >= PATIENCE && !(step < HEADWAY * *earlier)))
      return TRUE;
    *earlier = step;
    if (!run (job, extrapolate_row, 1, 1, SWF_HISTORY, error))
      return FALSE;
  }
}

/* A mean of marks lies within their range, wherever a round may have strayed. */
static void
confine (const SwfGrid *grid, float *chroma)
{
  float low = G_MAXFLOAT, high = -G_MAXFLOAT;

  for (int y = 0; y < grid->height; y++)
    for (int i = y * grid->stride; i < y * grid->stride + grid->width; i++)
      if (grid->given[i] == 1) {
        low = MIN (low, chroma[i]);
        high = MAX (high, chroma[i]);
      }
  for (int y = 0; y < grid->height; y++)
    for (int i = y * grid->stride; i < y * grid->stride + grid->width; i++)
      chroma[i] = MIN (MAX (chroma[i], low), high);
}

gboolean
swf_solver_solve (SwfSolver *solver, const SwfGrid *grid, int max_rounds, SwfTeam *team,
    gboolean *is_solved, GError **error)
{
  Job job = { grid, swf_stencil (), team, .levels = &solver->levels };

  *is_solved = FALSE;
  if (!swf_memory_reserve (&solver->planes, lay_out (&job, NULL), error))
    return FALSE;
  lay_out (&job, solver->planes.data);
  solver->levels.n_levels = 0;
  for (int round = 0; round < max_rounds && !*is_solved; round++) {
    for (int build = 0; build < (round ? LATER_BUILDS : FIRST_BUILDS); build++)
      if (!build_levels (&job, error))
        return FALSE;
    if (!run_round (&job, is_solved, error))
      return FALSE;
    confine (grid, grid->chroma[0]);
    confine (grid, grid->chroma[1]);
  }
  return TRUE;
}

void
swf_solver_clear (SwfSolver *solver)
{
  swf_levels_clear (&solver->levels);
  swf_memory_clear (&solver->weights);
  swf_memory_clear (&solver->planes);
}
