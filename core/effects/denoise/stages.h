/* The vectorised loops of the denoiser, in the order in which a frame meets them.
 *
 * A `band` is in rows of the whole picture, and starts on a multiple of SWF_GRANULE. `rows` and
 * `tiles` are those of the plane that is written. A loop writes these alone, and leaves their ends
 * mirrored. `pyramids` holds luma first.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/plan.h"
#include "effects/denoise/range.h"
#include "effects/denoise/scene.h"
#include "effects/denoise/survey.h"
#include "kernels/motion.h"

enum {
  /* The rows of the picture that make one of the coarsest scale. */
  SWF_GRANULE = 1 << (SWF_N_SCALES - 1),
  SWF_STRIP_ROWS = 32,
  /* The scratch memory that is enough for every loop, in rows of the luma plane. */
  SWF_SCRATCH_ROWS = 20,
};

typedef struct {
  /* Reads row y of channel c; or for RGB, of all three, as YCoCg. */
  void (*read) (gint16 *const *rows, const SwfImage *in, int c, int y, const SwfRange *range);
  /* The inverse, which overwrites the rows. `in` has the samples that were beyond the range. */
  void (*write) (gint16 *const *rows, const SwfImage *in, const SwfImage *out, int c, int y,
      const SwfRange *range, gboolean dither, gpointer scratch);
} SwfFrameFuncs;

typedef struct {
  void (*halve) (const SwfPlane *coarse, const SwfPlane *fine, SwfBand rows);
  /* The two rows may be the same. */
  void (*relight) (gint16 *to, const gint16 *from, int width, SwfLight light);
  /* Clips the row, and leaves its ends as they are. */
  void (*subtract) (gint16 *row, const gint16 *offsets, int width);
  guint32 (*checksum) (const SwfPlane *plane, SwfBand rows);
  void (*find_saturation) (
      const SwfPlaces *places, const SwfPyramid *chromas, SwfBand tiles, gpointer scratch);
  /* Fills the novelty of SWF_REPEAT_SCALE. `last` is that scale's last input. */
  void (*find_novelty) (const SwfPlaces *places, const SwfPlane *last, const SwfNoise *noise,
      SwfBand tiles, gpointer scratch);
  /* Fills the energies. The picture is the prediction if there is one, and otherwise the input. */
  void (*compare) (
      const SwfPyramid *pyramid, int s, gboolean has_prediction, SwfBand tiles, gpointer scratch);
} SwfCompareFuncs;

typedef struct {
  /* Moves each `estimate` to `prediction`, at scale 0. */
  void (*follow) (
      const SwfPyramid *pyramids, int n_channels, const SwfMotion *motion, SwfBand band);
} SwfWarpFuncs;

typedef struct {
  /* Measures the samples of patches whose places are set. */
  void (*measure) (
      SwfNoisePatch *patches, int count, const SwfScale *scale, int s, gboolean has_history);
} SwfPatchFuncs;

typedef struct {
  /* Fills the other planes of tiles, and `certainty`. The same place has been weighed at the finer
   * scales, and in luma. */
  void (*weigh) (const SwfPlaces *places, const SwfPyramid *pyramid, int s, const SwfPlan *plan,
      SwfBand tiles, gpointer scratch);
} SwfWeighFuncs;

typedef struct {
  /* Fills `correction` with what the estimate gains over the prediction; at scale 0, fills
   * `estimate`. The coarser scales have been updated. */
  void (*update) (const SwfPyramid *pyramid, int s, SwfBand rows, gpointer scratch);
} SwfUpdateFuncs;

typedef struct {
  /* Fills swf_found_noise. The rows start on a multiple of four, and multiples of SWF_STRIP_ROWS
   * are fastest. */
  void (*find_noise) (const SwfScale *scale, const SwfWindowPlan *plan, SwfBand rows);
} SwfWindowFuncs;

/* Windows see little of noise that is coarser than they are, so the means of what they found give
 * way to what the coarser scales found. */
typedef struct {
  /* Fills `correction` of scale s with what must be taken from the means of the noise found at
   * scale s - 1. The coarser scales have theirs. */
  void (*reconcile) (const SwfPyramid *pyramid, int s, SwfBand rows, gpointer scratch);
  /* Writes rows of the estimate less all noise, `stride` samples apart. */
  void (*compose) (
      gint16 *to, gssize stride, const SwfPyramid *pyramid, SwfBand rows, gpointer scratch);
} SwfComposeFuncs;

SWF_DECLARE_PER_CPU (SwfFrameFuncs, swf_frame_funcs)
SWF_DECLARE_PER_CPU (SwfCompareFuncs, swf_compare_funcs)
SWF_DECLARE_PER_CPU (SwfWarpFuncs, swf_warp_funcs)
SWF_DECLARE_PER_CPU (SwfPatchFuncs, swf_patch_funcs)
SWF_DECLARE_PER_CPU (SwfWeighFuncs, swf_weigh_funcs)
SWF_DECLARE_PER_CPU (SwfUpdateFuncs, swf_update_funcs)
SWF_DECLARE_PER_CPU (SwfWindowFuncs, swf_window_funcs)
SWF_DECLARE_PER_CPU (SwfComposeFuncs, swf_compose_funcs)
