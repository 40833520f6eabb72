/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/plain.h"

/* Sums each column of the window, then the columns, so that wide pictures stay quick. */
static void
plain_box (const PlainPlane *plane, PlainWindow window, PlainResult *results)
{
  g_autofree double *columns = g_new (double, plane->width);

  for (int y = 0; y < plane->height; y++) {
    for (int x = 0; x < plane->width; x++) {
      columns[x] = 0;
      for (int dy = window.top; dy <= window.bottom; dy++)
        columns[x] += plain_sample (plane, x, y + dy);
    }
    for (int x = 0; x < plane->width; x++) {
      PlainResult result = { 0,
        (window.right - window.left + 1) * (window.bottom - window.top + 1) };

      for (int dx = window.left; dx <= window.right; dx++)
        result.sum += columns[CLAMP (x + dx, 0, plane->width - 1)];
      results[y * plane->width + x] = result;
    }
  }
}

static const PlainKernel box = { "box", TRUE, plain_box };

static void
equals_the_plain_statement (void)
{
  plain_check_random (&box, 400, 64);
}

/* Each pair of radii lies on either side of a limit of 16-bit lanes. */
static void
is_exact_where_the_lanes_are_fullest (void)
{
  static const struct {
    const char *layout;
    int radius;
  } cases[] = { { "GRAY8", 7 }, { "GRAY8", 8 }, { "RGB", 7 }, { "RGB", 8 }, { "NV12", 14 },
    { "NV12", 15 }, { "YUY2", 10 }, { "YUY2", 11 }, { "YUY2", 14 }, { "YUY2", 15 },
    { "Y444_10LE", 3 }, { "Y444_10LE", 4 }, { "Y444_10LE", 5 }, { "NV12", 20 }, { "NV12", 21 },
    { "I420_12LE", 1 }, { "I420_12LE", 2 }, { "ARGB64", 64 } };
  g_autoptr (GRand) rand = test_rand_new ();

  for (gsize i = 0; i < 6 * G_N_ELEMENTS (cases); i++) {
    g_autoptr (TestPicture) in = test_picture_new (test_layout (cases[i / 6].layout), 70, 12);
    g_autoptr (SwfFilter) filter = test_filter_new ("smooth", "radius=%d", cases[i / 6].radius);
    g_autoptr (SwfFilter) enhancer = test_filter_new ("enhance", "radius=%d %s",
        cases[i / 6].radius, i % 3 ? "amount=1 threshold=0" : "amount=100 threshold=20");

    test_picture_fill_random (in, rand);
    plain_check (&box, filter, in);
    plain_check (&box, enhancer, in);
    swf_filter_set (enhancer, "monotone", FALSE, NULL);
    plain_check (&box, enhancer, in);
  }
}

/* Planes of bytes have a loop for each radius, which leaves the columns beyond whole vectors to
 * another. It divides by multiplying, which errs most on the brightest windows. */
static void
is_exact_on_planes_of_bytes (void)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (int i = 0; i < 7 * 4; i++) {
    g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY8"), 128 - i % 3 * i, 20);
    g_autoptr (SwfFilter) filter = test_filter_new ("smooth", "radius=%d", 1 + i / 4);

    test_picture_fill_random (in, rand);
    if (i % 4 == 0)
      TEST_FOR_EACH_SAMPLE (in, 0, x, y)
        test_picture_set (in, 0, x, y, g_rand_int_range (rand, 240, 256));
    plain_check (&box, filter, in);
  }
}

static void
leaves_no_seam_between_strips (void)
{
  static const char *const layouts[] = { "GRAY8", "NV12", "BGRA", "ARGB64" };
  g_autoptr (GRand) rand = test_rand_new ();

  for (gsize i = 0; i < 2 * G_N_ELEMENTS (layouts); i++) {
    g_autoptr (TestPicture) in =
        test_picture_new (test_layout (layouts[i / 2]), i % 2 ? 1500 : 11000, 2);
    g_autoptr (SwfFilter) filter = test_filter_new ("smooth", "radius=%d", i % 2 ? 40 : 7);

    test_picture_fill_random (in, rand);
    plain_check (&box, filter, in);
  }
}

/* ---- The paper's tables 1 and 2 */

typedef enum { VERTICAL, HORIZONTAL, DIAGONAL, CORNER, RAMP, ROOF, N_SHAPES } Shape;

enum { U = 3000, V = 50000, SLOPE = 330 };

/* The sample at an offset from the pixel that the tables describe. */
static double
shape_sample (Shape shape, int dx, int dy)
{
  const double samples[N_SHAPES] = { dx <= 0 ? U : V, dy <= 0 ? U : V, dx + dy <= 0 ? U : V,
    dx <= 0 && dy <= 0 ? U : V, U + MAX (dx, 0) * SLOPE, V - ABS (dx) * SLOPE };

  return samples[shape];
}

static double
filter_shape (Shape shape, int r, const char *window)
{
  g_autoptr (TestPicture) in = test_picture_new (test_layout ("GRAY16_LE"), 2 * r + 41, 2 * r + 1);
  g_autoptr (SwfFilter) filter = test_filter_new ("smooth", "radius=%d window=%s", r, window);

  TEST_FOR_EACH_SAMPLE (in, 0, x, y)
    test_picture_set (in, 0, x, y, shape_sample (shape, x - r, y - r));

  g_autoptr (TestPicture) out = test_filter_run (filter, in, NULL);

  return test_picture_get (out, 0, r, r);
}

static void
gives_table_1 (void)
{
  for (int radius = 1; radius <= 16; radius += 3) {
    double r = radius, n = 2 * r + 1, edge = ((r + 1) * U + r * V) / n;
    const double centered[N_SHAPES] = { edge, edge, edge,
      ((r + 1) * (r + 1) * U + (n * n - (r + 1) * (r + 1)) * V) / (n * n),
      U + r * (r + 1) * SLOPE / (2 * n), V - r * (r + 1) * SLOPE / n };
    const double side[N_SHAPES] = { U, U, U, U, U, V - r * SLOPE / 2 };

    for (Shape shape = 0; shape < N_SHAPES; shape++) {
      g_assert_cmpfloat_with_epsilon (
          filter_shape (shape, radius, "centered"), centered[shape], 0.501);
      g_assert_cmpfloat_with_epsilon (filter_shape (shape, radius, "side"), side[shape], 0.501);
    }
  }
}

/* No output shows a window that loses, so this checks the plain statement, to which the tests above
 * tie the filter. The paper misprints the ramp's NE and SE. */
static void
windows_give_table_2 (void)
{
  enum { RADIUS = 7, SIZE = 2 * RADIUS + 1 };
  const double r = RADIUS, n = SIZE;
  const double one_column = (U + r * V) / (r + 1), half = ((r + 1) * U + r * V) / n;
  const double one_pixel = (U + ((r + 1) * (r + 1) - 1) * V) / ((r + 1) * (r + 1));
  const double triangle = ((r / 2 + 1) * U + r / 2 * V) / (r + 1), one_arm = (U + 2 * r * V) / n;
  const double most = ((1.5 * r + 1) * U + r / 2 * V) / n,
               few = ((r / 2 + 1) * U + 1.5 * r * V) / n;
  const double up_ramp = U + r * SLOPE / 2, on_ramp = U + r * (r + 1) * SLOPE / (2 * n);
  const double one_side = V - r * SLOPE / 2, both_sides = V - r * (r + 1) * SLOPE / n;
  /* NW, NE, SW, SE, L, R, U, D */
  const double table[N_SHAPES][8] = {
    { U, one_column, U, one_column, U, one_column, half, half },
    { U, U, one_column, one_column, half, half, U, one_column },
    { U, triangle, triangle, one_pixel, most, few, most, few },
    { U, one_column, one_column, one_pixel, half, one_arm, half, one_arm },
    { U, up_ramp, U, up_ramp, U, up_ramp, on_ramp, on_ramp },
    { one_side, one_side, one_side, one_side, one_side, one_side, both_sides, both_sides },
  };
  double samples[SIZE * SIZE];
  PlainResult results[SIZE * SIZE], *middle = &results[SIZE * SIZE / 2];
  PlainPlane plane = { .width = SIZE, .height = SIZE, .samples = samples };

  for (Shape shape = 0; shape < N_SHAPES; shape++) {
    for (int i = 0; i < SIZE * SIZE; i++)
      samples[i] = shape_sample (shape, i % SIZE - RADIUS, i / SIZE - RADIUS);
    for (int side = 0; side < 8; side++) {
      plain_box (&plane, plain_window (side, RADIUS, RADIUS), results);
      g_assert_cmpfloat_with_epsilon (middle->sum / middle->weight, table[shape][side], 1e-6);
    }
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/box/equals-the-plain-statement", equals_the_plain_statement);
  g_test_add_func (
      "/box/is-exact-where-the-lanes-are-fullest", is_exact_where_the_lanes_are_fullest);
  g_test_add_func ("/box/is-exact-on-planes-of-bytes", is_exact_on_planes_of_bytes);
  g_test_add_func ("/box/leaves-no-seam-between-strips", leaves_no_seam_between_strips);
  test_add_for_each_cpu ("/box/gives-table-1", gives_table_1);
  g_test_add_func ("/box/windows-give-table-2", windows_give_table_2);
  return g_test_run ();
}
