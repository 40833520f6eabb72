/* Asks GstDeviceMonitor for the machine's cameras, in a child process.
 *
 * Each device travels as one line: a GstStructure, with another in it that describes its element.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "devices.h"

#include <stdio.h>
#include <unistd.h>

#define TIMEOUT_SECONDS 20

/* PipeWire's provider and V4L2's have their own names for a property. */
static const char *
property (const GstStructure *properties, const char *name, const char *other_name)
{
  const char *value = properties ? gst_structure_get_string (properties, name) : NULL;

  if (properties && !value && other_name)
    value = gst_structure_get_string (properties, other_name);
  return value ? value : "";
}

/* The factory's name, and the text properties that tell the element which device to open. */
static GstStructure *
describe_element (GstElement *element)
{
  GstStructure *recipe =
      gst_structure_new_empty (GST_OBJECT_NAME (gst_element_get_factory (element)));
  guint n_specs;
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (element), &n_specs);

  for (guint i = 0; i < n_specs; i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    if (specs[i]->value_type != G_TYPE_STRING || specs[i]->owner_type == GST_TYPE_OBJECT ||
        (specs[i]->flags & G_PARAM_READWRITE) != G_PARAM_READWRITE)
      continue;
    g_object_get_property (G_OBJECT (element), specs[i]->name, &value);
    if (g_value_get_string (&value))
      gst_structure_set_value (recipe, specs[i]->name, &value);
  }
  return recipe;
}

static void
report_device (gpointer data, gpointer unused)
{
  GstDevice *device = data;
  g_autoptr (GstElement) element = gst_device_create_element (device, NULL);
  g_autoptr (GstCaps) caps = gst_device_get_caps (device);

  if (!element || !caps)
    return;

  g_autoptr (GstStructure) properties = gst_device_get_properties (device);
  g_autoptr (GstStructure) recipe = describe_element (element);
  g_autofree char *name = gst_device_get_display_name (device);
  g_autoptr (GstStructure) report = gst_structure_new ("device", "name", G_TYPE_STRING, name,
      "caps", GST_TYPE_CAPS, caps, "element", GST_TYPE_STRUCTURE, recipe, NULL);

  gst_structure_set (report, "node", G_TYPE_STRING, property (properties, "node.name", NULL),
      "path", G_TYPE_STRING, property (properties, "api.v4l2.path", "device.path"), "driver",
      G_TYPE_STRING, property (properties, "api.v4l2.cap.driver", "v4l2.device.driver"), "priority",
      G_TYPE_STRING, property (properties, "priority.session", NULL), NULL);

  g_autofree char *line = gst_structure_to_string (report);

  puts (line);
}

void
devices_report (void)
{
  GstDeviceMonitor *monitor = gst_device_monitor_new ();

  alarm (TIMEOUT_SECONDS);
  if (gst_device_monitor_add_filter (monitor, "Video/Source", NULL) &&
      gst_device_monitor_start (monitor))
    g_list_foreach (gst_device_monitor_get_devices (monitor), report_device, NULL);
  fflush (stdout);
  _exit (0);
}

static void
clear_device (gpointer data)
{
  gst_structure_free (((Device *) data)->report);
}

GArray *
devices_list (void)
{
  const char *argv[] = { "/proc/self/exe", "--" DEVICES_OPTION, NULL };
  GArray *devices = g_array_new (FALSE, FALSE, sizeof (Device));
  g_auto (GStrv) environment =
      g_environ_setenv (g_get_environ (), "GST_REGISTRY_UPDATE", "no", TRUE);
  g_autofree char *output = NULL;

  g_array_set_clear_func (devices, clear_device);
  if (!g_spawn_sync (NULL, (char **) argv, environment, 0, NULL, NULL, &output, NULL, NULL, NULL))
    return devices;

  g_auto (GStrv) lines = g_strsplit (output, "\n", -1);

  for (char **line = lines; *line; line++) {
    GstStructure *report =
        g_str_has_prefix (*line, "device,") ? gst_structure_from_string (*line, NULL) : NULL;

    if (!report)
      continue;

    Device device = { report, property (report, "name", NULL), property (report, "node", NULL),
      property (report, "path", NULL), property (report, "driver", NULL),
      property (report, "priority", NULL),
      gst_value_get_caps (gst_structure_get_value (report, "caps")) };

    g_array_append_val (devices, device);
  }
  return devices;
}

GstElement *
device_create_element (const Device *device)
{
  const GstStructure *recipe =
      gst_value_get_structure (gst_structure_get_value (device->report, "element"));
  GstElement *element = gst_element_factory_make (gst_structure_get_name (recipe), NULL);

  for (int i = 0; element && i < gst_structure_n_fields (recipe); i++) {
    const char *name = gst_structure_nth_field_name (recipe, i);

    g_object_set_property (G_OBJECT (element), name, gst_structure_get_value (recipe, name));
  }
  return element;
}
