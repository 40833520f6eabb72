/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/median/network.h"
#include "support/plain-cases.h"

/* A histogram, with the total of every RUN bins so that deep ones are quick to pass through. */
#define RUN 64

typedef struct {
  int bins[1 << 16], runs[(1 << 16) / RUN];
} Histogram;

static void
count_column (
    Histogram *histogram, const PlainPlane *plane, PlainWindow window, int x, int y, int sign)
{
  for (int dy = window.top; dy <= window.bottom; dy++) {
    int sample = (int) plain_sample (plane, x, y + dy);

    histogram->bins[sample] += sign;
    histogram->runs[sample / RUN] += sign;
  }
}

/* Ranks count from 0. */
static int
sample_of_rank (const Histogram *histogram, int rank)
{
  int sample = 0;

  for (; rank >= histogram->runs[sample / RUN]; sample += RUN)
    rank -= histogram->runs[sample / RUN];
  for (; rank >= histogram->bins[sample]; sample++)
    rank -= histogram->bins[sample];
  return sample;
}

static void
plain_median (const PlainPlane *plane, PlainWindow window, PlainResult *results)
{
  static Histogram histogram; /* empty between rows */
  int width = window.right - window.left + 1, area = width * (window.bottom - window.top + 1);

  for (int y = 0; y < plane->height; y++) {
    for (int x = 1 - width; x < plane->width + width - 1; x++) {
      if (x < plane->width)
        count_column (&histogram, plane, window, x + window.right, y, 1);
      if (x >= 0 && x < plane->width)
        results[y * plane->width + x] = (PlainResult){
          sample_of_rank (&histogram, (area - 1) / 2) + sample_of_rank (&histogram, area / 2), 2
        };
      if (x >= 0)
        count_column (&histogram, plane, window, x + window.left, y, -1);
    }
  }
}

static const PlainKernel median = { "median", TRUE, plain_median };

static void
equals_the_plain_statement (void)
{
  plain_check_random (&median, 40, 16);
}

static void
check_noise (const char *layout, int width, int height, int radius, const char *window, GRand *rand)
{
  g_autoptr (TestPicture) in = test_picture_new (test_layout (layout), width, height);
  g_autoptr (SwfFilter) filter =
      test_filter_new ("smooth", "kernel=median n-threads=1 radius=%d window=%s", radius, window);

  for (int c = 0; c < test_picture_n_components (in); c++)
    TEST_FOR_EACH_SAMPLE (in, c, x, y)
      test_picture_set (in, c, x, y, g_rand_int_range (rand, 0, test_picture_max (in) + 1));
  plain_check (&median, filter, in);
}

/* Every radius has its own networks, in which every row is wired differently. The first eight have
 * every size of block, and `-m thorough` adds all the others. Deep noise has few equal samples, so
 * that a neighbouring rank does not pass for the middle. */
static void
networks_are_exact (void)
{
  g_autoptr (GRand) rand = test_rand_new ();
  int height = MEDIAN_NETWORK_ROWS + 2;
  int last = g_test_thorough () ? MEDIAN_MAX_NETWORK_RADIUS + 1 : MEDIAN_MAX_BLOCK_SIZE;

  for (int radius = 1; radius <= last; radius++) {
    check_noise ("Y42B", radius + 4, height, radius, "side", rand);
    check_noise ("GRAY8", radius + 4, height, radius, "centered", rand);
    check_noise ("GRAY16_LE", radius + 4, height, radius, "side", rand);
  }
  check_noise ("GRAY8", 30, height, 12, "side", rand);
  check_noise ("GRAY16_LE", 30, height, MEDIAN_MAX_NETWORK_RADIUS, "side", rand);
  check_noise ("GRAY16_LE", 20, height, 15, "centered", rand);
}

/* Medians are kept in integers or in floats by depth, and joint choices square them. */
static void
is_exact_at_every_depth (void)
{
  static const PlainCase cases[] = {
    { "I420_10LE", 40, 20, "smooth", "radius=3" },
    { "I420_12LE", 40, 20, "smooth", "radius=3" },
    { "P016_LE", 40, 20, "smooth", "radius=3" },
    { "ARGB64", 40, 20, "smooth", "radius=1" },
    { "ARGB64", 40, 20, "enhance", "radius=3" },
  };

  plain_check_cases (&median, cases, G_N_ELEMENTS (cases), 5);
}

/* That has a network of its own for bytes, and settles ties in the low bits of its distances. */
static void
is_exact_at_radius_1 (void)
{
  static const PlainCase cases[] = {
    { "GRAY8", 64, 20, "smooth", "radius=1" },
    { "GRAY8", 2100, 2, "smooth", "radius=1" },
    { "GRAY8", 33, 9, "enhance", "radius=1" },
    { "YUY2", 70, 9, "smooth", "radius=1" },
    { "I420", 70, 10, "smooth", "radius=2" },
    { "BGRA", 700, 2, "smooth", "radius=1" },
  };

  plain_check_cases (&median, cases, G_N_ELEMENTS (cases), 6);
}

static void
is_exact_at_large_radii (void)
{
  static const PlainCase cases[] = {
    { "GRAY8", 40, 20, "smooth", "radius=64" },
    { "GRAY16_LE", 20, 40, "smooth", "radius=64 window=centered" },
    { "GRAY16_LE", 40, 20, "enhance", "radius=33" },
    { "I422_10LE", 16, 16, "smooth", "radius=41" },
    { "ARGB64", 16, 12, "smooth", "radius=25" },
  };

  plain_check_cases (&median, cases, G_N_ELEMENTS (cases), 2);
}

/* A histogram follows the median within a run of levels. A slope takes it from run to run, a
 * checkerboard puts the two middle samples in runs far apart, and a flat part fills one count. */
static void
histograms_are_exact (void)
{
  static const char *const layouts[] = { "NV12", "Y444_10LE", "BGRA" };
  static const int radii[] = { 13, 14, 64 };
  g_autoptr (GRand) rand = test_rand_new ();

  for (int i = 0; i < 9; i++) {
    g_autoptr (TestPicture) in = test_picture_new (test_layout (layouts[i / 3]), 120, 16);
    g_autoptr (SwfFilter) filter = test_filter_new ("smooth", "kernel=median radius=%d window=%s",
        radii[i % 3], i % 4 == 2 ? "centered" : "side");
    int max = (int) test_picture_max (in);

    for (int c = 0; c < 3; c++)
      TEST_FOR_EACH_SAMPLE (in, c, x, y) {
        int slope = (x + y) * max / 70 + g_rand_int_range (rand, 0, max / 8);

        test_picture_set (in, c, x, y, x < 40 ? slope : x < 80 ? (x + y) % 2 * max : max);
      }
    plain_check (&median, filter, in);
  }
}

static void
leaves_no_seam_between_tiles (void)
{
  static const PlainCase cases[] = {
    { "NV12", 1030, 3, "smooth", "radius=2" },
    { "GRAY16_LE", 520, 70, "enhance", "radius=1 n-threads=1" },
    { "GRAY8", 520, 2, "smooth", "radius=29" },
    { "GRAY16_LE", 70, 70, "smooth", "radius=21 n-threads=1" },
    { "I420_12LE", 130, 2, "smooth", "radius=41" },
    { "GRAY16_LE", 2, 130, "smooth", "radius=41 n-threads=1" },
  };

  plain_check_cases (&median, cases, G_N_ELEMENTS (cases), 1);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/median/equals-the-plain-statement", equals_the_plain_statement);
  g_test_add_func ("/median/networks-are-exact", networks_are_exact);
  g_test_add_func ("/median/is-exact-at-every-depth", is_exact_at_every_depth);
  g_test_add_func ("/median/is-exact-at-radius-1", is_exact_at_radius_1);
  g_test_add_func ("/median/is-exact-at-large-radii", is_exact_at_large_radii);
  g_test_add_func ("/median/histograms-are-exact", histograms_are_exact);
  g_test_add_func ("/median/leaves-no-seam-between-tiles", leaves_no_seam_between_tiles);
  return g_test_run ();
}
