#include "effects/colorize/marks.h"

#include "effects/colorize/color.h"
#include "engine/rows.h"
#include "engine/scale.h"

#include <math.h>

/* How far a painted pixel is from the frame, in levels. Luma has the wider bound, because the frame
 * may have been compressed since it was copied, and that leaves grey alone. */
#define CLEAR_CHROMA 3.0f
#define CLEAR_LUMA 32.0f
/* The rim of a soft stroke is paler than the stroke, and would be all that the rest of the picture
 * sees of it. So paint is no mark if nearby paint is this many times as strong and of its hue, */
#define RIM_RADIUS 2
#define RIM_RATIO 1.1f
#define SAME_HUE_COSINE 0.95f
/* or this many times as strong, as beside the ripples that compression leaves. */
#define RIPPLE_RATIO 4.0f
#define ANY_HUE_COSINE (-2.0f)
/* Faint ripples, which leave luma alone, fill the 16-pixel blocks that a stroke touches in a JPEG.
 */
#define RIPPLE_LEVELS 12.0f
#define RIPPLE_RADIUS 15
/* The `given` of such paint, until it is found to be a mark or not. */
#define CHROMA_ALONE 0.5f

typedef struct {
  const SwfGrid *grid;
  const SwfImage *marks, *in, *out;
  float min_alpha; /* of a mark on a layer; 0 for a painted copy */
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

/* Whether no pixel around this one has nearly that luma. */
static gboolean
is_foreign_luma (const SwfGrid *grid, int i, float luma)
{
  float least = grid->luma[i], most = least;

  if (fabsf (luma - least) <= CLEAR_LUMA)
    return FALSE;
  for (int dy = -1; dy <= 1; dy++)
    for (int dx = -1; dx <= 1; dx++) {
      least = MIN (least, grid->luma[i + dy * grid->stride + dx]);
      most = MAX (most, grid->luma[i + dy * grid->stride + dx]);
    }
  return luma < least - CLEAR_LUMA || luma > most + CLEAR_LUMA;
}

static gboolean
is_clear (float cb, float cr)
{
  return cb * cb + cr * cr > CLEAR_CHROMA * CLEAR_CHROMA;
}

static void
find_paint (gpointer data, int y, gpointer scratch)
{
  const Reading *reading = data;
  const SwfGrid *grid = reading->grid;
  int start = y * grid->stride, width = grid->width;
  float *luma = scratch, *cb = grid->chroma[0] + start, *cr = grid->chroma[1] + start;
  float *frame[3] = { luma + width, luma + 2 * width, luma + 3 * width };
  float *given = grid->given + start;

  swf_color_read (reading->marks, reading->out, y, (float *[]){ luma, cb, cr });
  if (reading->min_alpha > 0) {
    swf_read_f32 (&reading->marks->alpha, 0, y, width, given);
    for (int x = 0; x < width; x++)
      given[x] = given[x] >= reading->min_alpha;
    return;
  }
  /* A grey copy of a frame in colour is not paint either. */
  swf_color_read (reading->in, reading->out, y, frame);
  for (int x = 0; x < width; x++) {
    gboolean is_tinted =
        is_clear (cb[x], cr[x]) && is_clear (cb[x] - frame[1][x], cr[x] - frame[2][x]);

    given[x] = is_foreign_luma (grid, start + x, luma[x]) ? 1 : is_tinted ? CHROMA_ALONE : 0;
  }
}

/* Whether clear paint within `radius` is `ratio` times as strong, at a cosine of at least that. */
static gboolean
is_outshone (const SwfGrid *grid, int x, int y, int radius, float ratio, float cosine)
{
  float cb = grid->chroma[0][y * grid->stride + x], cr = grid->chroma[1][y * grid->stride + x];
  float own = cb * cb + cr * cr;

  for (int j = MAX (y - radius, 0); j <= MIN (y + radius, grid->height - 1); j++)
    for (int i = MAX (x - radius, 0); i <= MIN (x + radius, grid->width - 1); i++) {
      float near_cb = grid->chroma[0][j * grid->stride + i];
      float near_cr = grid->chroma[1][j * grid->stride + i];
      float near = near_cb * near_cb + near_cr * near_cr;

      if (near > ratio * ratio * own && is_clear (near_cb, near_cr) &&
          cb * near_cb + cr * near_cr >= cosine * sqrtf (own * near))
        return TRUE;
    }
  return FALSE;
}

static gboolean
is_mark (const SwfGrid *grid, int x, int y)
{
  int i = y * grid->stride + x;
  gboolean may_be_ripple = grid->given[i] == CHROMA_ALONE &&
      hypotf (grid->chroma[0][i], grid->chroma[1][i]) < RIPPLE_LEVELS;

  return !is_outshone (grid, x, y, RIM_RADIUS, RIM_RATIO, SAME_HUE_COSINE) &&
      !is_outshone (
          grid, x, y, may_be_ripple ? RIPPLE_RADIUS : RIM_RADIUS, RIPPLE_RATIO, ANY_HUE_COSINE);
}

static void
trim_rims (gpointer data, int y, gpointer scratch)
{
  const SwfGrid *grid = ((const Reading *) data)->grid;
  float *given = grid->given + y * grid->stride;

  for (int x = 0; x < grid->width; x++)
    given[x] = given[x] > 0 && is_mark (grid, x, y) ? 1 : 0;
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

static void
load_luma (gpointer data, int y, gpointer scratch)
{
  const Reading *reading = data;

  swf_color_read_luma (
      reading->in, reading->out, y, reading->grid->luma + y * reading->grid->stride, scratch);
}

/* The grid, the marks and the frame have one size. */
static gboolean
find_marks (Reading *reading, SwfTeam *team, GError **error)
{
  const SwfGrid *grid = reading->grid;
  SwfRows rows = { find_paint, reading, grid->height, 1, (gsize) grid->width * grid->height * 16,
    4 * sizeof (float) * grid->width };

  if (!swf_rows_run (team, &rows, error))
    return FALSE;
  rows.func = trim_rims;
  return reading->min_alpha > 0 || swf_rows_run (team, &rows, error);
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
  const SwfGrid *from = data, *to = from + 1;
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

/* Scaling would blend strokes with their ground, so they are found at their own size. */
static gboolean
find_marks_of_another_size (Reading reading, SwfTeam *team, GError **error)
{
  int width = reading.marks->width, height = reading.marks->height;
  SwfGrid grids[2] = { { width, height, swf_grid_stride (width) }, *reading.grid };
  gsize cost = (gsize) width * height;
  SwfMemory memory = { 0 };
  SwfScaled frame = { 0 };
  gboolean done = swf_memory_reserve (&memory, lay_out (grids, NULL), error) &&
      swf_scale (&frame, team, reading.in, width, height, error);

  lay_out (grids, memory.data);
  reading.grid = grids;
  reading.in = &frame.image;
  done = done &&
      swf_rows_run (team,
          &(SwfRows){ load_luma, &reading, height, 1, cost, 2 * sizeof (float) * width }, error);
  if (done)
    swf_grid_repeat_edges (grids, grids->luma);
  done = done && find_marks (&reading, team, error) &&
      swf_rows_run (team, &(SwfRows){ place_row, grids, grids[1].height, 1, cost, 0 }, error);
  swf_memory_clear (&memory);
  swf_scaled_clear (&frame);
  return done;
}

gboolean
swf_marks_read (const SwfGrid *grid, const SwfImage *marks, const SwfImage *in, const SwfImage *out,
    SwfTeam *team, gboolean *found, GError **error)
{
  Reading reading = { grid, marks, in, out, find_min_alpha (marks) };

  if (marks->width == grid->width && marks->height == grid->height
          ? !find_marks (&reading, team, error)
          : !find_marks_of_another_size (reading, team, error))
    return FALSE;
  *found = start_from_mean (grid);
  return TRUE;
}
