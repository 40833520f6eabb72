/* The program behind demo.sh. Usage: swf-demo INPUT OUTPUT, either of which may be "". */
#include "source.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <glib/gstdio.h>
#include <locale.h>

#define SIDE_BY_SIDE \
  "tee name=split ! queue ! mix.sink_0  split. ! queue ! swfdenoise name=filter ! mix.sink_1  " \
  "compositor name=mix background=black ! "
#define TO_SCREEN "videoconvert ! autovideosink"
/* So fine a quantiser that the noise on the left survives. */
#define TO_FILE \
  "queue ! vp8enc deadline=1 cpu-used=8 max-quantizer=10 target-bitrate=200000000 ! " \
  "webmmux ! filesink name=file"

typedef struct {
  const char *input, *output;
  char *partial; /* what is written, until it is whole and takes the output's name */
  GstElement *pipeline;
  GstClockTime duration;
  GMainLoop *loop;
  GError *error;
  int n_frames; /* atomic */
  gint64 frame_start, filter_microseconds;
} Demo;

/* Puts the filtered picture to the right of the other, whatever their width turns out to be. */
static GstPadProbeReturn
watch_filter_input (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Demo *demo = data;
  GstCaps *caps;
  int width;

  if (info->type & GST_PAD_PROBE_TYPE_BUFFER) {
    demo->frame_start = g_get_monotonic_time ();
  } else if (GST_EVENT_TYPE (info->data) == GST_EVENT_CAPS) {
    gst_event_parse_caps (info->data, &caps);
    if (gst_structure_get_int (gst_caps_get_structure (caps, 0), "width", &width))
      gst_child_proxy_set (GST_CHILD_PROXY (demo->pipeline), "mix::sink_1::xpos", width, NULL);
  }
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
count_filter_output (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Demo *demo = data;

  demo->filter_microseconds += g_get_monotonic_time () - demo->frame_start;
  g_atomic_int_inc (&demo->n_frames);
  return GST_PAD_PROBE_OK;
}

static gboolean
show_progress (gpointer data)
{
  Demo *demo = data;
  gint64 position;

  g_printerr ("\r%d frames", g_atomic_int_get (&demo->n_frames));
  if (demo->duration > 0 && GST_CLOCK_TIME_IS_VALID (demo->duration) &&
      gst_element_query_position (demo->pipeline, GST_FORMAT_TIME, &position))
    g_printerr (", %d%%", (int) MIN (100 * position / (gint64) demo->duration, 100));
  return G_SOURCE_CONTINUE;
}

/* The first Ctrl-C ends the stream, so that the file is complete. */
static gboolean
interrupt (gpointer data)
{
  gst_element_send_event (((Demo *) data)->pipeline, gst_event_new_eos ());
  return G_SOURCE_REMOVE;
}

static gboolean
watch_bus (GstBus *bus, GstMessage *message, gpointer data)
{
  Demo *demo = data;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR && !demo->error)
    gst_message_parse_error (message, &demo->error, NULL);
  if (GST_MESSAGE_TYPE (message) & (GST_MESSAGE_ERROR | GST_MESSAGE_EOS))
    g_main_loop_quit (demo->loop);
  return G_SOURCE_CONTINUE;
}

static int
fail (const char *action, const char *path, const char *reason)
{
  g_autofree char *line = g_strdup_printf (
      "demo.sh: cannot %s %s: %s", action, *path ? path : "the generated scene", reason);

  g_printerr ("%s\n", g_strdelimit (line, "\n", ' '));
  return 1;
}

/* Returns why the output cannot be written, or NULL. */
static const char *
prepare_output (Demo *demo)
{
  GStatBuf in, out;

  if (g_stat (demo->output, &out) == 0) {
    if (g_stat (demo->input, &in) == 0 && in.st_dev == out.st_dev && in.st_ino == out.st_ino)
      return "it is the input; give another OUTPUT";
    if (!S_ISREG (out.st_mode))
      return "it is not an ordinary file";
  }
  demo->partial = g_strconcat (demo->output, ".XXXXXX", NULL);

  int file = g_mkstemp_full (demo->partial, O_WRONLY, 0666);

  if (file < 0)
    return g_strerror (errno);
  g_close (file, NULL);
  return NULL;
}

static gboolean
build_pipeline (Demo *demo, GstElement *source)
{
  demo->pipeline =
      gst_parse_launch_full (demo->partial ? SIDE_BY_SIDE TO_FILE : SIDE_BY_SIDE TO_SCREEN, NULL,
          GST_PARSE_FLAG_FATAL_ERRORS, &demo->error);
  if (!demo->pipeline)
    return FALSE;

  g_autoptr (GstElement) split = gst_bin_get_by_name (GST_BIN (demo->pipeline), "split");
  g_autoptr (GstElement) filter = gst_bin_get_by_name (GST_BIN (demo->pipeline), "filter");

  gst_bin_add (GST_BIN (demo->pipeline), source);
  gst_element_link (source, split);
  gst_pad_add_probe (filter->sinkpads->data,
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, watch_filter_input, demo,
      NULL);
  gst_pad_add_probe (
      filter->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, count_filter_output, demo, NULL);
  if (demo->partial)
    gst_child_proxy_set (GST_CHILD_PROXY (demo->pipeline), "file::location", demo->partial, NULL);
  return TRUE;
}

/* Returns the seconds that it took. */
static double
play (Demo *demo)
{
  g_autoptr (GTimer) timer = g_timer_new ();

  demo->loop = g_main_loop_new (NULL, FALSE);
  gst_bus_add_watch (GST_ELEMENT_BUS (demo->pipeline), watch_bus, demo);
  g_unix_signal_add (SIGINT, interrupt, demo);
  if (demo->partial)
    g_timeout_add (250, show_progress, demo);
  gst_element_set_state (demo->pipeline, GST_STATE_PLAYING);
  g_main_loop_run (demo->loop);
  if (demo->partial && g_atomic_int_get (&demo->n_frames) > 0) {
    show_progress (demo);
    g_printerr ("\n");
  }
  gst_element_set_state (demo->pipeline, GST_STATE_NULL);
  g_main_loop_unref (demo->loop);
  gst_object_unref (demo->pipeline);
  return g_timer_elapsed (timer, NULL);
}

static int
run (Demo *demo, GstElement *source)
{
  double seconds = build_pipeline (demo, source) ? play (demo) : 0;
  /* A sink reports a closed window as an error. */
  gboolean closed = !demo->partial && demo->n_frames > 0 &&
      g_error_matches (demo->error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND);

  if (demo->error && !closed)
    return fail ("process", demo->input, demo->error->message);
  if (demo->n_frames == 0)
    return fail ("decode", demo->input, "it gave no frame");
  if (demo->partial && g_rename (demo->partial, demo->output) != 0)
    return fail ("write", demo->output, g_strerror (errno));

  g_autofree char *path = g_canonicalize_filename (demo->output, NULL);

  if (demo->partial)
    g_print ("Wrote %s: before on the left, after on the right.\n", path);
  g_print ("%d frames at %.0f fps from end to end; swfdenoise alone reached %.0f fps.\n",
      demo->n_frames, demo->n_frames / seconds, demo->n_frames * 1e6 / demo->filter_microseconds);
  return 0;
}

int
main (int argc, char **argv)
{
  Demo demo = { .input = argc > 1 ? argv[1] : "", .output = argc > 2 ? argv[2] : "" };
  DemoSource source;

  setlocale (LC_ALL, "");
  gst_init (NULL, NULL);
  if (!demo_source_open (&source, demo.input, *demo.output != '\0', &demo.error))
    return fail ("decode", demo.input, demo.error->message);
  demo.duration = source.duration;

  const char *obstacle = *demo.output ? prepare_output (&demo) : NULL;
  int status = obstacle ? fail ("write", demo.output, obstacle) : run (&demo, source.bin);

  if (demo.partial && !obstacle && status != 0)
    g_unlink (demo.partial);
  g_free (demo.partial);
  return status;
}
