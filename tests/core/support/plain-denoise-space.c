/* The specification of the denoiser's step in space: blended side windows at each scale.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "plain-denoise.h"

enum { SIZE = SWF_WINDOW_SIZE };

/* Fills `window` with the noise in the one whose top left sample is (left, top), and returns its
 * weight. */
static double
judge_window (double *window, const SwfScale *scale, const SwfWindowPlan *plan, int left, int top,
    double certainty)
{
  double sizes[SWF_N_COEFFICIENTS], mean_share = 0;

  for (int k = 0; k < SWF_N_COEFFICIENTS; k++)
    window[k] = swf_plane_sample (&scale->estimate, left + k % SIZE, top + k / SIZE);
  plain_transform (window, FALSE);
  for (int k = 1; k < SWF_N_COEFFICIENTS; k++)
    sizes[k] = fabs (window[k]) * (k % 2 ? SWF_ODD_GAIN : 1) * (k / SIZE % 2 ? SWF_ODD_GAIN : 1) *
        certainty * plan->factors[k] * (1 << plan->coarseness) / (65536.0 * 65536);

  /* The mean is never noise. */
  window[0] = 0;
  for (int k = 1; k < SWF_N_COEFFICIENTS; k++) {
    double size = sizes[k];

    for (int i = 0; i < 4; i++)
      size += sizes[swf_neighbor_of (k, i / 2, i % 2 ? 1 : -1)] / 4;

    double share = CLAMP ((SWF_ALL_PICTURE - size) / SWF_ALL_NOISE, 0, 1);

    window[k] *= share;
    mean_share += share / (SWF_N_COEFFICIENTS - 1);
  }
  plain_transform (window, TRUE);
  return SWF_LEAST_WEIGHT + (SWF_MOST_WEIGHT - SWF_LEAST_WEIGHT) * pow (mean_share, 4);
}

/* A sample's noise is the weighted mean of what the windows that hold it found. A window starts in
 * every column, and in every `step`th row; those of odd columns start half a step higher. */
static void
find_noise (const SwfScale *scale, const SwfWindowPlan *plan)
{
  const SwfPlane *noise = swf_found_noise (scale);
  int step = plan->sparse ? SIZE : SIZE / 2, width = noise->width, height = noise->height;
  g_autofree double *sums = g_new0 (double, (gsize) width *height);
  g_autofree double *weights = g_new0 (double, (gsize) width *height);

  for (int row = -SIZE; row < height + step; row += step)
    for (int left = 1 - SIZE; left < width; left++) {
      int top = left % 2 ? row - step / 2 : row;
      guint16 certainty = swf_plane_sample (&scale->certainty, (left + 2) >> 1, (row + 1) >> 2);
      double window[SWF_N_COEFFICIENTS];
      double weight = judge_window (window, scale, plan, left, top, certainty);

      for (int k = 0; k < SWF_N_COEFFICIENTS; k++) {
        int x = left + k % SIZE, y = top + k / SIZE;

        if (x >= 0 && x < width && y >= 0 && y < height) {
          sums[y * width + x] += weight * window[k];
          weights[y * width + x] += weight;
        }
      }
    }
  PLAIN_FOR_EACH (noise, x, y)
    plain_put (noise, x, y, sums[y * width + x] / weights[y * width + x]);
}

/* The means of the noise that a scale found give way to the noise of the next. */
static void
take_coarser_noise (const SwfScale *scale)
{
  const SwfPlane *noise = swf_found_noise (scale), *surplus = &scale[1].correction;

  PLAIN_FOR_EACH (surplus, x, y)
    plain_put (surplus, x, y,
        plain_cell_mean (noise, x, y) - swf_plane_sample (swf_found_noise (scale + 1), x, y));
  PLAIN_FOR_EACH (noise, x, y)
    plain_put (noise, x, y, swf_plane_sample (noise, x, y) - plain_enlarged (surplus, x, y));
}

void
plain_smooth (const SwfPyramid *pyramid, const SwfPlan *plan)
{
  const SwfScale *scales = pyramid->scales;

  for (int s = pyramid->n_scales - 1; !plan->idle && s >= 0; s--) {
    find_noise (&scales[s], &plan->windows[s]);
    if (s + 1 < pyramid->n_scales)
      take_coarser_noise (&scales[s]);
  }
  PLAIN_FOR_EACH (&scales->input, x, y)
    plain_put_clipped (&scales->input, x, y,
        swf_plane_sample (&scales->estimate, x, y) -
            (plan->idle ? 0 : swf_plane_sample (swf_found_noise (scales), x, y)));
}
