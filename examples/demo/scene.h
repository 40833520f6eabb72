/* The scene that the demo shows when it is given no input.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

#define DEMO_SECONDS 6
#define DEMO_FPS 30

/* Makes an appsrc give DEMO_SECONDS of moving shapes under a cheap camera's noise. With `dark`,
 * the camera has too little light. */
void demo_scene_attach (GstElement *appsrc, gboolean dark);
