/* Finds the real camera, or makes the user's own source.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "cameras.h"

#include "common/program.h"
#include "devices.h"
#include "modes.h"

#include <sys/stat.h>

/* Links such as those in /dev/v4l/by-id count. */
static gboolean
is_at (const Device *device, const char *path)
{
  struct stat a, b;

  return path && stat (device->path, &a) == 0 && stat (path, &b) == 0 && a.st_dev == b.st_dev &&
      a.st_ino == b.st_ino;
}

/* Infrared cameras for logging in are grey, and another program's loopback may well be idle. */
static int
rank (const Device *device)
{
  Mode mode;
  g_autoptr (GstCaps) best = modes_choose (device->caps, USUAL_MODE, &mode);
  const char *format =
      best ? gst_structure_get_string (gst_caps_get_structure (best, 0), "format") : NULL;
  int faults = 4 * !best + 2 * (format && g_str_has_prefix (format, "GRAY")) +
      (strstr (device->driver, "loopback") != NULL);

  return (int) CLAMP (g_ascii_strtoll (device->priority, NULL, 10), 0, 9999) - 10000 * faults;
}

static int
compare_devices (gconstpointer a, gconstpointer b)
{
  int order = rank (b) - rank (a);

  return order ? order : strcmp (((const Device *) a)->path, ((const Device *) b)->path);
}

/* The best first, without ourselves. */
static GArray *
list_cameras (const CameraChoice *choice)
{
  GArray *devices = devices_list ();

  for (guint i = devices->len; i-- > 0;) {
    const Device *device = &g_array_index (devices, Device, i);

    if (g_str_equal (device->node, NODE_NAME) || is_at (device, choice->loopback))
      g_array_remove_index (devices, i);
  }
  g_array_sort (devices, compare_devices);
  return devices;
}

/* A path or a node's name counts before a part of a description. */
static const Device *
pick_device (GArray *devices, const char *wish)
{
  for (guint i = 0; i < devices->len; i++) {
    const Device *device = &g_array_index (devices, Device, i);

    if (!wish || is_at (device, wish) || g_str_equal (device->node, wish))
      return device;
  }
  for (guint i = 0; i < devices->len; i++) {
    if (strcasestr (g_array_index (devices, Device, i).name, wish))
      return &g_array_index (devices, Device, i);
  }
  return NULL;
}

/* If its camera goes, the session manager would link a pipewiresrc to the next one, which may be
 * our own node. And frames have to be copies, since the camera's memory goes with it. */
static void
secure_pipewire_source (GstElement *element)
{
  if (!g_str_equal (G_OBJECT_TYPE_NAME (element), "GstPipeWireSrc"))
    return;

  g_autoptr (GstStructure) properties = NULL;

  g_object_get (element, "stream-properties", &properties, NULL);
  if (!properties)
    properties = gst_structure_new_empty ("properties");
  gst_structure_set (properties, "node.dont-reconnect", G_TYPE_STRING, "true", "node.dont-fallback",
      G_TYPE_STRING, "true", "media.type", G_TYPE_STRING, "Video", "media.role", G_TYPE_STRING,
      "Camera", NULL);
  g_object_set (element, "stream-properties", properties, "always-copy", TRUE, NULL);
}

static Camera *
camera_from_device (const CameraChoice *choice, GError **error)
{
  g_autoptr (GArray) devices = list_cameras (choice);
  const Device *device = pick_device (devices, choice->device);
  GstElement *element = device ? device_create_element (device) : NULL;

  if (!element) {
    if (choice->device)
      program_fail (error, "no camera matches \"%s\" (see --list)", choice->device);
    else
      program_fail (error, "no camera is plugged in");
    return NULL;
  }

  Camera *camera = g_new (Camera, 1);

  *camera = (Camera){ g_strdup (device->name), gst_object_ref_sink (element),
    gst_caps_copy (device->caps), TRUE };
  secure_pipewire_source (element);
  return camera;
}

static Camera *
camera_from_source (const char *source, GError **error)
{
  GstElement *bin = program_parse_source (source, error);

  if (!bin)
    return NULL;

  Camera *camera = g_new (Camera, 1);

  for (GList *child = GST_BIN_CHILDREN (bin); child; child = child->next)
    secure_pipewire_source (child->data);
  /* A device then tells its modes, but takes no picture yet. The name leaves out the launch text,
   * which may hold a password. */
  gst_element_set_state (bin, GST_STATE_READY);
  *camera = (Camera){ g_strdup ("the source"), gst_object_ref_sink (bin),
    gst_pad_query_caps (bin->srcpads->data, NULL), FALSE };
  gst_element_set_state (bin, GST_STATE_NULL);
  return camera;
}

Camera *
camera_find (const CameraChoice *choice, GError **error)
{
  return choice->source ? camera_from_source (choice->source, error)
                        : camera_from_device (choice, error);
}

void
camera_free (Camera *camera)
{
  gst_object_unref (camera->element);
  gst_caps_unref (camera->caps);
  g_free (camera->name);
  g_free (camera);
}

guint
cameras_print (const CameraChoice *choice)
{
  g_autoptr (GArray) devices = list_cameras (choice);

  for (guint i = 0; i < devices->len; i++) {
    const Device *device = &g_array_index (devices, Device, i);
    g_autoptr (GArray) offers = modes_to_offer (device->caps, (Mode){ 0 });
    const char *handle = *device->path ? device->path : device->node;
    g_autofree char *quoted = g_shell_quote (device->name);

    g_print ("%s%s\n  --device %s\n  sizes", device->name, i == 0 ? " (the default)" : "",
        *handle ? handle : quoted);
    for (guint k = 0; k < offers->len; k++)
      g_print (
          " %dx%d", g_array_index (offers, Mode, k).width, g_array_index (offers, Mode, k).height);
    g_print ("\n");
  }
  return devices->len;
}
