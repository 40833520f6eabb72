/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "elements/gstswfelements.h"

static gboolean
plugin_init (GstPlugin *plugin)
{
  return GST_ELEMENT_REGISTER (swfsmooth, plugin) && GST_ELEMENT_REGISTER (swfenhance, plugin) &&
      GST_ELEMENT_REGISTER (swfdenoise, plugin) && GST_ELEMENT_REGISTER (swftonemap, plugin) &&
      GST_ELEMENT_REGISTER (swfdetexture, plugin) && GST_ELEMENT_REGISTER (swfmutual, plugin) &&
      GST_ELEMENT_REGISTER (swfcolorize, plugin) && GST_ELEMENT_REGISTER (swflowlight, plugin);
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, swf,
    "Side-window filters: denoising, smoothing and more that keep edges", plugin_init, VERSION,
    "LGPL", PACKAGE, "Unknown package origin")
