/* The cheaper settings that a filter has, from its own down to the cheapest.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

typedef struct {
  const char *description; /* for the user */
  gboolean no_motion, no_history;
  int sixths; /* of the camera's width and height, at which the filter works */
} Economy;

/* An array of Economy: the filter as it is, and then what would make this one cheaper. */
GArray *economy_list (GstElement *filter);

/* Sets the filter's properties. Those that the user has turned off stay off. */
void economy_apply (const Economy *economy, GstElement *filter);
