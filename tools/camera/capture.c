/* The pipeline from an open camera, through the filter, to the outlets.
 *
 *   camera ! mode ! decoder ! pacer ! queue ! upright ! scaler ! filter ! appsink
 *
 * The queue is the only one, and drops its oldest frame, so delay cannot build up.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture.h"

#include "common/beside.h"
#include "common/program.h"
#include "economy.h"

#include <gst/app/app.h>

#define POLL (GST_SECOND / 10)
/* Polls without a frame after which the camera counts as gone. A network camera starts slowly. */
#define FIRST_FRAME_POLLS 100
#define NEXT_FRAME_POLLS 20

/* In seconds, for a stream that names no rate. */
#define LEAST_INTERVAL (1.0 / 60)

#define FRONT \
  "capsfilter name=mode ! %s ! clocksync name=pacer ! queue name=queue leaky=downstream " \
  "max-size-buffers=2 " \
  "max-size-bytes=0 max-size-time=0 ! videoconvert ! videoflip name=upright video-direction=auto " \
  "! " \
  "videoscale ! capsfilter name=scaler  "
#define OUTLETS "appsink name=outlets max-buffers=1 async=false enable-last-sample=false"
#define BACK "identity name=filtered ! " OUTLETS
#define BACK_WITH_PREVIEW \
  "tee name=filtered ! " OUTLETS "  filtered. ! videoconvert name=after  " \
  "queue name=shown leaky=downstream max-size-buffers=1 ! videoconvert ! videoscale ! " \
  "autovideosink name=window sync=false"

struct Capture {
  const CaptureSettings *settings;
  const Camera *camera;
  GstElement *pipeline, *filter;
  GArray *economies;
  gboolean is_jpeg;
  int n_arrived, n_delivered, interval; /* atomic; the last in microseconds */
  int n_seen, idle_polls;

  gint64 last_arrival; /* of the camera's thread */

  /* Of the filter's thread. */
  Governor *governor;
  gint64 frame_start;
  int scaled_width, scaled_height;
};

static GstElement *
child (const Capture *capture, const char *name)
{
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (capture->pipeline), name);

  return element; /* The pipeline keeps it. */
}

static const Economy *
current_economy (const Capture *capture)
{
  return &g_array_index (capture->economies, Economy, capture->governor->level);
}

/* In the dark, cameras give fewer frames than their mode says, so the interval is measured. */
static GstPadProbeReturn
note_arrival (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Capture *capture = data;
  gint64 now = g_get_monotonic_time ();
  int mean = g_atomic_int_get (&capture->interval);

  if (g_atomic_int_add (&capture->n_arrived, 1) > 0)
    g_atomic_int_set (&capture->interval,
        mean + (int) (MIN (now - capture->last_arrival, G_USEC_PER_SEC) - mean) / 8);
  capture->last_arrival = now;
  return GST_PAD_PROBE_OK;
}

static gboolean
get_upright_info (const Capture *capture, GstVideoInfo *info)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (child (capture, "upright")->srcpads->data);

  return caps && gst_video_info_from_caps (info, caps);
}

/* Also gives the scaler the size that the economy asks for. */
static GstPadProbeReturn
start_frame (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  Capture *capture = data;
  int sixths = current_economy (capture)->sixths, width = 0, height = 0;
  GstVideoInfo info;

  capture->frame_start = g_get_monotonic_time ();
  if (sixths < 6 && get_upright_info (capture, &info)) {
    width = GST_ROUND_UP_2 (MAX (info.width * sixths / 6, 1));
    height = GST_ROUND_UP_2 (MAX (info.height * sixths / 6, 1));
  }
  if (width != capture->scaled_width || height != capture->scaled_height) {
    g_autoptr (GstCaps) caps = gst_caps_new_empty_simple ("video/x-raw");

    if (width > 0)
      gst_caps_set_simple (caps, "width", G_TYPE_INT, width, "height", G_TYPE_INT, height, NULL);
    g_object_set (child (capture, "scaler"), "caps", caps, NULL);
    capture->scaled_width = width;
    capture->scaled_height = height;
  }
  return GST_PAD_PROBE_OK;
}

static void
govern (Capture *capture, const GstVideoInfo *info)
{
  double work = (double) (g_get_monotonic_time () - capture->frame_start) / G_USEC_PER_SEC;
  double measured = (double) g_atomic_int_get (&capture->interval) / G_USEC_PER_SEC;
  /* A network gives frames in bursts, but on the whole no faster than their rate. */
  double nominal = info->fps_n > 0 ? (double) info->fps_d / info->fps_n : LEAST_INTERVAL;
  Governor *governor = capture->governor;
  int level = governor->level;

  if (!governor_count (governor, work, MAX (measured, nominal)))
    return;
  economy_apply (current_economy (capture), capture->filter);
  if (governor->overloaded)
    program_say ("the machine cannot keep up, and frames are dropped; try a smaller --size");
  else if (governor->level > level)
    program_say ("the machine is too busy; changing to %s", current_economy (capture)->description);
  else
    program_say ("there is time to spare; back to %s", current_economy (capture)->description);
}

static GstFlowReturn
deliver_frame (GstAppSink *sink, gpointer data)
{
  Capture *capture = data;
  GPtrArray *outlets = capture->settings->outlets;
  g_autoptr (GstSample) sample = gst_app_sink_pull_sample (sink);
  GstVideoInfo info;
  GstVideoFrame frame;

  if (!sample)
    return GST_FLOW_FLUSHING;
  if (!gst_video_info_from_caps (&info, gst_sample_get_caps (sample)) ||
      !gst_video_frame_map (&frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ))
    return GST_FLOW_NOT_NEGOTIATED;
  for (guint i = 0; i < outlets->len; i++)
    ((Outlet *) outlets->pdata[i])->deliver (outlets->pdata[i], &frame);
  gst_video_frame_unmap (&frame);
  g_atomic_int_inc (&capture->n_delivered);
  govern (capture, &info);
  return GST_FLOW_OK;
}

static void
insert (Capture *capture, const char *from, GstElement *element, const char *to)
{
  gst_bin_add (GST_BIN (capture->pipeline), element);
  gst_element_link_pads_full (
      child (capture, from), "src", element, "sink", GST_PAD_LINK_CHECK_NOTHING);
  gst_element_link_pads_full (
      element, "src", child (capture, to), "sink", GST_PAD_LINK_CHECK_NOTHING);
}

static void
connect_parts (Capture *capture, GstCaps *mode)
{
  GstAppSinkCallbacks callbacks = { .new_sample = deliver_frame };
  g_autoptr (GstCaps) raw = gst_caps_new_empty_simple ("video/x-raw");
  GstElement *queue = child (capture, "queue"), *outlets = child (capture, "outlets");

  g_object_set (outlets, "caps", raw, "sync", FALSE, NULL);
  gst_app_sink_set_callbacks (GST_APP_SINK (outlets), &callbacks, capture, NULL);
  g_object_set (child (capture, "mode"), "caps", mode, NULL);
  gst_bin_add (GST_BIN (capture->pipeline), capture->camera->element);
  gst_element_link_pads_full (
      capture->camera->element, "src", child (capture, "mode"), "sink", GST_PAD_LINK_CHECK_NOTHING);
  insert (capture, "scaler", capture->filter, "filtered");
  if (capture->settings->preview)
    insert (capture, "after", beside_new (capture->filter->sinkpads->data), "shown");
  gst_pad_add_probe (queue->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, note_arrival, capture, NULL);
  gst_pad_add_probe (queue->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, start_frame, capture, NULL);
}

static gboolean
build (Capture *capture, Mode wanted, GError **error)
{
  const Camera *camera = capture->camera;
  Mode mode = wanted;
  g_autoptr (GstCaps) caps = modes_choose (camera->caps, wanted, &mode);
  const char *decoder = "decodebin";

  if (caps && camera->caps_are_exact) {
    capture->is_jpeg = gst_structure_has_name (gst_caps_get_structure (caps, 0), "image/jpeg");
    decoder = capture->is_jpeg ? "jpegdec" : "identity";
  } else if (caps) {
    /* The mode is then only a preference. */
    caps = gst_caps_merge (caps, gst_caps_ref (camera->caps));
  }

  g_autofree char *launch =
      g_strdup_printf (FRONT "%s", decoder, capture->settings->preview ? BACK_WITH_PREVIEW : BACK);

  capture->interval = (int) gst_util_uint64_scale_int (G_USEC_PER_SEC, mode.fps_d, mode.fps_n);
  capture->pipeline = gst_parse_launch_full (launch, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);
  if (!capture->pipeline ||
      !(capture->filter = program_parse_filter (capture->settings->filter, error)))
    return FALSE;
  connect_parts (capture, caps);
  return TRUE;
}

Capture *
capture_new (const CaptureSettings *settings, Camera *camera, Mode wanted, Governor *governor,
    GError **error)
{
  g_autoptr (Capture) capture = g_new (Capture, 1);

  *capture = (Capture){ settings, camera, .governor = governor };
  if (!build (capture, wanted, error))
    return NULL;
  capture->economies = economy_list (capture->filter);
  if (governor->n_levels == 0)
    governor_init (governor, (int) capture->economies->len);
  economy_apply (current_economy (capture), capture->filter);
  /* Only a source that is not live, such as a file, needs pacing. A failure comes as a message. */
  if (gst_element_set_state (capture->pipeline, GST_STATE_PAUSED) == GST_STATE_CHANGE_NO_PREROLL)
    g_object_set (child (capture, "pacer"), "sync", FALSE, NULL);
  gst_element_set_state (capture->pipeline, GST_STATE_PLAYING);
  return g_steal_pointer (&capture);
}

static CaptureState
explain_error (Capture *capture, GstMessage *message, GError **error)
{
  g_autoptr (GError) cause = NULL;
  g_autofree char *reason = program_explain (message);
  GstElement *window = child (capture, "window");
  const char *name = capture->camera->name;

  gst_message_parse_error (message, &cause, NULL);
  if (window && gst_object_has_as_ancestor (message->src, GST_OBJECT (window)))
    return CAPTURE_WINDOW_CLOSED;
  /* PipeWire passes on only the text of EBUSY. */
  if (g_error_matches (cause, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_BUSY) ||
      strstr (reason, "busy"))
    program_fail (error, "%s is in use by another program", name);
  else if (gst_object_has_as_ancestor (message->src, GST_OBJECT (capture->filter)))
    program_fail (error, "the filter has failed: %s", reason);
  else
    program_fail (error, "cannot read %s: %s", name, reason);
  return CAPTURE_FAILED;
}

CaptureState
capture_poll (Capture *capture, GError **error)
{
  g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (
      GST_ELEMENT_BUS (capture->pipeline), POLL, GST_MESSAGE_ERROR | GST_MESSAGE_EOS);
  int n_arrived = g_atomic_int_get (&capture->n_arrived);

  if (message && GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    return explain_error (capture, message, error);
  capture->idle_polls = n_arrived == capture->n_seen ? capture->idle_polls + 1 : 0;
  capture->n_seen = n_arrived;
  if (!message && capture->idle_polls < (n_arrived ? NEXT_FRAME_POLLS : FIRST_FRAME_POLLS))
    return CAPTURE_RUNNING;
  program_fail (error, n_arrived ? "%s has stopped" : "%s gives no picture", capture->camera->name);
  return CAPTURE_FAILED;
}

char *
capture_describe (Capture *capture)
{
  GstVideoInfo info;

  if (g_atomic_int_get (&capture->n_delivered) == 0 || !get_upright_info (capture, &info))
    return NULL;
  return g_strdup_printf ("%dx%d %s at %.4g fps", info.width, info.height,
      capture->is_jpeg ? "MJPEG" : info.finfo->name, (double) info.fps_n / info.fps_d);
}

void
capture_free (Capture *capture)
{
  if (capture->pipeline) {
    gst_element_set_state (capture->pipeline, GST_STATE_NULL);
    gst_object_unref (capture->pipeline);
  }
  g_clear_pointer (&capture->economies, g_array_unref);
  g_free (capture);
}
