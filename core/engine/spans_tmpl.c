/* A pixel of 1, 2, 3, 4 or 8 bytes is loaded as one lane, and a sample is a bit field of it. */
#include "engine/spans.h"
#include "simd/vector.h"

/* The last vector overlaps the one before it, so that nothing outside the span is touched. */
#define FOR_EACH_VECTOR(i, n, lanes) \
  for (int next_ = 0, (i) = 0; next_ < (n); next_ += (lanes), (i) = MIN (next_, (n) - (lanes)))

/* Calls `function` with the step as a constant last argument; gives FALSE for any other step. */
#define WITH_CONSTANT_STEP(step, function, ...) \
  ((step) == 1          ? function (__VA_ARGS__, 1) \
          : (step) == 2 ? function (__VA_ARGS__, 2) \
          : (step) == 3 ? function (__VA_ARGS__, 3) \
          : (step) == 4 ? function (__VA_ARGS__, 4) \
          : (step) == 8 ? function (__VA_ARGS__, 8) \
                        : FALSE)

typedef struct {
  guint8 *pixels;
  gboolean upper_half; /* of an 8-byte pixel */
  int low_bit; /* of the sample in its lane */
  guint32 stored_mask; /* what is left of the sample's bytes after shifting down by low_bit */
  guint32 other_bits; /* the lane without the sample's bytes */
  guint32 max;
} Field;

V_INLINE Field
find_field (const SwfChannel *channel, int x, int y)
{
  int byte = channel->offset % 4;
  guint32 bytes = channel->depth == 8 ? 0xff : 0xffff;

  return (Field){ .pixels = swf_channel_row (channel, y) + x * channel->step,
    .upper_half = channel->offset >= 4,
    .low_bit = 8 * byte + channel->shift,
    .stored_mask = bytes >> channel->shift,
    .other_bits = ~(bytes << 8 * byte),
    .max = swf_channel_max (channel) };
}

V_INLINE gboolean
fits_lanes (const SwfChannel *channel, int n)
{
  return n >= V_LANES16 && channel->depth <= 16 && (channel->depth == 8 || channel->offset % 4 < 3);
}

V_INLINE gboolean
is_plain_array (const SwfChannel *channel, SwfArray type)
{
  int depth = type == SWF_ARRAY_U8 ? 8 : type == SWF_ARRAY_F32 ? SWF_DEPTH_FLOAT : 16;

  return type != SWF_ARRAY_U32 && type != SWF_ARRAY_PAIRS && channel->depth == depth &&
      channel->step * 8 == depth;
}

V_INLINE gboolean
share_lanes (const SwfChannel *a, const SwfChannel *b)
{
  return a->data == b->data && a->stride == b->stride && a->offset / 4 == b->offset / 4;
}

V_INLINE VU32
load_lanes (Field field, int i, int step)
{
  const guint8 *at = field.pixels + i * step;

  if (step == 8)
    return field.upper_half ? v_odd_u32 (v_load_u32 (at), v_load_u32 (at + V_BYTES))
                            : v_even_u32 (v_load_u32 (at), v_load_u32 (at + V_BYTES));
  return step == 1 ? v_load_u8_as_u32 (at)
      : step == 2  ? v_load_u16_as_u32 (at)
      : step == 3  ? v_load_u24_as_u32 (at)
                   : v_load_u32 (at);
}

/* Replaces the bits of each lane that are not in field.other_bits. */
V_INLINE void
store_lanes (Field field, int i, VU32 lanes, int step)
{
  guint8 *at = field.pixels + i * step;

  if (step > 1 && (step > 2 || (guint16) field.other_bits))
    lanes |= load_lanes (field, i, step) & field.other_bits;

  if (step == 1) {
    v_store_u32_as_u8 (at, lanes);
  } else if (step == 2) {
    v_store_u32_as_u16 (at, lanes);
  } else if (step == 3) {
    v_store_u32_as_u24 (at, lanes);
  } else if (step == 4) {
    v_store_u32 (at, lanes);
  } else {
    field.upper_half = !field.upper_half;

    VU32 other = load_lanes (field, i, step);
    VU32 lower = field.upper_half ? lanes : other, upper = field.upper_half ? other : lanes;

    v_store_u32 (at, v_zip_low_u32 (lower, upper));
    v_store_u32 (at + V_BYTES, v_zip_high_u32 (lower, upper));
  }
}

V_INLINE VU32
load_samples32 (Field field, int i, int step)
{
  VU32 lanes = load_lanes (field, i, step);

  if (step == 1)
    return lanes;
  return v_min_u32 (lanes >> field.low_bit & field.stored_mask, v_splat_u32 (field.max));
}

V_INLINE VU16
load_samples16 (Field field, int i, int step)
{
  if (step == 1)
    return v_load_u8_as_u16 (field.pixels + i);
  if (step == 2)
    return v_min_u16 (
        v_load_u16 (field.pixels + 2 * i) >> field.low_bit & (guint16) field.stored_mask,
        v_splat_u16 (field.max));
  return v_narrow_u32 (
      load_samples32 (field, i, step), load_samples32 (field, i + V_LANES32, step));
}

V_INLINE void
store_samples32 (Field field, int i, VU32 samples, int step)
{
  store_lanes (field, i, step == 1 ? samples : samples << field.low_bit, step);
}

V_INLINE void
store_samples16 (Field field, int i, VU16 samples, int step)
{
  guint8 *at = field.pixels + i * step;

  if (step == 1) {
    v_store_u16_as_u8 (at, samples);
  } else if (step == 2) {
    v_store_u16 (at, samples << field.low_bit | (v_load_u16 (at) & (guint16) field.other_bits));
  } else {
    store_samples32 (field, i, v_widen_low_u16 (samples), step);
    store_samples32 (field, i + V_LANES32, v_widen_high_u16 (samples), step);
  }
}

V_INLINE gboolean
read_samples (Field field, int n, SwfArray type, guint8 *to, int step)
{
  if (type == SWF_ARRAY_U8)
    FOR_EACH_VECTOR (i, n, V_LANES16)
      v_store_u16_as_u8 (to + i, load_samples16 (field, i, step));
  else if (type == SWF_ARRAY_U16)
    FOR_EACH_VECTOR (i, n, V_LANES16)
      v_store_u16 (to + 2 * i, load_samples16 (field, i, step));
  else if (type == SWF_ARRAY_U32)
    FOR_EACH_VECTOR (i, n, V_LANES32)
      v_store_u32 (to + 4 * i, load_samples32 (field, i, step));
  else
    FOR_EACH_VECTOR (i, n, V_LANES32)
      v_store_f32 (to + 4 * i, v_to_f32 ((VI32) load_samples32 (field, i, step)));
  return TRUE;
}

V_INLINE gboolean
read_pairs (Field low, Field high, int n, guint32 *to, int step)
{
  FOR_EACH_VECTOR (i, n, V_LANES32)
    v_store_u32 (to + i, load_samples32 (low, i, step) | load_samples32 (high, i, step) << 16);
  return TRUE;
}

static gboolean
read_span (const SwfChannel *channels, int x, int y, int n, SwfArray type, void *to)
{
  int step = channels->step;

  if (is_plain_array (channels, type)) {
    memcpy (to, swf_channel_row (channels, y) + x * step, n * step);
    return TRUE;
  }
  if (!fits_lanes (channels, n))
    return FALSE;

  Field field = find_field (channels, x, y);

  if (type != SWF_ARRAY_PAIRS)
    return WITH_CONSTANT_STEP (step, read_samples, field, n, type, to);
  if (!fits_lanes (&channels[1], n) || channels[1].step != step)
    return FALSE;
  return WITH_CONSTANT_STEP (step, read_pairs, field, find_field (&channels[1], x, y), n, to);
}

V_INLINE gboolean
write_samples (Field field, int n, SwfArray type, const guint8 *from, int step)
{
  if (type == SWF_ARRAY_U8)
    FOR_EACH_VECTOR (i, n, V_LANES16)
      store_samples16 (field, i, v_load_u8_as_u16 (from + i), step);
  else if (type == SWF_ARRAY_U16)
    FOR_EACH_VECTOR (i, n, V_LANES16)
      store_samples16 (field, i, v_load_u16 (from + 2 * i), step);
  else if (type == SWF_ARRAY_U32)
    FOR_EACH_VECTOR (i, n, V_LANES32)
      store_samples32 (field, i, v_load_u32 (from + 4 * i), step);
  else
    FOR_EACH_VECTOR (i, n, V_LANES32)
      store_samples32 (field, i, v_to_sample (v_load_f32 (from + 4 * i), field.max), step);
  return TRUE;
}

static gboolean
write_span (const SwfChannel *channel, int x, int y, int n, SwfArray type, const void *from)
{
  if (is_plain_array (channel, type)) {
    memcpy (swf_channel_row (channel, y) + x * channel->step, from, n * channel->step);
    return TRUE;
  }
  return fits_lanes (channel, n) &&
      WITH_CONSTANT_STEP (channel->step, write_samples, find_field (channel, x, y), n, type, from);
}

/* Two channels of one lane, and a third too unless `third` is NULL. */
V_INLINE gboolean
write_together (const SwfChannel *channels, int x, int y, int n, const guint32 *pairs,
    const guint32 *third, int step)
{
  Field all = find_field (&channels[0], x, y), second = find_field (&channels[1], x, y);
  Field last = find_field (&channels[third ? 2 : 1], x, y);

  all.other_bits &= second.other_bits & last.other_bits;
  FOR_EACH_VECTOR (i, n, V_LANES32) {
    VU32 pair = v_load_u32 (pairs + i);
    VU32 lanes = (pair & 0xffff) << all.low_bit | (pair >> 16) << second.low_bit;

    if (third)
      lanes |= v_load_u32 (third + i) << last.low_bit;
    store_lanes (all, i, lanes, step);
  }
  return TRUE;
}

V_INLINE gboolean
write_apart (Field low, Field high, int n, const guint32 *pairs, int step)
{
  FOR_EACH_VECTOR (i, n, V_LANES32) {
    store_samples32 (low, i, v_load_u32 (pairs + i) & 0xffff, step);
    store_samples32 (high, i, v_load_u32 (pairs + i) >> 16, step);
  }
  return TRUE;
}

static gboolean
write_pairs (
    const SwfChannel *channels, int x, int y, int n, const guint32 *pairs, const guint32 *third)
{
  int step = channels->step;

  for (int c = 0; c < (third ? 3 : 2); c++)
    if (!fits_lanes (&channels[c], n) || channels[c].step != step)
      return FALSE;

  if (share_lanes (&channels[0], &channels[1]) &&
      (!third || share_lanes (&channels[0], &channels[2])))
    return WITH_CONSTANT_STEP (step, write_together, channels, x, y, n, pairs, third);
  return WITH_CONSTANT_STEP (step, write_apart, find_field (&channels[0], x, y),
             find_field (&channels[1], x, y), n, pairs) &&
      (!third || write_span (&channels[2], x, y, n, SWF_ARRAY_U32, third));
}

static gboolean
copy_row (const SwfChannel *from, const SwfChannel *to, int y)
{
  const guint8 *source = swf_channel_row (from, y);
  guint8 *target = swf_channel_row (to, y);
  int step = to->step, size = swf_sample_size (to->depth), n_bytes = to->width * step;

  if (step == size) {
    memcpy (target, source, n_bytes);
    return TRUE;
  }
  if (8 % step != 0 || n_bytes < V_BYTES)
    return FALSE;

  guint64 sample_bits = 0;

  for (int byte = to->offset; byte < 8; byte += step)
    sample_bits |= ((G_GUINT64_CONSTANT (1) << 8 * size) - 1) << 8 * byte;
  FOR_EACH_VECTOR (i, n_bytes, V_BYTES)
    v_store_u64 (target + i,
        (v_load_u64 (source + i) & sample_bits) | (v_load_u64 (target + i) & ~sample_bits));
  return TRUE;
}

const SwfSpans SWF_CPU_SYMBOL (swf_spans) = { read_span, write_span, write_pairs, copy_row };
