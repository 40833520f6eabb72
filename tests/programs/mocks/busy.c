/* A plugin whose element, busycamera, fails as v4l2src does while a file named "busy" exists.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include <gst/base/gstbasetransform.h>

typedef GstBaseTransform BusyCamera;
typedef GstBaseTransformClass BusyCameraClass;

GType busy_camera_get_type (void);
G_DEFINE_TYPE (BusyCamera, busy_camera, GST_TYPE_BASE_TRANSFORM)

static gboolean
set_caps (GstBaseTransform *self, GstCaps *in, GstCaps *out)
{
  if (!g_file_test ("busy", G_FILE_TEST_EXISTS))
    return TRUE;
  GST_ELEMENT_ERROR (self, RESOURCE, BUSY, ("In a language that the program cannot read"), (NULL));
  return FALSE;
}

static void
busy_camera_class_init (BusyCameraClass *class)
{
  GstElementClass *element = GST_ELEMENT_CLASS (class);

  gst_element_class_set_static_metadata (element, "Busy camera", "Filter", "A mock", "swf");
  gst_element_class_add_pad_template (
      element, gst_pad_template_new ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_CAPS_ANY));
  gst_element_class_add_pad_template (
      element, gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_CAPS_ANY));
  class->set_caps = set_caps;
}

static void
busy_camera_init (BusyCamera *self)
{
}

static gboolean
plugin_init (GstPlugin *plugin)
{
  return gst_element_register (plugin, "busycamera", GST_RANK_NONE, busy_camera_get_type ());
}

#define PACKAGE "swf"
GST_PLUGIN_DEFINE (
    GST_VERSION_MAJOR, GST_VERSION_MINOR, busy, "A mock", plugin_init, "1", "LGPL", "swf", "swf")
