/* Changes of saturation that keep hue as it is seen. For *_tmpl.c files.
 *
 * White light that is added to a colour turns its hue (the Abney effect): blue goes lavender, and
 * orange goes salmon. So colours move along straight lines in the cube roots of the cone responses
 * of Ottosson's Oklab, which are its lines of constant hue.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/tonemap/rgb.h"

/* Less a third of a float's bits, this is its inverse cube root to within 3.5%. */
#define INVERSE_CUBE_ROOT_BITS 0x54a2327f
/* Of grey's. Only colours that no light has lie below it. */
#define LEAST_CONE_RESPONSE 1e-6f
/* A deep blue takes in green to keep its hue, and at equal luminance it would then look dull and
 * dark. So the brightest channel keeps this share of what a straight line to grey would leave. */
#define LEAST_BRIGHTEST_SHARE 0.9f

/* Good to 4 parts in 100000, for positive normal numbers. */
V_INLINE VF32
cube_root (VF32 x)
{
  VF32 guess =
      (VF32) v_trunc_i32 (v_to_f32 ((VI32) x) * (-1.0f / 3) + (float) INVERSE_CUBE_ROOT_BITS);
  VF32 root = x * guess * guess, error = 1 - root * guess;

  /* The binomial series of (1 - error)^(-2/3). */
  return root + root * error * (2.0f / 3 + error * (5.0f / 9 + error * (40.0f / 81)));
}

/* Where a colour lies from the grey of luminance `grey`, as an argument for along_hue (). */
V_INLINE Rgb
hue_direction (Rgb light, VF32 grey, const SwfToneColor *color)
{
  Rgb cones = multiply (scale (light, 1 / grey), &color->to_cones);
  VF32 least = v_splat_f32 (LEAST_CONE_RESPONSE);

  return (Rgb){ cube_root (v_max_f32 (cones.r, least)) - 1,
    cube_root (v_max_f32 (cones.g, least)) - 1, cube_root (v_max_f32 (cones.b, least)) - 1 };
}

/* A colour of that hue, in units of the grey: `chroma` is 0 at the grey, and 1 at the colour. */
V_INLINE Rgb
along_hue (Rgb direction, VF32 chroma, const SwfToneColor *color)
{
  Rgb root = scale_and_add (direction, chroma, v_splat_f32 (1));

  return multiply (
      (Rgb){ root.r * root.r * root.r, root.g * root.g * root.g, root.b * root.b * root.b },
      &color->from_cones);
}

V_INLINE VF32
luminance (Rgb light, const SwfToneColor *color)
{
  return v_max_f32 (dot (light, color->out_weights), v_splat_f32 (SWF_TONE_DIMMEST));
}

/* The share of its distance from `grey` at which a colour's least channel would be 0; at most 10.
 */
V_INLINE VF32
share_in_gamut (Rgb light, VF32 grey)
{
  return grey / v_max_f32 (grey - least_channel (light), grey * 0.1f);
}

/* The vectors of a run in which some colour moves. The work on one is a long chain of dependent
 * steps, so each step is a loop over them all, in which the processor overlaps several. */
typedef struct {
  int n;
  int first_pixels[RUN_LENGTH / V_LANES32];
} Picked;

V_INLINE void
pick (Picked *picked, int i, VMask32 moves)
{
  picked->first_pixels[picked->n] = i;
  picked->n += v_any32 (moves);
}

/* Takes a step from `chroma` toward the edge of the gamut, by where `light` lies. */
V_INLINE VF32
limit_chroma (VF32 chroma, Rgb light, float saturation, const SwfToneColor *color)
{
  return v_min_f32 (
      chroma * share_in_gamut (light, luminance (light, color)), v_splat_f32 (saturation));
}

/* Takes the little of `moved` that is outside the gamut straight toward grey, and gives it the
 * luminance of `light`; but see LEAST_BRIGHTEST_SHARE. */
V_INLINE Rgb
match_brightness (Rgb moved, Rgb light, float saturation, const SwfToneColor *color)
{
  VF32 one = v_splat_f32 (1), grey = luminance (light, color), own = luminance (moved, color);
  VF32 straight =
      grey + (brightest_channel (light) - grey) * limit_chroma (one, light, saturation, color);
  VF32 share = v_min_f32 (share_in_gamut (moved, own), one);
  Rgb inside = scale_and_add (moved, share, own - share * own);

  return scale (inside,
      v_max_f32 (grey / own, straight * LEAST_BRIGHTEST_SHARE / brightest_channel (inside)));
}

/* Brings run->light into the output's primaries, and scales its chroma by `saturation`, but no
 * further than the edge of the gamut. Two steps toward that edge leave the colours of BT.2020
 * within 2.5° of their hue. */
V_INLINE void
fit_gamut (Run *restrict run, const SwfToneColor *restrict color, float saturation)
{
  /* At a saturation of 1, only colours with a channel below 0 move. */
  VF32 bound = v_splat_f32 (saturation == 1 ? 0 : G_MAXFLOAT);
  float *lights = (float *) run->light, *directions = (float *) run->spare,
        *chromas = run->spare[3];
  Picked picked;

  picked.n = 0;
  for (WHOLE_VECTORS (i, run->n)) {
    Rgb light = multiply (load_rgb (lights, i), &color->to_primaries);

    store_rgb (run->light, i, light);
    pick (&picked, i, v_less_f32 (least_channel (light), bound));
  }
  for (int k = 0; k < picked.n; k++) {
    int i = picked.first_pixels[k];
    Rgb light = load_rgb (lights, i);

    store_rgb (run->spare, i, hue_direction (light, luminance (light, color), color));
    v_store_f32 (chromas + i, limit_chroma (v_splat_f32 (1), light, saturation, color));
  }
  for (int k = 0; k < picked.n; k++) {
    int i = picked.first_pixels[k];
    VF32 chroma = v_load_f32 (chromas + i);
    Rgb trial = along_hue (load_rgb (directions, i), chroma, color);

    v_store_f32 (chromas + i, limit_chroma (chroma, trial, saturation, color));
  }
  for (int k = 0; k < picked.n; k++) {
    int i = picked.first_pixels[k];

    store_rgb (
        run->spare, i, along_hue (load_rgb (directions, i), v_load_f32 (chromas + i), color));
  }
  for (int k = 0; k < picked.n; k++) {
    int i = picked.first_pixels[k];
    Rgb light = load_rgb (lights, i);
    Rgb fitted = match_brightness (load_rgb ((float *) run->spare, i), light, saturation, color);

    store_rgb (
        run->light, i, select_rgb (v_less_f32 (least_channel (light), bound), fitted, light));
  }
}

/* Moves the picked colours toward white, by those of `shares` that are not 0. The brightest channel
 * stays. Overwrites the first three rows of run->spare. */
V_INLINE void
bleach (Run *run, const SwfToneColor *restrict color, const Picked *picked, const float *shares)
{
  for (int k = 0; k < picked->n; k++) {
    int i = picked->first_pixels[k];
    Rgb light = load_rgb ((float *) run->light, i);

    store_rgb (run->spare, i, hue_direction (light, brightest_channel (light), color));
  }
  for (int k = 0; k < picked->n; k++) {
    int i = picked->first_pixels[k];
    VF32 share = v_load_f32 (shares + i);
    Rgb light = load_rgb ((float *) run->light, i);
    Rgb paled = along_hue (load_rgb ((float *) run->spare, i), 1 - share, color);

    store_rgb (run->light, i,
        select_rgb (v_less_f32 (v_splat_f32 (0), share),
            scale (paled, brightest_channel (light) / brightest_channel (paled)), light));
  }
}
