/* Motion compensation. Each block reaches to the centres of its neighbours and fades into them, so
 * that no block has an edge. A span is the square between the centres of four blocks.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "effects/denoise/resample.h"
#include "effects/denoise/stages.h"
#include "effects/denoise/warp.h"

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
  const SwfInterpolator *plain, *sharp;
  SwfPlane from, to;
  gssize from_twin, to_twin; /* the distance to the same sample of the next channel */
  const SwfMotion *motion;
  int block_width, block_height;
  /* For none, the western, the eastern and both corners of a side: their weight along it. */
  gint16 x_fades[4][MAX_BLOCK + V_LANES16];
  VI16 y_fades[MAX_BLOCK];
} Warp;

/* A vector's width of a span. */
typedef struct {
  int x, y, n_rows;
  int offset; /* from the span's western side */
  const VI16 *y_fades;
} Column;

/* Sets of a span's corners have bit i for corner i. */
enum { ALL_CORNERS = 15 };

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

  if (n_taps == SWF_PLAIN_TAPS)
    return mix (samples[0], samples[1], taps[1]);
#pragma GCC unroll 8
  for (int i = 0; i < n_taps; i++)
    sum += (VU16) v_mul_q15 (samples[i], taps[i]);
  return (VI16) sum;
}

V_INLINE VI16
interpolate_along (const gint16 *from, gssize twin, const VI16 *taps, Kind kind)
{
  if (kind.n_taps == SWF_PLAIN_TAPS)
    return mix (load (from, twin, kind), load (from + 1, twin, kind), taps[1]);

  VI16 a = load (from, twin, kind), b = load (from + 8, twin, kind);
  VI16 samples[MAX_TAPS] = { a, v_between_i16 (a, b, 1), v_between_i16 (a, b, 2),
    v_between_i16 (a, b, 3), v_between_i16 (a, b, 4), v_between_i16 (a, b, 5) };

  return interpolate (samples, taps, kind.n_taps);
}

V_INLINE void
splat_taps (VI16 *taps, const Warp *warp, int position, int n_taps)
{
  const SwfInterpolator *interpolator = n_taps == SWF_PLAIN_TAPS ? warp->plain : warp->sharp;

  for (int i = 0; i < n_taps; i++)
    taps[i] = v_splat_i16 (interpolator->taps[position & (SWF_N_PHASES - 1)][i]);
}

/* Reads n vectors down from `source`, which is on row y or, outside the plane, on its nearest. */
V_INLINE void
read_column (VI16 *to, const Warp *warp, const gint16 *source, int y, int n, const VI16 *taps,
    gboolean is_inside, Kind kind)
{
  gssize stride = warp->from.stride, twin = warp->from_twin;
  guint last = warp->from.height - 1;

#pragma GCC unroll 1
  for (VI16 *end = to + n; to < end; source += is_inside || (guint) y++ < last ? stride : 0)
    *to++ = taps ? interpolate_along (source - (kind.n_taps / 2 - 1), twin, taps, kind)
                 : load (source, twin, kind);
}

/* Writes the prediction of some corners. That of any but the first is added to what is there. */
V_INLINE void
write_column (const Warp *warp, const Column *column, const VI16 *rows, const VI16 *taps,
    guint corners, Kind kind)
{
  gssize stride = warp->to.stride, twin = warp->to_twin;
  gint16 *to = warp->to.data + column->y * stride + column->x;
  const VI16 *end = rows + column->n_rows, *y_fade = column->y_fades;

  /* Reloading is quicker than the moves that would keep the rows in registers. */
  if (corners == ALL_CORNERS) {
#pragma GCC unroll 1
    for (; rows < end; rows++, to += stride) {
      V_FORGET (rows);
      store (to, twin, clip_sample (taps ? interpolate (rows, taps, kind.n_taps) : *rows), kind);
    }
    return;
  }

  VI16 south = load (warp->x_fades[corners >> 2] + column->offset, 0, kind);
  VI16 rise = load (warp->x_fades[corners & 3] + column->offset, 0, kind) - south;
  VI16 kept = v_splat_i16 (corners & 1 ? 0 : -1);

#pragma GCC unroll 1
  for (; rows < end; rows++, to += stride) {
    V_FORGET (rows);

    VI16 part = v_mul_q15 (
        taps ? interpolate (rows, taps, kind.n_taps) : *rows, south + v_mul_q15 (rise, *y_fade++));

    store (to, twin, clip_sample (v_adds_i16 (part, load (to, twin, kind) & kept)), kind);
  }
}

V_INLINE void
predict (const Warp *warp, const Column *column, SwfVector vector, guint corners, Kind kind)
{
  const SwfPlane *from = &warp->from;
  gboolean x_fraction = vector.x % SWF_N_PHASES != 0, y_fraction = vector.y % SWF_N_PHASES != 0;
  int n_taps = kind.n_taps, n_read = column->n_rows + (y_fraction ? n_taps - 1 : 0);
  int x = column->x + (vector.x >> SWF_MOTION_SHIFT);
  int y = column->y + (vector.y >> SWF_MOTION_SHIFT) - (y_fraction ? n_taps / 2 - 1 : 0);
  const gint16 *source =
      from->data + CLAMP (x, MAX_TAPS - SWF_PLANE_MARGIN, from->width + MAX_TAPS);
  VI16 rows[MAX_BLOCK + MAX_TAPS - 1], taps[MAX_TAPS];

  splat_taps (taps, warp, vector.x, n_taps);
  if (y < 0 || y + n_read > from->height)
    read_column (rows, warp, source + CLAMP (y, 0, from->height - 1) * from->stride, y, n_read,
        taps, FALSE, kind);
  else if (x_fraction)
    read_column (rows, warp, source + y * from->stride, y, n_read, taps, TRUE, kind);
  else
    read_column (rows, warp, source + y * from->stride, y, n_read, NULL, TRUE, kind);
  if (y_fraction) {
    splat_taps (taps, warp, vector.y, n_taps);
    write_column (warp, column, rows, taps, corners, kind);
  } else {
    write_column (warp, column, rows, NULL, corners, kind);
  }
}

#define DEFINE_PREDICTOR(name, ...) \
  static void name (const Warp *warp, const Column *column, SwfVector vector, guint corners) \
  { \
    predict (warp, column, vector, corners, __VA_ARGS__); \
  }

DEFINE_PREDICTOR (predict_luma, luma_kind)
DEFINE_PREDICTOR (predict_plain_luma, (Kind){ SWF_PLAIN_TAPS, FALSE })
DEFINE_PREDICTOR (predict_chroma, chroma_kind)
DEFINE_PREDICTOR (predict_plain_chroma, (Kind){ SWF_PLAIN_TAPS, chroma_kind.twins })

/* Vectors wider than a span write beyond it, where the next span will. */
V_INLINE void
warp_span (const Warp *warp, Column column, const SwfSpanVectors *span, Kind kind)
{
  static void (*const predictors[2][2]) (const Warp *, const Column *, SwfVector,
      guint) = { { predict_chroma, predict_plain_chroma }, { predict_luma, predict_plain_luma } };

  for (; column.offset < warp->block_width; column.offset += V_LANES16 >> kind.twins) {
#pragma GCC unroll 1
    for (int i = 0; i < span->n_vectors; i++)
      predictors[kind.n_taps == SWF_LUMA_TAPS][span->n_taps == SWF_PLAIN_TAPS](
          warp, &column, span->vectors[i], span->corners[i]);
    column.x += V_LANES16 >> kind.twins;
  }
}

/* Spans are read and written down their columns, which defeats the processor's own fetching ahead.
 * So each fetches a part of rows y on, which the next strip needs. */
V_INLINE void
prefetch_part (const SwfPlane *plane, gssize twin, int y, int part, int size, Kind kind)
{
  const gint16 *start = plane->data + MIN (y, plane->height) * plane->stride + part * size;

#pragma GCC unroll 2
  for (const gint16 *at = start; at < start + size; at += SWF_ALIGN / sizeof *at) {
    __builtin_prefetch (at, 0, 2);
    if (kind.twins)
      __builtin_prefetch (at + twin, 0, 2);
  }
}

/* Writes `rows`, which lie between the centres of the blocks of row - 1 and of `row`. */
V_INLINE void
warp_strip (const Warp *warp, int row, SwfBand rows, Kind kind)
{
  int columns = warp->motion->columns;
  int part_size = (int) (warp->block_height * warp->from.stride / (columns + 1));
  Column column = { -warp->block_width / 2, rows.top, rows.bottom - rows.top, 0,
    warp->y_fades + rows.top - (row * warp->block_height - warp->block_height / 2) };

  for (int i = 0; i <= columns; i++, column.x += warp->block_width) {
    SwfSpanVectors span =
        swf_span_vectors (warp->motion, warp->pyramid, kind.n_taps == SWF_LUMA_TAPS, i, row);

    prefetch_part (&warp->from, warp->from_twin, rows.bottom + MAX_TAPS, i, part_size, kind);
    prefetch_part (&warp->to, warp->to_twin, rows.bottom, i, part_size, kind);
    warp_span (warp, column, &span, kind);
  }
  for (int y = rows.top; y < rows.bottom; y++)
    for (int c = 0; c <= kind.twins; c++)
      swf_mirror_ends (warp->to.data + y * warp->to.stride + c * warp->to_twin, warp->to.width);
}

V_INLINE void
warp_band (const SwfPyramid *pyramid, const SwfMotion *motion, SwfBand band, Kind kind)
{
  const SwfScale *own = &pyramid->scales[0], *twin = &pyramid[kind.twins].scales[0];
  SwfBand rows = swf_scale_rows (pyramid, 0, band);
  int width = motion->block_size >> pyramid->x_subsampling;
  int height = motion->block_size >> pyramid->y_subsampling;
  Warp warp = { pyramid, swf_interpolator (SWF_PLAIN_TAPS), swf_interpolator (kind.n_taps),
    own->estimate, own->prediction, twin->estimate.data - own->estimate.data,
    twin->prediction.data - own->prediction.data, motion, width, height };

  for (int i = 0; i < width; i++) {
    warp.x_fades[1][i] = (gint16) (SWF_GAIN_ONE * swf_span_fade (i, width) + 1);
    warp.x_fades[2][i] = (gint16) (SWF_GAIN_ONE + 1 - warp.x_fades[1][i]);
    warp.x_fades[3][i] = SWF_GAIN_ONE;
  }
  for (int i = 0; i < height; i++)
    warp.y_fades[i] = v_splat_i16 ((gint16) (SWF_GAIN_ONE * swf_span_fade (i, height)));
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
