/* swf-convert: cleans a video or a picture.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "conversion.h"

#include "common/program.h"

#include <unistd.h>

static gboolean
check_arguments (Conversion *conversion, int argc, char **argv, GError **error)
{
  if (argc != 3)
    return program_fail (error, "give one INPUT and one OUTPUT; see --help");
  conversion->input = argv[1];
  conversion->output = argv[2];
  if (conversion->quality < 0 || conversion->quality > 100)
    return program_fail (error, "--quality must be from 0 to 100");
  if (g_str_equal (conversion->input, "-") && isatty (STDIN_FILENO))
    return program_fail (error, "standard input is a terminal; pipe Y4M into it, or name a file");
  if (g_str_equal (conversion->output, "-") && isatty (STDOUT_FILENO))
    return program_fail (error, "standard output is a terminal; pipe it on, or name a file");
  conversion->format = format_for_path (conversion->output, error);
  return conversion->format != NULL;
}

int
main (int argc, char **argv)
{
  Conversion conversion = { .quality = DEFAULT_QUALITY };
  g_autofree char *filter = NULL;
  const GOptionEntry entries[] = {
    { "filter", 0, 0, G_OPTION_ARG_FILENAME, &filter,
        "GStreamer elements to run instead of swfdenoise", "\"ELEMENTS\"" },
    { "quality", 0, 0, G_OPTION_ARG_INT, &conversion.quality,
        "From 0, the smallest file, to 100, the finest (default " G_STRINGIFY (DEFAULT_QUALITY) ")",
        "N" },
    { "sdr", 0, 0, G_OPTION_ARG_NONE, &conversion.sdr, "Tone-map HDR to 8-bit BT.709" },
    { "compare", 0, 0, G_OPTION_ARG_NONE, &conversion.compare,
        "Write before and after side by side" },
    { "force", 0, 0, G_OPTION_ARG_NONE, &conversion.force, "Replace OUTPUT if it exists" },
    { NULL },
  };
  g_autoptr (GError) error = NULL;
  Outcome outcome;

  program_init ("swf-convert");
  program_parse_options (&argc, &argv, "INPUT OUTPUT",
      "Removes noise from a video or a picture, and keeps its sound, subtitles and colours.\n"
      "OUTPUT's extension picks the format, such as .mp4, .mkv, .webm, .png or .jpg.\n"
      "As INPUT or OUTPUT, - is Y4M on standard input or output.",
      entries);
  conversion.filter = filter ? filter : "swfdenoise";
  if (!check_arguments (&conversion, argc, argv, &error) ||
      !conversion_run (&conversion, &outcome, &error)) {
    program_say ("%s", error->message);
    _exit (1);
  }
  if (isatty (STDERR_FILENO))
    program_say ("wrote %" G_GUINT64_FORMAT " frame%s of %s in %.1f s", outcome.n_frames,
        outcome.n_frames == 1 ? "" : "s", outcome.codec, outcome.seconds);
  return 0;
}
