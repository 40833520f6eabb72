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
  double sizes[SWF_N_COEFFICIENTS], shares[SWF_N_COEFFICIENTS], mean_share = 0;
  double largest = G_MAXINT8 << plan->coarseness;

  for (int k = 0; k < SWF_N_COEFFICIENTS; k++)
    window[k] = swf_plane_sample (&scale->estimate, left + k % SIZE, top + k / SIZE);
  plain_transform (window, FALSE);
  for (int k = 1; k < SWF_N_COEFFICIENTS; k++)
    sizes[k] = fabs (window[k]) * (k % 2 ? SWF_ODD_GAIN : 1) * (k / SIZE % 2 ? SWF_ODD_GAIN : 1) *
        certainty * plan->factors[k] * (1 << plan->coarseness) / (32768.0 * 32768);

  /* The mean is never noise. */
  window[0] = 0;
  for (int k = 1; k < SWF_N_COEFFICIENTS; k++) {
    double size = MIN (sizes[k], largest);

    for (int i = 0; i < 4; i++)
      size += MIN (sizes[swf_neighbor_of (k, i / 2, i % 2 ? 1 : -1)], largest) / 4;
    shares[k] = CLAMP ((SWF_ALL_PICTURE - size) / SWF_ALL_NOISE, 0, 1);
    window[k] *= shares[k];
  }
  plain_transform (window, TRUE);
  for (int i = 0; i < 4; i++)
    mean_share += shares[swf_telling[i]] / 4;
  return SWF_LEAST_WEIGHT + (SWF_MOST_WEIGHT - SWF_LEAST_WEIGHT) * pow (mean_share, 4);
}

/* A sample's noise is the weighted mean of what the windows that hold it found. Adds that of one
 * set of windows, which lies `shift` to the right, to `noise`. */
static void
add_noise (double *noise, const SwfScale *scale, const SwfWindowPlan *plan, int shift)
{
  int width = scale->input.width, height = scale->input.height;
  g_autofree double *sums = g_new0 (double, (gsize) width *height);
  g_autofree double *weights = g_new0 (double, (gsize) width *height);

  for (int row = -SIZE; row < height + SWF_WINDOW_LEAD; row += plan->n_windows == 2 ? 2 : 1)
    for (int tile = -1; tile <= scale->certainty.width; tile++) {
      int left = SIZE * tile - SWF_WINDOW_LEAD + swf_window_columns[row & 3] + shift;
      int top = row - SWF_WINDOW_LEAD;
      double window[SWF_N_COEFFICIENTS];
      double weight = judge_window (
          window, scale, plan, left, top, swf_plane_sample (&scale->certainty, tile, row >> 2));

      for (int k = 0; k < SWF_N_COEFFICIENTS; k++) {
        int x = left + k % SIZE, y = top + k / SIZE;

        if (x >= 0 && x < width && y >= 0 && y < height) {
          sums[y * width + x] += weight * window[k];
          weights[y * width + x] += weight;
        }
      }
    }
  for (int i = 0; i < width * height; i++)
    noise[i] += sums[i] / weights[i];
}

/* The prediction is done with, and its plane takes the noise. */
static void
find_noise (const SwfScale *scale, const SwfWindowPlan *plan)
{
  const SwfPlane *plane = &scale->prediction;
  int n_sets = plan->n_windows > 4 ? 2 : 1;
  g_autofree double *noise = g_new0 (double, (gsize) plane->width * plane->height);

  for (int set = 0; set < n_sets; set++)
    add_noise (noise, scale, plan, set * SWF_WINDOW_SHIFT);
  PLAIN_FOR_EACH (plane, x, y)
    plain_put (plane, x, y, noise[y * plane->width + x] / n_sets);
}

/* The means of the noise that a scale found give way to the noise of the next. */
static void
take_coarser_noise (const SwfScale *scale)
{
  const SwfPlane *noise = &scale->prediction, *surplus = &scale[1].noise;

  PLAIN_FOR_EACH (surplus, x, y)
    plain_put (surplus, x, y,
        plain_cell_mean (noise, x, y) - swf_plane_sample (&scale[1].prediction, x, y));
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
            (plan->idle ? 0 : swf_plane_sample (&scales->prediction, x, y)));
}
