/* Filters some rectangles of a picture, and copies the rest.
 *
 * The effect runs on patches: crops that hold rectangles and all that their results depend on. A
 * patch is a stream of its own. It stays where it is for as long as it suits its rectangles, so
 * that a face that moves a little keeps its history.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "stream.h"

/* More separate rectangles than this share patches. */
#define SWF_MAX_PATCHES 16

typedef struct {
  SwfBounds bounds; /* empty if the patch is not in use */
  SwfStream stream;
} SwfPatch;

/* Zero has no patches. */
typedef struct {
  SwfPatch patches[SWF_MAX_PATCHES];
  SwfMemory result;
} SwfPatches;

gboolean swf_patches_process (SwfPatches *patches, const SwfEffect *effect, const SwfTask *task,
    SwfSelectedRegions selected, GError **error);
void swf_patches_forget (SwfPatches *patches, const SwfEffect *effect);
void swf_patches_clear (SwfPatches *patches, const SwfEffect *effect);
