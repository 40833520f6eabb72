/* An opaque picture of marks, beside the ground that it was painted on.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/colorize/grid.h"
#include "simd/cpu.h"

/* How far paint is from its ground, in levels. Luma has the wider bound, because the frame may have
 * been compressed since it was copied, and that leaves grey alone. */
#define SWF_CLEAR_CHROMA 3.0f
#define SWF_CLEAR_LUMA 32.0f

typedef enum { SWF_GROUND_FRAME, SWF_GROUND_SHEET, SWF_GROUND_UNKNOWN } SwfGround;

/* All planes are laid out like the grid's. Zero holds no memory. */
typedef struct {
  const SwfGrid *grid; /* has the picture's luma and chroma, which are blurred if it is dithered */
  float *raw[2]; /* its chroma as it came */
  float *ground[3]; /* Y, Cb and Cr */
  float *strengths; /* the squared chroma of paint, and 0 for the ground */
  float *peaks; /* the greatest strength within 15 pixels */
  float *spare;

  SwfGround kind;
  gboolean is_dithered;
  float clear_chroma; /* SWF_CLEAR_CHROMA, or more if the ground has noise */

  SwfMemory memory;
} SwfCanvas;

/* `marks` and `frame` have the grid's size. */
gboolean swf_canvas_load (SwfCanvas *canvas, const SwfGrid *grid, const SwfImage *marks,
    const SwfImage *frame, const SwfImage *out, SwfTeam *team, GError **error);

static inline float
swf_squared_chroma (float *const chroma[2], int i)
{
  return chroma[0][i] * chroma[0][i] + chroma[1][i] * chroma[1][i];
}

/* The squared distance of a pixel's chroma from the ground's, or from grey if that is less: a grey
 * copy of a frame in colour is no paint either. */
static inline float
swf_canvas_tint (const SwfCanvas *canvas, int i)
{
  float cb = canvas->grid->chroma[0][i] - canvas->ground[1][i];
  float cr = canvas->grid->chroma[1][i] - canvas->ground[2][i];

  return MIN (cb * cb + cr * cr, swf_squared_chroma (canvas->grid->chroma, i));
}

/* Runs `func` on every row of the canvas. */
gboolean swf_canvas_run (
    const SwfCanvas *canvas, SwfTeam *team, SwfRowFunc func, gpointer data, GError **error);

typedef struct {
  const SwfGrid *grid;
  const float *from;
  float *to;
  int step; /* between the 3×3 taps */
} SwfPlaneFilter;

/* Each takes a SwfPlaneFilter. */
typedef struct {
  SwfRowFunc blur_row; /* binomial */
  SwfRowFunc dilate_row;
} SwfPlaneFilterFuncs;

SWF_DECLARE_PER_CPU (SwfPlaneFilterFuncs, swf_plane_filters)
