/* An element that puts each filtered frame to the right of the frame that it came from.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

/* Makes the element, which goes somewhere downstream of the filter. It takes the left halves from
 * `before`, a pad upstream of the filter, and must be made before a frame passes there. */
GstElement *beside_new (GstPad *before);
