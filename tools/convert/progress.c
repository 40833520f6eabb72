/* Counts frames, and shows how far a conversion is on a terminal.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "progress.h"

#define ERASE_LINE "\r\033[K"

static GstPadProbeReturn
count_frame (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Progress *progress = data;
  GstClockTime time = GST_BUFFER_PTS (info->data);

  g_mutex_lock (&progress->lock);
  if (progress->n_frames++ == 0)
    progress->first_time = time;
  progress->position = time - progress->first_time;
  g_mutex_unlock (&progress->lock);
  return GST_PAD_PROBE_OK;
}

void
progress_init (Progress *progress, GstPad *pad)
{
  *progress = (Progress){ .pad = pad, .start = g_get_monotonic_time () };
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, count_frame, progress, NULL);
}

/* From 0 to 1, or 0 if unknown. A bare stream tells its length only in bytes. */
static double
fraction_done (const Progress *progress, GstClockTime position)
{
  gint64 done = (gint64) position, total = 0;

  if (!gst_pad_query_duration (progress->pad, GST_FORMAT_TIME, &total) || total <= 0) {
    if (!gst_pad_query_duration (progress->pad, GST_FORMAT_BYTES, &total) || total <= 0 ||
        !gst_pad_query_position (progress->pad, GST_FORMAT_BYTES, &done))
      return 0;
  }
  return CLAMP ((double) done / (double) total, 0, 1);
}

void
progress_show (Progress *progress)
{
  g_mutex_lock (&progress->lock);
  guint64 n_frames = progress->n_frames;
  GstClockTime position = progress->position;
  g_mutex_unlock (&progress->lock);

  double seconds = (double) (g_get_monotonic_time () - progress->start) / G_USEC_PER_SEC;
  double fraction = fraction_done (progress, position);
  g_autoptr (GString) line = g_string_new (NULL);

  g_string_printf (line, "%" G_GUINT64_FORMAT " frames, %.1f fps, %.2fx real time", n_frames,
      n_frames / seconds, position / (seconds * GST_SECOND));
  if (fraction > 0) {
    int left = (int) MIN (seconds * (1 - fraction) / fraction + 0.5, G_MAXINT);

    g_string_append_printf (line, ", %d%%, %d:%02d:%02d left", (int) (100 * fraction), left / 3600,
        left / 60 % 60, left % 60);
  }
  g_printerr (ERASE_LINE "%s", line->str);
  progress->shown = TRUE;
}

void
progress_hide (Progress *progress)
{
  if (progress->shown)
    g_printerr (ERASE_LINE);
  progress->shown = FALSE;
}
