/* What happened to the picture as a whole since the prediction, as its patches tell. */
#include "effects/denoise/noise.h"

#include <math.h>

/* A cut changes this share of the patches, which a waving hand does not. A pan may, but motion then
 * leaves less than the second share changed. It finds much likeness even in another scene. */
static const float cut_share = 0.45f;
static const float unexplained_share = 0.13f;
/* The square of a change counts from this many times what noise alone gives. */
static const float change_significance = 5.0f;
/* A change of exposure counts if it is this many times its own variance. */
static const float exposure_significance = 12.0f;

enum { EXPOSURE_ROUNDS = 4 };

/* Of the change in a patch's mean, where nothing but noise changes it. */
static float
variance_of_change (const SwfNoise *noise)
{
  return 1.5f * noise->variance * noise->bands[0] / (SWF_PATCH_SIZE * SWF_PATCH_SIZE) + 0.01f;
}

/* The mean of a patch in the last estimate, before it was moved. */
static float
unmoved_mean (const SwfPatch *patch, const SwfPlane *cells)
{
  const int size = SWF_PATCH_SIZE / 2;
  int sum = 0;

  for (int y = 0; y < size; y++)
    for (int x = 0; x < size; x++)
      sum += swf_plane_row (cells, patch->y / 2 + y)[patch->x / 2 + x];
  return (float) sum / (size * size * SWF_PLANE_LEVEL);
}

/* The share of patches whose mean has changed by a quarter of the spread of all, or more: since the
 * prediction, or since `cells` unless that is NULL. */
static float
changed_share (const SwfPatch *patches, int n, const SwfNoise *noise, const SwfPlane *cells)
{
  double count = 1e-6, sum = 0, squares = 0, total_change = 0;
  float changes[SWF_MAX_PATCHES];
  int n_changes = 0, changed = 0;

  /* Bars around the picture are the same in both scenes. */
  for (const SwfPatch *patch = patches; patch < patches + n; patch++)
    if (patch->kind == SWF_PATCH_NOISY) {
      count++;
      sum += patch->mean;
      squares += patch->mean * patch->mean;
      total_change += changes[n_changes++] =
          patch->mean - (cells ? unmoved_mean (patch, cells) : patch->predicted_mean);
    }

  float spread = (squares - sum * sum / count) / count, common = total_change / count;
  float threshold = MAX (spread / 16, change_significance * variance_of_change (noise));

  /* A fade changes them all alike. */
  for (int i = 0; i < n_changes; i++)
    changed += changes[i] * changes[i] > threshold &&
        (changes[i] - common) * (changes[i] - common) > threshold;
  return changed / count;
}

gboolean
swf_scene_is_cut (const SwfPatch *patches, int n, const SwfNoise *noise, const SwfPlane *cells)
{
  return changed_share (patches, n, noise, NULL) > unexplained_share &&
      changed_share (patches, n, noise, cells) > cut_share;
}

/* A line through the change of each patch's mean, by reweighted least squares: things that move or
 * stay put count less in each round. */
SwfExposure
swf_scene_exposure (const SwfPatch *patches, int n, const SwfNoise *noise)
{
  float variance = variance_of_change (noise);
  float gain = 0, offset = 0, explained = 0;

  for (int round = EXPOSURE_ROUNDS - 1; round >= 0; round--) {
    float tolerance = 6 * variance * (1 << 3 * round);
    double w = 1e-6, x = 0, y = 0, xx = 0, xy = 0;

    for (int i = 0; i < n; i++) {
      float before = patches[i].predicted_mean, change = patches[i].mean - before;
      float miss = change - gain * before - offset, near = tolerance / (tolerance + miss * miss);
      float weight = patches[i].kind == SWF_PATCH_NOISY ? near * near : 0;

      w += weight;
      x += weight * before;
      y += weight * change;
      xx += (double) weight * before * before;
      xy += (double) weight * before * change;
    }

    /* In a picture of one shade, the noise of the prediction would pass for a loss of contrast. */
    double spread = xx - x * x / w + 100 * variance * w, slope = (xy - x * y / w) / spread;

    gain = CLAMP (slope, -0.5, 0.5);
    offset = (y - gain * x) / w;
    explained = y * y / w + slope * slope * spread;
  }
  if (explained < exposure_significance * variance)
    return (SwfExposure){ 0, 0 };
  return (SwfExposure){ gain, offset * SWF_PLANE_LEVEL };
}
