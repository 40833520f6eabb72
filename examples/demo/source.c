#include "source.h"

#include <gst/pbutils/pbutils.h>
#include <sys/stat.h>

/* How long a picture lasts in a file. */
#define PICTURE_SECONDS 2
/* A phone's video may be marked as turned. */
#define TO_RAW "videoconvert ! video/x-raw,format=I420 ! videoflip video-direction=auto"

/* Paths are set as properties, never written into a launch line, so they need no quoting. */
static gboolean
build (
    DemoSource *source, const char *launch, const char *property, const char *value, GError **error)
{
  source->bin =
      gst_parse_bin_from_description_full (launch, FALSE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);
  if (!source->bin)
    return FALSE;

  g_autoptr (GstElement) first = gst_bin_get_by_name (GST_BIN (source->bin), "first");
  g_autoptr (GstElement) last = gst_bin_get_by_name (GST_BIN (source->bin), "last");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (last, "src");

  if (property)
    g_object_set (first, property, value, NULL);
  else
    demo_scene_attach (first);
  return gst_element_add_pad (source->bin, gst_ghost_pad_new ("src", pad));
}

static gboolean
open_file (DemoSource *source, const char *path, gboolean finite, GError **error)
{
  g_autofree char *uri = gst_filename_to_uri (path, error);
  g_autoptr (GstDiscoverer) discoverer = uri ? gst_discoverer_new (60 * GST_SECOND, error) : NULL;
  g_autoptr (GstDiscovererInfo) info =
      discoverer ? gst_discoverer_discover_uri (discoverer, uri, error) : NULL;
  GList *videos = info ? gst_discoverer_info_get_video_streams (info) : NULL;

  if (!videos) {
    if (!*error)
      g_set_error_literal (
          error, GST_STREAM_ERROR, GST_STREAM_ERROR_WRONG_TYPE, "it holds no video and no picture");
    return FALSE;
  }
  /* A sound track that cannot be decoded does not matter. */
  g_clear_error (error);

  gboolean is_picture = gst_discoverer_video_info_is_image (videos->data);
  g_autofree char *freeze =
      g_strdup_printf ("imagefreeze num-buffers=%d ! video/x-raw,framerate=%d/1 ! ",
          finite ? PICTURE_SECONDS * DEMO_FPS : -1, DEMO_FPS);
  g_autofree char *launch = g_strconcat ("filesrc name=first ! decodebin ! " TO_RAW " ! ",
      is_picture ? freeze : "", "identity name=last", NULL);

  gst_discoverer_stream_info_list_free (videos);
  source->duration =
      is_picture ? PICTURE_SECONDS * GST_SECOND : gst_discoverer_info_get_duration (info);
  return build (source, launch, "location", path, error);
}

gboolean
demo_source_open (DemoSource *source, const char *input, gboolean finite, GError **error)
{
  struct stat status;

  source->duration = DEMO_SECONDS * GST_SECOND;
  if (!*input)
    return build (source, "appsrc name=first ! identity name=last", NULL, NULL, error);
  if (stat (input, &status) != 0 || !S_ISCHR (status.st_mode))
    return open_file (source, input, finite, error);

  g_autofree char *launch =
      g_strdup_printf ("v4l2src name=first num-buffers=%d ! decodebin ! " TO_RAW " name=last",
          finite ? DEMO_SECONDS * DEMO_FPS : -1);

  source->duration = GST_CLOCK_TIME_NONE;
  return build (source, launch, "device", input, error);
}
