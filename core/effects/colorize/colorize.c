/* "colorize" solves for the chroma of a frame that has marks, and carries it to the later ones.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/colorize/carry.h"
#include "effects/colorize/color.h"
#include "effects/colorize/marks.h"
#include "effects/colorize/solver.h"
#include "effects/effect.h"
#include "engine/rows.h"

/* Carried chroma is close to the solution already. */
#define CARRY_SWEEPS 1
/* Of the solver. Photographs take one to five. In a mosaic, rounding can keep it from settling. */
#define MAX_ROUNDS 12

typedef struct {
  SwfGrid grid;
  SwfChannel luma; /* in 8 bits, for the motion search */
} Frame;

typedef struct {
  SwfMemory memory;
  Frame current, previous;
  gboolean has_color; /* in `previous` */
  float recent_novelty;
  SwfSolver solver;
  SwfMotion motion;
} Colorizer;

static gsize
lay_out (Colorizer *colorizer, int width, int height, gpointer base)
{
  SwfArena arena = { base, 0 };
  SwfGrid grid = { width, height, swf_grid_stride (width) };

  grid.given = swf_grid_take_plane (&grid, &arena);
  for (int i = 0; i < 2; i++) {
    grid.luma = swf_grid_take_plane (&grid, &arena);
    grid.chroma[0] = swf_grid_take_plane (&grid, &arena);
    grid.chroma[1] = swf_grid_take_plane (&grid, &arena);
    *(i ? &colorizer->previous : &colorizer->current) =
        (Frame){ grid, swf_channel_take (&arena, width, height, 8) };
  }
  return arena.used;
}

typedef struct {
  const SwfTask *task;
  const Frame *frame;
} Loading;

static void
load_row (gpointer data, int y, gpointer scratch)
{
  const Loading *loading = data;
  const SwfGrid *grid = &loading->frame->grid;
  float *luma = grid->luma + y * grid->stride;

  swf_color_read_luma (loading->task->in, loading->task->out, y, luma, scratch);
  swf_write_f32 (&loading->frame->luma, 0, y, grid->width, luma);
}

static gboolean
load_frame (Colorizer *colorizer, const SwfTask *task, GError **error)
{
  int width = task->in->width, height = task->in->height;

  if (!colorizer->memory.data) {
    if (!swf_memory_reserve (&colorizer->memory, lay_out (colorizer, width, height, NULL), error))
      return FALSE;
    lay_out (colorizer, width, height, colorizer->memory.data);
  }
  if (!swf_rows_run (task->team,
          &(SwfRows){ load_row, &(Loading){ task, &colorizer->current }, height, 1,
              (gsize) width * height, 2 * sizeof (float) * width },
          error))
    return FALSE;
  swf_grid_repeat_edges (&colorizer->current.grid, colorizer->current.grid.luma);
  return TRUE;
}

static gboolean
weigh (Colorizer *colorizer, const SwfTask *task, GError **error)
{
  return swf_solver_weigh (&colorizer->solver, &colorizer->current.grid, task->settings->radius,
      task->settings->window, task->team, error);
}

static gboolean
carry_forward (Colorizer *colorizer, const SwfTask *task, GError **error)
{
  Frame *current = &colorizer->current, *previous = &colorizer->previous;
  gboolean is_cut;

  if (!swf_motion_search (
          &colorizer->motion, task->team, &previous->luma, &current->luma, 0, error) ||
      !swf_carry (&previous->grid, &current->grid, &colorizer->motion, task->team,
          &colorizer->recent_novelty, &is_cut, error))
    return FALSE;
  colorizer->has_color = !is_cut;
  return is_cut ||
      (weigh (colorizer, task, error) &&
          swf_solver_relax (&current->grid, CARRY_SWEEPS, task->team, error));
}

/* A picture of marks that has none leaves the colour as it is. */
static gboolean
find_chroma (Colorizer *colorizer, const SwfTask *task, GError **error)
{
  SwfGrid *grid = &colorizer->current.grid;
  gboolean has_marks = FALSE, is_solved;

  if (!load_frame (colorizer, task, error) ||
      (task->second && !swf_marks_read (grid, task, &has_marks, error)))
    return FALSE;
  if (!has_marks)
    return !colorizer->has_color || carry_forward (colorizer, task, error);
  colorizer->has_color = TRUE;
  colorizer->recent_novelty = -1;
  if (!weigh (colorizer, task, error) ||
      !swf_solver_solve (&colorizer->solver, grid, MAX_ROUNDS, task->team, &is_solved, error))
    return FALSE;
  if (!is_solved)
    task->settings->warning = "the solver gave up, so colors far from the marks may be off; the "
                              "frame has many closed regions, so add marks in them";
  return TRUE;
}

static gboolean
is_float (const SwfImage *image)
{
  return image && image->channels[0].depth == SWF_DEPTH_FLOAT;
}

static gboolean
colorize (gpointer state, const SwfTask *task, GError **error)
{
  Colorizer *colorizer = state;

  if (is_float (task->in) || is_float (task->second) || is_float (task->out)) {
    g_set_error (error, SWF_ERROR, SWF_ERROR_PICTURE, "colorize takes no float samples");
    return FALSE;
  }
  if ((task->second || colorizer->has_color) && !find_chroma (colorizer, task, error))
    return FALSE;
  if (!colorizer->has_color)
    return swf_color_write (task->in, NULL, task->out, task->team, error);

  Frame done = colorizer->current;

  colorizer->current = colorizer->previous;
  colorizer->previous = done;
  for (int c = 0; c < 2; c++)
    swf_grid_repeat_edges (&done.grid, done.grid.chroma[c]);
  return swf_color_write (task->in, &done.grid, task->out, task->team, error);
}

static void
forget (gpointer state)
{
  ((Colorizer *) state)->has_color = FALSE;
}

static void
clear (gpointer state)
{
  Colorizer *colorizer = state;

  swf_memory_clear (&colorizer->memory);
  swf_solver_clear (&colorizer->solver);
  swf_motion_clear (&colorizer->motion);
}

const SwfEffect swf_colorize_effect = {
  .name = "colorize",
  .options = (const SwfOptionSpec[]){ SWF_CHOICE_OPTION (window, "window",
                                          "Side windows hold color at edges; a centered one gives "
                                          "the ordinary method",
                                          swf_window_names, SWF_WINDOW_CENTERED, SWF_WINDOW_SIDE),
      SWF_INTEGER_OPTION (radius, "radius",
          "How far away a pixel's neighbors are; time and memory grow with its square", 1,
          SWF_GRID_MAX_RADIUS, 3),
      SWF_THREADS_OPTION, SWF_END_OF_OPTIONS },
  .takes_second = TRUE,
  .converts = TRUE,
  .state_size = sizeof (Colorizer),
  .process = colorize,
  .clear = clear,
  .forget = forget,
};
