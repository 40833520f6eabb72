/* swfsmooth: smooths video and keeps its edges.
 *
 *   gst-launch-1.0 videotestsrc ! swfsmooth radius=7 ! videoconvert ! autovideosink
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/gstswffilter.h"
#include "gstswfelements.h"

typedef GstSwfFilter GstSwfSmooth;
typedef GstSwfFilterClass GstSwfSmoothClass;

GType gst_swf_smooth_get_type (void);
G_DEFINE_TYPE (GstSwfSmooth, gst_swf_smooth, GST_TYPE_SWF_FILTER)
GST_ELEMENT_REGISTER_DEFINE (swfsmooth, "swfsmooth", GST_RANK_NONE, gst_swf_smooth_get_type ());

static void
gst_swf_smooth_class_init (GstSwfSmoothClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Side-window smoothing",
      "Filter/Effect/Video", "Smooths video and keeps its edges", GST_SWF_AUTHOR);
  gst_swf_filter_class_set_effect (
      klass, "smooth", GST_SWF_CAPS (GST_SWF_ALL_FORMATS), GST_SWF_CAPS (GST_SWF_ALL_FORMATS));
}

static void
gst_swf_smooth_init (GstSwfSmooth *self)
{
}
