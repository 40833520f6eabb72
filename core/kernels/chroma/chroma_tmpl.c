/* Finds the edges of colour in a row of chroma, which are a small part of most pictures, and
 * corrects those spans alone.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/lanes.h"
#include "kernels/chroma/chroma.h"
#include "kernels/common/strips.h"

/* These three are in 8-bit levels. Contrast is the sum of the sizes of the central differences of
 * Cb and Cr. The correction begins at this much, and is whole at twice as much. */
#define LEAST_CONTRAST 24
/* A colour this near to the line is not seen as false. */
#define TOLERANCE 1.0f
/* Added to the variance of luma, so that noise gives no slope. */
#define LUMA_NOISE_VARIANCE 4.0f

/* A colour within this many deviations of the regression's error is left where it is. */
#define DEVIATIONS 1.5f
#define N_NEIGHBOURS 8
/* Bands start on a row of every channel. */
#define BAND_GRANULARITY 4

typedef struct {
  const SwfImage *in, *out;
  int width; /* of chroma */
  float level; /* one 8-bit level */
} Job;

/* Rows of the input are the one above, the current one and the one below, from column -1 on. */
typedef struct {
  SwfRowWindow chroma[2]; /* guint16, of the whole row */
  guint16 *contrast;
  /* These hold one span. */
  float *luma[3], *filtered[3];
  float *pixels; /* a row of luma, before it is shrunk */
} Buffers;

static gsize
lay_out (Buffers *buffers, const Job *job, gpointer scratch)
{
  SwfArena arena = { scratch };
  gsize n = swf_round_up (job->width + 2, V_LANES16) + V_LANES16;

  for (int c = 0; c < 2; c++)
    swf_row_window_take (&buffers->chroma[c], &arena, 1, n * sizeof (guint16));
  buffers->contrast = swf_arena_take (&arena, n * sizeof (guint16));
  for (int i = 0; i < 3; i++) {
    buffers->luma[i] = swf_arena_take (&arena, n * sizeof (float));
    buffers->filtered[i] = swf_arena_take (&arena, n * sizeof (float));
  }
  buffers->pixels =
      swf_arena_take (&arena, n * sizeof (float) << job->in->channels[1].x_subsampling);
  return arena.used;
}

/* `dx` and `dy` are -1, 0 or 1. */
V_INLINE const guint16 *
chroma_at (const Buffers *buffers, int c, int x, int dx, int dy)
{
  return (const guint16 *) buffers->chroma[c].rows[1 + dy] + 1 + x + dx;
}

V_INLINE VU16
distance (const guint16 *a, const guint16 *b)
{
  return v_subs_u16 (v_load_u16 (a), v_load_u16 (b)) | v_subs_u16 (v_load_u16 (b), v_load_u16 (a));
}

/* Stores by how much the contrast of a vector of samples exceeds `least`, and says if any does. */
V_INLINE gboolean
find_contrast (const Buffers *buffers, int x, guint16 least)
{
  VU16 sum = { 0 };

#pragma GCC unroll 2
  for (int c = 0; c < 2; c++)
    sum = v_adds_u16 (sum,
        v_adds_u16 (distance (chroma_at (buffers, c, x, -1, 0), chroma_at (buffers, c, x, 1, 0)),
            distance (chroma_at (buffers, c, x, 0, -1), chroma_at (buffers, c, x, 0, 1))));
  sum = v_min_u16 (v_subs_u16 (sum, v_splat_u16 (least)), v_splat_u16 (least));
  v_store_u16 (buffers->contrast + x, sum);
  return v_any16 (v_less_i16 (v_splat_i16 (0), (VI16) sum));
}

/* shrink_luma () for chroma of half the width and all or half the height, inside the picture. */
V_INLINE gboolean
halve_luma (const SwfImage *image, int x, int y, int n, float *to, int step)
{
  int halvings = image->channels[1].y_subsampling, last = image->height - 1;
  SwfField upper = swf_field (image->channels, 2 * x, CLAMP (y * (1 + halvings), 0, last));
  SwfField lower =
      swf_field (image->channels, 2 * x, CLAMP (y * (1 + halvings) + halvings, 0, last));

  for (int i = 0; i < n; i += V_LANES32) {
    VU32 a = (VU32) swf_load_samples16 (upper, 2 * i, step),
         b = (VU32) swf_load_samples16 (lower, 2 * i, step);

    v_store_f32 (
        to + i, v_to_f32 ((VI32) ((a & 0xffff) + (a >> 16) + (b & 0xffff) + (b >> 16))) * 0.25f);
  }
  return TRUE;
}

/* The mean luma of the pixels of n chroma samples. */
static void
shrink_luma (const SwfImage *image, int x, int y, int n, float *pixels, float *to)
{
  int x_halvings = image->channels[1].x_subsampling, n_rows = 1 << image->channels[1].y_subsampling;
  int whole = (int) swf_round_up (n, V_LANES32);
  float share = 1.0f / (n_rows << x_halvings);

  if (x_halvings == 1 && n_rows <= 2 && x >= 0 && 2 * (x + whole) <= image->width &&
      swf_fits_lanes (image->channels, 2 * whole) &&
      SWF_WITH_CONSTANT_STEP (image->channels[0].step, halve_luma, image, x, y, n, to))
    return;
  for (int row = 0; row < n_rows; row++) {
    swf_read_f32 (
        image->channels, x * (1 << x_halvings), y * n_rows + row, whole << x_halvings, pixels);
    for (int left = x_halvings - 1; left >= 0; left--)
      for (int i = 0; i < whole << left; i += V_LANES32) {
        VU32 a = v_load_u32 (pixels + 2 * i), b = v_load_u32 (pixels + 2 * i + V_LANES32);

        v_store_f32 (pixels + i, (VF32) v_even_u32 (a, b) + (VF32) v_odd_u32 (a, b));
      }
    for (int i = 0; i < whole; i += V_LANES32)
      v_store_f32 (
          to + i, v_load_f32 (pixels + i) * share + (row ? v_load_f32 (to + i) : v_splat_f32 (0)));
  }
}

V_INLINE VF32
load_floats (const guint16 *from)
{
  return v_to_f32 ((VI32) v_load_u16_as_u32 (from));
}

/* A line through a sample's own colour. Variances are about that colour, and over its neighbours.
 */
typedef struct {
  VF32 luma, chroma[2], slope[2];
  VF32 inverse_luma_variance, chroma_variance;
  VF32 explained; /* of the chroma's variance */
} Line;

/* For sample i of the span that starts at x. */
V_INLINE Line
fit_line (const Buffers *buffers, int x, int i, float level)
{
  Line line = { v_load_f32 (buffers->luma[1] + i + 1),
    { load_floats (chroma_at (buffers, 0, x + i, 0, 0)),
        load_floats (chroma_at (buffers, 1, x + i, 0, 0)) } };
  VF32 luma_squares = v_splat_f32 (N_NEIGHBOURS * LUMA_NOISE_VARIANCE * level * level);
  VF32 products[2] = { { 0 } }, squares[2] = { { 0 } };

#pragma GCC unroll 9
  for (int cell = 0; cell < 9; cell++) {
    if (cell == 4)
      continue;

    VF32 luma = v_load_f32 (buffers->luma[cell / 3] + i + cell % 3) - line.luma;

    luma_squares += luma * luma;
#pragma GCC unroll 2
    for (int c = 0; c < 2; c++) {
      VF32 chroma =
          load_floats (chroma_at (buffers, c, x + i, cell % 3 - 1, cell / 3 - 1)) - line.chroma[c];

      products[c] += luma * chroma;
      squares[c] += chroma * chroma;
    }
  }

  VF32 inverse = 1 / luma_squares;

  line.slope[0] = products[0] * inverse;
  line.slope[1] = products[1] * inverse;
  line.inverse_luma_variance = inverse * (float) N_NEIGHBOURS;
  line.chroma_variance = (squares[0] + squares[1]) * (1.0f / N_NEIGHBOURS);
  line.explained =
      (line.slope[0] * products[0] + line.slope[1] * products[1]) * (1.0f / N_NEIGHBOURS);
  return line;
}

/* The square of how far chroma may lie from the line, when luma has changed by `change`. The error
 * of a regression grows as it is extrapolated, and a steep line is near although chroma is far. */
V_INLINE VF32
allowed_square (const Line *line, VF32 change, float level)
{
  VF32 residual = line->chroma_variance - line->explained;
  VF32 steepness = 1 + line->slope[0] * line->slope[0] + line->slope[1] * line->slope[1];

  return residual * (DEVIATIONS * DEVIATIONS) *
      (1 + change * change * line->inverse_luma_variance) +
      steepness * (TOLERANCE * TOLERANCE * level * level);
}

static void
correct_span (const Job *job, const Buffers *buffers, int x, int y, int n)
{
  float *const *filtered = buffers->filtered, level = job->level;
  float per_contrast = 1 / (LEAST_CONTRAST * level);

  for (int row = 0; row < 3; row++)
    shrink_luma (job->in, x - 1, y + row - 1, n + 2, buffers->pixels, buffers->luma[row]);
  shrink_luma (job->out, x, y, n, buffers->pixels, filtered[0]);
  for (int c = 1; c < 3; c++)
    swf_read_f32 (&job->out->channels[c], x, y, n, filtered[c]);

  for (int i = 0; i < n; i += V_LANES32) {
    Line line = fit_line (buffers, x, i, level);
    VF32 change = v_load_f32 (filtered[0] + i) - line.luma, off[2];

#pragma GCC unroll 2
    for (int c = 0; c < 2; c++)
      off[c] = line.chroma[c] + line.slope[c] * change - v_load_f32 (filtered[1 + c] + i);

    /* The pull grows smoothly with the distance, with the fit, and with the contrast. */
    VF32 square = off[0] * off[0] + off[1] * off[1];
    VF32 beyond = v_max_f32 (square - allowed_square (&line, change, level), v_splat_f32 (0));
    VF32 pull = beyond * line.explained / (square * line.chroma_variance + 1) *
        (load_floats (buffers->contrast + x + i) * per_contrast);

#pragma GCC unroll 2
    for (int c = 0; c < 2; c++)
      v_store_f32 (filtered[1 + c] + i, v_load_f32 (filtered[1 + c] + i) + off[c] * pull);
  }
  for (int c = 1; c < 3; c++)
    swf_write_f32 (&job->out->channels[c], x, y, n, filtered[c]);
}

static void
correct_row (const Job *job, const Buffers *buffers, int y)
{
  guint16 least = (guint16) (LEAST_CONTRAST * job->level);

  for (int x = 0; x < job->width; x += V_LANES16) {
    int first = x;

    while (x < job->width && find_contrast (buffers, x, least))
      x += V_LANES16;
    if (x > first)
      correct_span (job, buffers, first, y, MIN (x, job->width) - first);
  }
}

static void
correct_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Job *job = data;
  SwfBand rows = swf_channel_band (&job->in->channels[1], band);
  int n = (int) swf_round_up (job->width, V_LANES16) + 2;
  Buffers buffers;

  lay_out (&buffers, job, scratch);
  for (int y = rows.top - 2; rows.top < rows.bottom && y < rows.bottom; y++) {
    for (int c = 0; c < 2; c++)
      swf_read_u16 (
          &job->in->channels[1 + c], -1, y + 1, n, swf_row_window_advance (&buffers.chroma[c]));
    if (y >= rows.top)
      correct_row (job, &buffers, y);
  }
}

static gboolean
follow_luma (SwfTeam *team, const SwfImage *in, const SwfImage *out, GError **error)
{
  Job job = { in, out, in->channels[1].width, 1 << (in->channels[1].depth - 8) };
  Buffers buffers;

  return swf_team_run (team,
      &(SwfBands){
          correct_band, &job, in->height, BAND_GRANULARITY, 2, lay_out (&buffers, &job, NULL) },
      error);
}

const SwfChroma SWF_CPU_SYMBOL (swf_chroma) = { follow_luma };
