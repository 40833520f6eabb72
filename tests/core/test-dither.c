/* The table of dither thresholds.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/dither.h"

#include <math.h>

enum { SIZE = SWF_DITHER_SIZE, N_CELLS = SIZE * SIZE };

static void
has_each_threshold_once (void)
{
  gboolean seen[N_CELLS] = { FALSE };

  for (int cell = 0; cell < N_CELLS; cell++) {
    int threshold = *swf_dither_at (swf_dither (), cell % SIZE, cell / SIZE);

    g_assert_cmpint (threshold % (0x10000 / N_CELLS), ==, 0x8000 / N_CELLS);
    g_assert_false (seen[threshold * N_CELLS >> 16]);
    seen[threshold * N_CELLS >> 16] = TRUE;
  }
}

static void
gives_a_run_from_any_position (void)
{
  for (int x = -SIZE; x < 2 * SIZE; x++)
    for (int i = 0; i < SWF_DITHER_RUN; i++)
      g_assert_cmpint (
          swf_dither_at (swf_dither (), x, x)[i], ==, *swf_dither_at (swf_dither (), x + i, x));
}

/* Over 8×8 pixels, white noise would leave an error of sqrt (level × (1 - level)) / 8. */
static void
leaves_little_coarse_error_at_any_level (void)
{
  for (int sixteenths = 1; sixteenths < 16; sixteenths++) {
    double level = sixteenths / 16.0, squares = 0;

    for (int cell = 0; cell < N_CELLS; cell++) {
      int raised = 0;

      for (int i = 0; i < 64; i++)
        raised += (*swf_dither_at (swf_dither (), cell % SIZE + i % 8, cell / SIZE + i / 8) +
                      (sixteenths << 12)) >>
            16;
      squares += pow (raised / 64.0 - level, 2);
    }
    g_assert_cmpfloat (sqrt (squares / N_CELLS), <, 0.55 * sqrt (level * (1 - level)) / 8);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/dither/has-each-threshold-once", has_each_threshold_once);
  g_test_add_func ("/dither/gives-a-run-from-any-position", gives_a_run_from_any_position);
  g_test_add_func (
      "/dither/leaves-little-coarse-error-at-any-level", leaves_little_coarse_error_at_any_level);
  return g_test_run ();
}
