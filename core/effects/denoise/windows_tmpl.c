/* The step in space: side windows that are blended, not picked.
 *
 * Every corner window of radius 3 is described by its mean and 15 cosine terms. A term that is no
 * larger than noise would make it is noise; a much larger one is picture. Each sample then takes
 * the noise found by the 16 windows that hold it, weighted by how well they fit: a window that
 * crosses an edge needs many terms, and counts for little beside those on the sample's own side.
 *
 * Lanes are neighbouring windows. A column of them walks down a strip of rows, so that the
 * transforms along rows are made once for the four windows that share them. */
#include "effects/denoise/stages.h"
#include "simd/blocks.h"

enum {
  SIZE = SWF_WINDOW_SIZE,
  STRIP_ROWS = 48,
  /* With 12 bits, no term but the mean can overflow. */
  HEADROOM = SWF_PLANE_DEPTH - 12,
  /* The share of a term that is noise, when it all is. */
  ALL_NOISE = 64,
  /* Windows weigh from the least, when no term is noise, to the most. */
  MAX_WEIGHT = 32,
  /* tan (π / 8), in 15 bits. */
  ROTATION = 13573,
};

/* A term is all picture from this size up, in the units of SwfNoiseScales. */
static const float picture_size = 96.0f;
static const float min_weight = 6.0f;

/* Sums wrap, where the result is unused or noise is wildly overstated. */
V_INLINE VI16
add (VI16 a, VI16 b)
{
  return (VI16) ((VU16) a + (VU16) b);
}

V_INLINE VI16
subtract (VI16 a, VI16 b)
{
  return (VI16) ((VU16) a - (VU16) b);
}

V_INLINE VI16
rotate (VI16 v)
{
  return v_mul_q15 (v, v_splat_i16 (ROTATION));
}

V_INLINE void
to_terms (VI16 *v, int step)
{
  VI16 outer = add (v[0], v[3 * step]), inner = add (v[step], v[2 * step]);
  VI16 outer_slope = subtract (v[0], v[3 * step]), inner_slope = subtract (v[step], v[2 * step]);

  v[0] = add (outer, inner);
  v[step] = add (outer_slope, rotate (inner_slope));
  v[2 * step] = subtract (outer, inner);
  v[3 * step] = subtract (rotate (outer_slope), inner_slope);
}

V_INLINE void
from_terms (VI16 *v, int step)
{
  VI16 outer = add (v[0], v[2 * step]), inner = subtract (v[0], v[2 * step]);
  VI16 outer_slope = add (v[step], rotate (v[3 * step]));
  VI16 inner_slope = subtract (rotate (v[step]), v[3 * step]);

  v[0] = add (outer, outer_slope);
  v[step] = add (inner, inner_slope);
  v[2 * step] = subtract (inner, inner_slope);
  v[3 * step] = subtract (outer, outer_slope);
}

/* The mean size of the terms before and after term k, which is at `place` on their axis. */
V_INLINE VU16
mean_of_neighbors (const VU16 *sizes, int k, int place, int step)
{
  if (place == SIZE - 1)
    return sizes[k - step];
  if (place == 0 || k == step)
    return sizes[k + step];
  return v_mean_u16 (sizes[k - step], sizes[k + step]);
}

/* Leaves the noise of each term, times the weight of the window, and returns that weight. Detail
 * spreads over neighbouring terms, so they have half the say. */
V_INLINE VI16
keep_noise (VI16 *terms, VU16 certainty, const VU16 *factors)
{
  VU16 sizes[SWF_N_TERMS], shares[SWF_N_TERMS], total = { 0 };

#pragma GCC unroll 16
  for (int k = 1; k < SWF_N_TERMS; k++) {
    int mirrored = k % SIZE * SIZE + k / SIZE;

    sizes[k] = v_mul_high_u16 (
        (VU16) v_abs_i16 (terms[k]), v_mul_high_u16 (certainty, factors[MIN (k, mirrored)]));
  }
#pragma GCC unroll 16
  for (int k = 1; k < SWF_N_TERMS; k++) {
    VU16 around = v_mean_u16 (
        mean_of_neighbors (sizes, k, k % SIZE, 1), mean_of_neighbors (sizes, k, k / SIZE, SIZE));

    shares[k] = v_min_u16 (
        v_subs_u16 (v_splat_u16 (picture_size), sizes[k] + around), v_splat_u16 (ALL_NOISE));
    total += shares[k];
  }

  /* The fourth power of the share that is noise follows 1 / (4 + terms kept). */
  VI16 fit = (VI16) (total * (guint16) (G_MAXINT16 / (ALL_NOISE * (SWF_N_TERMS - 1))));

  fit = v_mul_q15 (fit, fit);
  fit = v_mul_q15 (fit, fit);

  const float odd = 1 / (SWF_ODD_TERM_GAIN * SWF_ODD_TERM_GAIN), scales[3] = { 1, odd, odd * odd };
  VI16 weights[3];

  for (int i = 0; i < 3; i++)
    weights[i] = v_mul_q15 (fit, v_splat_i16 ((MAX_WEIGHT - min_weight) * scales[i] + 0.5f)) +
        (gint16) (min_weight * scales[i] + 0.5f);
  terms[0] = v_splat_i16 (0);
#pragma GCC unroll 16
  for (int k = 1; k < SWF_N_TERMS; k++)
    terms[k] = v_mul_q15 (terms[k], (VI16) shares[k] * weights[k % 2 + k / SIZE % 2]);
  return weights[0];
}

/* What a row of the strip hands on to the next column. */
typedef struct {
  VI16 noise[SIZE - 1], weights[SIZE - 1];
} Carry;

/* Adds up, for each sample, part i of the window that starts i samples before it. */
V_INLINE VI16
gather_parts (const VI16 *parts, VI16 *carried)
{
  VI16 sum = parts[SIZE - 1];

#pragma GCC unroll 4
  for (int i = SIZE - 2; i >= 0; i--) {
    VI16 slid = v_slide_in_i16 (carried[i], sum);

    carried[i] = sum;
    sum = v_adds_i16 (parts[i], slid);
  }
  return sum;
}

/* The weighted mean, in plane units. Sums are in 12 bits, and in parts of MAX_WEIGHT. */
V_INLINE VI16
divide (VI16 sum, VI16 weight)
{
  const float half_scale = 32767.0f * (MAX_WEIGHT << HEADROOM) / 2;
  VU32 pairs = (VU32) v_max_i16 (weight, v_splat_i16 (SWF_N_TERMS * 4));
  VI32 even = v_trunc_i32 (half_scale / v_to_f32 ((VI32) (pairs & 0xffff)));
  VI32 odd = v_trunc_i32 (half_scale / v_to_f32 ((VI32) (pairs >> 16)));
  VI16 half = v_mul_q15 (sum, (VI16) (even | odd << 16));

  return v_adds_i16 (half, half);
}

V_INLINE void
load_line (VI16 *line, const gint16 *from)
{
  __builtin_prefetch (from + 2 * SWF_ALIGN / sizeof *from);
  for (int i = 0; i < SIZE; i++)
    line[i] = v_load_i16 (from + i) >> HEADROOM;
  to_terms (line, 1);
}

typedef struct {
  VU16 factors[SWF_N_TERMS];
  Carry carries[STRIP_ROWS];
  /* From SIZE - 1 rows above the strip. */
  const gint16 *rows[STRIP_ROWS + 2 * (SIZE - 1)], *certainties[STRIP_ROWS + SIZE - 1];
  gint16 *noise;
  gssize stride;
  int n_rows;
} Strip;

/* The certainty near the middle of each window. A cell is 2^shift samples wide. */
V_INLINE VU16
load_certainty (const gint16 *row, int x, int shift)
{
  if (shift == 0)
    return v_load_u16 (row + x + SIZE / 2);

  VU32 cells = v_load_u16_as_u32 (row + (x + SIZE / 2) / 2);

  return (VU16) (cells | cells << 16);
}

V_INLINE void
walk_column (Strip *strip, int x, int shift)
{
  VI16 lines[SWF_N_TERMS], sums[SWF_N_TERMS - SIZE] = { 0 }, weights[SIZE - 1] = { 0 };

  for (int i = 1; i < SIZE; i++)
    load_line (lines + i * SIZE, strip->rows[i - 1] + x);
  for (int y = 0; y < strip->n_rows + SIZE - 1; y++) {
    VI16 terms[SWF_N_TERMS], parts[SIZE];

#pragma GCC unroll 16
    for (int k = 0; k < SWF_N_TERMS - SIZE; k++)
      terms[k] = lines[k] = lines[k + SIZE];
    load_line (lines + SWF_N_TERMS - SIZE, strip->rows[y + SIZE - 1] + x);
#pragma GCC unroll 4
    for (int i = 0; i < SIZE; i++) {
      terms[SWF_N_TERMS - SIZE + i] = lines[SWF_N_TERMS - SIZE + i];
      to_terms (terms + i, SIZE);
    }

    VI16 weight =
        keep_noise (terms, load_certainty (strip->certainties[y], x, shift), strip->factors);
    VI16 total = weights[0] + weight;

    weights[0] = weights[1] + weight;
    weights[1] = weights[2] + weight;
    weights[2] = weight;
#pragma GCC unroll 4
    for (int i = 0; i < SIZE; i++) {
      from_terms (terms + i, SIZE);
      parts[i] = add (sums[i], terms[i]);
      sums[i] = add (sums[SIZE + i], terms[SIZE + i]);
      sums[SIZE + i] = add (sums[2 * SIZE + i], terms[2 * SIZE + i]);
      sums[2 * SIZE + i] = terms[3 * SIZE + i];
    }
    if (y < SIZE - 1)
      continue;

    /* The top row of these windows has now been seen by all that hold it. */
    Carry *carry = &strip->carries[y - (SIZE - 1)];

    from_terms (parts, 1);
    v_store_i16 (strip->noise + (y - (SIZE - 1)) * strip->stride + x,
        divide (gather_parts (parts, carry->noise),
            gather_parts ((VI16[]){ total, total, total, total }, carry->weights)));
  }
}

V_INLINE void
filter_plane (const SwfPlane *to, const SwfPlane *from, const SwfPlane *certainty, int shift,
    const guint16 *factors, SwfBand rows)
{
  Strip strip = { .stride = to->stride };

  for (int k = 1; k < SWF_N_TERMS; k++)
    strip.factors[k] = v_splat_u16 (factors[k]);
  for (int top = rows.top; top < rows.bottom; top += STRIP_ROWS) {
    strip.n_rows = MIN (STRIP_ROWS, rows.bottom - top);
    strip.noise = swf_plane_row (to, top);
    for (int i = 0; i < strip.n_rows + 2 * (SIZE - 1); i++)
      strip.rows[i] = swf_plane_row (from, top + i - (SIZE - 1));
    for (int i = 0; i < strip.n_rows + SIZE - 1; i++)
      strip.certainties[i] = swf_plane_row (certainty, (top + i - (SIZE - 1) + SIZE / 2) >> shift);
    for (int x = -V_LANES16; x < from->width; x += V_LANES16)
      walk_column (&strip, x, shift);
    for (int y = top; y < top + strip.n_rows; y++)
      swf_plane_row (to, y)[to->width] = swf_plane_row (to, y)[to->width - 1];
  }
}

static void
find_noise (const SwfTrack *track, const SwfNoiseScales *noise, SwfBand band)
{
  filter_plane (&track->prediction, &track->estimate, &track->certainty, 1, noise->terms[0],
      swf_plane_band (&track->estimate, band, track->y_subsampling));
  filter_plane (&track->predicted_residue, &track->coarse, &track->certainty, 0, noise->terms[1],
      swf_plane_band (&track->coarse, band, track->y_subsampling + 1));
}

const SwfWindowFuncs SWF_CPU_SYMBOL (swf_window_funcs) = { find_noise };
