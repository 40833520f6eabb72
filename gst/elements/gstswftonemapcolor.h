/* The colour that caps state, as swftonemap reads it and hands it to libswf.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "swf.h"

#include <gst/video/video.h>

/* 4096 steps follow the steepest curve, PQ, to a few parts in a million. */
#define GST_SWF_CURVE_SIZE 4097

typedef struct {
  GstVideoColorimetry colorimetry;
  SwfColor color; /* points into `curve` */
  float curve[GST_SWF_CURVE_SIZE];
} GstSwfColor;

/* Whether a structure's one colorimetry is PQ, HLG or linear light. */
gboolean gst_swf_structure_is_hdr (const GstStructure *structure);

/* `info` was read from `caps`. */
void gst_swf_color_init (GstSwfColor *color, const GstCaps *caps, const GstVideoInfo *info);
/* `color` must outlive the picture. */
void gst_swf_color_describe (const GstSwfColor *color, SwfPicture *picture);
