/* Takes the place of node.c in a build without libpipewire.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "node.h"

#include "common/program.h"

static void
deliver (Outlet *outlet, const GstVideoFrame *frame)
{
}

Outlet *
node_new (const char *description, GArray *offers)
{
  static Outlet outlet = { deliver };

  return &outlet;
}

gboolean
node_start (Outlet *outlet, GError **error)
{
  return program_fail (error, "this swf-camera was built without PipeWire");
}
