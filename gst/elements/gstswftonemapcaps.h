/* What swftonemap makes of what: SDR stays as it is, and anything can become 8-bit BT.709.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "base/gstswfformats.h"

#define GST_SWF_TONEMAP_CAPS GST_SWF_CAPS (GST_SWF_ALL_FORMATS)

/* Each returns new caps, best first. */
GstCaps *gst_swf_tonemap_outputs (const GstCaps *inputs);
GstCaps *gst_swf_tonemap_inputs (const GstCaps *outputs);
/* The one of `outputs`, which are not empty, that is most like the fixed caps `input`. */
GstCaps *gst_swf_tonemap_choose_output (const GstCaps *input, GstCaps *outputs);
