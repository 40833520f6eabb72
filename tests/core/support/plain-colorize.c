/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "plain-colorize.h"

#include <math.h>

typedef struct {
  int left, right, top, bottom; /* in radii */
} Window;

static const Window side_windows[] = { { -1, 0, -1, 0 }, { 0, 1, -1, 0 }, { -1, 0, 0, 1 },
  { 0, 1, 0, 1 }, { -1, 0, -1, 1 }, { 0, 1, -1, 1 }, { -1, 1, -1, 0 }, { -1, 1, 0, 1 } };
static const Window square = { -1, 1, -1, 1 };

typedef struct {
  const TestPicture *in;
  int x, y, radius;
} Pixel;

static double
difference (Pixel p, int dx, int dy)
{
  return test_picture_get (p.in, 0, p.x + dx, p.y + dy) - test_picture_get (p.in, 0, p.x, p.y);
}

static gboolean
is_inside (Pixel p, int dx, int dy)
{
  return (guint) (p.x + dx) < (guint) p.in->picture.width &&
      (guint) (p.y + dy) < (guint) p.in->picture.height;
}

static gboolean
holds (Window w, int radius, int dx, int dy)
{
  return dx >= w.left * radius && dx <= w.right * radius && dy >= w.top * radius &&
      dy <= w.bottom * radius;
}

/* Returns the variance, and how far the mean is from the pixel. */
static double
measure (Pixel p, Window w, double *distance)
{
  double n = 0, sum = 0, squares = 0;

  for (int dy = w.top * p.radius; dy <= w.bottom * p.radius; dy++)
    for (int dx = w.left * p.radius; dx <= w.right * p.radius; dx++) {
      n++;
      sum += difference (p, dx, dy);
      squares += pow (difference (p, dx, dy), 2);
    }
  *distance = fabs (sum / n);
  return squares / n - pow (sum / n, 2);
}

/* Gives each side window its share, and returns their mean variance. */
static double
share_windows (Pixel p, double shares[8])
{
  double distances[8], variances[8], closest = INFINITY, sum = 0, total = 0;

  for (int i = 0; i < 8; i++) {
    Window w = side_windows[i];

    variances[i] = measure (p, w, &distances[i]);
    if (!is_inside (p, w.left + w.right, w.top + w.bottom))
      distances[i] += 1000;
    closest = fmin (closest, distances[i]);
  }
  for (int i = 0; i < 8; i++) {
    shares[i] = fmax (1 - (distances[i] - closest) / 2, 0);
    sum += shares[i] * variances[i];
    total += shares[i];
  }
  return sum / total;
}

/* `row` points at the pixel's own entry in its row of the matrix. */
static void
write_equation (Pixel p, SwfWindow window, double *row)
{
  double shares[8] = { 0 }, unused;
  double variance =
      window == SWF_WINDOW_SIDE ? share_windows (p, shares) : measure (p, square, &unused);

  for (int dy = -p.radius; dy <= p.radius; dy++)
    for (int dx = -p.radius; dx <= p.radius; dx++) {
      if (!is_inside (p, dx, dy) || (dx == 0 && dy == 0))
        continue;

      double share = window == SWF_WINDOW_SIDE ? 0.1 : 1, d2 = pow (difference (p, dx, dy), 2);

      for (int i = 0; i < 8; i++)
        if (holds (side_windows[i], p.radius, dx, dy))
          share = fmax (share, shares[i]);

      double weight = share * exp (-d2 / fmax (0.6 * variance, 1)) +
          (holds (square, 1, dx, dy) ? 0.05 / (1 + d2) : 0);

      row[dy * p.in->picture.width + dx] -= weight;
      row[0] += weight;
    }
}

/* Row i holds columns i - band to i + band. The diagonal dominates, so there is no pivoting. */
static void
solve_banded (double *matrix, gssize n, gssize band, Tint *tints)
{
  double *a = matrix + band;
  gssize step = 2 * band;

  for (gssize i = 0; i < n; i++)
    for (gssize j = i + 1, end = MIN (i + band + 1, n); j < end; j++) {
      double factor = a[j * step + i] / a[i * step + i];

      for (gssize k = i; k < end && factor != 0; k++)
        a[j * step + k] -= factor * a[i * step + k];
      tints[j].cb -= factor * tints[i].cb;
      tints[j].cr -= factor * tints[i].cr;
    }
  for (gssize i = n - 1; i >= 0; i--) {
    for (gssize k = i + 1; k < MIN (i + band + 1, n); k++) {
      tints[i].cb -= a[i * step + k] * tints[k].cb;
      tints[i].cr -= a[i * step + k] * tints[k].cr;
    }
    tints[i].cb /= a[i * step + i];
    tints[i].cr /= a[i * step + i];
  }
}

Tint *
plain_colorize (const TestPicture *in, const TestPicture *layer, int radius, SwfWindow window)
{
  gssize width = in->picture.width, n = width * in->picture.height, band = radius * (width + 1);
  double *matrix = g_new0 (double, n *(2 * band + 1));
  Tint *tints = g_new0 (Tint, n);

  TEST_FOR_EACH_SAMPLE (in, 0, x, y) {
    double *row = matrix + (y * width + x) * (2 * band + 1) + band;

    if (test_picture_get (layer, TEST_ALPHA, x, y) > 0) {
      row[0] = 1;
      tints[y * width + x] = strokes_tint_at (layer, x, y);
    } else {
      write_equation ((Pixel){ in, x, y, radius }, window, row);
    }
  }
  solve_banded (matrix, n, band, tints);
  g_free (matrix);
  return tints;
}
