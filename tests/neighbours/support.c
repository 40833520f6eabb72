/* Runs pipelines of real elements, and reads their frames as a sink would.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support.h"

#include <gst/controller/gstdirectcontrolbinding.h>
#include <gst/controller/gstinterpolationcontrolsource.h>

#define FRAME (GST_SECOND / 30)
#define N_ANIMATED_FRAMES 3000

gboolean
neighbours_have (const char *elements)
{
  g_auto (GStrv) names = g_strsplit (elements, " ", -1);

  for (char **name = names; *name; name++) {
    g_autoptr (GstElementFactory) factory = gst_element_factory_find (*name);

    if (factory)
      continue;
    fail_unless (g_getenv ("SWF_MAY_LACK_NEIGHBOURS") != NULL, "%s is not installed", *name);
    g_print ("skipped: there is no %s\n", *name);
    return FALSE;
  }
  return TRUE;
}

GstElement *
neighbours_parse (const char *format, ...)
{
  g_autoptr (GError) error = NULL;
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *launch = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  GstElement *pipeline = gst_parse_launch (launch, &error);

  fail_unless (error == NULL, "%s: %s", launch, error ? error->message : "");
  g_object_set_data_full (G_OBJECT (pipeline), "launch", g_steal_pointer (&launch), g_free);
  return gst_object_ref_sink (pipeline);
}

static void
fail_on_error (GstElement *pipeline, GstMessage *message)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *detail = NULL;

  if (!message || GST_MESSAGE_TYPE (message) != GST_MESSAGE_ERROR)
    return;
  gst_message_parse_error (message, &error, &detail);
  ck_abort_msg ("%s: %s (%s) in %s", GST_MESSAGE_SRC_NAME (message), error->message, detail,
      (char *) g_object_get_data (G_OBJECT (pipeline), "launch"));
}

void
neighbours_check_bus (GstElement *pipeline)
{
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (GST_ELEMENT_BUS (pipeline), GST_MESSAGE_ERROR);

  fail_on_error (pipeline, message);
}

void
neighbours_play_to_end (GstElement *pipeline)
{
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (
      GST_ELEMENT_BUS (pipeline), PATIENCE, GST_MESSAGE_ERROR | GST_MESSAGE_EOS);

  fail_unless (message != NULL, "this hangs: %s",
      (char *) g_object_get_data (G_OBJECT (pipeline), "launch"));
  fail_on_error (pipeline, message);
}

void
neighbours_stop (GstElement *pipeline)
{
  fail_unless_equals_int (
      gst_element_set_state (pipeline, GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
}

void
neighbours_probe (GstElement *pipeline, const char *element, const char *pad, GstPadProbeType type,
    GstPadProbeCallback probe, gpointer data)
{
  g_autoptr (GstElement) found = gst_bin_get_by_name (GST_BIN (pipeline), element);
  g_autoptr (GstPad) its_pad = gst_element_get_static_pad (found, pad);

  gst_pad_add_probe (its_pad, type, probe, data, NULL);
}

static gboolean
has_property (GstElement *element, const char *name)
{
  return g_object_class_find_property (G_OBJECT_GET_CLASS (element), name) != NULL;
}

/* Two frames have `first`, the next two `second`, and so on. Steps lie between frames, whose times
 * containers round. */
static void
alternate (GstElement *element, const char *property, double first, double second)
{
  g_autoptr (GstControlSource) source = gst_interpolation_control_source_new ();

  for (int i = 0; i < N_ANIMATED_FRAMES; i += 2)
    gst_timed_value_control_source_set (GST_TIMED_VALUE_CONTROL_SOURCE (source),
        i ? i * FRAME - FRAME / 2 : 0, i % 4 ? second : first);
  gst_object_add_control_binding (GST_OBJECT (element),
      gst_direct_control_binding_new_absolute (GST_OBJECT (element), property, source));
}

/* An empty region means passthrough. A region has no controller, but it belongs to elements that
 * filter in the thread that calls this. */
static GstPadProbeReturn
alternate_region (GstPad *pad, GstPadProbeInfo *probe, gpointer unused)
{
  guint64 index = (GST_BUFFER_PTS (probe->data) + FRAME / 2) / FRAME;

  gst_util_set_object_arg (
      G_OBJECT (GST_PAD_PARENT (pad)), "region", index % 4 < 2 ? "<0,0,0,0>" : "<>");
  return GST_PAD_PROBE_OK;
}

void
neighbours_animate (GstElement *element)
{
  if (has_property (element, "strength"))
    alternate (element, "strength", 0, 1);
  else if (has_property (element, "amount"))
    alternate (element, "amount", 0, 1);
  else if (has_property (element, "region"))
    gst_pad_add_probe (
        element->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, alternate_region, NULL, NULL);
  else if (has_property (element, "radius"))
    alternate (element, "radius", 1, 3);
  alternate (element, "n-threads", 1, 2);
}

static char *
digest_frame (const GstVideoInfo *info, GstBuffer *buffer, gboolean reads_metas)
{
  g_autoptr (GChecksum) sum = g_checksum_new (G_CHECKSUM_MD5);
  g_autoptr (GstBuffer) read = reads_metas
      ? gst_buffer_ref (buffer)
      : gst_buffer_copy_region (buffer, GST_BUFFER_COPY_MEMORY, 0, -1);
  const GstVideoCropMeta *crop = gst_buffer_get_video_crop_meta (read);
  int left = crop ? (int) crop->x : 0, top = crop ? (int) crop->y : 0;
  int pixel_size = gst_video_format_get_info (info->finfo->unpack_format)->pixel_stride[0];
  g_autofree guint8 *row = g_malloc0_n (left + info->width + 64, pixel_size);
  GstVideoFrame frame;

  fail_unless (gst_video_frame_map (&frame, info, read, GST_MAP_READ));
  for (int y = 0; y < info->height; y++) {
    info->finfo->unpack_func (
        info->finfo, 0, row, frame.data, frame.info.stride, 0, top + y, left + info->width);
    g_checksum_update (sum, row + left * pixel_size, info->width * pixel_size);
  }
  gst_video_frame_unmap (&frame);
  return g_strdup_printf ("%dx%d %s %s", info->width, info->height, GST_VIDEO_INFO_NAME (info),
      g_checksum_get_string (sum));
}

static void
push_digest (GstPad *pad, GstBuffer *buffer, gboolean reads_metas, GAsyncQueue *digests)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  GstVideoInfo info;

  /* A pad that is stopping has no caps. */
  if (caps && gst_video_info_from_caps (&info, caps))
    g_async_queue_push (digests, digest_frame (&info, buffer, reads_metas));
}

static GstPadProbeReturn
tap_by_metas (GstPad *pad, GstPadProbeInfo *probe, gpointer digests)
{
  push_digest (pad, probe->data, TRUE, digests);
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
tap_by_caps (GstPad *pad, GstPadProbeInfo *probe, gpointer digests)
{
  push_digest (pad, probe->data, FALSE, digests);
  return GST_PAD_PROBE_OK;
}

GAsyncQueue *
neighbours_tap_pad (GstPad *pad, gboolean reads_metas)
{
  GAsyncQueue *digests = g_async_queue_new_full (g_free);

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, reads_metas ? tap_by_metas : tap_by_caps,
      g_async_queue_ref (digests), (GDestroyNotify) g_async_queue_unref);
  return digests;
}

GAsyncQueue *
neighbours_tap (GstElement *pipeline, const char *element, const char *pad, gboolean reads_metas)
{
  g_autoptr (GstElement) found = gst_bin_get_by_name (GST_BIN (pipeline), element);
  g_autoptr (GstPad) its_pad = gst_element_get_static_pad (found, pad);

  return neighbours_tap_pad (its_pad, reads_metas);
}
