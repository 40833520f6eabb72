/* Chooses among a camera's modes, and the sizes to offer on top of them.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

typedef struct {
  int width, height, fps_n, fps_d;
} Mode;

/* What calls use, and what a modest machine can clean. */
#define USUAL_MODE ((Mode){ 1280, 720, 30, 1 })

/* The mode of `caps` from which frames of the wanted size are best made. Returns caps with a fixed
 * size and rate, or NULL if `caps` name neither raw video nor JPEG. */
GstCaps *modes_choose (const GstCaps *caps, Mode wanted, Mode *chosen);

/* An array of Mode, the default first. It has only `forced` if that has a width. `caps` may be
 * NULL if the camera is not known. */
GArray *modes_to_offer (const GstCaps *caps, Mode forced);
