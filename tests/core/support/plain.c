/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "plain.h"

#include "support.h"

#include <math.h>

#define N_SIDES 8
#define N_CORNERS 4
#define CENTERED N_SIDES
#define NO_WINDOW (-1)
/* What a random case may cost, as pixels times the radius squared. */
#define WORK_PER_CASE 60000

__extension__ typedef __int128 Wide;

/* Components that share their choice of window. */
typedef struct {
  const TestPicture *in;
  int first, n_components;
  int first_window, last_window;
  PlainResult *results[3][N_SIDES + 1];
  double amount, threshold; /* the amount is NaN when smoothing */
  gboolean monotone;
} Group;

PlainWindow
plain_window (int side, int radius_x, int radius_y)
{
  static const PlainWindow units[] = { { -1, 0, -1, 0 }, { 0, 1, -1, 0 }, { -1, 0, 0, 1 },
    { 0, 1, 0, 1 }, { -1, 0, -1, 1 }, { 0, 1, -1, 1 }, { -1, 1, -1, 0 }, { -1, 1, 0, 1 },
    { -1, 1, -1, 1 } };
  PlainWindow unit = units[side];

  return (PlainWindow){ unit.left * radius_x, unit.right * radius_x, unit.top * radius_y,
    unit.bottom * radius_y };
}

static void
filter_component (Group *group, int i, const PlainKernel *kernel, const SwfFilter *filter)
{
  const TestPicture *in = group->in;
  int c = group->first + i, width = test_picture_width (in, c),
      height = test_picture_height (in, c);
  double radius = swf_filter_get (filter, "radius"), sigma = swf_filter_get (filter, "sigma-space");
  double x_factor = 1 << in->picture.components[c].x_subsampling;
  double y_factor = 1 << in->picture.components[c].y_subsampling;
  double *samples = g_new (double, (gsize) width *height);
  PlainPlane plane = { width, height, samples, test_picture_max (in),
    (int) ceil (radius / x_factor), (int) ceil (radius / y_factor), sigma / x_factor,
    sigma / y_factor, swf_filter_get (filter, "sigma-range"), swf_filter_get (filter, "epsilon") };

  TEST_FOR_EACH_SAMPLE (in, c, x, y)
    samples[y * width + x] = test_picture_get (in, c, x, y);
  for (int side = group->first_window; side <= group->last_window; side++) {
    group->results[i][side] = g_new (PlainResult, width * height);
    kernel->filter (
        &plane, plain_window (side, plane.radius_x, plane.radius_y), group->results[i][side]);
  }
  g_free (samples);
}

static PlainResult
result_at (const Group *group, int i, int side, int x, int y)
{
  return group->results[i][side][y * test_picture_width (group->in, group->first) + x];
}

/* The squared distance to the input pixel, times the weight squared. */
static Wide
exact_distance (const Group *group, int side, int x, int y)
{
  Wide sum = 0;

  for (int i = 0; i < group->n_components; i++) {
    PlainResult result = result_at (group, i, side, x, y);
    Wide excess = (gint64) (result.sum -
        result.weight * test_picture_get (group->in, group->first + i, x, y));

    sum += excess * excess;
  }
  return sum;
}

static int
exactly_closest (const Group *group, int x, int y)
{
  int best = group->first_window;

  for (int side = best + 1; side <= group->last_window; side++) {
    gint64 weight = (gint64) result_at (group, 0, side, x, y).weight;
    gint64 best_weight = (gint64) result_at (group, 0, best, x, y).weight;

    if (exact_distance (group, side, x, y) * best_weight * best_weight <
        exact_distance (group, best, x, y) * weight * weight)
      best = side;
  }
  return best;
}

static double
distance (const Group *group, int side, int x, int y)
{
  double sum = 0;

  for (int i = 0; i < group->n_components; i++) {
    PlainResult result = result_at (group, i, side, x, y);
    double difference =
        result.sum / result.weight - test_picture_get (group->in, group->first + i, x, y);

    sum += difference * difference;
  }
  return sqrt (sum);
}

/* Before rounding. */
static double
expected_output (const Group *group, int i, int side, int x, int y)
{
  if (side == NO_WINDOW)
    return test_picture_get (group->in, group->first + i, x, y);

  PlainResult result = result_at (group, i, side, x, y);
  double input = test_picture_get (group->in, group->first + i, x, y),
         value = result.sum / result.weight;

  if (!isnan (group->amount))
    value = input +
        group->amount * copysign (fmax (fabs (input - value) - group->threshold, 0), input - value);
  return CLAMP (value, 0, test_picture_max (group->in));
}

static gboolean
output_is_from (const Group *group, gboolean exact, const TestPicture *out, int side, int x, int y)
{
  double level = test_picture_max (out) / 255.0;
  gboolean enhances = !isnan (group->amount);
  /* Enhancement is done in float, and multiplies its error. */
  double tolerance = exact ? 0.5 + 1e-4 * level * (1 + group->amount)
                           : level * (enhances ? 1 + group->amount / 2 : 1);
  /* Only where it doubles 8-bit detail is that error too small to change the rounding. */
  gboolean rounds_exactly =
      exact && (!enhances || (group->amount == 1 && group->threshold == 0 && level == 1));

  for (int i = 0; i < group->n_components; i++) {
    double expected = expected_output (group, i, side, x, y),
           got = test_picture_get (out, group->first + i, x, y);

    if (rounds_exactly ? got != floor (expected + 0.5) : !(fabs (got - expected) <= tolerance))
      return FALSE;
  }
  return TRUE;
}

/* Of one component: the closest corner if all four lie on one side of the pixel, or else NO_WINDOW.
 */
static int
closest_corner_if_all_agree (const Group *group, int x, int y)
{
  int best = 0, n_above = 0;

  for (int side = 0; side < N_CORNERS; side++) {
    PlainResult result = result_at (group, 0, side, x, y);

    n_above += result.sum > result.weight * test_picture_get (group->in, group->first, x, y);
    if (distance (group, side, x, y) < distance (group, best, x, y))
      best = side;
  }
  return n_above == 0 || n_above == N_CORNERS ? best : NO_WINDOW;
}

static gboolean
output_is_right (const Group *group, gboolean exact, const TestPicture *out, int x, int y)
{
  double closest = INFINITY;

  if (group->monotone)
    return output_is_from (group, exact, out, closest_corner_if_all_agree (group, x, y), x, y);
  if (exact)
    return output_is_from (group, TRUE, out, exactly_closest (group, x, y), x, y);
  for (int side = group->first_window; side <= group->last_window; side++)
    closest = fmin (closest, distance (group, side, x, y));
  for (int side = group->first_window; side <= group->last_window; side++)
    if (distance (group, side, x, y) <= closest + test_picture_max (out) / 255.0 &&
        output_is_from (group, FALSE, out, side, x, y))
      return TRUE;
  return FALSE;
}

static void
report_mismatch (
    const Group *group, const SwfFilter *filter, const TestPicture *out, SwfCpu cpu, int x, int y)
{
  const SwfOption *option;

  for (guint i = 0; (option = swf_filter_get_option (filter, i)); i++)
    g_test_message ("%s=%g", option->name, swf_filter_get (filter, option->name));
  for (int side = group->first_window; side <= group->last_window; side++)
    g_test_message ("window %d gives %g at distance %g", side,
        expected_output (group, 0, side, x, y), distance (group, side, x, y));
  g_error ("%s, %dx%d %s, component %d at %d,%d: %g became %g", swf_cpu_name (cpu),
      out->picture.width, out->picture.height, out->layout->name, group->first, x, y,
      test_picture_get (group->in, group->first, x, y), test_picture_get (out, group->first, x, y));
}

static void
check_group (
    Group *group, const PlainKernel *kernel, const SwfFilter *filter, TestPicture *outs[SWF_N_CPUS])
{
  for (int i = 0; i < group->n_components; i++)
    filter_component (group, i, kernel, filter);
  for (SwfCpu cpu = 0; cpu < SWF_N_CPUS; cpu++)
    if (outs[cpu])
      TEST_FOR_EACH_SAMPLE (group->in, group->first, x, y)
        if (!output_is_right (group, kernel->exact, outs[cpu], x, y))
          report_mismatch (group, filter, outs[cpu], cpu, x, y);
  for (int i = 0; i < group->n_components; i++)
    for (int side = group->first_window; side <= group->last_window; side++)
      g_free (group->results[i][side]);
}

static void
check_unchanged (const TestPicture *in, int c, TestPicture *outs[SWF_N_CPUS])
{
  for (SwfCpu cpu = 0; cpu < SWF_N_CPUS; cpu++)
    if (outs[cpu])
      TEST_FOR_EACH_SAMPLE (in, c, x, y)
        g_assert_cmpfloat (
            test_picture_get (outs[cpu], c, x, y), ==, test_picture_get (in, c, x, y));
}

/* Replaces the pictures in `outs`. A set that is not tested has none. */
static void
run_on_every_cpu (SwfFilter *filter, const TestPicture *in, TestPicture *outs[SWF_N_CPUS])
{
  SwfCpu before = swf_cpu ();

  for (SwfCpu cpu = 0; cpu < SWF_N_CPUS; cpu++) {
    g_clear_pointer (&outs[cpu], test_picture_free);
    outs[cpu] = test_use_cpu (cpu) ? test_filter_run (filter, in, NULL) : NULL;
  }
  swf_cpu_force (before);
}

void
plain_check (const PlainKernel *kernel, SwfFilter *filter, const TestPicture *in)
{
  gboolean centered = swf_filter_get (filter, "window") == SWF_WINDOW_CENTERED;
  gboolean monotone = !centered && swf_filter_get (filter, "monotone") == 1;
  gboolean joint = !monotone && swf_filter_get (filter, "selection") == SWF_SELECTION_JOINT;
  SwfModel model = in->picture.model;
  gboolean is_444 =
      model == SWF_MODEL_YUV && !in->layout->x_subsampling && !in->layout->y_subsampling;
  g_autoptr (TestPicture) flat = NULL;
  TestPicture *outs[SWF_N_CPUS] = { NULL };
  Group group = { .in = in,
    .first_window = centered ? CENTERED : 0,
    .last_window = centered ? CENTERED : N_SIDES - 1,
    .monotone = monotone,
    .amount = swf_filter_get (filter, "amount"),
    .threshold = swf_filter_get (filter, "threshold") * test_picture_max (in) / 255 };

  run_on_every_cpu (filter, in, outs);
  for (; group.first < test_picture_n_components (in); group.first += group.n_components) {
    gboolean is_chroma = model == SWF_MODEL_YUV && group.first > 0;

    if (is_chroma && !isnan (group.amount)) {
      group.n_components = 1;
      check_unchanged (in, group.first, outs);
    } else {
      if (is_chroma && joint && !centered) {
        /* Subsampled chroma is then made to follow luma, which test-chroma.c checks. */
        group.in = flat = test_picture_with_flat_luma (in);
        run_on_every_cpu (filter, flat, outs);
      }
      group.n_components = !joint                                      ? 1
          : model == SWF_MODEL_RGB || (is_444 && isnan (group.amount)) ? 3
          : is_chroma                                                  ? 2
                                                                       : 1;
      check_group (&group, kernel, filter, outs);
    }
  }
  if (in->picture.alpha.data)
    check_unchanged (in, TEST_ALPHA, outs);
  for (SwfCpu cpu = 0; cpu < SWF_N_CPUS; cpu++)
    g_clear_pointer (&outs[cpu], test_picture_free);
}

/* Mostly near the default, and now and then at an end of the option's range. */
static void
set_random_scale (SwfFilter *filter, const char *name, GRand *rand)
{
  const SwfOption *option;
  int draw = g_rand_int_range (rand, 0, 10);

  for (guint i = 0; (option = swf_filter_get_option (filter, i)); i++) {
    if (!g_str_equal (option->name, name))
      continue;

    double value = option->default_value * pow (10, g_rand_double_range (rand, -1, 1));

    g_assert_true (swf_filter_set (filter, name,
        draw == 0       ? option->minimum
            : draw == 1 ? option->maximum
                        : value,
        NULL));
  }
}

void
plain_check_random (const PlainKernel *kernel, int n_cases, int max_radius)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (int i = 0; i < n_cases; i++) {
    gboolean enhances = i % 4 == 3;
    int radius = i % 16 == 0
        ? max_radius
        : g_rand_int_range (rand, 1, 1 + (i % 3 ? MIN (max_radius, 8) : max_radius));
    int n_pixels = CLAMP (WORK_PER_CASE / (radius * radius), 80, 2500);
    int width = g_rand_int_range (rand, 1, i % 5 ? MIN (n_pixels, 200) : 12);
    int height = g_rand_int_range (rand, 1, 2 + MIN (n_pixels / width, 80));
    g_autoptr (TestPicture) in = test_picture_new (test_random_layout (rand), width, height);
    g_autoptr (SwfFilter) filter = test_filter_new (
        enhances ? "enhance" : "smooth", "kernel=%s radius=%d", kernel->name, radius);

    swf_filter_set (filter, "window", g_rand_int_range (rand, 0, 5) == 0, NULL);
    swf_filter_set (filter, "selection", g_rand_int_range (rand, 0, 3) == 0, NULL);
    set_random_scale (filter, "sigma-space", rand);
    set_random_scale (filter, "sigma-range", rand);
    set_random_scale (filter, "epsilon", rand);
    if (enhances) {
      swf_filter_set (filter, "amount", g_rand_double_range (rand, 0, 5), NULL);
      swf_filter_set (filter, "threshold", g_rand_int_range (rand, 0, 3), NULL);
      swf_filter_set (filter, "monotone", i % 8 == 3, NULL);
    }
    test_picture_fill_random (in, rand);
    plain_check (kernel, filter, in);
  }
}
