/* Amends the answers to the caps queries of a sink pad.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfsizelimit.h"

#include "swf.h"

#define SIZES "(int) [ 1, " G_STRINGIFY (SWF_MAX_SIZE) " ]"

static GstStaticCaps limit_caps =
    GST_STATIC_CAPS ("video/x-raw(ANY), width = " SIZES ", height = " SIZES);

/* A query with no filter comes from a link, or from an element that only wants to know the formats.
 * One that can scale names the sizes that it has. */
static void
narrow_answer (GstQuery *query)
{
  GstCaps *filter, *answer;

  gst_query_parse_caps (query, &filter);
  gst_query_parse_caps_result (query, &answer);
  if (!filter || !answer)
    return;

  g_autoptr (GstCaps) limit = gst_static_caps_get (&limit_caps);
  g_autoptr (GstCaps) within = gst_caps_intersect_full (answer, limit, GST_CAPS_INTERSECT_FIRST);

  if (!gst_caps_is_empty (within))
    gst_query_set_caps_result (query, within);
}

static void
refuse_if_too_large (GstPad *pad, GstQuery *query)
{
  int width = 0, height = 0;
  GstCaps *caps;

  gst_query_parse_accept_caps (query, &caps);
  if (gst_caps_get_size (caps) != 1)
    return;
  gst_structure_get_int (gst_caps_get_structure (caps, 0), "width", &width);
  gst_structure_get_int (gst_caps_get_structure (caps, 0), "height", &height);
  if (width <= SWF_MAX_SIZE && height <= SWF_MAX_SIZE)
    return;
  gst_query_set_accept_caps_result (query, FALSE);

  g_autoptr (GstElement) element = gst_pad_get_parent_element (pad);

  if (element && gst_pad_is_active (pad))
    GST_ELEMENT_ERROR (element, STREAM, FORMAT,
        ("The video on the pad %s is %dx%d, but width and height can be at most %d; put videoscale "
         "or videocrop before it",
            GST_PAD_NAME (pad), width, height, SWF_MAX_SIZE),
        (NULL));
}

static GstPadProbeReturn
amend_answer (GstPad *pad, GstPadProbeInfo *probe, gpointer unused)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (probe);

  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS)
    narrow_answer (query);
  else if (GST_QUERY_TYPE (query) == GST_QUERY_ACCEPT_CAPS)
    refuse_if_too_large (pad, query);
  return GST_PAD_PROBE_OK;
}

void
gst_swf_size_limit_guard (GstPad *pad)
{
  /* A query passes a probe as PUSH on its way in, and as PULL with its answer. */
  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_PULL, amend_answer, NULL, NULL);
}
