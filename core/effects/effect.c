/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/effect.h"

extern const SwfEffect swf_smooth_effect, swf_enhance_effect, swf_denoise_effect,
    swf_tonemap_effect, swf_detexture_effect, swf_mutual_effect, swf_colorize_effect,
    swf_lowlight_effect;

static const SwfEffect *const effects[] = {
  &swf_smooth_effect,
  &swf_enhance_effect,
  &swf_denoise_effect,
  &swf_lowlight_effect,
  &swf_tonemap_effect,
  &swf_detexture_effect,
  &swf_mutual_effect,
  &swf_colorize_effect,
};

const SwfEffect *
swf_effect_find (const char *name)
{
  for (gsize i = 0; i < G_N_ELEMENTS (effects); i++)
    if (g_str_equal (effects[i]->name, name))
      return effects[i];
  return NULL;
}
