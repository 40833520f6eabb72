/* What the programs share: starting up, messages, and launch text from the user.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "program.h"

#include <gst/pbutils/pbutils.h>
#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

GST_PLUGIN_STATIC_DECLARE (swf);

void
program_init (const char *name)
{
  setlocale (LC_ALL, "");
  g_set_prgname (name);
  /* A failed write is to give an error that can be explained. */
  signal (SIGPIPE, SIG_IGN);
  signal (SIGXFSZ, SIG_IGN);
  gst_init (NULL, NULL);
  gst_pb_utils_init ();
  GST_PLUGIN_STATIC_REGISTER (swf);
}

void
program_parse_options (
    int *argc, char ***argv, const char *operands, const char *summary, const GOptionEntry *entries)
{
  gboolean version = FALSE;
  const GOptionEntry shared[] = {
    { "version", 0, 0, G_OPTION_ARG_NONE, &version, "Print the version" },
    { NULL },
  };
  g_autoptr (GOptionContext) context = g_option_context_new (operands);
  g_autoptr (GError) error = NULL;

  g_option_context_set_summary (context, summary);
  g_option_context_add_main_entries (context, entries, NULL);
  g_option_context_add_main_entries (context, shared, NULL);
  if (!g_option_context_parse (context, argc, argv, &error)) {
    program_say ("%s; see --help", error->message);
    exit (1);
  }
  if (version) {
    g_print ("%s %s\n", g_get_prgname (), VERSION);
    exit (0);
  }
  /* GLib leaves the separator in if an operand starts with a dash. */
  for (int i = 1; i < *argc; i++) {
    if (g_str_equal ((*argv)[i], "--")) {
      memmove (*argv + i, *argv + i + 1, (*argc - i) * sizeof (char *));
      --*argc;
      break;
    }
  }
}

void
program_say (const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *line = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  /* Not g_printerr (), which would recode file names. */
  fprintf (stderr, "%s: %s\n", g_get_prgname (), g_strdelimit (line, "\r\n", ' '));
}

gboolean
program_fail (GError **error, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_propagate_error (error, g_error_new_valist (PROGRAM_ERROR, 0, format, arguments));
  va_end (arguments);
  return FALSE;
}

static void
expose_pad (GstElement *bin, const char *child, const char *name)
{
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (bin), child);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (element, name);

  gst_element_add_pad (bin, gst_ghost_pad_new (name, pad));
}

static GstElement *
parse_bin (const char *role, const char *head, const char *elements, GError **error)
{
  /* With an element at its end, the text may end in caps or in a pad that comes later. */
  g_autofree char *launch = g_strconcat (head, elements, " ! identity name=swf-last", NULL);
  g_autoptr (GError) cause = NULL;
  GstElement *bin = gst_parse_bin_from_description_full (
      launch, FALSE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &cause);

  if (!bin) {
    program_fail (error, "cannot use the %s \"%s\": %s", role, elements,
        cause ? cause->message : "bad syntax");
    return NULL;
  }
  expose_pad (bin, "swf-last", "src");
  if (*head)
    expose_pad (bin, "swf-first", "sink");
  return bin;
}

GstElement *
program_parse_filter (const char *elements, GError **error)
{
  GstElement *bin = parse_bin (
      "filter", "videoconvert name=swf-first ! ", *elements ? elements : "identity", error);
  g_autoptr (GstPad) loose = bin ? gst_bin_find_unlinked_pad (GST_BIN (bin), GST_PAD_SINK) : NULL;

  if (!loose)
    return bin;
  program_fail (error, "cannot use the filter \"%s\": nothing feeds the pad %s:%s", elements,
      GST_DEBUG_PAD_NAME (loose));
  gst_object_unref (bin);
  return NULL;
}

GstElement *
program_parse_source (const char *elements, GError **error)
{
  return parse_bin ("source", "", elements, error);
}

gboolean
program_is_about_caps (GstMessage *message)
{
  const GstStructure *details = NULL;
  int flow = GST_FLOW_OK;

  gst_message_parse_error_details (message, &details);
  return details && gst_structure_get_int (details, "flow-return", &flow) &&
      flow == GST_FLOW_NOT_NEGOTIATED;
}

char *
program_explain (GstMessage *message)
{
  g_autoptr (GError) error = NULL;

  if (program_is_about_caps (message))
    return g_strdup ("the elements cannot agree on a format");
  gst_message_parse_error (message, &error, NULL);

  char *text = g_strchomp (g_strdup (error->message));

  if (g_str_has_suffix (text, "."))
    text[strlen (text) - 1] = '\0';
  return text;
}
