/* Caps and buffer pools for the elements with two inputs, as GstBaseTransform has them for one. */
#pragma once

#include "gstswfaggregator.h"

/* Fills in the class's functions for queries, caps and allocation. */
void gst_swf_negotiation_install (GstAggregatorClass *klass);
/* Gets an output buffer from the negotiated pool. Posts the error if there is no memory. */
GstFlowReturn gst_swf_negotiation_acquire (GstSwfAggregator *self, GstBuffer **buffer);
