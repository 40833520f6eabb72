/* Motion compensation. Each block reaches to the centres of its neighbours and fades into them, so
 * that no block has an edge. */
#include "effects/denoise/cells.h"
#include "effects/denoise/stages.h"
#include "simd/blocks.h"

enum {
  MAX_BLOCK = 16,
  MAX_TAPS = 8,
  N_PHASES = 1 << SWF_MOTION_SHIFT,
  /* Between vectors this close, their mean is as good as a fade, at half the cost. */
  ALIKE_LUMA = N_PHASES / 4,
  ALIKE_CHROMA = N_PHASES / 2,
};

/* The estimate is moved again in every frame, so any blur adds up. These are the least-squares
 * interpolators for a spectrum that falls as 1/f² and ends at 0.75 of the Nyquist frequency, in 15
 * bits. The sample at or before the position is left out of its own tap, which would not fit. */
/* clang-format off */
static const gint16 luma_taps[N_PHASES][8] = {
  { 0, 0, 0, 0, 0, 0, 0, 0 },
  { -65, 261, -806, -151, 1059, -431, 185, -52 },
  { -129, 511, -1553, -399, 2172, -869, 371, -104 },
  { -189, 747, -2241, -741, 3333, -1309, 556, -156 },
  { -247, 970, -2866, -1178, 4538, -1749, 738, -206 },
  { -301, 1176, -3430, -1703, 5782, -2185, 916, -255 },
  { -351, 1365, -3930, -2319, 7059, -2611, 1088, -301 },
  { -396, 1535, -4367, -3017, 8365, -3026, 1252, -346 },
  { -437, 1686, -4741, -3795, 9693, -3425, 1407, -388 },
  { -473, 1818, -5052, -4652, 11037, -3804, 1552, -426 },
  { -504, 1929, -5302, -5580, 12392, -4158, 1684, -461 },
  { -530, 2019, -5490, -6575, 13751, -4486, 1803, -492 },
  { -550, 2087, -5619, -7633, 15108, -4782, 1907, -518 },
  { -565, 2135, -5691, -8748, 16457, -5043, 1995, -540 },
  { -575, 2162, -5707, -9915, 17791, -5265, 2067, -558 },
  { -578, 2168, -5670, -11128, 19104, -5446, 2120, -570 },
  { -577, 2154, -5582, -12379, 20389, -5582, 2154, -577 },
  { -570, 2120, -5446, -13665, 21641, -5670, 2168, -578 },
  { -558, 2067, -5265, -14977, 22853, -5707, 2162, -575 },
  { -540, 1995, -5043, -16311, 24020, -5691, 2135, -565 },
  { -518, 1907, -4782, -17660, 25135, -5619, 2087, -550 },
  { -492, 1803, -4486, -19017, 26193, -5490, 2019, -530 },
  { -461, 1684, -4158, -20376, 27188, -5302, 1929, -504 },
  { -426, 1552, -3804, -21731, 28116, -5052, 1818, -473 },
  { -388, 1407, -3425, -23074, 28972, -4741, 1686, -437 },
  { -346, 1252, -3026, -24403, 29751, -4367, 1535, -396 },
  { -301, 1088, -2611, -25710, 30450, -3930, 1365, -351 },
  { -255, 916, -2185, -26985, 31064, -3430, 1176, -301 },
  { -206, 738, -1749, -28231, 31591, -2866, 970, -247 },
  { -156, 556, -1309, -29435, 32027, -2241, 747, -189 },
  { -104, 371, -869, -30596, 32369, -1553, 511, -129 },
  { -52, 185, -431, -31709, 32617, -806, 261, -65 },
};
static const gint16 chroma_taps[N_PHASES][4] = {
  { 0, 0, 0, 0 }, { -538, -249, 1074, -287 },
  { -1034, -584, 2194, -576 }, { -1486, -1004, 3355, -865 },
  { -1894, -1506, 4552, -1152 }, { -2260, -2087, 5782, -1435 },
  { -2582, -2746, 7039, -1711 }, { -2863, -3478, 8319, -1978 },
  { -3101, -4281, 9617, -2235 }, { -3298, -5151, 10927, -2478 },
  { -3455, -6085, 12245, -2705 }, { -3573, -7076, 13564, -2915 },
  { -3652, -8125, 14881, -3104 }, { -3695, -9221, 16188, -3272 },
  { -3703, -10363, 17481, -3415 }, { -3677, -11547, 18755, -3531 },
  { -3619, -12765, 20003, -3619 }, { -3531, -14014, 21222, -3677 },
  { -3415, -15287, 22405, -3703 }, { -3272, -16580, 23547, -3695 },
  { -3104, -17888, 24644, -3652 }, { -2915, -19203, 25691, -3573 },
  { -2705, -20523, 26683, -3455 }, { -2478, -21841, 27617, -3298 },
  { -2235, -23151, 28487, -3101 }, { -1978, -24449, 29290, -2863 },
  { -1711, -25729, 30022, -2582 }, { -1435, -26986, 30681, -2260 },
  { -1152, -28216, 31262, -1894 }, { -865, -29413, 31764, -1486 },
  { -576, -30573, 32183, -1034 }, { -287, -31694, 32519, -538 },
};
/* clang-format on */

/* A smooth step over `size` samples, in 15 bits: 1 - 3t² + 2t³. */
V_INLINE gint16
fade (int i, int size)
{
  float t = (i + 0.5f) / size;

  return i < size ? (gint16) (G_MAXINT16 * (1 - t * t * (3 - 2 * t))) : 0;
}

/* What a copy of the loops is compiled for. With `twins`, the upper half of each vector holds the
 * next track, for a block of chroma would leave it empty. */
typedef struct {
  int n_taps;
  gboolean twins;
} Kind;

typedef struct {
  const SwfTrack *track;
  gssize from_twin, to_twin; /* the distance to the same sample of the next track */
  const SwfMotion *motion;
  int block_width, block_height;
  gint16 x_fades[2 * MAX_BLOCK], y_fades[MAX_BLOCK];
} Warp;

V_INLINE VI16
load (const gint16 *from, gssize twin, Kind kind)
{
  return kind.twins ? v_load_halves_i16 (from, from + twin) : v_load_i16 (from);
}

V_INLINE void
store (gint16 *to, gssize twin, VI16 v, Kind kind)
{
  if (kind.twins)
    v_store_halves_i16 (to, to + twin, v);
  else
    v_store_i16 (to, v);
}

V_INLINE const gint16 *
taps_for (int position, int n_taps)
{
  return n_taps == 8 ? luma_taps[position & (N_PHASES - 1)]
                     : chroma_taps[position & (N_PHASES - 1)];
}

V_INLINE VI16
interpolate (const VI16 *samples, const VI16 *taps, int n_taps)
{
  VU16 sum = (VU16) samples[n_taps / 2 - 1];

#pragma GCC unroll 8
  for (int i = 0; i < n_taps; i++)
    sum += (VU16) v_mul_q15 (samples[i], taps[i]);
  return (VI16) sum;
}

V_INLINE VI16
interpolate_along (const gint16 *from, gssize twin, const VI16 *taps, Kind kind)
{
  VI16 a = load (from, twin, kind), b = load (from + 8, twin, kind);
  VI16 samples[MAX_TAPS] = { a, v_between_i16 (a, b, 1), v_between_i16 (a, b, 2),
    v_between_i16 (a, b, 3), v_between_i16 (a, b, 4), v_between_i16 (a, b, 5),
    v_between_i16 (a, b, 6), v_between_i16 (a, b, 7) };

  return interpolate (samples, taps, kind.n_taps);
}

V_INLINE void
splat_taps (VI16 *taps, int position, int n_taps)
{
  for (int i = 0; i < n_taps; i++)
    taps[i] = v_splat_i16 (taps_for (position, n_taps)[i]);
}

/* Reads a column of n vectors that starts at sample (x, y) plus `vector`. */
V_INLINE void
predict (VI16 *to, const Warp *warp, int x, int y, SwfVector vector, int n, Kind kind)
{
  const SwfPlane *from = &warp->track->estimate;
  gboolean x_fraction = vector.x % N_PHASES != 0, y_fraction = vector.y % N_PHASES != 0;
  int n_taps = kind.n_taps, before = n_taps / 2 - 1, n_read = y_fraction ? n + n_taps - 1 : n;
  VI16 between[MAX_BLOCK + MAX_TAPS - 1], taps[MAX_TAPS];
  VI16 *rows = y_fraction ? between : to;

  x += vector.x >> SWF_MOTION_SHIFT;
  x = CLAMP (x, MAX_TAPS - SWF_PLANE_MARGIN, from->width + MAX_TAPS);
  y += (vector.y >> SWF_MOTION_SHIFT) - (y_fraction ? before : 0);

  gssize stride = from->stride, twin = warp->from_twin;
  int last = from->height - 1;
  const gint16 *source = from->data + CLAMP (y, 0, last) * stride + x;

  /* Outside the plane, `source` stays on its nearest row. */
  if (x_fraction) {
    splat_taps (taps, vector.x, n_taps);
    for (int i = 0; i < n_read; source += (guint) (y + i++) < (guint) last ? stride : 0)
      rows[i] = interpolate_along (source - before, twin, taps, kind);
  } else {
    for (int i = 0; i < n_read; source += (guint) (y + i++) < (guint) last ? stride : 0)
      rows[i] = load (source, twin, kind);
  }
  if (y_fraction) {
    splat_taps (taps, vector.y, n_taps);
    for (int i = 0; i < n; i++)
      to[i] = interpolate (between + i, taps, n_taps);
  }
}

/* Divides by 2^shift, and rounds. */
V_INLINE int
scale (int value, int shift)
{
  return (value + (1 << shift >> 1)) >> shift;
}

V_INLINE SwfVector
vector_at (const Warp *warp, int column, int row)
{
  SwfVector vector = swf_motion_vector (warp->motion, column, row);

  return (SwfVector){ scale (vector.x, warp->track->x_subsampling),
    scale (vector.y, warp->track->y_subsampling) };
}

/* Writes a column of blocks over `rows`, fading from vector `above` to `below` on the way down. It
 * fades in over the right half of the last column, and the next will do the same to it. */
V_INLINE void
warp_block (const Warp *warp, int column, SwfBand rows, const gint16 *y_fades, SwfVector above,
    SwfVector below, Kind kind)
{
  const SwfPlane *plane = &warp->track->prediction;
  gssize stride = plane->stride, twin = warp->to_twin;
  int n = rows.bottom - rows.top, width = warp->block_width;
  gboolean alike = ABS (above.x - below.x) + ABS (above.y - below.y) <=
      (kind.n_taps == MAX_TAPS ? ALIKE_LUMA : ALIKE_CHROMA);

  if (alike)
    below = (SwfVector){ (above.x + below.x) / 2, (above.y + below.y) / 2 };
  for (int offset = 0; offset < 2 * width; offset += V_LANES16) {
    int x = column * width - width / 2 + offset;
    gint16 *to = plane->data + rows.top * stride + x;
    VI16 x_fade = load (warp->x_fades + offset, 0, kind), moved[MAX_BLOCK], other[MAX_BLOCK];

    predict (moved, warp, x, rows.top, below, n, kind);
    if (!alike) {
      predict (other, warp, x, rows.top, above, n, kind);
      for (int i = 0; i < n; i++)
        moved[i] = mix (moved[i], other[i], v_splat_i16 (y_fades[i]));
    }
    for (int i = 0; i < n; i++, to += stride)
      store (to, twin, mix (clip_sample (moved[i]), load (to, twin, kind), x_fade), kind);
  }
}

/* Writes `rows`, which lie between the centres of the blocks of row - 1 and of `row`. */
V_INLINE void
warp_strip (const Warp *warp, int row, SwfBand rows, Kind kind)
{
  const SwfTrack *tracks = warp->track;
  const gint16 *y_fades =
      warp->y_fades + rows.top - (row * warp->block_height - warp->block_height / 2);
  int n = rows.bottom - rows.top, n_tracks = kind.twins ? 2 : 1, columns = warp->motion->columns;
  int lines_per_column =
      (int) (n * tracks->estimate.stride * sizeof (gint16)) / SWF_ALIGN / columns + 1;
  SwfPrefetch next[4];

  for (int c = 0; c < n_tracks; c++) {
    next[2 * c] = swf_prefetch_rows (&tracks[c].estimate, rows.bottom + MAX_TAPS, n);
    next[2 * c + 1] = swf_prefetch_rows (&tracks[c].prediction, rows.bottom, n);
  }
  for (int column = -1; column <= columns; column++) {
    for (int i = 0; i < lines_per_column; i++)
      for (int k = 0; k < 2 * n_tracks; k++)
        swf_prefetch_step (&next[k], SWF_ALIGN);
    warp_block (warp, column, rows, y_fades, vector_at (warp, column, row - 1),
        vector_at (warp, column, row), kind);
  }
  for (int c = 0; c < n_tracks; c++)
    for (int y = rows.top; y < rows.bottom; y++)
      swf_plane_extend (swf_plane_row (&tracks[c].prediction, y), tracks[c].prediction.width);
}

V_INLINE void
warp_band (const SwfTrack *track, const SwfMotion *motion, SwfBand band, Kind kind)
{
  SwfBand rows = swf_plane_band (&track->prediction, band, track->y_subsampling);
  int width = motion->block_size >> track->x_subsampling;
  int height = motion->block_size >> track->y_subsampling;
  Warp warp = { track, track[kind.twins].estimate.data - track->estimate.data,
    track[kind.twins].prediction.data - track->prediction.data, motion, width, height };

  for (int i = 0; i < 2 * MAX_BLOCK; i++)
    warp.x_fades[i] = fade (i, width);
  for (int i = 0; i < height; i++)
    warp.y_fades[i] = fade (i, height);
  for (int y = rows.top; y < rows.bottom;) {
    int row = (y + height / 2) / height;
    int bottom = MIN ((row + 1) * height - height / 2, rows.bottom);

    warp_strip (&warp, row, (SwfBand){ y, bottom }, kind);
    y = bottom;
  }
}

/* Subsampled channels have little fine detail to lose, and get fewer taps. */
static void
follow (const SwfTrack *tracks, int n_tracks, const SwfMotion *motion, SwfBand band)
{
  for (int c = 0; c < n_tracks; c++) {
    int shift = tracks[c].x_subsampling, reach = 2 * (motion->block_size >> shift);

    if (shift == 0)
      warp_band (&tracks[c], motion, band, (Kind){ 8, FALSE });
    else if (c == 1 && V_LANES16 >= 16 && reach <= V_LANES16 / 2)
      warp_band (&tracks[c++], motion, band, (Kind){ 4, TRUE });
    else
      warp_band (&tracks[c], motion, band, (Kind){ 4, FALSE });
  }
}

const SwfWarpFuncs SWF_CPU_SYMBOL (swf_warp_funcs) = { follow };
