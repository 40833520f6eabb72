/* swfdetexture: removes grass, cloth and grain, and keeps outlines.
 *
 *   gst-launch-1.0 v4l2src ! swfdetexture ! videoconvert ! autovideosink
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/gstswffilter.h"
#include "gstswfelements.h"

typedef GstSwfFilter GstSwfDetexture;
typedef GstSwfFilterClass GstSwfDetextureClass;

GType gst_swf_detexture_get_type (void);
G_DEFINE_TYPE (GstSwfDetexture, gst_swf_detexture, GST_TYPE_SWF_FILTER)
GST_ELEMENT_REGISTER_DEFINE (
    swfdetexture, "swfdetexture", GST_RANK_NONE, gst_swf_detexture_get_type ());

static void
gst_swf_detexture_class_init (GstSwfDetextureClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Side-window texture removal",
      "Filter/Effect/Video", "Removes texture and keeps outlines", GST_SWF_AUTHOR);
  gst_swf_filter_class_set_effect (
      klass, "detexture", GST_SWF_CAPS (GST_SWF_ALL_FORMATS), GST_SWF_CAPS (GST_SWF_ALL_FORMATS));
}

static void
gst_swf_detexture_init (GstSwfDetexture *self)
{
}
