#include "plain-guided.h"

#include <math.h>

/* The mean of `values`, which lie as the plane's samples do, over the window of every pixel. */
static double *
window_means (const PlainPlane *like, const double *values, PlainWindow window)
{
  int width = like->width, n = width * like->height;
  g_autofree double *columns = g_new0 (double, n);
  double *means = g_new0 (double, n);

  for (int i = 0; i < n; i++)
    for (int dy = window.top; dy <= window.bottom; dy++)
      columns[i] += values[CLAMP (i / width + dy, 0, like->height - 1) * width + i % width];
  for (int i = 0; i < n; i++) {
    for (int dx = window.left; dx <= window.right; dx++)
      means[i] += columns[i - i % width + CLAMP (i % width + dx, 0, width - 1)];
    means[i] /= (window.right - window.left + 1) * (window.bottom - window.top + 1);
  }
  return means;
}

static double *
window_covariances (const PlainPlane *a, const PlainPlane *b, PlainWindow window)
{
  int n = a->width * a->height;
  g_autofree double *products = g_new0 (double, n);

  for (int i = 0; i < n; i++)
    products[i] = a->samples[i] * b->samples[i];

  g_autofree double *a_means = window_means (a, a->samples, window);
  g_autofree double *b_means = window_means (a, b->samples, window);
  double *covariances = window_means (a, products, window);

  for (int i = 0; i < n; i++)
    covariances[i] -= a_means[i] * b_means[i];
  return covariances;
}

double *
plain_edge_weights (const PlainPlane *guide)
{
  int n = guide->width * guide->height;
  g_autofree double *v = window_covariances (guide, guide, (PlainWindow){ -1, 1, -1, 1 });
  PlainPlane variances = { guide->width, guide->height, v };
  double *weights = g_new0 (double, n), mean_inverse = 0;

  for (int i = 0; i < n; i++) {
    v[i] = v[i] / (guide->max * guide->max) + 1e-6;
    mean_inverse += 1 / v[i] / n;
  }
  for (int i = 0; i < n; i++) {
    double total = 0;

    for (int dy = -2; dy <= 2; dy++)
      for (int dx = -2; dx <= 2; dx++) {
        double tap = exp (-(dx * dx + dy * dy) / 2.0);

        weights[i] += tap * plain_sample (&variances, i % guide->width + dx, i / guide->width + dy);
        total += tap;
      }
    weights[i] *= mean_inverse / total;
  }
  return weights;
}

void
plain_guided (const PlainPlane *input, const PlainPlane *guide, const double *edge_weights,
    PlainWindow window, PlainResult *results)
{
  int n = input->width * input->height;
  g_autofree double *variances = window_covariances (guide, guide, window);
  g_autofree double *guide_means = window_means (guide, guide->samples, window);
  g_autofree double *a = window_covariances (guide, input, window);
  g_autofree double *b = window_means (input, input->samples, window);

  for (int i = 0; i < n; i++) {
    double epsilon = input->epsilon / (edge_weights ? edge_weights[i] : 1);

    a[i] /= variances[i] + epsilon * guide->max * guide->max;
    b[i] -= a[i] * guide_means[i];
  }

  /* A window slides along each axis on which it is centred. */
  int slide_x = MIN (-window.left, window.right), slide_y = MIN (-window.top, window.bottom);
  PlainWindow positions = { -slide_x, slide_x, -slide_y, slide_y };
  g_autofree double *a_means = window_means (input, a, positions);
  g_autofree double *b_means = window_means (input, b, positions);

  for (int i = 0; i < n; i++)
    results[i] = (PlainResult){ a_means[i] * guide->samples[i] + b_means[i], 1 };
}
