/* Carries caps across an element with two inputs. The second input has no say in them.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfnegotiation.h"

/* What `pad` can have when the pad across the element has `caps`. */
static GstCaps *
caps_across (const GstSwfNegotiation *self, GstPad *pad, GstCaps *caps)
{
  g_autoptr (GstCaps) allowed = gst_pad_get_pad_template_caps (pad);
  g_autoptr (GstCaps) across = self->transform_caps
      ? self->transform_caps (GST_PAD_IS_SRC (pad) ? GST_PAD_SINK : GST_PAD_SRC, caps)
      : gst_caps_ref (caps);

  return gst_caps_intersect_full (across, allowed, GST_CAPS_INTERSECT_FIRST);
}

gboolean
gst_swf_negotiation_answer (const GstSwfNegotiation *self, GstPad *pad, GstQuery *query)
{
  GstPad *other = pad == self->sink ? self->src : self->sink;
  g_autoptr (GstCaps) allowed = gst_pad_get_pad_template_caps (other);
  g_autoptr (GstCaps) offered = gst_pad_peer_query_caps (other, allowed);
  g_autoptr (GstCaps) possible = caps_across (self, pad, offered);
  GstCaps *filter;

  gst_query_parse_caps (query, &filter);
  if (filter)
    gst_caps_take (&possible, gst_caps_intersect_full (filter, possible, GST_CAPS_INTERSECT_FIRST));
  gst_query_set_caps_result (query, possible);
  return TRUE;
}

GstCaps *
gst_swf_negotiation_choose (const GstSwfNegotiation *self, GstCaps *in, GstCaps *downstream)
{
  g_autoptr (GstCaps) possible = caps_across (self, self->src, in);
  g_autoptr (GstCaps) common =
      gst_caps_intersect_full (possible, downstream, GST_CAPS_INTERSECT_FIRST);

  if (gst_caps_is_empty (common))
    return NULL;
  /* Fields that downstream alone names would change what the samples mean. */
  return gst_caps_can_intersect (in, common) ? gst_caps_ref (in) : g_steal_pointer (&common);
}
