/* What passes.c and smooth.c share.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/denoiser.h"
#include "effects/denoise/stages.h"

typedef struct {
  const SwfDenoiser *self;
  int s;
  gboolean is_uneven; /* some rows cost far more than others */
} SwfDenoisePass;

#define FOR_EACH_GRANULE(rows, band, size) \
  for (SwfBand rows = { (band).top, MIN ((band).top + (size), (band).bottom) }; \
       (rows).top < (band).bottom; \
       (rows) = (SwfBand){ (rows).bottom, MIN ((rows).bottom + (size), (band).bottom) })

/* Rows for the loops and for a granule of the result, and then the first n channels' composers. */
static inline gsize
swf_denoise_scratch_size (const SwfDenoiser *self, int n)
{
  gsize size = (SWF_SCRATCH_ROWS + 3 * SWF_GRANULE) * self->pyramids[0].scales[0].input.stride *
      sizeof (gint16);

  for (int c = 0; c < n; c++)
    size += swf_compose_funcs ()->memory_size (self->pyramids[c].scales[0].input.width);
  return size;
}

/* How many channels, from c on, are read and written together. They may share their pixels. */
static inline int
swf_count_together (const SwfDenoiser *self, int c)
{
  return c == 0 && self->pyramids[self->n_channels - 1].y_subsampling > 0 ? 1
                                                                          : self->n_channels - c;
}

/* `first` is row rows.top of luma. */
static inline void
swf_show_to_search (const SwfDenoiser *self, SwfMotionPicture picture, const gint16 *first,
    gssize stride, SwfBand rows)
{
  swf_motion_read_samples (&self->motion, picture, first, stride, SWF_PLANE_DEPTH, rows);
}

/* Calls `func` with the pass, on bands that hold whole tiles of its scale in every channel. */
gboolean swf_denoise_pass_run (SwfDenoisePass pass, SwfBandFunc func);
gboolean swf_denoise_smooth (SwfDenoiser *self, const SwfFinish *finish);
