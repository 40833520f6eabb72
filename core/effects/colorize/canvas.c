/* Reads a picture of marks, blurs dither away, and finds what its ground is.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/colorize/canvas.h"

#include "effects/colorize/color.h"

#include <math.h>
#include <string.h>

/* The picture is surveyed at about this many places along each axis. */
#define SURVEY_GRID 128
/* It is dithered if over this share of its pixels stand out from their four neighbours by this many
 * levels of luma or of chroma, where its ground does not. */
#define DITHERED_SHARE 0.3f
#define DITHER_LUMA 14.0f
#define DITHER_CHROMA 4.0f
#define DITHER_BLURS 3
/* In a smaller picture, a few strokes are as rough as dither. */
#define MIN_DITHERED_SIZE 16
/* What dither leaves of chroma counts as ground, up to its median before the blur, within these
 * bounds. */
#define MIN_CLEAR_CHROMA 5.0f
#define MAX_CLEAR_CHROMA 20.0f
/* A ground is the frame, or a sheet, if this share of what has no colour is within this many
 * levels. */
#define GROUND_SHARE 0.7f
#define GROUND_LUMA 20

gboolean
swf_canvas_run (
    const SwfCanvas *canvas, SwfTeam *team, SwfRowFunc func, gpointer data, GError **error)
{
  const SwfGrid *grid = canvas->grid;

  return swf_rows_run (team,
      &(SwfRows){ func, data, grid->height, 1, (gsize) grid->width * grid->height * 16 }, error);
}

typedef struct {
  const SwfCanvas *canvas;
  const SwfImage *marks, *frame, *out;
} Loading;

static void
load_row (gpointer data, int y, gpointer scratch)
{
  const Loading *loading = data;
  const SwfCanvas *canvas = loading->canvas;
  const SwfGrid *grid = canvas->grid;
  int i = y * grid->stride;

  swf_color_read (loading->marks, loading->out, y,
      (float *[]){ grid->luma + i, grid->chroma[0] + i, grid->chroma[1] + i });
  swf_color_read (loading->frame, loading->out, y,
      (float *[]){ canvas->ground[0] + i, canvas->ground[1] + i, canvas->ground[2] + i });
  for (int c = 0; c < 2; c++)
    memcpy (canvas->raw[c] + i, grid->chroma[c] + i, grid->width * sizeof (float));
}

static gboolean
filter_plane (
    const SwfCanvas *canvas, SwfTeam *team, SwfRowFunc func, float *plane, int step, GError **error)
{
  const SwfGrid *grid = canvas->grid;

  swf_grid_repeat_edges (grid, plane);
  if (!swf_canvas_run (
          canvas, team, func, &(SwfPlaneFilter){ grid, plane, canvas->spare, step }, error))
    return FALSE;
  memcpy (plane, canvas->spare, (gsize) grid->height * grid->stride * sizeof (float));
  return TRUE;
}

/* ---- Surveys */

static int
count_sites (const SwfGrid *grid)
{
  return MIN (grid->width, SURVEY_GRID) * MIN (grid->height, SURVEY_GRID);
}

/* The index of a pixel. Sites are staggered, so that they do not fall in with a pattern. */
static int
find_site (const SwfGrid *grid, int site)
{
  int columns = MIN (grid->width, SURVEY_GRID), rows = MIN (grid->height, SURVEY_GRID);
  int column = site % columns, row = site / columns;
  int x = column * grid->width / columns + row % (grid->width / columns);
  int y = row * grid->height / rows + column % (grid->height / rows);

  return y * grid->stride + x;
}

static float
high_pass (const float *plane, int i, int stride)
{
  return plane[i] - (plane[i - 1] + plane[i + 1] + plane[i - stride] + plane[i + stride]) / 4;
}

static gboolean
is_dithered (const SwfCanvas *canvas)
{
  const SwfGrid *grid = canvas->grid;
  float *planes[3] = { grid->luma, grid->chroma[0], grid->chroma[1] };
  int n_rough = 0;

  if (MIN (grid->width, grid->height) < MIN_DITHERED_SIZE)
    return FALSE;
  for (int c = 0; c < 3; c++) {
    swf_grid_repeat_edges (grid, planes[c]);
    swf_grid_repeat_edges (grid, canvas->ground[c]);
  }
  for (int site = 0; site < count_sites (grid); site++) {
    int i = find_site (grid, site);
    gboolean is_rough = FALSE;

    for (int c = 0; c < 3; c++)
      is_rough |= fabsf (high_pass (planes[c], i, grid->stride)) -
              fabsf (high_pass (canvas->ground[c], i, grid->stride)) >
          (c ? DITHER_CHROMA : DITHER_LUMA);
    n_rough += is_rough;
  }
  return n_rough > DITHERED_SHARE * count_sites (grid);
}

static float
find_median_tint (const SwfCanvas *canvas)
{
  int counts[256] = { 0 }, bin = 0;

  /* In quarters of a level. */
  for (int site = 0; site < count_sites (canvas->grid); site++)
    counts[(int) MIN (4 * sqrtf (swf_canvas_tint (canvas, find_site (canvas->grid, site))), 255)]++;
  for (int left = count_sites (canvas->grid) / 2; left > counts[bin]; bin++)
    left -= counts[bin];
  return (bin + 1) / 4.0f;
}

/* Gives the luma of a sheet in `level`. */
static SwfGround
find_ground (const SwfCanvas *canvas, float *level)
{
  const SwfGrid *grid = canvas->grid;
  int counts[256] = { 0 }, n_bare = 0, n_like_frame = 0, n_like_sheet = 0, mode = 0;

  for (int site = 0; site < count_sites (grid); site++) {
    int i = find_site (grid, site), luma = (int) CLAMP (grid->luma[i] + 0.5f, 0, 255);

    if (swf_canvas_tint (canvas, i) > canvas->clear_chroma * canvas->clear_chroma)
      continue;
    n_bare++;
    n_like_frame += fabsf (grid->luma[i] - canvas->ground[0][i]) <= GROUND_LUMA;
    mode = ++counts[luma] > counts[mode] ? luma : mode;
  }
  for (int luma = MAX (mode - GROUND_LUMA, 0); luma <= MIN (mode + GROUND_LUMA, 255); luma++)
    n_like_sheet += counts[luma];
  *level = mode;

  /* A picture that is in colour nearly all over shows too little of its ground to tell. */
  if (n_bare < count_sites (grid) / 4)
    return SWF_GROUND_FRAME;
  if (MAX (n_like_frame, n_like_sheet) < GROUND_SHARE * n_bare)
    return SWF_GROUND_UNKNOWN;
  return n_like_sheet > n_like_frame ? SWF_GROUND_SHEET : SWF_GROUND_FRAME;
}

/* ---- Loading */

static gboolean
remove_dither (SwfCanvas *canvas, SwfTeam *team, GError **error)
{
  const SwfGrid *grid = canvas->grid;
  float *planes[] = { grid->luma, grid->chroma[0], grid->chroma[1], canvas->ground[0] };
  float noise = find_median_tint (canvas);

  for (gsize i = 0; i < DITHER_BLURS * G_N_ELEMENTS (planes); i++)
    if (!filter_plane (
            canvas, team, swf_plane_filters ()->blur_row, planes[i / DITHER_BLURS], 1, error))
      return FALSE;
  canvas->clear_chroma = CLAMP (noise, MIN_CLEAR_CHROMA, MAX_CLEAR_CHROMA);
  return TRUE;
}

typedef struct {
  const SwfCanvas *canvas;
  float sheet_level;
} Settling;

static void
settle_row (gpointer data, int y, gpointer scratch)
{
  const Settling *settling = data;
  const SwfCanvas *canvas = settling->canvas;
  const SwfGrid *grid = canvas->grid;

  for (int x = 0, i = y * grid->stride; x < grid->width; x++, i++) {
    /* The blur has fewer pixels at the border, and leaves more of the dither. */
    gboolean is_noisier = canvas->is_dithered &&
        MIN (MIN (x, grid->width - 1 - x), MIN (y, grid->height - 1 - y)) < DITHER_BLURS;
    float clear = canvas->clear_chroma * (is_noisier ? 3 : 1);

    if (canvas->kind == SWF_GROUND_SHEET) {
      canvas->ground[0][i] = settling->sheet_level;
      canvas->ground[1][i] = canvas->ground[2][i] = 0;
    } else if (canvas->kind == SWF_GROUND_UNKNOWN) {
      canvas->ground[0][i] = grid->luma[i];
    }
    canvas->peaks[i] = canvas->strengths[i] =
        swf_canvas_tint (canvas, i) > clear * clear ? swf_squared_chroma (grid->chroma, i) : 0;
  }
}

static gsize
lay_out (SwfCanvas *canvas, gpointer base)
{
  float **planes[] = { &canvas->raw[0], &canvas->raw[1], &canvas->ground[0], &canvas->ground[1],
    &canvas->ground[2], &canvas->strengths, &canvas->peaks, &canvas->spare };
  SwfArena arena = { base, 0 };

  for (gsize i = 0; i < G_N_ELEMENTS (planes); i++)
    *planes[i] = swf_grid_take_plane (canvas->grid, &arena);
  return arena.used;
}

gboolean
swf_canvas_load (SwfCanvas *canvas, const SwfGrid *grid, const SwfImage *marks,
    const SwfImage *frame, const SwfImage *out, SwfTeam *team, GError **error)
{
  Settling settling = { canvas };

  canvas->grid = grid;
  canvas->clear_chroma = SWF_CLEAR_CHROMA;
  if (!swf_memory_reserve (&canvas->memory, lay_out (canvas, NULL), error))
    return FALSE;
  lay_out (canvas, canvas->memory.data);
  if (!swf_canvas_run (canvas, team, load_row, &(Loading){ canvas, marks, frame, out }, error))
    return FALSE;

  canvas->is_dithered = is_dithered (canvas);
  if (canvas->is_dithered && !remove_dither (canvas, team, error))
    return FALSE;
  canvas->kind = find_ground (canvas, &settling.sheet_level);
  if (!swf_canvas_run (canvas, team, settle_row, &settling, error))
    return FALSE;
  swf_grid_repeat_edges (grid, canvas->ground[0]);

  for (int step = 1; step <= 8; step *= 2)
    if (!filter_plane (canvas, team, swf_plane_filters ()->dilate_row, canvas->peaks, step, error))
      return FALSE;
  return TRUE;
}
