/* Fractions come from the slopes of each block (Lucas and Kanade), and a block with weak slopes
 * leans on its neighbours. One that does not stand out from the camera's motion, or from that of
 * the largest rigid thing, takes that. Lanes are the blocks of a row.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/motion/refine.h"

#include "simd/vector.h"

/* The weights of the vector that a block expects, on its own and beside its neighbours, and that of
 * a neighbour; for each unit of noise variance. */
static const float lone_anchor_weight = 1.0f;
static const float anchor_weight = 0.2f;
static const float neighbor_weight = 10.0f;
/* A neighbour loses half its weight at this squared distance, in pixels. */
static const float neighbor_reach = 0.2f;
/* A block takes no field's vector that lies further from its own than the root of this, in pixels.
 */
static const float camera_reach = 1.0f, object_reach = 8.0f;

typedef struct {
  VF32 x, y;
} Shifts;

typedef struct {
  VF32 xx, xy, yy, x, y;
  Shifts whole, camera;
  int at; /* in the planes of floats */
  int index, n; /* in the arrays of the motion, and how many lanes are blocks */
} Blocks;

V_INLINE Shifts
splat_shift (SwfShift shift)
{
  return (Shifts){ v_splat_f32 (shift.x), v_splat_f32 (shift.y) };
}

V_INLINE Shifts
load_shifts (SwfShiftPlanes planes, int at)
{
  return (Shifts){ v_load_f32 (planes.x + at), v_load_f32 (planes.y + at) };
}

V_INLINE Shifts
select_shifts (VMask32 mask, Shifts yes, Shifts no)
{
  return (Shifts){ v_select_f32 (mask, yes.x, no.x), v_select_f32 (mask, yes.y, no.y) };
}

V_INLINE VF32
squared_distance (Shifts a, Shifts b)
{
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

/* The next row may be another thread's, so the last vector of a row is stored in part. */
V_INLINE void
store_lanes (void *to, const void *lanes, int n, gsize size)
{
  if (n == V_LANES32)
    memcpy (to, lanes, V_LANES32 * size);
  else
    memcpy (to, lanes, n * size);
}

V_INLINE Blocks
load_blocks (const SwfSearch *search, int column, int row, SwfCameraRow camera)
{
  int columns = search->motion->columns, at = row * search->stride + column;
  Blocks blocks = { v_load_f32 (search->slopes.xx + at), v_load_f32 (search->slopes.xy + at),
    v_load_f32 (search->slopes.yy + at), v_load_f32 (search->slopes.x + at),
    v_load_f32 (search->slopes.y + at), .at = at, .index = row * columns + column,
    .n = MIN (columns - column, V_LANES32) };
  VF32 place = v_to_f32 (v_lane_numbers () + column);
  VI32 whole = { 0 };

  store_lanes (
      &whole, search->levels[0].blocks.vectors + blocks.index, blocks.n, sizeof (SwfVector));
  blocks.whole = (Shifts){ v_to_f32 ((VI32) ((VU32) whole << 16) >> 16), v_to_f32 (whole >> 16) };
  blocks.camera =
      (Shifts){ camera.first.x + place * camera.step.x, camera.first.y + place * camera.step.y };
  return blocks;
}

V_INLINE VU32
to_fixed_point (VF32 pixels, int shift)
{
  return (VU32) v_round_i32 (
      v_clamp_f32 (pixels, -SWF_MATCH_REACH, SWF_MATCH_REACH) * (float) (1 << shift));
}

V_INLINE void
store_vectors (SwfVector *to, const Blocks *blocks, Shifts shifts, int shift)
{
  VU32 vectors =
      (to_fixed_point (shifts.x, shift) & 0xffff) | to_fixed_point (shifts.y, shift) << 16;

  store_lanes (to + blocks->index, &vectors, blocks->n, sizeof *to);
}

V_INLINE void
store_bytes (guint8 *to, const Blocks *blocks, VU32 values)
{
  guint8 bytes[V_LANES32];

  v_store_u32_as_u8 (bytes, values);
  store_lanes (to + blocks->index, bytes, blocks->n, 1);
}

V_INLINE void
mark_alone (const SwfSearch *search, const Blocks *blocks, VMask32 is_alone)
{
  store_bytes (
      search->motion->is_alone, blocks, v_select_u32 (is_alone, v_splat_u32 (1), v_splat_u32 (0)));
}

V_INLINE void
store_shifts (SwfShiftPlanes planes, int at, Shifts shifts)
{
  v_store_f32 (planes.x + at, shifts.x);
  v_store_f32 (planes.y + at, shifts.y);
}

/* A block at the edge is its own neighbour. */
static void
repeat_ends (const SwfSearch *search, SwfShiftPlanes planes, int row)
{
  int first = row * search->stride, last = first + search->motion->columns - 1;

  planes.x[first - 1] = planes.x[first];
  planes.y[first - 1] = planes.y[first];
  planes.x[last + 1] = planes.x[last];
  planes.y[last + 1] = planes.y[last];
}

V_INLINE VF32
within_one (VF32 value, VF32 center)
{
  return v_min_f32 (v_max_f32 (value, center - 1), center + 1);
}

/* The vector that best suits both the slopes of a block and a pull toward `pull` / `weight`. */
V_INLINE Shifts
solve (const Blocks *b, Shifts pull, VF32 weight)
{
  /* Keeps the system regular, despite rounding, on a strong straight edge. */
  VF32 guard = 1e-4f * (b->xx + b->yy);
  VF32 xx = b->xx + weight + guard, yy = b->yy + weight + guard;
  VF32 x = b->x + pull.x + guard * b->whole.x, y = b->y + pull.y + guard * b->whole.y;
  VF32 scale = 1 / (xx * yy - b->xy * b->xy);

  return (Shifts){ within_one ((yy * x - b->xy * y) * scale, b->whole.x),
    within_one ((xx * y - b->xy * x) * scale, b->whole.y) };
}

/* A pull toward the camera's vector, if that rounds to the whole one that was matched. */
V_INLINE Shifts
anchor (const Blocks *b, VF32 weight)
{
  VF32 off = v_max_f32 (v_abs_f32 (b->camera.x - b->whole.x), v_abs_f32 (b->camera.y - b->whole.y));
  Shifts expected = select_shifts (v_less_f32 (v_splat_f32 (0.5f), off), b->whole, b->camera);

  return (Shifts){ weight * expected.x, weight * expected.y };
}

V_INLINE Shifts
lean_on_neighbors (const SwfSearch *search, const Blocks *blocks, SwfShiftPlanes planes, int row)
{
  const int offsets[4] = { -1, 1, row > 0 ? -search->stride : 0,
    row + 1 < search->motion->rows ? search->stride : 0 };
  VF32 total = v_splat_f32 (anchor_weight * search->variance);
  Shifts own = load_shifts (planes, blocks->at), pull = anchor (blocks, total);

  for (int i = 0; i < 4; i++) {
    Shifts other = load_shifts (planes, blocks->at + offsets[i]);
    VF32 weight =
        neighbor_weight * search->variance / (neighbor_reach + squared_distance (other, own));

    pull.x += weight * other.x;
    pull.y += weight * other.y;
    total += weight;
  }
  return solve (blocks, pull, total);
}

V_INLINE VMask32
shows_picture (const SwfSearch *search, const Blocks *blocks)
{
  return ~v_less_f32 (blocks->xx + blocks->yy, v_splat_f32 (search->interference));
}

V_INLINE VMask32
is_explained (const Blocks *b, Shifts own, Shifts shared, float allowance, float reach)
{
  VF32 x = own.x - shared.x, y = own.y - shared.y;

  return v_less_f32 (x * x + y * y, v_splat_f32 (reach)) &
      v_less_f32 (b->xx * x * x + 2 * b->xy * x * y + b->yy * y * y, v_splat_f32 (allowance));
}

static void
start (const SwfSearch *search, int row, SwfCameraRow camera)
{
  for (int column = 0; column < search->motion->columns; column += V_LANES32) {
    Blocks blocks = load_blocks (search, column, row, camera);

    store_vectors (search->levels[0].blocks.vectors, &blocks, blocks.camera, 0);
  }
}

static void
solve_alone (const SwfSearch *search, int row, SwfCameraRow camera)
{
  VF32 weight = v_splat_f32 (lone_anchor_weight * search->variance);

  for (int column = 0; column < search->motion->columns; column += V_LANES32) {
    Blocks blocks = load_blocks (search, column, row, camera);

    store_shifts (search->alone, blocks.at, solve (&blocks, anchor (&blocks, weight), weight));
  }
  repeat_ends (search, search->alone, row);
}

static void
smooth (const SwfSearch *search, int row, SwfCameraRow camera)
{
  for (int column = 0; column < search->motion->columns; column += V_LANES32) {
    Blocks blocks = load_blocks (search, column, row, camera);
    Shifts own = lean_on_neighbors (search, &blocks, search->alone, row);

    store_shifts (search->smoothed, blocks.at, own);
    mark_alone (search, &blocks,
        v_less_f32 (v_splat_f32 (camera_reach), squared_distance (own, blocks.camera)) &
            shows_picture (search, &blocks));
  }
  repeat_ends (search, search->smoothed, row);
}

static void
finish (const SwfSearch *search, int row, SwfCameraRow camera, SwfAllowances allowances)
{
  Shifts object = splat_shift (search->object.at_center);
  float noise_energy = search->variance * SWF_MATCH_SIZE * SWF_MATCH_SIZE;

  for (int column = 0; column < search->motion->columns; column += V_LANES32) {
    Blocks blocks = load_blocks (search, column, row, camera);
    Shifts own = lean_on_neighbors (search, &blocks, search->smoothed, row);
    VMask32 is_apart = shows_picture (search, &blocks) &
        ~is_explained (&blocks, own, blocks.camera, allowances.for_camera, camera_reach);
    VMask32 is_alone =
        is_apart & ~is_explained (&blocks, own, object, allowances.for_object, object_reach);
    VF32 leeway = v_sqrt (noise_energy / v_max_f32 (blocks.xx + blocks.yy, v_splat_f32 (1)));

    store_vectors (search->motion->vectors, &blocks,
        select_shifts (is_alone, own, select_shifts (is_apart, object, blocks.camera)),
        SWF_MOTION_SHIFT);
    mark_alone (search, &blocks, is_alone);
    store_bytes (search->motion->leeways, &blocks,
        v_to_sample (leeway * (float) (1 << SWF_MOTION_SHIFT), G_MAXUINT8));
  }
}

const SwfRefineFuncs SWF_CPU_SYMBOL (swf_refine_funcs) = { start, solve_alone, smooth, finish };
