/* Each step is a short loop over one run of pixels, so that its curve stays in registers. */
#include "effects/tonemap/pixels.h"
#include "effects/tonemap/run.h"
#include "simd/vector-spline.h"

/* Infinite radiance counts as this much. */
#define MOST_RADIANCE 0x1p19f
/* Light above this is eased toward white. */
#define KNEE 0.5f
/* How far the most compressed colours move toward white, which keeps lamps looking bright. */
#define BLEACH 0.6f

#define MANTISSA_BITS 23
#define BITS_OF_ONE 0x3f800000

typedef struct {
  VF32 r, g, b;
} Rgb;

V_INLINE Rgb
load_rgb (const float *first, int i)
{
  const int step = sizeof (Floats) / sizeof (float);

  return (Rgb){ v_load_f32 (first + i), v_load_f32 (first + step + i),
    v_load_f32 (first + 2 * step + i) };
}

V_INLINE void
store_rgb (Floats to[3], int i, Rgb rgb)
{
  v_store_f32 (to[0] + i, rgb.r);
  v_store_f32 (to[1] + i, rgb.g);
  v_store_f32 (to[2] + i, rgb.b);
}

V_INLINE VF32
weigh (Rgb rgb, const float weights[3], float offset)
{
  return rgb.r * weights[0] + offset + rgb.g * weights[1] + rgb.b * weights[2];
}

V_INLINE Rgb
transform (Rgb rgb, const SwfAffine *affine)
{
  return (Rgb){ weigh (rgb, affine->factor[0], affine->offset[0]),
    weigh (rgb, affine->factor[1], affine->offset[1]),
    weigh (rgb, affine->factor[2], affine->offset[2]) };
}

V_INLINE Rgb
scale_and_add (Rgb rgb, VF32 factor, VF32 grey)
{
  return (Rgb){ rgb.r * factor + grey, rgb.g * factor + grey, rgb.b * factor + grey };
}

/* Where a float lies between two powers of two, from 0 to 1. */
V_INLINE VF32
mantissa (VF32 value)
{
  return (VF32) (((VU32) value & ((1 << MANTISSA_BITS) - 1)) | BITS_OF_ONE) - 1;
}

V_INLINE VI32
exponent (VF32 value)
{
  return ((VI32) value - BITS_OF_ONE) >> MANTISSA_BITS;
}

/* See levels.h. The cubic is within 0.001 of the logarithm. */
V_INLINE VF32
stops_above_black (Rgb light, const float weights[3])
{
  VF32 ratio = weigh (light, weights, 0) * (float) (1 << SWF_TONE_WHITE_STOPS) + 1;
  VF32 bounded = v_clamp_f32 (ratio, 1, 0.99f * (G_GUINT64_CONSTANT (1) << SWF_TONE_STOPS));
  VF32 t = mantissa (bounded);

  return v_to_f32 (exponent (bounded)) + t * (1.4229f + t * (-0.5821f + t * 0.1592f));
}

V_INLINE void
expose_radiance (Run *run, int n_channels, float exposure)
{
  for (int c = 0; c < n_channels; c++)
    FOR_EACH_VECTOR (i, run->n)
      v_store_f32 (run->light[c] + i,
          v_clamp_f32 (v_load_f32 (run->samples[c] + i) * exposure, 0, MOST_RADIANCE));
}

V_INLINE void
decode_signal (Run *run, const SwfSpline *curve, int c, int i, VF32 position, gboolean keep_excess)
{
  VF32 inside = v_clamp_f32 (position, 0, V_SPLINE_END);

  v_store_f32 (run->light[c] + i, v_spline (curve, inside));
  if (keep_excess)
    v_store_f32 (run->excess[c] + i, position - inside);
}

V_INLINE void
decode_samples (
    Run *restrict run, const SwfToneColor *restrict color, int n_channels, gboolean keep_excess)
{
  const SwfAffine *from = &color->from_samples;

  FOR_EACH_VECTOR (i, run->n) {
    Rgb samples = load_rgb ((float *) run->samples, i);

    if (n_channels == 1) {
      decode_signal (
          run, &color->decode, 0, i, samples.r * from->factor[0][0] + from->offset[0], keep_excess);
    } else {
      Rgb position = transform (samples, from);

      decode_signal (run, &color->decode, 0, i, position.r, keep_excess);
      decode_signal (run, &color->decode, 1, i, position.g, keep_excess);
      decode_signal (run, &color->decode, 2, i, position.b, keep_excess);
    }
  }
}

V_INLINE void
apply_system_gamma (Run *restrict run, const SwfToneColor *restrict color)
{
  FOR_EACH_VECTOR (i, run->n) {
    Rgb light = load_rgb ((float *) run->light, i);
    VF32 gain = v_spline (&color->system_gain, stops_above_black (light, color->in_weights));

    store_rgb (run->light, i, (Rgb){ light.r * gain, light.g * gain, light.b * gain });
  }
}

/* Fills run->light from row y, in the primaries of the input. */
static void
read_light (Run *restrict run, const SwfToneJob *restrict job, int y, gboolean keep_excess)
{
  const SwfToneColor *color = job->color;

  read_run (run, job->in, job->out, y);
  if (color->is_radiance)
    expose_radiance (run, job->in->n_channels, job->exposure);
  else if (job->in->n_channels == 1)
    decode_samples (run, color, 1, TRUE);
  else if (keep_excess)
    decode_samples (run, color, 3, TRUE);
  else
    decode_samples (run, color, 3, FALSE);

  for (int c = job->in->n_channels; c < 3; c++)
    memcpy (run->light[c], run->light[0], run->n * sizeof (float));
  if (color->has_system_gamma)
    apply_system_gamma (run, color);
}

V_INLINE guint16 *
plane_at (const SwfChannel *plane, int x, int y)
{
  return (guint16 *) swf_channel_row (plane, y) + x;
}

static void
write_levels (Run *restrict run, const SwfToneColor *restrict color, guint16 *restrict levels)
{
  FOR_EACH_VECTOR (i, run->n) {
    VF32 stops = stops_above_black (load_rgb ((float *) run->light, i), color->in_weights);

    v_store_u32_as_u16 (
        levels + i, (VU32) v_trunc_i32 (stops * (float) SWF_TONE_LEVELS_PER_STOP + 0.5f));
  }
}

/* Moves each colour along the line to its own grey, which keeps hue and luminance: as far as
 * `saturation` says, but no further than the edge of the gamut. */
V_INLINE void
fit_gamut (Run *restrict run, const SwfToneColor *restrict color, float saturation)
{
  FOR_EACH_VECTOR (i, run->n) {
    Rgb light = transform (load_rgb ((float *) run->light, i), &color->to_primaries);
    VF32 grey = v_max_f32 (weigh (light, color->out_weights, 0), v_splat_f32 (SWF_TONE_DIMMEST));
    VF32 reach = grey - v_min_f32 (light.r, v_min_f32 (light.g, light.b));
    VF32 factor = v_min_f32 (grey / v_max_f32 (reach, grey * 0.1f), v_splat_f32 (saturation));

    store_rgb (run->light, i, scale_and_add (light, factor, grey - grey * factor));
  }
}

/* What to multiply `light` by, so that it follows a hyperbola from the knee to white at `peak`.
 * With a peak of white or less, that is 1. */
V_INLINE VF32
shoulder (VF32 light, VF32 peak)
{
  VF32 top = v_max_f32 (peak, v_splat_f32 (1)), high = v_max_f32 (light, v_splat_f32 (KNEE));
  VF32 over = high - KNEE, room = (top - KNEE) * (1 - KNEE), divisor = room + (top - 1) * over;

  return (divisor * KNEE + over * room) / (divisor * high);
}

/* The brightest channel decides for all three, and white is added to all alike, so hue stays. */
V_INLINE void
apply_gain (Run *restrict run, const SwfToneJob *restrict job, const guint16 *restrict base)
{
  float peak = job->color->peak;

  FOR_EACH_VECTOR (i, run->n) {
    VI32 level = (VI32) v_load_u16_as_u32 (base + i) & ((1 << SWF_TONE_DEPTH) - 1);
    VF32 gain = v_spline (&job->gain, v_to_f32 (level) * (1.0f / SWF_TONE_LEVELS_PER_STOP));
    Rgb light = load_rgb ((float *) run->light, i);
    VF32 brightest = v_max_f32 (light.r, v_max_f32 (light.g, light.b));
    VF32 kept = shoulder (brightest * gain, gain * peak), lost = 1 - kept;
    VF32 factor = gain * kept, white = factor * lost * (lost * lost * BLEACH);

    store_rgb (run->light, i, scale_and_add (light, factor - white, brightest * white));
  }
}

V_INLINE VF32
encode_light (const SwfToneColor *color, VF32 light)
{
  if (color->linear_out)
    return v_clamp_f32 (light, 0, 1);

  VF32 bounded = v_clamp_f32 (light, SWF_TONE_DIMMEST, 1);

  return v_spline_piece (
      &color->encode, exponent (bounded) + (SWF_SPLINE_PIECES - 1), mantissa (bounded));
}

V_INLINE void
encode_grey (Run *restrict run, const SwfToneColor *restrict color, float excess)
{
  FOR_EACH_VECTOR (i, run->n) {
    VF32 signal =
        encode_light (color, weigh (load_rgb ((float *) run->light, i), color->out_weights, 0));

    if (excess > 0)
      signal += v_load_f32 (run->excess[0] + i) * excess;
    v_store_f32 (
        run->results[0] + i, signal * color->to_samples.factor[0][0] + color->to_samples.offset[0]);
  }
}

V_INLINE void
encode_color (
    Run *restrict run, const SwfToneColor *restrict color, float excess, gboolean add_chroma)
{
  FOR_EACH_VECTOR (i, run->n) {
    Rgb light = load_rgb ((float *) run->light, i), beyond = load_rgb ((float *) run->excess, i);
    Rgb signal = { encode_light (color, light.r), encode_light (color, light.g),
      encode_light (color, light.b) };

    if (excess > 0)
      signal = (Rgb){ signal.r + beyond.r * excess, signal.g + beyond.g * excess,
        signal.b + beyond.b * excess };

    Rgb samples = transform (signal, &color->to_samples);

    if (add_chroma) {
      samples.g += v_load_f32 (run->results[1] + i);
      samples.b += v_load_f32 (run->results[2] + i);
    }
    store_rgb (run->results, i, samples);
  }
}

/* Writes the first channel, and leaves the others in run->results, or adds them there. */
static void
render_row (Run *restrict run, const SwfToneJob *restrict job, int y, gboolean add_chroma)
{
  const SwfToneColor *color = job->color;
  float excess = color->same_color ? MIN (job->saturation, 1) / SWF_SPLINE_PIECES : 0;

  read_light (run, job, y, excess > 0);
  if (!color->same_primaries || job->saturation != 1)
    fit_gamut (run, color, job->saturation);
  apply_gain (run, job, plane_at (&job->base, run->x, y));
  if (job->out->n_channels == 1)
    encode_grey (run, color, excess);
  else
    encode_color (run, color, excess, add_chroma);
  swf_write_f32 (&job->out->channels[0], run->x, y, run->n, run->results[0]);
}

static void
measure_rows (Run *run, const SwfToneJob *job, SwfBand rows)
{
  for (int y = rows.top; y < rows.bottom; y++) {
    read_light (run, job, y, FALSE);
    write_levels (run, job->color, plane_at (&job->levels, run->x, y));
  }
}

static void
render_rows (Run *run, const SwfToneJob *job, SwfBand rows)
{
  const SwfChannel *channels = job->out->channels;
  int halvings = channels[1].y_subsampling;

  for (int top = rows.top; top < rows.bottom; top += 1 << halvings) {
    int bottom = MIN (top + (1 << halvings), rows.bottom);

    for (int y = top; y < bottom; y++)
      render_row (run, job, y, y > top);
    for (int c = 1; c < job->out->n_channels; c++)
      write_chroma (run, &channels[c], top >> halvings, run->results[c], bottom - top);
  }
}

/* Takes together the rows that share chroma, in the input or the output. */
static void
for_each_run (const SwfToneJob *job, SwfBand band, Run *run,
    void (*function) (Run *run, const SwfToneJob *job, SwfBand rows))
{
  int n_rows = 1 << MAX (job->in->channels[1].y_subsampling, job->out->channels[1].y_subsampling);

  for (int y = band.top; y < band.bottom; y += n_rows)
    for (run->x = 0; run->x < job->in->width; run->x += RUN_LENGTH) {
      run->n = MIN (RUN_LENGTH, job->in->width - run->x);
      run->chroma_row = -1;
      function (run, job, (SwfBand){ y, MIN (y + n_rows, band.bottom) });
    }
}

static void
measure_band (gpointer job, SwfBand band, gpointer scratch)
{
  for_each_run (job, band, scratch, measure_rows);
}

static void
render_band (gpointer data, SwfBand band, gpointer scratch)
{
  const SwfToneJob *job = data;

  for_each_run (job, band, scratch, render_rows);
  swf_copy_alpha (job->in, job->out, band);
}

const SwfTonePixels SWF_CPU_SYMBOL (swf_tone_pixels) = { sizeof (Run), measure_band, render_band };
