/* The PipeWire node that programs see as a camera.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "outlet.h"

/* `offers` is an array of Mode. The outlet lasts as long as the process. */
Outlet *node_new (const char *description, GArray *offers);

/* Fails if PipeWire does not run. Either way, from now on it connects whenever it can. */
gboolean node_start (Outlet *outlet, GError **error);
