/* The vectorised steps of the denoiser, in the order in which a frame meets them.
 *
 * Bands are in rows of the whole picture, and start on multiples of SWF_STAGE_GRANULARITY. A step
 * reads any row of its sources, and writes its own band alone. `tracks` holds luma first. */
#pragma once

#include "effects/denoise/noise.h"
#include "kernels/motion.h"

enum {
  SWF_STAGE_GRANULARITY = 16,
  SWF_STAGE_STRIP_ROWS = 32,
  /* The scratch memory that is enough for every step, in rows of the luma plane. */
  SWF_STAGE_SCRATCH_ROWS = 44,
};

typedef struct {
  /* Fills `input`, `brightness`, `checksums` and `changed`. RGB becomes YCoCg, in which most of the
   * picture is in one channel. */
  void (*read) (const SwfTrack *tracks, const SwfImage *in, SwfBand band);
  /* Writes the estimate less the noise that windows found in it. Idle channels of YUV are copied.
   */
  void (*write) (const SwfTrack *tracks, const SwfImage *in, const SwfImage *out, SwfBand band,
      gpointer scratch);
} SwfFrameFuncs;

typedef struct {
  /* Moves each `estimate` to `prediction`. */
  void (*follow) (const SwfTrack *tracks, int n_tracks, const SwfMotion *motion, SwfBand band);
} SwfWarpFuncs;

typedef struct {
  /* Measures patches first to last - 1, whose places are set. With no history, their members about
   * the prediction mean nothing. */
  void (*measure) (
      SwfPatch *patches, int first, int last, const SwfTrack *track, const SwfPlane *brightness);
} SwfPatchFuncs;

/* How a frame joins the estimate. */
typedef struct {
  enum {
    SWF_BLEND_RESTART, /* the estimate becomes the input */
    SWF_BLEND_ALL,
    SWF_BLEND_CHANGED_ROWS, /* the other rows repeat the last frame, and bring nothing new */
  } mode;
  gboolean follows_motion;
  SwfExposure exposure;
  SwfNoiseScales noise;
} SwfBlend;

typedef struct {
  /* Makes `estimate`, `coarse`, `residue` and `certainty` from `input`, `prediction` and
   * `last_residue`. */
  void (*blend) (const SwfTrack *track, const SwfPlane *brightness, const SwfBlend *blend,
      SwfBand band, gpointer scratch);
} SwfBlendFuncs;

typedef struct {
  /* Fills swf_track_noise. It is fastest on multiples of SWF_STAGE_STRIP_ROWS of that plane. */
  void (*find_noise) (const SwfTrack *track, int scale, const SwfNoiseScales *noise, SwfBand band);
} SwfWindowFuncs;

SWF_DECLARE_PER_CPU (SwfFrameFuncs, swf_frame_funcs)
SWF_DECLARE_PER_CPU (SwfWarpFuncs, swf_warp_funcs)
SWF_DECLARE_PER_CPU (SwfPatchFuncs, swf_patch_funcs)
SWF_DECLARE_PER_CPU (SwfBlendFuncs, swf_blend_funcs)
SWF_DECLARE_PER_CPU (SwfWindowFuncs, swf_window_funcs)
