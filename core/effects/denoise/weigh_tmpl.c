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

V_INLINE VF32
by_doubt (const float *limits, VF32 doubt)
{
  return limits[0] + (limits[1] - limits[0]) * doubt;
}

V_INLINE VF32
load_energy (const float *const *rows, int x)
{
  return blur (rows[0] + x, rows[1] + x, rows[2] + x);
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

  for (int x = 0; x < row.n; x += V_LANES32)
    store_factor (to + x,
        v_max_f32 (
            curve_at (&by_brightness, brightness + x) * curve_at (&by_saturation, saturation + x),
            v_splat_f32 (SWF_LEAST_FACTOR)));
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

/* Fills the gains, `renewal` and `variance`. `textures` is the energy of the
 * picture's detail, in variances of the noise, less the noise that the prediction has. */
static void
find_gains (Row row, float *textures, const gint16 *doubts)
{
  const SwfScale *scale = row.scale;
  const SwfTemporalPlan time = row.plan->temporal[row.s];
  const gint16 *novelties = read_map (&row, swf_novelty_map (row.places, row.pyramid, row.s));
  const gint16 *means = find_mean_residuals (&row);
  const gint16 *factors = swf_plane_row (&scale->noise_factor, row.t);
  const gint16 *last_variances = swf_plane_row (&scale->last_variance, row.t);
  gint16 *gains = swf_plane_row (&scale->gain, row.t);
  gint16 *coarse_gains = swf_plane_row (&scale->coarse_gain, row.t);
  gint16 *renewals = swf_plane_row (&scale->renewal, row.t);
  gint16 *variances = swf_plane_row (&scale->variance, row.t);
  const float *residuals[3], *details[3];
  /* The blur's weights sum to 16, and their squares to 36. A tile has 12 dimensions of detail. */
  float detail_unit = 1 / (16 * 12 * time.detail_variance);
  float residual_unit = detail_unit * (row.s + 1 < row.pyramid->n_scales ? 1 : 12.0f / 16);
  float mean_unit = 16 * 16 / (4 * 36 * time.mean_variance);

  for (int i = 0; i < 3; i++) {
    residuals[i] = swf_energy_row (&scale->residual_energy, row.t - 1 + i);
    details[i] = swf_energy_row (&scale->detail_energy, row.t - 1 + i);
  }
  if (row.s > 0)
    halve_row (&scale->renewal, &scale[-1].renewal, row.t);
  else
    memset (renewals, 0, row.n * sizeof *renewals);

  for (int x = 0; x < row.n; x += V_LANES32) {
    VF32 unit = 1 / load_factor (factors + x), predicted = load_share (last_variances + x);
    VF32 texture = above (load_energy (details, x) * detail_unit * unit, predicted);
    VF32 doubt = load_share (doubts + x), novelty = load_share (novelties + x);
    VF32 risk = doubt * (SWF_PLAIN_DOUBT + texture) / (1 + texture);
    VF32 mean = load_widened (means + x);
    VF32 mean_excess =
        above (mean * mean * mean_unit * unit, by_doubt (swf_mean_limits, risk) * (1 + predicted));
    VF32 detail_excess = above (load_energy (residuals, x) * residual_unit * unit,
        by_doubt (swf_detail_limits, risk) * (1 + predicted));
    VF32 change =
        time.heed * (SWF_DETAIL_BY_DETAIL * detail_excess + SWF_DETAIL_BY_MEAN * mean_excess);
    /* What is kept of the prediction: one less the gain. A repeat brings no news but its change. */
    VF32 detail_kept =
        1 / (1 + novelty * (predicted + SWF_STILL_DRIFT + time.drift * doubt) + change);
    VF32 coarse_kept = 1 / (1 + time.heed * SWF_COARSE_BY_MEAN * mean_excess);
    VF32 not_renewed = 1 - load_share (renewals + x);
    VF32 kept = detail_kept * not_renewed, taken = 1 - kept;

    store_gain (gains + x, 1 - detail_kept);
    store_gain (coarse_gains + x, 1 - coarse_kept);
    store_share (renewals + x, 1 - not_renewed * coarse_kept);
    /* The noise of a repeat is in the prediction already, so the two are correlated. */
    store_share (
        variances + x, kept * (kept + 2 * taken * (1 - novelty)) * predicted + taken * taken);
    v_store_f32 (textures + x, texture);
  }
  swf_mirror_ends (gains, row.n);
  swf_mirror_ends (coarse_gains, row.n);
  swf_mirror_ends (renewals, row.n);
}

/* The same for an estimate that is the input. */
static void
start_anew (Row row, float *textures)
{
  const SwfScale *scale = row.scale;
  const gint16 *factors = swf_plane_row (&scale->noise_factor, row.t);
  const float *details[3];
  float detail_unit = 1 / (16 * 12 * row.plan->temporal[row.s].detail_variance);
  VF32 one = v_splat_f32 (1);

  for (int i = 0; i < 3; i++)
    details[i] = swf_energy_row (&scale->detail_energy, row.t - 1 + i);
  for (int x = 0; x < row.n; x += V_LANES32) {
    store_share (swf_plane_row (&scale->variance, row.t) + x, one);
    v_store_f32 (textures + x,
        above (load_energy (details, x) * detail_unit / load_factor (factors + x), one));
  }
}

/* Fills `certainty`, and luma's `busyness`. */
V_INLINE void
find_certainties (Row row, const float *textures, const gint16 *doubts, gboolean is_luma)
{
  const SwfScale *scale = row.scale;
  const gint16 *factors = swf_plane_row (&scale->noise_factor, row.t);
  const gint16 *variances = swf_plane_row (&scale->variance, row.t);
  const gint16 *luma_busyness =
      is_luma ? NULL : read_map (&row, swf_busyness_map (row.places, row.pyramid, row.s));
  gint16 *own_busyness = is_luma ? swf_plane_row (&scale->busyness, row.t) : NULL;
  gint16 *certainties = swf_plane_row (&scale->certainty, row.t);
  float lasting = row.plan->lasting, certainty = row.plan->windows[row.s].certainty;
  float least_left = row.plan->windows[row.s].rounding + 1.0f / SWF_PLANE_ONE;
  float own_relief = row.plan->own_relief, luma_relief = row.plan->luma_relief;

  for (int x = 0; x < row.n; x += V_LANES32) {
    VF32 variance = load_share (variances + x), texture = v_load_f32 (textures + x);
    VF32 settled = (1 - variance) * (1 - load_share (doubts + x));
    VF32 left =
        variance * (1 - SWF_SETTLED_RELIEF * settled) + lasting * (1 - settled) + least_left;
    VF32 busyness = texture / (texture + variance + 1.0f / SWF_PLANE_ONE);
    VF32 relief = 1 + own_relief * busyness;

    if (is_luma)
      store_share (own_busyness + x, busyness);
    else
      relief += luma_relief * load_share (luma_busyness + x);
    store_scaled (certainties + x, v_sqrt (relief / (left * load_factor (factors + x))), certainty,
        G_MAXINT16);
  }
  swf_mirror_ends (certainties, row.n);
}

static void
weigh_row (Row row)
{
  const SwfPlaces *places = row.places;
  float *textures = (float *) swf_scratch_row (&row.scratch, 2 * row.n);
  const gint16 *doubts =
      read_map (&row, swf_map (&places->doubt, places->block_scale, row.pyramid, row.s));

  find_noise_factors (row);
  if (row.plan->restart)
    start_anew (row, textures);
  else
    find_gains (row, textures, doubts);
  if (row.pyramid == places->luma)
    find_certainties (row, textures, doubts, TRUE);
  else
    find_certainties (row, textures, doubts, FALSE);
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
