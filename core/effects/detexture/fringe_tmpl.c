#include "effects/detexture/fringe.h"
#include "kernels/common/strips.h"

/* A difference d weighs (1 - d² / (this × sigma²))², which is close to a Gaussian and reaches 0. */
#define RANGE_CUTOFF 5
/* In levels. A smaller sigma would change nothing either, and could overflow. */
#define LEAST_SIGMA 0.01f
#define STRIP_WIDTH 512
/* Bands start on a row of every channel. */
#define BAND_GRANULARITY 4

typedef struct {
  const SwfImage *from, *to;
  int n_channels, radius;
  /* At a distance of i, a difference d weighs (peaks[i] - falls[i] d²)². */
  float peaks[SWF_MAX_RADIUS + 1], falls[SWF_MAX_RADIUS + 1];
} Trim;

/* The rows of a strip, which reach a radius past either side of it. */
typedef struct {
  SwfRowWindow inputs[3];
  float *columns[3], *results[3];
} Buffers;

static gsize
lay_out (Buffers *buffers, const Trim *trim, gpointer scratch)
{
  SwfArena arena = { scratch };
  gsize size = sizeof (float) * (STRIP_WIDTH + 2 * trim->radius);

  for (int c = 0; c < trim->n_channels; c++) {
    swf_row_window_take (&buffers->inputs[c], &arena, trim->radius, size);
    buffers->columns[c] = swf_arena_take (&arena, size);
    buffers->results[c] = swf_arena_take (&arena, size);
  }
  return arena.used;
}

/* The samples `offset` away from the strip's, down the input or along the filtered columns. */
V_INLINE const float *
neighbours (const Buffers *buffers, int c, int radius, int offset, gboolean down)
{
  return down ? (const float *) buffers->inputs[c].rows[radius + offset]
              : buffers->columns[c] + radius + offset;
}

V_INLINE void
filter_axis (const Trim *trim, const Buffers *buffers, int width, int n_channels, gboolean down)
{
  int radius = trim->radius;

  for (int x = 0; x < width; x += V_LANES32) {
    VF32 pixels[3], excess[3] = { 0 }, total = v_splat_f32 (1);

#pragma GCC unroll 3
    for (int c = 0; c < n_channels; c++)
      pixels[c] = v_load_f32 (neighbours (buffers, c, radius, 0, down) + x);
    for (int i = 1; i <= radius; i++)
#pragma GCC unroll 2
      for (int sign = -1; sign <= 1; sign += 2) {
        VF32 differences[3], largest;

#pragma GCC unroll 3
        for (int c = 0; c < n_channels; c++) {
          differences[c] =
              v_load_f32 (neighbours (buffers, c, radius, sign * i, down) + x) - pixels[c];

          VF32 square = differences[c] * differences[c];

          largest = c ? v_max_f32 (largest, square) : square;
        }

        VF32 root = v_max_f32 (trim->peaks[i] - trim->falls[i] * largest, v_splat_f32 (0));

        total += root * root;
#pragma GCC unroll 3
        for (int c = 0; c < n_channels; c++)
          excess[c] += root * root * differences[c];
      }

    VF32 share = 1 / total;

#pragma GCC unroll 3
    for (int c = 0; c < n_channels; c++)
      v_store_f32 (
          (down ? buffers->columns : buffers->results)[c] + x, pixels[c] + excess[c] * share);
  }
}

V_INLINE void
trim_strip (const Trim *trim, Buffers *buffers, int x, int width, SwfBand band, int n_channels)
{
  int radius = trim->radius, padded = width + 2 * radius;

  for (int y = band.top - 2 * radius; y < band.bottom; y++) {
    for (int c = 0; c < n_channels; c++) {
      const SwfChannel *from = &trim->from->channels[c];

      swf_prefetch_span (from, x - radius, y + radius + SWF_PREFETCH_ROWS, padded);
      swf_read_f32 (from, x - radius, y + radius, (int) swf_round_up (padded, V_LANES32),
          swf_row_window_advance (&buffers->inputs[c]));
    }
    if (y < band.top)
      continue;
    filter_axis (trim, buffers, padded, n_channels, TRUE);
    filter_axis (trim, buffers, width, n_channels, FALSE);
    for (int c = 0; c < n_channels; c++)
      swf_write_f32 (&trim->to->channels[c], x, y, width, buffers->results[c]);
  }
}

static void
trim_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Trim *trim = data;
  const SwfImage *from = trim->from;
  Buffers buffers;

  lay_out (&buffers, trim, scratch);
  for (int x = 0; x < from->width; x += STRIP_WIDTH)
    if (trim->n_channels == 3)
      trim_strip (trim, &buffers, x, MIN (STRIP_WIDTH, from->width - x), band, 3);
    else
      trim_strip (trim, &buffers, x, MIN (STRIP_WIDTH, from->width - x), band, 1);
  for (int c = trim->n_channels; c < from->n_channels; c++)
    swf_copy_channel (
        &from->channels[c], &trim->to->channels[c], swf_channel_band (&from->channels[c], band));
}

static gboolean
trim_image (SwfTeam *team, const SwfImage *from, const SwfImage *to, int radius, float sigma_range,
    GError **error)
{
  Trim trim = { from, to, from->model == SWF_MODEL_RGB ? 3 : 1, radius };
  float sigma = MAX (sigma_range * swf_channel_max (from->channels), LEAST_SIGMA);
  Buffers buffers;

  for (int i = 1; i <= radius; i++) {
    trim.peaks[i] = 1 - 0.5f * i * i / ((radius + 1) * (radius + 1));
    trim.falls[i] = trim.peaks[i] / (RANGE_CUTOFF * sigma * sigma);
  }
  return swf_team_run (team,
      &(SwfBands){ trim_band, &trim, from->height, BAND_GRANULARITY, radius,
          lay_out (&buffers, &trim, NULL) },
      error);
}

const SwfFringe SWF_CPU_SYMBOL (swf_fringe) = { trim_image };
