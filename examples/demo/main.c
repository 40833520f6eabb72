/* The program behind demo.sh. Usage: swf-demo [OPTION...] INPUT OUTPUT, either of which may be "".
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scene.h"

#include "common/program.h"
#include "convert/conversion.h"

#include <sys/stat.h>
#include <unistd.h>

/* How long a picture lasts in a file. */
#define PICTURE_SECONDS 2

/* Files are left to the conversion. A picture or a camera goes on for as long as its window. */
static gboolean
choose_source (Conversion *conversion, gboolean dark, GError **error)
{
  struct stat status;

  conversion->picture_frames = conversion->output ? PICTURE_SECONDS * DEMO_FPS : -1;
  conversion->picture_fps = DEMO_FPS;
  if (!*conversion->input) {
    conversion->input = "the generated scene";
    conversion->source = gst_element_factory_make ("appsrc", NULL);
    demo_scene_attach (conversion->source, dark);
  } else if (stat (conversion->input, &status) == 0 && S_ISCHR (status.st_mode)) {
    conversion->source = gst_element_factory_make_full ("v4l2src", "device", conversion->input,
        "num-buffers", conversion->output ? DEMO_SECONDS * DEMO_FPS : -1, NULL);
    if (!conversion->source)
      return program_fail (error, "GStreamer's v4l2src is not installed");
  }
  return TRUE;
}

int
main (int argc, char **argv)
{
  g_autofree char *filter = NULL;
  gboolean dark = FALSE;
  const GOptionEntry entries[] = {
    { "filter", 0, 0, G_OPTION_ARG_FILENAME, &filter, "The elements to show", "\"ELEMENTS\"" },
    { "dark", 0, 0, G_OPTION_ARG_NONE, &dark, "Show swflowlight, and darken the generated scene" },
    { NULL },
  };
  g_autoptr (GError) error = NULL;
  Outcome outcome;

  program_init ("demo.sh");
  program_parse_options (&argc, &argv, "[INPUT [OUTPUT]]", NULL, entries);

  const char *output = argc > 2 && *argv[2] ? argv[2] : NULL;
  const char *usual_filter = dark ? "swflowlight" : "swfdenoise";
  Conversion conversion = {
    .input = argc > 1 ? argv[1] : "",
    .output = output,
    .format = output ? &format_quick_webm : NULL,
    .filter = filter ? filter : usual_filter,
    .quality = DEFAULT_QUALITY,
    .sdr = TRUE,
    .compare = TRUE,
    .force = TRUE,
    .video_only = TRUE,
    .interrupt_ends_stream = TRUE,
  };

  /* A dash has always been a file's name here. */
  if (g_str_equal (conversion.input, "-"))
    conversion.input = "./-";
  if (g_strcmp0 (output, "-") == 0)
    conversion.output = "./-";
  if (!choose_source (&conversion, dark, &error) ||
      !conversion_run (&conversion, &outcome, &error)) {
    program_say ("%s", error->message);
    _exit (1);
  }
  if (output) {
    g_autofree char *path = g_canonicalize_filename (output, NULL);

    g_print ("Wrote %s: before on the left, after on the right.\n", path);
  }
  g_print ("%" G_GUINT64_FORMAT " frames at %.0f fps from end to end; %s alone reached %.0f fps.\n",
      outcome.n_frames, outcome.n_frames / outcome.seconds, conversion.filter,
      outcome.n_frames / outcome.filter_seconds);
  return 0;
}
