/* Takes a video or a picture through a filter, to a file or a window.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "conversion.h"

#include "common/beside.h"
#include "outfile.h"
#include "output.h"
#include "progress.h"

#include <signal.h>
#include <unistd.h>

typedef struct {
  const Conversion *conversion;
  Job job;
  Input input;
  Output output;
  Outfile file;
  Progress progress;
  gint64 frame_start, filter_microseconds;
} Run;

static volatile sig_atomic_t interrupted;
static void (*next_interrupt) (int);

static void
note_interrupt (int number)
{
  interrupted = TRUE;
  signal (SIGINT, next_interrupt);
}

static void
tick (gpointer data)
{
  Run *run = data;

  if (interrupted)
    gst_element_send_event (run->job.pipeline, gst_event_new_eos ());
  interrupted = FALSE;
  /* Whoever watches hears early what will be missing. */
  if (run->conversion->output && isatty (STDERR_FILENO)) {
    progress_hide (&run->progress);
    job_tell_omissions (&run->job);
    progress_show (&run->progress);
  }
}

static GstPadProbeReturn
start_stopwatch (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  ((Run *) data)->frame_start = g_get_monotonic_time ();
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
stop_stopwatch (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Run *run = data;

  run->filter_microseconds += g_get_monotonic_time () - run->frame_start;
  return GST_PAD_PROBE_OK;
}

/* The pixels are turned, since GStreamer's muxers cannot mark a video as turned. */
static GstPad *
append_upright (Run *run, GstPad *pad, GError **error)
{
  const GstVideoInfo *info = &run->input.video->info;

  if (run->input.orientation == GST_VIDEO_ORIENTATION_IDENTITY)
    return pad;

  /* 4:2:2 on its side would lose half of its chroma. */
  gboolean uneven = info->finfo->w_sub[1] != info->finfo->h_sub[1];
  g_autofree char *launch = g_strdup_printf ("videoconvert ! %s videoflip video-direction=%d",
      uneven ? "video/x-raw,format={Y444,Y444_10LE,Y444_12LE} !" : "", run->input.orientation);

  return job_append_launch (&run->job, pad, launch, error);
}

static GstPad *
append_repetition (Run *run, GstPad *pad, GError **error)
{
  const Conversion *conversion = run->conversion;
  g_autofree char *launch =
      g_strdup_printf ("imagefreeze num-buffers=%d ! video/x-raw,framerate=%d/1 ! identity",
          conversion->picture_frames, conversion->picture_fps);

  if (!pad || !run->input.is_picture || conversion->picture_frames == 0)
    return pad;
  return job_append_launch (&run->job, pad, launch, error);
}

/* Returns the filtered video, at its first frame. */
static Hold *
filter_video (Run *run, GstElement *filter, GError **error)
{
  Job *job = &run->job;
  GstPad *pad = append_repetition (run, append_upright (run, run->input.video->pad, error), error);

  if (!pad)
    return NULL;

  GstPad *before = filter->sinkpads->data;

  pad = job_append (job, pad, filter);
  gst_pad_add_probe (before, GST_PAD_PROBE_TYPE_BUFFER, start_stopwatch, run, NULL);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, stop_stopwatch, run, NULL);
  progress_init (&run->progress, pad);
  if (run->conversion->compare) {
    pad = job_append (job, pad, gst_element_factory_make ("videoconvert", NULL));
    pad = job_append (job, pad, beside_new (before));
  }

  Hold *filtered = job_hold (job, pad);

  job_release (run->input.video);
  return job_await_frame (job, filtered, error) ? filtered : NULL;
}

/* No output can say that it is linear light, so that is always mapped. */
static Hold *
map_tones (Run *run, Hold *video, GError **error)
{
  if (!job_is_hdr (&video->info) ||
      !(run->conversion->sdr || video->info.colorimetry.transfer == GST_VIDEO_TRANSFER_GAMMA10))
    return video;

  GstPad *pad = job_append_launch (&run->job, video->pad, "videoconvert ! swftonemap", error);
  Hold *mapped = pad ? job_hold (&run->job, pad) : NULL;

  if (!mapped)
    return NULL;
  job_release (video);
  return job_await_frame (&run->job, mapped, error) ? mapped : NULL;
}

static gboolean
convert (Run *run, GError **error)
{
  const Conversion *conversion = run->conversion;
  GstElement *filter = program_parse_filter (conversion->filter, error);
  gboolean to_file = conversion->output && !g_str_equal (conversion->output, "-");

  if (!filter ||
      (to_file &&
          !outfile_open (
              &run->file, conversion->output, conversion->input, conversion->force, error)))
    return FALSE;
  run->output = (Output){ &run->job, conversion->format, run->file.partial, conversion->quality };
  if (!(conversion->source ? input_open_source (&run->input, conversion->source, error)
                           : input_open_path (&run->input, conversion->input, error)))
    return FALSE;

  Hold *video = filter_video (run, filter, error);

  if (!video || !(video = map_tones (run, video, error)) ||
      !output_connect (&run->output, video, &run->input, error))
    return FALSE;
  if (conversion->interrupt_ends_stream)
    next_interrupt = signal (SIGINT, note_interrupt);
  run->job.tick = tick;
  run->job.tick_data = run;
  gst_element_set_state (run->job.pipeline, GST_STATE_PLAYING);
  if (!job_await (&run->job, &run->job.ended, error)) {
    /* A sink reports a closed window as an error. */
    if (conversion->output || !run->job.window_closed)
      return FALSE;
    g_clear_error (error);
  }
  gst_element_set_state (run->job.pipeline, GST_STATE_NULL);
  return !to_file || outfile_commit (&run->file, error);
}

static const char *
display_name (const char *path, const char *stream)
{
  return !path ? "to a window" : g_str_equal (path, "-") ? stream : path;
}

gboolean
conversion_run (const Conversion *conversion, Outcome *outcome, GError **error)
{
  /* It has to outlive the streaming threads, which a failure leaves running. */
  static Run run;
  g_autoptr (GTimer) timer = g_timer_new ();

  run = (Run){ .conversion = conversion };
  job_init (&run.job, display_name (conversion->input, "standard input"),
      display_name (conversion->output, "standard output"));
  input_init (&run.input, &run.job, conversion->video_only ? NULL : conversion->format);

  gboolean done = convert (&run, error);

  progress_hide (&run.progress);
  outfile_clear (&run.file);
  if (!done)
    return FALSE;
  if (!conversion->video_only)
    job_tell_omissions (&run.job);
  *outcome = (Outcome){
    .n_frames = run.progress.n_frames,
    .codec = run.output.codec ? run.output.codec->name : NULL,
    .seconds = g_timer_elapsed (timer, NULL),
    .filter_seconds = (double) run.filter_microseconds / G_USEC_PER_SEC,
  };
  job_clear (&run.job);
  input_clear (&run.input);
  return TRUE;
}
