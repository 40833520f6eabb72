/* swf-camera: adds a second, cleaner camera to the desktop.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/program.h"
#include "devices.h"
#include "keeper.h"
#include "loopback.h"
#include "node.h"

#include <glib-unix.h>
#include <stdio.h>
#include <unistd.h>

#define DEFAULT_NAME "Clean camera (swf)"
#define DEFAULT_FILTER "swflowlight"
/* The largest that WebRTC takes. */
#define MAX_SIZE 4096

typedef struct {
  CameraChoice choice;
  CaptureSettings capture;
  const char *name, *size;
  gboolean list, report_devices;
} Options;

static void
parse_options (Options *options, int *argc, char ***argv)
{
  const GOptionEntry entries[] = {
    { "list", 0, 0, G_OPTION_ARG_NONE, &options->list, "List the cameras" },
    { "device", 0, 0, G_OPTION_ARG_FILENAME, &options->choice.device,
        "The camera to use: its path, or a part of its name", "CAMERA" },
    { "source", 0, 0, G_OPTION_ARG_FILENAME, &options->choice.source,
        "GStreamer elements to read instead of a camera", "\"ELEMENTS\"" },
    { "size", 0, 0, G_OPTION_ARG_FILENAME, &options->size, "Offer only this size", "WIDTHxHEIGHT" },
    { "filter", 0, 0, G_OPTION_ARG_FILENAME, &options->capture.filter,
        "GStreamer elements to run instead of " DEFAULT_FILTER, "\"ELEMENTS\"" },
    { "name", 0, 0, G_OPTION_ARG_FILENAME, &options->name,
        "What programs call it (default \"" DEFAULT_NAME "\")", "TEXT" },
    { "preview", 0, 0, G_OPTION_ARG_NONE, &options->capture.preview,
        "Show before and after in a window" },
    { "loopback", 0, 0, G_OPTION_ARG_FILENAME, &options->choice.loopback,
        "Also feed this v4l2loopback device", "/dev/videoN" },
    { DEVICES_OPTION, 0, G_OPTION_FLAG_HIDDEN, G_OPTION_ARG_NONE, &options->report_devices },
    { NULL },
  };

  program_parse_options (argc, argv, NULL,
      "Adds a camera to the desktop that shows the real one, brighter and without noise.\n"
      "The real camera is on only while a program watches.",
      entries);
  if (!options->name)
    options->name = DEFAULT_NAME;
  if (!options->capture.filter)
    options->capture.filter = DEFAULT_FILTER;
}

static gboolean
parse_size (const char *text, Mode *mode, GError **error)
{
  g_auto (GStrv) sides = g_strsplit (text, "x", 2);
  guint64 width, height;

  if (g_strv_length (sides) != 2 ||
      !g_ascii_string_to_unsigned (sides[0], 10, 2, MAX_SIZE, &width, NULL) ||
      !g_ascii_string_to_unsigned (sides[1], 10, 2, MAX_SIZE, &height, NULL) || width % 2 ||
      height % 2)
    return program_fail (
        error, "--size must be two even numbers up to %d, as in 1280x720", MAX_SIZE);
  *mode = (Mode){ (int) width, (int) height, USUAL_MODE.fps_n, USUAL_MODE.fps_d };
  return TRUE;
}

static gboolean
check_options (const Options *options, GError **error)
{
  g_autoptr (GstElement) filter = NULL;

  if (options->choice.device && options->choice.source)
    return program_fail (error, "give --device or --source, not both");
  if (!*options->name || !g_utf8_validate (options->name, -1, NULL))
    return program_fail (error, "--name must be some text in UTF-8");
  if (options->capture.preview && !g_getenv ("DISPLAY") && !g_getenv ("WAYLAND_DISPLAY"))
    return program_fail (error, "--preview needs a display");
  filter = program_parse_filter (options->capture.filter, error);
  return filter != NULL;
}

/* A camera that is missing may come later, but a --source that does not parse never will. */
static GArray *
plan_offers (const Options *options, GError **error)
{
  Mode forced = { 0 };

  if (options->size && !parse_size (options->size, &forced, error))
    return NULL;

  g_autoptr (GError) absence = NULL;
  g_autoptr (Camera) camera =
      camera_find (&options->choice, options->choice.source ? error : &absence);

  if (absence)
    program_say ("%s; it is looked for again when a program watches", absence->message);
  else if (!camera)
    return NULL;
  return modes_to_offer (camera ? camera->caps : NULL, forced);
}

static gboolean
quit (gpointer loop)
{
  g_main_loop_quit (loop);
  return G_SOURCE_CONTINUE;
}

static gboolean
run (Options *options, GError **error)
{
  GArray *offers = check_options (options, error) ? plan_offers (options, error) : NULL;

  if (!offers)
    return FALSE;

  Mode usual = g_array_index (offers, Mode, 0);
  const char *path = options->choice.loopback;
  Outlet *loopback = path ? loopback_new (path, usual, error) : NULL;

  if (path && !loopback)
    return FALSE;

  Outlet *node = node_new (options->name, offers);
  GMainLoop *loop = g_main_loop_new (NULL, FALSE);
  g_autoptr (GError) no_node = NULL;

  options->capture.outlets = g_ptr_array_new ();
  g_ptr_array_add (options->capture.outlets, node);
  if (loopback)
    g_ptr_array_add (options->capture.outlets, loopback);
  g_unix_signal_add (SIGINT, quit, loop);
  g_unix_signal_add (SIGTERM, quit, loop);

  Keeper *keeper = keeper_start (&options->choice, &options->capture, usual, loop);

  if (node_start (node, &no_node))
    program_say ("ready: choose \"%s\" as the camera in your call", options->name);
  else if (loopback || options->capture.preview)
    program_say ("%s; going on without it", no_node->message);
  else
    return program_fail (error, "%s; without it, use --loopback", no_node->message);
  if (loopback) {
    loopback_start (loopback);
    program_say ("ready: %s gives %dx%d", path, usual.width, usual.height);
  }
  g_main_loop_run (loop);
  keeper_stop (keeper);
  return TRUE;
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  Options options = { 0 };

  program_init ("swf-camera");
  parse_options (&options, &argc, &argv);
  if (options.report_devices)
    devices_report ();
  if (argc > 1)
    program_fail (&error, "\"%s\" is no option; see --help", argv[1]);
  else if (!options.list)
    run (&options, &error);
  else if (cameras_print (&options.choice) == 0)
    program_fail (&error, "no camera is plugged in");
  if (error)
    program_say ("%s", error->message);
  /* PipeWire's threads still run, and a camera's may. */
  fflush (stdout);
  _exit (error ? 1 : 0);
}
