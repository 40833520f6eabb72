/* Changes of saturation that keep hue as it is seen. For *_tmpl.c files.
 *
 * White light that is added to a colour turns its hue (the Abney effect): blue goes lavender, and
 * orange goes salmon. Ottosson's Oklab has its lines of constant hue straight in the cube roots of
 * cone responses. Square roots, of slightly different cones, give nearly the same lines, and much
 * simpler sums. With k added to the root of each cone response, a colour becomes
 *
 *   light + 2 k × tint + k²,
 *
 * where its tint is those roots, taken back to RGB. So the edge of the gamut is at a root of a
 * quadratic.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/tonemap/rgb.h"

/* A deep blue takes in green to keep its hue, and at equal luminance it would then look dull and
 * dark. So the brightest channel keeps this share of what a straight line to grey would leave. */
#define LEAST_BRIGHTEST_SHARE 0.9f
/* The line of pure blue runs just outside the gamut for a long way, so k would leap as a colour
 * crosses the edge there. It may grow only this fast with the distance, and the rest is clipped. */
#define STEEPEST_FIT 12.0f

V_INLINE VF32
root_or_zero (VF32 x)
{
  return v_sqrt (v_max_f32 (x, v_splat_f32 (0)));
}

V_INLINE VF32
at_least_dimmest (VF32 light)
{
  return v_max_f32 (light, v_splat_f32 (SWF_TONE_DIMMEST));
}

V_INLINE Rgb
find_tint (Rgb light, const SwfToneColor *color)
{
  Rgb cones = multiply (light, &color->to_cones);

  return multiply ((Rgb){ root_or_zero (cones.r), root_or_zero (cones.g), root_or_zero (cones.b) },
      &color->from_cones);
}

/* Multiplies the roots of the cone responses by `chroma`, and adds `white` to them. */
V_INLINE Rgb
along_hue (Rgb light, Rgb tint, VF32 chroma, VF32 white)
{
  Rgb factors = scale_and_add (tint, chroma + chroma, white), own = scale (light, chroma * chroma);

  return (Rgb){ factors.r * white + own.r, factors.g * white + own.g, factors.b * white + own.b };
}

/* The k at which a colour is on the edge of the gamut. It is negative for a colour inside. */
V_INLINE VF32
white_to_edge (Rgb light, Rgb tint)
{
  VF32 edge = brightest_channel ((Rgb){ root_or_zero (tint.r * tint.r - light.r) - tint.r,
      root_or_zero (tint.g * tint.g - light.g) - tint.g,
      root_or_zero (tint.b * tint.b - light.b) - tint.b });

  return v_min_f32 (edge,
      v_min_f32 (least_channel (light), v_splat_f32 (0)) * -STEEPEST_FIT *
          v_reciprocal (at_least_dimmest (brightest_channel (tint))));
}

V_INLINE VF32
luminance (Rgb light, const SwfToneColor *color)
{
  return at_least_dimmest (dot (light, color->out_weights));
}

/* Gives `moved` the luminance of `light`; but see LEAST_BRIGHTEST_SHARE. */
V_INLINE Rgb
match_brightness (Rgb moved, Rgb light, float saturation, const SwfToneColor *color)
{
  VF32 grey = luminance (light, color);
  VF32 share = v_min_f32 (grey * v_reciprocal (at_least_dimmest (grey - least_channel (light))),
      v_splat_f32 (saturation));
  VF32 straight = grey + (brightest_channel (light) - grey) * share;

  return scale (moved,
      v_max_f32 (grey / luminance (moved, color),
          straight * LEAST_BRIGHTEST_SHARE *
              v_reciprocal (at_least_dimmest (brightest_channel (moved)))));
}

/* A bit for each vector of a run in which some colour moves. */
typedef guint64 Picked;

G_STATIC_ASSERT (RUN_LENGTH / V_LANES32 <= 64);

/* The head of a loop. NOLINTNEXTLINE(bugprone-macro-parentheses): i is a name */
#define PICKED_VECTORS(i, picked) \
  guint64 left_ = (picked), i; \
  left_ && ((i) = (guint64) __builtin_ctzll (left_) * V_LANES32, TRUE); \
  left_ &= left_ - 1

/* The head of the loop that picks, which takes the last vector first. */
#define VECTORS_BACKWARD(i, n) \
  gssize i = ((n) -1) & -V_LANES32; \
  (i) >= 0; \
  (i) -= V_LANES32

V_INLINE Picked
pick (Picked later, VMask32 moves)
{
  return 2 * later + (guint) v_any32 (moves);
}

/* Scales the chroma of a colour by `saturation`, but no further than the edge of the gamut. At a
 * saturation of 1, a colour inside it comes out exactly as it was. */
V_INLINE Rgb
fit_color (Rgb light, Rgb tint, float saturation, const SwfToneColor *color)
{
  VF32 white = v_max_f32 (white_to_edge (light, tint) * saturation,
      saturation == 1 ? v_splat_f32 (0) : v_sqrt (luminance (light, color)) * (1 - saturation));

  return match_brightness (
      along_hue (light, tint, v_splat_f32 (saturation), white), light, saturation, color);
}

/* Each step is a loop of its own, in which the processor overlaps several vectors. */
V_INLINE void
fit_colors (Run *restrict run, const SwfToneColor *restrict color, Picked picked, float saturation)
{
  float *lights = (float *) run->light, *tints = (float *) run->spare;

  for (PICKED_VECTORS (i, picked))
    store_rgb (run->spare, i, find_tint (load_rgb (lights, i), color));
  for (PICKED_VECTORS (i, picked))
    store_rgb (
        run->light, i, fit_color (load_rgb (lights, i), load_rgb (tints, i), saturation, color));
}

/* Brings run->light into the output's primaries and gamut, and applies `saturation`. */
V_INLINE void
fit_gamut (Run *restrict run, const SwfToneColor *restrict color, float saturation)
{
  VF32 bound = v_splat_f32 (saturation == 1 ? 0 : G_MAXFLOAT);
  Picked picked = 0;

  for (VECTORS_BACKWARD (i, run->n)) {
    Rgb light = multiply (load_rgb ((float *) run->light, i), &color->to_primaries);

    store_rgb (run->light, i, light);
    picked = pick (picked, v_less_f32 (least_channel (light), bound));
  }
  if (saturation == 1)
    fit_colors (run, color, picked, 1);
  else
    fit_colors (run, color, picked, saturation);
}

/* Moves a colour toward white by `share`. Its brightest channel stays. */
V_INLINE Rgb
bleach (Rgb light, VF32 share, const SwfToneColor *color)
{
  VF32 brightest = at_least_dimmest (brightest_channel (light));
  Rgb paled = along_hue (light, find_tint (light, color), 1 - share, share * v_sqrt (brightest));

  return scale (paled, brightest / at_least_dimmest (brightest_channel (paled)));
}
