/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/tonemap/color.h"

#include <math.h>
#include <string.h>

/* The display of ITU-R BT.1886. */
#define SDR_GAMMA 2.4
/* Radiance has no peak; this one is as good as infinite. */
#define RADIANCE_PEAK 1e6f
/* Far beyond any real curve, and small enough that no product overflows. */
#define MOST_LIGHT 1e6
#define MOST_SYSTEM_GAMMA 2
/* At this many signals, the short curve may be off by this many 8-bit levels of the output, when
 * shadows are lifted as far as they ever are. PQ comes near that only next to black. */
#define SHORT_CURVE_CHECKS 128
#define SHORT_CURVE_ERROR 0.4

typedef struct {
  double at[3][3];
} Matrix;

static const SwfColor bt709 = {
  .red = { 0.64, 0.33 }, .green = { 0.3, 0.6 }, .blue = { 0.15, 0.06 }, .white = { 0.3127, 0.329 }
};

static Matrix
multiply (Matrix a, Matrix b)
{
  Matrix product = { 0 };

  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      for (int k = 0; k < 3; k++)
        product.at[i][j] += a.at[i][k] * b.at[k][j];
  return product;
}

/* A singular matrix gives entries that are not finite. */
static Matrix
invert (Matrix m)
{
  Matrix inverse;
  double determinant = 0;

  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      inverse.at[j][i] = m.at[(i + 1) % 3][(j + 1) % 3] * m.at[(i + 2) % 3][(j + 2) % 3] -
          m.at[(i + 1) % 3][(j + 2) % 3] * m.at[(i + 2) % 3][(j + 1) % 3];
  for (int j = 0; j < 3; j++)
    determinant += m.at[0][j] * inverse.at[j][0];
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      inverse.at[i][j] *= determinant != 0 ? 1 / determinant : NAN;
  return inverse;
}

static Matrix
diagonal (double a, double b, double c)
{
  return (Matrix){ { { a, 0, 0 }, { 0, b, 0 }, { 0, 0, c } } };
}

/* Scales the columns so that (1, 1, 1) gives the XYZ of the chromaticity `white`. */
static Matrix
balance (Matrix to_xyz, const double white[2])
{
  Matrix xyz = { { { white[0] }, { white[1] }, { 1 - white[0] - white[1] } } };
  Matrix amounts = multiply (invert (to_xyz), xyz);
  double scale = white[1] > 0 ? 1 / white[1] : NAN;

  return multiply (to_xyz,
      diagonal (scale * amounts.at[0][0], scale * amounts.at[1][0], scale * amounts.at[2][0]));
}

/* From RGB to XYZ under D65, by Bradford's adaptation, so that white stays white. */
static Matrix
rgb_to_xyz (const SwfColor *color)
{
  static const Matrix to_cones = { { { 0.8951, 0.2664, -0.1614 }, { -0.7502, 1.7135, 0.0367 },
      { 0.0389, -0.0685, 1.0296 } } };
  gboolean given = FALSE;

  for (int i = 0; i < 2; i++)
    given |=
        color->red[i] != 0 || color->green[i] != 0 || color->blue[i] != 0 || color->white[i] != 0;

  const SwfColor *c = given ? color : &bt709;
  Matrix primaries = { { { c->red[0], c->green[0], c->blue[0] },
      { c->red[1], c->green[1], c->blue[1] },
      { 1 - c->red[0] - c->red[1], 1 - c->green[0] - c->green[1], 1 - c->blue[0] - c->blue[1] } } };
  Matrix from_cones = invert (to_cones);
  Matrix adapt =
      multiply (balance (from_cones, bt709.white), invert (balance (from_cones, c->white)));

  return multiply (adapt, balance (primaries, c->white));
}

static gboolean
is_float (const SwfImage *image)
{
  return image->channels[0].depth == SWF_DEPTH_FLOAT;
}

static const SwfColor *
color_of (const SwfImage *image)
{
  static const SwfColor all_zero = { 0 };

  return image->picture->color ? image->picture->color : &all_zero;
}

static const char *
find_fault (const SwfImage *image)
{
  const SwfColor *color = color_of (image);
  const float *curve = color->curve;
  double kr = image->picture->kr, kb = image->picture->kb;
  Matrix from_xyz = invert (rgb_to_xyz (color));

  if (is_float (image) && image->model == SWF_MODEL_YUV)
    return "float samples must be grey or RGB";
  if (image->model == SWF_MODEL_YUV && !(kr >= 0 && kb >= 0 && kr + kb < 1))
    return "kr and kb must not be negative, and must sum to less than 1";
  if (!(color->system_gamma >= 0 && color->system_gamma <= MOST_SYSTEM_GAMMA))
    return "the system gamma must be 0 to " G_STRINGIFY (MOST_SYSTEM_GAMMA);
  if (!(color->peak >= 0))
    return "the peak must be 0 or more";
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      if (!(fabs (from_xyz.at[i][j]) < MOST_LIGHT))
        return "the primaries and the white point span no colours";
  if (!curve)
    return NULL;
  if (color->curve_size < 2)
    return "the curve needs two entries or more";
  for (int i = 0; i < color->curve_size; i++)
    if (!(curve[i] >= (i ? curve[i - 1] : 0) && curve[i] <= MOST_LIGHT))
      return "the curve falls, or leaves the range 0 to " G_STRINGIFY (MOST_LIGHT);
  return curve[color->curve_size - 1] > curve[0] ? NULL : "the curve never rises";
}

static gboolean
check (const SwfImage *image, const char *role, GError **error)
{
  const char *fault = find_fault (image);

  if (fault)
    g_set_error (
        error, SWF_ERROR, SWF_ERROR_PICTURE, "the colour of the %s is malformed: %s", role, fault);
  return !fault;
}

static double
light_at (const void *data, double position)
{
  const SwfColor *color = data;
  double signal = position / SWF_SPLINE_PIECES;

  if (!color->curve)
    return pow (signal, SDR_GAMMA);

  double entry = signal * (color->curve_size - 1);
  int i = MIN ((int) entry, color->curve_size - 2);

  return color->curve[i] + (entry - i) * (color->curve[i + 1] - color->curve[i]);
}

static double
rise_at (const void *data, double position)
{
  double beyond_zero = MAX (position, 1e-6);

  return (light_at (data, beyond_zero) - light_at (data, 0)) / beyond_zero;
}

static double
signal_at (const void *data, double position)
{
  const SwfColor *color = data;
  double light = ldexp (SWF_TONE_DIMMEST * (1 + fmod (position, 1)), (int) position);
  int low = 0, high = color->curve_size - 1;

  if (!color->curve)
    return pow (light, 1 / SDR_GAMMA);
  if (light <= color->curve[low] || light >= color->curve[high])
    return light > color->curve[low];
  while (high - low > 1) {
    int middle = low + (high - low) / 2;

    *(light < color->curve[middle] ? &high : &low) = middle;
  }
  return (low + (light - color->curve[low]) / (color->curve[high] - color->curve[low])) /
      (color->curve_size - 1);
}

static double
system_gain_at (const void *data, double stops)
{
  return exp2 ((stops - SWF_TONE_WHITE_STOPS) * (((const SwfColor *) data)->system_gamma - 1));
}

/* Samples are matrix × R′G′B′ + zero. Grey counts as RGB. */
static Matrix
signal_to_samples (const SwfImage *image, float zero[3])
{
  const SwfPicture *picture = image->picture;
  gboolean limited = picture->limited_range && !is_float (image);
  double level = ldexp (1, image->channels[0].depth - 8), full = swf_channel_max (image->channels);
  double range = limited ? 219 * level : full, chroma_range = limited ? 224 * level : full;

  zero[0] = zero[1] = zero[2] = limited ? 16 * level : 0;
  if (image->model != SWF_MODEL_YUV)
    return diagonal (range, range, range);

  gboolean given = picture->kr > 0 || picture->kb > 0;
  double kr = given ? picture->kr : 0.2126, kb = given ? picture->kb : 0.0722, kg = 1 - kr - kb;

  zero[1] = zero[2] = 128 * level;
  return multiply (diagonal (range, chroma_range / (2 - 2 * kb), chroma_range / (2 - 2 * kr)),
      (Matrix){ { { kr, kg, kb }, { -kr, -kg, 1 - kb }, { 1 - kr, -kg, -kb } } });
}

/* Returns whether the short curve is close enough to stand in for the long one. */
static gboolean
fit_short_decode (SwfShortSpline *spline, const SwfColor *color)
{
  const double length = (double) SWF_SPLINE_PIECES / SWF_SHORT_SPLINE_PIECES;
  double black = light_at (color, 0);

  for (int i = 0; i < SWF_SHORT_SPLINE_PIECES; i++) {
    /* Chebyshev's points, but for black itself, where the quotient is 0 / 0. */
    double positions[4] = { i ? i : 0.12, i ? i + 0.25 : 0.35, i + 0.75, i + 1 }, roots[4];

    for (int k = 0; k < 4; k++)
      roots[k] = sqrt (light_at (color, positions[k] * length) - black) / positions[k];
    swf_short_spline_fit_piece (spline, i, positions, roots);
  }
  for (int i = 1; i < SHORT_CURVE_CHECKS; i++) {
    double position = (double) i * SWF_SHORT_SPLINE_PIECES / SHORT_CURVE_CHECKS;
    double root = position * swf_short_spline_at (spline, position);
    double light = light_at (color, position * length);
    double gain = 1 / MAX (light, 1.0 / (1 << SWF_TONE_MOST_LIFT_STOPS));
    double error =
        pow (gain * (black + root * root), 1 / SDR_GAMMA) - pow (gain * light, 1 / SDR_GAMMA);

    if (!(255 * fabs (error) <= SHORT_CURVE_ERROR))
      return FALSE;
  }
  return TRUE;
}

static void
set_factors (SwfAffine *affine, Matrix matrix, double scale)
{
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      affine->factor[i][j] = (float) (scale * matrix.at[i][j]);
}

static void
describe_input (SwfToneColor *color, const SwfImage *in)
{
  const SwfColor *given = color_of (in);
  float zero[3];

  color->is_radiance = is_float (in) && !given->curve;
  set_factors (&color->from_samples, invert (signal_to_samples (in, zero)), SWF_SPLINE_PIECES);
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      color->from_samples.offset[i] -= color->from_samples.factor[i][j] * zero[j];
  color->black = (float) light_at (given, 0);
  swf_spline_fit (&color->decode, rise_at, given);
  color->peak = color->is_radiance ? RADIANCE_PEAK : (float) light_at (given, SWF_SPLINE_PIECES);

  color->has_system_gamma = given->system_gamma != 0 && given->system_gamma != 1;
  if (color->has_system_gamma) {
    swf_spline_fit (&color->system_gain, system_gain_at, given);
    color->peak = powf (color->peak, (float) given->system_gamma);
  }
  color->stated_peak =
      given->peak > 0 && !color->is_radiance ? MIN (given->peak, color->peak) : color->peak;
}

static void
describe_cones (SwfToneColor *color, const SwfColor *out)
{
  /* From BT.709, with rows that sum to 1. They are Oklab's, refitted so that the moves of hue.h
   * turn the colours of BT.2020 as little as can be, as Oklab measures hue. */
  static const Matrix cones = { { { 0.4323, 0.5209, 0.0468 }, { 0.28, 0.6243, 0.0957 },
      { 0.0739, 0.1792, 0.7469 } } };
  Matrix to_cones = multiply (multiply (cones, invert (rgb_to_xyz (&bt709))), rgb_to_xyz (out));

  set_factors (&color->to_cones, to_cones, 1);
  set_factors (&color->from_cones, invert (to_cones), 1);
}

static void
describe_output (SwfToneColor *color, const SwfImage *out)
{
  color->linear_out = is_float (out) && !color_of (out)->curve;
  color->has_sdr_gamma = !is_float (out) && !color_of (out)->curve;
  swf_spline_fit (&color->encode, signal_at, color_of (out));
  set_factors (&color->to_samples, signal_to_samples (out, color->to_samples.offset), 1);
}

static void
describe_primaries (SwfToneColor *color, const SwfColor *in, const SwfColor *out)
{
  /* Sources round the chromaticities of one standard differently. */
  const double tolerance = 5e-4;
  Matrix in_to_xyz = rgb_to_xyz (in), out_to_xyz = rgb_to_xyz (out);
  Matrix change = multiply (invert (out_to_xyz), in_to_xyz);

  set_factors (&color->to_primaries, change, 1);
  color->same_primaries = TRUE;
  for (int i = 0; i < 3; i++) {
    color->in_weights[i] = (float) in_to_xyz.at[1][i];
    color->out_weights[i] = (float) out_to_xyz.at[1][i];
    for (int j = 0; j < 3; j++)
      color->same_primaries &= fabs (change.at[i][j] - (i == j)) < tolerance;
  }
}

static gboolean
same_curve (const SwfColor *a, const SwfColor *b)
{
  if (!a->curve || !b->curve)
    return a->curve == b->curve;
  return a->curve_size == b->curve_size &&
      memcmp (a->curve, b->curve, a->curve_size * sizeof *a->curve) == 0;
}

gboolean
swf_tone_color_init (SwfToneColor *color, const SwfImage *in, const SwfImage *out, GError **error)
{
  if (!check (in, "input", error) || !check (out, "output", error))
    return FALSE;

  *color = (SwfToneColor){ 0 };
  describe_input (color, in);
  describe_output (color, out);
  color->has_short_decode =
      out->channels[0].depth == 8 && fit_short_decode (&color->short_decode, color_of (in));
  describe_cones (color, color_of (out));
  describe_primaries (color, color_of (in), color_of (out));
  color->same_color = color->same_primaries && in->model == out->model && !is_float (in) &&
      !is_float (out) && same_curve (color_of (in), color_of (out));
  return TRUE;
}
