/* swflowlight: a usable picture from a dark room.
 *
 *   gst-launch-1.0 v4l2src ! swflowlight ! videoconvert ! autovideosink
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/gstswffilter.h"
#include "gstswfelements.h"

typedef GstSwfFilter GstSwfLowlight;
typedef GstSwfFilterClass GstSwfLowlightClass;

GType gst_swf_lowlight_get_type (void);
G_DEFINE_TYPE (GstSwfLowlight, gst_swf_lowlight, GST_TYPE_SWF_FILTER)
GST_ELEMENT_REGISTER_DEFINE (
    swflowlight, "swflowlight", GST_RANK_NONE, gst_swf_lowlight_get_type ());

static void
gst_swf_lowlight_class_init (GstSwfLowlightClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Side-window low-light enhancement", "Filter/Effect/Video",
      "Brightens a dark picture, and removes its noise", GST_SWF_AUTHOR);
  gst_swf_filter_class_set_effect (
      klass, "lowlight", GST_SWF_CAPS (GST_SWF_ALL_FORMATS), GST_SWF_CAPS (GST_SWF_ALL_FORMATS));
}

static void
gst_swf_lowlight_init (GstSwfLowlight *self)
{
}
