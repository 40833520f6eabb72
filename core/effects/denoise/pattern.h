/* A sensor's fixed pattern: stripes down its columns, and hot pixels. No mean over time removes
 * these, so they are learnt, and taken from the input.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/denoise/pyramid.h"
#include "kernels/motion.h"

/* The choices of "fixed-pattern". */
typedef enum { SWF_PATTERN_AUTO, SWF_PATTERN_ALWAYS, SWF_PATTERN_OFF } SwfPatternMode;

/* What a frame can teach about one channel, whose input and prediction are at hand. */
typedef struct {
  const SwfPyramid *pyramid;
  /* The pattern is what stays put where this moves. With NULL, it is all that stays put. */
  const SwfMotion *motion;
  float deviation; /* of the noise, in plane units */
  int turn; /* counts lessons; it chooses the rows that are read */
} SwfLesson;

/* How far the picture moved at a sample, in samples. */
static inline void
swf_lesson_motion (const SwfLesson *lesson, int x, int y, float *across, float *down)
{
  const SwfPyramid *pyramid = lesson->pyramid;
  int shift = swf_motion_block_shift (lesson->motion);
  SwfVector v = swf_motion_vector (
      lesson->motion, x << pyramid->x_subsampling >> shift, y << pyramid->y_subsampling >> shift);

  *across = (float) ABS (v.x) * (1.0f / (1 << (SWF_MOTION_SHIFT + pyramid->x_subsampling)));
  *down = (float) ABS (v.y) * (1.0f / (1 << (SWF_MOTION_SHIFT + pyramid->y_subsampling)));
}

/* ---- stripes.c */

/* The upper and the lower half of the picture are learnt apart, and must agree. */
typedef struct {
  float *offsets[2], *evidence[2]; /* for each column: in plane units, and in samples seen */
  /* Scratch. */
  float *unshaded[2];
  gint32 *sums, *running_sums;
  gint16 *counts;

  int width;
  gboolean is_known;
  float deviation; /* of what is removed */
  gint16 *removed; /* for each column, if is_known */
} SwfStripes;

void swf_stripes_lay_out (SwfStripes *stripes, int width, SwfArena *arena);
void swf_stripes_forget (SwfStripes *stripes);
/* The input has had `removed` taken from it. */
void swf_stripes_learn (SwfStripes *stripes, const SwfLesson *lesson);

/* ---- hotpixels.c */

typedef struct {
  guint16 x, y;
  gboolean stands_out; /* in the frame at hand */
  float evidence; /* in frames */
} SwfSuspect;

typedef struct {
  SwfSuspect *suspects;
  int count, capacity;
} SwfHotPixels;

void swf_hot_pixels_lay_out (SwfHotPixels *pixels, int width, int height, SwfArena *arena);
/* Looks at each suspect, and mends those that are known to be hot, at every scale of the input. */
void swf_hot_pixels_mend (SwfHotPixels *pixels, const SwfPyramid *pyramid, float deviation);
void swf_hot_pixels_learn (SwfHotPixels *pixels, const SwfLesson *lesson);
