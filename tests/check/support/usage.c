/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "usage.h"

#include <string.h>
#include <unistd.h>

gint64
check_bytes_in_use (CheckUsage usage)
{
  g_autofree char *text = NULL;

  if (!g_file_get_contents ("/proc/self/statm", &text, NULL, NULL))
    g_error ("cannot read /proc/self/statm");
  return g_ascii_strtoll (usage == CHECK_RESIDENT ? strchr (text, ' ') : text, NULL, 10) *
      sysconf (_SC_PAGESIZE);
}
