/* A pipeline that grows while it runs: what comes next is chosen from the first frame so far.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "job.h"

#include <errno.h>
#include <time.h>

#define TICK (GST_SECOND / 4)
/* A pipeline is stuck if no buffer moves for so many ticks: the first if it uses less than
 * IDLE_CLOCKS of the processor meanwhile, and the second in any case. */
#define IDLE_TICKS 120
#define BUSY_TICKS 2400
#define IDLE_CLOCKS CLOCKS_PER_SEC

typedef struct {
  int n_buffers, n_ticks;
  clock_t since;
} Watchdog;

static void
free_hold (gpointer data)
{
  Hold *hold = data;

  gst_object_unref (hold->pad);
  g_clear_pointer (&hold->first, gst_sample_unref);
  g_free (hold);
}

void
job_init (Job *job, const char *input_name, const char *output_name)
{
  *job = (Job){
    .pipeline = gst_object_ref_sink (gst_pipeline_new (NULL)),
    .input_name = input_name,
    .output_name = output_name,
    .omissions = g_ptr_array_new_with_free_func (g_free),
    .holds = g_ptr_array_new_with_free_func (free_hold),
  };
  g_mutex_init (&job->lock);
}

void
job_clear (Job *job)
{
  gst_element_set_state (job->pipeline, GST_STATE_NULL);
  g_ptr_array_unref (job->holds);
  gst_object_unref (job->pipeline);
  g_ptr_array_unref (job->omissions);
  g_mutex_clear (&job->lock);
}

static GstPadProbeReturn
count_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  g_atomic_int_inc (&((Job *) data)->n_buffers);
  return GST_PAD_PROBE_OK;
}

GstPad *
job_append (Job *job, GstPad *pad, GstElement *element)
{
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, count_buffer, job, NULL);
  gst_bin_add (GST_BIN (job->pipeline), element);
  gst_element_sync_state_with_parent (element);
  /* Caps that do not fit give an error when the first frame comes. */
  if (element->sinkpads)
    gst_pad_link_full (pad, element->sinkpads->data, GST_PAD_LINK_CHECK_NOTHING);
  return element->srcpads ? element->srcpads->data : NULL;
}

GstPad *
job_append_launch (Job *job, GstPad *pad, const char *launch, GError **error)
{
  g_autoptr (GError) cause = NULL;
  GstElement *bin =
      gst_parse_bin_from_description_full (launch, TRUE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &cause);

  if (bin)
    return job_append (job, pad, bin);
  program_fail (error, "%s; install GStreamer's base and good plugins", cause->message);
  return NULL;
}

void
job_discard (Job *job, GstPad *pad)
{
  job_append (job, pad, gst_element_factory_make_full ("fakesink", "async", FALSE, NULL));
}

gboolean
job_is_hdr (const GstVideoInfo *info)
{
  GstVideoTransferFunction transfer = info->colorimetry.transfer;

  return transfer == GST_VIDEO_TRANSFER_SMPTE2084 || transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67 ||
      transfer == GST_VIDEO_TRANSFER_GAMMA10;
}

GstElement *
job_new_short_queue (void)
{
  return gst_element_factory_make_full (
      "queue", "max-size-buffers", 3, "max-size-bytes", 0, "max-size-time", (guint64) 0, NULL);
}

GstElement *
job_new_endless_queue (void)
{
  return gst_element_factory_make_full (
      "queue", "max-size-buffers", 0, "max-size-bytes", 0, "max-size-time", (guint64) 0, NULL);
}

static GstPadProbeReturn
hold_back (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Hold *hold = data;
  gboolean is_event = (info->type & GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM) != 0;

  if (is_event && GST_EVENT_TYPE (info->data) != GST_EVENT_EOS)
    return GST_PAD_PROBE_PASS;
  if (g_atomic_int_get (&hold->settled))
    return GST_PAD_PROBE_OK;

  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  g_autoptr (GstElement) element = gst_pad_get_parent_element (pad);

  if (!is_event && caps)
    hold->first = gst_sample_new (info->data, caps, NULL, NULL);
  g_atomic_int_set (&hold->settled, TRUE);
  gst_element_post_message (
      element, gst_message_new_application (NULL, gst_structure_new_empty ("wake")));
  return GST_PAD_PROBE_OK;
}

Hold *
job_hold (Job *job, GstPad *pad)
{
  Hold *hold = g_new0 (Hold, 1);

  hold->pad = gst_object_ref (pad);
  hold->probe = gst_pad_add_probe (pad,
      GST_PAD_PROBE_TYPE_BLOCK | GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
      hold_back, hold, NULL);
  g_mutex_lock (&job->lock);
  g_ptr_array_add (job->holds, hold);
  g_mutex_unlock (&job->lock);
  return hold;
}

void
job_release (Hold *hold)
{
  gst_pad_remove_probe (hold->pad, hold->probe);
}

gboolean
job_await_frame (Job *job, Hold *hold, GError **error)
{
  if (!job_await (job, &hold->settled, error))
    return FALSE;
  if (!hold->first)
    return program_fail (error, "cannot decode %s: it gave no frame", job->input_name);

  GstCaps *caps = gst_sample_get_caps (hold->first);

  if (!gst_structure_has_name (gst_caps_get_structure (caps, 0), "video/x-raw") ||
      !gst_video_info_from_caps (&hold->info, caps))
    return program_fail (error, "the filter must give raw video");
  return TRUE;
}

static gboolean
comes_from (GstMessage *message, GstElement *element)
{
  return element && message->src && gst_object_has_as_ancestor (message->src, GST_OBJECT (element));
}

static gboolean
report_error (Job *job, GstMessage *message, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autofree char *debug = NULL;
  g_autofree char *reason = program_explain (message);

  gst_message_parse_error (message, &cause, &debug);
  if (cause->domain == PROGRAM_ERROR)
    return program_fail (error, "%s", cause->message);
  if (comes_from (message, job->sink)) {
    /* filesink keeps the system's reason at the end of the debug text. */
    const char *system =
        debug && strchr (debug, ':') ? g_strchug (strrchr (debug, ':') + 1) : reason;

    job->window_closed = g_error_matches (cause, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND);
    if (g_error_matches (cause, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT))
      system = g_strerror (ENOSPC);
    return program_fail (error, "cannot write %s: %s", job->output_name, system);
  }
  if (g_error_matches (cause, GST_STREAM_ERROR, GST_STREAM_ERROR_TYPE_NOT_FOUND))
    return program_fail (
        error, "cannot decode %s: it is no video or picture of a known type", job->input_name);
  if (comes_from (message, job->decoder) && !program_is_about_caps (message))
    return program_fail (error, "cannot decode %s: %s", job->input_name,
        g_error_matches (cause, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED) ? "it is damaged"
                                                                           : reason);
  return program_fail (error, "cannot process %s: %s", job->input_name, reason);
}

static void
note_warning (Job *job, GstMessage *message)
{
  g_autoptr (GError) cause = NULL;

  gst_message_parse_warning (message, &cause, NULL);
  if (g_error_matches (cause, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE))
    job_omit (job, "parts that are damaged");
}

/* It counts ticks and not time, so that a process may be stopped and continued. */
static gboolean
is_stuck (Job *job, Watchdog *watchdog)
{
  int n_buffers = g_atomic_int_get (&job->n_buffers);

  if (job->may_idle || n_buffers != watchdog->n_buffers)
    *watchdog = (Watchdog){ n_buffers, 0, clock () };
  return ++watchdog->n_ticks > (clock () - watchdog->since < IDLE_CLOCKS ? IDLE_TICKS : BUSY_TICKS);
}

gboolean
job_await (Job *job, const int *flag, GError **error)
{
  gint64 next_tick = g_get_monotonic_time () + TICK / GST_USECOND;
  Watchdog watchdog = { .since = clock () };

  for (;;) {
    /* An error that is already on the bus counts, even if the flag is set. */
    gboolean done = g_atomic_int_get (flag);
    g_autoptr (GstMessage) message =
        gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (job->pipeline), done ? 0 : TICK,
            GST_MESSAGE_ERROR | GST_MESSAGE_WARNING | GST_MESSAGE_EOS | GST_MESSAGE_APPLICATION);
    GstMessageType type = message ? GST_MESSAGE_TYPE (message) : GST_MESSAGE_UNKNOWN;

    if (type == GST_MESSAGE_ERROR)
      return report_error (job, message, error);
    if (type == GST_MESSAGE_WARNING)
      note_warning (job, message);
    if (type == GST_MESSAGE_EOS)
      job->ended = TRUE;
    if (done && !message)
      return TRUE;
    if (g_get_monotonic_time () < next_tick)
      continue;

    next_tick = g_get_monotonic_time () + TICK / GST_USECOND;
    if (job->tick)
      job->tick (job->tick_data);
    if (is_stuck (job, &watchdog))
      return program_fail (error, "cannot process %s: nothing has moved for %d seconds",
          job->input_name, (int) (watchdog.n_ticks * TICK / GST_SECOND));
  }
}

void
job_wake (Job *job)
{
  gst_element_post_message (
      job->pipeline, gst_message_new_application (NULL, gst_structure_new_empty ("wake")));
}

void
job_abort (Job *job, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autoptr (GError) error = g_error_new_valist (PROGRAM_ERROR, 0, format, arguments);
  va_end (arguments);

  gst_element_post_message (job->pipeline, gst_message_new_error (NULL, error, NULL));
}

void
job_omit (Job *job, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  g_mutex_lock (&job->lock);
  if (!g_ptr_array_find_with_equal_func (job->omissions, text, g_str_equal, NULL))
    g_ptr_array_add (job->omissions, g_steal_pointer (&text));
  g_mutex_unlock (&job->lock);
}

void
job_tell_omissions (Job *job)
{
  g_mutex_lock (&job->lock);
  while (job->n_omissions_told < job->omissions->len)
    program_say ("left out %s", (char *) job->omissions->pdata[job->n_omissions_told++]);
  g_mutex_unlock (&job->lock);
}
