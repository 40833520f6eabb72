/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfregions.h"

#include <gst/video/video.h>

enum { PROP_REGION = 1, PROP_ROI_TYPE, PROP_METER_ROI_TYPE };

static const GParamFlags flags =
    G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING;

void
gst_swf_regions_install (GObjectClass *klass)
{
  g_object_class_install_property (klass, PROP_REGION,
      gst_param_spec_array ("region", "region",
          "Filter only the rectangle <x,y,width,height> (<> = the whole frame)",
          g_param_spec_int (
              "pixels", "pixels", "x, y, width or height", G_MININT, G_MAXINT, 0, flags),
          flags));
  g_object_class_install_property (klass, PROP_ROI_TYPE,
      g_param_spec_string ("roi-type", "roi-type",
          "Filter only the rectangles of GstVideoRegionOfInterestMeta of this type, such as face",
          "", flags));
}

void
gst_swf_regions_install_meter (GObjectClass *klass)
{
  g_object_class_install_property (klass, PROP_METER_ROI_TYPE,
      g_param_spec_string ("meter-roi-type", "meter-roi-type",
          "Expose for the rectangles of GstVideoRegionOfInterestMeta of this type, such as face",
          "", flags));
}

static void
set_region (GstSwfRegions *regions, const GValue *array)
{
  guint size = gst_value_array_get_size (array);
  int numbers[4] = { 0 };

  if (size != 0 && size != G_N_ELEMENTS (numbers)) {
    g_warning ("region takes four numbers, <x,y,width,height>, or none; %u are ignored", size);
    return;
  }
  for (guint i = 0; i < size; i++)
    numbers[i] = g_value_get_int (gst_value_array_get_value (array, i));
  regions->has_region = size > 0;
  regions->region = (SwfRegion){ numbers[0], numbers[1], numbers[2], numbers[3] };
}

void
gst_swf_regions_set (GstSwfRegions *regions, guint id, const GValue *value)
{
  if (id == PROP_REGION) {
    set_region (regions, value);
  } else {
    const char *type = g_value_get_string (value);

    *(id == PROP_ROI_TYPE ? &regions->roi_type : &regions->meter_roi_type) =
        type && *type ? g_quark_from_string (type) : 0;
  }
}

void
gst_swf_regions_get (const GstSwfRegions *regions, guint id, GValue *value)
{
  SwfRegion region = regions->region;
  const int numbers[4] = { region.x, region.y, region.width, region.height };

  if (id != PROP_REGION) {
    GQuark type = id == PROP_ROI_TYPE ? regions->roi_type : regions->meter_roi_type;

    /* Not NULL, which a saved preset would not bring back. */
    g_value_set_static_string (value, type ? g_quark_to_string (type) : "");
    return;
  }
  for (gsize i = 0; regions->has_region && i < G_N_ELEMENTS (numbers); i++) {
    GValue number = G_VALUE_INIT;

    g_value_set_int (g_value_init (&number, G_TYPE_INT), numbers[i]);
    gst_value_array_append_and_take_value (value, &number);
  }
}

gboolean
gst_swf_regions_are_empty (const GstSwfRegions *regions)
{
  return regions->has_region && (regions->region.width <= 0 || regions->region.height <= 0);
}

/* The part of a meta's rectangle that is within `limit`. Detectors that work in signed numbers give
 * a corner left of or above the frame as a very large one. */
static SwfRegion
intersect (const GstVideoRegionOfInterestMeta *meta, SwfRegion limit)
{
  gint64 x = (gint32) meta->x, y = (gint32) meta->y;
  gint64 left = MAX (MAX (x, limit.x), 0), top = MAX (MAX (y, limit.y), 0);
  gint64 right = MIN (x + meta->w, (gint64) limit.x + limit.width);
  gint64 bottom = MIN (y + meta->h, (gint64) limit.y + limit.height);

  return (SwfRegion){ left, top, CLAMP (right - left, 0, SWF_MAX_SIZE),
    CLAMP (bottom - top, 0, SWF_MAX_SIZE) };
}

/* The buffer's rectangles of one type, within the property "region". */
static SwfRegion *
find_rectangles (const GstSwfRegions *regions, GstBuffer *buffer, GQuark type, int *n_found)
{
  SwfRegion limit =
      regions->has_region ? regions->region : (SwfRegion){ 0, 0, SWF_MAX_SIZE, SWF_MAX_SIZE };
  SwfRegion *found =
      g_new (SwfRegion, gst_buffer_get_n_meta (buffer, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE));
  const GstVideoRegionOfInterestMeta *meta;
  gpointer state = NULL;

  *n_found = 0;
  while ((meta = (gpointer) gst_buffer_iterate_meta_filtered (
              buffer, &state, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)))
    if (meta->roi_type == type)
      found[(*n_found)++] = intersect (meta, limit);
  return found;
}

void
gst_swf_regions_apply (const GstSwfRegions *regions, GstBuffer *buffer, SwfFilter *filter)
{
  int n_filtered = regions->has_region ? 1 : -1, n_metered = -1;
  g_autofree SwfRegion *filtered =
      regions->roi_type ? find_rectangles (regions, buffer, regions->roi_type, &n_filtered) : NULL;
  g_autofree SwfRegion *metered = regions->meter_roi_type
      ? find_rectangles (regions, buffer, regions->meter_roi_type, &n_metered)
      : NULL;

  swf_filter_set_regions (
      filter, regions->roi_type ? filtered : &regions->region, n_filtered, NULL);
  swf_filter_set_meter_regions (filter, metered, n_metered, NULL);
}
