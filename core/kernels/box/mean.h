/* From the chosen window's excess to the box kernel's output.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "kernels/box/choice.h"
#include "kernels/detail.h"

/* The job's enhancement, copied so that a row's loop can keep it in registers. */
typedef struct {
  gboolean enabled, monotone;
  gboolean of_pixel; /* the original is the pixel that the windows' excess is counted from */
  float amount, threshold, max;
  /* The same for detail that is counted in parts of a level. */
  float amount_by_part, threshold_in_parts;
} BoxEnhancement;

/* 16-bit lanes enhance without dividing. A level is cut into as many parts as all areas go into,
 * and the inverse of each area in `shape` becomes the parts that one unit of excess is worth. */
V_INLINE BoxEnhancement
box_enhancement (const SwfKernelJob *job, BoxShape *shape, gboolean in_16_bits)
{
  BoxEnhancement enhancement = { job->original != NULL, job->monotone, FALSE, job->amount,
    job->threshold, swf_channel_max (job->in) };

  if (!enhancement.enabled || !in_16_bits)
    return enhancement;

  int n_parts = shape->corner.count * shape->centered.count;
  BoxArea *areas[] = { &shape->corner, &shape->tall, &shape->wide, &shape->centered };

  for (gsize i = 0; i < G_N_ELEMENTS (areas); i++)
    areas[i]->inverse16 = n_parts / areas[i]->count;
  enhancement.of_pixel = job->window == SWF_WINDOW_SIDE && job->original->data == job->in->data;
  enhancement.amount_by_part = job->amount / n_parts;
  enhancement.threshold_in_parts = job->threshold * n_parts;
  return enhancement;
}

/* pixel + excess / area, rounded half up. Each estimates the quotient, at most one too low, and
 * corrects it by the remainder. */
V_INLINE VU16
box_mean16 (VU16 pixel, BoxChoice16 choice)
{
  VU16 quotient = (VU16) v_mul_high_i16 (choice.excess, choice.inverse);
  VU16 remainder = (VU16) choice.excess - quotient * (VU16) choice.area;
  VU16 mean = pixel + quotient;

  return v_select_u16 (v_less_i16 ((VI16) (remainder + remainder), choice.area), mean, mean + 1);
}

V_INLINE VU32
box_mean32 (VU32 pixel, VI32 excess, VI32 area, VF32 inverse)
{
  VU32 quotient = (VU32) v_round_i32 (v_to_f32 (excess) * inverse - 0.25f);
  VU32 remainder = (VU32) excess - quotient * (VU32) area;
  VU32 mean = pixel + quotient;

  return v_select_u32 (v_less_i32 ((VI32) (remainder + remainder), area), mean, mean + 1);
}

V_INLINE VU32
box_enhanced (BoxEnhancement enhancement, VU32 original, VU32 pixel, VI32 excess, VI32 area)
{
  VF32 filtered = v_to_f32 ((VI32) pixel) + v_to_f32 (excess) / v_to_f32 (area);

  return v_to_sample (swf_raise_detail (v_to_f32 ((VI32) original), filtered, enhancement.amount,
                          enhancement.threshold),
      enhancement.max);
}

/* What swf_raise_detail () adds, rounded half up. `excess` is the detail negated, in parts. */
V_INLINE VI32
box_rise (BoxEnhancement enhancement, VI32 excess)
{
  /* More than float is wrong by, so that a half still rounds up. */
  float nudge = enhancement.max * 0x1p-22f, threshold = enhancement.threshold_in_parts;
  VF32 parts = v_to_f32 (excess);

  return v_round_i32 (
      (v_clamp_f32 (parts, -threshold, threshold) - parts) * enhancement.amount_by_part + nudge);
}

/* `original`, here two samples to a lane, is used only if the job enhances. */
V_INLINE VU32
box_output16 (BoxEnhancement enhancement, VU32 original, VU16 pixel, BoxChoice16 choice)
{
  if (!enhancement.enabled)
    return (VU32) box_mean16 (pixel, choice);
  if (!enhancement.of_pixel) {
    choice.excess = (VI16) ((VU16) choice.excess + (pixel - (VU16) original) * (VU16) choice.area);
    pixel = (VU16) original;
  }

  VI16 even = (VI16) ((VU32) choice.inverse & 0xffff), odd = choice.inverse ^ even;
  VI16 rise = v_pair_clipped_i32 (box_rise (enhancement, v_dot_pairs (choice.excess, even)),
      box_rise (enhancement, v_dot_pairs (choice.excess, odd)));

  return (VU32) v_min_i16 (v_max_i16 (v_adds_i16 ((VI16) pixel, rise), v_splat_i16 (0)),
      v_splat_i16 ((gint16) enhancement.max));
}

/* `result` holds the original samples, and receives the output. */
V_INLINE void
box_finish16 (void *result, BoxEnhancement enhancement, VU16 pixel, BoxChoice16 choice)
{
  v_store_u32 (result, box_output16 (enhancement, v_load_u32 (result), pixel, choice));
}

V_INLINE VU32
box_output32 (
    BoxEnhancement enhancement, VU32 original, VU32 pixel, VI32 excess, VI32 area, VF32 inverse)
{
  return enhancement.enabled ? box_enhanced (enhancement, original, pixel, excess, area)
                             : box_mean32 (pixel, excess, area, inverse);
}
