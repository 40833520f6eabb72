/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/colorize/marks.h"

#include "effects/colorize/color.h"
#include "effects/colorize/paint.h"
#include "engine/rows.h"
#include "engine/scale.h"

typedef struct {
  SwfGrid found; /* the marks, at their own size */
  const SwfGrid *grid;
  const SwfTask *task;
  float min_alpha; /* of a mark on a layer; 0 for an opaque picture */
} Reading;

/* Half the greatest alpha, so that faint strokes count; or 0 if nothing is transparent. */
static float
find_min_alpha (const SwfImage *marks)
{
  guint16 part[256];
  int least = G_MAXINT, most = 0;

  if (!marks->alpha.data)
    return 0;
  for (int y = 0; y < marks->height; y++)
    for (int x = 0; x < marks->width; x += G_N_ELEMENTS (part)) {
      swf_read_u16 (&marks->alpha, x, y, G_N_ELEMENTS (part), part);
      for (gsize i = 0; i < G_N_ELEMENTS (part); i++) {
        least = MIN (least, part[i]);
        most = MAX (most, part[i]);
      }
    }
  return 2 * least < swf_channel_max (&marks->alpha) ? (float) (most + 1) / 2 : 0;
}

static void
read_layer_row (gpointer data, int y, gpointer scratch)
{
  const Reading *reading = data;
  const SwfGrid *found = &reading->found;
  const SwfImage *marks = reading->task->second;
  int start = y * found->stride;
  float *given = found->given + start;

  swf_color_read (marks, reading->task->out, y,
      (float *[]){ given, found->chroma[0] + start, found->chroma[1] + start });
  swf_read_f32 (&marks->alpha, 0, y, found->width, given);
  for (int x = 0; x < found->width; x++)
    given[x] = given[x] >= reading->min_alpha;
}

/* Returns whether there are marks to take the mean of. */
static gboolean
start_from_mean (const SwfGrid *grid)
{
  double n_marks = 0, sums[2] = { 0, 0 };

  for (int y = 0; y < grid->height; y++)
    for (int i = y * grid->stride; i < y * grid->stride + grid->width; i++)
      if (grid->given[i]) {
        n_marks++;
        sums[0] += grid->chroma[0][i];
        sums[1] += grid->chroma[1][i];
      }
  for (int c = 0; c < 2 && n_marks; c++) {
    float mean = (float) (sums[c] / n_marks);

    for (int y = 0; y < grid->height; y++)
      for (int i = y * grid->stride; i < y * grid->stride + grid->width; i++)
        grid->chroma[c][i] = grid->given[i] ? grid->chroma[c][i] : mean;
  }
  return n_marks > 0;
}

/* The pixels of `n_from` whose centres lie in pixel i of `n_to`, or else the nearest one. */
static SwfBand
footprint (int i, int n_to, int n_from)
{
  int first = (2 * i * n_from + n_to - 1) / (2 * n_to);
  int end = (2 * (i + 1) * n_from + n_to - 1) / (2 * n_to);
  int nearest = (2 * i + 1) * n_from / (2 * n_to);

  return first < end ? (SwfBand){ first, end } : (SwfBand){ nearest, nearest + 1 };
}

/* A pixel is marked if any part of it is, so that thin strokes survive shrinking. */
static void
place_row (gpointer data, int y, gpointer scratch)
{
  const Reading *reading = data;
  const SwfGrid *from = &reading->found, *to = reading->grid;
  SwfBand rows = footprint (y, to->height, from->height);

  for (int x = 0; x < to->width; x++) {
    SwfBand columns = footprint (x, to->width, from->width);
    float n = 0, sums[2] = { 0, 0 };

    for (int j = rows.top; j < rows.bottom; j++)
      for (int i = j * from->stride + columns.top; i < j * from->stride + columns.bottom; i++) {
        n += from->given[i];
        sums[0] += from->given[i] * from->chroma[0][i];
        sums[1] += from->given[i] * from->chroma[1][i];
      }
    to->given[y * to->stride + x] = n > 0;
    for (int c = 0; c < 2; c++)
      to->chroma[c][y * to->stride + x] = sums[c] / MAX (n, 1);
  }
}

static gsize
lay_out (SwfGrid *grid, gpointer base)
{
  SwfArena arena = { base, 0 };

  grid->luma = swf_grid_take_plane (grid, &arena);
  grid->given = swf_grid_take_plane (grid, &arena);
  grid->chroma[0] = swf_grid_take_plane (grid, &arena);
  grid->chroma[1] = swf_grid_take_plane (grid, &arena);
  return arena.used;
}

static gboolean
find_marks (Reading *reading, GError **error)
{
  const SwfTask *task = reading->task;
  const SwfGrid *found = &reading->found;

  if (reading->min_alpha > 0)
    return swf_rows_run (task->team,
        &(SwfRows){
            read_layer_row, reading, found->height, 1, (gsize) found->width * found->height * 4 },
        error);

  gboolean fits = found->width == task->in->width && found->height == task->in->height;
  SwfScaled frame = { 0 };
  gboolean done =
      (fits || swf_scale (&frame, task->team, task->in, found->width, found->height, error)) &&
      swf_paint_find (found, task->second, fits ? task->in : &frame.image, task->out, task->team,
          &task->settings->warning, error);

  swf_scaled_clear (&frame);
  return done;
}

/* Scaling would blend strokes with their ground, so they are found at their own size. Marks are
 * rare, so their planes are not kept. */
gboolean
swf_marks_read (const SwfGrid *grid, const SwfTask *task, gboolean *found, GError **error)
{
  const SwfImage *marks = task->second;
  Reading reading = { { marks->width, marks->height, swf_grid_stride (marks->width) }, grid, task,
    find_min_alpha (marks) };
  SwfMemory memory = { 0 };

  if (!swf_memory_reserve (&memory, lay_out (&reading.found, NULL), error))
    return FALSE;
  lay_out (&reading.found, memory.data);

  gboolean done = find_marks (&reading, error) &&
      swf_rows_run (task->team,
          &(SwfRows){
              place_row, &reading, grid->height, 1, (gsize) grid->width * grid->height * 16 },
          error);

  swf_memory_clear (&memory);
  *found = done && start_from_mean (grid);
  return done;
}
