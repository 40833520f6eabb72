/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "light.h"

#include <math.h>

/* SMPTE ST 2084. */
#define PQ_PEAK 10000
#define PQ_M1 (2610.0 / 16384)
#define PQ_M2 (2523.0 / 32)
#define PQ_C1 (107.0 / 128)
#define PQ_C2 (2413.0 / 128)
#define PQ_C3 (2392.0 / 128)

#define KR 0.2627
#define KB 0.0593
#define CURVE_SIZE 1025

double
test_pq_signal (double light)
{
  double power = pow (MAX (light, 0) / PQ_PEAK, PQ_M1);

  return pow ((PQ_C1 + PQ_C2 * power) / (1 + PQ_C3 * power), PQ_M2);
}

static const SwfColor *
pq_color (void)
{
  static float curve[CURVE_SIZE];
  static const SwfColor color = { curve, CURVE_SIZE, 0, { 0.708, 0.292 }, { 0.17, 0.797 },
    { 0.131, 0.046 }, { 0.3127, 0.329 } };

  for (int i = 1; i < CURVE_SIZE && curve[i] == 0; i++) {
    double root = pow (i / (CURVE_SIZE - 1.0), 1 / PQ_M2);

    curve[i] = pow ((root - PQ_C1) / (PQ_C2 - PQ_C3 * root), 1 / PQ_M1) * PQ_PEAK / TEST_WHITE;
  }
  return &color;
}

TestPicture *
test_pq_new (const char *layout, int width, int height)
{
  TestPicture *pq = test_picture_new (test_layout (layout), width, height);

  pq->picture.color = pq_color ();
  pq->picture.limited_range = pq->picture.model == SWF_MODEL_YUV;
  pq->picture.kr = KR;
  pq->picture.kb = KB;
  return pq;
}

static void
set_signal (TestPicture *picture, int x, int y, const double rgb[3])
{
  const TestLayout *layout = picture->layout;
  double luma = KR * rgb[0] + (1 - KR - KB) * rgb[1] + KB * rgb[2];
  double yuv[3] = { 16 + 219 * luma, 128 + 112 * (rgb[2] - luma) / (1 - KB),
    128 + 112 * (rgb[0] - luma) / (1 - KR) };

  for (int c = 0; c < (layout->model == SWF_MODEL_GRAY ? 1 : 3); c++)
    test_picture_set (picture, c, c ? x >> layout->x_subsampling : x,
        c ? y >> layout->y_subsampling : y,
        layout->model == SWF_MODEL_YUV ? ldexp (yuv[c], layout->depth - 8)
                                       : rgb[c] * test_picture_max (picture));
}

void
test_pq_set (TestPicture *picture, int x, int y, const double light[3])
{
  /* ITU-R BT.2087. */
  static const double to_bt2020[3][3] = { { 0.6274, 0.3293, 0.0433 }, { 0.0691, 0.9195, 0.0114 },
    { 0.0164, 0.088, 0.8956 } };
  double signal[3];

  for (int c = 0; c < 3; c++)
    signal[c] = test_pq_signal (
        to_bt2020[c][0] * light[0] + to_bt2020[c][1] * light[1] + to_bt2020[c][2] * light[2]);
  set_signal (picture, x, y, signal);
}

void
test_pq_fill (TestPicture *picture, int x, int y, int width, int height, double light)
{
  double signal = test_pq_signal (light);

  for (int j = y; j < y + height; j++)
    for (int i = x; i < x + width; i++)
      set_signal (picture, i, j, (double[]){ signal, signal, signal });
}

TestPicture *
test_tone_map (SwfFilter *filter, const TestPicture *in, const char *layout)
{
  TestPicture *out = test_picture_new (test_layout (layout), in->picture.width, in->picture.height);
  g_autoptr (GError) error = NULL;

  swf_filter_process (filter, &in->picture, NULL, &out->picture, &error);
  g_assert_no_error (error);
  return out;
}

TestPicture *
test_tone_map_once (const char *options, const TestPicture *in, const char *layout)
{
  g_autoptr (SwfFilter) filter = test_filter_new ("tonemap", "%s", options);

  return test_tone_map (filter, in, layout);
}
