/* The base class of the elements with one input.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "gstswfformats.h"
#include "gstswfoptions.h"
#include "gstswfregions.h"
#include "gstswfspan.h"
#include "gstswfunpack.h"

#include <gst/video/gstvideofilter.h>

#define GST_TYPE_SWF_FILTER (gst_swf_filter_get_type ())
#define GST_SWF_FILTER(object) ((GstSwfFilter *) (object))
#define GST_SWF_FILTER_CLASS(klass) ((GstSwfFilterClass *) (klass))
#define GST_SWF_FILTER_GET_CLASS(object) GST_SWF_FILTER_CLASS (G_OBJECT_GET_CLASS (object))

typedef struct {
  GstVideoFilter parent;

  /* Under the object lock. */
  SwfFilter *settings;
  GstSwfRegions regions;
  GstSwfMeasurements measurements;

  /* The streaming thread's. */
  SwfFilter *filter;
  GstSwfRegions frame_regions;
  gboolean is_passthrough;
  GstSwfSpan last_span; /* of the last buffer to arrive in this segment */
  GstClockTime last_time; /* of the last frame to be filtered */
  GstSwfPlanes in_planes, out_planes;
  /* From downstream's answer to the allocation query. */
  gboolean downstream_reads_meta;
  guint n_held_downstream;
} GstSwfFilter;

typedef struct {
  GstVideoFilterClass parent_class;

  const char *effect;
  GstDebugCategory *category;
  /* Optional: adds to the descriptions of the mapped frames before they are processed. */
  void (*describe) (GstSwfFilter *self, SwfPicture *in, SwfPicture *out);
} GstSwfFilterClass;

GType gst_swf_filter_get_type (void);

/* Makes a subclass run `effect`: gives it that effect's options as properties, regions if it
 * supports them, its pads, and the debug category "swf" + effect. */
void gst_swf_filter_class_set_effect (
    GstSwfFilterClass *klass, const char *effect, const char *sink_caps, const char *src_caps);
