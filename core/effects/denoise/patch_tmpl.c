/* Measures patches, one in each lane. */
#include "effects/denoise/stages.h"
#include "simd/vector.h"

enum { SIZE = SWF_PATCH_SIZE, AREA = SIZE * SIZE };

/* Rounding to 8 bits leaves a variance of 1/12 on a smooth gradient. */
static const float flat_variance = 0.13f;
/* Where four neighbours a b / c d lie on a gradient or along a stroke, a - b - c + d is within one
 * level of zero. If noise gives it a deviation of s, that holds for a share of 1.2 / s. A patch is
 * drawn if it holds for this share more. */
static const float drawn_share = 0.35f;
/* Fine detail as bold as this is a pattern if it lies in few terms; the kurtosis of noise is 3. */
static const float bold_variance = 100.0f;
static const float max_kurtosis = 5.5f;
static const float stripe_coherence = 0.8f;
/* Snow, which is spread evenly over all levels, has two thirds of this. */
static const float max_variance = 8200.0f;
/* Moving the estimate smooths its noise, and the search favours vectors under which it matches. */
static const float residue_share = 0.85f;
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
  VF32 fine_variance, fine_kurtosis; /* over the terms of the two finest bands */
} Spectra;

/* Overwrites the samples. */
static Spectra
analyze (VF32 *samples)
{
  Spectra spectra = { 0 };
  VF32 squares = { 0 }, fourths = { 0 };
  float n_fine = 0;
  int counts[2][SWF_N_BANDS] = { 0 };

  for (int i = 0; i < SIZE; i++)
    transform_line (samples + i * SIZE, 1);
  for (int i = 0; i < SIZE; i++)
    transform_line (samples + i, SIZE);
  spectra.mean = samples[0] / (float) SIZE;
#pragma GCC unroll 64
  for (int i = 1; i < AREA; i++) {
    int u = i % SIZE, v = i / SIZE;
    VF32 square = samples[i] * samples[i];

    spectra.halves[(u + v) % 2][swf_band_of (u, v)] += square;
    counts[(u + v) % 2][swf_band_of (u, v)]++;
    if (swf_band_of (u, v) >= SWF_N_BANDS - 2) {
      squares += square;
      fourths += square * square;
      n_fine++;
    }
  }
  spectra.fine_variance = squares / n_fine;
  spectra.fine_kurtosis = fourths * n_fine / (squares * squares + 1e-6f);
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

/* Positive where a patch is drawn. */
static VF32
drawnness (const VF32 *samples)
{
  const float share = 1.0f / ((SIZE - 1) * (SIZE - 1));
  VF32 smooth = { 0 }, squares = { 0 };

  for (int y = 0; y < SIZE - 1; y++)
    for (int x = 0; x < SIZE - 1; x++) {
      const VF32 *at = samples + y * SIZE + x;
      VF32 twist = v_abs_f32 (at[0] - at[1] - at[SIZE] + at[SIZE + 1]);

      squares += twist * twist;
      smooth += v_clamp_f32 (2 - twist, 0, 1);
    }
  /* Bars have no twist at all. */
  return v_max_f32 (
      (smooth * share - drawn_share) * v_sqrt (squares * share) - 1.2f, 0.5f - squares);
}

/* Positive where a patch is bold and all its slopes lie along one line, as in stripes. */
static VF32
stripedness (const VF32 *samples)
{
  VF32 xx = { 0 }, xy = { 0 }, yy = { 0 };

  for (int y = 0; y < SIZE - 1; y++)
    for (int x = 0; x < SIZE - 1; x++) {
      const VF32 *at = samples + y * SIZE + x;
      VF32 falling = at[SIZE + 1] - at[0], rising = at[1] - at[SIZE];

      xx += falling * falling;
      xy += falling * rising;
      yy += rising * rising;
    }
  return v_min_f32 (xx + yy - 4 * bold_variance * (SIZE - 1) * (SIZE - 1),
      (xx - yy) * (xx - yy) + 4 * xy * xy - stripe_coherence * (xx + yy) * (xx + yy));
}

/* The mean of four tiles that are spread over a patch, in a plane 2^shift times as fine. */
static float
sample_tiles (const SwfPlane *tiles, const SwfPatch *patch, int x_shift, int y_shift)
{
  int sum = 0;

  for (int y = patch->y + SIZE / 4; y < patch->y + SIZE; y += SIZE / 2)
    for (int x = patch->x + SIZE / 4; x < patch->x + SIZE; x += SIZE / 2)
      sum += swf_plane_row (tiles, (y << y_shift) / SWF_TILE_SIZE)[(x << x_shift) / SWF_TILE_SIZE];
  return sum / 4.0f;
}

static SwfPatchKind
classify (const SwfPatch *patch, gboolean drawn, float fine_variance, float fine_kurtosis)
{
  float variance = 0;

  for (int band = 1; band < SWF_N_BANDS; band++)
    variance += patch->picture.halves[0][band] + patch->picture.halves[1][band];

  gboolean flat = variance < flat_variance * 2 * (SWF_N_BANDS - 1);

  if (fine_variance > max_variance ||
      (fine_variance > bold_variance && (drawn || fine_kurtosis > max_kurtosis)))
    return SWF_PATCH_CLEAN;
  if (!flat && !drawn)
    return SWF_PATCH_NOISY;
  return patch->brightness < darkest || patch->brightness > brightest ? SWF_PATCH_CLIPPED
                                                                      : SWF_PATCH_CLEAN;
}

static void
measure_lanes (SwfPatch *patches, int n, const SwfTrack *track, const SwfPlane *brightness)
{

  VF32 input[AREA], surprise[AREA];

  load_patches (input, &track->input, patches, n);
  load_patches (surprise, &track->prediction, patches, n);
  for (int i = 0; i < AREA; i++)
    surprise[i] = input[i] - surprise[i];

  VF32 drawn = drawnness (input), striped = stripedness (input);
  Spectra picture = analyze (input), change = analyze (surprise);

  for (int lane = 0; lane < n; lane++) {
    SwfPatch *patch = &patches[lane];
    float scale = SWF_PLANE_MAX /
        (SWF_PLANE_MAX + residue_share * sample_tiles (&track->last_residue, patch, 0, 0));

    patch->mean = picture.mean[lane];
    patch->predicted_mean = patch->mean - change.mean[lane];
    patch->brightness = brightness == &track->brightness
        ? patch->mean
        : sample_tiles (brightness, patch, track->x_subsampling, track->y_subsampling) /
            SWF_PLANE_LEVEL;
    for (int half = 0; half < 2; half++)
      for (int band = 0; band < SWF_N_BANDS; band++) {
        patch->picture.halves[half][band] = picture.halves[half][band][lane];
        patch->surprise.halves[half][band] = change.halves[half][band][lane] * scale;
      }
    patch->kind = striped[lane] > 0 ? SWF_PATCH_CLEAN
                                    : classify (patch, drawn[lane] > 0, picture.fine_variance[lane],
                                          picture.fine_kurtosis[lane]);
  }
}

V_INLINE void
prefetch_patches (const SwfPatch *patches, int n, const SwfTrack *track)
{
  for (int i = 0; i < n; i++) {
    gssize at = patches[i].y * track->input.stride + patches[i].x;

    for (int y = patches[i].y + SIZE / 4; y < patches[i].y + SIZE; y += SIZE / 2)
      __builtin_prefetch (
          swf_plane_row (&track->last_residue, y / SWF_TILE_SIZE) + patches[i].x / SWF_TILE_SIZE);
    for (int row = 0; row < SIZE; row++, at += track->input.stride) {
      __builtin_prefetch (track->input.data + at);
      __builtin_prefetch (track->prediction.data + at);
    }
  }
}

static void
measure (SwfPatch *patches, int first, int last, const SwfTrack *track, const SwfPlane *brightness)
{
  for (int i = first; i < last; i += V_LANES32) {
    int n = MIN (last - i, V_LANES32);

    prefetch_patches (patches + i + n, MIN (last - i - n, V_LANES32), track);
    measure_lanes (patches + i, n, track, brightness);
  }
}

const SwfPatchFuncs SWF_CPU_SYMBOL (swf_patch_funcs) = { measure };
