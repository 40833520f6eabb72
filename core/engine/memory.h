/* Memory that may fail to be had, and that is reused from frame to frame.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "swf.h"

/* The widest vector, in bytes. Blocks start on such a boundary. */
#define SWF_ALIGN 64

/* A block that only grows. Zero is the empty block. */
typedef struct {
  gpointer data;
  gsize size;
  gpointer allocation;
} SwfMemory;

/* Makes `data` hold `size` bytes. A block that has to grow loses its contents and starts zeroed. */
gboolean swf_memory_reserve (SwfMemory *memory, gsize size, GError **error);
void swf_memory_clear (SwfMemory *memory);

static inline gsize
swf_round_up (gsize value, gsize multiple)
{
  return (value + multiple - 1) / multiple * multiple;
}

/* Cuts a block into parts. With a NULL base it only counts, so that one function can both size
 * and lay out its scratch memory. */
typedef struct {
  guint8 *base;
  gsize used;
} SwfArena;

/* An aligned part, after which one more vector can be read or written without harm. */
static inline gpointer
swf_arena_take (SwfArena *arena, gsize size)
{
  gpointer part = arena->base ? arena->base + arena->used : NULL;

  arena->used += swf_round_up (size, SWF_ALIGN) + SWF_ALIGN;
  return part;
}
