/* The edge weight of the weighted guided filter (Li et al. 2015). With v the 3×3 variance of the
 * guide plus a floor, it is v times the picture's mean of 1/v, under a 5×5 Gaussian.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/guided/samples.h"

/* On the scale where samples run 0..1. */
#define VARIANCE_FLOOR 1e-6f
/* A survey counts 1/v in these parts, of which the largest picture has under 2^60. */
#define SURVEY_PARTS 4096

/* A Gaussian of sigma 1, from its middle outward. */
static const float gaussian_taps[3] = { 0.40261995f, 0.24420134f, 0.05448868f };

typedef struct {
  Rows variances, blurred;
  int next_row; /* of `blurred` */
} Edges;

V_INLINE Edges
edges_take (SwfArena *arena, const Strip *strip)
{
  Edges edges = { rows_take (arena, strip, 1, 1) };

  edges.blurred = rows_take (arena, strip, 5, 1);
  return edges;
}

/* Three rows of samples. */
typedef struct {
  const float *rows[3];
  float scale;
} Neighbours;

V_INLINE Neighbours
find_neighbours (const Samples *guide, int y)
{
  float nine_max = 9.0f * swf_channel_max (guide->channel);

  return (Neighbours){ { rows_at (&guide->rows, y - 1), rows_at (&guide->rows, y),
                           rows_at (&guide->rows, y + 1) },
    1 / (nine_max * nine_max) };
}

/* Works on differences from the middle sample, which float holds well at any depth. */
V_INLINE VF32
local_variance (Neighbours neighbours, int x)
{
  VF32 middle = v_load_f32 (neighbours.rows[1] + x);
  VF32 sum = middle - v_load_f32 (neighbours.rows[0] + x - 1), squares = sum * sum;

#pragma GCC unroll 8
  for (int i = 1; i < 9; i++) {
    if (i == 4)
      continue;

    VF32 difference = middle - v_load_f32 (neighbours.rows[i / 3] + x + i % 3 - 1);

    sum += difference;
    squares += difference * difference;
  }
  return (squares * 9 - sum * sum) * neighbours.scale + VARIANCE_FLOOR;
}

/* The sum of 1/v over some rows of the strip, in SURVEY_PARTS. */
static guint64
survey_strip (Samples *guide, const Strip *strip, SwfBand rows)
{
  int width = strip->width, last = whole_vectors (width) - V_LANES32;
  VMask32 inside = v_less_i32 (v_lane_numbers (), v_splat_i32 (width - last));
  guint64 total = 0;

  guide->next_row = rows.top - 1;
  for (int y = rows.top; y < rows.bottom; y++) {
    read_down_to (guide, strip, y + 1);

    Neighbours neighbours = find_neighbours (guide, y);
    VF32 sums = { 0 };

    for (int x = 0; x < last; x += V_LANES32)
      sums += 1 / local_variance (neighbours, x);
    sums += v_select_f32 (inside, 1 / local_variance (neighbours, last), v_splat_f32 (0));
    total += (guint64) (v_sum_f32 (sums) * SURVEY_PARTS);
  }
  return total;
}

/* The picture's mean of 1/v. */
V_INLINE float
survey_mean (const SwfKernelJob *job, int c)
{
  return (double) job->survey[c] / SURVEY_PARTS / job->in->width / job->in->height;
}

V_INLINE VF32
blur_five (const float *const at[5], int x)
{
  return v_load_f32 (at[2] + x) * gaussian_taps[0] +
      (v_load_f32 (at[1] + x) + v_load_f32 (at[3] + x)) * gaussian_taps[1] +
      (v_load_f32 (at[0] + x) + v_load_f32 (at[4] + x)) * gaussian_taps[2];
}

/* Blurs the variances of row y along the row. Outside the picture the nearest one repeats. */
V_INLINE void
blur_variances (const Edges *edges, const Samples *guide, Strip strip, int y)
{
  Neighbours neighbours = find_neighbours (guide, y);
  float *variances = rows_only (&edges->variances), *blurred = rows_at (&edges->blurred, y);
  const float *const taps[5] = { variances - 2, variances - 1, variances, variances + 1,
    variances + 2 };
  int last = strip.end + 2 - V_LANES32;

  /* Two more columns on either side. */
  v_store_f32 (variances + strip.first - 2, local_variance (neighbours, strip.first - 2));
  v_store_f32 (variances + last, local_variance (neighbours, last));
  for (int x = strip.first; x < strip.end; x += V_LANES32)
    v_store_f32 (variances + x, local_variance (neighbours, x));
  if (strip.x == 0)
    variances[-2] = variances[-1] = variances[0];
  if (strip.last_inside < strip.end + 2)
    variances[strip.last_inside + 2] = variances[strip.last_inside + 1] =
        variances[strip.last_inside];
  for (int x = strip.first; x < strip.end; x += V_LANES32)
    v_store_f32 (blurred + x, blur_five (taps, x));
}

/* Writes `numerator` over the blurred variance, for row y. Rows are asked for in order. */
static void
divide_by_edges (Edges *edges, const Samples *guide, const Strip *strip, int y, float numerator,
    float *quotients)
{
  int last_row = guide->channel->height - 1, end = strip->end;
  const float *taps[5];

  for (; edges->next_row <= MIN (y + 2, last_row); edges->next_row++)
    blur_variances (edges, guide, *strip, edges->next_row);
  for (int i = 0; i < 5; i++)
    taps[i] = rows_at (&edges->blurred, CLAMP (y + i - 2, 0, last_row));
  for (int x = strip->first; x < end; x += V_LANES32)
    v_store_f32 (quotients + x, numerator / blur_five (taps, x));
}
