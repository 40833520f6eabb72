/* Each element registers alone, for applications that link the plugin statically.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

#define GST_SWF_AUTHOR "The swf authors"

GST_ELEMENT_REGISTER_DECLARE (swfsmooth);
GST_ELEMENT_REGISTER_DECLARE (swfenhance);
GST_ELEMENT_REGISTER_DECLARE (swfdenoise);
GST_ELEMENT_REGISTER_DECLARE (swflowlight);
GST_ELEMENT_REGISTER_DECLARE (swftonemap);
GST_ELEMENT_REGISTER_DECLARE (swfdetexture);
GST_ELEMENT_REGISTER_DECLARE (swfmutual);
GST_ELEMENT_REGISTER_DECLARE (swfcolorize);
