/* Memory that will be wanted soon. A loop that is busy with arithmetic fetches it a little at a
 * time, so that the loops which only stream through it need not wait.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "engine/memory.h"

/* Starts zeroed. */
typedef struct {
  struct {
    const guint8 *at;
    gssize left;
  } ranges[16];
  int n;
} SwfPrefetcher;

/* The last range that was added is fetched first. This is a hint, which is dropped if there is no
 * room. */
static inline void
swf_prefetcher_add (SwfPrefetcher *self, gconstpointer start, gssize size)
{
  if (size > 0 && self->n < (int) G_N_ELEMENTS (self->ranges)) {
    self->ranges[self->n].at = start;
    self->ranges[self->n++].left = size;
  }
}

/* Fetches the next `size` bytes, a constant number of cache lines. */
static inline __attribute__ ((always_inline)) void
swf_prefetcher_step (SwfPrefetcher *self, int size)
{
  if (self->n == 0)
    return;

  const guint8 *at = self->ranges[self->n - 1].at;

#pragma GCC unroll 32
  for (int i = 0; i < size; i += SWF_ALIGN)
    __builtin_prefetch (at + i, 0, 2);
  self->ranges[self->n - 1].at = at + size;
  if ((self->ranges[self->n - 1].left -= size) <= 0)
    self->n--;
}
