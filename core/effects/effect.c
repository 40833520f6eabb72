#include "effects/effect.h"

extern const SwfEffect swf_smooth_effect, swf_enhance_effect;
/* Effects that are not built yet resolve to NULL. */
extern const SwfEffect swf_denoise_effect __attribute__ ((weak)),
    swf_tonemap_effect __attribute__ ((weak)), swf_detexture_effect __attribute__ ((weak)),
    swf_mutual_effect __attribute__ ((weak)), swf_colorize_effect __attribute__ ((weak));

static const SwfEffect *const effects[] = {
  &swf_smooth_effect,
  &swf_enhance_effect,
  &swf_denoise_effect,
  &swf_tonemap_effect,
  &swf_detexture_effect,
  &swf_mutual_effect,
  &swf_colorize_effect,
};

const SwfEffect *
swf_effect_find (const char *name)
{
  for (gsize i = 0; i < G_N_ELEMENTS (effects); i++)
    if (effects[i] && g_str_equal (effects[i]->name, name))
      return effects[i];
  return NULL;
}
