/* SPDX-License-Identifier: LGPL-2.1-or-later */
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
  g_assert (guide->width > 0);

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
  double steepest = 64 * input->max / guide->max;
  g_autofree double *variances = window_covariances (guide, guide, window);
  g_autofree double *guide_means = window_means (guide, guide->samples, window);
  g_autofree double *a = window_covariances (guide, input, window);
  g_autofree double *b = window_means (input, input->samples, window);

  for (int i = 0; i < n; i++) {
    double epsilon = input->epsilon / (edge_weights ? edge_weights[i] : 1);

    a[i] /= variances[i] + epsilon * guide->max * guide->max;
    a[i] = CLAMP (a[i], -steepest, steepest);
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

#define CENTERED 8
/* An edge weight this near to lambda may count as on either side of it. */
#define LAMBDA_SLACK 1.001

typedef struct {
  int n_components;
  PlainResult *results[3][CENTERED + 1];
  double *edge_weights; /* the largest of any component */
} Candidates;

static double *
copy_samples (const TestPicture *picture, int c)
{
  double *samples = g_new0 (double, picture->picture.width * picture->picture.height);

  TEST_FOR_EACH_SAMPLE (picture, c, x, y)
    samples[y * picture->picture.width + x] = test_picture_get (picture, c, x, y);
  return samples;
}

static void
add_component (
    Candidates *all, PlainGuidedPass pass, const TestPicture *in, const TestPicture *guide, int c)
{
  int width = in->picture.width, height = in->picture.height;
  g_autofree double *samples = copy_samples (in, c);
  g_autofree double *guides = copy_samples (guide, MIN (c, test_picture_n_components (guide) - 1));
  PlainPlane input = { width, height, samples, test_picture_max (in), .epsilon = pass.epsilon };
  PlainPlane guide_plane = { width, height, guides, test_picture_max (guide) };
  g_autofree double *weights = plain_edge_weights (&guide_plane);

  for (int i = 0; i < width * height; i++)
    all->edge_weights[i] = MAX (all->edge_weights[i], weights[i]);
  for (int side = 0; side <= CENTERED; side++) {
    all->results[c][side] = g_new0 (PlainResult, width * height);
    plain_guided (&input, &guide_plane, weights, plain_window (side, pass.radius, pass.radius),
        all->results[c][side]);
  }
}

/* From a window's result to a pixel of `picture`. */
static double
distance_to (
    const Candidates *all, int side, const TestPicture *picture, int x, int y, gboolean clipped)
{
  double sum = 0, max = test_picture_max (picture);

  for (int c = 0; c < all->n_components; c++) {
    double result = all->results[c][side][y * picture->picture.width + x].sum;

    sum +=
        pow ((clipped ? CLAMP (result, 0, max) : result) - test_picture_get (picture, c, x, y), 2);
  }
  return sqrt (sum);
}

static gboolean
pixel_is_right (const Candidates *all, PlainGuidedPass pass, const TestPicture *in,
    const TestPicture *out, int x, int y)
{
  double weight = all->edge_weights[y * in->picture.width + x], closest = INFINITY;
  double tolerance = pass.tolerance * sqrt (all->n_components);

  if ((pass.centered || weight < pass.lambda * LAMBDA_SLACK) &&
      distance_to (all, CENTERED, out, x, y, TRUE) <= tolerance)
    return TRUE;
  if (pass.centered || weight * LAMBDA_SLACK < pass.lambda)
    return FALSE;
  for (int side = 0; side < CENTERED; side++)
    closest = fmin (closest, distance_to (all, side, in, x, y, FALSE));
  for (int side = 0; side < CENTERED; side++)
    if (distance_to (all, side, in, x, y, FALSE) <= closest + tolerance &&
        distance_to (all, side, out, x, y, TRUE) <= tolerance)
      return TRUE;
  return FALSE;
}

void
plain_check_guided_pass (
    PlainGuidedPass pass, const TestPicture *in, const TestPicture *guide, const TestPicture *out)
{
  Candidates all = { test_picture_n_components (in),
    .edge_weights = g_new0 (double, in->picture.width * in->picture.height) };

  for (int c = 0; c < all.n_components; c++)
    add_component (&all, pass, in, guide, c);
  TEST_FOR_EACH_SAMPLE (in, 0, x, y)
    if (!pixel_is_right (&all, pass, in, out, x, y))
      g_error ("%dx%d %s under %s, radius %d, epsilon %g, lambda %g, centered %d: at %d,%d, %g "
               "became %g",
          in->picture.width, in->picture.height, in->layout->name, guide->layout->name, pass.radius,
          pass.epsilon, pass.lambda, pass.centered, x, y, test_picture_get (in, 0, x, y),
          test_picture_get (out, 0, x, y));
  for (int c = 0; c < all.n_components; c++)
    for (int side = 0; side <= CENTERED; side++)
      g_free (all.results[c][side]);
  g_free (all.edge_weights);
}
