/* The denoiser: a running estimate that follows motion, and side windows on what noise it keeps,
 * both scale by scale. The effects "denoise" and "lowlight" are built on it.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/pattern.h"
#include "effects/denoise/plan.h"
#include "effects/denoise/range.h"
#include "effects/denoise/scene.h"
#include "effects/denoise/survey.h"
#include "effects/effect.h"

/* The options that its effects share. */
#define SWF_STRENGTH_OPTION(description) \
  SWF_REAL_OPTION (strength, "strength", description, 0, 4, 1)
#define SWF_CHROMA_STRENGTH_OPTION \
  SWF_REAL_OPTION (chroma_strength, "chroma-strength", \
      "Multiplies the strength for color (0 = leave color alone)", 0, 4, 1)
#define SWF_MOTION_OPTION \
  SWF_BOOLEAN_OPTION ( \
      motion, "motion", "Follow motion; faster without, but moving things keep more noise", TRUE)
#define SWF_NOISE_LEVEL_MEASUREMENT \
  SWF_MEASUREMENT (noise_level, "noise-level", \
      "Standard deviation of the noise in the last frame's luma, in 8-bit levels", 255)

typedef struct _SwfDenoiser SwfDenoiser;

/* Some rows of the result, in every channel. A vector can be read and written beyond each. */
typedef struct {
  gint16 *first_rows[3];
  gssize stride;
} SwfResult;

static inline gint16 *
swf_result_row (const SwfResult *result, int c, int i)
{
  return result->first_rows[c] + i * result->stride;
}

/* Changes a band of the result before it is rounded. Samples stay within 0 to SWF_PLANE_MAX. The
 * band starts on a sample of every channel, and `scratch` holds 16 rows of the luma plane. */
typedef void (*SwfFinishFunc) (
    gconstpointer data, const SwfResult *result, SwfBand band, gpointer scratch);

typedef struct {
  SwfFinishFunc func;
  gconstpointer data;
} SwfFinish;

/* The work on samples, a whole frame at a time. passes.c does it in bands of vectors. The tests do
 * it sample by sample in floating point, which is the specification. */
typedef struct {
  /* Fills the input at every scale, less known stripes, its checksum and the saturation. Gives the
   * search its current picture. */
  gboolean (*read) (SwfDenoiser *self);
  /* Fills the novelty at every scale. */
  gboolean (*find_repeats) (SwfDenoiser *self);
  /* Gives the search the current picture again, in the light of the last. */
  gboolean (*unlight) (SwfDenoiser *self);
  /* Fills the prediction at every scale. Unless `moves`, it holds the last estimate already. */
  gboolean (*predict) (SwfDenoiser *self);
  /* Measures the patches of the surveys. */
  gboolean (*measure) (SwfDenoiser *self);
  /* The step in time. Fills the estimate and its variance at every scale. It may leave the finest
   * estimate to the next step, so nothing reads that in between. */
  gboolean (*update) (SwfDenoiser *self);
  /* The step in space. Writes the output, and gives the search its previous picture. */
  gboolean (*smooth) (SwfDenoiser *self, const SwfFinish *finish);
} SwfDenoisePasses;

extern const SwfDenoisePasses swf_vector_passes;

/* Starts zeroed. */
struct _SwfDenoiser {
  const SwfDenoisePasses *passes; /* NULL means swf_vector_passes */
  /* If not 0, the result is finished, and raised by about this factor. The planes then always hold
   * the video's whole range. */
  float gain;

  SwfMemory memory;
  int n_channels;
  SwfPyramid pyramids[3];
  SwfPlaces places;
  SwfPlane last_input; /* luma's, at SWF_REPEAT_SCALE */
  guint32 *checksums; /* for each granule of the input */
  SwfRange range;
  SwfMotion motion;
  SwfScene scene;
  SwfSurvey surveys[3];
  SwfNoise noises[3];
  SwfPlan plans[3];
  SwfSettings planned; /* what the plans were made with */
  SwfStripes stripes[3];
  SwfHotPixels hot_pixels[3];

  int age; /* how many different frames the estimate has seen */
  int calm_frames; /* in which the noise has stayed as it was */
  float changes[3]; /* of each channel's noise in the last frame, as a share of its deviation */
  int lessons[3]; /* how many frames have taught each channel's pattern */
  guint32 checksum; /* of the last input */
  int repeats; /* in a row */
  gboolean tracks_motion; /* the search has the last result, or is being given this one */

  /* For the frame at hand. */
  const SwfTask *task;
  GError **error;
  gboolean is_stale; /* the passes have yet to update the finest estimate */
  gboolean moves; /* some block does */
  gboolean is_new_scene; /* it has no history */
};

/* Takes a frame into the estimate. Reads the settings sigma, strength, chroma_strength, temporal,
 * motion and fixed_pattern, and stores noise_level. */
gboolean swf_denoiser_estimate (SwfDenoiser *self, const SwfTask *task, GError **error);
/* After the first frame of a scene, takes it in again for another gain. */
gboolean swf_denoiser_replan (SwfDenoiser *self);
/* Then writes that task's output. Reads the setting dither. `finish` may be NULL. */
gboolean swf_denoiser_write (SwfDenoiser *self, const SwfFinish *finish);
/* Whether a channel of the output is that of the input, unless it is finished. */
gboolean swf_denoiser_copies (const SwfDenoiser *self, int c);
void swf_denoiser_forget (SwfDenoiser *self);
void swf_denoiser_clear (SwfDenoiser *self);
