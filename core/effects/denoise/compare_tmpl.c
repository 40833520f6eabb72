/* Prepares the step in time: builds pyramids, relights the prediction, and sums the energies of
 * tiles.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/stages.h"
#include "effects/denoise/tiles.h"

#include <math.h>

static void
halve (const SwfPlane *coarse, const SwfPlane *fine, SwfBand rows)
{
  for (int r = rows.top; r < rows.bottom; r++)
    halve_row (coarse, fine, r);
}

static void
relight (gint16 *to, const gint16 *from, int width, SwfLight light)
{
  VI16 gain = v_splat_i16 ((gint16) lrintf (CLAMP (light.gain, -1, 1) * SWF_GAIN_ONE));
  VI16 offset = v_splat_i16 ((gint16) lrintf (CLAMP (light.offset, -SWF_PLANE_MAX, SWF_PLANE_MAX)));

  FOR_EACH_VECTOR (x, width) {
    VI16 v = v_load_i16 (from + x);

    v_store_i16 (to + x, clip_sample (v_adds_i16 (v_adds_i16 (v, v_mul_q15 (v, gain)), offset)));
  }
  swf_mirror_ends (to, width);
}

static void
subtract (gint16 *row, const gint16 *offsets, int width)
{
  for (int x = 0; x < width; x += V_LANES16)
    v_store_i16 (
        row + x, clip_sample (v_subs_i16 (v_load_i16 (row + x), v_load_i16 (offsets + x))));
}

/* Fletcher's two sums in each lane, stirred after each row. */
static guint32
checksum (const SwfPlane *plane, SwfBand rows)
{
  VU32 hash = (VU32) v_lane_numbers ();
  int whole = plane->width / V_LANES16 * V_LANES16;

  for (int y = rows.top; y < rows.bottom; y++) {
    const gint16 *row = swf_plane_row (plane, y);
    gint16 rest[V_LANES16] = { 0 };

    if (whole < plane->width)
      memcpy (rest, row + whole, (plane->width - whole) * sizeof *row);

    VU32 sum = v_load_u32 (rest);

#pragma GCC unroll 4
    for (gssize x = 0; x < whole; x += V_LANES16) {
      hash += sum;
      sum += v_load_u32 (row + x);
    }
    hash = (hash ^ hash >> 15) * 0x9e3779b1 + sum;
    hash = (hash ^ hash >> 15) * 0x85ebca77;
  }
  return v_sum_u32 (hash);
}

static void
find_saturation (
    const SwfPlaces *places, const SwfPyramid *chromas, SwfBand tiles, gpointer scratch)
{
  int n = places->saturation.width;
  gint16 *spares[2] = { swf_scratch_row (&scratch, n), swf_scratch_row (&scratch, n) };
  VI16 gray = v_splat_i16 (SWF_PLANE_GRAY);

  for (int t = tiles.top; t < tiles.bottom; t++) {
    const gint16 *first = map_row (swf_chroma_map (&chromas[0]), t, n, spares[0]);
    const gint16 *second = map_row (swf_chroma_map (&chromas[1]), t, n, spares[1]);
    gint16 *to = swf_plane_row (&places->saturation, t);

    for (int x = 0; x < n; x += V_LANES16) {
      VU16 sum = (VU16) v_abs_i16 (v_subs_i16 (v_load_i16 (first + x), gray)) +
          (VU16) v_abs_i16 (v_subs_i16 (v_load_i16 (second + x), gray));

      v_store_u16 (to + x, v_min_u16 (sum * SWF_SATURATION_GAIN, v_splat_u16 (SWF_PLANE_MAX)));
    }
  }
}

/* The sums of the upper and of the lower cells in a vector's width of a row of tiles. */
typedef struct {
  VI32 of[2];
} CellSums;

V_INLINE CellSums
sum_cells (const VI16 *rows)
{
  return (CellSums){ { v_add_pairs_i16 (v_adds_i16 (rows[0], rows[1])),
      v_add_pairs_i16 (v_adds_i16 (rows[2], rows[3])) } };
}

/* The sum of the squares in a column of two cells, less `mean_share` of that of the cells' means.
 */
V_INLINE VF32
energy_of (const VI16 *rows, float mean_share)
{
  CellSums cells = sum_cells (rows);
  VF32 upper = v_to_f32 (cells.of[0]), lower = v_to_f32 (cells.of[1]);

  /* Eight squares of 14 bits just fit. */
  return v_to_f32 ((VI32) v_add_squares (rows, SWF_TILE_SIZE)) -
      mean_share / 4 * (upper * upper + lower * lower);
}

/* Sums a row of tiles: a - b into `differences`. Unless they are NULL, the detail of b goes into
 * `details`, and the means of its cells into the two rows of `means`. */
V_INLINE void
sum_tiles (float *differences, float *details, gint16 *const *means, const SwfPlane *a,
    const SwfPlane *b, int t, float mean_share)
{
  const gint16 *first[SWF_TILE_SIZE], *second[SWF_TILE_SIZE];
  gssize ahead = SWF_TILE_SIZE * a->stride;
  int n = swf_subsample (a->width, 2);

  for (int i = 0; i < SWF_TILE_SIZE; i++) {
    /* A mirrored row could be another thread's, and not yet made. */
    int y = MIN (SWF_TILE_SIZE * t + i, a->height - 1);

    first[i] = swf_plane_row (a, y);
    second[i] = swf_plane_row (b, y);
  }
  for (gssize x = 0; x < n; x += V_LANES32) {
    VF32 of_difference[2], of_detail[2];
    CellSums cells[2];

#pragma GCC unroll 2
    for (int half = 0; half < 2; half++) {
      gssize at = SWF_TILE_SIZE * x + half * V_LANES16;
      VI16 rows[SWF_TILE_SIZE], difference[SWF_TILE_SIZE];

#pragma GCC unroll 4
      for (int i = 0; i < SWF_TILE_SIZE; i++) {
        if (half == 0 || V_BYTES == SWF_ALIGN)
          __builtin_prefetch (first[i] + at + ahead, 0, 2);
        rows[i] = v_load_i16 (second[i] + at);
        difference[i] = v_subs_i16 (v_load_i16 (first[i] + at), rows[i]);
      }
      of_difference[half] = energy_of (difference, mean_share);
      of_detail[half] = energy_of (rows, 1);
      cells[half] = sum_cells (rows);
    }
    v_store_f32 (differences + x, add_pairs (of_difference[0], of_difference[1]));
    if (details)
      v_store_f32 (details + x, add_pairs (of_detail[0], of_detail[1]));
    for (int i = 0; means && i < 2; i++) {
      __builtin_prefetch (means[i] + 2 * x + 2 * swf_plane_stride (n), 1);
      v_store_u16 (
          means[i] + 2 * x, (v_narrow_u32 ((VU32) cells[0].of[i], (VU32) cells[1].of[i]) + 2) >> 2);
    }
  }
}

static void
find_novelty (const SwfPlaces *places, const SwfPlane *last, const SwfNoise *noise, SwfBand tiles,
    gpointer scratch)
{
  const SwfPlane *input = &places->luma->scales[SWF_REPEAT_SCALE].input;
  const SwfPlane *novelty = &places->novelties[SWF_REPEAT_SCALE];
  const SwfPlane *brightness = swf_brightness_map (places, places->luma, SWF_REPEAT_SCALE).plane;
  Ramps curve = ramps_of (&noise->curves[SWF_BRIGHTNESS]);
  float *energies = scratch, expected = swf_repeat_energy (noise);

  for (int t = tiles.top; t < tiles.bottom; t++) {
    const gint16 *levels = swf_plane_row (brightness, t);
    gint16 *to = swf_plane_row (novelty, t);

    sum_tiles (energies, NULL, NULL, input, last, t, 0);
    for (gssize x = 0; x < novelty->width; x += V_LANES16) {
      VF32 shares[2];

      FOR_EACH_HALF (half, at, x) {
        VF32 share =
            v_load_f32 (energies + at) * v_reciprocal (expected * curve_at (&curve, levels + at));

        shares[half] = v_clamp_f32 (
            (share - SWF_REPEAT_BELOW) * (SWF_PLANE_ONE / (SWF_NEW_ABOVE - SWF_REPEAT_BELOW)), 0,
            SWF_PLANE_ONE);
      }
      v_store_i16 (to + x, join_halves (shares));
    }
    swf_mirror_ends (to, novelty->width);
  }
}

/* The next row of `to` lies `stride` further. */
static void
blur_row (float *to, float *from, int n, gssize stride)
{
  from[-1] = from[0];
  from[n] = from[n - 1];
  for (int x = 0; x < n; x += V_LANES32) {
    __builtin_prefetch (to + x + stride, 1);
    v_store_f32 (to + x, blur (from + x - 1, from + x, from + x + 1));
  }
}

static void
compare (const SwfPyramid *pyramid, int s, gboolean has_prediction, SwfBand tiles, gpointer scratch)
{
  const SwfScale *scale = &pyramid->scales[s];
  int n = scale->gain.width;
  float *residuals = (float *) swf_scratch_row (&scratch, 2 * n);
  float *details = (float *) swf_scratch_row (&scratch, 2 * n);
  gint16 *spare = swf_scratch_row (&scratch, 2 * n);
  gboolean has_coarser = s + 1 < pyramid->n_scales;

  for (int t = tiles.top; t < tiles.bottom; t++) {
    gint16 *means[2] = { spare, spare };

    for (int i = 0; has_prediction && has_coarser && i < 2 && 2 * t + i < scale[1].input.height;
         i++)
      means[i] = swf_plane_row (&scale[1].prediction, 2 * t + i);
    /* No coarser scale minds the means of the last. */
    sum_tiles (residuals, details, means, &scale->input,
        has_prediction ? &scale->prediction : &scale->input, t, has_coarser);
    for (int i = 0; i < 2; i++)
      swf_mirror_ends (means[i], swf_subsample (scale->input.width, 1));
    blur_row (
        swf_energy_row (&scale->residual_energy, t), residuals, n, scale->residual_energy.stride);
    blur_row (swf_energy_row (&scale->detail_energy, t), details, n, scale->detail_energy.stride);
  }
}

const SwfCompareFuncs SWF_CPU_SYMBOL (swf_compare_funcs) = { halve, relight, subtract, checksum,
  find_saturation, find_novelty, compare };
