/* A v4l2loopback device, for programs that read only V4L2.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "outlet.h"

/* Takes the device, and gives it this mode. The outlet lasts as long as the process. */
Outlet *loopback_new (const char *path, Mode mode, GError **error);

/* Watches for readers, in the default main context. */
void loopback_start (Outlet *outlet);
