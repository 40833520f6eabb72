/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/settings.h"

const char *const swf_window_names[] = { "side", "centered", NULL };
const char *const swf_selection_names[] = { "joint", "per-channel", NULL };

double
swf_settings_get (const SwfSettings *settings, const SwfOptionSpec *spec)
{
  if (spec->option.type == SWF_OPTION_REAL)
    return G_STRUCT_MEMBER (const double, settings, spec->offset);
  return G_STRUCT_MEMBER (const int, settings, spec->offset);
}

void
swf_settings_store (SwfSettings *settings, const SwfOptionSpec *spec, double value)
{
  if (spec->option.type == SWF_OPTION_REAL)
    G_STRUCT_MEMBER (double, settings, spec->offset) = value;
  else
    G_STRUCT_MEMBER (int, settings, spec->offset) = (int) value;
}

gboolean
swf_option_check (const SwfOption *option, double value, GError **error)
{
  gboolean is_real = option->type == SWF_OPTION_REAL;

  if (option->read_only) {
    g_set_error (error, SWF_ERROR, SWF_ERROR_VALUE, "%s is read-only", option->name);
    return FALSE;
  }
  if (value >= option->minimum && value <= option->maximum && (is_real || value == (int) value))
    return TRUE;
  g_set_error (error, SWF_ERROR, SWF_ERROR_VALUE, "%s takes a %s from %.10g to %.10g, not %g",
      option->name, is_real ? "number" : "whole number", option->minimum, option->maximum, value);
  return FALSE;
}
