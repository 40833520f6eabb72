#include "gstswfelements.h"

/* Elements that are not built yet resolve to NULL. */
#pragma weak gst_element_register_swfdenoise
#pragma weak gst_element_register_swftonemap
#pragma weak gst_element_register_swfdetexture
#pragma weak gst_element_register_swfmutual
#pragma weak gst_element_register_swfcolorize
#define REGISTER_IF_BUILT(name) \
  (!gst_element_register_##name || GST_ELEMENT_REGISTER (name, plugin))

static gboolean
plugin_init (GstPlugin *plugin)
{
  return GST_ELEMENT_REGISTER (swfsmooth, plugin) && GST_ELEMENT_REGISTER (swfenhance, plugin) &&
      REGISTER_IF_BUILT (swfdenoise) && REGISTER_IF_BUILT (swftonemap) &&
      REGISTER_IF_BUILT (swfdetexture) && REGISTER_IF_BUILT (swfmutual) &&
      REGISTER_IF_BUILT (swfcolorize);
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, swf,
    "Side-window filters: denoising, smoothing and more that keep edges", plugin_init, VERSION,
    "LGPL", PACKAGE, "Unknown package origin")
