/* Measures patches, one in each lane. */
#include "effects/denoise/stages.h"
#include "simd/vector.h"

enum { SIZE = SWF_PATCH_SIZE, AREA = SIZE * SIZE };

/* Rounding to 8 bits leaves a variance of 1/12 on a smooth gradient. */
static const float flat_variance = 0.13f;
/* Noise of deviation s makes about 0.4 / s of neighbours equal. A patch is drawn if more than
 * this share, plus 1 / s, are. */
static const float drawn_share = 0.25f;
/* Black and white, in either range, with room for the ringing of a codec. */
static const float darkest = 24.0f;
static const float brightest = 230.0f;

/* cos (i π / 16) / 2 */
static const float cosines[9] = { 0.5f, 0.49039264f, 0.46193977f, 0.41573481f, 0.35355339f,
  0.27778512f, 0.19134172f, 0.09754516f, 0 };

V_INLINE float
basis (int frequency, int i)
{
  int angle = frequency ? frequency * (2 * i + 1) % 32 : 4;

  angle = angle > 16 ? 32 - angle : angle;
  return angle > 8 ? -cosines[16 - angle] : cosines[angle];
}

V_INLINE void
transform_line (VF32 *line, int step)
{
  VF32 folded[2][SIZE / 2];

#pragma GCC unroll 4
  for (int i = 0; i < SIZE / 2; i++) {
    folded[0][i] = line[i * step] + line[(SIZE - 1 - i) * step];
    folded[1][i] = line[i * step] - line[(SIZE - 1 - i) * step];
  }
#pragma GCC unroll 8
  for (int k = 0; k < SIZE; k++) {
    const VF32 *half = folded[k % 2];

    line[k * step] = half[0] * basis (k, 0) + half[1] * basis (k, 1) + half[2] * basis (k, 2) +
        half[3] * basis (k, 3);
  }
}

typedef struct {
  VF32 mean, halves[2][SWF_N_BANDS];
} Spectra;

/* Overwrites the samples. */
static Spectra
analyze (VF32 *samples)
{
  Spectra spectra = { 0 };
  int counts[2][SWF_N_BANDS] = { 0 };

  for (int i = 0; i < SIZE; i++)
    transform_line (samples + i * SIZE, 1);
  for (int i = 0; i < SIZE; i++)
    transform_line (samples + i, SIZE);
  spectra.mean = samples[0] / (float) SIZE;
#pragma GCC unroll 64
  for (int i = 1; i < AREA; i++) {
    int u = i % SIZE, v = i / SIZE;

    spectra.halves[(u + v) % 2][swf_band_of (u, v)] += samples[i] * samples[i];
    counts[(u + v) % 2][swf_band_of (u, v)]++;
  }
  for (int half = 0; half < 2; half++)
    for (int band = 0; band < SWF_N_BANDS; band++)
      spectra.halves[half][band] *= 1.0f / counts[half][band];
  return spectra;
}

/* In 8-bit levels. Lanes beyond n repeat the last patch. */
static void
load_patches (VF32 *samples, const SwfPlane *plane, const SwfPatch *patches, int n)
{
  guint32 pairs[AREA / 2][V_LANES32];

  for (int lane = 0; lane < V_LANES32; lane++) {
    const SwfPatch *patch = &patches[MIN (lane, n - 1)];
    const gint16 *corner = swf_plane_row (plane, patch->y) + patch->x;

#pragma GCC unroll 32
    for (int i = 0; i < AREA; i += 2)
      memcpy (&pairs[i / 2][lane], corner + i / SIZE * plane->stride + i % SIZE, sizeof (guint32));
  }
  for (int i = 0; i < AREA; i += 2) {
    VI32 pair = v_load_i32 (pairs[i / 2]);

    samples[i] = v_to_f32 (pair & 0xffff) * (1.0f / SWF_PLANE_LEVEL);
    samples[i + 1] = v_to_f32 (pair >> 16) * (1.0f / SWF_PLANE_LEVEL);
  }
}

/* Positive where too many neighbours are equal for differences of this size to be noise. */
static VF32
drawnness (const VF32 *samples)
{
  const float share = 1.0f / (2 * SIZE * (SIZE - 1));
  VF32 unequal = { 0 }, squares = { 0 };

  for (int line = 0; line < SIZE; line++)
    for (int i = 1; i < SIZE; i++) {
      VF32 across = samples[line * SIZE + i] - samples[line * SIZE + i - 1];
      VF32 down = samples[i * SIZE + line] - samples[(i - 1) * SIZE + line];

      across *= across;
      down *= down;
      squares += across + down;
      unequal += v_min_f32 (across, v_splat_f32 (1)) + v_min_f32 (down, v_splat_f32 (1));
    }
  return (1 - drawn_share - unequal * share) * v_sqrt (squares * share) - 1;
}

/* The mean of four samples spread over a square. */
static float
sample_square (const SwfPlane *plane, int x, int y, int width, int height)
{
  const gint16 *upper = swf_plane_row (plane, y + height / 4) + x;
  const gint16 *lower = swf_plane_row (plane, y + 3 * height / 4) + x;

  return 0.25f *
      (upper[width / 4] + upper[3 * width / 4] + lower[width / 4] + lower[3 * width / 4]);
}

static SwfPatchKind
classify (const SwfPatch *patch, gboolean drawn)
{
  float variance = 0;

  for (int band = 1; band < SWF_N_BANDS; band++)
    variance += patch->picture.halves[0][band] + patch->picture.halves[1][band];

  gboolean flat = variance < flat_variance * 2 * (SWF_N_BANDS - 1);

  if (!flat && !drawn)
    return SWF_PATCH_NOISY;
  return patch->brightness < darkest || patch->brightness > brightest ? SWF_PATCH_CLIPPED
                                                                      : SWF_PATCH_CLEAN;
}

static void
measure_lanes (SwfPatch *patches, int n, const SwfTrack *track, const SwfPlane *luma)
{
  int x_shift = track->x_subsampling, y_shift = track->y_subsampling;
  VF32 input[AREA], surprise[AREA];

  load_patches (input, &track->input, patches, n);
  load_patches (surprise, &track->prediction, patches, n);
  for (int i = 0; i < AREA; i++)
    surprise[i] = input[i] - surprise[i];

  VF32 drawn = drawnness (input);
  Spectra picture = analyze (input), change = analyze (surprise);

  for (int lane = 0; lane < n; lane++) {
    SwfPatch *patch = &patches[lane];
    float residue =
        sample_square (&track->predicted_residue, patch->x / 2, patch->y / 2, SIZE / 2, SIZE / 2);
    float scale = SWF_PLANE_MAX / (SWF_PLANE_MAX + MAX (residue, 0));

    patch->mean = patch->brightness = picture.mean[lane];
    patch->predicted_mean = patch->mean - change.mean[lane];
    if (luma != &track->input)
      patch->brightness = sample_square (luma, patch->x << x_shift, patch->y << y_shift,
                              SIZE << x_shift, SIZE << y_shift) /
          SWF_PLANE_LEVEL;
    for (int half = 0; half < 2; half++)
      for (int band = 0; band < SWF_N_BANDS; band++) {
        patch->picture.halves[half][band] = picture.halves[half][band][lane];
        patch->surprise.halves[half][band] = change.halves[half][band][lane] * scale;
      }
    patch->kind = classify (patch, drawn[lane] > 0);
  }
}

static void
prefetch_patches (const SwfPatch *patches, int n, const SwfTrack *track)
{
  for (int i = 0; i < n; i++) {
    gssize at = patches[i].y * track->input.stride + patches[i].x;

    for (int row = 0; row < SIZE; row++, at += track->input.stride) {
      __builtin_prefetch (track->input.data + at);
      __builtin_prefetch (track->prediction.data + at);
    }
  }
}

static void
measure (SwfPatch *patches, int first, int last, const SwfTrack *track, const SwfPlane *luma)
{
  for (int i = first; i < last; i += V_LANES32) {
    int n = MIN (last - i, V_LANES32);

    prefetch_patches (patches + i + n, MIN (last - i - n, V_LANES32), track);
    measure_lanes (patches + i, n, track, luma);
  }
}

const SwfPatchFuncs SWF_CPU_SYMBOL (swf_patch_funcs) = { measure };
