/* Keeps frames within SWF_MAX_SIZE, and says so when they are not.
 *
 * A limit in the pad templates would stop a link or a negotiation before the element has seen the
 * size, and the user would read only "not-negotiated".
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

/* From now on the sink pad asks for sizes within the limit wherever upstream has one to offer. It
 * refuses larger caps with an error of its element. */
void gst_swf_size_limit_guard (GstPad *pad);
