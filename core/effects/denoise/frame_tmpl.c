/* From the video to the denoiser's planes, and back. */
#include "effects/denoise/cells.h"
#include "effects/denoise/stages.h"
#include "engine/rows.h"

/* Where Co and Cg are zero. */
enum { GRAY = 1 << (SWF_PLANE_DEPTH - 1) };

static void
read_samples (gint16 *row, const SwfChannel *channel, int y)
{
  int width = channel->width, up = 16 - channel->depth;

  swf_read_u16 (channel, 0, y, width, (guint16 *) row);
  for (int x = 0; x < width; x += V_LANES16)
    v_store_u16 (row + x, v_load_u16 (row + x) << up >> (16 - SWF_PLANE_DEPTH));
}

/* Overwrites the row. */
static void
write_samples (const SwfChannel *channel, int y, gint16 *row)
{
  int width = channel->width, down = SWF_PLANE_DEPTH - channel->depth;
  VU16 max = v_splat_u16 (swf_channel_max (channel));

  for (int x = 0; down > 0 && x < width; x += V_LANES16) {
    VU16 v = (VU16) clip_sample (v_load_i16 (row + x));

    v_store_u16 (row + x, v_min_u16 (v_mean_u16 (v >> (down - 1), v_splat_u16 (0)), max));
  }
  /* The top bits are repeated below, so that white stays white. */
  for (int x = 0; down <= 0 && x < width; x += V_LANES16) {
    VU16 v = (VU16) clip_sample (v_load_i16 (row + x));

    v_store_u16 (row + x, v << -down | v >> (SWF_PLANE_DEPTH + down));
  }
  swf_write_u16 (channel, 0, y, width, (const guint16 *) row);
}

static void
rgb_to_ycocg (gint16 *const rows[3], int width)
{
  for (int x = 0; x < width; x += V_LANES16) {
    VI16 r = v_load_i16 (rows[0] + x), g = v_load_i16 (rows[1] + x), b = v_load_i16 (rows[2] + x);
    VI16 magenta = (r + b) >> 1;

    v_store_i16 (rows[0] + x, (g + magenta + 1) >> 1);
    v_store_i16 (rows[1] + x, ((r - b) >> 1) + GRAY);
    v_store_i16 (rows[2] + x, ((g - magenta) >> 1) + GRAY);
  }
}

static void
ycocg_to_rgb (gint16 *const rows[3], int width)
{
  for (int x = 0; x < width; x += V_LANES16) {
    VI16 y = clip_sample (v_load_i16 (rows[0] + x));
    VI16 co = clip_sample (v_load_i16 (rows[1] + x)) - GRAY;
    VI16 cg = clip_sample (v_load_i16 (rows[2] + x)) - GRAY;

    v_store_i16 (rows[0] + x, v_adds_i16 (y - cg, co));
    v_store_i16 (rows[1] + x, y + cg);
    v_store_i16 (rows[2] + x, v_subs_i16 (y - cg, co));
  }
}

/* One row of a tile stands for all four. */
static void
store_brightness (const SwfPlane *brightness, const gint16 *row, int t)
{
  gint16 *to = swf_plane_row (brightness, t);
  VI16 ones = v_splat_i16 (1);

  for (int x = 0; x < brightness->width; x += V_LANES32) {
    VU32 left = (VU32) v_dot_pairs (v_load_i16 (row + SWF_TILE_SIZE * x), ones);
    VU32 right = (VU32) v_dot_pairs (v_load_i16 (row + SWF_TILE_SIZE * x + V_LANES16), ones);

    v_store_u32_as_u16 (
        to + x, (v_even_u32 (left, right) + v_odd_u32 (left, right)) / SWF_TILE_SIZE);
  }
}

V_INLINE VU32
stir (VU32 hash)
{
  hash *= 0x9e3779b1;
  return hash ^ hash >> 15;
}

static void
finish_input_row (const SwfTrack *track, int y)
{
  gint16 *row = swf_plane_row (&track->input, y);
  VU32 hashes[2] = { (VU32) v_lane_numbers (), ~(VU32) v_lane_numbers () };

  swf_plane_extend (row, track->input.width);
  if (track->brightness.data &&
      y == MIN (y / SWF_TILE_SIZE * SWF_TILE_SIZE + 1, track->input.height - 1))
    store_brightness (&track->brightness, row, y / SWF_TILE_SIZE);
  for (int x = 0; x < track->input.width; x += 2 * V_LANES16)
    for (int i = 0; i < 2; i++)
      hashes[i] = stir (hashes[i] ^ v_load_u32 (row + x + i * V_LANES16));

  guint32 checksum = v_sum_u32 (hashes[0] + hashes[1]);

  track->changed[y] = checksum != track->checksums[y];
  track->checksums[y] = checksum;
}

static void
read_band (const SwfTrack *tracks, const SwfImage *in, SwfBand band)
{
  for (int y = band.top; in->model == SWF_MODEL_RGB && y < band.bottom; y++) {
    gint16 *rows[3];

    for (int c = 0; c < 3; c++) {
      rows[c] = swf_plane_row (&tracks[c].input, y);
      read_samples (rows[c], &in->channels[c], y);
    }
    rgb_to_ycocg (rows, in->width);
    for (int c = 0; c < 3; c++)
      finish_input_row (&tracks[c], y);
  }
  for (int c = 0; in->model != SWF_MODEL_RGB && c < in->n_channels; c++) {
    SwfBand rows = swf_channel_band (&in->channels[c], band);

    for (int y = rows.top; y < rows.bottom; y++) {
      read_samples (swf_plane_row (&tracks[c].input, y), &in->channels[c], y);
      finish_input_row (&tracks[c], y);
    }
  }
}

/* Makes the rows of a track's result, in order. Windows see little of noise that is coarser than
 * they are, so the means of what they found give way to what the next scale found. */
typedef struct {
  SwfPlane found;
  gint16 *result;
  gint16 *corrections[2]; /* widened from the next scale, whose row r is at r % 2 */
  int newest; /* of those */
} Scale;

typedef struct {
  const SwfTrack *track;
  Scale scales[SWF_N_SCALES];
  gint16 *cells;
} Composer;

static Composer
start_composing (const SwfTrack *tracks, int c, gpointer scratch)
{
  const SwfPlane *luma = &tracks[0].input;
  int row = c * (SWF_STAGE_SCRATCH_ROWS / 3);
  Composer composer = { &tracks[c], .cells = swf_scratch_row (scratch, luma, row++) };

  for (int s = 0; s < SWF_N_SCALES; s++) {
    composer.scales[s] = (Scale){ swf_track_noise (&tracks[c], s), .newest = -1 };
    composer.scales[s].result = swf_scratch_row (scratch, luma, row++);
    for (int i = 0; i < 2; i++)
      composer.scales[s].corrections[i] = swf_scratch_row (scratch, luma, row++);
  }
  return composer;
}

/* Whether the correction from row r of the next scale has yet to be made. Clamps r. */
V_INLINE gboolean
lacks_correction (const Scale *scale, int *r)
{
  *r = CLAMP (*r, 0, scale[1].found.height - 1);
  return *r > scale->newest;
}

V_INLINE void
make_correction (Scale *scale, int r, const gint16 *coarse, gint16 *cells)
{
  const gint16 *upper = swf_plane_row (&scale->found, 2 * r),
               *lower = swf_plane_row (&scale->found, 2 * r + 1);
  int n = scale[1].found.width;
  for (int x = 0; x < n; x += V_LANES16)
    v_store_i16 (
        cells + x, v_subs_i16 (load_cell_means (upper, lower, x), v_load_i16 (coarse + x)));
  widen_cells (scale->corrections[r % 2], cells, n);
  scale->newest = r;
}

typedef struct {
  const gint16 *found, *own, *next;
} NoiseRow;

/* The corrections from rows (y + 1) / 2 - 1 and (y + 1) / 2 have been made. */
V_INLINE NoiseRow
noise_row (const Scale *scale, int y)
{
  int next = CLAMP (y / 2 + (y % 2 ? 1 : -1), 0, scale[1].found.height - 1);

  return (NoiseRow){ swf_plane_row (&scale->found, y), scale->corrections[y / 2 % 2],
    scale->corrections[next % 2] };
}

V_INLINE VI16
load_noise (NoiseRow row, int x)
{
  return v_subs_i16 (v_load_i16 (row.found + x),
      toward_next_cell (v_load_i16 (row.own + x), v_load_i16 (row.next + x)));
}

static const gint16 *
compose_cell_noise (Composer *composer, int y)
{
  Scale *scale = &composer->scales[1];
  gint16 *to = scale->result;

  if (composer->track->n_scales < SWF_N_SCALES)
    return swf_plane_row (&scale->found, y);
  for (int i = -1; i <= 0; i++) {
    int r = (y + 1) / 2 + i;

    if (lacks_correction (scale, &r))
      make_correction (scale, r, swf_plane_row (&scale[1].found, r), composer->cells);
  }

  NoiseRow noise = noise_row (scale, y);

  for (int x = 0, n = scale->found.width; x < n; x += V_LANES16)
    v_store_i16 (to + x, load_noise (noise, x));
  return to;
}

static gint16 *
compose_row (Composer *composer, int y)
{
  const SwfTrack *track = composer->track;
  const gint16 *estimate = swf_plane_row (&track->estimate, y);
  Scale *scale = &composer->scales[0];
  gint16 *result = scale->result;
  int width = track->estimate.width;

  if (track->idle)
    return memcpy (result, estimate, width * sizeof *result);
  for (int i = -1; i <= 0; i++) {
    int r = (y + 1) / 2 + i;

    if (lacks_correction (scale, &r))
      make_correction (scale, r, compose_cell_noise (composer, r), composer->cells);
  }

  NoiseRow noise = noise_row (scale, y);

  const gint16 *next_estimate = swf_plane_row (&track->estimate, y + 1);
  const gint16 *next_found = swf_plane_row (&scale->found, y + 4);

  for (int x = 0; x < width; x += V_LANES16) {
    __builtin_prefetch (next_estimate + x, 0, 2);
    __builtin_prefetch (next_found + x, 0, 2);
    v_store_i16 (result + x, v_subs_i16 (v_load_i16 (estimate + x), load_noise (noise, x)));
  }
  return result;
}

static void
write_rgb (const SwfTrack *tracks, const SwfImage *out, SwfBand band, gpointer scratch)
{
  Composer composers[3];

  for (int c = 0; c < 3; c++)
    composers[c] = start_composing (tracks, c, scratch);
  for (int y = band.top; y < band.bottom; y++) {
    gint16 *rows[3];

    for (int c = 0; c < 3; c++)
      rows[c] = compose_row (&composers[c], y);
    ycocg_to_rgb (rows, out->width);
    for (int c = 0; c < 3; c++)
      write_samples (&out->channels[c], y, rows[c]);
  }
}

static void
write_band (
    const SwfTrack *tracks, const SwfImage *in, const SwfImage *out, SwfBand band, gpointer scratch)
{
  swf_copy_alpha (in, out, band);
  if (in->model == SWF_MODEL_RGB && !(tracks[0].idle && tracks[1].idle && tracks[2].idle)) {
    write_rgb (tracks, out, band, scratch);
    return;
  }
  for (int c = 0; c < in->n_channels; c++) {
    SwfBand rows = swf_channel_band (&in->channels[c], band);
    Composer composer = start_composing (tracks, c, scratch);

    if (tracks[c].idle)
      swf_copy_channel (&in->channels[c], &out->channels[c], rows);
    else
      for (int y = rows.top; y < rows.bottom; y++)
        write_samples (&out->channels[c], y, compose_row (&composer, y));
  }
}

const SwfFrameFuncs SWF_CPU_SYMBOL (swf_frame_funcs) = { read_band, write_band };
