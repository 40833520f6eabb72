/* Stresses every element at once with seeded changes of properties, sizes, formats and states,
 * seeks and flushes. Usage: soak [SECONDS [SEED]]
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "../check/support/promises.h"
#include "../check/support/usage.h"

#include <math.h>

#define N_PIPELINES 16
/* Far longer than any step needs, even under a sanitizer. */
#define PATIENCE (120 * GST_SECOND)
/* Memory is judged in runs long enough to have met their largest frames early on. */
#define SECONDS_TO_JUDGE_MEMORY 120
#define MOST_GROWTH 1.15

typedef struct {
  const char *name;
  GRand *rand;
  GStrv formats;
  GstElement *pipeline, *element, *caps;
  int n_frames, n_steps, is_flushing; /* atomic */
} Stream;

static int stopping;

static int
pick (Stream *stream, int n)
{
  return g_rand_int_range (stream->rand, 0, n);
}

static void
change_caps (Stream *stream)
{
  int limit = pick (stream, 4) ? 100 : 8;
  const char *format = stream->formats[pick (stream, (int) g_strv_length (stream->formats))];
  int width = 1 + pick (stream, limit), height = 1 + pick (stream, limit);
  g_autoptr (GstCaps) caps = gst_caps_new_simple ("video/x-raw", "format", G_TYPE_STRING, format,
      "width", G_TYPE_INT, check_needs_even_width (format) ? GST_ROUND_UP_2 (width) : width,
      "height", G_TYPE_INT, height, NULL);

  g_object_set (stream->caps, "caps", caps, NULL);
}

/* Mostly low in its range, where frames are quick; now and then at an end. */
static double
random_value (Stream *stream, double low, double high)
{
  int draw = pick (stream, 40);

  return draw == 0 ? high
      : draw < 5   ? low
                   : low + (high - low) * pow (g_rand_double (stream->rand), 8);
}

static void
change_property (Stream *stream)
{
  guint n;
  g_autofree GParamSpec **all =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (stream->element), &n);
  GParamSpec *spec = all[pick (stream, (int) n)];
  GObject *element = G_OBJECT (stream->element);

  if (g_str_equal (spec->name, "region")) {
    g_autofree char *region = g_strdup_printf ("<%d,%d,%d,%d>", pick (stream, 90) - 20,
        pick (stream, 90) - 20, pick (stream, 90), pick (stream, 90));

    gst_util_set_object_arg (element, "region", pick (stream, 2) ? region : "<>");
  } else if (!(spec->flags & GST_PARAM_CONTROLLABLE)) {
    g_auto (GValue) value = G_VALUE_INIT;

    g_object_get_property (element, spec->name, &value);
  } else if (G_IS_PARAM_SPEC_DOUBLE (spec)) {
    g_object_set (element, spec->name,
        random_value (
            stream, G_PARAM_SPEC_DOUBLE (spec)->minimum, G_PARAM_SPEC_DOUBLE (spec)->maximum),
        NULL);
  } else if (G_IS_PARAM_SPEC_UINT (spec)) {
    g_object_set (element, spec->name,
        (guint) random_value (
            stream, G_PARAM_SPEC_UINT (spec)->minimum, G_PARAM_SPEC_UINT (spec)->maximum),
        NULL);
  } else {
    g_object_set (element, spec->name,
        pick (stream,
            G_IS_PARAM_SPEC_ENUM (spec) ? (int) G_PARAM_SPEC_ENUM (spec)->enum_class->n_values : 2),
        NULL);
  }
}

static void
set_state (Stream *stream, GstState state)
{
  g_atomic_int_set (&stream->is_flushing, state < GST_STATE_PAUSED);
  gst_element_set_state (stream->pipeline, state);
  g_atomic_int_set (&stream->is_flushing, FALSE);
  if (gst_element_get_state (stream->pipeline, NULL, NULL, PATIENCE) != GST_STATE_CHANGE_SUCCESS)
    g_error ("%s did not reach %s", stream->name, gst_element_state_get_name (state));
}

static void
seek (Stream *stream)
{
  g_atomic_int_set (&stream->is_flushing, TRUE);
  gst_element_seek_simple (
      stream->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, pick (stream, 100) * GST_SECOND);
  g_atomic_int_set (&stream->is_flushing, FALSE);
}

static void
wait_for_frames (Stream *stream, int n)
{
  gint64 deadline = g_get_monotonic_time () + PATIENCE / GST_USECOND;
  int goal = g_atomic_int_get (&stream->n_frames) + n;

  while (g_atomic_int_get (&stream->n_frames) < goal) {
    if (g_get_monotonic_time () > deadline)
      g_error ("%s stalled", stream->name);
    g_usleep (1000);
  }
}

static void
take_step (Stream *stream)
{
  int draw = pick (stream, 10);

  if (draw < 5) {
    change_property (stream);
  } else if (draw < 7) {
    change_caps (stream);
  } else if (draw < 9) {
    seek (stream);
  } else {
    set_state (stream, GST_STATE_NULL + pick (stream, 3));
    set_state (stream, GST_STATE_PLAYING);
  }
  wait_for_frames (stream, pick (stream, 4));
  g_atomic_int_inc (&stream->n_steps);
}

/* GStreamer takes an event that a flush overtakes as refused, with stock elements alone too. The
 * source or a queue then complains, and starts again after the flush. */
static gboolean
is_from_flush (Stream *stream, GstMessage *message)
{
  return g_atomic_int_get (&stream->is_flushing) &&
      GST_MESSAGE_SRC (message) != GST_OBJECT (stream->element);
}

static GstBusSyncReply
die_on_error (GstBus *bus, GstMessage *message, gpointer stream)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *detail = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR && !is_from_flush (stream, message)) {
    gst_message_parse_error (message, &error, &detail);
    g_error ("%s: %s (%s)", ((Stream *) stream)->name, error->message, detail);
  }
  gst_message_unref (message);
  return GST_BUS_DROP;
}

static GstPadProbeReturn
count_frame (GstPad *pad, GstPadProbeInfo *info, gpointer stream)
{
  g_atomic_int_inc (&((Stream *) stream)->n_frames);
  return GST_PAD_PROBE_OK;
}

/* An element with two inputs gets the same video on both. The sink changes state at once, since
 * GStreamer can lose a change that comes just as a preroll ends. */
static void
build_pipeline (Stream *stream)
{
  g_autoptr (GstElement) sample =
      gst_object_ref_sink (gst_element_factory_make (stream->name, NULL));
  g_autofree char *launch = g_strdup_printf (
      "videotestsrc pattern=%s ! capsfilter name=caps caps-change-mode=delayed ! tee name=split ! "
      "queue max-size-buffers=2 ! "
      "element.sink  %s name=element ! fakesink async=false %s",
      pick (stream, 2) ? "smpte" : "snow", stream->name,
      sample->numsinkpads > 1 ? "split. ! queue max-size-buffers=2 ! videoconvert ! element." : "");

  stream->pipeline = gst_object_ref_sink (gst_parse_launch (launch, NULL));
  stream->element = gst_bin_get_by_name (GST_BIN (stream->pipeline), "element");
  stream->caps = gst_bin_get_by_name (GST_BIN (stream->pipeline), "caps");
  gst_bus_set_sync_handler (GST_ELEMENT_BUS (stream->pipeline), die_on_error, stream, NULL);
  gst_pad_add_probe (
      stream->element->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, count_frame, stream, NULL);
}

static gpointer
stress (gpointer data)
{
  Stream *stream = data;

  while (!g_atomic_int_get (&stopping)) {
    build_pipeline (stream);
    change_caps (stream);
    set_state (stream, GST_STATE_PLAYING);
    wait_for_frames (stream, 1);
    for (int step = 0; step < 200 && !g_atomic_int_get (&stopping); step++)
      take_step (stream);
    set_state (stream, GST_STATE_NULL);
    gst_object_unref (stream->caps);
    gst_object_unref (stream->element);
    gst_object_unref (stream->pipeline);
  }
  return NULL;
}

/* Waits, and returns the mean of the resident memory meanwhile. */
static double
watch_memory (double seconds)
{
  enum { N_READINGS = 20 };
  double sum = 0;

  for (int i = 0; i < N_READINGS; i++) {
    g_usleep ((gulong) (seconds * G_USEC_PER_SEC / N_READINGS));
    sum += (double) check_bytes_in_use (CHECK_RESIDENT) / 1e6;
  }
  return sum / N_READINGS;
}

int
main (int argc, char **argv)
{
  double seconds = argc > 1 ? g_ascii_strtod (argv[1], NULL) : 6, megabytes[4];
  guint32 seed = argc > 2 ? g_ascii_strtoull (argv[2], NULL, 10) : 1;
  Stream streams[N_PIPELINES];
  GThread *threads[N_PIPELINES];

  gst_init (NULL, NULL);
  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
  g_print ("seed %u\n", seed);
  for (int i = 0; i < N_PIPELINES; i++) {
    const char *name = promises_element (i % promises_n_elements ());

    streams[i] = (Stream){ name, g_rand_new_with_seed (seed * N_PIPELINES + i),
      promises_all_formats (name) };
  }
  for (int i = 0; i < N_PIPELINES; i++)
    threads[i] = g_thread_new ("stress", stress, &streams[i]);
  for (int quarter = 0; quarter < 4; quarter++) {
    megabytes[quarter] = watch_memory (seconds / 4);
    g_print ("quarter %d: %.1f MB resident\n", quarter + 1, megabytes[quarter]);
  }
  g_atomic_int_set (&stopping, TRUE);

  for (int i = 0; i < N_PIPELINES; i++) {
    g_thread_join (threads[i]);
    g_print ("%s: %d steps, %d frames\n", streams[i].name, streams[i].n_steps, streams[i].n_frames);
    g_rand_free (streams[i].rand);
    g_strfreev (streams[i].formats);
  }
  gst_deinit ();
  if (seconds >= SECONDS_TO_JUDGE_MEMORY && megabytes[3] > MOST_GROWTH * megabytes[1]) {
    g_printerr ("memory grew\n");
    return 1;
  }
  return 0;
}
