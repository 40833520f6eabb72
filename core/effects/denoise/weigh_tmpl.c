/* The step in time, for tiles: the test for change, the Kalman gains, and how much noise is left.
 * Variances are shares of the noise's.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/stages.h"
#include "effects/denoise/tiles.h"

/* What a row of tiles is weighed with. */
typedef struct {
  const SwfPlaces *places;
  const SwfPyramid *pyramid;
  const SwfScale *scale;
  const SwfPlan *plan;
  int s, t, n;
  gpointer scratch;
} Row;

static const gint16 *
read_map (Row *row, SwfMap map)
{
  return map_row (map, row->t, row->n, swf_scratch_row (&row->scratch, row->n));
}

V_INLINE VF32
above (VF32 value, VF32 limit)
{
  return v_max_f32 (value - limit, v_splat_f32 (0));
}

/* `risk` is in plane units. */
V_INLINE VF32
by_risk (const float *limits, VF32 risk)
{
  return limits[0] + (limits[1] - limits[0]) / SWF_PLANE_ONE * risk;
}

/* x / (1 + x), in the units of gains. */
V_INLINE VF32
gain_of (VF32 prior)
{
  return prior * v_reciprocal ((1.0f / SWF_GAIN_ONE) + prior * (1.0f / SWF_GAIN_ONE));
}

V_INLINE VF32
load_energy (const float *const *rows, gssize x)
{
  return blur (rows[0] + x, rows[1] + x, rows[2] + x);
}

/* Times the inverse of a noise factor, this turns a blurred energy into variances of the noise. The
 * blur's weights sum to 16, and a tile has 12 dimensions of detail. */
static float
unit_of_detail (const Row *row)
{
  return SWF_FACTOR_ONE / (16 * 12 * row->plan->temporal[row->s].detail_variance);
}

static void
find_noise_factors (Row row)
{
  gint16 *to = swf_plane_row (&row.scale->noise_factor, row.t);

  if (row.s > 0) {
    halve_row (&row.scale->noise_factor, &row.scale[-1].noise_factor, row.t);
    return;
  }

  Ramps by_brightness = ramps_of (&row.plan->curves[SWF_BRIGHTNESS]);
  Ramps by_saturation = ramps_of (&row.plan->curves[SWF_SATURATION]);
  const gint16 *brightness = read_map (&row, swf_brightness_map (row.places, row.pyramid, 0));
  const gint16 *saturation = read_map (&row, swf_map (&row.places->saturation, 0, row.pyramid, 0));

  for (gssize x = 0; x < row.n; x += V_LANES16) {
    VF32 factors[2];

    FOR_EACH_HALF (half, at, x)
      factors[half] = curve_at (&by_brightness, brightness + at) *
          curve_at (&by_saturation, saturation + at) * SWF_FACTOR_ONE;
    v_store_i16 (to + x,
        v_max_i16 (
            clip_sample (join_halves (factors)), v_splat_i16 (SWF_LEAST_FACTOR * SWF_FACTOR_ONE)));
  }
  swf_mirror_ends (to, row.n);
}

/* Twice the magnitude of the residual two scales up, blurred as 1 2 1 on both axes. */
static const gint16 *
find_mean_residuals (Row *row)
{
  gint16 *to = swf_scratch_row (&row->scratch, row->n);
  gint16 *columns = swf_scratch_row (&row->scratch, row->n);
  const gint16 *input[3], *prediction[3];

  if (row->s + 2 >= row->pyramid->n_scales)
    return memset (to, 0, row->n * sizeof *to);
  for (int i = 0; i < 3; i++) {
    input[i] = swf_plane_row (&row->scale[2].input, row->t - 1 + i);
    prediction[i] = swf_plane_row (&row->scale[2].prediction, row->t - 1 + i);
  }
  for (int x = 0; x < row->n; x += V_LANES16) {
    VI16 r[3];

    for (int i = 0; i < 3; i++)
      r[i] = v_subs_i16 (v_load_i16 (input[i] + x), v_load_i16 (prediction[i] + x));
    v_store_i16 (columns + x, mix (r[1], v_adds_i16 (r[0], r[2]) >> 1, v_splat_i16 (1 << 14)));
  }
  swf_mirror_ends (columns, row->n);
  for (int x = 0; x < row->n; x += V_LANES16) {
    VI16 sides = v_adds_i16 (v_load_i16 (columns + x - 1), v_load_i16 (columns + x + 1)) >> 1;

    v_store_i16 (to + x, v_abs_i16 (v_adds_i16 (sides, v_load_i16 (columns + x))));
  }
  return to;
}

/* The energy of the picture's detail, in variances of the noise, less the noise that the prediction
 * has. Also the inverse of each noise factor. */
static void
find_textures (Row row, float *textures, float *units)
{
  const SwfScale *scale = row.scale;
  const gint16 *factors = swf_plane_row (&scale->noise_factor, row.t);
  const gint16 *variances =
      swf_plane_row (row.plan->restart ? &scale->variance : &scale->last_variance, row.t);
  const float *details[3];
  float detail_unit = unit_of_detail (&row);

  for (int i = 0; i < 3; i++)
    details[i] = swf_energy_row (&scale->detail_energy, row.t - 1 + i);
  for (gssize x = 0; x < row.n; x += V_LANES16)
    FOR_EACH_HALF (half, at, x) {
      VF32 unit = v_reciprocal (load_widened (factors + at));

      v_store_f32 (units + at, unit);
      v_store_f32 (textures + at,
          above (load_energy (details, at) * detail_unit * unit,
              load_widened (variances + at) * (1.0f / SWF_PLANE_ONE)));
    }
}

/* A row is too short for the processor to fetch so many planes ahead by itself. This asks for what
 * the next row needs at x. */
V_INLINE void
prefetch_next_row (const Row *row, gssize x)
{
  const SwfScale *scale = row->scale;
  const SwfPlane *planes[] = { &scale->noise_factor, &scale->last_variance, &scale->variance,
    &scale->gain, &scale->coarse_gain, &scale->renewal, &scale->certainty };
  gssize stride = scale->gain.stride, tile = (row->t + 1) * stride + x;
  gssize energy = (row->t + 2) * scale->detail_energy.stride + x;

#pragma GCC unroll 8
  for (gsize i = 0; i < G_N_ELEMENTS (planes); i++)
    __builtin_prefetch (planes[i]->data + tile, 0, 2);
  __builtin_prefetch (scale->residual_energy.data + energy, 0, 2);
  __builtin_prefetch (scale->detail_energy.data + energy, 0, 2);
  if (scale->busyness.data)
    __builtin_prefetch (scale->busyness.data + tile, 0, 2);
  if (row->s + 2 < row->pyramid->n_scales) {
    __builtin_prefetch (scale[2].input.data + tile + stride, 0, 2);
    __builtin_prefetch (scale[2].prediction.data + tile + stride, 0, 2);
  }
}

static void
find_gains (Row row, const float *textures, const float *units, const gint16 *doubts,
    const gint16 *novelties)
{
  const SwfScale *scale = row.scale;
  const SwfTemporalPlan time = row.plan->temporal[row.s];
  const gint16 *means = find_mean_residuals (&row);
  const gint16 *last_variances = swf_plane_row (&scale->last_variance, row.t);
  gint16 *gains = swf_plane_row (&scale->gain, row.t);
  gint16 *coarse_gains = swf_plane_row (&scale->coarse_gain, row.t);
  const float *residuals[3];
  const float share = 1.0f / SWF_PLANE_ONE;
  float residual_unit =
      unit_of_detail (&row) * (row.s + 1 < row.pyramid->n_scales ? 1 : 12.0f / 16);
  /* The squares of the blur's weights sum to 36. */
  float mean_unit = SWF_FACTOR_ONE * 16 * 16 / (4 * 36 * time.mean_variance);

  for (int i = 0; i < 3; i++)
    residuals[i] = swf_energy_row (&scale->residual_energy, row.t - 1 + i);
  for (gssize x = 0; x < row.n; x += V_LANES16) {
    VF32 detail[2], coarse[2];

    prefetch_next_row (&row, x);
    FOR_EACH_HALF (half, at, x) {
      VF32 unit = v_load_f32 (units + at), doubt = load_widened (doubts + at);
      VF32 variance = load_widened (last_variances + at) * share + 1;
      VF32 risk =
          doubt + (SWF_PLAIN_DOUBT - 1) * doubt * v_reciprocal (1 + v_load_f32 (textures + at));
      VF32 mean = load_widened (means + at);
      VF32 mean_excess =
          above (mean * mean * (mean_unit * unit), by_risk (swf_mean_limits, risk) * variance);
      VF32 detail_excess = above (load_energy (residuals, at) * (residual_unit * unit),
          by_risk (swf_detail_limits, risk) * variance);
      /* A repeat brings no news but its change. */
      VF32 news = load_widened (novelties + at) *
          ((variance + (SWF_STILL_DRIFT - 1)) * share + time.drift * share * share * doubt);

      detail[half] = gain_of (news + time.heed * SWF_DETAIL_BY_DETAIL * detail_excess +
          time.heed * SWF_DETAIL_BY_MEAN * mean_excess);
      coarse[half] = gain_of (time.heed * SWF_COARSE_BY_MEAN * mean_excess);
    }
    v_store_i16 (gains + x, join_halves (detail));
    v_store_i16 (coarse_gains + x, join_halves (coarse));
  }
  swf_mirror_ends (gains, row.n);
  swf_mirror_ends (coarse_gains, row.n);
}

/* Fills `renewal` and `variance`. */
static void
find_variances (Row row, const gint16 *novelties)
{
  const SwfScale *scale = row.scale;
  const gint16 *last_variances = swf_plane_row (&scale->last_variance, row.t);
  const gint16 *gains = swf_plane_row (&scale->gain, row.t);
  const gint16 *coarse_gains = swf_plane_row (&scale->coarse_gain, row.t);
  gint16 *renewals = swf_plane_row (&scale->renewal, row.t);
  gint16 *variances = swf_plane_row (&scale->variance, row.t);
  VI16 zero = v_splat_i16 (0), one = v_splat_i16 (SWF_PLANE_ONE);

  if (row.s > 0)
    halve_row (&scale->renewal, &scale[-1].renewal, row.t);
  for (gssize x = 0; x < row.n; x += V_LANES16) {
    VI16 renewed = row.s > 0 ? v_load_i16 (renewals + x) : zero;
    VI16 taken = mix (renewed, one, v_load_i16 (gains + x)), kept = rest_of (taken);
    /* The noise of a repeat is in the prediction already, so the two are correlated. */
    VI16 shared = v_mul_q15 (as_weight (taken), as_weight (rest_of (v_load_i16 (novelties + x))));
    VI16 lasts = v_mul_q15 (as_weight (kept), v_adds_i16 (kept, shared));

    v_store_i16 (renewals + x, mix (renewed, one, v_load_i16 (coarse_gains + x)));
    v_store_i16 (variances + x,
        v_min_i16 (one,
            v_adds_i16 (v_mul_q15 (as_weight (lasts), v_load_i16 (last_variances + x)),
                v_mul_q15 (as_weight (taken), taken))));
  }
  swf_mirror_ends (renewals, row.n);
}

/* Fills `certainty`, and luma's `busyness`. */
V_INLINE void
find_certainties (
    Row row, const float *textures, const float *units, const gint16 *doubts, gboolean is_luma)
{
  const SwfScale *scale = row.scale;
  const gint16 *variances = swf_plane_row (&scale->variance, row.t);
  const gint16 *luma_busyness =
      is_luma ? NULL : read_map (&row, swf_busyness_map (row.places, row.pyramid, row.s));
  gint16 *own_busyness = is_luma ? swf_plane_row (&scale->busyness, row.t) : NULL;
  gint16 *certainties = swf_plane_row (&scale->certainty, row.t);
  const float share = 1.0f / SWF_PLANE_ONE;
  float certainty = row.plan->windows[row.s].certainty, lasting = row.plan->lasting;
  float least_left = row.plan->windows[row.s].rounding + share;
  float plain = certainty * certainty * SWF_FACTOR_ONE;
  float own_relief = plain * row.plan->own_relief,
        luma_relief = plain * share * row.plan->luma_relief;

  for (gssize x = 0; x < row.n; x += V_LANES16) {
    VF32 busyness[2], result[2];

    FOR_EACH_HALF (half, at, x) {
      VF32 variance = load_widened (variances + at) * share, texture = v_load_f32 (textures + at);
      VF32 settled = (1 - variance) * (1 - load_widened (doubts + at) * share);
      VF32 left =
          variance + (lasting + least_left) - settled * (SWF_SETTLED_RELIEF * variance + lasting);
      VF32 busy = texture * v_reciprocal (texture + share + variance),
           relief = plain + own_relief * busy;

      if (!is_luma)
        relief += luma_relief * load_widened (luma_busyness + at);
      busyness[half] = busy * SWF_PLANE_ONE;
      result[half] = v_min_f32 (v_sqrt (relief * v_load_f32 (units + at) * v_reciprocal (left)),
          v_splat_f32 (G_MAXINT16));
    }
    if (is_luma)
      v_store_i16 (own_busyness + x, join_halves (busyness));
    v_store_i16 (certainties + x, join_halves (result));
  }
  swf_mirror_ends (certainties, row.n);
}

static void
weigh_row (Row row)
{
  const SwfPlaces *places = row.places;
  float *textures = (float *) swf_scratch_row (&row.scratch, 2 * row.n);
  float *units = (float *) swf_scratch_row (&row.scratch, 2 * row.n);
  const gint16 *doubts =
      read_map (&row, swf_map (&places->doubt, places->block_scale, row.pyramid, row.s));

  find_noise_factors (row);
  for (int x = 0; row.plan->restart && x < row.n; x += V_LANES16)
    v_store_i16 (swf_plane_row (&row.scale->variance, row.t) + x, v_splat_i16 (SWF_PLANE_ONE));
  find_textures (row, textures, units);
  if (!row.plan->restart) {
    const gint16 *novelties = read_map (&row, swf_novelty_map (places, row.pyramid, row.s));

    find_gains (row, textures, units, doubts, novelties);
    find_variances (row, novelties);
  }
  if (row.pyramid == places->luma)
    find_certainties (row, textures, units, doubts, TRUE);
  else
    find_certainties (row, textures, units, doubts, FALSE);
}

static void
weigh (const SwfPlaces *places, const SwfPyramid *pyramid, int s, const SwfPlan *plan,
    SwfBand tiles, gpointer scratch)
{
  const SwfScale *scale = &pyramid->scales[s];

  for (int t = tiles.top; t < tiles.bottom; t++)
    weigh_row ((Row){ places, pyramid, scale, plan, s, t, scale->gain.width, scratch });
}

const SwfWeighFuncs SWF_CPU_SYMBOL (swf_weigh_funcs) = { weigh };
