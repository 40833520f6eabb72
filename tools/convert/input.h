/* Opens a video or a picture, as far as its first frame.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "formats.h"
#include "job.h"
#include "picture.h"
#include "repair.h"

/* Sound or subtitles, held back until there is somewhere to send them. */
typedef struct {
  GstPad *pad;
  gulong probe;
  GstCaps *caps;
  char *id;
} Track;

typedef struct {
  Job *job;
  const Format *format; /* Tracks that it can hold stay encoded. NULL: none are wanted. */

  Hold *video; /* raw, with rising timestamps */
  GArray *tracks; /* of Track */
  GstVideoOrientationMethod orientation; /* what turns the video upright */
  gboolean is_picture;
  Metadata metadata;

  /* These belong to the streaming threads until all streams are known. */
  int streams_known, n_types; /* atomic */
  int n_streams;
  char *undecodable; /* a description of video for which there is no decoder */
  Repair repair;
} Input;

void input_init (Input *input, Job *job, const Format *format);
void input_clear (Input *input);

/* "-" is Y4M on standard input. */
gboolean input_open_path (Input *input, const char *path, GError **error);

/* Takes an element that gives raw or encoded video. */
gboolean input_open_source (Input *input, GstElement *source, GError **error);
