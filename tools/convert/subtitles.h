/* Turns the Pango markup in which GStreamer's demuxers give subtitles into text for a muxer.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

/* Makes `pad` give text/x-raw in utf8. With `keep_styles`, <i>, <b> and <u> stay, as in SubRip. */
void subtitles_make_plain (GstPad *pad, gboolean keep_styles);
