#include "support/plain-guided.h"

static void
filter_unweighted (const PlainPlane *plane, PlainWindow window, PlainResult *results)
{
  plain_guided (plane, plane, NULL, window, results);
}

static void
filter_weighted (const PlainPlane *plane, PlainWindow window, PlainResult *results)
{
  g_autofree double *weights = plain_edge_weights (plane);

  plain_guided (plane, plane, weights, window, results);
}

static const PlainKernel kernels[] = { { "guided", FALSE, filter_unweighted },
  { "weighted-guided", FALSE, filter_weighted } };

static void
equals_the_plain_statement (gconstpointer kernel)
{
  plain_check_random (kernel, 100, 64);
}

static void
leaves_no_seam_between_strips (gconstpointer data)
{
  static const struct {
    const char *layout, *options;
    int width;
  } cases[] = { { "GRAY8", "radius=7", 2500 }, { "GRAY8", "radius=16 window=centered", 2001 },
    { "GRAY16_LE", "radius=33", 900 }, { "YUY2", "radius=17", 1400 }, { "RGB", "radius=9", 700 } };
  const PlainKernel *kernel = data;
  g_autoptr (GRand) rand = test_rand_new ();

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (TestPicture) in =
        test_picture_new (test_layout (cases[i].layout), cases[i].width, 3);
    g_autoptr (SwfFilter) filter =
        test_filter_new ("smooth", "kernel=%s %s", kernel->name, cases[i].options);

    test_picture_fill_random (in, rand);
    plain_check (kernel, filter, in);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/guided/equals-the-plain-statement", kernels, equals_the_plain_statement);
  g_test_add_data_func (
      "/weighted-guided/equals-the-plain-statement", kernels + 1, equals_the_plain_statement);
  g_test_add_data_func (
      "/guided/leaves-no-seam-between-strips", kernels, leaves_no_seam_between_strips);
  g_test_add_data_func (
      "/weighted-guided/leaves-no-seam-between-strips", kernels + 1, leaves_no_seam_between_strips);
  return g_test_run ();
}
