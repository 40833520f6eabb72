/* swfenhance: raises detail without halos at edges.
 *
 *   gst-launch-1.0 videotestsrc ! swfenhance amount=2 ! videoconvert ! autovideosink
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/gstswffilter.h"
#include "gstswfelements.h"

typedef GstSwfFilter GstSwfEnhance;
typedef GstSwfFilterClass GstSwfEnhanceClass;

GType gst_swf_enhance_get_type (void);
G_DEFINE_TYPE (GstSwfEnhance, gst_swf_enhance, GST_TYPE_SWF_FILTER)
GST_ELEMENT_REGISTER_DEFINE (swfenhance, "swfenhance", GST_RANK_NONE, gst_swf_enhance_get_type ());

static void
gst_swf_enhance_class_init (GstSwfEnhanceClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Side-window detail enhancement", "Filter/Effect/Video",
      "Raises detail without halos at edges", GST_SWF_AUTHOR);
  gst_swf_filter_class_set_effect (
      klass, "enhance", GST_SWF_CAPS (GST_SWF_ALL_FORMATS), GST_SWF_CAPS (GST_SWF_ALL_FORMATS));
}

static void
gst_swf_enhance_init (GstSwfEnhance *self)
{
}
