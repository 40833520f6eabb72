/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "promises.h"

static const GList *
list_elements (void)
{
  static GList *features;

  if (!features) {
    GList *found = gst_registry_get_feature_list_by_plugin (gst_registry_get (), "swf");

    /* The registry keeps them alive. */
    features = g_list_sort (g_list_copy (found), gst_plugin_feature_rank_compare_func);
    gst_plugin_feature_list_free (found);
  }
  g_assert (features != NULL);
  return features;
}

int
promises_n_elements (void)
{
  return (int) g_list_length ((GList *) list_elements ());
}

const char *
promises_element (int index)
{
  return GST_OBJECT_NAME (g_list_nth_data ((GList *) list_elements (), index));
}

GStrv
promises_all_formats (const char *element)
{
  g_autoptr (GstElement) instance = gst_object_ref_sink (gst_element_factory_make (element, NULL));
  g_autoptr (GstCaps) caps =
      gst_pad_template_get_caps (gst_element_get_pad_template (instance, "sink"));
  const GValue *list = gst_structure_get_value (gst_caps_get_structure (caps, 0), "format");
  GStrv formats = g_new0 (char *, gst_value_list_get_size (list) + 1);

  for (guint i = 0; i < gst_value_list_get_size (list); i++)
    formats[i] = g_value_dup_string (gst_value_list_get_value (list, i));
  return formats;
}

GStrv
promises_formats (const char *element)
{
  GStrv formats = promises_all_formats (element);
  int n_kept = 0;

  for (int i = 0; formats[i]; i++) {
    g_autofree char *name = g_steal_pointer (&formats[i]);

    if (check_is_addressable (gst_video_format_get_info (gst_video_format_from_string (name))))
      formats[n_kept++] = g_steal_pointer (&name);
  }
  return formats;
}

GstVideoInfo
promises_info (const char *element)
{
  g_auto (GStrv) formats = promises_formats (element);

  return check_info (
      g_strv_contains ((const char *const *) formats, "I420") ? "I420" : formats[0], 96, 72);
}

GstBuffer *
promises_play (GstHarness *harness, const GstVideoInfo *info, int first, int last)
{
  for (int index = first; index < last; index++)
    gst_buffer_unref (check_process (harness, check_scene_new (info, index)));
  return check_process (harness, check_scene_new (info, last));
}

void
promises_assert_as_new (
    const char *launch, GstHarness *harness, const GstVideoInfo *info, int index, GstBuffer *out)
{
  g_autoptr (GstHarness) new = check_harness_new (launch, info);
  g_autoptr (GstBuffer) expected = promises_play (new, info, index, index);
  GstVideoInfo out_info = check_harness_out_info (harness),
               expected_info = check_harness_out_info (new);

  fail_unless (gst_video_info_is_equal (&out_info, &expected_info), "%s: other caps", launch);
  fail_unless (check_difference (out, &out_info, expected, &expected_info) == 0,
      "%s differs from a new one on %s", launch, GST_VIDEO_INFO_NAME (info));
}
