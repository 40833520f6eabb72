/* Keeps the camera open while someone watches, and opens it again after a failure.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "capture.h"

typedef struct Keeper Keeper;

/* Takes over the outlets' demands, and starts a thread. The preview wants `usual` all the time, and
 * closing it quits `loop`. */
Keeper *keeper_start (
    const CameraChoice *choice, const CaptureSettings *settings, Mode usual, GMainLoop *loop);

/* Closes the camera, if that takes no more than a moment. The process is to exit afterwards. */
void keeper_stop (Keeper *keeper);
