/* Parses and checks the values in preset files, which users also edit by hand.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfpresetvalues.h"

#include <math.h>

/* The only arrays among the properties are rectangles. */
static gboolean
is_rectangle_or_empty (const GValue *array)
{
  guint size = gst_value_array_get_size (array);

  for (guint i = 0; i < size; i++)
    if (!G_VALUE_HOLDS_INT (gst_value_array_get_value (array, i)))
      return FALSE;
  return size == 0 || size == 4;
}

static gboolean
parse (const char *text, GParamSpec *spec, GValue *value)
{
  g_value_reset (value);
  if ((!*text && !G_VALUE_HOLDS_STRING (value)) || !gst_value_deserialize (value, text))
    return FALSE;
  if (GST_VALUE_HOLDS_ARRAY (value))
    return is_rectangle_or_empty (value);
  return !(G_VALUE_HOLDS_DOUBLE (value) && isnan (g_value_get_double (value))) &&
      !g_param_value_validate (spec, value);
}

gboolean
gst_swf_preset_value_read (
    GKeyFile *file, const char *preset, const char *key, GParamSpec *spec, GValue *value)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *text = g_key_file_get_string (file, preset, key, &error);

  /* Saving doubles the backslashes of GStreamer's own escapes. A person would not. */
  if (error) {
    g_free (text);
    text = g_key_file_get_value (file, preset, key, NULL);
  }
  g_value_init (value, spec->value_type);
  if (parse (g_strstrip (text), spec, value))
    return TRUE;

  g_autofree char *usual = g_ascii_strdown (text, -1);

  if (G_VALUE_HOLDS_DOUBLE (value))
    g_strdelimit (usual, ",", '.');
  else if (G_VALUE_HOLDS_ENUM (value))
    g_strdelimit (usual, "_ ", '-');
  return parse (usual, spec, value);
}

static char *
describe_choices (const GEnumClass *choices)
{
  GString *text = g_string_new ("one of ");

  for (guint i = 0; i < choices->n_values; i++)
    g_string_append_printf (text, "%s%s", i ? ", " : "", choices->values[i].value_nick);
  return g_string_free (text, FALSE);
}

char *
gst_swf_preset_value_describe (GParamSpec *spec)
{
  if (G_IS_PARAM_SPEC_ENUM (spec))
    return describe_choices (G_PARAM_SPEC_ENUM (spec)->enum_class);
  if (G_IS_PARAM_SPEC_DOUBLE (spec))
    return g_strdup_printf ("a number from %g to %g", G_PARAM_SPEC_DOUBLE (spec)->minimum,
        G_PARAM_SPEC_DOUBLE (spec)->maximum);
  if (G_IS_PARAM_SPEC_UINT (spec))
    return g_strdup_printf ("a whole number from %u to %u", G_PARAM_SPEC_UINT (spec)->minimum,
        G_PARAM_SPEC_UINT (spec)->maximum);
  if (G_IS_PARAM_SPEC_BOOLEAN (spec))
    return g_strdup ("true or false");
  if (spec->value_type == GST_TYPE_ARRAY)
    return g_strdup ("<x,y,width,height> or <>");
  return g_strdup_printf ("a %s", g_type_name (spec->value_type));
}
