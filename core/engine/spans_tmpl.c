/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/spans.h"

#include "engine/lanes.h"

V_INLINE gboolean
is_plain_array (const SwfChannel *channel, SwfArray type)
{
  int depth = type == SWF_ARRAY_U8 ? 8 : type == SWF_ARRAY_F32 ? SWF_DEPTH_FLOAT : 16;

  return type != SWF_ARRAY_U32 && type != SWF_ARRAY_PAIRS && channel->depth == depth &&
      channel->step * 8 == depth;
}

/* From and to floats, 16-bit lanes check and pack twice as many samples at a time. */
V_INLINE void
read_floats (SwfField field, int i, float *to, int step)
{
  VU16 samples = swf_load_samples16 (field, i, step);

  v_store_f32 (to + i, v_to_f32 ((VI32) v_widen_low_u16 (samples)));
  v_store_f32 (to + i + V_LANES32, v_to_f32 ((VI32) v_widen_high_u16 (samples)));
}

V_INLINE void
write_floats (SwfField field, int i, const float *from, int step)
{
  swf_store_samples16 (field, i,
      v_narrow_u32 (v_to_sample (v_load_f32 (from + i), field.max),
          v_to_sample (v_load_f32 (from + i + V_LANES32), field.max)),
      step);
}

V_INLINE gboolean
read_samples (SwfField field, int n, SwfArray type, guint8 *to, int step)
{
  if (type == SWF_ARRAY_U8)
    SWF_FOR_EACH_VECTOR (i, n, V_LANES16)
      v_store_u16_as_u8 (to + i, swf_load_samples16 (field, i, step));
  else if (type == SWF_ARRAY_U16)
    SWF_FOR_EACH_VECTOR (i, n, V_LANES16)
      v_store_u16 (to + 2 * i, swf_load_samples16 (field, i, step));
  else if (type == SWF_ARRAY_U32)
    SWF_FOR_EACH_VECTOR (i, n, V_LANES32)
      v_store_u32 (to + 4 * i, swf_load_samples32 (field, i, step));
  else if (step <= 2)
    SWF_FOR_EACH_VECTOR (i, n, V_LANES16)
      read_floats (field, i, (float *) to, step);
  else
    SWF_FOR_EACH_VECTOR (i, n, V_LANES32)
      v_store_f32 (to + 4 * i, v_to_f32 ((VI32) swf_load_samples32 (field, i, step)));
  return TRUE;
}

V_INLINE gboolean
read_pairs (SwfField low, SwfField high, int n, guint32 *to, int step)
{
  SWF_FOR_EACH_VECTOR (i, n, V_LANES32)
    v_store_u32 (
        to + i, swf_load_samples32 (low, i, step) | swf_load_samples32 (high, i, step) << 16);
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
  if (!swf_fits_lanes (channels, n))
    return FALSE;

  SwfField field = swf_field (channels, x, y);

  if (type != SWF_ARRAY_PAIRS)
    return SWF_WITH_CONSTANT_STEP (step, read_samples, field, n, type, to);
  if (!swf_fits_lanes (&channels[1], n) || channels[1].step != step)
    return FALSE;
  return SWF_WITH_CONSTANT_STEP (step, read_pairs, field, swf_field (&channels[1], x, y), n, to);
}

V_INLINE gboolean
write_samples (SwfField field, int n, SwfArray type, const guint8 *from, int step)
{
  if (type == SWF_ARRAY_U8)
    SWF_FOR_EACH_VECTOR (i, n, V_LANES16)
      swf_store_samples16 (field, i, v_load_u8_as_u16 (from + i), step);
  else if (type == SWF_ARRAY_U16)
    SWF_FOR_EACH_VECTOR (i, n, V_LANES16)
      swf_store_samples16 (field, i, v_load_u16 (from + 2 * i), step);
  else if (type == SWF_ARRAY_U32)
    SWF_FOR_EACH_VECTOR (i, n, V_LANES32)
      swf_store_samples32 (field, i, v_load_u32 (from + 4 * i), step);
  else if (step <= 2)
    SWF_FOR_EACH_VECTOR (i, n, V_LANES16)
      write_floats (field, i, (const float *) from, step);
  else
    SWF_FOR_EACH_VECTOR (i, n, V_LANES32)
      swf_store_samples32 (field, i, v_to_sample (v_load_f32 (from + 4 * i), field.max), step);
  return TRUE;
}

static gboolean
write_span (const SwfChannel *channel, int x, int y, int n, SwfArray type, const void *from)
{
  if (is_plain_array (channel, type)) {
    memcpy (swf_channel_row (channel, y) + x * channel->step, from, n * channel->step);
    return TRUE;
  }
  return swf_fits_lanes (channel, n) &&
      SWF_WITH_CONSTANT_STEP (
          channel->step, write_samples, swf_field (channel, x, y), n, type, from);
}

/* Two channels of one lane, and a third too unless `third` is NULL. */
V_INLINE gboolean
write_together (const SwfChannel *channels, int x, int y, int n, const guint32 *pairs,
    const guint32 *third, int step)
{
  SwfField all = swf_field (&channels[0], x, y), second = swf_field (&channels[1], x, y);
  SwfField last = swf_field (&channels[third ? 2 : 1], x, y);

  all.other_bits &= second.other_bits & last.other_bits;
  SWF_FOR_EACH_VECTOR (i, n, V_LANES32) {
    VU32 pair = v_load_u32 (pairs + i);
    VU32 lanes = (pair & 0xffff) << all.low_bit | (pair >> 16) << second.low_bit;

    if (third)
      lanes |= v_load_u32 (third + i) << last.low_bit;
    swf_store_lanes (all, i, lanes, step);
  }
  return TRUE;
}

V_INLINE gboolean
write_apart (SwfField low, SwfField high, int n, const guint32 *pairs, int step)
{
  SWF_FOR_EACH_VECTOR (i, n, V_LANES32) {
    swf_store_samples32 (low, i, v_load_u32 (pairs + i) & 0xffff, step);
    swf_store_samples32 (high, i, v_load_u32 (pairs + i) >> 16, step);
  }
  return TRUE;
}

static gboolean
write_pairs (
    const SwfChannel *channels, int x, int y, int n, const guint32 *pairs, const guint32 *third)
{
  int step = channels->step;

  for (int c = 0; c < (third ? 3 : 2); c++)
    if (!swf_fits_lanes (&channels[c], n) || channels[c].step != step)
      return FALSE;

  if (swf_share_lanes (&channels[0], &channels[1]) &&
      (!third || swf_share_lanes (&channels[0], &channels[2])))
    return SWF_WITH_CONSTANT_STEP (step, write_together, channels, x, y, n, pairs, third);
  return SWF_WITH_CONSTANT_STEP (step, write_apart, swf_field (&channels[0], x, y),
             swf_field (&channels[1], x, y), n, pairs) &&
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
  SWF_FOR_EACH_VECTOR (i, n_bytes, V_BYTES)
    v_store_u64 (target + i,
        (v_load_u64 (source + i) & sample_bits) | (v_load_u64 (target + i) & ~sample_bits));
  return TRUE;
}

const SwfSpans SWF_CPU_SYMBOL (swf_spans) = { read_span, write_span, write_pairs, copy_row };
