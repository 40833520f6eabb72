/* YUV4MPEG2 streams. GStreamer's y4mdec and y4menc know only 8 bits, and no range.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "job.h"

#include <stdio.h>

#define Y4M_FORMATS \
  "I420, Y42B, Y444, Y41B, GRAY8, I420_10LE, I422_10LE, Y444_10LE, I420_12LE, I422_12LE, " \
  "Y444_12LE, Y444_16LE, GRAY16_LE"

/* Reads the header, and makes an element that gives the frames. It takes `file`. */
GstElement *y4m_source_new (Job *job, FILE *file, GError **error);

/* Makes an element that writes frames of one of Y4M_FORMATS. It takes `file`. */
GstElement *y4m_sink_new (Job *job, FILE *file);
