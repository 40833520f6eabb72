/* Motion compensation. Each block reaches to the centres of its neighbours and fades into them, so
 * that no block has an edge. A span is the square between the centres of four blocks.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/resample.h"
#include "effects/denoise/stages.h"
#include "effects/denoise/warp.h"

/* Hides from the compiler where a pointer points. */
#define V_FORGET(pointer) __asm__("" : "+r"(pointer))

enum { MAX_BLOCK = 16, MAX_TAPS = SWF_LUMA_TAPS };

/* What a copy of the loops is compiled for. With `twins`, the upper half of each vector holds the
 * next channel, for a block of chroma would leave it empty. */
typedef struct {
  int n_taps;
  gboolean twins;
} Kind;

/* Half of a narrower vector is too short for the taps. */
#define luma_kind ((Kind){ SWF_LUMA_TAPS, FALSE })
#define chroma_kind ((Kind){ SWF_CHROMA_TAPS, V_LANES16 >= 16 })

typedef struct {
  const SwfPyramid *pyramid;
  const SwfInterpolator *interpolator;
  gssize from_twin, to_twin; /* the distance to the same sample of the next channel */
  const SwfMotion *motion;
  int block_width, block_height;
  gint16 x_fades[MAX_BLOCK + V_LANES16], y_fades[MAX_BLOCK];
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
    v_between_i16 (a, b, 3), v_between_i16 (a, b, 4), v_between_i16 (a, b, 5) };

  return interpolate (samples, taps, kind.n_taps);
}

V_INLINE void
interpolate_down (VI16 *to, const VI16 *from, int n, const VI16 *taps, int n_taps)
{
#pragma GCC unroll 1
  for (const VI16 *end = from + n; from < end; from++) {
    /* Reloading is quicker than the moves that would keep the rows in registers. */
    V_FORGET (from);
    *to++ = interpolate (from, taps, n_taps);
  }
}

V_INLINE void
splat_taps (VI16 *taps, const Warp *warp, int position, int n_taps)
{
  for (int i = 0; i < n_taps; i++)
    taps[i] = v_splat_i16 (warp->interpolator->taps[position & (SWF_N_PHASES - 1)][i]);
}

/* Reads n vectors down from `source`, which is on row y or, outside the plane, on its nearest. */
V_INLINE void
read_column (VI16 *to, const Warp *warp, const gint16 *source, int y, int n, const VI16 *taps,
    gboolean is_inside, Kind kind)
{
  const SwfPlane *from = &warp->pyramid->scales[0].estimate;
  gssize stride = from->stride, twin = warp->from_twin;
  guint last = from->height - 1;

#pragma GCC unroll 1
  for (VI16 *end = to + n; to < end; source += is_inside || (guint) y++ < last ? stride : 0)
    *to++ = taps ? interpolate_along (source - (kind.n_taps / 2 - 1), twin, taps, kind)
                 : load (source, twin, kind);
}

/* Reads a column of n vectors that starts at sample (x, y) plus `vector`. */
V_INLINE void
predict (VI16 *to, const Warp *warp, int x, int y, SwfVector vector, int n, Kind kind)
{
  const SwfPlane *from = &warp->pyramid->scales[0].estimate;
  gboolean x_fraction = vector.x % SWF_N_PHASES != 0, y_fraction = vector.y % SWF_N_PHASES != 0;
  int n_taps = kind.n_taps, n_read = y_fraction ? n + n_taps - 1 : n;
  VI16 between[MAX_BLOCK + MAX_TAPS - 1], taps[MAX_TAPS];
  VI16 *rows = y_fraction ? between : to;

  x += vector.x >> SWF_MOTION_SHIFT;
  x = CLAMP (x, MAX_TAPS - SWF_PLANE_MARGIN, from->width + MAX_TAPS);
  y += (vector.y >> SWF_MOTION_SHIFT) - (y_fraction ? n_taps / 2 - 1 : 0);

  const gint16 *source = from->data + CLAMP (y, 0, from->height - 1) * from->stride + x;

  splat_taps (taps, warp, vector.x, n_taps);
  if (y < 0 || y + n_read > from->height)
    read_column (rows, warp, source, y, n_read, taps, FALSE, kind);
  else if (x_fraction)
    read_column (rows, warp, source, y, n_read, taps, TRUE, kind);
  else
    read_column (rows, warp, source, y, n_read, NULL, TRUE, kind);
  if (y_fraction) {
    splat_taps (taps, warp, vector.y, n_taps);
    interpolate_down (to, between, n, taps, n_taps);
  }
}

static void __attribute__ ((noinline))
predict_luma (VI16 *to, const Warp *warp, int x, int y, SwfVector vector, int n)
{
  predict (to, warp, x, y, vector, n, luma_kind);
}

static void __attribute__ ((noinline))
predict_chroma (VI16 *to, const Warp *warp, int x, int y, SwfVector vector, int n)
{
  predict (to, warp, x, y, vector, n, chroma_kind);
}

/* Gives each corner its column of n vectors, and makes each only once. */
V_INLINE void
predict_corners (const VI16 **corners, VI16 (*columns)[MAX_BLOCK], const Warp *warp, int x,
    SwfBand rows, const SwfSpanVectors *span, Kind kind)
{
  int n_corners = span->is_uniform ? 1 : 4;

#pragma GCC unroll 1
  for (int i = 0; i < n_corners; i++) {
    int same = 0;

    while (!swf_same_vector (span->corners[same], span->corners[i]))
      same++;
    if (same == i)
      (kind.n_taps == SWF_LUMA_TAPS ? predict_luma : predict_chroma) (
          columns[i], warp, x, rows.top, span->corners[i], rows.bottom - rows.top);
    corners[i] = columns[same];
  }
}

/* Vectors wider than a span write beyond it, where the next span will. */
V_INLINE void
warp_span (const Warp *warp, int left, SwfBand rows, const gint16 *y_fades,
    const SwfSpanVectors *span, Kind kind)
{
  const SwfPlane *plane = &warp->pyramid->scales[0].prediction;
  gssize stride = plane->stride, twin = warp->to_twin;
  int n = rows.bottom - rows.top;

  for (int offset = 0; offset < warp->block_width; offset += V_LANES16 >> kind.twins) {
    gint16 *to = plane->data + rows.top * stride + left + offset;
    VI16 columns[4][MAX_BLOCK], x_fade = load (warp->x_fades + offset, 0, kind);
    const VI16 *corners[4];

    predict_corners (corners, columns, warp, left + offset, rows, span, kind);
    if (span->is_uniform)
#pragma GCC unroll 1
      for (int i = 0; i < n; i++, to += stride)
        store (to, twin, clip_sample (columns[0][i]), kind);
    else
#pragma GCC unroll 1
      for (int i = 0; i < n; i++, to += stride)
        store (to, twin,
            clip_sample (mix (mix (corners[3][i], corners[2][i], x_fade),
                mix (corners[1][i], corners[0][i], x_fade), v_splat_i16 (y_fades[i]))),
            kind);
  }
}

/* Writes `rows`, which lie between the centres of the blocks of row - 1 and of `row`. */
V_INLINE void
warp_strip (const Warp *warp, int row, SwfBand rows, Kind kind)
{
  const gint16 *y_fades =
      warp->y_fades + rows.top - (row * warp->block_height - warp->block_height / 2);
  int n = rows.bottom - rows.top, n_channels = kind.twins ? 2 : 1, columns = warp->motion->columns;
  int lines_per_column =
      (int) (n * warp->pyramid->scales[0].estimate.stride * sizeof (gint16)) / SWF_ALIGN / columns +
      1;
  SwfPrefetch next[4];

  for (int c = 0; c < n_channels; c++) {
    const SwfScale *scale = &warp->pyramid[c].scales[0];

    next[2 * c] = swf_prefetch_rows (&scale->estimate, rows.bottom + MAX_TAPS, n);
    next[2 * c + 1] = swf_prefetch_rows (&scale->prediction, rows.bottom, n);
  }
  for (int column = 0; column <= columns; column++) {
    for (int i = 0; i < lines_per_column; i++)
      for (int k = 0; k < 2 * n_channels; k++)
        swf_prefetch_step (&next[k], SWF_ALIGN);

    SwfSpanVectors span = swf_span_vectors (warp->motion, warp->pyramid, column, row);

    warp_span (
        warp, column * warp->block_width - warp->block_width / 2, rows, y_fades, &span, kind);
  }
  for (int c = 0; c < n_channels; c++) {
    const SwfPlane *prediction = &warp->pyramid[c].scales[0].prediction;

    for (int y = rows.top; y < rows.bottom; y++)
      swf_mirror_ends (swf_plane_row (prediction, y), prediction->width);
  }
}

V_INLINE void
warp_band (const SwfPyramid *pyramid, const SwfMotion *motion, SwfBand band, Kind kind)
{
  const SwfScale *own = &pyramid->scales[0], *twin = &pyramid[kind.twins].scales[0];
  SwfBand rows = swf_scale_rows (pyramid, 0, band);
  int width = motion->block_size >> pyramid->x_subsampling;
  int height = motion->block_size >> pyramid->y_subsampling;
  Warp warp = { pyramid, swf_interpolator (kind.n_taps), twin->estimate.data - own->estimate.data,
    twin->prediction.data - own->prediction.data, motion, width, height };

  for (int i = 0; i < width; i++)
    warp.x_fades[i] = (gint16) (SWF_GAIN_ONE * swf_span_fade (i, width));
  for (int i = 0; i < height; i++)
    warp.y_fades[i] = (gint16) (SWF_GAIN_ONE * swf_span_fade (i, height));
  for (int y = rows.top; y < rows.bottom;) {
    int row = (y + height / 2) / height;
    int bottom = MIN ((row + 1) * height - height / 2, rows.bottom);

    warp_strip (&warp, row, (SwfBand){ y, bottom }, kind);
    y = bottom;
  }
}

static void
follow (const SwfPyramid *pyramids, int n_channels, const SwfMotion *motion, SwfBand band)
{
  warp_band (pyramids, motion, band, luma_kind);
  for (int c = 1; c < n_channels; c += 1 + chroma_kind.twins)
    warp_band (&pyramids[c], motion, band, chroma_kind);
}

const SwfWarpFuncs SWF_CPU_SYMBOL (swf_warp_funcs) = { follow };
