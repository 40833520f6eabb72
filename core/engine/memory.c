#define _DEFAULT_SOURCE /* for madvise */

#include "engine/memory.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

/* Whole frames of history are read in blocks from all over, which misses the TLB less with huge
 * pages. This is advice, and may be refused. */
static void
ask_for_huge_pages (guint8 *data, gsize size)
{
#ifdef MADV_HUGEPAGE
  const gsize huge_page = 2 << 20;
  gsize skipped = -(guintptr) data % huge_page;

  if (size >= skipped + huge_page)
    madvise (data + skipped, (size - skipped) / huge_page * huge_page, MADV_HUGEPAGE);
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
  ask_for_huge_pages (memory->data, size);
  return TRUE;
}

void
swf_memory_clear (SwfMemory *memory)
{
  g_free (memory->allocation);
  *memory = (SwfMemory){ 0 };
}
