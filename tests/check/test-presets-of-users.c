/* A user's preset file beside the shipped ones: saved by an earlier release, or edited by hand.
 * data/presets-1.0.0 holds what that release wrote when it saved a preset "mine".
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/promises.h"

#include <glib/gstdio.h>

static char *folder; /* stands for the user's data folder */

static char *
user_path (const char *type)
{
  return g_strdup_printf ("%s/gstreamer-1.0/presets/%s.prs", folder, type);
}

static void
write_user_file (const char *type, const char *text)
{
  g_autofree char *path = user_path (type), *parent = g_path_get_dirname (path);

  fail_if (g_mkdir_with_parents (parent, 0700));
  fail_unless (g_file_set_contents (path, text, -1, NULL));
}

static char *
read_text (const char *path)
{
  char *text = NULL;

  fail_unless (g_file_get_contents (path, &text, NULL, NULL), "%s", path);
  return text;
}

static char *
saved_by_release (const char *type)
{
  g_autofree char *path =
      g_strdup_printf ("%s/presets-1.0.0/%s.prs", g_getenv ("SWF_CHECK_DATA"), type);

  return read_text (path);
}

/* A message that stays on the bus keeps its element alive. */
static GstBusSyncReply
keep_warnings (GstBus *bus, GstMessage *message, gpointer unused)
{
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING)
    return GST_BUS_PASS;
  gst_message_unref (message);
  return GST_BUS_DROP;
}

/* It has a bus, for its reports. */
static GstElement *
make_element (const char *launch)
{
  GstElement *element = gst_object_ref_sink (gst_parse_launch (launch, NULL));
  g_autoptr (GstBus) bus = gst_bus_new ();

  gst_bus_set_sync_handler (bus, keep_warnings, NULL, NULL);
  gst_element_set_bus (element, bus);
  return element;
}

/* `part` is NULL if there must be no report. */
static void
assert_report (GstElement *element, const char *part)
{
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (GST_ELEMENT_BUS (element), GST_MESSAGE_WARNING);
  g_autoptr (GError) error = NULL;

  if (message)
    gst_message_parse_warning (message, &error, NULL);
  fail_unless (part ? error && strstr (error->message, part) : !error, "the report is: %s",
      error ? error->message : "none");
  gst_bus_set_flushing (GST_ELEMENT_BUS (element), TRUE);
  gst_bus_set_flushing (GST_ELEMENT_BUS (element), FALSE);
}

/* Whether the element has every setting that `launch` gives one of its kind. */
static gboolean
is_like (GstElement *element, const char *launch)
{
  g_autoptr (GstElement) expected = make_element (launch);
  g_auto (GStrv) names = gst_preset_get_property_names (GST_PRESET (element));

  for (char **name = names; *name; name++) {
    g_auto (GValue) a = G_VALUE_INIT, b = G_VALUE_INIT;

    g_object_get_property (G_OBJECT (element), *name, &a);
    g_object_get_property (G_OBJECT (expected), *name, &b);
    if (gst_value_compare (&a, &b) != GST_VALUE_EQUAL)
      return FALSE;
  }
  return TRUE;
}

static gboolean
has_preset (GstElement *element, const char *name)
{
  g_auto (GStrv) names = gst_preset_get_preset_names (GST_PRESET (element));

  return names && g_strv_contains ((const char *const *) names, name);
}

static const char *const released[] = { "swfsmooth", "swfenhance", "swfdenoise", "swftonemap",
  "swfdetexture", "swfmutual", "swfcolorize" };

GST_START_TEST (a_preset_of_the_first_release_loads_whole)
{
  g_autoptr (GstElement) element = make_element (released[__i__]);
  g_autofree char *text = saved_by_release (G_OBJECT_TYPE_NAME (element)), *comment = NULL;
  g_autoptr (GKeyFile) file = g_key_file_new ();

  write_user_file (G_OBJECT_TYPE_NAME (element), text);
  gst_object_set_name (GST_OBJECT (element), "kept");
  fail_unless (gst_preset_load_preset (GST_PRESET (element), "mine"));
  fail_unless (gst_preset_get_meta (GST_PRESET (element), "mine", "comment", &comment));
  fail_unless_equals_string (comment, "For the porch camera");
  fail_unless_equals_string (GST_OBJECT_NAME (element), "kept");
  assert_report (element, NULL);
  fail_unless (g_key_file_load_from_data (file, text, -1, 0, NULL));

  g_auto (GStrv) keys = g_key_file_get_keys (file, "mine", NULL, NULL);

  for (char **key = keys; *key; key++) {
    g_auto (GValue) value = G_VALUE_INIT;

    if (**key == '_' || g_str_equal (*key, "name") || g_str_equal (*key, "parent"))
      continue;
    g_object_get_property (G_OBJECT (element), *key, &value);

    g_autofree char *saved = g_key_file_get_string (file, "mine", *key, NULL);
    g_auto (GValue) expected = G_VALUE_INIT;

    fail_unless (gst_value_deserialize (g_value_init (&expected, G_VALUE_TYPE (&value)), saved));
    fail_unless (gst_value_compare (&value, &expected) == GST_VALUE_EQUAL, "%s", *key);
  }
}
GST_END_TEST

/* The user's file has the higher version, and a copy of each preset that shipped at the time. */
GST_START_TEST (it_hides_no_preset_of_a_later_release)
{
  g_autoptr (GstElement) element = make_element (released[__i__]);
  const char *type = G_OBJECT_TYPE_NAME (element);
  g_autofree char *text = saved_by_release (type),
                  *path = g_strdup_printf ("%s/%s.prs", folder, type);
  g_autoptr (GKeyFile) later = g_key_file_new ();

  write_user_file (type, text);
  fail_unless (g_key_file_load_from_data (later, text, -1, 0, NULL));
  g_key_file_set_value (later, "_presets_", "version", "1.1.0");
  g_key_file_set_value (later, "new", "n-threads", "0");

  g_auto (GStrv) names = g_key_file_get_groups (later, NULL);
  g_autofree char *shipped = g_strdup (g_getenv ("GST_PRESET_PATH"));

  for (char **name = names + 1; *name; name++)
    g_key_file_set_value (later, *name, "n-threads", "11");
  fail_unless (g_key_file_save_to_file (later, path, NULL));
  g_setenv ("GST_PRESET_PATH", folder, TRUE);
  for (char **name = names + 1; *name; name++) {
    guint n_threads = 0;

    g_object_set (element, "n-threads", n_threads, NULL);
    fail_unless (gst_preset_load_preset (GST_PRESET (element), *name));
    g_object_get (element, "n-threads", &n_threads, NULL);
    fail_unless ((n_threads == 11) != g_str_equal (*name, "mine"), "%s: %s", type, *name);
  }
  g_setenv ("GST_PRESET_PATH", shipped, TRUE);
}
GST_END_TEST

GST_START_TEST (a_shipped_preset_that_the_user_edited_stays_theirs)
{
  g_autoptr (GstElement) element = make_element ("swfenhance");
  g_autofree char *text = saved_by_release ("GstSwfEnhance");
  g_auto (GStrv) parts = g_strsplit (text, "amount=5", 2);
  g_autofree char *edited = g_strjoinv ("amount=4", parts);
  double amount;

  write_user_file ("GstSwfEnhance", edited);
  fail_unless (gst_preset_load_preset (GST_PRESET (element), "paper"));
  g_object_get (element, "amount", &amount, NULL);
  fail_unless_equals_float (amount, 4);
}
GST_END_TEST

GST_START_TEST (saving_copies_no_shipped_preset)
{
  g_autoptr (GstElement) element = make_element ("swfenhance");
  g_autofree char *path = user_path ("GstSwfEnhance");

  fail_unless (gst_preset_save_preset (GST_PRESET (element), "mine"));
  fail_unless (has_preset (element, "mine") && has_preset (element, "paper"));

  g_autofree char *text = read_text (path);

  fail_if (strstr (text, "paper"));
}
GST_END_TEST

GST_START_TEST (shipped_presets_can_be_replaced_renamed_and_deleted)
{
  const char *mine = "swfenhance radius=11 roi-type=\"a\\ b\"";
  g_autoptr (GstElement) element = make_element (mine), loaded = make_element ("swfenhance");
  GstPreset *preset = GST_PRESET (element);

  fail_unless (gst_preset_save_preset (preset, "paper"));
  fail_unless (gst_preset_load_preset (GST_PRESET (loaded), "paper") && is_like (loaded, mine));
  fail_unless (gst_preset_delete_preset (preset, "paper"));
  fail_unless (gst_preset_load_preset (GST_PRESET (loaded), "paper") && !is_like (loaded, mine));
  fail_unless (gst_preset_rename_preset (preset, "paper", "renamed"));
  fail_unless (has_preset (element, "renamed") && !has_preset (element, "paper"));
  fail_unless (gst_preset_delete_preset (preset, "renamed"));
  fail_if (gst_preset_delete_preset (preset, "renamed"));
  fail_if (gst_preset_load_preset (preset, "renamed"));
  fail_if (gst_preset_save_preset (preset, "[odd]"));
  assert_report (element, "square brackets");
}
GST_END_TEST

static const struct {
  const char *line, *meaning, *report;
} lines[] = {
  { "epsilon=0,002", "epsilon=0.002" },
  { "kernel=Guided", "kernel=guided" },
  { "kernel=Weighted_Guided", "kernel=weighted-guided" },
  { "kernel=median \t", "kernel=median" },
  { "radius = 9 \r", "radius=9" },
  { "Sigma_Range=0.25", "sigma-range=0.25" },
  { "region=<1, 2, 3, 4> ", "region=<1,2,3,4>" },
  { "roi-type=Face", "roi-type=Face" },
  { "radus=9", "", "radus, which is not a property" },
  { "kernel=blur", NULL, "kernel=blur, but kernel takes one of box, gaussian" },
  { "radius=9000", NULL, "radius takes a whole number from" },
  { "radius=-1", NULL, "radius=-1" },
  { "radius=2.5", NULL, "radius=2.5" },
  { "radius=", NULL, "radius=" },
  { "epsilon=nan", NULL, "epsilon takes a number from" },
  { "epsilon=0,0,2", NULL, "epsilon=0,0,2" },
  { "qos=perhaps", NULL, "true or false" },
  { "region=<1,2>", NULL, "<x,y,width,height>" },
  { "region=<1,2,3,x>", NULL, "<x,y,width,height>" },
};

GST_START_TEST (a_value_is_understood_or_else_reported_and_nothing_is_set)
{
  g_autoptr (GstElement) element = make_element ("swfsmooth");
  g_autofree char *text = g_strdup_printf ("\xef\xbb\xbf[_presets_]\nelement-name=GstSwfSmooth \n"
                                           "[mine]\niterations=2\n%s\n",
      lines[__i__].line);
  g_autofree char *expected = lines[__i__].meaning
      ? g_strconcat ("swfsmooth iterations=2 ", lines[__i__].meaning, NULL)
      : g_strdup ("swfsmooth");

  write_user_file ("GstSwfSmooth", text);
  fail_unless_equals_int (
      gst_preset_load_preset (GST_PRESET (element), "mine"), lines[__i__].meaning != NULL);
  assert_report (element, lines[__i__].report);
  fail_unless (is_like (element, expected));
}
GST_END_TEST

GST_START_TEST (a_broken_file_is_reported_and_never_overwritten)
{
  const char *broken = __i__ ? "[_presets_]\nelement-name=GstOther\n" : "[mine]\nradius 9\n";
  g_autoptr (GstElement) element = make_element ("swfenhance");
  g_autofree char *path = user_path ("GstSwfEnhance");

  write_user_file ("GstSwfEnhance", broken);
  fail_unless (gst_preset_load_preset (GST_PRESET (element), "paper"));
  assert_report (element, path);
  fail_if (gst_preset_save_preset (GST_PRESET (element), "other"));
  assert_report (element, __i__ ? "GstOther" : "radius 9");

  g_autofree char *text = read_text (path);

  fail_unless_equals_string (text, broken);
}
GST_END_TEST

static void
empty_folder (const char *path)
{
  g_autoptr (GDir) dir = g_dir_open (path, 0, NULL);

  for (const char *name; dir && (name = g_dir_read_name (dir));) {
    g_autofree char *inner = g_build_filename (path, name, NULL);

    g_remove (inner);
  }
}

static void
forget_user_files (void)
{
  g_autofree char *presets = g_build_filename (folder, "gstreamer-1.0/presets", NULL);

  empty_folder (presets);
  empty_folder (folder);
}

int
main (int argc, char **argv)
{
  Suite *suite = suite_create ("presets_of_users");
  TCase *tcase = tcase_create ("presets_of_users");

  /* Other tests run beside this one, and must not see its files. */
  folder = g_strconcat (g_getenv ("XDG_DATA_HOME"), "-presets", NULL);
  g_setenv ("XDG_DATA_HOME", folder, TRUE);
  gst_check_init (&argc, &argv);
  suite_add_tcase (suite, tcase);
  tcase_add_checked_fixture (tcase, forget_user_files, NULL);
  tcase_add_loop_test (
      tcase, a_preset_of_the_first_release_loads_whole, 0, G_N_ELEMENTS (released));
  tcase_add_loop_test (tcase, it_hides_no_preset_of_a_later_release, 0, G_N_ELEMENTS (released));
  tcase_add_test (tcase, a_shipped_preset_that_the_user_edited_stays_theirs);
  tcase_add_test (tcase, saving_copies_no_shipped_preset);
  tcase_add_test (tcase, shipped_presets_can_be_replaced_renamed_and_deleted);
  tcase_add_loop_test (
      tcase, a_value_is_understood_or_else_reported_and_nothing_is_set, 0, G_N_ELEMENTS (lines));
  tcase_add_loop_test (tcase, a_broken_file_is_reported_and_never_overwritten, 0, 2);
  return gst_check_run_suite (suite, "presets_of_users", __FILE__);
}
