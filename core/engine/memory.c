#include "engine/memory.h"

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
  return TRUE;
}

void
swf_memory_clear (SwfMemory *memory)
{
  g_free (memory->allocation);
  *memory = (SwfMemory){ 0 };
}
