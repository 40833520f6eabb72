/* Splits a GIF file into frames for avdec_gif. In GStreamer 1.22, avdemux_gif gives every frame the
 * time 0, and spins at the end of the file.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

#define GIF_FRAME_CAPS "image/gst-libav-gif,parsed=true"

/* The buffers have their times, and share the file's memory. Returns NULL if it is cut short. */
GstBufferList *gif_split (GBytes *file);
