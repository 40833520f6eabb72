/* What exposure suits a frame, and how the exposure follows that from frame to frame.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "effects/lowlight/lift.h"

enum { SWF_LIGHT_COLUMNS = 48, SWF_LIGHT_ROWS = 32 };

/* The denoiser's estimate, at a grid of spots. */
typedef struct {
  int columns, rows;
  float signals[SWF_LIGHT_COLUMNS * SWF_LIGHT_ROWS];
  float chromas[2][SWF_LIGHT_COLUMNS * SWF_LIGHT_ROWS]; /* in plane units, about gray */
  float noise; /* the deviation of one pixel's signal */
  float spot_noise; /* and of one spot's */
} SwfLightReading;

/* How much of each spot lies on the subject, from 0 to 1. */
typedef struct {
  gboolean is_known;
  float shares[SWF_LIGHT_COLUMNS * SWF_LIGHT_ROWS];
} SwfSubject;

/* ---- metering.c */

void swf_light_read (
    SwfLightReading *reading, const SwfDenoiser *denoiser, const SwfCoding *coding);
/* Marks the task's metered regions. Returns FALSE, with nothing changed, if none is in the picture.
 */
gboolean swf_subject_mark (
    SwfSubject *subject, const SwfLightReading *reading, const SwfTask *task);
SwfExposure swf_light_meter (const SwfLightReading *reading, const SwfSubject *subject,
    const SwfCoding *coding, float brightness, float max_gain);
/* The natural logarithm of the factor by which most of the picture brightened. */
float swf_light_change (const SwfLightReading *before, const SwfLightReading *now);

/* ---- adapt.c */

typedef struct {
  SwfExposure exposure;
  /* How far the gain's logarithm may still go at full speed, and which way. */
  float warrant;
} SwfAdaptation;

/* `share` of the way to `wanted` is gone as far as the warrant reaches, and beyond it no faster
 * than can be seen. */
void swf_adapt (SwfAdaptation *adaptation, const SwfExposure *wanted, const SwfCoding *coding,
    float share, float adaptation_time);
