/* The presets that ship, and those that users save.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/promises.h"

static GstElement *
make_element (const char *launch)
{
  return gst_object_ref_sink (gst_parse_launch (launch, NULL));
}

static char *
property_as_text (GstElement *element, const char *name)
{
  g_auto (GValue) value = G_VALUE_INIT;

  g_object_get_property (G_OBJECT (element), name, &value);
  return gst_value_serialize (&value);
}

static void
assert_same_properties (GstElement *a, GstElement *b)
{
  g_auto (GStrv) names = gst_preset_get_property_names (GST_PRESET (a));

  for (char **name = names; *name; name++) {
    g_autofree char *in_a = property_as_text (a, *name), *in_b = property_as_text (b, *name);

    fail_unless (g_str_equal (*name, "name") || g_strcmp0 (in_a, in_b) == 0, "%s: %s is not %s",
        *name, in_a, in_b);
  }
}

GST_START_TEST (the_papers_presets_have_the_papers_settings)
{
  static const char *const cases[][3] = {
    { "swfsmooth", "paper-smoothing",
        "radius=7 sigma-range=0.3 epsilon=0.1 selection=per-channel" },
    { "swfsmooth", "paper-denoising-bilateral",
        "kernel=bilateral radius=10 iterations=5 sigma-space=10 sigma-range=0.3 epsilon=0.1 "
        "selection=per-channel" },
    { "swfenhance", "paper",
        "kernel=bilateral radius=7 sigma-space=7 amount=5 threshold=0 sigma-range=0.3 epsilon=0.1 "
        "selection=per-channel monotone=false" },
    { "swfenhance", "paper-guided",
        "kernel=guided radius=7 sigma-space=7 amount=5 threshold=0 sigma-range=0.3 epsilon=0.1 "
        "selection=per-channel monotone=false" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *launch = g_strjoin (" ", cases[i][0], cases[i][2], NULL);
    g_autoptr (GstElement) loaded = make_element (cases[i][0]), expected = make_element (launch);

    fail_unless (gst_preset_load_preset (GST_PRESET (loaded), cases[i][1]));
    assert_same_properties (loaded, expected);
  }
}
GST_END_TEST

/* GStreamer passes over a key or a value that it does not understand. */
GST_START_TEST (every_key_of_a_shipped_preset_takes_effect)
{
  g_autoptr (GstElement) element = make_element (promises_element (__i__));
  g_autofree char *path =
      g_strdup_printf ("%s/%s.prs", g_getenv ("GST_PRESET_PATH"), G_OBJECT_TYPE_NAME (element));
  g_autoptr (GKeyFile) file = g_key_file_new ();

  fail_unless (GST_IS_PRESET (element));
  if (!g_key_file_load_from_file (file, path, G_KEY_FILE_NONE, NULL))
    return;

  g_auto (GStrv) presets = g_key_file_get_groups (file, NULL);

  /* The first group is the file's header. */
  for (char **preset = presets + 1; *preset; preset++) {
    g_auto (GStrv) keys = g_key_file_get_keys (file, *preset, NULL, NULL);
    g_autoptr (GstElement) expected = make_element (promises_element (__i__)),
                           loaded = make_element (promises_element (__i__));

    for (char **key = keys; *key; key++) {
      g_autofree char *text = g_key_file_get_value (file, *preset, *key, NULL);
      g_auto (GValue) value = G_VALUE_INIT;

      if (g_str_has_prefix (*key, "_meta/"))
        continue;
      g_object_get_property (G_OBJECT (expected), *key, &value);
      fail_unless (gst_value_deserialize (&value, text), "%s: %s=%s", *preset, *key, text);
      g_object_set_property (G_OBJECT (expected), *key, &value);
    }
    fail_unless (gst_preset_load_preset (GST_PRESET (loaded), *preset));
    assert_same_properties (loaded, expected);
  }
}
GST_END_TEST

GST_START_TEST (a_saved_preset_comes_back_whole)
{
  static const char *const launches[] = { "swfenhance",
    "swfenhance kernel=median radius=9 amount=0.3 region=<1,2,30,40> roi-type=face" };

  for (int i = 0; i < 2; i++) {
    g_autoptr (GstElement) saved = make_element (launches[i]),
                           loaded = make_element (launches[1 - i]);

    fail_unless (gst_preset_save_preset (GST_PRESET (saved), "mine"));
    fail_unless (gst_preset_load_preset (GST_PRESET (loaded), "mine"));
    fail_unless (gst_preset_delete_preset (GST_PRESET (saved), "mine"));
    assert_same_properties (loaded, saved);
  }
}
GST_END_TEST

static void
add_tests (TCase *tcase)
{
  tcase_add_test (tcase, the_papers_presets_have_the_papers_settings);
  promises_add (tcase, every_key_of_a_shipped_preset_takes_effect);
  tcase_add_test (tcase, a_saved_preset_comes_back_whole);
}

PROMISES_MAIN (presets, add_tests)
