/* The vector half of rows.h.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/image.h"
#include "simd/cpu.h"

typedef enum {
  SWF_ARRAY_U8,
  SWF_ARRAY_U16,
  SWF_ARRAY_U32,
  SWF_ARRAY_F32,
  SWF_ARRAY_PAIRS
} SwfArray;

/* Each function moves samples x to x + n - 1 of row y, which lie inside the channel, and touches
 * no byte outside their pixels. It returns FALSE, with nothing done, for a span shorter than a
 * vector or a layout that it has no path for. */
typedef struct {
  gboolean (*read) (const SwfChannel *channels, int x, int y, int n, SwfArray type, void *to);
  gboolean (*write) (
      const SwfChannel *channel, int x, int y, int n, SwfArray type, const void *from);
  gboolean (*write_pairs) (
      const SwfChannel *channels, int x, int y, int n, const guint32 *pairs, const guint32 *third);
  /* A whole row, between two channels of one layout. */
  gboolean (*copy) (const SwfChannel *from, const SwfChannel *to, int y);
} SwfSpans;

SWF_DECLARE_PER_CPU (SwfSpans, swf_spans)
