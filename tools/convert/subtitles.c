/* Turns the Pango markup in which GStreamer's demuxers give subtitles into text for a muxer.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "subtitles.h"

typedef struct {
  GString *text;
  gboolean keep_styles;
} Cue;

static gboolean
is_kept (const Cue *cue, const char *tag)
{
  return cue->keep_styles && strlen (tag) == 1 && strchr ("ibu", *tag);
}

static void
open_tag (GMarkupParseContext *context, const char *tag, const char **names, const char **values,
    gpointer data, GError **error)
{
  if (is_kept (data, tag))
    g_string_append_printf (((Cue *) data)->text, "<%s>", tag);
}

static void
close_tag (GMarkupParseContext *context, const char *tag, gpointer data, GError **error)
{
  if (is_kept (data, tag))
    g_string_append_printf (((Cue *) data)->text, "</%s>", tag);
}

static void
add_text (GMarkupParseContext *context, const char *text, gsize size, gpointer data, GError **error)
{
  g_string_append_len (((Cue *) data)->text, text, (gssize) size);
}

/* Text that is not well-formed stays as it is. */
static GstBuffer *
plain_cue (GstBuffer *buffer, gboolean keep_styles)
{
  static const GMarkupParser parser = { open_tag, close_tag, add_text };
  gsize size = gst_buffer_get_size (buffer);
  g_autofree char *markup = g_malloc0 (size + 1);

  gst_buffer_extract (buffer, 0, markup, size);

  g_autofree char *document = g_strconcat ("<cue>", markup, "</cue>", NULL);
  Cue cue = { g_string_new (NULL), keep_styles };
  g_autoptr (GMarkupParseContext) context = g_markup_parse_context_new (&parser, 0, &cue, NULL);

  if (!g_markup_parse_context_parse (context, document, -1, NULL))
    g_string_assign (cue.text, markup);

  g_autoptr (GBytes) text = g_string_free_to_bytes (cue.text);
  GstBuffer *plain =
      g_bytes_get_size (text) ? gst_buffer_new_wrapped_bytes (text) : gst_buffer_new ();

  gst_buffer_copy_into (plain, buffer, GST_BUFFER_COPY_METADATA, 0, -1);
  return plain;
}

static GstPadProbeReturn
rewrite (GstPad *pad, GstPadProbeInfo *info, gpointer keep_styles)
{
  GstMiniObject *original = info->data;

  if (info->type & GST_PAD_PROBE_TYPE_BUFFER) {
    info->data = plain_cue (info->data, GPOINTER_TO_INT (keep_styles));
  } else if (GST_EVENT_TYPE (info->data) == GST_EVENT_CAPS) {
    g_autoptr (GstCaps) caps = gst_caps_from_string ("text/x-raw,format=utf8");

    info->data = gst_event_new_caps (caps);
  } else {
    return GST_PAD_PROBE_OK;
  }
  gst_mini_object_unref (original);
  return GST_PAD_PROBE_OK;
}

void
subtitles_make_plain (GstPad *pad, gboolean keep_styles)
{
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, rewrite,
      GINT_TO_POINTER (keep_styles), NULL);
}
