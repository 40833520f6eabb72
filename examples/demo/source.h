/* Where the demo's video comes from. */
#pragma once

#include <gst/gst.h>

#define DEMO_SECONDS 6
#define DEMO_FPS 30

typedef struct {
  GstElement *bin; /* floating, with a source pad of raw video */
  GstClockTime duration; /* if known */
} DemoSource;

/* `input` is a video, a picture, a camera device, or "" for the generated scene. A picture or a
 * camera goes on without end unless `finite`. */
gboolean demo_source_open (DemoSource *source, const char *input, gboolean finite, GError **error);

/* Makes an appsrc give DEMO_SECONDS of moving shapes under a cheap camera's noise. */
void demo_scene_attach (GstElement *appsrc);
