/* The monotone alternative to choosing a window. For *_tmpl.c files.
 *
 * On an edge that only rises, whatever its width and angle, one corner window lies wholly below the
 * pixel and the opposite one wholly above it. So the minmod of the four corners' excess, which is
 * the least in size if all have one sign and otherwise 0, is 0 on every such edge. In texture, all
 * windows give much the same result, and it is the excess of the closest.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/kernel.h"
#include "simd/vector.h"

#define SWF_DEFINE_MINMOD(Type, suffix) \
  V_INLINE Type swf_minmod_##suffix (const Type excess[SWF_N_SIDES]) \
  { \
    Type least = v_min_##suffix (v_min_##suffix (excess[SWF_NW], excess[SWF_NE]), \
        v_min_##suffix (excess[SWF_SW], excess[SWF_SE])); \
    Type most = v_max_##suffix (v_max_##suffix (excess[SWF_NW], excess[SWF_NE]), \
        v_max_##suffix (excess[SWF_SW], excess[SWF_SE])); \
\
    return v_max_##suffix (least, v_min_##suffix (most, v_splat_##suffix (0))); \
  }

/* clang-format off */
SWF_DEFINE_MINMOD (VI16, i16)
SWF_DEFINE_MINMOD (VI32, i32)
SWF_DEFINE_MINMOD (VF32, f32)
/* clang-format on */
