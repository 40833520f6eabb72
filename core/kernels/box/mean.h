/* From the chosen window's excess to the box kernel's output. */
#pragma once

#include "kernels/box/choice.h"
#include "kernels/detail.h"

/* The job's enhancement, copied so that a row's loop can keep it in registers. */
typedef struct {
  gboolean enabled;
  float amount, threshold, max;
} BoxEnhancement;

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

/* `original`, here two samples to a lane, is used only if the job enhances. */
V_INLINE VU32
box_output16 (BoxEnhancement enhancement, VU32 original, VU16 pixel, BoxChoice16 choice)
{
  if (!enhancement.enabled)
    return (VU32) box_mean16 (pixel, choice);

  VU32 low = box_enhanced (enhancement, original & 0xffff, (VU32) pixel & 0xffff,
      (VI32) ((VU32) choice.excess << 16) >> 16, (VI32) choice.area & 0xffff);
  VU32 high = box_enhanced (enhancement, original >> 16, (VU32) pixel >> 16,
      (VI32) choice.excess >> 16, (VI32) choice.area >> 16);

  return low | high << 16;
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
