/* Block motion between two pictures, to a fraction of a pixel.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/prefetch.h"
#include "engine/team.h"

/* Vectors are in 32nds of a pixel. */
#define SWF_MOTION_SHIFT 5

/* What is at p in the current picture was at p + vector in the previous one, which may lie outside
 * it. Featureless blocks move with the camera, and a still one gives exactly zero. */
typedef struct {
  gint16 x, y;
} SwfVector;

static inline gboolean
swf_same_vector (SwfVector a, SwfVector b)
{
  return a.x == b.x && a.y == b.y;
}

/* Starts zeroed. Square blocks tile the picture from its top left corner; the last may stick out.
 */
typedef struct {
  int width, height;
  int block_size;
  int columns, rows;
  SwfVector *vectors; /* row by row */
  /* For each block: whether its vector is its own, and not the camera's or a rigid thing's. */
  guint8 *is_alone;
  /* For each block: the error of its vector that would change it as much as noise does, up to 255.
   */
  guint8 *leeways;
  float support; /* the share of the picture's detail that moves with the camera */
  SwfMemory memory; /* about three bytes for each pixel */
} SwfMotion;

/* In small pictures things are small enough to gain from small blocks, and those are few. */
static inline int
swf_motion_block_size (int width, int height)
{
  return width * height <= 640 * 480 ? 8 : 16;
}

static inline int
swf_motion_block_shift (const SwfMotion *motion)
{
  return __builtin_ctz (motion->block_size);
}

/* Finds the motion from `previous` to `current`: integer channels of one size, in any layout.
 * `noise` is the standard deviation of their noise in 8-bit levels, or 0; the more there is, the
 * more a block keeps to its neighbours. The result depends on these three arguments alone. */
gboolean swf_motion_search (SwfMotion *motion, SwfTeam *team, const SwfChannel *previous,
    const SwfChannel *current, float noise, GError **error);
void swf_motion_clear (SwfMotion *motion);

/* The same search in three steps, for a caller that has rows in its cache at some other time. */

typedef enum { SWF_MOTION_PREVIOUS, SWF_MOTION_CURRENT } SwfMotionPicture;

/* Pictures that were read stay, as long as the size does. */
gboolean swf_motion_prepare (SwfMotion *motion, int width, int height, GError **error);
/* `first` is row rows.top of samples of more than 8 bits, and a vector can be read beyond each row.
 * Each 16 rows are read in order, by one thread. Other rows may be read meanwhile. */
void swf_motion_read_samples (const SwfMotion *motion, SwfMotionPicture picture,
    const gint16 *first, gssize stride, int depth, SwfBand rows);
/* Asks for the memory that reading these rows will write. */
void swf_motion_prefetch (
    const SwfMotion *motion, SwfMotionPicture picture, SwfBand rows, SwfPrefetcher *prefetcher);
gboolean swf_motion_match (SwfMotion *motion, SwfTeam *team, float noise, GError **error);

/* The overhead of a pass over `height` rows that gives each thread one band. Pass after pass then
 * finds the same rows in the same core's cache, which is worth more than an even finish. */
static inline int
swf_one_band_each (int height)
{
  return height / 8;
}

/* The vector of a block. Outside the picture the nearest block repeats. */
static inline SwfVector
swf_motion_vector (const SwfMotion *motion, int column, int row)
{
  row = CLAMP (row, 0, motion->rows - 1);
  return motion->vectors[row * motion->columns + CLAMP (column, 0, motion->columns - 1)];
}
