/* Finds, reads, merges and writes GStreamer's .prs key files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfpresetfiles.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <string.h>

#define HEADER "_presets_"
#define FORMAT_VERSION "1.0.0"
/* A group of the user's file. Each key is a preset of another file that the user has deleted. */
#define DELETED "_deleted_"
#define BYTE_ORDER_MARK "\xef\xbb\xbf"

/* With release 1.0.0, saving one preset copied all the shipped ones into the user's file. A copy
 * that is unchanged gives way to what ships now. These are their digests, by digest_preset (). */
static const char *const shipped_with_1_0_0[] = {
  "f0c7324d0fa30953eaf4dd7d305a6c9630ccbde8", /* GstSwfDetexture: paper */
  "101a3a2711f77b10c6cbfb9955c474882843ec0f", /* GstSwfEnhance: paper */
  "fabc0ef06799f86e7044f97a3aac4e73b325c5c2", /* GstSwfMutual: paper */
  "c607a21bf364a5e1556d2c8ca46efe5c81e53d52", /* GstSwfSmooth: paper-smoothing */
  "6feede2ef69051a22ca93a874eee1add4ca7eef0", /* GstSwfSmooth: paper-smoothing-gaussian */
  "5581745a8a87d1bfaec21003eea41e5e6f5ffb66", /* GstSwfSmooth: paper-smoothing-median */
  "51eb1e5fbee949325995f4f692833c1160bed01c", /* GstSwfSmooth: paper-smoothing-bilateral */
  "50813714d10fe6d159f17e882e0d65e784f16ee1", /* GstSwfSmooth: paper-smoothing-guided */
  "876909a706fc8149790864467287cb9d4f4ea39e", /* GstSwfSmooth: paper-denoising */
  "ae1cb510a5fccde72f2a40161b0348bcdd787548", /* GstSwfSmooth: paper-denoising-gaussian */
  "75f74f72fc8bfe378301780e1b7e1aff6796decb", /* GstSwfSmooth: paper-denoising-median */
  "ed1553917612f18d4ef078631a22d66bc3469487", /* GstSwfSmooth: paper-denoising-bilateral */
  "0585995120cbcae1563e627012f64993fd2860b6", /* GstSwfSmooth: paper-denoising-guided */
  "c29fd6ccb67797eb1186d85af3a7c49365357f58", /* GstSwfTonemap: paper */
  NULL,
};

void
gst_swf_preset_report (GstElement *element, const char *format, ...)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (element);
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  if (bus)
    GST_ELEMENT_WARNING (element, RESOURCE, SETTINGS, ("%s", text), (NULL));
  else
    g_message ("%s: %s", GST_OBJECT_NAME (element), text);
}

static char *
path_in (const char *folder, GstElement *element)
{
  return g_strdup_printf ("%s" G_DIR_SEPARATOR_S "%s.prs", folder, G_OBJECT_TYPE_NAME (element));
}

static char *
user_folder (void)
{
  return g_build_filename (g_get_user_data_dir (), "gstreamer-1.0", "presets", NULL);
}

/* All but the user's, in the order of precedence. */
static GStrv
shared_folders (void)
{
  const char *application = gst_preset_get_app_dir (), *variable = g_getenv ("GST_PRESET_PATH");
  g_autofree char *all = g_strjoin (G_SEARCHPATH_SEPARATOR_S, application ? application : "",
      variable ? variable : "", SWF_PRESET_DIR, GSTREAMER_PRESET_DIR, NULL);

  return g_strsplit (all, G_SEARCHPATH_SEPARATOR_S, -1);
}

static gboolean
parse (GKeyFile *file, const char *text, GstElement *element, GError **error)
{
  if (g_str_has_prefix (text, BYTE_ORDER_MARK))
    text += strlen (BYTE_ORDER_MARK);
  if (!g_key_file_load_from_data (
          file, text, -1, G_KEY_FILE_KEEP_COMMENTS | G_KEY_FILE_KEEP_TRANSLATIONS, error))
    return FALSE;

  g_autofree char *owner = g_key_file_get_value (file, HEADER, "element-name", NULL);

  if (!owner || g_str_equal (g_strstrip (owner), G_OBJECT_TYPE_NAME (element)))
    return TRUE;
  g_set_error (error, G_KEY_FILE_ERROR, G_KEY_FILE_ERROR_INVALID_VALUE,
      "its element-name is %s, not %s", owner, G_OBJECT_TYPE_NAME (element));
  return FALSE;
}

/* A file that does not exist is empty. One that cannot be read is NULL. */
static GKeyFile *
read_file (const char *folder, GstElement *element)
{
  g_autofree char *path = path_in (folder, element), *text = NULL;
  g_autoptr (GKeyFile) file = g_key_file_new ();
  g_autoptr (GError) error = NULL;

  if (!g_file_test (path, G_FILE_TEST_EXISTS) ||
      (g_file_get_contents (path, &text, NULL, &error) && parse (file, text, element, &error)))
    return g_steal_pointer (&file);
  gst_swf_preset_report (element, "Cannot read the presets in %s: %s", path, error->message);
  return NULL;
}

static char *
digest_preset (GKeyFile *file, const char *name)
{
  g_auto (GStrv) keys = g_key_file_get_keys (file, name, NULL, NULL);
  g_autoptr (GString) text = g_string_new (name);

  g_string_append_c (text, '\n');
  for (char **key = keys; *key; key++) {
    g_autofree char *value = g_key_file_get_value (file, name, *key, NULL);

    g_string_append_printf (text, "%s=%s\n", *key, value);
  }
  return g_compute_checksum_for_string (G_CHECKSUM_SHA1, text->str, -1);
}

static gboolean
is_old_copy (GKeyFile *user, const char *name)
{
  g_autofree char *digest = digest_preset (user, name);

  return g_strv_contains (shipped_with_1_0_0, digest);
}

void
gst_swf_preset_copy (GKeyFile *from, const char *from_name, GKeyFile *to, const char *to_name)
{
  g_auto (GStrv) keys = g_key_file_get_keys (from, from_name, NULL, NULL);

  g_key_file_remove_group (to, to_name, NULL);
  /* Only a key makes a group, and a preset may have none. */
  g_key_file_set_value (to, to_name, "_", "");
  g_key_file_remove_key (to, to_name, "_", NULL);
  for (char **key = keys; key && *key; key++) {
    g_autofree char *value = g_key_file_get_value (from, from_name, *key, NULL);

    g_key_file_set_value (to, to_name, *key, value);
  }
}

void
gst_swf_preset_remove (GKeyFile *user, const char *name)
{
  if (!g_key_file_has_group (user, name) || is_old_copy (user, name)) {
    g_autofree char *key = g_uri_escape_string (name, NULL, TRUE);

    g_key_file_set_boolean (user, DELETED, key, TRUE);
  }
  g_key_file_remove_group (user, name, NULL);
}

static gboolean
is_deleted (GKeyFile *user, const char *name)
{
  g_autofree char *key = g_uri_escape_string (name, NULL, TRUE);

  return user && g_key_file_get_boolean (user, DELETED, key, NULL);
}

/* Groups that start with an underscore are not presets. */
static void
add_shared_presets (GKeyFile *all, GKeyFile *file, GKeyFile *user)
{
  g_auto (GStrv) names = g_key_file_get_groups (file, NULL);

  for (char **name = names; *name; name++)
    if (**name != '_' && !g_key_file_has_group (all, *name) && !is_deleted (user, *name))
      gst_swf_preset_copy (file, *name, all, *name);
}

static void
add_user_presets (GKeyFile *all, GKeyFile *user)
{
  g_auto (GStrv) names = g_key_file_get_groups (user, NULL);

  for (char **name = names; *name; name++)
    if (**name != '_' && !(g_key_file_has_group (all, *name) && is_old_copy (user, *name)))
      gst_swf_preset_copy (user, *name, all, *name);
}

GKeyFile *
gst_swf_preset_files_merge (GstElement *element)
{
  g_autoptr (GKeyFile) user = gst_swf_preset_files_read_user (element);
  g_auto (GStrv) folders = shared_folders ();
  GKeyFile *all = g_key_file_new ();

  for (char **folder = folders; *folder; folder++) {
    g_autoptr (GKeyFile) file = **folder ? read_file (*folder, element) : NULL;

    if (file)
      add_shared_presets (all, file, user);
  }
  if (user)
    add_user_presets (all, user);
  return all;
}

GKeyFile *
gst_swf_preset_files_read_user (GstElement *element)
{
  g_autofree char *folder = user_folder ();
  GKeyFile *user = read_file (folder, element);

  if (user && !g_key_file_has_group (user, HEADER)) {
    g_key_file_set_value (user, HEADER, "version", FORMAT_VERSION);
    g_key_file_set_value (user, HEADER, "element-name", G_OBJECT_TYPE_NAME (element));
  }
  return user;
}

/* As with every element, the file as it was stays beside it. */
static gboolean
back_up (const char *path, GError **error)
{
  g_autofree char *backup = g_strconcat (path, ".bak", NULL), *text = NULL;
  gsize size;

  return !g_file_get_contents (path, &text, &size, NULL) ||
      g_file_set_contents (backup, text, (gssize) size, error);
}

gboolean
gst_swf_preset_files_write_user (GstElement *element, GKeyFile *user)
{
  g_autofree char *folder = user_folder (), *path = path_in (folder, element);
  g_autoptr (GError) error = NULL;

  if (g_mkdir_with_parents (folder, 0755) != 0)
    error = g_error_new_literal (G_FILE_ERROR, g_file_error_from_errno (errno), g_strerror (errno));
  else if (back_up (path, &error) && g_key_file_save_to_file (user, path, &error))
    return TRUE;
  gst_swf_preset_report (element, "Cannot save the presets in %s: %s", path, error->message);
  return FALSE;
}
