/* What happened to the picture as a whole since the prediction, as its patches tell. */
#include "effects/denoise/noise.h"

#include <math.h>

/* A patch has detail if its coarsest band is this many times the noise. */
static const float detail_threshold = 4.0f;
/* The prediction has lost a patch if the surprise is more than this share of its detail. */
static const float lost_share = 0.5f;
/* A cut loses this share of the patches with detail, and this share of all. */
static const float cut_share = 0.7f;
static const float cut_share_of_all = 0.05f;
/* A change of exposure counts if it is this many times its own variance. */
static const float exposure_significance = 12.0f;

enum { EXPOSURE_ROUNDS = 4 };

static float
coarsest (const SwfSpectrum *spectrum)
{
  return (spectrum->halves[0][0] + spectrum->halves[1][0]) / 2;
}

gboolean
swf_scene_is_cut (const SwfPatch *patches, int n, const SwfNoise *noise)
{
  float threshold = detail_threshold * MAX (noise->variance * noise->bands[0], 1);
  int detailed = 0, lost = 0;

  for (int i = 0; i < n; i++) {
    float detail = coarsest (&patches[i].picture), surprise = coarsest (&patches[i].surprise);

    detailed += MAX (detail, surprise) > threshold;
    lost += surprise > MAX (threshold, lost_share * detail);
  }
  return lost > cut_share * detailed && lost > cut_share_of_all * n;
}

/* A line through the change of each patch's mean, by reweighted least squares: things that move or
 * stay put count less in each round. */
SwfExposure
swf_scene_exposure (const SwfPatch *patches, int n, const SwfNoise *noise)
{
  const float area = SWF_PATCH_SIZE * SWF_PATCH_SIZE;
  float variance = 1.5f * noise->variance * noise->bands[0] / area + 0.01f;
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
