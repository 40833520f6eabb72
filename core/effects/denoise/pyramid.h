/* What the denoiser keeps of one channel: a pyramid, in which each scale holds the means of the
 * cells of the one before. Scale 0 has the channel's own samples.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/plane.h"

enum {
  /* A sample of the coarsest scale is 16 pixels tall, in every channel. */
  SWF_N_SCALES = 5,
  /* Repeats are told at this scale of luma, where a tile is as large as a codec's block. */
  SWF_REPEAT_SCALE = 1,
  /* Planes of factors hold 1 as this, and so reach 32. */
  SWF_FACTOR_ONE = SWF_PLANE_MAX / 32 + 1,
};

/* Sums of squares over tiles, each already blurred with those to its left and right as 1 2 1. */
typedef struct {
  float *data;
  gssize stride;
  int height;
} SwfEnergies;

static inline float *
swf_energy_row (const SwfEnergies *energies, int t)
{
  return energies->data + swf_mirror (t, energies->height) * energies->stride;
}

/* The detail of a scale is what it alone has: the differences within its cells. */
typedef struct {
  /* Samples. The residual is the input less the prediction. */
  SwfPlane input;
  /* The last estimate, moved and relit. From scale 1 on, the step in time replaces it with what the
   * scale hands down to the finer one. */
  SwfPlane prediction;
  SwfPlane estimate; /* the running mean of the frames so far */
  SwfPlane noise; /* from scale 1 on: what the windows found in the estimate */

  /* Tiles, kept from frame to frame: the share of the noise's variance that the estimate has. */
  SwfPlane variance, last_variance;

  /* Tiles, for the frame at hand. */
  SwfEnergies residual_energy,
      detail_energy; /* in the detail of the residual, and of the picture */
  SwfPlane noise_factor; /* on the noise's variance, for brightness and saturation */
  SwfPlane gain; /* the Kalman gain of the detail */
  SwfPlane coarse_gain; /* how much of all coarser scales is taken from the input, here */
  SwfPlane renewal; /* the share that the coarse gains of this scale and all finer ones take */
  SwfPlane busyness; /* luma's alone: the share to which the picture has more detail than noise */
  SwfPlane certainty; /* inverse to the deviation of the estimate */
} SwfScale;

typedef struct {
  int x_subsampling, y_subsampling;
  int n_scales;
  SwfScale scales[SWF_N_SCALES];
} SwfPyramid;

/* The rows of a scale's samples that belong to a band of the picture. */
static inline SwfBand
swf_scale_rows (const SwfPyramid *pyramid, int s, SwfBand band)
{
  return swf_plane_band (&pyramid->scales[s].input, band, pyramid->y_subsampling + s);
}

/* The same for its tiles. */
static inline SwfBand
swf_scale_tiles (const SwfPyramid *pyramid, int s, SwfBand band)
{
  return swf_plane_band (&pyramid->scales[s].gain, band, pyramid->y_subsampling + s + 2);
}

/* What all channels know of the places in a frame. */
typedef struct {
  const SwfPyramid *luma;
  /* On the tiles of luma's scale 0: SWF_SATURATION_GAIN × the sum of chroma's distances from gray.
   */
  SwfPlane saturation;
  /* On the tiles of each of luma's scales from SWF_REPEAT_SCALE on: a share, which is 0 where the
   * input repeats the last. */
  SwfPlane novelties[SWF_N_SCALES];
  /* On the blocks of the motion search, which are the tiles of this scale of luma: a share, which
   * is 0 where the prediction is as exact as a copy, and 1 where it may be off. */
  SwfPlane doubt;
  int block_scale;
} SwfPlaces;

/* It spreads the colours that occur over the range of a plane. */
#define SWF_SATURATION_GAIN 3

/* A plane as it is read from the tiles of one scale of one channel: tile (x, y) lies on entry
 * (x × 2^x_shift, y × 2^y_shift), rounded down. */
typedef struct {
  const SwfPlane *plane;
  int x_shift, y_shift;
} SwfMap;

static inline int
swf_shift (int value, int shift)
{
  return shift >= 0 ? value << shift : value >> -shift;
}

static inline int
swf_map_sample (SwfMap map, int x, int y)
{
  return swf_plane_sample (map.plane, swf_shift (x, map.x_shift), swf_shift (y, map.y_shift));
}

/* `plane` has an entry for each tile of luma's scale `from`. */
static inline SwfMap
swf_map (const SwfPlane *plane, int from, const SwfPyramid *pyramid, int s)
{
  return (SwfMap){ plane, s + pyramid->x_subsampling - from, s + pyramid->y_subsampling - from };
}

/* The mean of luma's input. A tile of one scale is a sample two scales up. */
static inline SwfMap
swf_brightness_map (const SwfPlaces *places, const SwfPyramid *pyramid, int s)
{
  int from = MIN (s + pyramid->y_subsampling + 2, SWF_N_SCALES - 1);

  return swf_map (&places->luma->scales[from].input, from - 2, pyramid, s);
}

static inline SwfMap
swf_novelty_map (const SwfPlaces *places, const SwfPyramid *pyramid, int s)
{
  int from = MAX (s + pyramid->y_subsampling, SWF_REPEAT_SCALE);

  return swf_map (&places->novelties[from], from, pyramid, s);
}

static inline SwfMap
swf_busyness_map (const SwfPlaces *places, const SwfPyramid *pyramid, int s)
{
  int from = s + pyramid->y_subsampling;

  return swf_map (&places->luma->scales[from].busyness, from, pyramid, s);
}

/* Chroma on the tiles of luma's scale 0. */
static inline SwfMap
swf_chroma_map (const SwfPyramid *chroma)
{
  return (SwfMap){ &chroma->scales[2 - chroma->y_subsampling].input,
    chroma->y_subsampling - chroma->x_subsampling, 0 };
}

/* These cut their planes from the arena. */
void swf_pyramid_lay_out (
    SwfPyramid *pyramid, const SwfChannel *channel, gboolean is_luma, SwfArena *arena);
void swf_places_lay_out (SwfPlaces *places, const SwfPyramid *luma, SwfArena *arena);
