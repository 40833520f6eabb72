/* The rim of a soft or compressed stroke is paler than the stroke, and would be all that the rest
 * of the picture sees of it. So only the ridge of a stroke is a mark.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/colorize/paint.h"

#include "effects/colorize/canvas.h"

#include <math.h>
#include <string.h>

#define SAME_HUE_COSINE 0.95f

/* What paint is no mark. Ratios are of the chroma of other paint to its own. */
typedef struct {
  int rim_radius;
  float rim_ratio, rim_cosine; /* the rim of a stroke of its hue */
  float ripple_ratio; /* a ripple, beside paint of any hue */
  float ripple_levels; /* up to this chroma, one may be 15 pixels away, as JPEG's blocks allow */
  int grey_neighbours; /* of its eight, how many grey paint needs that are painted too */
} Rules;

static const Rules clean_rules = { 2, 1.1f, SAME_HUE_COSINE, 4, 12, 0 },
                   damaged_rules = { 4, 1.2f, 0.8f, 3, 40, 4 };

/* Compression shows as this many ripples for each pixel on a ridge. A ripple has at least this
 * chroma, against the hue of far stronger paint within this radius. */
#define RIPPLED_SHARE 0.1f
#define LEAST_RIPPLE 1.2f
#define RIPPLE_RADIUS 4
/* A stroke's width is measured within this radius, where its luma is this far from the ground's. */
#define WIDTH_RADIUS 5
#define WIDTH_CONTRAST 16.0f
/* Strokes count as paled from this mean gain, and get back no more than this. */
#define PALED_GAIN 1.15f
#define MAX_GAIN 2.5f
/* The colour of a damaged mark is the mean of those within this radius. */
#define POOL_RADIUS 8

/* What the marks of a row show. */
typedef struct {
  float n_marks, n_ripples, n_gains, gains;
} Tally;

typedef struct {
  SwfCanvas canvas;
  Rules rules;
  Tally *tallies; /* of each row */
  float mean_gain;
} Painting;

/* The pixels within a radius of one. */
typedef struct {
  int left, top, right, bottom;
} Window;

static Window
window_around (const SwfGrid *grid, int x, int y, int radius)
{
  return (Window){ MAX (x - radius, 0), MAX (y - radius, 0), MIN (x + radius, grid->width - 1),
    MIN (y + radius, grid->height - 1) };
}

/* NOLINTBEGIN(bugprone-macro-parentheses): j is declared */
#define FOR_EACH_IN_WINDOW(grid, window, j) \
  for (int row_ = (window).top; row_ <= (window).bottom; row_++) \
    for (int j = row_ * (grid)->stride + (window).left; \
         j <= row_ * (grid)->stride + (window).right; j++)
/* NOLINTEND(bugprone-macro-parentheses) */

static float
dot_chroma (const SwfGrid *grid, int i, int j)
{
  return grid->chroma[0][i] * grid->chroma[0][j] + grid->chroma[1][i] * grid->chroma[1][j];
}

/* ---- Which pixels are marks */

/* Whether no pixel of the ground around this one has nearly its luma. */
static gboolean
has_foreign_luma (const SwfCanvas *canvas, int i)
{
  const float *ground = canvas->ground[0] + i;
  float luma = canvas->grid->luma[i], least = *ground, most = least;

  if (fabsf (luma - least) <= SWF_CLEAR_LUMA)
    return FALSE;
  for (int dy = -1; dy <= 1; dy++)
    for (int dx = -1; dx <= 1; dx++) {
      least = MIN (least, ground[dy * canvas->grid->stride + dx]);
      most = MAX (most, ground[dy * canvas->grid->stride + dx]);
    }
  return luma < least - SWF_CLEAR_LUMA || luma > most + SWF_CLEAR_LUMA;
}

/* Whether paint within `radius` is `ratio` times as strong, at a cosine from `low` to `high`. */
static gboolean
is_outshone (const SwfCanvas *canvas, int x, int y, int radius, float ratio, float low, float high)
{
  const SwfGrid *grid = canvas->grid;
  int i = y * grid->stride + x;
  float own = swf_squared_chroma (grid->chroma, i), least = ratio * ratio * own;
  Window window = window_around (grid, x, y, radius);

  if (canvas->peaks[i] <= least)
    return FALSE;
  FOR_EACH_IN_WINDOW (grid, window, j)
    if (canvas->strengths[j] > least) {
      float dot = dot_chroma (grid, i, j), product = sqrtf (own * canvas->strengths[j]);

      if (dot >= low * product && dot <= high * product)
        return TRUE;
    }
  return FALSE;
}

/* Compression leaves lone pixels of foreign luma. */
static gboolean
is_in_foreign_patch (const Painting *painting, int x, int y)
{
  const SwfCanvas *canvas = &painting->canvas;
  Window window = window_around (canvas->grid, x, y, 1);
  int n = 0;

  if (!has_foreign_luma (canvas, y * canvas->grid->stride + x))
    return FALSE;
  FOR_EACH_IN_WINDOW (canvas->grid, window, j)
    n += has_foreign_luma (canvas, j);
  return n > painting->rules.grey_neighbours;
}

static gboolean
is_mark (const Painting *painting, int x, int y)
{
  const SwfCanvas *canvas = &painting->canvas;
  const Rules *rules = &painting->rules;
  int i = y * canvas->grid->stride + x;
  float strength = canvas->strengths[i];
  gboolean is_faint = strength == 0 ||
      (strength < rules->ripple_levels * rules->ripple_levels &&
          canvas->peaks[i] > rules->ripple_ratio * rules->ripple_ratio * strength);

  return (!is_faint || is_in_foreign_patch (painting, x, y)) &&
      !is_outshone (canvas, x, y, rules->rim_radius, rules->rim_ratio, rules->rim_cosine, 2) &&
      !is_outshone (canvas, x, y, rules->rim_radius, rules->ripple_ratio, -2, 2);
}

static gboolean
is_ripple (const SwfCanvas *canvas, int x, int y)
{
  return swf_canvas_tint (canvas, y * canvas->grid->stride + x) > LEAST_RIPPLE * LEAST_RIPPLE &&
      is_outshone (canvas, x, y, RIPPLE_RADIUS, clean_rules.ripple_ratio, -2, -0.5f);
}

/* ---- Their colour */

/* Compression spreads a thin stroke's chroma but keeps its sum, and luma still shows the stroke's
 * area. Returns the chroma that they give ÷ that of the mark, or 0 if luma does not tell. */
static float
measure_gain (const SwfCanvas *canvas, int x, int y)
{
  const SwfGrid *grid = canvas->grid;
  int i = y * grid->stride + x;
  float strength = canvas->strengths[i], sum = 0, area = 0;
  Window window = window_around (grid, x, y, WIDTH_RADIUS);

  if (strength == 0 || canvas->is_dithered)
    return 0;
  FOR_EACH_IN_WINDOW (grid, window, j) {
    float share = dot_chroma (grid, i, j) / strength,
          contrast = grid->luma[i] - canvas->ground[0][j];
    gboolean is_other_paint = canvas->strengths[j] > strength * (0.25f + MAX (share, 0) * share);

    if (is_other_paint || (share > 0.3f && fabsf (contrast) < WIDTH_CONTRAST))
      return 0;
    sum += share;
    if (share > 0.3f)
      area += CLAMP ((grid->luma[j] - canvas->ground[0][j]) / contrast, 0, 1);
  }
  return CLAMP (sum / MAX (area, 1), 1 / MAX_GAIN, MAX_GAIN);
}

/* Sets `given`, and leaves each mark's gain in the spare plane. */
static void
mark_row (gpointer data, int y, gpointer scratch)
{
  const Painting *painting = data;
  const SwfCanvas *canvas = &painting->canvas;
  const SwfGrid *grid = canvas->grid;
  Tally tally = { 0 };

  for (int x = 0, i = y * grid->stride; x < grid->width; x++, i++) {
    gboolean marks = is_mark (painting, x, y);
    /* Neighbours have much the same gain. */
    float gain = marks && (x + y) % 2 ? measure_gain (canvas, x, y) : 0;

    grid->given[i] = marks;
    canvas->spare[i] = gain;
    tally.n_marks += marks;
    tally.n_ripples += is_ripple (canvas, x, y);
    tally.n_gains += gain > 0;
    tally.gains += gain;
  }
  painting->tallies[y] = tally;
}

static gboolean
find_marks (Painting *painting, Rules rules, SwfTeam *team, Tally *total, GError **error)
{
  painting->rules = rules;
  if (!swf_canvas_run (&painting->canvas, team, mark_row, painting, error))
    return FALSE;
  *total = (Tally){ 0 };
  for (const Tally *row = painting->tallies;
       row < painting->tallies + painting->canvas.grid->height; row++)
    *total = (Tally){ total->n_marks + row->n_marks, total->n_ripples + row->n_ripples,
      total->n_gains + row->n_gains, total->gains + row->gains };
  /* A few measurements say little of the other strokes. */
  painting->mean_gain = (total->gains + 8) / (total->n_gains + 8);
  return TRUE;
}

/* Writes the colour of each mark over that of the ground, which is done with. */
static void
restore_row (gpointer data, int y, gpointer scratch)
{
  const Painting *painting = data;
  const SwfCanvas *canvas = &painting->canvas;
  const SwfGrid *grid = canvas->grid;

  for (int x = 0, i = y * grid->stride; x < grid->width; x++, i++) {
    float strength = canvas->strengths[i], n = 0, sums[2] = { 0, 0 };
    float n_gains = 2, gains = n_gains * painting->mean_gain;
    Window window = window_around (grid, x, y, POOL_RADIUS);

    canvas->ground[1][i] = canvas->ground[2][i] = 0;
    if (!grid->given[i] || strength == 0)
      continue;
    FOR_EACH_IN_WINDOW (grid, window, j)
      if (grid->given[j] &&
          dot_chroma (grid, i, j) > SAME_HUE_COSINE * sqrtf (strength * canvas->strengths[j]) &&
          canvas->strengths[j] > 0) {
        n++;
        sums[0] += canvas->raw[0][j];
        sums[1] += canvas->raw[1][j];
        n_gains += canvas->spare[j] > 0;
        gains += canvas->spare[j];
      }
    for (int c = 0; c < 2; c++)
      canvas->ground[c + 1][i] = sums[c] / n * gains / n_gains;
  }
}

static gboolean
restore_marks (Painting *painting, SwfTeam *team, GError **error)
{
  const SwfGrid *grid = painting->canvas.grid;
  Tally total;

  if (!find_marks (painting, damaged_rules, team, &total, error) ||
      !swf_canvas_run (&painting->canvas, team, restore_row, painting, error))
    return FALSE;
  for (int c = 0; c < 2; c++)
    memcpy (grid->chroma[c], painting->canvas.ground[c + 1],
        (gsize) grid->height * grid->stride * sizeof (float));
  return TRUE;
}

static gboolean
read_painting (Painting *painting, SwfTeam *team, const char **warning, GError **error)
{
  const SwfCanvas *canvas = &painting->canvas;
  Tally total;

  if (!find_marks (painting, clean_rules, team, &total, error))
    return FALSE;

  gboolean is_compressed =
      total.n_ripples > RIPPLED_SHARE * total.n_marks || painting->mean_gain > PALED_GAIN;

  if (canvas->kind == SWF_GROUND_UNKNOWN)
    *warning =
        "the marks are neither on a plain sheet nor on a copy of this frame, so only strokes "
        "of color count; check that they were painted for this frame";
  else if (canvas->is_dithered)
    *warning =
        "the marks are dithered or noisy, so faint or thin strokes may be lost; save them as "
        "a PNG in full color";
  else if (is_compressed)
    *warning =
        "the marks have JPEG artifacts or blurred color, so faint or thin strokes may be pale "
        "or lost; save them as a PNG, or use a wider brush";
  return !(canvas->is_dithered || is_compressed) || restore_marks (painting, team, error);
}

gboolean
swf_paint_find (const SwfGrid *grid, const SwfImage *marks, const SwfImage *frame,
    const SwfImage *out, SwfTeam *team, const char **warning, GError **error)
{
  Painting painting = { 0 };
  SwfMemory memory = { 0 };
  gboolean done = swf_memory_reserve (&memory, grid->height * sizeof (Tally), error) &&
      swf_canvas_load (&painting.canvas, grid, marks, frame, out, team, error);

  painting.tallies = memory.data;
  done = done && read_painting (&painting, team, warning, error);
  swf_memory_clear (&memory);
  swf_memory_clear (&painting.canvas.memory);
  return done;
}
