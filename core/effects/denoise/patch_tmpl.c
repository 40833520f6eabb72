/* Measures patches, one in each lane.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/stages.h"
#include "simd/vector.h"

enum { SIZE = SWF_PATCH_SIZE, AREA = SIZE * SIZE, WINDOW = SWF_WINDOW_SIZE };

/* The orthonormal DCT of four values that lie `step` apart. */
V_INLINE void
transform (VF32 *v, int step)
{
  /* cos (π/8) and sin (π/8), over √2. */
  const float near = 0.65328148f, far = 0.27059805f;
  VF32 outer = v[0] + v[3 * step], inner = v[step] + v[2 * step];
  VF32 outer_slope = v[0] - v[3 * step], inner_slope = v[step] - v[2 * step];

  v[0] = 0.5f * (outer + inner);
  v[step] = near * outer_slope + far * inner_slope;
  v[2 * step] = 0.5f * (outer - inner);
  v[3 * step] = far * outer_slope - near * inner_slope;
}

/* The sum of the squares in each frequency band, over the patch's windows. */
static void
sum_bands (VF32 *sums, const VF32 *samples)
{
  for (int f = 0; f < SWF_N_FREQUENCIES; f++)
    sums[f] = v_splat_f32 (0);
  for (int i = 0; i < 4; i++) {
    const VF32 *corner = samples + (i / 2 * SIZE + i % 2) * WINDOW;
    VF32 window[SWF_N_COEFFICIENTS];

#pragma GCC unroll 4
    for (int v = 0; v < WINDOW; v++) {
      for (int u = 0; u < WINDOW; u++)
        window[v * WINDOW + u] = corner[v * SIZE + u];
      transform (window + v * WINDOW, 1);
    }
#pragma GCC unroll 4
    for (int u = 0; u < WINDOW; u++) {
      transform (window + u, WINDOW);
#pragma GCC unroll 4
      for (int v = u == 0; v < WINDOW; v++)
        sums[swf_frequency_of (u, v)] += window[v * WINDOW + u] * window[v * WINDOW + u];
    }
  }
}

/* In 8-bit levels. Lanes beyond n repeat the last patch. */
static void
load_patches (VF32 *samples, const SwfPlane *plane, const SwfNoisePatch *patches, int n)
{
  guint32 pairs[AREA / 2][V_LANES32];

  for (int lane = 0; lane < V_LANES32; lane++) {
    const SwfNoisePatch *patch = &patches[MIN (lane, n - 1)];
    const gint16 *corner = plane->data + patch->y * plane->stride + patch->x;

#pragma GCC unroll 32
    for (int i = 0; i < AREA; i += 2)
      memcpy (&pairs[i / 2][lane], corner + i / SIZE * plane->stride + i % SIZE, sizeof (guint32));
  }
  for (int i = 0; i < AREA; i += 2) {
    VI32 pair = v_load_i32 (pairs[i / 2]);

    samples[i] = v_to_f32 (pair & 0xffff) * (1.0f / SWF_PLANE_LEVEL);
    samples[i + 1] = v_to_f32 (pair >> 16) * (1.0f / SWF_PLANE_LEVEL);
  }
}

static VF32
quiet_share (const VF32 *samples, int along, int across)
{
  VF32 least = v_splat_f32 (G_MAXFLOAT), all = { 0 };

  for (const VF32 *line = samples; line < samples + SIZE * across; line += across) {
    VF32 sum = v_splat_f32 ((SIZE - 1) * SWF_STEP_FLOOR);

    for (int i = 0; i < SIZE - 1; i++)
      sum += (line[(i + 1) * along] - line[i * along]) * (line[(i + 1) * along] - line[i * along]);
    least = v_min_f32 (least, sum);
    all += sum;
  }
  return least * (float) SIZE / all;
}

static VF32
skewness (const VF32 *samples)
{
  VF32 mean = { 0 }, squares = { 0 }, cubes = { 0 };

  for (int i = 0; i < AREA; i++)
    mean += samples[i] * (1.0f / AREA);
  for (int i = 0; i < AREA; i++) {
    VF32 deviation = samples[i] - mean;

    squares += deviation * deviation;
    cubes += deviation * deviation * deviation;
  }
  return cubes * (float) SIZE / (squares * v_sqrt (squares) + 1);
}

static void
measure_shape (SwfNoisePatch *patches, int n, const VF32 *samples)
{
  VF32 xx = { 0 }, xy = { 0 }, yy = { 0 };

  for (int y = 0; y < SIZE - 1; y++)
    for (int x = 0; x < SIZE - 1; x++) {
      const VF32 *at = samples + y * SIZE + x;
      VF32 falling = at[SIZE + 1] - at[0], rising = at[1] - at[SIZE];

      xx += falling * falling;
      xy += falling * rising;
      yy += rising * rising;
    }

  VF32 coherence = ((xx - yy) * (xx - yy) + 4 * xy * xy) / ((xx + yy) * (xx + yy) + 1);
  VF32 rows = quiet_share (samples, 1, SIZE), columns = quiet_share (samples, SIZE, 1);
  VF32 skew = skewness (samples);

  for (int lane = 0; lane < n; lane++) {
    patches[lane].step_energy = (xx[lane] + yy[lane]) / (2 * (SIZE - 1) * (SIZE - 1));
    patches[lane].coherence = coherence[lane];
    patches[lane].quiet_shares[0] = rows[lane];
    patches[lane].quiet_shares[1] = columns[lane];
    patches[lane].skewness = skew[lane];
  }
}

static void
measure_lanes (SwfNoisePatch *patches, int n, const SwfScale *scale, int s, gboolean has_history)
{
  VF32 input[AREA], residual[AREA], sums[2][SWF_N_FREQUENCIES] = { 0 };

  load_patches (input, &scale->input, patches, n);
  sum_bands (sums[0], input);
  if (s == 0)
    measure_shape (patches, n, input);
  if (has_history) {
    load_patches (residual, &scale->prediction, patches, n);
    for (int i = 0; i < AREA; i++)
      residual[i] = input[i] - residual[i];
    sum_bands (sums[1], residual);
  }
  for (int f = 0; f < SWF_N_FREQUENCIES; f++) {
    float unit = (float) (1 << 2 * s) / (4 * swf_coefficients_in (f));

    for (int lane = 0; lane < n; lane++) {
      patches[lane].picture.of[f] = sums[0][f][lane] * unit;
      patches[lane].residual.of[f] = sums[1][f][lane] * unit;
    }
  }
}

V_INLINE void
prefetch_patches (const SwfNoisePatch *patches, int n, const SwfScale *scale)
{
  for (int i = 0; i < n; i++) {
    gssize at = patches[i].y * scale->input.stride + patches[i].x;

    for (int row = 0; row < SIZE; row++, at += scale->input.stride) {
      __builtin_prefetch (scale->input.data + at);
      __builtin_prefetch (scale->prediction.data + at);
    }
  }
}

static void
measure (SwfNoisePatch *patches, int count, const SwfScale *scale, int s, gboolean has_history)
{
  for (int i = 0; i < count; i += V_LANES32) {
    int n = MIN (count - i, V_LANES32);

    prefetch_patches (patches + i + n, MIN (count - i - n, V_LANES32), scale);
    measure_lanes (patches + i, n, scale, s, has_history);
  }
}

const SwfPatchFuncs SWF_CPU_SYMBOL (swf_patch_funcs) = { measure };
