/* The second input's pad, which feeds a pairing.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "gstswfpairing.h"

/* Takes over all that arrives at `pad`, in place of GstAggregatorPad's functions. */
void gst_swf_second_pad_connect (GstPad *pad, GstSwfPairing *pairing);
