/* Detail and motion only ever add to the spectrum of a patch, so noise is read from the quietest
 * patches. Picking the quietest would read too low, were it not that one half of a patch's terms
 * picks it and the other half is measured. */
#include "effects/denoise/noise.h"

#include <math.h>

/* How many of a patch's 63 terms each band has. */
static const float band_sizes[SWF_N_BANDS] = { 8, 13, 21, 21 };

/* The share of patches that count as quiet, in a picture and in the surprise; at least this many
 * halves; and none louder than this many times the quietest. */
static const float quiet_in_picture = 0.12f;
static const float quiet_in_surprise = 0.4f;
static const float min_quiet = 6.0f;
static const float max_quiet_spread = 1.4f;
/* What is added to that when the finest band is gone altogether, in a picture and in the surprise.
 */
static const float blur_spread = 2.0f;
static const float codec_spread = 5.0f;
/* Half a patch holds a pattern if it is this many times as loud as the quiet ones. */
static const float pattern_limit = 8.0f;
/* A patch is plain if it is no louder than this many times the noise of its tone. */
static const float plain_limit = 1.2f;
/* The measure of a tone has a weight of 1 for this many plain patches. That of a well measured
 * neighbour has up to a quarter of the second number. */
static const float tone_trust = 20.0f;
static const float neighbor_trust = 5.0f;
/* The variance grows by at most this factor from one tone to the next. More is detail. */
static const float max_tone_step = 1.4f;
/* Below these shares of noisy patches, among those that are not clipped and among all, the
 * picture is clean and what looks like noise is a part of it. */
static const float min_noisy_share = 0.25f;
static const float min_noisy_share_of_all = 0.03f;
/* Patches this far below the lower quartile lie under an overlay, or are mostly clipped. */
static const float too_quiet = 0.35f;
/* A coarse band may exceed the next finer one by a power of the fall from there to the finest. More
 * is detail, for blur and compression take the finest bands first. */
static const float middle_band_power = 2.0f;
static const float coarse_band_power = 0.5f;
/* The powers are this much higher where detail misleads less: in color, and with a history. */
static const float band_leeway = 1.0f;
/* Toward the lowest frequencies, noise rises on by this power of its rise to the coarsest band. */
static const float wide_power = 0.5f;
/* No term is taken to have less noise than this, relative to the mean. Where a codec has taken the
 * finest noise from plain patches, it has left errors of that kind around edges. */
static const float min_band = 0.75f;
/* The share of a frame's measurement that is taken over: at rest, and for each unit of relative
 * change in the deviation. */
static const float calm_rate = 0.08f;
static const float change_rate = 1.2f;
static const float max_rate = 0.6f;
/* A term's size in noise deviations, times this, is what windows compare. Each scale has half the
 * noise of the last, and counts in units twice as large. */
static const float fine_sensitivity = 12.0f;
static const float cell_sensitivity = 14.0f;
static const float tile_sensitivity = 16.0f;
/* The two slopes of a window are more often picture than its other terms. */
static const float slope_boost = 1.15f;

typedef struct {
  const SwfPatch *patches;
  int n;
  gboolean of_surprise;
  float *scratch;
  float spread; /* of loudness, among quiet patches */
} Survey;

/* The value of rank k. Reorders the values. */
static float
select_rank (float *values, int n, int k)
{
  while (n > 1) {
    float pivot = values[n / 2];
    int below = 0, above = 0;

    for (int i = 0; i < n; i++) {
      below += values[i] < pivot;
      above += values[i] > pivot;
    }
    if (k >= below && k < n - above)
      return pivot;

    float side = k < below ? 1 : -1;
    int kept = 0;

    for (int i = 0; i < n; i++) {
      values[kept] = values[i];
      kept += side * values[i] < side * pivot;
    }
    k -= k < below ? 0 : n - above;
    n = kept;
  }
  return values[0];
}

static const SwfSpectrum *
spectrum_of (const Survey *survey, const SwfPatch *patch)
{
  return survey->of_surprise ? &patch->surprise : &patch->picture;
}

/* Coarse bands have few terms, so this weighs their terms most. They show detail first. */
static float
loudness (const float *bands)
{
  return (bands[0] + bands[1] + bands[2] + bands[3]) / SWF_N_BANDS;
}

static float
mean_variance (const float *bands)
{
  float sum = 0;

  for (int band = 0; band < SWF_N_BANDS; band++)
    sum += band_sizes[band] * bands[band];
  return sum / (SWF_PATCH_SIZE * SWF_PATCH_SIZE - 1);
}

static int
tone_of (const SwfPatch *patch)
{
  return CLAMP ((int) patch->brightness / SWF_TONE_WIDTH, 0, SWF_N_TONES - 1);
}

/* Of the two finest bands, which detail raises least. */
static float
fine_loudness (const Survey *survey, const SwfPatch *patch)
{
  const SwfSpectrum *spectrum = spectrum_of (survey, patch);

  return spectrum->halves[0][3] + spectrum->halves[1][3] +
      0.5f * (spectrum->halves[0][2] + spectrum->halves[1][2]);
}

static gboolean
is_clean (const SwfPatch *patches, int n)
{
  int noisy = 0, clean = 0;

  for (int i = 0; i < n; i++) {
    noisy += patches[i].kind == SWF_PATCH_NOISY;
    clean += patches[i].kind == SWF_PATCH_CLEAN;
  }
  return noisy <= min_noisy_share * (noisy + clean) || noisy <= min_noisy_share_of_all * n;
}

/* Lists the patches that can be measured, tone by tone: those of tone t start at starts[t]. */
static void
sort_by_tone (const Survey *survey, guint16 *order, int *starts)
{
  const SwfPatch *patches = survey->patches;
  int n = 0, next[SWF_N_TONES];
  guint8 tones[SWF_MAX_PATCHES];

  for (int i = 0; i < survey->n; i++) {
    survey->scratch[n] = fine_loudness (survey, &patches[i]);
    n += patches[i].kind == SWF_PATCH_NOISY;
  }

  float floor = too_quiet * select_rank (survey->scratch, n, n / 4);

  memset (starts, 0, (SWF_N_TONES + 1) * sizeof *starts);
  for (int i = 0; i < survey->n; i++) {
    gboolean usable =
        patches[i].kind == SWF_PATCH_NOISY && fine_loudness (survey, &patches[i]) >= floor;

    tones[i] = usable ? tone_of (&patches[i]) : SWF_N_TONES;
    if (usable)
      starts[tones[i] + 1]++;
  }
  for (int tone = 0; tone < SWF_N_TONES; tone++) {
    next[tone] = starts[tone];
    starts[tone + 1] += starts[tone];
  }
  for (int i = 0; i < survey->n; i++)
    if (tones[i] < SWF_N_TONES)
      order[next[tones[i]]++] = i;
}

/* The mean spectrum of the quietest of n patches, each relative to the variance of its tone. */
static void
measure_quietest (
    float *bands, const Survey *survey, const guint16 *order, int n, const float *tones)
{
  float share = survey->of_surprise ? quiet_in_surprise : quiet_in_picture;
  float scores[2 * SWF_MAX_PATCHES], weights = 0;

  for (int i = 0; i < 2 * n; i++) {
    const SwfPatch *patch = &survey->patches[order[i / 2]];

    scores[i] = loudness (spectrum_of (survey, patch)->halves[i % 2]) / tones[tone_of (patch)];
    survey->scratch[i] = scores[i];
  }

  float limit =
      select_rank (survey->scratch, 2 * n, MIN ((int) MAX (share * 2 * n, min_quiet), 2 * n - 1));

  int n_quiet = 0;

  for (int i = 0; i < 2 * n; i++) {
    survey->scratch[n_quiet] = scores[i];
    n_quiet += scores[i] <= limit;
  }
  /* Where few patches are free of detail, the quietest share is not all quiet. */
  limit = MIN (limit,
      survey->spread * select_rank (survey->scratch, n_quiet, MIN (n_quiet / 10 + 2, n_quiet - 1)));
  memset (bands, 0, SWF_N_BANDS * sizeof *bands);
  for (int i = 0; i < 2 * n; i++) {
    if (scores[i] > limit)
      continue;

    const SwfPatch *patch = &survey->patches[order[i / 2]];
    const float *other = spectrum_of (survey, patch)->halves[1 - i % 2];
    float scale = 1 / tones[tone_of (patch)];
    /* A regular pattern can fill one half and leave the other empty. */
    float weight = MIN (1, (pattern_limit * limit + 1e-6f) / (loudness (other) * scale + 1e-6f));

    for (int band = 0; band < SWF_N_BANDS; band++)
      bands[band] += weight * weight * scale * other[band];
    weights += weight * weight;
  }
  for (int band = 0; band < SWF_N_BANDS; band++)
    bands[band] = MAX (bands[band] / weights, 1e-4f);
}

/* How many patches are no louder than noise of this loudness would often be. */
static int
count_plain (const Survey *survey, const guint16 *order, int n, float expected)
{
  int count = 0;

  for (int i = 0; i < n; i++) {
    const SwfSpectrum *spectrum = spectrum_of (survey, &survey->patches[order[i]]);

    count += loudness (spectrum->halves[0]) + loudness (spectrum->halves[1]) <
        2 * plain_limit * expected;
  }
  return count;
}

/* Tones with few plain patches lean on the others, and are held down by them. */
static void
tame_tones (float *tones, const float *counts)
{
  float logs[SWF_N_TONES], total = 0;

  for (int t = 0; t < SWF_N_TONES; t++)
    total += counts[t];
  for (int t = 0; t < SWF_N_TONES; t++) {
    logs[t] = logf (tones[t]);
    for (int other = 0; other < SWF_N_TONES; other++) {
      /* Clipping quietens the outermost tones, which says nothing about the rest. */
      gboolean outermost = other == 0 || other == SWF_N_TONES - 1;

      if (counts[other] > (outermost ? total / 2 : tone_trust))
        logs[t] = MIN (logs[t], logf (tones[other]) + logf (max_tone_step) * ABS (t - other));
    }
  }
  for (int t = 0; t < SWF_N_TONES; t++) {
    float sum = 0, weights = 1e-9f;

    for (int other = 0; other < SWF_N_TONES; other++) {
      float weight = other == t ? counts[t] / tone_trust
                                : neighbor_trust * counts[other] /
              (counts[other] + 4 * tone_trust) / (1 << 2 * ABS (t - other));

      sum += weight * logs[other];
      weights += weight;
    }
    tones[t] = expf (sum / weights);
  }
}

/* Scales the bands to a mean of 1, and the rest to match. */
static void
normalize (SwfNoise *noise)
{
  float mean = mean_variance (noise->bands);

  for (int band = 0; band < SWF_N_BANDS; band++)
    noise->bands[band] /= mean;
  for (int tone = 0; tone < SWF_N_TONES; tone++)
    noise->tones[tone] *= mean;
  noise->variance *= mean;
}

static SwfNoise
measure (Survey *survey)
{
  SwfNoise noise = swf_noise_white (1);
  guint16 order[SWF_MAX_PATCHES];
  int starts[SWF_N_TONES + 1];
  float tones[SWF_N_TONES], trusted[SWF_N_TONES] = { 0 };

  sort_by_tone (survey, order, starts);

  int n = starts[SWF_N_TONES];

  survey->spread = max_quiet_spread;
  measure_quietest (noise.bands, survey, order, n, noise.tones);
  /* Noise that lies in few terms varies more between patches, and more still if a codec took the
   * rest. */
  survey->spread += (survey->of_surprise ? codec_spread : blur_spread) *
      MAX (0.9f - noise.bands[3] / noise.bands[2], 0);
  for (int t = 0; t < SWF_N_TONES; t++) {
    float bands[SWF_N_BANDS];

    tones[t] = 1;
    if (starts[t] == starts[t + 1])
      continue;
    measure_quietest (bands, survey, order + starts[t], starts[t + 1] - starts[t], noise.tones);
    /* Detail raises the coarse bands; compression lets the fine ones through where noise is strong.
     */
    tones[t] = MIN ((bands[0] + bands[1]) / (noise.bands[0] + noise.bands[1]),
        (0.4f * bands[2] + bands[3]) / (0.4f * noise.bands[2] + noise.bands[3]));
    trusted[t] = count_plain (
        survey, order + starts[t], starts[t + 1] - starts[t], tones[t] * loudness (noise.bands));
  }
  tame_tones (tones, trusted);
  measure_quietest (noise.bands, survey, order, n, tones);
  noise.variance = 0;
  for (int t = 0; t < SWF_N_TONES; t++) {
    noise.tones[t] = tones[t];
    noise.variance += tones[t] * (starts[t + 1] - starts[t]) / n;
  }
  normalize (&noise);
  return noise;
}

static void
limit_coarse_bands (SwfNoise *noise, float leeway)
{
  float *bands = noise->bands;

  for (int band = 1; band >= 0; band--) {
    float fall = MAX (bands[band + 1] / bands[SWF_N_BANDS - 1], 1);
    float power = (band ? middle_band_power : coarse_band_power) + leeway;

    bands[band] = MIN (bands[band], bands[band + 1] * powf (fall, power));
  }
  normalize (noise);
}

SwfNoise
swf_noise_white (float variance)
{
  SwfNoise noise = { .bands = { 1, 1, 1, 1 }, .variance = variance };

  for (int tone = 0; tone < SWF_N_TONES; tone++)
    noise.tones[tone] = variance;
  return noise;
}

SwfNoise
swf_noise_measure (
    const SwfPatch *patches, int n, gboolean has_history, gboolean is_color, float *scratch)
{
  if (is_clean (patches, n))
    return swf_noise_white (0);

  SwfNoise picture = measure (&(Survey){ patches, n, FALSE, scratch });

  if (!has_history) {
    limit_coarse_bands (&picture, is_color ? band_leeway : 0);
    return picture;
  }

  /* Both read high if anything: the one by detail, the other by motion that was not followed. */
  SwfNoise surprise = measure (&(Survey){ patches, n, TRUE, scratch });
  SwfNoise noise = surprise.variance < 1.2f * picture.variance ? surprise : picture;

  for (int band = 0; band < SWF_N_BANDS; band++)
    noise.bands[band] =
        MIN (surprise.bands[band] * surprise.variance, picture.bands[band] * picture.variance) /
        noise.variance;
  limit_coarse_bands (&noise, band_leeway);
  return noise;
}

/* Moves a variance by way of its root, so that it falls as fast as it rises. */
static float
approach (float variance, float target, float rate)
{
  float deviation = sqrtf (variance) + rate * (sqrtf (target) - sqrtf (variance));

  return deviation * deviation;
}

void
swf_noise_update (SwfNoise *noise, const SwfNoise *measured, int age)
{
  float before = sqrtf (noise->variance), now = sqrtf (measured->variance);
  float change = fabsf (now - before) / (MAX (now, before) + 1e-6f);
  float rate =
      MAX (MIN (calm_rate + change_rate * change, max_rate), MIN ((1.5f + change) / (age + 1), 1));
  /* A clean frame has no spectrum to speak of. */
  float band_rate = rate * now / (rate * now + (1 - rate) * before + 1e-6f);

  for (int tone = 0; tone < SWF_N_TONES; tone++)
    noise->tones[tone] = approach (noise->tones[tone], measured->tones[tone], rate);
  for (int band = 0; band < SWF_N_BANDS; band++)
    noise->bands[band] += band_rate * (measured->bands[band] - noise->bands[band]);
  noise->variance = approach (noise->variance, measured->variance, rate);
}

/* How the energy of a cosine over `size` steps of `step` samples, in the middle of a patch, spreads
 * over the patch's frequencies. */
static void
spread (float *energies, int frequency, int size, int step)
{
  int first = (SWF_PATCH_SIZE - size * step) / 2;
  float total = 0;

  for (int u = 0; u < SWF_PATCH_SIZE; u++) {
    float sum = 0;

    for (int i = 0; i < size * step; i++) {
      int whole_steps = i / step;

      sum += cosf (G_PI * frequency * (whole_steps + 0.5f) / size) *
          cosf (G_PI * u * (first + i + 0.5f) / SWF_PATCH_SIZE);
    }
    total += energies[u] = sum * sum * (u ? 2 : 1);
  }
  for (int u = 0; u < SWF_PATCH_SIZE; u++)
    energies[u] /= total;
}

static float
term_variance (const SwfNoise *noise, const float *across, const float *down)
{
  float sum = 0;

  for (int v = 0; v < SWF_PATCH_SIZE; v++)
    for (int u = 0; u < SWF_PATCH_SIZE; u++)
      sum += across[u] * down[v] * noise->bands[swf_band_of (u, v)];
  return MAX (sum, min_band);
}

SwfNoiseScales
swf_noise_scales (const SwfNoise *noise, float strength)
{
  float rise = MAX (noise->bands[0] / noise->bands[1], 1);
  SwfNoiseScales scales = { .wide = MAX (noise->bands[0], min_band) * powf (rise, wide_power) };
  float lines[SWF_WINDOW_SIZE][SWF_PATCH_SIZE], factors[SWF_N_SCALES][SWF_N_TERMS], largest = 0;
  float unit = strength * SWF_PLANE_LEVEL;

  for (int tone = 0; tone < SWF_N_TONES; tone++)
    scales.tones[tone] = MAX (noise->tones[tone] * unit * unit, 1);
  spread (lines[0], 0, 2, 1);
  spread (lines[1], 1, 2, 1);
  scales.cell = term_variance (noise, lines[0], lines[0]);
  scales.fine =
      (2 * term_variance (noise, lines[0], lines[1]) + term_variance (noise, lines[1], lines[1])) /
      3;

  const float sensitivities[SWF_N_SCALES] = { fine_sensitivity, cell_sensitivity,
    tile_sensitivity };

  for (int level = 0; level < SWF_N_SCALES; level++) {
    /* A window of tiles is wider than a patch, and all its terms lie in the coarsest band. */
    gboolean fits = SWF_WINDOW_SIZE << level <= SWF_PATCH_SIZE;

    for (int k = 0; fits && k < SWF_WINDOW_SIZE; k++)
      spread (lines[k], k, SWF_WINDOW_SIZE, 1 << level);
    for (int term = 1; term < SWF_N_TERMS; term++) {
      int u = term % SWF_WINDOW_SIZE, v = term / SWF_WINDOW_SIZE;
      float deviation = sqrtf (fits ? term_variance (noise, lines[u], lines[v]) : scales.wide);

      factors[level][term] = sensitivities[level] * (u + v == 1 ? slope_boost : 1) /
          (deviation * (u % 2 ? SWF_ODD_TERM_GAIN : 1) * (v % 2 ? SWF_ODD_TERM_GAIN : 1));
      largest = MAX (largest, factors[level][term]);
    }
  }
  scales.certainty = largest * 65536;
  for (int level = 0; level < SWF_N_SCALES; level++)
    for (int term = 1; term < SWF_N_TERMS; term++)
      scales.terms[level][term] = (guint16) (G_MAXUINT16 * (factors[level][term] / largest));
  return scales;
}
