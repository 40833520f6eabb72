/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/detexture/fringe.h"
#include "kernels/common/strips.h"

/* A difference d weighs (1 - d² / (5 sigma²))², which is close to a Gaussian and reaches 0. */
#define RANGE_CUTOFF 5
/* Sigma, as a multiple of the root mean square difference on the pixel's smoother side. */
#define SIGMA_PER_ROUGHNESS 2
/* In levels squared: too little to join unequal samples, and enough to divide by. */
#define LEAST_CUTOFF 0.01f
#define STRIP_WIDTH 512
/* Bands start on a row of every channel. */
#define BAND_GRANULARITY 4

typedef struct {
  const SwfImage *from, *to;
  int n_channels, radius;
  int near_radius; /* within which roughness is measured */
  float most_cutoff; /* in levels squared */
  float peaks[SWF_MAX_RADIUS + 1]; /* the root of the spatial weight, by distance */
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

  g_assert (trim->n_channels == 1 || trim->n_channels == 3);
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

/* Returns the largest of their squares. */
V_INLINE VF32
find_differences (const Buffers *buffers, int radius, int x, int offset, const VF32 pixels[3],
    VF32 differences[3], int n_channels, gboolean down)
{
  VF32 largest = { 0 };

#pragma GCC unroll 3
  for (int c = 0; c < n_channels; c++) {
    differences[c] = v_load_f32 (neighbours (buffers, c, radius, offset, down) + x) - pixels[c];

    VF32 square = differences[c] * differences[c];

    largest = c ? v_max_f32 (largest, square) : square;
  }
  return largest;
}

/* The squared difference at which a neighbour's weight reaches 0. */
V_INLINE VF32
find_cutoff (const Trim *trim, const Buffers *buffers, int x, const VF32 pixels[3], int n_channels,
    gboolean down)
{
  VF32 differences[3], before = { 0 }, after = { 0 };
  float scale =
      (float) (RANGE_CUTOFF * SIGMA_PER_ROUGHNESS * SIGMA_PER_ROUGHNESS) / trim->near_radius;

  for (int i = 1; i <= trim->near_radius; i++) {
    before +=
        find_differences (buffers, trim->radius, x, -i, pixels, differences, n_channels, down);
    after += find_differences (buffers, trim->radius, x, i, pixels, differences, n_channels, down);
  }
  return v_clamp_f32 (v_min_f32 (before, after) * scale, LEAST_CUTOFF, trim->most_cutoff);
}

V_INLINE void
filter_axis (const Trim *trim, const Buffers *buffers, int width, int n_channels, gboolean down)
{
  int radius = trim->radius;

  for (int x = 0; x < width; x += V_LANES32) {
    VF32 pixels[3], differences[3], excess[3] = { 0 }, total = v_splat_f32 (1);

#pragma GCC unroll 3
    for (int c = 0; c < n_channels; c++)
      pixels[c] = v_load_f32 (neighbours (buffers, c, radius, 0, down) + x);

    VF32 fall = 1 / find_cutoff (trim, buffers, x, pixels, n_channels, down);

    for (int i = 1; i <= radius; i++)
#pragma GCC unroll 2
      for (int sign = -1; sign <= 1; sign += 2) {
        VF32 largest =
            find_differences (buffers, radius, x, sign * i, pixels, differences, n_channels, down);
        VF32 root = v_max_f32 (trim->peaks[i] - trim->peaks[i] * fall * largest, v_splat_f32 (0));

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
  float sigma = sigma_range * swf_channel_max (from->channels);
  Trim trim = { from, to, from->model == SWF_MODEL_RGB ? 3 : 1, radius, (radius + 1) / 2,
    MAX (RANGE_CUTOFF * sigma * sigma, LEAST_CUTOFF) };
  Buffers buffers;

  for (int i = 1; i <= radius; i++)
    trim.peaks[i] = 1 - 0.5f * i * i / ((radius + 1) * (radius + 1));
  return swf_team_run (team,
      &(SwfBands){ trim_band, &trim, from->height, BAND_GRANULARITY, radius,
          lay_out (&buffers, &trim, NULL) },
      error);
}

const SwfFringe SWF_CPU_SYMBOL (swf_fringe) = { trim_image };
