/* GLib makes its first table of quarks before main (), and gives it up on purpose when it grows. So
 * LeakSanitizer is told to ignore what libraries allocate while they load. A suppression would need
 * whole stacks for every allocation, which is slow.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#ifdef __SANITIZE_ADDRESS__

#include <sanitizer/lsan_interface.h>

static void (*const before_libraries) (void)
    __attribute__ ((used, section (".preinit_array"))) = __lsan_disable;

__attribute__ ((constructor)) static void
after_libraries (void)
{
  __lsan_enable ();
}

#endif
