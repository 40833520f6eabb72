/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswfoptions.h"

/* The enum for "kernel" is GstSwfKernel. All elements share it. */
static GType
find_enum_type (const SwfOption *option)
{
  g_autofree char *name =
      g_strdup_printf ("GstSwf%c%s", g_ascii_toupper (option->name[0]), option->name + 1);
  GType type = g_type_from_name (name);

  if (type)
    return type;

  int n_choices = (int) option->maximum + 1;
  GEnumValue *values = g_new0 (GEnumValue, n_choices + 1);

  for (int i = 0; i < n_choices; i++)
    values[i] = (GEnumValue){ i, option->choices[i], option->choices[i] };
  type = g_enum_register_static (g_intern_string (name), values);
  gst_type_mark_as_plugin_api (type, 0);
  return type;
}

static GParamSpec *
make_param_spec (const SwfOption *option)
{
  const char *name = option->name, *blurb = option->description;
  GParamFlags flags = G_PARAM_STATIC_STRINGS |
      (option->read_only ? G_PARAM_READABLE
                         : G_PARAM_READWRITE | GST_PARAM_CONTROLLABLE | GST_PARAM_MUTABLE_PLAYING);

  switch (option->type) {
    case SWF_OPTION_BOOLEAN:
      return g_param_spec_boolean (name, name, blurb, option->default_value != 0, flags);
    case SWF_OPTION_INTEGER:
      return g_param_spec_uint (name, name, blurb, (guint) option->minimum, (guint) option->maximum,
          (guint) option->default_value, flags);
    case SWF_OPTION_CHOICE:
      return g_param_spec_enum (
          name, name, blurb, find_enum_type (option), (int) option->default_value, flags);
    default:
      return g_param_spec_double (
          name, name, blurb, option->minimum, option->maximum, option->default_value, flags);
  }
}

void
gst_swf_options_install (GObjectClass *klass, const char *effect)
{
  g_autoptr (SwfFilter) filter = swf_filter_new (effect, NULL);
  const SwfOption *option;

  for (guint i = 0; (option = swf_filter_get_option (filter, i)); i++)
    g_object_class_install_property (klass, GST_SWF_FIRST_OPTION_ID + i, make_param_spec (option));
}

void
gst_swf_options_set (SwfFilter *settings, const GParamSpec *pspec, const GValue *value)
{
  g_autoptr (GError) error = NULL;
  double number = G_VALUE_HOLDS_BOOLEAN (value) ? g_value_get_boolean (value) != FALSE
      : G_VALUE_HOLDS_UINT (value)              ? (double) g_value_get_uint (value)
      : G_VALUE_HOLDS_ENUM (value)              ? g_value_get_enum (value)
                                                : g_value_get_double (value);

  if (!swf_filter_set (settings, pspec->name, number, &error))
    g_warning ("%s", error->message);
}

void
gst_swf_options_get (const SwfFilter *settings, const GstSwfMeasurements *measurements,
    const GParamSpec *pspec, GValue *value)
{
  double number = pspec->flags & G_PARAM_WRITABLE
      ? swf_filter_get (settings, pspec->name)
      : measurements->values[pspec->param_id - GST_SWF_FIRST_OPTION_ID];

  if (G_VALUE_HOLDS_BOOLEAN (value))
    g_value_set_boolean (value, number != 0);
  else if (G_VALUE_HOLDS_UINT (value))
    g_value_set_uint (value, (guint) number);
  else if (G_VALUE_HOLDS_ENUM (value))
    g_value_set_enum (value, (int) number);
  else
    g_value_set_double (value, number);
}

void
gst_swf_options_copy (const SwfFilter *from, SwfFilter *to)
{
  const SwfOption *option;

  for (guint i = 0; (option = swf_filter_get_option (from, i)); i++)
    if (!option->read_only)
      swf_filter_set (to, option->name, swf_filter_get (from, option->name), NULL);
}

void
gst_swf_options_measure (const SwfFilter *filter, GstSwfMeasurements *measurements)
{
  const SwfOption *option;

  for (guint i = 0; (option = swf_filter_get_option (filter, i)); i++) {
    g_assert (i < G_N_ELEMENTS (measurements->values));
    if (option->read_only)
      measurements->values[i] = swf_filter_get (filter, option->name);
  }
}
