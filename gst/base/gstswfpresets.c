/* The methods of GstPreset. Each reads the files anew, so it sees what other processes have saved.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfpresets.h"

#include "gstswfpresetfiles.h"
#include "gstswfpresetvalues.h"

#include <stdlib.h>
#include <string.h>

#define META_PREFIX "_meta/"

/* Held from reading the user's file until it is written. It is recursive because a failure is
 * reported meanwhile, and a handler of the bus may use presets. */
static GRecMutex edit_lock;

static int
compare_names (const void *a, const void *b)
{
  return strcmp (*(char *const *) a, *(char *const *) b);
}

static char **
get_preset_names (GstPreset *preset)
{
  g_autoptr (GKeyFile) all = gst_swf_preset_files_merge (GST_ELEMENT (preset));
  gsize n_names;
  g_auto (GStrv) names = g_key_file_get_groups (all, &n_names);

  qsort (names, n_names, sizeof *names, compare_names);
  return n_names ? g_steal_pointer (&names) : NULL;
}

/* An element's name and parent are its place in a pipeline. */
static gboolean
is_setting (const GParamSpec *spec)
{
  return (spec->flags & (G_PARAM_READWRITE | G_PARAM_CONSTRUCT_ONLY)) == G_PARAM_READWRITE &&
      spec->owner_type != GST_TYPE_OBJECT;
}

static char **
get_property_names (GstPreset *preset)
{
  guint n_specs, n_names = 0;
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (preset), &n_specs);
  char **names = g_new0 (char *, n_specs + 1);

  for (guint i = 0; i < n_specs; i++)
    if (is_setting (specs[i]))
      names[n_names++] = g_strdup (specs[i]->name);
  return names;
}

/* ---- Loading */

/* Adds the key's property to `settings`. An unknown key may be from a later release, so it is
 * reported but is no failure. */
static gboolean
read_key (
    GstElement *element, GKeyFile *all, const char *name, const char *key, GstStructure *settings)
{
  g_autofree char *property = g_strdelimit (g_ascii_strdown (key, -1), "_", '-');
  GParamSpec *spec = g_object_class_find_property (G_OBJECT_GET_CLASS (element), property);
  g_auto (GValue) value = G_VALUE_INIT;

  if (!spec)
    gst_swf_preset_report (
        element, "The preset \"%s\" sets %s, which is not a property, and is ignored", name, key);
  if (!spec || !is_setting (spec))
    return TRUE;
  if (gst_swf_preset_value_read (all, name, key, spec, &value)) {
    gst_structure_set_value (settings, spec->name, &value);
    return TRUE;
  }

  g_autofree char *raw = g_key_file_get_value (all, name, key, NULL);
  g_autofree char *text = g_utf8_make_valid (raw, -1);
  g_autofree char *expected = gst_swf_preset_value_describe (spec);

  gst_swf_preset_report (element, "The preset \"%s\" is not loaded: it has %s=%s, but %s takes %s",
      name, key, text, spec->name, expected);
  return FALSE;
}

/* Sets all of the preset's properties, or none. */
static gboolean
load_preset (GstPreset *preset, const char *name)
{
  g_autoptr (GKeyFile) all = gst_swf_preset_files_merge (GST_ELEMENT (preset));
  g_auto (GStrv) keys = g_key_file_get_keys (all, name, NULL, NULL);
  g_autoptr (GstStructure) settings = gst_structure_new_empty ("settings");
  gboolean is_whole = keys != NULL;

  for (char **key = keys; key && *key; key++)
    if (**key != '_')
      is_whole &= read_key (GST_ELEMENT (preset), all, name, *key, settings);
  for (int i = 0; is_whole && i < gst_structure_n_fields (settings); i++) {
    const char *property = gst_structure_nth_field_name (settings, i);

    g_object_set_property (
        G_OBJECT (preset), property, gst_structure_get_value (settings, property));
  }
  return is_whole;
}

static gboolean
get_meta (GstPreset *preset, const char *name, const char *tag, char **value)
{
  g_autoptr (GKeyFile) all = gst_swf_preset_files_merge (GST_ELEMENT (preset));
  g_autofree char *key = g_strconcat (META_PREFIX, tag, NULL);

  *value = g_key_file_get_string (all, name, key, NULL);
  if (!*value)
    *value = g_key_file_get_value (all, name, key, NULL);
  return TRUE;
}

/* ---- Changing the user's file */

typedef struct {
  GstElement *element;
  GKeyFile *user, *all; /* both NULL if the user's file cannot be read */
} Edit;

static Edit
edit_begin (GstPreset *preset)
{
  Edit edit = { GST_ELEMENT (preset) };

  g_rec_mutex_lock (&edit_lock);
  edit.user = gst_swf_preset_files_read_user (edit.element);
  edit.all = edit.user ? gst_swf_preset_files_merge (edit.element) : NULL;
  return edit;
}

static void
edit_end (Edit *edit)
{
  g_clear_pointer (&edit->user, g_key_file_unref);
  g_clear_pointer (&edit->all, g_key_file_unref);
  g_rec_mutex_unlock (&edit_lock);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Edit, edit_end)

static gboolean
check_name (GstElement *element, const char *name)
{
  gboolean is_valid = *name && *name != '_' && g_utf8_validate (name, -1, NULL);

  for (const char *c = name; *c; c++)
    is_valid &= *c != '[' && *c != ']' && !g_ascii_iscntrl (*c);
  if (!is_valid)
    gst_swf_preset_report (element,
        "A preset's name must be one line of text, with no square brackets and no underscore at "
        "its start");
  return is_valid;
}

static gboolean
save_preset (GstPreset *preset, const char *name)
{
  g_auto (Edit) edit = edit_begin (preset);
  g_auto (GStrv) properties = get_property_names (preset);

  if (!edit.user || !check_name (edit.element, name))
    return FALSE;
  for (char **property = properties; *property; property++) {
    g_auto (GValue) value = G_VALUE_INIT;

    g_object_get_property (G_OBJECT (preset), *property, &value);

    g_autofree char *text = gst_value_serialize (&value);

    if (text)
      g_key_file_set_string (edit.user, name, *property, text);
  }
  return gst_swf_preset_files_write_user (edit.element, edit.user);
}

static gboolean
rename_preset (GstPreset *preset, const char *old_name, const char *new_name)
{
  g_auto (Edit) edit = edit_begin (preset);

  if (!edit.user || !g_key_file_has_group (edit.all, old_name) ||
      !check_name (edit.element, new_name))
    return FALSE;
  gst_swf_preset_remove (edit.user, old_name);
  gst_swf_preset_copy (edit.all, old_name, edit.user, new_name);
  return gst_swf_preset_files_write_user (edit.element, edit.user);
}

static gboolean
delete_preset (GstPreset *preset, const char *name)
{
  g_auto (Edit) edit = edit_begin (preset);

  if (!edit.user || !g_key_file_has_group (edit.all, name))
    return FALSE;
  gst_swf_preset_remove (edit.user, name);
  return gst_swf_preset_files_write_user (edit.element, edit.user);
}

static gboolean
set_meta (GstPreset *preset, const char *name, const char *tag, const char *value)
{
  g_auto (Edit) edit = edit_begin (preset);
  g_autofree char *key = g_strconcat (META_PREFIX, tag, NULL);

  if (!edit.user || !check_name (edit.element, name))
    return FALSE;
  /* A shipped preset becomes the user's, whole. */
  gst_swf_preset_copy (edit.all, name, edit.user, name);
  if (value && *value)
    g_key_file_set_string (edit.user, name, key, value);
  else
    g_key_file_remove_key (edit.user, name, key, NULL);
  return gst_swf_preset_files_write_user (edit.element, edit.user);
}

void
gst_swf_presets_init (gpointer interface, gpointer unused)
{
  GstPresetInterface *methods = interface;

  methods->get_preset_names = get_preset_names;
  methods->get_property_names = get_property_names;
  methods->load_preset = load_preset;
  methods->save_preset = save_preset;
  methods->rename_preset = rename_preset;
  methods->delete_preset = delete_preset;
  methods->set_meta = set_meta;
  methods->get_meta = get_meta;
}
