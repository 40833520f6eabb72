/* What the noise of one channel is like, and how it is measured on small patches of a frame. */
#pragma once

#include "effects/denoise/plane.h"

enum {
  SWF_PATCH_SIZE = 8,
  SWF_MAX_PATCHES = 4096,
  /* Rings of the patch's cosine transform, from coarse to fine. */
  SWF_N_BANDS = 4,
  /* Equal parts of the range of luma. */
  SWF_N_TONES = 8,
  SWF_TONE_WIDTH = 256 / SWF_N_TONES,
  /* The terms of a window: the 4x4 cosine transform, row by row. */
  SWF_WINDOW_SIZE = 4,
  SWF_N_TERMS = SWF_WINDOW_SIZE * SWF_WINDOW_SIZE,
};

static inline int
swf_band_of (int u, int v)
{
  int square = u * u + v * v;

  return (square > 8) + (square > 20) + (square > 45);
}

/* Windows leave out the scaling of the transform: an odd term comes out this much smaller. */
#define SWF_ODD_TERM_GAIN 0.7654f

/* Mean squares of transform terms, in 8-bit levels. The terms are cut into two halves like a
 * chessboard: their noise is independent, while detail shows in both. */
typedef struct {
  float halves[2][SWF_N_BANDS];
} SwfSpectrum;

typedef enum {
  SWF_PATCH_NOISY, /* it may hold noise, as well as detail */
  SWF_PATCH_CLEAN, /* flat, a pattern, or drawn like text: there is no noise here */
  SWF_PATCH_CLIPPED, /* clean, but black or white, which noisy video can be too */
} SwfPatchKind;

typedef struct {
  int x, y;
  SwfPatchKind kind;
  float brightness; /* of luma */
  float mean, predicted_mean;
  SwfSpectrum picture;
  /* Of the input less the prediction, scaled so that noise alone gives the same as in `picture`. */
  SwfSpectrum surprise;
} SwfPatch;

/* The variance of a term is tones[its brightness] × bands[its band]. */
typedef struct {
  float tones[SWF_N_TONES]; /* in 8-bit levels, squared */
  float bands[SWF_N_BANDS]; /* all 1 for white noise; the mean over all terms is 1 */
  float variance; /* over the whole picture */
} SwfNoise;

/* The noise as the filters need it. */
typedef struct {
  float tones[SWF_N_TONES]; /* variance in plane units, at the centre of each tone */
  /* Relative to that: of the detail within a cell, of a cell's mean, and of wider means. */
  float fine, cell, wide;
  /* Certainty is this over the standard deviation of the estimate. */
  float certainty;
  /* Fractions of the certainty in 16 bits, for the windows of each scale. */
  guint16 terms[SWF_N_SCALES][SWF_N_TERMS];
} SwfNoiseScales;

/* The input is about prediction + gain × prediction + offset, in plane units. */
typedef struct {
  float gain, offset;
} SwfExposure;

/* ---- noise.c */

SwfNoise swf_noise_white (float variance);
/* Measures one frame. With `has_history`, what was predicted is known not to be noise. `scratch`
 * holds 2n floats. */
SwfNoise swf_noise_measure (
    const SwfPatch *patches, int n, gboolean has_history, gboolean is_color, float *scratch);
/* Moves `noise` toward the measurement of a frame, which is the `age`th since it was started. */
void swf_noise_update (SwfNoise *noise, const SwfNoise *measured, int age);
/* With the standard deviation multiplied by `strength`. */
SwfNoiseScales swf_noise_scales (const SwfNoise *noise, float strength);

/* ---- scene.c */

/* Whether the prediction is of another scene. `cells` are those of the last estimate. */
gboolean swf_scene_is_cut (
    const SwfPatch *patches, int n, const SwfNoise *noise, const SwfPlane *cells);
/* The change of brightness since the prediction: exactly none, unless it stands out of the noise.
 */
SwfExposure swf_scene_exposure (const SwfPatch *patches, int n, const SwfNoise *noise);
