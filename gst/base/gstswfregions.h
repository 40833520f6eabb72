/* The properties "region", "roi-type" and "meter-roi-type", and the rectangles that they select in
 * a buffer.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "swf.h"

#include <gst/gst.h>

/* Zero selects the whole frame. */
typedef struct {
  gboolean has_region;
  SwfRegion region;
  GQuark roi_type, meter_roi_type;
} GstSwfRegions;

void gst_swf_regions_install (GObjectClass *klass);
void gst_swf_regions_install_meter (GObjectClass *klass);
void gst_swf_regions_set (GstSwfRegions *regions, guint id, const GValue *value);
void gst_swf_regions_get (const GstSwfRegions *regions, guint id, GValue *value);

gboolean gst_swf_regions_are_empty (const GstSwfRegions *regions);
/* Limits `filter` to what is selected in `buffer`. */
void gst_swf_regions_apply (const GstSwfRegions *regions, GstBuffer *buffer, SwfFilter *filter);
