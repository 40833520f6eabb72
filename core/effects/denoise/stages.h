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
  /* The scratch memory that is enough for every loop, in rows of the luma plane. */
  SWF_SCRATCH_ROWS = 20,
  /* Windows read no more than this many rows beyond those that are composed. */
  SWF_WINDOW_HALO = 2 * SWF_TILE_SIZE,
  /* Four of the widest vectors. */
  SWF_WINDOW_OVERRUN = 4 * SWF_ALIGN / sizeof (gint16),
};

typedef struct {
  /* Reads row y of one channel, or of the last two or three. RGB is read whole, as YCoCg. */
  void (*read) (
      gint16 *const *rows, const SwfImage *in, int first, int n, int y, const SwfRange *range);
  /* The inverse, which may overwrite the rows. `in` has the samples that were beyond the range. */
  void (*write) (gint16 *const *rows, const SwfImage *in, const SwfImage *out, int first, int n,
      int y, const SwfRange *range, gboolean dither, gpointer scratch);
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
  /* Fills the energies. The picture is the prediction if there is one, which is then also halved
   * into the next scale, and otherwise the input. */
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
  gsize (*memory_size) (int width);
  /* Readies `memory` for a scale. The coarser ones have been updated. */
  void (*start) (gpointer memory, const SwfPyramid *pyramid, int s);
  /* At scale 0, updates `estimate`, which holds the prediction. At the others, replaces
   * `prediction` with what is handed down; scale 1 also fills its `estimate`. */
  void (*update) (gpointer memory, SwfBand rows);
  /* Makes the input the estimate. */
  void (*restart) (const SwfScale *scale, SwfBand rows);
} SwfUpdateFuncs;

/* Windows on their way down a scale. */
typedef struct {
  const SwfScale *scale;
  const SwfWindowPlan *plan;
  int shift; /* of the windows to the right: 0 or SWF_WINDOW_SHIFT */
  gpointer memory;
  SwfPrefetcher *prefetcher; /* is stepped along the way */
} SwfWindowWalk;

typedef struct {
  gsize (*memory_size) (int width);
  /* Writes the noise of four rows, from SWF_WINDOW_LEAD above row t of tiles, and up to
   * SWF_WINDOW_OVERRUN samples beyond either end. Rows of tiles come in order. The first two only
   * start the walk, and write nonsense; `filters` is FALSE for the first alone. */
  void (*find_noise) (
      const SwfWindowWalk *walk, int t, gboolean filters, gint16 *to, gssize stride);
} SwfWindowFuncs;

/* Windows see little of noise that is coarser than they are, so the means of what they find give
 * way to what the coarser scales found. Those have filled `noise` by then. */
typedef struct {
  gsize (*memory_size) (int width);
  /* Readies `memory` for the rows of a scale from `top` on, which is a multiple of four. The
   * `stale` rows of the estimate still hold the prediction, and are updated as the windows reach
   * them. */
  void (*start) (gpointer memory, const SwfPyramid *pyramid, int s, const SwfWindowPlan *plan,
      int top, SwfBand stale, SwfPrefetcher *prefetcher);
  /* Writes the next rows, `stride` samples apart: their noise, or at scale 0 the estimate less
   * that.
   */
  void (*compose) (gpointer memory, gint16 *to, gssize stride, SwfBand rows);
} SwfComposeFuncs;

SWF_DECLARE_PER_CPU (SwfFrameFuncs, swf_frame_funcs)
SWF_DECLARE_PER_CPU (SwfCompareFuncs, swf_compare_funcs)
SWF_DECLARE_PER_CPU (SwfWarpFuncs, swf_warp_funcs)
SWF_DECLARE_PER_CPU (SwfPatchFuncs, swf_patch_funcs)
SWF_DECLARE_PER_CPU (SwfWeighFuncs, swf_weigh_funcs)
SWF_DECLARE_PER_CPU (SwfUpdateFuncs, swf_update_funcs)
SWF_DECLARE_PER_CPU (SwfWindowFuncs, swf_window_funcs)
SWF_DECLARE_PER_CPU (SwfComposeFuncs, swf_compose_funcs)
