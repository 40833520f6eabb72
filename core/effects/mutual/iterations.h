/* Runs the paper's iterations, which work on integers and know nothing of holes, on a depth map.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/effect.h"
#include "effects/mutual/map.h"
#include "effects/mutual/structure.h"

/* Zero holds no memory. */
typedef struct {
  SwfStructure structure;
  SwfMemory row_memory;
} SwfIterations;

/* The map holds the task's pictures. */
gboolean swf_iterate_depth (
    SwfIterations *self, const SwfDepthMap *map, const SwfTask *task, GError **error);
void swf_iterations_clear (SwfIterations *self);
