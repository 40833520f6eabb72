/* swfmutual: keeps the structure that two aligned streams share, such as depth and colour.
 *
 *   gst-launch-1.0 swfmutual name=m ! videoconvert ! autovideosink \
 *       videotestsrc pattern=ball ! video/x-raw,format=GRAY16_LE ! m.sink videotestsrc ! m.guide
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfelements.h"
#include "two-inputs/gstswfaggregator.h"

typedef GstSwfAggregator GstSwfMutual;
typedef GstSwfAggregatorClass GstSwfMutualClass;

GType gst_swf_mutual_get_type (void);
G_DEFINE_TYPE (GstSwfMutual, gst_swf_mutual, GST_TYPE_SWF_AGGREGATOR)
GST_ELEMENT_REGISTER_DEFINE (swfmutual, "swfmutual", GST_RANK_NONE, gst_swf_mutual_get_type ());

static void
gst_swf_mutual_class_init (GstSwfMutualClass *klass)
{
  const char *caps = GST_SWF_CAPS (GST_SWF_ALL_FORMATS);

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Side-window mutual structure",
      "Filter/Effect/Video", "Cleans depth with color, or keeps the structure that both share",
      GST_SWF_AUTHOR);
  gst_swf_aggregator_class_set_effect (klass, "mutual", caps, "guide", caps, caps);
}

static void
gst_swf_mutual_init (GstSwfMutual *self)
{
}
