/* swfdenoise: removes camera noise, with nothing to tune.
 *
 *   gst-launch-1.0 v4l2src ! swfdenoise ! videoconvert ! autovideosink
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/gstswffilter.h"
#include "gstswfelements.h"

typedef GstSwfFilter GstSwfDenoise;
typedef GstSwfFilterClass GstSwfDenoiseClass;

GType gst_swf_denoise_get_type (void);
G_DEFINE_TYPE (GstSwfDenoise, gst_swf_denoise, GST_TYPE_SWF_FILTER)
GST_ELEMENT_REGISTER_DEFINE (swfdenoise, "swfdenoise", GST_RANK_NONE, gst_swf_denoise_get_type ());

static void
gst_swf_denoise_class_init (GstSwfDenoiseClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Side-window denoising",
      "Filter/Effect/Video", "Removes camera noise, which it measures by itself", GST_SWF_AUTHOR);
  gst_swf_filter_class_set_effect (
      klass, "denoise", GST_SWF_CAPS (GST_SWF_ALL_FORMATS), GST_SWF_CAPS (GST_SWF_ALL_FORMATS));
}

static void
gst_swf_denoise_init (GstSwfDenoise *self)
{
}
