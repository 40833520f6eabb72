/* The memory that this process has from the system.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <glib.h>

typedef enum { CHECK_ADDRESS_SPACE, CHECK_RESIDENT } CheckUsage;

gint64 check_bytes_in_use (CheckUsage usage);
