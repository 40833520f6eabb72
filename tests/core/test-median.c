#include "support/plain-cases.h"

/* The sample of rank k, counting from 0: the largest value with at most k samples below it. */
static int
select_rank (const int *samples, int n, int k, int max)
{
  int value = 0;

  for (int bit = (max + 1) / 2; bit; bit /= 2) {
    int n_below = 0;

    for (int i = 0; i < n; i++)
      n_below += samples[i] < value + bit;
    if (n_below <= k)
      value += bit;
  }
  return value;
}

static void
plain_median (const PlainPlane *plane, PlainWindow window, PlainResult *results)
{
  int area = (window.right - window.left + 1) * (window.bottom - window.top + 1);
  g_autofree int *samples = g_new (int, area);

  for (int i = 0; i < plane->width * plane->height; i++) {
    int n = 0;

    for (int dy = window.top; dy <= window.bottom; dy++)
      for (int dx = window.left; dx <= window.right; dx++)
        samples[n++] = (int) plain_sample (plane, i % plane->width + dx, i / plane->width + dy);

    int low = select_rank (samples, n, (n - 1) / 2, (int) plane->max);
    int high = n % 2 ? low : select_rank (samples, n, n / 2, (int) plane->max);

    results[i] = (PlainResult){ low + high, 2 };
  }
}

static const PlainKernel median = { "median", TRUE, plain_median };

static void
equals_the_plain_statement (void)
{
  plain_check_random (&median, 100, 20);
}

/* Every row of a network is wired differently, so the pictures are taller than a network. */
static void
every_network_is_exact (void)
{
  g_autoptr (GRand) rand = test_rand_new ();

  for (int i = 0; i < 3 * 18; i++) {
    g_autoptr (TestPicture) in = test_picture_new (test_layout (i % 3 ? "GRAY8" : "Y42B"), 4, 66);
    g_autoptr (SwfFilter) filter =
        test_filter_new ("smooth", "kernel=median n-threads=1 radius=%d window=%s", 1 + i / 3,
            i % 3 == 2 ? "centered" : "side");

    for (int c = 0; c < test_picture_n_components (in); c++)
      TEST_FOR_EACH_SAMPLE (in, c, x, y)
        test_picture_set (in, c, x, y, g_rand_int_range (rand, 0, 256));
    plain_check (&median, filter, in);
  }
}

static void
is_exact_at_large_radii (void)
{
  static const PlainCase cases[] = {
    { "GRAY8", 9, 7, "smooth", "radius=64" },
    { "GRAY16_LE", 7, 9, "smooth", "radius=64 window=centered" },
    { "GRAY16_LE", 20, 10, "enhance", "radius=33" },
    { "I422_10LE", 8, 8, "smooth", "radius=41" },
    { "ARGB64", 10, 8, "smooth", "radius=25" },
  };

  plain_check_cases (&median, cases, G_N_ELEMENTS (cases), 3);
}

static void
leaves_no_seam_between_tiles (void)
{
  static const PlainCase cases[] = {
    { "NV12", 1030, 3, "smooth", "radius=2" },
    { "GRAY16_LE", 520, 70, "enhance", "radius=1" },
    { "GRAY8", 520, 2, "smooth", "radius=25" },
    { "GRAY16_LE", 70, 70, "smooth", "radius=13" },
    { "GRAY8", 130, 2, "smooth", "radius=41" },
    { "GRAY8", 2, 130, "smooth", "radius=41 n-threads=1" },
  };

  plain_check_cases (&median, cases, G_N_ELEMENTS (cases), 1);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/median/equals-the-plain-statement", equals_the_plain_statement);
  g_test_add_func ("/median/every-network-is-exact", every_network_is_exact);
  g_test_add_func ("/median/is-exact-at-large-radii", is_exact_at_large_radii);
  g_test_add_func ("/median/leaves-no-seam-between-tiles", leaves_no_seam_between_tiles);
  return g_test_run ();
}
