/* The pipeline from an open camera, through the filter, to the outlets.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "cameras.h"
#include "governor.h"
#include "outlet.h"

typedef struct {
  const char *filter;
  gboolean preview;
  GPtrArray *outlets;
} CaptureSettings;

typedef enum {
  CAPTURE_RUNNING,
  CAPTURE_FAILED,
  CAPTURE_WINDOW_CLOSED,
} CaptureState;

typedef struct Capture Capture;

/* Opens the camera in the mode that suits `wanted`. This can block for as long as the camera does.
 * `governor` outlives the capture, and starts out as zeros. */
Capture *capture_new (const CaptureSettings *settings, Camera *camera, Mode wanted,
    Governor *governor, GError **error);

/* Waits a moment for news. A failure's error says in plain words what happened. */
CaptureState capture_poll (Capture *capture, GError **error);

/* Says what the camera gives, or returns NULL before its first frame has been delivered. */
char *capture_describe (Capture *capture);

void capture_free (Capture *capture);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Capture, capture_free)
