/* Removes specks in three passes, in 16-bit lanes: the medians, the rings, and the blend.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/detexture/specks.h"
#include "simd/vector.h"

/* A speck differs from its ground by at most this many times the texture's mean size. That is the
 * ratio for thin lines that cover a quarter of the ground, with half of the window on an outline.
 */
#define SPECK_PER_TEXTURE 8
/* The median comes in fully over 2^this of texture, on a 16-bit scale: four 8-bit levels. */
#define RAMP_BITS 10
/* Bands start on a row of every channel. */
#define BAND_GRANULARITY 4

enum { MOST_TAPS = 2 * SWF_MOST_SPECK_RADIUS + 1 };

typedef struct {
  const SwfPlanes *original, *result, *medians, *clamped;
  int radius; /* of the median */
} Job;

V_INLINE VU16
distance (VU16 a, VU16 b)
{
  return v_subs_u16 (a, b) | v_subs_u16 (b, a);
}

/* An insertion sort that keeps the lower half, whose largest is the median. */
V_INLINE VU16
median (const guint16 *const *taps, int x, int radius)
{
  VU16 lowest[SWF_MOST_SPECK_RADIUS + 1];

  lowest[0] = v_load_u16 (taps[0] + x);
#pragma GCC unroll 4
  for (int tap = 1; tap <= 2 * radius; tap++) {
    VU16 sample = v_load_u16 (taps[tap] + x);
    int n_kept = MIN (tap, radius + 1);

#pragma GCC unroll 3
    for (int i = 0; i < n_kept; i++) {
      VU16 lower = v_min_u16 (lowest[i], sample);

      sample = v_max_u16 (lowest[i], sample);
      lowest[i] = lower;
    }
    if (tap <= radius)
      lowest[tap] = sample;
  }
  return lowest[radius];
}

V_INLINE void
store_medians (guint16 *to, const guint16 *const *taps, int width, int radius)
{
  for (int x = 0; x < width; x += V_LANES16)
    v_store_u16 (to + x, median (taps, x, radius));
}

/* With the default radii as constants, the sort stays in registers. */
static void
find_medians (guint16 *to, const guint16 *const *taps, int width, int radius)
{
  if (radius == 1)
    store_medians (to, taps, width, 1);
  else if (radius == 2)
    store_medians (to, taps, width, 2);
  else
    store_medians (to, taps, width, radius);
}

/* Repeats the ends of a row of `width` samples that starts `margin` samples into `row`. */
static void
fill_margins (guint16 *row, int width, int margin)
{
  for (int i = 0; i < margin; i++) {
    row[i] = row[margin];
    row[margin + width + i] = row[margin + width - 1];
  }
}

static void
median_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Job *job = data;
  const guint16 *down[MOST_TAPS], *across[MOST_TAPS];
  guint16 *columns = scratch;

  for (int i = 0; i < MOST_TAPS; i++)
    across[i] = columns + i;
  for (int c = 0; c < job->result->image.n_channels; c++) {
    const SwfChannel *channel = &job->result->image.channels[c];
    SwfBand rows = swf_channel_band (channel, band);
    int radius_x = swf_subsample (job->radius, channel->x_subsampling);
    int radius_y = swf_subsample (job->radius, channel->y_subsampling);

    for (int y = rows.top; y < rows.bottom; y++) {
      for (int i = 0; i <= 2 * radius_y; i++)
        down[i] = swf_planes_row (job->result, c, CLAMP (y + i - radius_y, 0, channel->height - 1));
      find_medians (columns + radius_x, down, channel->width, radius_y);
      fill_margins (columns, channel->width, radius_x);
      find_medians (swf_planes_row (job->medians, c, y), across, channel->width, radius_x);
    }
  }
}

/* The least and the largest samples of something, for each column of a row. */
typedef struct {
  guint16 *low, *high;
} Ranges;

/* Rows with margins. */
typedef struct {
  guint16 *columns; /* the mean texture of each column of the window */
  Ranges sides, ends; /* of a ring: a whole column of it, and that column's top and bottom */
  guint16 *cleaned[3]; /* the medians, without their spots */
} Buffers;

static gsize
lay_out (Buffers *buffers, const Job *job, gpointer scratch)
{
  SwfArena arena = { scratch };
  guint16 **rows[] = { &buffers->columns, &buffers->sides.low, &buffers->sides.high,
    &buffers->ends.low, &buffers->ends.high, &buffers->cleaned[0], &buffers->cleaned[1],
    &buffers->cleaned[2] };

  for (gsize i = 0; i < G_N_ELEMENTS (rows); i++)
    *rows[i] = swf_arena_take (
        &arena, sizeof (guint16) * (job->result->image.width + 2 * SWF_RING_RADII * job->radius));
  return arena.used;
}

/* Writes row y of the medians to `to`, clamped to the range of the ring around each in the medians,
 * or to that of the whole square in job->clamped. */
V_INLINE void
clamp_medians (const Job *job, Buffers buffers, int c, int y, gboolean whole_square, guint16 *to)
{
  const SwfPlanes *around = whole_square ? job->clamped : job->medians;
  Ranges between = whole_square ? buffers.sides : buffers.ends;
  const SwfChannel *channel = &job->medians->image.channels[c];
  int width = channel->width,
      reach_x = SWF_RING_RADII * swf_subsample (job->radius, channel->x_subsampling);
  int reach_y = SWF_RING_RADII * swf_subsample (job->radius, channel->y_subsampling);
  const guint16 *rows[2 * SWF_RING_RADII * SWF_MOST_SPECK_RADIUS + 1];
  const guint16 *own = swf_planes_row (job->medians, c, y);
  const guint16 *top = swf_planes_row (around, c, MAX (y - reach_y, 0));
  const guint16 *bottom = swf_planes_row (around, c, MIN (y + reach_y, channel->height - 1));
  int n_rows = 0;

  for (int dy = 1 - reach_y; dy < reach_y; dy++)
    rows[n_rows++] = swf_planes_row (around, c, CLAMP (y + dy, 0, channel->height - 1));
  for (int x = 0; x < width; x += V_LANES16) {
    VU16 low = v_min_u16 (v_load_u16 (top + x), v_load_u16 (bottom + x));
    VU16 high = v_max_u16 (v_load_u16 (top + x), v_load_u16 (bottom + x));

    v_store_u16 (between.low + reach_x + x, low);
    v_store_u16 (between.high + reach_x + x, high);
    for (int i = 0; i < n_rows; i++) {
      low = v_min_u16 (low, v_load_u16 (rows[i] + x));
      high = v_max_u16 (high, v_load_u16 (rows[i] + x));
    }
    v_store_u16 (buffers.sides.low + reach_x + x, low);
    v_store_u16 (buffers.sides.high + reach_x + x, high);
  }
  fill_margins (between.low, width, reach_x);
  fill_margins (between.high, width, reach_x);
  fill_margins (buffers.sides.low, width, reach_x);
  fill_margins (buffers.sides.high, width, reach_x);
  for (int x = 0; x < width; x += V_LANES16) {
    VU16 low = v_min_u16 (
        v_load_u16 (buffers.sides.low + x), v_load_u16 (buffers.sides.low + x + 2 * reach_x));
    VU16 high = v_max_u16 (
        v_load_u16 (buffers.sides.high + x), v_load_u16 (buffers.sides.high + x + 2 * reach_x));

    for (int i = 1; i < 2 * reach_x; i++) {
      low = v_min_u16 (low, v_load_u16 (between.low + x + i));
      high = v_max_u16 (high, v_load_u16 (between.high + x + i));
    }
    v_store_u16 (to + x, v_min_u16 (v_max_u16 (v_load_u16 (own + x), low), high));
  }
}

static void
ring_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Job *job = data;
  Buffers buffers;

  lay_out (&buffers, job, scratch);
  for (int c = 0; c < job->result->image.n_channels; c++) {
    SwfBand rows = swf_channel_band (&job->result->image.channels[c], band);

    for (int y = rows.top; y < rows.bottom; y++)
      clamp_medians (job, buffers, c, y, FALSE, swf_planes_row (job->clamped, c, y));
  }
}

/* Channels of one size that share their decision. */
typedef struct {
  int first, n_channels, width, height;
  int reach_x, reach_y; /* of the window in which texture is measured */
  int spare_bits; /* above a sample, in 16 */
  Buffers buffers;
} Group;

/* One row of some planes. */
typedef struct {
  guint16 *channels[3];
} Row;

V_INLINE Row
find_row (const SwfPlanes *planes, Group group, int y)
{
  Row row = { { NULL } };

  for (int c = 0; c < group.n_channels; c++)
    row.channels[c] = swf_planes_row (planes, group.first + c, CLAMP (y, 0, group.height - 1));
  return row;
}

/* In the channel where it is largest, on a 16-bit scale. */
V_INLINE VU16
row_distance (Row a, Row b, Group group, int x)
{
  VU16 largest = { 0 };

#pragma GCC unroll 3
  for (int c = 0; c < group.n_channels; c++)
    largest = v_max_u16 (
        largest, distance (v_load_u16 (a.channels[c] + x), v_load_u16 (b.channels[c] + x)));
  return largest << group.spare_bits;
}

/* Adds the texture of row y to the columns, or with a `sign` of -1 takes it out again. */
V_INLINE void
count_texture (const Job *job, Group group, int y, guint16 sign)
{
  Row original = find_row (job->original, group, y), medians = find_row (job->medians, group, y);
  VU16 weight = v_splat_u16 (G_MAXUINT16 / (2 * group.reach_y + 1));
  guint16 *columns = group.buffers.columns + group.reach_x;

  for (int x = 0; x < group.width; x += V_LANES16)
    v_store_u16 (columns + x,
        v_load_u16 (columns + x) +
            v_mul_high_u16 (row_distance (original, medians, group, x), weight) * sign);
}

V_INLINE void
blend_row (const Job *job, Group group, int y)
{
  Row result = find_row (job->result, group, y), cleaned = { { NULL } };
  int n_taps = 2 * group.reach_x + 1;
  VU16 weight = v_splat_u16 (G_MAXUINT16 / n_taps);

  for (int c = 0; c < group.n_channels; c++) {
    cleaned.channels[c] = group.buffers.cleaned[group.first + c];
    clamp_medians (job, group.buffers, group.first + c, y, TRUE, cleaned.channels[c]);
  }
  fill_margins (group.buffers.columns, group.width, group.reach_x);
  for (int x = 0; x < group.width; x += V_LANES16) {
    VU16 texture = { 0 }, needed = row_distance (result, cleaned, group, x) / SPECK_PER_TEXTURE;

    for (int i = 0; i < n_taps; i++)
      texture += v_mul_high_u16 (v_load_u16 (group.buffers.columns + x + i), weight);

    VU16 share = v_min_u16 (v_subs_u16 (texture, needed), v_splat_u16 ((1 << RAMP_BITS) - 1))
        << (16 - RAMP_BITS);

#pragma GCC unroll 3
    for (int c = 0; c < group.n_channels; c++) {
      VU16 own = v_load_u16 (result.channels[c] + x), wanted = v_load_u16 (cleaned.channels[c] + x);

      v_store_u16 (result.channels[c] + x,
          own + v_mul_high_u16 (v_subs_u16 (wanted, own), share) -
              v_mul_high_u16 (v_subs_u16 (own, wanted), share));
    }
  }
}

V_INLINE void
blend_group (const Job *job, SwfBand band, gpointer scratch, int first, int n_channels)
{
  const SwfChannel *channel = &job->result->image.channels[first];
  SwfBand rows = swf_channel_band (channel, band);
  Group group = { first, n_channels, channel->width, channel->height,
    SWF_TEXTURE_RADII * swf_subsample (job->radius, channel->x_subsampling),
    SWF_TEXTURE_RADII * swf_subsample (job->radius, channel->y_subsampling), 16 - channel->depth };

  if (rows.top == rows.bottom)
    return;
  lay_out (&group.buffers, job, scratch);
  memset (group.buffers.columns + group.reach_x, 0, group.width * sizeof (guint16));
  for (int y = rows.top - 2 * group.reach_y; y < rows.bottom; y++) {
    count_texture (job, group, y + group.reach_y, 1);
    if (y >= rows.top) {
      blend_row (job, group, y);
      count_texture (job, group, y - group.reach_y, (guint16) -1);
    }
  }
}

static void
blend_band (gpointer data, SwfBand band, gpointer scratch)
{
  const Job *job = data;
  SwfModel model = job->result->image.model;

  if (model == SWF_MODEL_RGB)
    blend_group (job, band, scratch, 0, 3);
  else
    blend_group (job, band, scratch, 0, 1);
  if (model == SWF_MODEL_YUV)
    blend_group (job, band, scratch, 1, 2);
}

static gboolean
remove_specks (SwfTeam *team, const SwfPlanes *original, const SwfPlanes *result,
    SwfPlanes *const spares[2], int radius, GError **error)
{
  static const SwfBandFunc passes[] = { median_band, ring_band, blend_band };
  Job job = { original, result, spares[0], spares[1], swf_speck_radius (radius) };
  Buffers buffers;
  SwfBands bands = { NULL, &job, result->image.height, BAND_GRANULARITY, job.radius,
    lay_out (&buffers, &job, NULL) };

  if (!swf_planes_reserve (spares[0], &result->image, error) ||
      !swf_planes_reserve (spares[1], &result->image, error))
    return FALSE;
  for (gsize i = 0; i < G_N_ELEMENTS (passes); i++) {
    bands.func = passes[i];
    if (!swf_team_run (team, &bands, error))
      return FALSE;
  }
  return TRUE;
}

const SwfSpecks SWF_CPU_SYMBOL (swf_specks) = { remove_specks };
