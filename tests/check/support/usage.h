/* The memory that this process has from the system. */
#pragma once

#include <glib.h>

typedef enum { CHECK_ADDRESS_SPACE, CHECK_RESIDENT } CheckUsage;

gint64 check_bytes_in_use (CheckUsage usage);
