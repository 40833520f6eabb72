/* A pipeline that grows while it runs: what comes next is chosen from the first frame so far.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "common/program.h"

#include <gst/video/video.h>

typedef struct Job Job;

struct Job {
  GstElement *pipeline;
  const char *input_name, *output_name; /* for messages */
  GstElement *decoder, *sink; /* their errors are the input's and the output's */
  gboolean may_idle; /* a pipe, a camera or a window sets the pace */
  gboolean ended, window_closed;
  void (*tick) (gpointer data); /* called a few times a second while waiting */
  gpointer tick_data;

  int n_buffers; /* atomic: how many have passed, anywhere */
  GMutex lock;
  GPtrArray *omissions; /* under the lock */
  guint n_omissions_told;
  GPtrArray *holds;
};

/* The end of the video's chain, where the first frame is held back. */
typedef struct {
  GstPad *pad;
  gulong probe;
  int settled; /* atomic: a frame has come, or the stream has ended without one */
  GstSample *first;
  GstVideoInfo info;
} Hold;

void job_init (Job *job, const char *input_name, const char *output_name);
void job_clear (Job *job);

/* Adds an element, brings it to the pipeline's state, and links `pad` to it. Returns its source
 * pad, if it has one; the element keeps the reference. */
GstPad *job_append (Job *job, GstPad *pad, GstElement *element);

/* The same for launch text of our own. Returns NULL and sets `error` if an element is missing. */
GstPad *job_append_launch (Job *job, GstPad *pad, const char *launch, GError **error);

/* Throws away what comes from `pad`. */
void job_discard (Job *job, GstPad *pad);

/* Whether the video is PQ, HLG or linear light. */
gboolean job_is_hdr (const GstVideoInfo *info);

/* A queue for a few frames, and one that never blocks. */
GstElement *job_new_short_queue (void);
GstElement *job_new_endless_queue (void);

/* Stops data at `pad` until it is released. The job owns the result. */
Hold *job_hold (Job *job, GstPad *pad);
void job_release (Hold *hold);

/* Waits until `hold` has its frame. */
gboolean job_await_frame (Job *job, Hold *hold, GError **error);

/* Handles messages until the atomic `flag` is set, which job_wake () must follow. */
gboolean job_await (Job *job, const int *flag, GError **error);
void job_wake (Job *job);

/* Ends the job with this message, from any thread. */
void job_abort (Job *job, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* Records something of the input that the output will lack, from any thread. */
void job_omit (Job *job, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* Prints what has been recorded since the last call. */
void job_tell_omissions (Job *job);
