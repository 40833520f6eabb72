/* Motion that many blocks share: the camera's, or that of a rigid thing. Under noise, it is known
 * far better than any one block's own.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/motion/match.h"

enum { SWF_MOST_WITNESSES = 256 };

/* In pixels. */
typedef struct {
  float x, y;
} SwfShift;

/* A block that has been matched and measured. */
typedef struct {
  float u, v; /* its place in the picture, from -1 to 1 */
  SwfShift shift; /* what it makes of its own motion */
  SwfMatchSlopes slopes;
} SwfWitness;

/* An affine field: the shift at (u, v) is at_center + u × across + v × down. */
typedef struct {
  SwfShift at_center, across, down;
  float support; /* the share of the witnesses' detail that moves so, from 0 to 1 */
} SwfMotionField;

static inline SwfShift
swf_field_shift (const SwfMotionField *field, float u, float v)
{
  return (SwfShift){ field->at_center.x + u * field->across.x + v * field->down.x,
    field->at_center.y + u * field->across.y + v * field->down.y };
}

/* How much a block's squared error grows when its vector is off by (x, y). */
static inline float
swf_shift_cost (const SwfMatchSlopes *slopes, float x, float y)
{
  return slopes->xx * x * x + 2 * slopes->xy * x * y + slopes->yy * y * y;
}

static inline float
swf_slope_energy (const SwfMatchSlopes *slopes)
{
  return slopes->xx + slopes->yy;
}

/* `variance` is that of the noise. Witnesses that are all at (0, 0) give a plain shift. A field
 * that is close to a shift by whole pixels is exactly that. */
SwfMotionField swf_field_fit (const SwfWitness *witnesses, int n, float variance);

/* Interference lays faint stripes over the whole picture, which crawl as if it moved. `slopes`
 * are those of blocks all over the current picture. Returns the
 * slope energy up to which a block shows nothing else; 0 if there are no such stripes. */
float swf_interference_energy (const SwfMatchSlopes *slopes, int n);
