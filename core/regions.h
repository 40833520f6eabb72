/* Filters some rectangles of a picture, and copies the rest.
 *
 * The effect runs on patches: crops that hold rectangles and all that their results depend on. A
 * patch is a stream of its own. It stays where it is for as long as it suits its rectangles, so
 * that a face that moves a little keeps its history. */
#pragma once

#include "stream.h"

/* More separate rectangles than this share patches. */
#define SWF_MAX_PATCHES 16

/* Right and bottom are outside. */
typedef struct {
  int left, top, right, bottom;
} SwfBounds;

typedef struct {
  SwfBounds bounds; /* empty if the patch is not in use */
  SwfStream stream;
} SwfPatch;

/* Zero has no patches. */
typedef struct {
  SwfPatch patches[SWF_MAX_PATCHES];
  SwfMemory result;
} SwfPatches;

typedef struct {
  const SwfRegion *regions;
  int n_regions; /* -1 for the whole picture */
  int parity; /* if the picture is a field, which; the regions are in the frame's rows. Else -1 */
} SwfSelectedRegions;

gboolean swf_patches_process (SwfPatches *patches, const SwfEffect *effect, const SwfTask *task,
    SwfSelectedRegions selected, GError **error);
void swf_patches_forget (SwfPatches *patches, const SwfEffect *effect);
void swf_patches_clear (SwfPatches *patches, const SwfEffect *effect);
