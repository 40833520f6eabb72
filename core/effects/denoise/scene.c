/* What happened to the picture as a whole since the prediction, as its patches tell. */
#include "effects/denoise/noise.h"

#include <math.h>

/* A cut changes the means of this share of the patches by a quarter of their spread, or more.
 * Motion finds some likeness even in another scene, and a fast pan changes up to a quarter. */
static const float cut_share = 0.33f;
/* A change of exposure counts if it is this many times its own variance. */
static const float exposure_significance = 12.0f;

enum { EXPOSURE_ROUNDS = 4 };

/* Of the change in a patch's mean, where nothing but noise changes it. */
static float
variance_of_change (const SwfNoise *noise)
{
  return 1.5f * noise->variance * noise->bands[0] / (SWF_PATCH_SIZE * SWF_PATCH_SIZE) + 0.01f;
}

gboolean
swf_scene_is_cut (const SwfPatch *patches, int n, const SwfNoise *noise)
{
  double count = 1e-6, sum = 0, squares = 0, changes = 0;
  int changed = 0;

  /* Bars around the picture are the same in both scenes. */
  for (int i = 0; i < n; i++)
    if (patches[i].kind == SWF_PATCH_NOISY) {
      count++;
      sum += patches[i].mean;
      squares += patches[i].mean * patches[i].mean;
      changes += patches[i].mean - patches[i].predicted_mean;
    }

  float spread = (squares - sum * sum / count) / count, common = changes / count;
  float threshold = MAX (spread / 16, 9 * variance_of_change (noise));

  for (int i = 0; i < n; i++) {
    float change = patches[i].mean - patches[i].predicted_mean;

    /* A fade changes them all alike. */
    changed += patches[i].kind == SWF_PATCH_NOISY && change * change > threshold &&
        (change - common) * (change - common) > threshold;
  }
  return changed > cut_share * count;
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
