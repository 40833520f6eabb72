/* Places the patches on which noise is measured.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/survey.h"

enum {
  /* In small pictures, a patch for this many samples. They overlap. */
  SAMPLES_PER_PATCH = 24,
  /* Patches side by side share their cache lines. */
  PATCHES_IN_A_RUN = 4,
  /* A frame with history shares the measuring with those before it. One without gets this many
   * times the patches. */
  FIRST_FRAME_FACTOR = 4,
};

/* Scale 0 has the curves to fit too. Colour gets half as many. */
static const int patches_with_history[SWF_N_SCALES] = { SWF_MOST_PATCHES / FIRST_FRAME_FACTOR, 256,
  128, 96, 64 };

static int
count_patches (const SwfPlane *plane, int most)
{
  int width = plane->width - SWF_PATCH_SIZE + 1, height = plane->height - SWF_PATCH_SIZE + 1;

  return width > 0 && height > 0 ? CLAMP (width * height / SAMPLES_PER_PATCH, 1, most) : 0;
}

void
swf_survey_lay_out (SwfSurvey *survey, const SwfPyramid *pyramid, SwfArena *arena)
{
  for (int s = 0; s < pyramid->n_scales; s++)
    survey->patches[s] = swf_arena_take (arena,
        count_patches (&pyramid->scales[s].input, FIRST_FRAME_FACTOR * patches_with_history[s]) *
            sizeof (SwfNoisePatch));
}

/* Spreads patches evenly, in rows, and elsewhere in each frame. They do not keep to a codec's grid.
 */
static void
spread_patches (SwfNoisePatch *patches, int n, const SwfPlane *plane, guint32 seed)
{
  int width = plane->width - SWF_PATCH_SIZE + 1, height = plane->height - SWF_PATCH_SIZE + 1;
  int spacing = MIN (SWF_PATCH_SIZE, width / (2 * PATCHES_IN_A_RUN)),
      n_runs = (n + PATCHES_IN_A_RUN - 1) / PATCHES_IN_A_RUN;

  for (int i = 0; i < n; i++) {
    /* Steps of the golden ratio never bunch up. */
    guint32 run = i / PATCHES_IN_A_RUN;
    guint32 across = (run + seed * 0x2545f491) * 0x9e3779b9, down = seed * 0xc13fa9a9;

    patches[i].x = (int) ((guint64) across * (width - (PATCHES_IN_A_RUN - 1) * spacing) >> 32) +
        i % PATCHES_IN_A_RUN * spacing;
    patches[i].y = (int) ((((guint64) run << 32) + down) * height >> 32) / n_runs;
  }
}

void
swf_survey_place (SwfSurvey *survey, const SwfPlaces *places, const SwfPyramid *pyramid, int age)
{
  survey->is_color = pyramid != places->luma;
  survey->has_history = age > 0;
  survey->doubt = swf_plane_mean (&places->doubt) / SWF_PLANE_ONE;
  for (int s = 0; s < pyramid->n_scales; s++) {
    const SwfScale *scale = &pyramid->scales[s];
    int most = patches_with_history[s] * (age > 0 ? 1 : FIRST_FRAME_FACTOR) >> survey->is_color;
    int n = survey->counts[s] = count_patches (&scale->input, most);
    SwfMap novelty = swf_novelty_map (places, pyramid, s);
    SwfMap positions[SWF_N_CURVES] = { swf_brightness_map (places, pyramid, s),
      swf_map (&places->saturation, 0, pyramid, s) };

    spread_patches (survey->patches[s], n, &scale->input, age);
    for (SwfNoisePatch *patch = survey->patches[s]; patch < survey->patches[s] + n; patch++) {
      /* A tile that lies wholly within the patch. */
      int x = patch->x / SWF_TILE_SIZE + 1, y = patch->y / SWF_TILE_SIZE + 1;

      for (int kind = 0; kind < SWF_N_CURVES; kind++)
        patch->positions[kind] = (float) swf_map_sample (positions[kind], x, y) / SWF_PLANE_LEVEL;
      patch->novelty = (float) swf_map_sample (novelty, x, y) / SWF_PLANE_ONE;
      patch->kept_variance = (float) swf_plane_sample (&scale->last_variance, x, y) / SWF_PLANE_ONE;
    }
  }
}
