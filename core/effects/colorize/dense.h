/* Solves the equations of a small level exactly.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/colorize/level.h"

#define SWF_DENSE_NODES 256

/* `factors` holds n_nodes² numbers, and n_nodes is at most SWF_DENSE_NODES. */
void swf_dense_factor (const SwfLevel *level, double *factors);
void swf_dense_find_values (SwfLevel *level, const double *factors);
void swf_dense_find_masses (SwfLevel *level, const double *factors);
