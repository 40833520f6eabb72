/* Lifts rows of the denoiser's result.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/resample.h"
#include "effects/lowlight/lift.h"
#include "effects/tonemap/rolloff.h"

/* Gains of up to 128 are kept in 15 bits. */
static const float gain_unit = 256.0f;

/* A pixel's gain follows its own signal by this share, and its base by the rest. Texture, and the
 * noise that is left, are then raised a little less than the light. */
static const float own_share = 0.3f;
/* Colour takes this share of what luma gains. The toe of a camera's gamma stretches the colours of
 * dark signals as it does their contrast. */
static const float color_share = 0.7f;

/* Two rows of a small plane at the picture's width. Row r is at r % 2. */
typedef struct {
  const SwfPlane *plane;
  gint16 *rows[2], *spare;
  int held[2];
} Magnifier;

static Magnifier
magnifier_start (const SwfPlane *plane, int width, gpointer *scratch)
{
  Magnifier magnifier = { plane, .spare = swf_scratch_row (scratch, width), .held = { -1, -1 } };

  for (int i = 0; i < 2; i++)
    magnifier.rows[i] = swf_scratch_row (scratch, width);
  return magnifier;
}

/* Doubles the row `scale` times, to and fro, so that it ends in its place. */
static const gint16 *
magnify_row (Magnifier *magnifier, int r, int scale)
{
  r = CLAMP (r, 0, magnifier->plane->height - 1);

  const gint16 *from = swf_plane_row (magnifier->plane, r);

  for (int left = scale, n = magnifier->plane->width; magnifier->held[r % 2] != r && left > 0;
       left--, n *= 2) {
    gint16 *to = left % 2 ? magnifier->rows[r % 2] : magnifier->spare;

    widen_row (to, from, n);
    swf_mirror_ends (to, 2 * n);
    from = to;
  }
  magnifier->held[r % 2] = r;
  return magnifier->rows[r % 2];
}

static void
find_base_row (gint16 *to, const gint16 *luma, int width, int y, int scale, Magnifier *slopes,
    Magnifier *intercepts)
{
  float position = ldexpf (y + 0.5f, -scale) - 0.5f;
  int r = (int) floorf (position);
  VI16 weight = v_splat_i16 ((gint16) ((position - r) * SWF_GAIN_ONE));
  const gint16 *slope[2] = { magnify_row (slopes, r, scale), magnify_row (slopes, r + 1, scale) };
  const gint16 *intercept[2] = { magnify_row (intercepts, r, scale),
    magnify_row (intercepts, r + 1, scale) };

  FOR_EACH_VECTOR (x, width)
    v_store_i16 (to + x,
        clip_sample (
            v_adds_i16 (v_mul_q15 (v_load_i16 (luma + x),
                            mix (v_load_i16 (slope[0] + x), v_load_i16 (slope[1] + x), weight)),
                mix (v_load_i16 (intercept[0] + x), v_load_i16 (intercept[1] + x), weight))));
}

/* `gains` holds the base, and is given each pixel's gain. */
static void
lift_luma (gint16 *luma, gint16 *gains, int width, const SwfLift *lift)
{
  const SwfExposure *exposure = &lift->exposure;
  float video_black = lift->coding.black, span = lift->coding.span;
  float black = video_black + exposure->black * span, unit = 1 / (span * (1 - exposure->black));
  float h = exposure->headroom, k = swf_knee_gain (exposure);

  for (int x = 0; x < width; x += V_LANES32) {
    VF32 signal = v_max_f32 ((load_widened (luma + x) - black) * unit, v_splat_f32 (0));
    VF32 base = v_clamp_f32 ((load_widened (gains + x) - black) * unit, 0, 1);
    base += own_share * (signal - base);
    VF32 gain = h + (1 - h) * k / (1 + (k - 1) * base);

    if (v_any32 (v_less_f32 (v_splat_f32 (SWF_TONE_KNEE), signal * gain)))
      gain *= shoulder (signal * gain, gain);
    v_store_u32_as_u16 (luma + x, v_to_sample (video_black + span * signal * gain, SWF_PLANE_MAX));
    v_store_u32_as_u16 (gains + x, v_to_sample (gain * gain_unit, G_MAXINT16));
  }
}

/* Keeps the lesser of each pair, `times` over. */
static void
shrink_row (gint16 *row, int width, int times)
{
  for (; times > 0; times--, width = swf_subsample (width, 1)) {
    row[width] = row[width - 1];
    for (int x = 0; 2 * x < width; x += V_LANES32) {
      VU32 pairs = v_load_u32 (row + 2 * x);

      v_store_u32_as_u16 (row + x, v_min_u32 (pairs & 0xffff, pairs >> 16));
    }
  }
}

static void
keep_least (gint16 *least, const gint16 *row, int width, gboolean is_first)
{
  for (int x = 0; x < width; x += V_LANES16)
    v_store_i16 (least + x,
        is_first ? v_load_i16 (row + x) : v_min_i16 (v_load_i16 (least + x), v_load_i16 (row + x)));
}

/* Colour gains no more than keeps R, G and B within their range. So hue stays,
 * and black has no colour. */
static void
lift_chroma (gint16 *first, gint16 *second, const gint16 *luma, const gint16 *gains, int width,
    const SwfLift *lift)
{
  const SwfCoding coding = lift->coding;
  const float cast[2] = { lift->exposure.cast[0], lift->exposure.cast[1] };
  float cast_unit = 1 / (lift->exposure.cast_from * coding.span + 1);
  /* Colours that were out of range to begin with are left so, by a picture that is hardly lifted.
   */
  float least_gain = 1 / lift->exposure.gain;

  for (int x = 0; x < width; x += V_LANES32) {
    VF32 above_black = load_widened (luma + x) - coding.black;
    VF32 luma_gain = v_max_f32 (load_widened (gains + x), v_splat_f32 (1)) * (1 / gain_unit);
    VF32 cast_share = v_clamp_f32 (above_black / luma_gain * cast_unit, 0, 1);
    VF32 a = load_widened (first + x) - (float) SWF_PLANE_GRAY - cast_share * cast[0];
    VF32 b = load_widened (second + x) - (float) SWF_PLANE_GRAY - cast_share * cast[1];
    VF32 most = v_splat_f32 (1e-3f), least = -most;

    for (int i = 0; i < 3; i++) {
      VF32 excess = coding.to_rgb[i][0] * a + coding.to_rgb[i][1] * b;

      most = v_max_f32 (most, excess);
      least = v_min_f32 (least, excess);
    }

    VF32 room = v_min_f32 ((coding.span - above_black) / most, -above_black / least);
    VF32 gain =
        v_min_f32 (1 + color_share * (luma_gain - 1), v_max_f32 (room, v_splat_f32 (least_gain)));

    v_store_u32_as_u16 (first + x, v_to_sample (a * gain + (float) SWF_PLANE_GRAY, SWF_PLANE_MAX));
    v_store_u32_as_u16 (second + x, v_to_sample (b * gain + (float) SWF_PLANE_GRAY, SWF_PLANE_MAX));
  }
}

/* A sample of chroma takes the least gain of its pixels, so that a bright thing's colour is not
 * raised by the gain of the dark beside it. */
static void
lift_rows (gconstpointer data, const SwfResult *result, SwfBand band, gpointer scratch)
{
  const SwfLift *lift = data;
  const SwfDenoiser *denoiser = lift->denoiser;
  const SwfPyramid *chroma = &denoiser->pyramids[denoiser->n_channels - 1];
  int width = denoiser->task->in->width, rows_per_sample = 1 << chroma->y_subsampling;
  Magnifier slopes = magnifier_start (&lift->base->slope, width, &scratch);
  Magnifier intercepts = magnifier_start (&lift->base->intercept, width, &scratch);
  gint16 *gains = swf_scratch_row (&scratch, width);
  gint16 *least_gains = swf_scratch_row (&scratch, width);
  gint16 *least_lumas = swf_scratch_row (&scratch, width);

  for (int i = 0, n = band.bottom - band.top; i < n; i++) {
    gint16 *luma = swf_result_row (result, 0, i);
    int row = i / rows_per_sample;

    find_base_row (gains, luma, width, band.top + i, lift->base->scale, &slopes, &intercepts);
    lift_luma (luma, gains, width, lift);
    if (denoiser->n_channels == 1)
      continue;
    keep_least (least_gains, gains, width, i % rows_per_sample == 0);
    keep_least (least_lumas, luma, width, i % rows_per_sample == 0);
    if ((i + 1) % rows_per_sample != 0 && i + 1 < n)
      continue;
    shrink_row (least_gains, width, chroma->x_subsampling);
    shrink_row (least_lumas, width, chroma->x_subsampling);
    lift_chroma (swf_result_row (result, 1, row), swf_result_row (result, 2, row), least_lumas,
        least_gains, chroma->scales[0].input.width, lift);
  }
}

const SwfLiftFuncs SWF_CPU_SYMBOL (swf_lift_funcs) = { lift_rows };
