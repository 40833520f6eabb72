/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define _DEFAULT_SOURCE /* for madvise */

#include "engine/memory.h"

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>

#define HUGE_PAGE (2 << 20)

/* Advises on the whole pages within a block. Advice may be refused. */
static void
advise (const SwfMemory *memory, gsize page, int advice)
{
  gsize skipped = -(guintptr) memory->data % page;

  if (memory->size >= skipped + page)
    madvise ((guint8 *) memory->data + skipped, (memory->size - skipped) / page * page, advice);
}
#endif

/* Whole frames of history are read in blocks from all over, which misses the TLB less with huge
 * pages. */
static void
ask_for_huge_pages (const SwfMemory *memory)
{
#ifdef __linux__
  advise (memory, HUGE_PAGE, MADV_HUGEPAGE);
#endif
}

/* malloc would keep them, in each thread's arena, up to the most that the thread ever held. */
static void
give_back_pages (const SwfMemory *memory)
{
#ifdef __linux__
  advise (memory, HUGE_PAGE, MADV_NOHUGEPAGE);
  advise (memory, sysconf (_SC_PAGESIZE), MADV_DONTNEED);
#endif
}

gboolean
swf_memory_reserve (SwfMemory *memory, gsize size, GError **error)
{
  if (size <= memory->size)
    return TRUE;

  swf_memory_clear (memory);
  memory->allocation = g_try_malloc0 (size + SWF_ALIGN);
  if (!memory->allocation) {
    g_autofree char *amount = g_format_size (size);

    g_set_error (error, SWF_ERROR, SWF_ERROR_MEMORY, "could not allocate %s", amount);
    return FALSE;
  }
  memory->data = (guint8 *) memory->allocation + -(guintptr) memory->allocation % SWF_ALIGN;
  memory->size = size;
  ask_for_huge_pages (memory);
  return TRUE;
}

void
swf_memory_clear (SwfMemory *memory)
{
  give_back_pages (memory);
  g_free (memory->allocation);
  *memory = (SwfMemory){ 0 };
}
