/* What happened to the picture as a whole since the last frame: a change of light, or a cut.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/noise.h"
#include "kernels/motion.h"

enum {
  /* The scene is read in spots: samples of this scale of luma, which are 8 pixels wide. */
  SWF_SPOT_SCALE = 3,
  SWF_SPOTS_IN_A_ROW = 32,
};

/* The input is about last + gain × last + offset, in plane units. */
typedef struct {
  float gain, offset;
} SwfLight;

static inline SwfLight
swf_light_inverse (SwfLight light)
{
  float factor = 1 / MAX (1 + light.gain, 0.5f);

  return (SwfLight){ factor - 1, -light.offset * factor };
}

/* The mean of a spot, in 8-bit levels. */
typedef struct {
  float now, before;
  gboolean is_dead; /* a bar or a clipped part, which is the same in any light and any scene */
} SwfSpot;

typedef struct {
  SwfSpot *spots; /* row by row */
  int columns, rows;

  SwfLight lights[3];
  float mean_change; /* what that of luma does to the mean, in 8-bit levels */
  /* Mains flicker under a rolling shutter draws bands: a gain for each row of spots, in place of
   * the lights. */
  gboolean has_bands;
  float *bands;
  float blacks[3]; /* what no light at all gives, in plane units */
} SwfScene;

void swf_scene_lay_out (SwfScene *scene, const SwfPyramid *luma, SwfArena *arena);
/* Finds no change of light. */
void swf_scene_hold (SwfScene *scene);
/* Compares the inputs with the estimates, moved by `motion` unless that is NULL. A change of light
 * is exactly none unless it stands out of the noise. Returns the share of the picture that changed
 * otherwise, as it would in a cut. */
float swf_scene_compare (SwfScene *scene, const SwfPyramid *pyramids, const SwfNoise *noises,
    int n_channels, const SwfMotion *motion);
/* The change of light in row y of the picture. */
SwfLight swf_scene_light (const SwfScene *scene, int c, float y);
gboolean swf_scene_is_relit (const SwfScene *scene, int c);
